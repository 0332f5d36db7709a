"""Write the benchmark's data: the simulated history, in files such as an analyst would have.

    python benchmarks/make_data.py {usual,large} FOLDER

The files are plain Parquet with pyarrow's defaults, sorted by time, and carry nothing that is
methodlang's own. Both sizes describe the same history, so they give the same quantities.
"""

import argparse
import itertools
import shutil
from collections.abc import Callable, Iterable, Iterator
from datetime import date
from functools import partial
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from methodlang.data.series import ZONE
from methodlang.ercot.simulation import growth
from methodlang.ercot.simulation.catalog import CAPACITIES, FORECASTS, MEASURED
from methodlang.ercot.simulation.noise import white
from methodlang.ercot.simulation.tables import part
from methodlang.ercot.simulation.world import FIVE_MINUTES, World, rounded
from methodlang.periods import HOUR, MONTH, Dates, Step
from methodlang.timeline import Floats, Grid, Ints

HISTORY = Dates(date(2019, 1, 1), date(2025, 1, 1))
PROJECTED = Dates(HISTORY.start, date(2026, 1, 1))
SOURCES = ["load", "wind", "solar"]
DEPLOYMENTS = ["reg_up_deployed", "reg_down_deployed"]
SINCE_2026 = ["forced_trips", "online_headroom", "offline_headroom", "storage_headroom"]
SCAN = Step(4)
# Hours made at a time, and those on each side for the series that look at their neighbours.
CHUNK, MARGIN = 1024, 26
# pyarrow's default, so that a file written in chunks is the same as one written whole.
ROW_GROUP = 1024 * 1024

# Makes a file's rows for some of a world's hours.
Maker = Callable[[World, range], pa.Table]


def table(times: dict[str, Ints], values: dict[str, Floats]) -> pa.Table:
    stamps = {name: pa.array(t * 10**6, pa.timestamp("us", "UTC")) for name, t in times.items()}
    return pa.table(stamps | {name: rounded(column) for name, column in values.items()})


def simulated(name: str, world: World, hours: range) -> Floats:
    return world[MEASURED[name].series][part(world, hours, MEASURED[name].step)]


def measured(names: list[str], world: World, hours: range) -> pa.Table:
    times = world.starts(MEASURED[names[0]].step, hours)
    return table({"time": times}, {name: simulated(name, world, hours) for name in names})


def scans(world: World, hours: range) -> pa.Table:
    """Deployments every four seconds, scattered about each five-minute mean."""
    count = FIVE_MINUTES.seconds // SCAN.seconds
    values = {}
    for name in DEPLOYMENTS:
        scatter = np.exp(0.2 * white(name, world.indexes(SCAN, hours))).reshape(-1, count)
        means = rounded(simulated(name, world, hours))[:, None]
        values[name] = (means * scatter / scatter.mean(axis=1, keepdims=True)).ravel()
    return table({"time": world.starts(SCAN, hours)}, values)


def forecasts(suffix: str, cycles: dict[int, int], world: World, hours: range) -> pa.Table:
    """`cycles` gives each lead, and how often an issue with that lead comes, both in minutes."""
    names = [source + suffix for source in SOURCES]
    step = FORECASTS[names[0]].issues.step
    starts = world.starts(step, hours)
    leads, every = 60 * np.array(sorted(cycles.items(), reverse=True)).T
    owners, issues = np.nonzero((starts[:, None] - leads) % every == 0)
    positions, ahead = owners + part(world, hours, step).start, leads[issues]
    return table(
        {"time": starts[owners], "issued": starts[owners] - ahead},
        {name: FORECASTS[name].values(world, positions, ahead) for name in names},
    )


def hourly_forecasts(issues: int) -> Maker:
    return partial(forecasts, "_forecast", {60 * (i + 1): 60 for i in range(issues)})


def capacity() -> pa.Table:
    grid = Grid(MONTH, ZONE)
    months = np.array(grid.within(PROJECTED))
    values = {name: growth.at_month_end(levels, months) for name, levels in CAPACITIES.items()}
    return table({"time": grid.starts(months)}, values)


USUAL: dict[str, Maker] = {
    "five_minutes": partial(measured, SOURCES + DEPLOYMENTS),
    "hourly": partial(measured, ["inertia", "temperature", "forced_outages", *SINCE_2026]),
    "hourly_forecasts": hourly_forecasts(24),
    # The simulated history's three issues, and one an hour ahead every quarter of an hour.
    "intrahour_forecasts": partial(forecasts, "_intrahour_forecast", {5: 5, 15: 5, 30: 5, 60: 15}),
}
LARGE: dict[str, Maker] = USUAL | {
    "five_minutes": partial(measured, SOURCES),
    "hourly_forecasts": hourly_forecasts(168),
    "deployments": scans,
}
SIZES = {"usual": USUAL, "large": LARGE}


def chunks(make: Maker) -> Iterator[pa.Table]:
    hours = Grid(HOUR, ZONE).within(HISTORY)
    for first in hours[::CHUNK]:
        some = range(first, min(first + CHUNK, hours.stop))
        yield make(World(range(some.start - MARGIN, some.stop + MARGIN)), some)


def write(path: Path, tables: Iterable[pa.Table]) -> None:
    rest = iter(tables)
    first = next(rest)
    held = first.schema.empty_table()
    with pq.ParquetWriter(path, first.schema) as writer:
        for chunk in itertools.chain([first], rest):
            held = pa.concat_tables([held, chunk])
            while len(held) >= ROW_GROUP:
                writer.write_table(held[:ROW_GROUP])
                held = held[ROW_GROUP:]
        if len(held):
            writer.write_table(held)


def main() -> None:
    parser = argparse.ArgumentParser(description="Write the benchmark's data, and count its rows.")
    parser.add_argument("size", choices=list(SIZES))
    parser.add_argument("folder", type=Path, help="if it exists, its rows are only counted")
    args = parser.parse_args()
    if not args.folder.exists():
        # Renamed when whole, so that an interrupted run leaves nothing that could be timed.
        draft = args.folder.with_name(f"{args.folder.name}.draft")
        shutil.rmtree(draft, ignore_errors=True)
        draft.mkdir(parents=True)
        for stem, make in SIZES[args.size].items():
            write(draft / f"{stem}.parquet", chunks(make))
        write(draft / "capacity.parquet", [capacity()])
        draft.rename(args.folder)
    rows = {p.stem: pq.read_metadata(p).num_rows for p in sorted(args.folder.glob("*.parquet"))}
    files = "; ".join(f"{stem} {count:,}" for stem, count in rows.items())
    print(f"Simulated data, {args.size} size: {sum(rows.values()):,} rows ({files})")


if __name__ == "__main__":
    main()
