"""The posted quantities of ERCOT's 2025 edition, in lazy Polars.

This is a yardstick for methodlang's speed, so it shares no code with it:

    python benchmarks/polars_reference.py 2025 DATA_DIR [--year Y]

It prints the same CSV as pandas_reference.py. The files are read once into an hourly and a
five-minute frame. Each statistic is then a query on those, joined to the year's 288 cells.
Unlike methodlang and the pandas script, it does not check that the history is complete.
"""

import argparse
import calendar
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path
from zoneinfo import ZoneInfo

import polars as pl
from polars import col

ZONE = "America/Chicago"
TABLES = Path(__file__).parent / "tables"
PFR_MINIMUM = 1365
LOAD_SHARE = 0.6
RESERVE_DISCOUNT_FACTOR = 1.0
LARGEST_CONTINGENCY = 1430
SOURCES = ["load", "wind", "solar"]
POSTED = ["reg_up", "reg_down", "rrs", "rrs.equivalency_ratio", "non_spin", "ecrs"]

# `hour` counts from 0, so it is one less than the hour ending.
BLOCKS = {
    "four_hours": (col("hour") + 2) % 24 // 4,
    "six_hours": col("hour") // 6,
    "season": col("month") % 12 // 3,  # 0 is December to February
}
NIGHT = col("four_hours") == 0
BY_HOUR, BY_FOUR, BY_SIX = (["month", block] for block in ["hour", "four_hours", "six_hours"])


def midnight(year: int, month: int = 1, day: int = 1) -> datetime:
    return datetime(year, month, day, tzinfo=ZoneInfo(ZONE)).astimezone(UTC)


def scan(folder: Path, names: list[str], start: datetime, stop: datetime) -> pl.LazyFrame:
    """The rows of the files that have these columns. Polars reads only those that are used."""
    paths = [p for p in folder.glob("*.parquet") if set(names) <= set(pl.read_parquet_schema(p))]
    if not paths:
        raise ValueError(f"No Parquet file in {folder} has {', '.join(names)}.")
    rows = pl.scan_parquet(paths).filter(col("time") >= start, col("time") < stop)
    return rows.with_columns(col("time").dt.cast_time_unit("us"))


def as_of(issues: pl.LazyFrame, suffix: str, minutes: int) -> pl.LazyFrame:
    """Net load, wind and solar in the last issue that came at least this long before."""
    in_time = issues.filter(col("issued") <= col("time") - timedelta(minutes=minutes))
    load, wind, solar = (col(source + suffix) for source in SOURCES)
    values = in_time.select("time", "issued", net=load - wind - solar, wind=wind, solar=solar)
    last = col("net", "wind", "solar").max_by("issued")
    return values.group_by("time").agg(last.name.suffix(f"_{minutes}"))


def percentile(values: pl.Expr, rank: float) -> pl.Expr:
    """As Excel's PERCENTILE.INC. Polars would take the nearest value by default."""
    return values.quantile(rank / 100, interpolation="linear")


def percentile_of_positive(values: pl.Expr, rank: float) -> pl.Expr:
    return percentile(values.filter(values > 0), rank).fill_null(0)


def percentile_per_cell(ordered: pl.Expr, ranks: pl.Expr) -> pl.Expr:
    """Each cell's own rank of its sorted list."""
    place = (ordered.list.len() - 1) * ranks / 100
    below, above = (ordered.list.get(i.cast(pl.Int64)) for i in [place.floor(), place.ceil()])
    return below + (above - below) * (place - place.floor())


def ranks_by_ramp_risk(risk: pl.Expr, low: int) -> pl.Expr:
    """The percentile to cover: `low` where the risk is least, up to the 95th. Nulls stay null."""
    return low + (95 - low) * ((risk - risk.min()) / (risk.max() - risk.min())).fill_nan(1)


def derived_rate(source: str, minutes: int) -> pl.Expr:
    """The median over-forecast, in MW per GW installed."""
    error = col(f"{source}_{minutes}") - col(source)
    return percentile_of_positive(error / col(f"{source}_gw"), 50)


def rounded(values: pl.Expr) -> pl.Expr:
    return values.round(mode="half_away_from_zero")


def table(name: str) -> pl.LazyFrame:
    """A table of the 2024 edition, since 2025 prints none."""
    printed = pl.scan_csv(TABLES / f"2024-{name}.csv").drop("month").with_row_index("month", 1)
    cells = printed.unpivot(index="month", variable_name="hour", value_name=name)
    return cells.with_columns(col("month").cast(pl.Int8), col("hour").cast(pl.Int8) - 1)


def history(folder: Path, year: int) -> list[pl.DataFrame]:
    """Capacity by month, five years by the hour, and two years by five minutes."""
    study = midnight(year - 1, 12, 20)

    def read(names: list[str], years: int) -> pl.LazyFrame:
        return scan(folder, names, midnight(year - years), study)

    local = col("time").dt.convert_time_zone(ZONE)
    dated = {"year": local.dt.year(), "month": local.dt.month()}
    capacity = scan(
        folder, ["wind_capacity", "solar_capacity"], midnight(year - 5), midnight(year + 1)
    ).select(**dated, wind_gw=col("wind_capacity") / 1000, solar_gw=col("solar_capacity") / 1000)
    # The local clock is slow to work out, so five-minute rows borrow their hour's.
    hours = (
        pl.LazyFrame()
        .select(time=pl.datetime_range(midnight(year - 5), study, "1h", closed="left"))
        .with_columns(**dated, hour=local.dt.hour())
        .with_columns(**BLOCKS)
        .join(capacity, on=["year", "month"], how="left")
    )
    actual = read(SOURCES, 5).select(
        "time", "wind", "solar", net=col("load") - col("wind") - col("solar")
    )
    start = col("time").dt.truncate("1h")

    forecasts = [f"{source}_forecast" for source in SOURCES]
    hourly = hours
    for series in [
        actual.group_by(start).agg(col("wind", "solar", "net").mean()),
        as_of(read(forecasts, 5), "_forecast", 360),
        as_of(read(forecasts, 3), "_forecast", 240),
        read(["inertia", "temperature"], 2).select("time", "inertia", "temperature"),
        read(["forced_outages"], 3).select("time", "forced_outages"),
    ]:
        hourly = hourly.join(series, on="time", how="left")
    hourly = hourly.sort("time").with_columns(ramp=col("net").diff())

    intrahour = read([f"{source}_intrahour_forecast" for source in SOURCES], 2)
    fine = (
        actual.filter(col("time") >= midnight(year - 2))
        .join(as_of(intrahour, "_intrahour_forecast", 5), on="time", how="left")
        .join(as_of(intrahour, "_intrahour_forecast", 30), on="time", how="left")
        .with_columns(start)
        .join(hours, on="time")
        .select(*BY_HOUR, "four_hours", "solar", "solar_30", "solar_gw", "net", "net_5", "net_30")
    )
    return pl.collect_all([capacity, hourly, fine])


def statistics(folder: Path, year: int) -> pl.DataFrame:
    """A row for each month and hour, with every figure that the rules take from history."""
    capacity, hourly, fine = (frame.lazy() for frame in history(folder, year))
    two, three = (hourly.filter(col("year") >= year - years) for years in [2, 3])
    swing = col("net") - col("net_5")
    error = col("net") - pl.when(NIGHT).then("net_240").otherwise("net_360")
    this_year, last_year = (capacity.filter(year=y).drop("year") for y in [year, year - 1])

    by_hour = [
        fine.group_by(BY_HOUR).agg(
            reg_up=percentile_of_positive(swing, 95),
            reg_down=percentile_of_positive(-swing, 95),
            ecrs_errors=(col("net") - col("net_30")).drop_nulls().sort(),
        ),
        two.group_by(BY_HOUR).agg(
            ecrs_inertia=percentile(col("inertia"), 30), ecrs_ramp=percentile(col("ramp"), 95)
        ),
        *(table(f"{reg}_{source}") for reg in POSTED[:2] for source in SOURCES[1:]),
    ]
    by_four_hours = [
        fine.group_by(BY_FOUR).agg(ecrs_solar=derived_rate("solar", 30)),
        two.group_by(BY_FOUR).agg(
            percentile(col("inertia"), 30), percentile(col("temperature"), 85)
        ),
        three.group_by(BY_FOUR).agg(
            non_spin_errors=error.drop_nulls().sort(),
            non_spin_ramp=percentile(col("ramp"), 95),
            non_spin_solar=derived_rate("solar", 360),
        ),
        hourly.group_by(BY_FOUR).agg(non_spin_wind=derived_rate("wind", 360)),
    ]
    cells = two.select(*BY_HOUR, *BLOCKS).unique()
    for keys, figures in [
        *((BY_HOUR, figures) for figures in by_hour),
        *((BY_FOUR, figures) for figures in by_four_hours),
        (BY_SIX, three.group_by(BY_SIX).agg(percentile(col("forced_outages"), 75))),
        ("season", two.group_by("season").agg(ecrs_peak=col("net").max())),
        ("season", three.group_by("season").agg(non_spin_peak=col("net").max())),
        ("month", this_year.join(last_year, on="month", suffix="_before")),
    ]:
        cells = cells.join(figures, on=keys, how="left")
    return cells.sort(BY_HOUR).collect()


def growth(source: str) -> pl.Expr:
    return col(f"{source}_gw") - col(f"{source}_gw_before")


def regulation(name: str) -> pl.Expr:
    need = col(name)
    for source in ["wind", "solar"]:
        installed = col(f"{source}_gw_before")
        need += col(f"{name}_{source}") * (installed.last() - installed)
    return rounded(need)


def rrs() -> pl.Expr:
    pfr, ratio = col("pfr_mw"), col("equivalency_ratio")
    need = pl.max_horizontal(
        pfr / (1 - LOAD_SHARE + LOAD_SHARE * ratio), PFR_MINIMUM + (pfr - PFR_MINIMUM) / ratio
    )
    need = (need + 100 * (col("inertia") < 250)).clip(lower_bound=2300)
    return rounded(need + (col("temperature") > 95) * 200 * (1 - RESERVE_DISCOUNT_FACTOR) * 100)


def non_spin() -> pl.Expr:
    fixed = NIGHT | ((col("four_hours") == 1) & (col("season") != 0))
    remaining_risk = pl.when(~fixed).then(col("non_spin_ramp") / col("non_spin_peak"))
    ranks = ranks_by_ramp_risk(remaining_risk, 75).fill_null(68)
    need = (
        percentile_per_cell(col("non_spin_errors"), ranks)
        - col("reg_up").mean().over(BY_FOUR)
        + col("non_spin_wind") * growth("wind")
        + col("non_spin_solar") * growth("solar")
        + col("forced_outages")
    )
    return rounded(need.clip(lower_bound=LARGEST_CONTINGENCY))


def ecrs() -> pl.Expr:
    # 980 MW at 130 GW*s, falling to 590 MW at 370. These are placeholders: not published.
    recovery = 980 - 1.625 * (col("ecrs_inertia").clip(130, 370) - 130)
    recovery = (recovery - col("reg_up")).clip(lower_bound=0)
    ranks = ranks_by_ramp_risk(col("ecrs_ramp") / col("ecrs_peak"), 85)
    cover = percentile_per_cell(col("ecrs_errors"), ranks) + col("ecrs_solar") * growth("solar")
    return rounded(pl.max_horizontal(recovery, cover))


def quantities(folder: Path, year: int) -> pl.DataFrame:
    """A row for each month and hour, and a column for each posted quantity."""
    # The study has a row for every 10 GW*s, so a rounded inertia needs no interpolation.
    study = pl.read_csv(TABLES / "rrs-study.csv")
    levels = study["inertia_gws"]
    level = (10 * rounded(col("inertia") / 10)).cast(pl.Int64).clip(levels.min(), levels.max())
    return (
        statistics(folder, year)
        .lazy()
        .with_columns(regulation("reg_up"), regulation("reg_down"), inertia_gws=level)
        .join(study.lazy(), on="inertia_gws", how="left", maintain_order="left")
        .with_columns(rrs=rrs(), non_spin=non_spin(), ecrs=ecrs())
        .rename({"equivalency_ratio": "rrs.equivalency_ratio"})
        .select(*BY_HOUR, *POSTED)
        .collect()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description="ERCOT's posted quantities, as CSV.")
    parser.add_argument("edition", type=int, choices=[2025])
    parser.add_argument("data_dir", type=Path, help="a folder of Parquet files")
    parser.add_argument("--year", type=int, help="the target year (default: the edition's)")
    args = parser.parse_args()
    year = args.year or args.edition
    cells = quantities(args.data_dir, year).unpivot(POSTED, index=BY_HOUR)
    lines = ["service,from,to,hour_ending,value,unit\n"]
    for month, hour, service, value in cells.iter_rows():
        first, last = (
            f"{year}-{month:02}-{d:02}" for d in [1, calendar.monthrange(year, month)[1]]
        )
        unit = "" if service == "rrs.equivalency_ratio" else "MW"
        lines.append(f"{service},{first},{last},{hour + 1},{value:g},{unit}\n")
    sys.stdout.writelines(lines)


if __name__ == "__main__":
    main()
