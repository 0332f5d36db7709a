"""Time methodlang against the scripts it replaces, and print a Markdown table.

    python benchmarks/run.py [--only JOB] [--repeats N] [--history PATH] [--prices PATH]

The data is made on first use and kept. Delete its folder to have it made again.
"""

import argparse
import csv
import itertools
import os
import platform
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from dataclasses import dataclass
from importlib import metadata
from pathlib import Path

import workbench
from timing import Command, Race, once, peak, race, seconds

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
PYTHON = sys.executable
METHODLANG = shutil.which("methodlang", path=sysconfig.get_path("scripts")) or "methodlang"
LIBRARIES = ["methodlang", "numpy", "pyarrow", "pandas", "polars", "python-calamine"]
SERVICES = {"reg_up", "reg_down", "rrs", "rrs.equivalency_ratio", "non_spin", "ecrs"}
# The jobs that read each size of data. `pandas` and `polars` are the same run against each.
USUAL_JOBS = [
    *("polars", "pandas", "impact", "combinations", "range", "packet", "daily", "rolling"),
    *("workbench", "workbench-lead", "sweep", "simulated"),
]
LARGE_JOBS = ["large", "large-2024"]
JOBS = [*USUAL_JOBS, *LARGE_JOBS, "check", "fmt", "diff", "import"]
HUNDRED_VALUES = "non_spin.night_percentile=50th..99.5th step 0.5"
NINE_HUNDRED = [
    "look_ahead=3 hours; 4 hours; 6 hours",
    "day_credit=0%..100% step 25",
    "night_credit=20%..100% step 20",
    "restoration=0%; 50%; 100%",
    "threshold=1500 MW..3000 MW step 500",
]
WIDER_DAYS = [
    "recent_weekdays=last 400 weekdays before the day",
    "recent_other_days=last 200 other_days before the day",
]
READ_WORKBOOKS = """
import sys, pandas
for path in sys.argv[1:]:
    pandas.read_excel(path, engine="calamine", sheet_name=None)
"""
COLUMNS = ["Job", "Against", "Seconds", "Ratio", "First run", "Peak MiB", "Target", "Result"]
FIRST_RUNS = 3


@dataclass(frozen=True)
class Peer:
    label: str
    command: Command


@dataclass(frozen=True)
class Job:
    label: str
    command: Command
    peer: Peer
    # The targets: our time over the peer's, and our memory.
    ratio: float
    most_mib: int | None = None
    # In place of a command: a field of the workbench, and the values to give it in turn.
    field: tuple[str, Iterator[object]] | None = None
    # Copied afresh for each run, into the folder that it runs in.
    files: tuple[Path, ...] = ()
    skipped: str = ""

    @property
    def target(self) -> str:
        return f"{self.ratio:g}" + (f", {self.most_mib:,} MiB" if self.most_mib else "")

    def verdict(self, result: Race) -> str:
        missed = ["time"] if result.ratio > self.ratio else []
        if self.most_mib and (used := peak(result.ours)) is None and not missed:
            return "time met, memory not measured"
        if self.most_mib and used and used > self.most_mib:
            missed.append("memory")
        return f"**missed** ({' and '.join(missed)})" if missed else "met"


def flagged(flag: str, values: list[str]) -> list[str]:
    return [word for value in values for word in (flag, value)]


def run(edition: int, data: Path | None = None) -> Command:
    source = ["--data", data] if data else []
    return [METHODLANG, "run", f"ercot-{edition}", "--format", "csv", *source]


def script(library: str, edition: int, data: Path) -> Command:
    return [PYTHON, HERE / f"{library}_reference.py", str(edition), data]


def jobs(usual: Path, large: Path, history: Path, prices: Path) -> dict[str, Job]:
    one_run = Peer("`run ercot-2025`", run(2025, usual))
    pandas = Peer("the pandas script", script("pandas", 2025, usual))
    polars = Peer("the Polars script", script("polars", 2025, usual))
    start = Peer('`python -c "import pandas"`', [PYTHON, "-c", "import pandas"])
    workbooks = sorted(history.rglob("*.xlsx"))
    diff = [METHODLANG, "diff", "ercot-2024", "ercot-2025"]
    sweep = [METHODLANG, "sweep", "ercot-2025", "--vary", HUNDRED_VALUES, "--data", usual]
    edition = ROOT / "methodologies" / "ercot-2025.asm"

    def scaled(year: int) -> Job:
        peer = Peer("the usual size", run(year, usual))
        return Job(f"`run ercot-{year}`, large size", run(year, large), peer, 11, 2048)

    def wider(label: str, narrow: Command, values: list[str]) -> Job:
        return Job(label, [*narrow, *flagged("--set", values)], Peer("as it was", narrow), 2)

    def typed(label: str, field: str, values: Iterator[object]) -> Job:
        return Job(f"{label} in the workbench", [], one_run, 0.15, field=(field, values))

    on_usual = ["--data", usual, "--format", "csv"]
    # The data ends with 2024, so that is the latest year in which coverage can be worked out.
    combinations = [METHODLANG, "sweep", "ercot-2027", "--year", "2024", *on_usual]
    packet = [METHODLANG, "packet", *diff[2:], "--data", usual, "--prices", prices]
    daily = [METHODLANG, "run", "caiso-ramping", "--stage", "daily", "--year", "2024", *on_usual]
    rolling = [METHODLANG, "run", HERE / "rolling.asm", *on_usual]
    return {
        "polars": Job(one_run.label, one_run.command, polars, 1, 300),
        "pandas": Job(one_run.label, one_run.command, pandas, 0.4),
        "check": Job("`check ercot-2025`", [METHODLANG, "check", "ercot-2025"], start, 0.5),
        "fmt": Job(
            f"`fmt {edition.name}`", [METHODLANG, "fmt", edition.name], start, 0.5, files=(edition,)
        ),
        "diff": Job("`diff ercot-2024 ercot-2025`", diff, start, 0.5),
        "impact": Job("The same with `--data`", [*diff, "--data", usual], one_run, 2.5),
        "range": Job("The same with `--range`", [*diff, "--data", usual, "--range"], one_run, 10),
        "packet": Job(
            "`packet` of the same, as Word and Excel",
            [*packet, "--out", "packet.docx", "--workbook", "packet.xlsx"],
            one_run,
            25,
            skipped="" if prices.exists() else "nothing at `--prices`",
        ),
        "combinations": Job(
            "`sweep ercot-2027`, 900 combinations with coverage",
            [*combinations, *flagged("--vary", NINE_HUNDRED)],
            one_run,
            10,
        ),
        "daily": wider("Daily windows ten times as wide", daily, WIDER_DAYS),
        "rolling": wider("A rolling percentile ten times as wide", rolling, ["width=60 hours"]),
        "workbench": typed("A new percentile", "non_spin.night_percentile", itertools.count(50)),
        "workbench-lead": typed("A new lead", "non_spin.lead", itertools.count(7)),
        "sweep": Job("`sweep` of 100 percentiles", sweep, one_run, 3),
        "simulated": Job("`run ercot-2025`, built-in history", run(2025), one_run, 2),
        "large": scaled(2025),
        # Only the editions before 2025 read deployments.
        "large-2024": scaled(2024),
        "import": Job(
            "`import --fill` of the public history",
            [METHODLANG, "import", history, "--out", "dataset", "--fill"],
            Peer("`pandas.read_excel`", [PYTHON, "-c", READ_WORKBOOKS, *workbooks]),
            1.5,
            skipped="" if workbooks else "no workbooks at `--history`",
        ),
    }


def answer(command: Command) -> dict[tuple[str, ...], float]:
    rows = csv.DictReader(once(command).output.splitlines())
    return {
        (row["service"], row["from"], row["to"], row["hour_ending"]): float(row["value"])
        for row in rows
        if row["service"] in SERVICES
    }


def agree(edition: int, data: Path, others: dict[str, Command]) -> str:
    """Stop unless the others give the same cells as methodlang, each within 1 MW."""
    ours, widest = answer(run(edition, data)), 0.0
    if missing := SERVICES - {cell[0] for cell in ours}:
        sys.exit(f"ercot-{edition} gave no {', '.join(sorted(missing))}. Nothing was timed.")
    for name, command in others.items():
        theirs = answer(command)
        for cell in sorted({*ours, *theirs}):
            a, b = (values.get(cell, float("nan")) for values in [ours, theirs])
            if not abs(a - b) <= (1e-6 if cell[0] == "rrs.equivalency_ratio" else 1):
                sys.exit(
                    f"For ercot-{edition} {' '.join(cell)}, methodlang gives {a:g} and {name} "
                    f"gives {b:g}. Nothing was timed."
                )
            widest = max(widest, abs(a - b))
    names = " and ".join(others)
    return f"ercot-{edition} agrees with {names} on {len(ours):,} cells, to {widest:.0f} MW"


def prepare(names: list[str], usual: Path, large: Path) -> list[str]:
    """Make the data that these jobs read, and check the answers on it. Returns what was found."""

    def made(size: str, folder: Path) -> str:
        return once([PYTHON, HERE / "make_data.py", size, folder]).output.strip()

    notes = []
    if {*names} & {*USUAL_JOBS, *LARGE_JOBS}:
        notes.append(made("usual", usual))
        peers = {name: script(name.lower(), 2025, usual) for name in ["pandas", "Polars"]}
        notes.append(agree(2025, usual, peers))
    if {*names} & {*LARGE_JOBS}:
        notes.append(made("large", large))
        notes.append(agree(2025, large, {"the usual size": run(2025, usual)}))
        notes.append(
            agree(2024, large, {"pandas at the usual size": script("pandas", 2024, usual)})
        )
    return notes


def measure(job: Job, repeats: int, usual: Path) -> list[str]:
    if job.skipped:
        return [job.label, job.peer.label, *[""] * 4, job.target, f"skipped: {job.skipped}"]
    if job.field:
        with workbench.changing(METHODLANG, usual, *job.field) as change:
            first, result = [change()], race(change, job.peer.command, repeats)
    else:
        first = [
            once(job.command, job.files, cached=False) for _ in range(min(repeats, FIRST_RUNS))
        ]
        result = race(lambda: once(job.command, job.files), job.peer.command, repeats)
    sides = [result.ours, result.theirs]
    times = " / ".join(f"{seconds(side):.2f}" for side in sides)
    memory = " / ".join(f"{mib:,.0f}" if (mib := peak(side)) else "n/a" for side in sides)
    figures = [times, f"{result.ratio:.2f}", f"{seconds(first):.2f}", memory]
    return [job.label, job.peer.label, *figures, job.target, job.verdict(result)]


def machine() -> str:
    processor, details = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    for line in details.read_text(encoding="utf-8").splitlines() if details.exists() else []:
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return f"{processor}, {cores} cores, {platform.system()} {platform.machine()}"


def main() -> None:
    # An installed package has its bytecode, so the warm-up must be able to write it.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    parser = argparse.ArgumentParser(description="Time methodlang against its targets.")
    add = parser.add_argument
    add("--only", action="append", choices=JOBS, metavar="JOB", help="%(choices)s; can be repeated")
    add("--repeats", type=int, default=7, metavar="N", help="timed pairs of runs (default: 7)")
    add("--history", type=Path, metavar="PATH", help="ERCOT's workbooks, for the import job")
    add("--prices", type=Path, metavar="PATH", help="ERCOT's prices, for the packet job")
    add("--folder", type=Path, metavar="PATH", help="for the data (default: build/benchmark)")
    public = ROOT.parent / "shared/data"
    parser.set_defaults(
        history=public / "history", prices=public / "prices", folder=ROOT / "build/benchmark"
    )
    args = parser.parse_args()
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    try:
        versions = ", ".join(f"{name} {metadata.version(name)}" for name in LIBRARIES)
    except metadata.PackageNotFoundError as missing:
        sys.exit(f'{missing.name} is not installed. Run: pip install -e ".[bench]"')

    usual, large = (args.folder.resolve() / size for size in ["usual", "large"])
    every = jobs(usual, large, args.history.resolve(), args.prices.resolve())
    names = args.only or list(every)
    print("Preparing the data and checking the answers...", file=sys.stderr)
    notes = prepare(names, usual, large)
    print("|", " | ".join(COLUMNS), "|\n" + "|---" * len(COLUMNS) + "|", flush=True)
    for name in names:
        print("|", " | ".join(measure(every[name], args.repeats, usual)), "|", flush=True)
    print()
    for note in [
        "Seconds and memory are the job's, then its peer's",
        f"Seconds and ratios are medians of {args.repeats} pairs, run in turn after one warm-up",
        f"A first run has an empty cache, and is the median of up to {FIRST_RUNS}",
        *notes,
        machine(),
        f"Python {platform.python_version()}, {versions}",
    ]:
        print(f"- {note}.")


if __name__ == "__main__":
    main()
