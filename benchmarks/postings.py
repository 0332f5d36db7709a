"""Time `methodlang import` on zipped postings.

    python benchmarks/postings.py [--count 200000] [--mix all|hourly|solar] [--loose]

The postings are made up, in the layouts and packaging of ERCOT's archives: a CSV file in a zip,
and a thousand such zips in each download. They are imported into a new dataset, and then one more
day of them is added to it. The rows that are stored are counted against those that were posted.
"""

import argparse
import collections
import datetime as dt
import functools
import io
import itertools
import json
import math
import os
import random
import shutil
import sys
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from zoneinfo import ZoneInfo

import timing

ROOT = Path(__file__).parents[1]
CENTRAL = ZoneInfo("America/Chicago")
START = int(dt.datetime(2018, 1, 1, tzinfo=CENTRAL).timestamp())
PER_DOWNLOAD = 1000
ZONES = "Coast,East,FarWest,North,NorthCentral,SouthCentral,Southern,West,SystemTotal"
LOAD_MODELS = ("A3", "A6", "E", "E1", "E2", "E3", "M", "X")
WIND_REGIONS = ("COASTAL", "NORTH", "PANHANDLE", "SOUTH", "WEST")
SOLAR_REGIONS = ("CENTEREAST", "CENTERWEST", "FAREAST", "FARWEST", "NORTHWEST", "SOUTHEAST")
WIND_ZONES = "".join(
    f"GEN_LZ_{zone},COP_HSL_LZ_{zone},STWPF_LZ_{zone},WGRPP_LZ_{zone},"
    for zone in ("SOUTH_HOUSTON", "WEST", "NORTH")
)


def level(kind: str, start: int) -> float:
    """A daily wave, in MW."""
    wave = math.cos((start / 3600 - 18.5) * math.pi / 12)
    mean, swing = {"load": (50_000, 9000), "wind": (14_000, -5000), "solar": (0, 20_000)}[kind]
    return max(mean + swing * wave, 0)


def scattered(size: float, count: int, decimals: int = 2) -> str:
    return ",".join(f"{size * random.uniform(0.97, 1.03):.{decimals}f}" for _ in range(count))


# Each gives the rows of one interval, without their time and flag. The tests of `fetch` use these
# too, with `figures` that are exact.
Figures = Callable[..., str]


def actuals(zones: int, size: float, past: bool, figures: Figures) -> list[str]:
    return [figures(size, zones + 2)]


def load_models(places: int, size: float, past: bool, figures: Figures) -> list[str]:
    return [
        f"{figures(size / 8, 8, places)},{figures(size, 1, places)},{model},{'NY'[model == 'E']}"
        for model in LOAD_MODELS
    ]


def regional(regions: tuple[str, ...], size: float, past: bool, figures: Figures) -> list[str]:
    share = size / len(regions)
    return [f"{r},{figures(share, 1)},{model}" for r in regions for model in ("A,Y", "B,N", "C,N")]


def hourly(zones: int, size: float, past: bool, figures: Figures) -> list[str]:
    groups = (f"{figures(size, 1) * past},{figures(size, 3, 1)}" for _ in range(zones + 1))
    return [f"{','.join(groups)},{figures(size, 1) * past}"]


@dataclass(frozen=True, eq=False)
class Report:
    title: str
    number: int
    header: str
    # The seconds in an interval, which is also the time between postings.
    step: int
    # The intervals of a posting that have ended, and those that are forecast.
    behind: int
    ahead: int
    kind: str
    rows: Callable[[float, bool, Figures], list[str]]
    forecast: str = ""


part = functools.partial
REGIONAL = "IntervalEnding,Region,Value,Model,InUseFlag"
FIVE_MINUTE = (
    Report(
        "NP4733", 13071,
        "INTERVAL_ENDING,SYSTEM_WIDE_GEN,LZ_SOUTH_HOUSTON,LZ_WEST,LZ_NORTH,SYSTEM_WIDE_HSL",
        300, 12, 0, "wind", part(actuals, 3),
    ),
    Report(
        "NP4738", 13484, "INTERVAL_ENDING,SYSTEM_WIDE_GEN,SYSTEM_WIDE_HSL",
        300, 12, 0, "solar", part(actuals, 0),
    ),
    Report(
        "NP3562", 16553, f"IntervalEnding,{ZONES},Model,InUseFlag",
        300, 0, 24, "load", part(load_models, 10), "load_intrahour_forecast",
    ),
    Report(
        "NP4751", 16554, REGIONAL,
        300, 0, 24, "wind", part(regional, WIND_REGIONS), "wind_intrahour_forecast",
    ),
    Report(
        "NP4752", 21812, REGIONAL,
        300, 0, 24, "solar", part(regional, SOLAR_REGIONS), "solar_intrahour_forecast",
    ),
)  # fmt: skip
HOURLY = (
    Report(
        "NP3565", 14837, f"DeliveryDate,HourEnding,{ZONES},Model,InUseFlag",
        3600, 0, 192, "load", part(load_models, 4), "load_forecast",
    ),
    Report(
        "NP4732", 13028,
        "DELIVERY_DATE,HOUR_ENDING,SYSTEM_WIDE_GEN,COP_HSL_SYSTEM_WIDE,STWPF_SYSTEM_WIDE,"
        f"WGRPP_SYSTEM_WIDE,{WIND_ZONES}SYSTEM_WIDE_HSL",
        3600, 48, 168, "wind", part(hourly, 3), "wind_forecast",
    ),
    Report(
        "NP4737", 13483,
        "DELIVERY_DATE,HOUR_ENDING,SYSTEM_WIDE_GEN,COP_HSL_SYSTEM_WIDE,STPPF_SYSTEM_WIDE,"
        "PVGRPP_SYSTEM_WIDE,SYSTEM_WIDE_HSL",
        3600, 48, 168, "solar", part(hourly, 0), "solar_forecast",
    ),
)  # fmt: skip
MIXES = {"all": (*FIVE_MINUTE, *HOURLY), "hourly": HOURLY, "solar": HOURLY[2:]}


def stamped(report: Report, start: int, rows: list[str]) -> str:
    clock = dt.datetime.fromtimestamp(start, CENTRAL)
    if report.step == 3600:
        stamp = f"{clock:%m/%d/%Y},{clock.hour + 1}" + ":00" * (not report.behind)
    else:
        stamp = f"{clock + dt.timedelta(seconds=report.step):%m/%d/%Y %H:%M}"
    return "".join(f"{stamp},{row},{'NY'[clock.fold]}\r\n" for row in rows)


@functools.lru_cache(1000)
def lines(report: Report, start: int, past: bool, version: int) -> str:
    """Postings take turns between two versions of an interval's rows, which is quick to make."""
    return stamped(report, start, report.rows(level(report.kind, start), past, scattered))


def intervals(report: Report, now: int) -> range:
    return range(now - report.behind * report.step, now + report.ahead * report.step, report.step)


def packed(report: Report, posted: int, text: str) -> tuple[str, bytes]:
    """The name of a posting's zip, less its document number, and its content."""
    clock = dt.datetime.fromtimestamp(posted, CENTRAL)
    name = f"cdr.{report.number:08}.{0:016}.{clock:%Y%m%d.%H%M%S}000.{report.title}"
    name += "_xhr" * clock.fold
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, True, 1) as one:
        one.writestr(f"{name}.csv", f"{report.header},DSTFlag\r\n{text}")
    return f"{name}_csv.zip", content.getvalue()


def postings(report: Report, hours: range) -> Iterator[tuple[str, bytes]]:
    """The name and content of each zip. A posting comes shortly before an interval starts."""
    for now in range(START + 3600 * hours.start, START + 3600 * hours.stop, report.step):
        version = now // report.step % 2
        text = "".join(lines(report, at, at < now, version) for at in intervals(report, now))
        name, content = packed(report, now - 50, text)
        yield f"{now}.{name}", content


def write(folder: Path, reports: tuple[Report, ...], hours: range, loose: bool) -> None:
    """The folder is kept from one run to the next, and has its name only once it is whole."""
    if folder.exists():
        return
    shutil.rmtree(draft := folder.with_suffix(".draft"), ignore_errors=True)
    draft.mkdir(parents=True)
    random.seed(hours.start)
    for report in reports:
        each = postings(report, hours)
        for first, content in each:
            if loose:
                (draft / first).write_bytes(content)
                continue
            with zipfile.ZipFile(draft / f"{report.title}_{first[:10]}.zip", "w") as download:
                download.writestr(first, content)
                for name, content in itertools.islice(each, PER_DOWNLOAD - 1):
                    download.writestr(name, content)
    draft.rename(folder)


def check(out: Path, reports: tuple[Report, ...], hours: int) -> None:
    stored = collections.Counter()
    for entry in json.loads((out / "dataset.json").read_bytes())["files"].values():
        stored.update(dict.fromkeys(entry["columns"], entry["rows"]))
    for report in reports:
        posted = hours * 3600 // report.step * report.ahead
        if report.forecast and stored[report.forecast] != posted:
            sys.exit(f"{report.forecast} has {stored[report.forecast]:,} rows, not {posted:,}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--count", type=int, default=200_000, help="at least this many postings")
    parser.add_argument("--mix", choices=MIXES, default="all", help="which reports")
    parser.add_argument("--loose", action="store_true", help="each posting's zip on its own")
    parser.add_argument("--work", type=Path, default=ROOT / "build" / "postings")
    asked = parser.parse_args()
    reports, work = MIXES[asked.mix], asked.work.resolve()
    per_hour = sum(3600 // report.step for report in reports)
    stop = math.ceil(asked.count / per_hour)
    shutil.rmtree(out := work / "dataset", ignore_errors=True)
    print("| Postings | Seconds | Processor seconds | Postings a second | Peak MiB | Load |")
    print("|---|---|---|---|---|---|")
    for hours, verb in ((range(stop), "new"), (range(stop, stop + 24), "added")):
        folder = work / f"{asked.mix}_{hours.start}_{hours.stop}{'_loose' * asked.loose}"
        write(folder, reports, hours, asked.loose)
        sample = timing.once([sys.executable, "-m", "methodlang", "import", folder, "--out", out])
        check(out, reports, hours.stop)
        count = len(hours) * per_hour
        load = os.getloadavg()[0] if hasattr(os, "getloadavg") else math.nan
        print(
            f"| {count:,} {verb} | {sample.seconds:.1f} | {sample.processor or math.nan:.1f} "
            f"| {count / sample.seconds:,.0f} | {sample.mib or math.nan:.0f} | {load:.1f} |"
        )


if __name__ == "__main__":
    main()
