"""Where the time of one `run ercot-2025` goes. Usage: python benchmarks/phases.py DATASET

Run it twice, since the first run fills the cache.
"""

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
    return lambda: [importlib.import_module(f"methodlang.{name}") for name in names]


def main(folder):
    print("| Phase | Seconds |\n|---|---|")
    commands = modules("commands.head_start", "commands.options", "commands.main", "commands.run")
    head_start, options, *_ = timed("Import click, attrs and the command", commands)
    timed("Import NumPy and Arrow", modules("data.tables.ahead"))
    with head_start.reading(["phases", "--data", folder]):
        run(options.Options(data=folder))


def run(options):
    rest = modules("commands.sources", "engine.runner", "report.run", "ercot.datasets")
    sources, runner, records, _ = timed("Import the language, the engine and the readers", rest)

    def prepare():
        methodology = options.load("ercot-2025")
        engine, scope = sources.open_engine(options), options.scope(methodology)
        return methodology, engine, scope, scope.planned(engine)

    methodology, engine, scope, evaluator = timed("Load the edition, and plan", prepare)
    timed("Finish reading the data, and check it", lambda: evaluator.reading(evaluator.inputs[0]))
    roots = [node for name in scope.services for _, nodes in scope.roots(name) for node in nodes]
    timed("Evaluate", lambda: [evaluator.schedule(node) for node in roots])
    last = "Check for gaps, find each figure's origins, and write the rows"
    timed(last, lambda: records.report(runner.run(methodology, engine, scope), {}).written("csv"))


if __name__ == "__main__":
    main(sys.argv[1])
