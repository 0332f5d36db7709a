"""The posted quantities of ERCOT's 2022 to 2027 editions, in plain pandas.

This is the yardstick for methodlang's results and speed, so it shares no code with it:

    python benchmarks/pandas_reference.py EDITION DATA_DIR [--year Y] [--normal-tail]

DATA_DIR holds Parquet files, with each series at its own step and in its own unit. A "grid"
below is a data frame with a row for each month and a column for each hour ending.
"""

import argparse
import sys
from dataclasses import dataclass, replace
from datetime import date, timedelta
from pathlib import Path
from statistics import NormalDist

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
from pandas.api.typing import SeriesGroupBy

ZONE = "America/Chicago"
TABLES = Path(__file__).parent / "tables"
ECRS_START = date(2023, 6, 10)
PFR_MINIMUM = {2022: 1240, 2023: 1390, 2024: 1185, 2025: 1365, 2026: 1377, 2027: 1377}
LOAD_SHARE = 0.6
RESERVE_DISCOUNT_FACTOR = 1.0
LARGEST_CONTINGENCY = 1430

MONTHS = pd.RangeIndex(1, 13, name="month")
HOURS = pd.RangeIndex(1, 25, name="hour_ending")
SEASON = MONTHS.to_numpy() % 12 // 3  # 0 is December to February
NIGHT = [23, 24, 1, 2]
# The block of each hour of the day, from HE01.
BY_HOUR = np.arange(24)
FOUR_HOURS = (BY_HOUR + 2) % 24 // 4
SIX_HOURS = BY_HOUR // 6
HEADROOM = ["online_headroom", "offline_headroom", "storage_headroom"]


@dataclass(frozen=True)
class Case:
    """The figures by which ECRS and Non-Spin are sized together. The defaults are those of 2026."""

    lead_hours: int = 6
    # The shares of headroom credited in HE23-05, and in HE06-22 for generators and for storage.
    night: float = 0.6
    day: float = 0.25
    day_storage: float = 0.25
    restoration: float = 1
    threshold: float = 3000
    return_years: float = 10
    normal_tail: bool = False


EDITION_CASES = {2026: Case(), 2027: Case(day=0.5, day_storage=0.6, threshold=2500)}
# The rows of ERCOT's table for 2027.
TABLE_CASES = {
    "no-credit": Case(night=0, day=0, day_storage=0),
    "new-credits": Case(day=0.5, day_storage=0.6),
    "proposed": EDITION_CASES[2027],
    "market-monitor": Case(3, night=1, day=1, day_storage=1, restoration=0, threshold=1500),
}


def study_date(year: int) -> pd.Timestamp:
    return pd.Timestamp(year - 1, 12, 20, tz=ZONE)


def new_year(year: int) -> pd.Timestamp:
    return pd.Timestamp(year, 1, 1, tz=ZONE)


def read(folder: Path, names: list[str], start: pd.Timestamp, stop: pd.Timestamp) -> pd.DataFrame:
    """The named columns' rows, from whichever files have them."""
    span = [("time", ">=", start.tz_convert("UTC")), ("time", "<", stop.tz_convert("UTC"))]
    parts = []
    for path in sorted(folder.glob("*.parquet")):
        held = pq.read_schema(path).names
        if any(name in held for name in names):
            columns = [name for name in ["time", "issued", *names] if name in held]
            parts.append(pd.read_parquet(path, columns=columns, filters=span))
    if missing := set(names).difference(*parts):
        raise ValueError(f"No Parquet file in {folder} has {', '.join(sorted(missing))}.")
    return pd.concat(parts, ignore_index=True).astype(dict.fromkeys(names, "float64"))


def by_time(rows: pd.DataFrame) -> pd.DataFrame:
    """Each column's last value for each interval, on the local clock."""
    return rows.groupby("time").last().tz_convert(ZONE)


def as_of(issues: pd.DataFrame, lead: str) -> pd.DataFrame:
    """Each forecast's last issue that came at least `lead` before its interval."""
    in_time = issues[issues["issued"] <= issues["time"] - pd.Timedelta(lead)]
    return by_time(in_time.sort_values("issued").drop(columns="issued"))


def net(frame: pd.DataFrame, suffix: str = "") -> pd.Series:
    return frame[f"load{suffix}"] - frame[f"wind{suffix}"] - frame[f"solar{suffix}"]


def table(edition: int, name: str) -> pd.DataFrame:
    printed = pd.read_csv(TABLES / f"{edition}-{name}.csv", index_col="month")
    return printed.set_axis(MONTHS).set_axis(HOURS, axis="columns")


def grouped(series: pd.Series, blocks: np.ndarray) -> SeriesGroupBy:
    return series.groupby([series.index.month, blocks[series.index.hour]])


def to_grid(by_month_and_block: pd.Series, blocks: np.ndarray) -> pd.DataFrame:
    wide = by_month_and_block.unstack().reindex(index=MONTHS, columns=blocks)
    return wide.set_axis(HOURS, axis="columns")


def percentile(series: pd.Series, rank: float, blocks: np.ndarray) -> pd.DataFrame:
    return to_grid(grouped(series, blocks).quantile(rank / 100), blocks)


def percentile_of_positive(series: pd.Series, rank: float, blocks: np.ndarray) -> pd.DataFrame:
    return percentile(series.where(series > 0), rank, blocks).fillna(0)


def percentile_per_cell(series: pd.Series, ranks: pd.DataFrame, blocks: np.ndarray) -> pd.DataFrame:
    grid = np.full(ranks.shape, np.nan)
    wanted = ranks.to_numpy()
    for (month, block), sample in grouped(series, blocks):
        cells = month - 1, blocks == block
        grid[cells] = np.percentile(sample.to_numpy(), wanted[cells])
    return pd.DataFrame(grid, index=MONTHS, columns=HOURS)


def rounded(grid: pd.DataFrame, step: int = 1) -> pd.DataFrame:
    """Halves go away from zero, where pandas would take them to the even neighbour."""
    return np.sign(grid) * np.floor(grid.abs() / step + 0.5) * step


def look_up(grid: pd.DataFrame, keys: list[float], values: list[float]) -> pd.DataFrame:
    return pd.DataFrame(np.interp(grid, keys, values), index=MONTHS, columns=HOURS)


class Study:
    """One edition's rules, on the history known by the study date of a target year."""

    def __init__(self, edition: int, folder: Path, year: int) -> None:
        self.edition, self.year = edition, year

        def history(names: list[str], years: int) -> pd.DataFrame:
            # A day early, since the window's first change and first trips need the hours before it.
            start = new_year(year - years) - pd.Timedelta("24h")
            return read(folder, names, start, study_date(year))

        sources = ["load", "wind", "solar"]
        longest = {2025: 5, 2026: 4, 2027: 4}.get(edition, 3)
        self.actual = by_time(history(sources, longest)).asfreq("5min")
        self.net_load = net(self.actual)
        self.hourly_net_load = self.net_load.resample("h").mean()
        self.forecasts = history([f"{name}_forecast" for name in sources], longest)
        if edition >= 2023:
            names = [f"{name}_intrahour_forecast" for name in sources]
            self.intrahour = history(names, 4 if edition >= 2026 else 2)
        self.conditions = by_time(history(["inertia", "temperature"], 2))
        if edition >= 2026:
            self.fleet = by_time(history(["forced_trips", *HEADROOM], 4)).asfreq("h")
        elif edition == 2025:
            self.outages = by_time(history(["forced_outages"], 3))["forced_outages"]
        else:
            self.deployed = by_time(history(["reg_up_deployed", "reg_down_deployed"], 2))
        names = ["wind_capacity", "solar_capacity"]
        self.capacity = by_time(read(folder, names, new_year(year - longest), new_year(year + 1)))

    def window(self, series: pd.Series, years: int) -> pd.Series:
        """The previous `years` years of a series, refused if a month of it is thin."""
        start, stop = new_year(self.year - years), study_date(self.year)
        step = series.index.diff().min()
        due = pd.date_range(start, stop, freq=step, inclusive="left")
        sample = series.loc[start:].dropna()
        share = sample.index.month.value_counts().div(due.month.value_counts(), fill_value=0)
        if share.min() < 0.9:
            raise ValueError(f"Under 90% of month {share.idxmin()} has data since {start.year}.")
        return sample

    def installed_gw(self, source: str, year: int) -> pd.Series:
        firsts = pd.date_range(new_year(year), periods=12, freq="MS")
        return self.capacity.loc[firsts, f"{source}_capacity"].set_axis(MONTHS) / 1000

    def growth(self, source: str) -> pd.Series:
        return self.installed_gw(source, self.year) - self.installed_gw(source, self.year - 1)

    def growth_to_study(self, source: str) -> pd.Series:
        last_year = self.installed_gw(source, self.year - 1)
        return last_year[12] - last_year

    def derived_rate(self, source: str, over_forecast: pd.Series, years: int) -> pd.DataFrame:
        """The median over-forecast, in MW per GW installed."""
        error = self.window(over_forecast, years)
        installed = self.capacity[f"{source}_capacity"].reindex(error.index, method="ffill")
        return percentile_of_positive(error / installed * 1000, 50, FOUR_HOURS)

    def ranks_by_ramp_risk(
        self, low: int, years: int, blocks: np.ndarray, night: int | None = None
    ) -> pd.DataFrame:
        """The percentile to cover: `low` where the risk is least, up to the 95th.

        If the night has a fixed percentile, its risks take no part in the scale.
        """
        ramp = percentile(self.window(self.hourly_net_load.diff(), years), 95, blocks)
        level = self.window(self.hourly_net_load, years)
        peak = level.groupby(level.index.month).max().groupby(SEASON).transform("max")
        risk = ramp.div(peak, axis="index")
        fixed = pd.DataFrame(False, index=MONTHS, columns=HOURS)
        if night:
            fixed.loc[:, NIGHT] = True
            fixed.loc[3:11, 3:6] = True
        risk = risk.mask(fixed)
        least, most = risk.min(axis=None), risk.max(axis=None)
        scaled = ((risk - least) / (most - least)).fillna(1)  # equal risks all take the top
        return (low + (95 - low) * scaled).mask(fixed, night)

    def regulation(self) -> dict[str, pd.DataFrame]:
        if self.edition >= 2025:
            forecast = net(as_of(self.intrahour, "5min"), "_intrahour_forecast")
            swing = self.window(self.net_load - forecast, 2)
        else:
            swing = self.window(self.net_load.diff(), 2)
        services = {}
        for name, sign in [("reg_up", 1), ("reg_down", -1)]:
            need = percentile_of_positive(sign * swing, 95, BY_HOUR)
            if self.edition < 2025:
                deployed = self.window(self.deployed[f"{name}_deployed"], 2)
                need = np.maximum(need, percentile(deployed, 95, BY_HOUR))
            for source in ["wind", "solar"]:
                rate = table(min(self.edition, 2024), f"{name}_{source}")  # 2025 prints none
                need += rate.mul(self.growth_to_study(source), axis="index")
            services[name] = rounded(need)
        return services

    def rrs(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The quantity and its equivalency ratio."""
        inertia = percentile(self.window(self.conditions["inertia"], 2), 30, FOUR_HOURS)
        study = pd.read_csv(TABLES / "rrs-study.csv")
        level = rounded(inertia, 10)
        column = "pfr_mw" if self.edition >= 2023 else "pfr_mw_before_2023"
        pfr = look_up(level, study["inertia_gws"], study[column])
        ratio = look_up(level, study["inertia_gws"], study["equivalency_ratio"])
        minimum = PFR_MINIMUM[self.edition]
        need = np.maximum(
            pfr / (1 - LOAD_SHARE + LOAD_SHARE * ratio), minimum + (pfr - minimum) / ratio
        )
        need = (need + 100 * (inertia < 250)).clip(lower=2300)
        hot = percentile(self.window(self.conditions["temperature"], 2), 85, FOUR_HOURS) > 95
        need += hot * 200 * (1 - RESERVE_DISCOUNT_FACTOR) * 100
        if self.edition <= 2023:
            need.loc[:, 15:22] = need.loc[:, 15:22].clip(lower=2800)
        return rounded(need), ratio

    def non_spin(self, reg_up: pd.DataFrame, *, before_ecrs: bool = False) -> pd.DataFrame:
        if before_ecrs:
            actual, low, night = self.net_load.resample("h").max(), 85, None
        else:
            actual, low, night = self.hourly_net_load, 75, 75 if self.edition == 2023 else 68
        lead = "10h" if before_ecrs and self.edition == 2023 else "6h"
        forecast = as_of(self.forecasts, lead)
        error = actual - net(forecast, "_forecast")
        if self.edition == 2025:
            night_error = actual - net(as_of(self.forecasts, "4h"), "_forecast")
            error = error.mask((error.index.hour + 1).isin(NIGHT), night_error)

        ranks = self.ranks_by_ramp_risk(low, 3, FOUR_HOURS, night)
        need = percentile_per_cell(self.window(error, 3), ranks, FOUR_HOURS)
        need -= reg_up.T.groupby(FOUR_HOURS).transform("mean").T

        for source, years in [("wind", 5), ("solar", 3)]:
            if self.edition == 2025:
                output = self.actual[source].resample("h").mean()
                rate = self.derived_rate(source, forecast[f"{source}_forecast"] - output, years)
            else:
                rate = table(self.edition, f"non_spin_{source}")
            need += rate.mul(self.growth(source), axis="index")
        if self.edition == 2025:
            need += percentile(self.window(self.outages, 3), 75, SIX_HOURS)
        else:
            need += table(self.edition, "non_spin_outages")
        return rounded(need.clip(lower=LARGEST_CONTINGENCY))

    def recovery(self, reg_up: pd.DataFrame) -> pd.DataFrame:
        rank = 40 if self.edition == 2024 else 30
        inertia = percentile(self.window(self.conditions["inertia"], 2), rank, BY_HOUR)
        recovery = look_up(inertia, [130, 370], [980, 590])  # placeholders: not published
        return (recovery - reg_up).clip(lower=0) if self.edition >= 2024 else recovery

    def ecrs(self, reg_up: pd.DataFrame) -> pd.DataFrame:
        recovery = self.recovery(reg_up)
        ranks = self.ranks_by_ramp_risk(85, 2, BY_HOUR)
        if self.edition == 2024:
            for months, hour in [([11, 12, 1, 2], 17), ([3, 4, 9, 10], 18), ([5, 6, 7, 8], 19)]:
                sunset = months, [hour, hour + 1, hour + 2]
                ranks.loc[sunset] = ranks.loc[sunset].clip(lower=90)
        forecast = as_of(self.intrahour, "30min")
        error = self.window(self.net_load - net(forecast, "_intrahour_forecast"), 2)
        if self.edition == 2025:
            over_forecast = forecast["solar_intrahour_forecast"] - self.actual["solar"]
            rate = self.derived_rate("solar", over_forecast, 2)
        else:
            rate = table(self.edition, "ecrs_solar")
        cover = percentile_per_cell(error, ranks, BY_HOUR)
        cover += rate.mul(self.growth("solar"), axis="index")
        return rounded(np.maximum(recovery, cover) if self.edition == 2025 else recovery + cover)

    def net_risk(self, error: pd.Series, case: Case) -> pd.Series:
        fleet = self.fleet
        by_day = (fleet.index.hour + 1).isin(range(6, 23))
        generators = fleet["online_headroom"] + fleet["offline_headroom"]
        credit = generators * np.where(by_day, case.day, case.night)
        credit += fleet["storage_headroom"] * np.where(by_day, case.day_storage, case.night)
        return error + fleet["forced_trips"].rolling(case.lead_hours).sum() - credit

    def ecrs_and_non_spin(
        self, reg_up: pd.DataFrame, rrs: pd.DataFrame, case: Case
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """From 2026, one need is split between the two."""
        forecast = as_of(self.forecasts, f"{case.lead_hours}h")
        error = self.hourly_net_load - net(forecast, "_forecast")
        risk = grouped(self.window(self.net_risk(error, case), 4), BY_HOUR)
        safe = 1 - 1 / (case.return_years * 8760)
        if case.normal_tail:
            tail = risk.mean() + NormalDist().inv_cdf(safe) * risk.std()
        else:
            tail = risk.quantile(safe)
        too_high = forecast["solar_forecast"] - self.actual["solar"].resample("h").mean()
        solar = self.derived_rate("solar", too_high, 4).mul(self.growth("solar"), axis="index")
        fast = reg_up + rrs
        kept = (case.restoration * fast).clip(lower=case.threshold)
        combined = (to_grid(tail, BY_HOUR) + solar + kept - fast).clip(lower=0)

        quick = self.net_load - net(as_of(self.intrahour, "30min"), "_intrahour_forecast")
        near, far = (percentile(self.window(e.abs(), 4), 95, BY_HOUR) for e in (quick, error))
        share = (near / far).clip(upper=1)
        ecrs = np.maximum(share * combined, self.recovery(reg_up))
        return rounded(ecrs), rounded((1 - share) * combined)


def quantities(
    edition: int, folder: Path, year: int | None = None, case: Case | None = None
) -> pd.DataFrame:
    """Every posted cell, as `service, from, to, hour_ending, value, unit`, dates as ISO text."""
    if edition not in PFR_MINIMUM:
        raise ValueError(f"The edition must be one of {list(PFR_MINIMUM)}, not {edition}.")
    year = year or edition
    study = Study(edition, folder, year)
    first, last = date(year, 1, 1), date(year, 12, 31)
    ecrs_start = {2022: date.max, 2023: ECRS_START}.get(edition, first)
    rows = []

    def post(service: str, grid: pd.DataFrame, start: date, end: date, unit: str = "MW") -> None:
        for month, values in grid.iterrows():
            days = pd.Period(year=year, month=month, freq="M")
            since, until = max(start, days.start_time.date()), min(end, days.end_time.date())
            if since <= until:
                rows.extend(
                    (service, str(since), str(until), *cell, unit) for cell in values.items()
                )

    regulation = study.regulation()
    for name, grid in regulation.items():
        post(name, grid, first, last)
    rrs, ratio = study.rrs()
    post("rrs", rrs, first, last)
    post("rrs.equivalency_ratio", ratio, first, last, unit="")
    reg_up = regulation["reg_up"]
    if edition >= 2026:
        ecrs, non_spin = study.ecrs_and_non_spin(reg_up, rrs, case or EDITION_CASES[edition])
        post("non_spin", non_spin, first, last)
        post("non_spin.dispatchable_minimum", non_spin.clip(upper=LARGEST_CONTINGENCY), first, last)
        post("ecrs", ecrs, first, last)
    if first < ecrs_start:
        eve = ecrs_start - timedelta(days=1)
        post("non_spin", study.non_spin(reg_up, before_ecrs=True), first, eve)
    if edition < 2026 and ecrs_start <= last:
        post("non_spin", study.non_spin(reg_up), ecrs_start, last)
        post("ecrs", study.ecrs(reg_up), ecrs_start, last)
    return pd.DataFrame(rows, columns=["service", "from", "to", "hour_ending", "value", "unit"])


def main() -> None:
    parser = argparse.ArgumentParser(description="ERCOT's posted quantities, as CSV.")
    parser.add_argument("edition", type=int, choices=list(PFR_MINIMUM))
    parser.add_argument("data_dir", type=Path, help="a folder of Parquet files")
    parser.add_argument("--year", type=int, help="the target year (default: the edition's)")
    parser.add_argument("--normal-tail", action="store_true", help="from 2026: a normal net risk")
    args = parser.parse_args()
    case = EDITION_CASES.get(args.edition)
    case = case and replace(case, normal_tail=args.normal_tail)
    result = quantities(args.edition, args.data_dir, args.year, case)
    result.to_csv(sys.stdout, index=False, float_format="%g", lineterminator="\n")


if __name__ == "__main__":
    main()
