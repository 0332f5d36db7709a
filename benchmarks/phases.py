"""Where the time of one `run ercot-2025` goes. Usage: python benchmarks/phases.py DATASET"""

import gc
import importlib
import os
import sys
import time

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
gc.set_threshold(200_000)


def timed(label, work):
    start = time.perf_counter()
    result = work()
    print(f"| {label} | {time.perf_counter() - start:.2f} |")
    return result


def modules(*names):
    return lambda: [importlib.import_module(name) for name in names]


def main(folder):
    print("| Phase | Seconds |\n|---|---|")
    language = modules(
        "methodlang.commands.main", "methodlang.commands.options", "methodlang.semantics.audit"
    )
    options = timed("Import click, attrs, Lark and the language", language)[1].Options(data=folder)
    methodology = timed("Parse and check the edition", lambda: options.load("ercot-2025"))
    names = (
        "commands.sources",
        "engine.runner",
        "report.run",
        "ercot.datasets",
        "data.tables.parquet",
    )
    heavy = modules(*(f"methodlang.{name}" for name in names))
    sources, runner, records, *_ = timed("Import NumPy, Arrow, the engine and the readers", heavy)
    engine, scope = sources.open_engine(options), options.scope(methodology)
    evaluator = scope.planned(engine)
    timed("Read and validate the data", lambda: evaluator.reading(evaluator.inputs[0]))
    roots = [node for name in scope.services for _, nodes in scope.roots(name) for node in nodes]
    asked = (methodology, engine, scope)
    timed("Evaluate", lambda: [evaluator.schedule(node) for node in roots])
    last = "Check for gaps, find each figure's origins, and make the rows"
    timed(last, lambda: list(records.report(runner.run(*asked), {}).rows()))


if __name__ == "__main__":
    main(sys.argv[1])
