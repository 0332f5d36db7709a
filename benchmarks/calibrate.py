"""Fit the simulator and the assumed study tables to real data, and check the result.

    python -m benchmarks.calibrate FOLDER [--chart docs/images/validation.png]

FOLDER holds the public data, laid out as docs/validation.md says. The first part prints figures
for `methodlang/ercot/simulation/tuning.py` and the editions, and changes neither. The second part
scores the figures that those files hold now.
"""

import argparse
import dataclasses
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import attrs
import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from scipy.optimize import brentq, least_squares, minimize

import methodlang
from benchmarks import pandas_reference as rules
from benchmarks.pandas_reference import BY_HOUR, FOUR_HOURS, SIX_HOURS, ZONE
from methodlang.ercot.fill.known import known_series
from methodlang.ercot.importer import import_data
from methodlang.ercot.simulation import actuals, conditions, errors, noise, operations
from methodlang.ercot.simulation.catalog import FORECASTS
from methodlang.ercot.simulation.tuning import Tuning
from methodlang.ercot.simulation.world import World, averaged, change

SOURCES, FLEETS = ["load", "wind", "solar"], ["wind", "solar"]
TITLES = {"reg_up": "Reg-Up", "reg_down": "Reg-Down", "ecrs": "ECRS", "rrs": "RRS"}
# The yearly means of the Non-Spin that ERCOT posted.
NON_SPIN = {2023: 3349, 2024: 2684, 2025: 2886}
# ERCOT's totals for 2027, in million MWh of all five services. Only one is tuned on.
TOTALS = {"no-credit": 82.0, "new-credits": 65.3, "proposed": 65.0, "market-monitor": 33.4}
TUNED_CASE = "new-credits"
# Each fit starts from these round guesses, so none of them knows the month that is left out.
QUICK = {"quick_load": 0.002, "quick_swings": 0.3, "quick_gusts": 0.5, "quick_cloud": 0.5}
QUICK |= {"quick_daylight": 0.01, "quick_solar_ramp": 0.3, "quick_lag": 0.2, "quick_bias": 0.0005}
SLOW = {"slow_load": 0.01, "slow_wind_ramp": 3, "slow_cloud": 3, "slow_haste": 0.5}
STUDY = {"pfr_at_250": 2900, "pfr_power": 0.9}

Figures = dict[str, float]


def stored(folder: Path, names: list[str], first: int, last: int) -> pd.DataFrame:
    return rules.by_time(rules.read(folder, names, rules.new_year(first), rules.new_year(last + 1)))


class History:
    """Some years of a filled dataset, on which the simulator can be run with any figures."""

    def __init__(self, folder: Path, first: int, last: int) -> None:
        self.power = stored(folder, SOURCES, first, last)
        self.times, self.hours = self.power.index, self.power.index[::12]
        start = int(self.times[0].timestamp()) // 3600
        span = range(start, start + len(self.hours))
        monthly = stored(folder, [f"{name}_capacity" for name in FLEETS], first - 1, last)
        # A month's capacity is that of its end.
        hourly = monthly.shift(1, "MS").resample("h").interpolate().reindex(self.hours)
        power = {name: self.power[name].to_numpy() for name in SOURCES}
        installed = {name: hourly[f"{name}_capacity"].to_numpy() for name in FLEETS}
        quarters = {name: averaged(power[name], 3) for name in FLEETS}
        self.known = known_series(span, power, installed, quarters)
        self.real = World(span, self.known)
        # These do not depend on the figures, so they are worked out once.
        for name in ["load_ramp", "wind_ramp", "solar_ramp", "load_swings", "gusts", "cloud"]:
            series = getattr(conditions, name)
            self.known[series] = self.real[series]

    def world(self, figures: Figures) -> World:
        tuned = {name: x for name, x in figures.items() if name in attrs.fields_dict(Tuning)}
        return World(self.real.hours, self.known, Tuning(**tuned))


class Held:
    """What ERCOT held in some months of 2025, and that year's rules as functions of the figures."""

    def __init__(self, file: Path, folder: Path) -> None:
        rows = pd.read_csv(file, parse_dates=["from"]).assign(month=lambda f: f["from"].dt.month)
        self.mw = rows.pivot_table("value", ["service", "month"], "hour_ending")
        self.months = sorted(set(rows["month"]))
        self.history = History(folder, 2023, 2024)
        self.study = study = rules.Study(2025, folder, 2025)
        times = self.history.times
        self.used = np.flatnonzero(times.month.isin(self.months) & (times < rules.study_date(2025)))
        self.actual = self.history.power.iloc[self.used]
        self.capacity = study.capacity["solar_capacity"].reindex(self.actual.index, method="ffill")
        self.ranks = study.ranks_by_ramp_risk(85, 2, BY_HOUR)
        inertia = study.window(study.conditions["inertia"], 2)
        self.inertia = rules.percentile(inertia, 30, FOUR_HOURS)
        # The recovery is fitted as a multiple of this line.
        self.recovery = rules.look_up(
            rules.percentile(inertia, 30, BY_HOUR), [130, 370], [1200, 720]
        )
        self.growth = {
            service: sum(
                rules.table(2024, f"{service}_{name}").mul(study.growth_to_study(name), axis=0)
                for name in FLEETS
            )
            for service in ["reg_up", "reg_down"]
        }

    def misses(self, figures: Figures, lead: int) -> pd.DataFrame:
        world = self.history.world(figures)
        forecasts = {
            name: FORECASTS[f"{name}_intrahour_forecast"].values(world, self.used, np.array(lead))
            for name in SOURCES
        }
        return self.actual - pd.DataFrame(forecasts, self.actual.index)

    def regulation(self, figures: Figures) -> pd.DataFrame:
        miss = rules.net(self.misses(figures, 300))
        return pd.concat({
            service: rules.percentile_of_positive(sign * miss, 95, BY_HOUR) + self.growth[service]
            for service, sign in [("reg_up", 1), ("reg_down", -1)]
        })  # fmt: skip

    def ecrs(self, figures: Figures, reg_up: pd.DataFrame) -> pd.DataFrame:
        misses = self.misses(figures, 1800)
        rate = rules.percentile_of_positive(-1000 * misses["solar"] / self.capacity, 50, FOUR_HOURS)
        cover = rules.percentile_per_cell(rules.net(misses), self.ranks, BY_HOUR)
        cover += rate.mul(self.study.growth("solar"), axis=0)
        return pd.concat({"ecrs": np.maximum(cover, figures["recovery"] * self.recovery - reg_up)})

    def rrs(self, figures: Figures) -> pd.DataFrame:
        level = rules.rounded(self.inertia, 10)
        pfr = figures["pfr_at_250"] * (level / 250) ** -figures["pfr_power"]
        ratio = (173.28 * level**-0.892).round(2).clip(lower=1)
        need = np.maximum(pfr / (0.4 + 0.6 * ratio), 1365 + (pfr - 1365) / ratio)
        need += figures.get("condenser_margin", 100) * (self.inertia < 250)
        return pd.concat({"rrs": need.clip(lower=2300)})

    def fit(self, model: Callable, guesses: Figures, fixed: Figures, months: list[int]) -> Figures:
        def residuals(figures: Figures) -> np.ndarray:
            ours = model(fixed | figures).loc[:, months, :]
            theirs = self.mw.loc[ours.index]
            return ((ours - theirs) / theirs.mean(axis=None)).to_numpy().ravel()

        return fitted(residuals, guesses)

    def fit_all(self, months: list[int]) -> tuple[Figures, pd.DataFrame]:
        """The figures that suit these months, and the quantities that they give in every month."""
        figures = self.fit(self.regulation, QUICK, {}, months)
        regulation = self.regulation(figures)
        reg_up = regulation.loc["reg_up"]
        # ECRS and Reg-Up together are never under the recovery, so their least is its upper bound.
        room = (self.mw.loc["ecrs"] + self.mw.loc["reg_up"]) / self.recovery
        figures["recovery"] = round(room.loc[months].min(axis=None), 2)
        figures |= self.fit(lambda trial: self.ecrs(trial, reg_up), SLOW, figures, months)
        figures |= self.fit(self.rrs, STUDY, {}, months)
        return figures, pd.concat([regulation, self.ecrs(figures, reg_up), self.rrs(figures)])

    def scores(self, ours: pd.DataFrame) -> pd.DataFrame:
        rows = {}
        for service in TITLES:
            a, b = (x.loc[service].loc[self.months].stack() for x in (ours, self.mw))
            rows[service] = {"error %": 100 * (a - b).abs().mean() / b.mean(), "r": a.corr(b)}
        return pd.DataFrame(rows).T


def fitted(residuals: Callable[[Figures], np.ndarray], guesses: Figures) -> Figures:
    """The figures with about the least absolute residuals, to three digits."""
    scale = np.array(list(guesses.values()), float)

    def named(x: np.ndarray) -> Figures:
        return dict(zip(guesses, x * scale, strict=True))

    typical = np.abs(residuals(guesses)).mean()
    found = least_squares(
        lambda x: residuals(named(x)), np.ones(len(scale)), bounds=(0, np.inf),
        loss="soft_l1", f_scale=typical / 2, jac="3-point", diff_step=0.3, ftol=1e-3, max_nfev=8,
    )  # fmt: skip
    return {name: float(f"{x:.3g}") for name, x in named(found.x).items()}


def day_ahead_errors(shared: Path, history: History, fleet: str) -> np.ndarray:
    """ERCOT's forecast of 2024 less the output, for each hour of the history."""
    rows = pd.read_parquet(shared / "data" / "formats" / f"df_{fleet}_2024_forecast.parquet")
    wall = pd.to_datetime(rows["deliveryDate"]) + pd.to_timedelta(rows["hourEnding"] - 1, "h")
    starts = wall.dt.tz_localize(ZONE, ambiguous="NaT", nonexistent="NaT")
    forecast = rows["COPHSLSystemWide"].groupby(starts).first().reindex(history.hours)
    return forecast.to_numpy() - averaged(history.power[fleet].to_numpy())


def fit_hourly(shared: Path, history: History) -> Figures:
    """The most likely spreads and biases, given the real errors."""

    def fit(fleet: str, spread: Callable, guesses: Figures) -> Figures:
        error = day_ahead_errors(shared, history, fleet)
        used = ~np.isnan(error) & (averaged(history.power[fleet].to_numpy()) > 500)

        def figures(x: np.ndarray) -> Figures:
            sizes = dict(zip(guesses, np.abs(x) * list(guesses.values()), strict=True))
            width = averaged(history.world(sizes)[spread])[used]
            return sizes | {f"hourly_{fleet}_bias": error[used].mean() / width.mean()}

        def unlikeliness(x: np.ndarray) -> float:
            trial = figures(x)
            width = averaged(history.world(trial)[spread])[used]
            surprise = error[used] / width - trial[f"hourly_{fleet}_bias"]
            return np.mean(np.log(width) + surprise**2 / 2)

        best = figures(minimize(unlikeliness, [1, 1]).x)
        return {name: float(f"{x:.3g}") for name, x in best.items()}

    wind = fit("wind", errors.wind_spread, {"hourly_wind": 0.1, "hourly_gusts": 5})
    return wind | fit("solar", errors.solar_spread, {"hourly_daylight": 0.1, "hourly_shade": 0.2})


def load_errors_by_lead(shared: Path) -> pd.Series:
    """Their standard deviation in April 2025, by hours ahead."""
    table = pd.read_csv(shared / "recent" / "other" / "load_error_by_lead.csv", index_col=0)
    spread = table.loc[table["sample"] == "all", "sd_mw"].drop("0")
    return spread.rename({"day-ahead": "24"}).rename(int)


def fit_load(shared: Path) -> Figures:
    """The size from three years of day-ahead errors, and the growth from one sample of leads."""
    file = shared / "recent" / "other" / "eia930_day_ahead_load_mape_monthly.csv"
    absolute = pd.read_csv(file, index_col=0)["mape_pct"]["2022-01":"2024-12"].mean() / 100
    by_lead = load_errors_by_lead(shared)
    growth = np.polyfit(np.log(by_lead.index), np.log(by_lead), 1)[0]
    return {"hourly_load": round(absolute * np.sqrt(np.pi / 2), 4), "load_growth": round(growth, 2)}


def deployments(shared: Path) -> pd.DataFrame:
    file = shared / "recent" / "other" / "regulation_deployed_2025.csv"
    return pd.read_csv(file, index_col="time", parse_dates=True).tz_convert(ZONE)


def fit_deployments(shared: Path, history: History, fixed: Figures) -> Figures:
    """A regression on the ramps, and then the size of what it leaves."""
    real = deployments(shared)
    net = (real["reg_up_deployed"] - real["reg_down_deployed"]).to_numpy()
    rows, world = history.times.get_indexer(real.index), history.world(fixed)
    load, net_load = change(world[actuals.load])[rows], change(world[actuals.net_load])[rows]
    ramps = np.column_stack([load, net_load - load])
    shares = np.linalg.lstsq(ramps, net)[0]
    rest = np.std((net - ramps @ shares) / world[errors.quick_net_spread][rows])
    names = ["regulation_load", "regulation_weather", "regulation_rest"]
    return dict(zip(names, np.round([*shares, rest], 3).tolist(), strict=True))


def outage_margins(history: History, figures: Figures) -> pd.Series:
    outages = pd.Series(history.world(figures)[operations.forced_outages], history.hours)
    return rules.percentile(outages, 75, SIX_HOURS).mean()


def fit_outages(history: History) -> Figures:
    printed = rules.table(2024, "non_spin_outages").mean()
    guesses = {"outage_rate": 150, "outage_hours": 5, "outage_morning": 0.2}
    return fitted(lambda figures: outage_margins(history, figures) - printed, guesses)


class Totals:
    """The cases of ERCOT's table for 2027, run for 2026, which is as far as the history reaches."""

    def __init__(self, folder: Path) -> None:
        self.study = rules.Study(2027, folder, 2026)
        self.regulation, self.rrs = self.study.regulation(), self.study.rrs()[0]
        self.stored = self.study.fleet
        self.days = pd.period_range("2026-01", periods=12, freq="M").days_in_month.to_numpy()

    def of(self, case: rules.Case, **multiples: float) -> float:
        """In million MWh, with some of the stored series multiplied."""
        self.study.fleet = self.stored * [multiples.get(name, 1) for name in self.stored]
        sized = self.study.ecrs_and_non_spin(self.regulation["reg_up"], self.rrs, case)
        cells = sum([*self.regulation.values(), self.rrs, *sized])
        return cells.sum(axis="columns") @ self.days / 1e6

    def at_share(self, case: rules.Case, share: float) -> float:
        return self.of(case, **dict.fromkeys(rules.HEADROOM, share / Tuning().headroom_share))

    def fit(self) -> Figures:
        case, total = rules.TABLE_CASES[TUNED_CASE], TOTALS[TUNED_CASE]
        share = brentq(lambda share: self.at_share(case, share) - total, 0, 1, xtol=1e-4)
        return {"headroom_share": round(share, 3)}


def show(title: str, table: pd.DataFrame | pd.Series, digits: int = 0) -> None:
    print(f"\n{title}\n{table.to_string(float_format=lambda x: f'{x:.{digits}f}')}", flush=True)


def fit_everything(shared: Path, held: Held, to_2025: Path) -> None:
    figures, ours = held.fit_all(held.months)
    folds, left_out = {"all": figures}, []
    for month in held.months:
        folds[f"without {month}"], trial = held.fit_all([m for m in held.months if m != month])
        left_out.append(trial.loc[:, [month], :])
    print("Fitted to what ERCOT held", pd.DataFrame(folds).map("{:g}".format), sep="\n")
    scores = {"fitted": held.scores(ours), "left out": held.scores(pd.concat(left_out))}
    show("Scores on those months", pd.concat(scores, axis=1), 2)
    free = STUDY | {"condenser_margin": 100}
    margins = [
        held.fit(held.rrs, free, {}, [m for m in held.months if m != month])["condenser_margin"]
        for month in held.months
    ]
    print("\nThe condenser margin, if it too is fitted without each month:", margins)
    others = fit_load(shared) | fit_hourly(shared, held.history)
    others |= fit_outages(History(to_2025, 2018, 2024))
    others |= fit_deployments(shared, History(to_2025, 2025, 2025), figures)
    others |= Totals(to_2025).fit()
    print("\nFitted to other readings", pd.Series(others).map("{:g}".format).to_string(), sep="\n")


def check_seeds(shared: Path, scratch: Path) -> None:
    """The product's own scores, with its own seed first."""
    rows, own = {}, noise.SEED
    for noise.SEED in [own, 1, 2, 3, 4, 5]:
        folder = scratch / f"seed {noise.SEED}"
        import_data([shared / "data" / "history"], folder, fill=True)
        published = shared / "recent" / "held-2025.csv"
        scores = methodlang.compare("ercot-2025", folder, published=published).set_index("service")
        row = scores[["error_percent", "correlation"]].stack().to_dict()
        for year in NON_SPIN:
            run = methodlang.run(f"ercot-{year}", folder, services="non_spin")
            row["non_spin", year] = yearly_mean(run[run["service"] == "non_spin"])
        rows[noise.SEED] = row
    noise.SEED = own
    show(f"By seed. ERCOT's Non-Spin was {NON_SPIN}", pd.DataFrame(rows), 2)


def yearly_mean(cells: pd.DataFrame) -> float:
    days = (pd.to_datetime(cells["to"]) - pd.to_datetime(cells["from"])).dt.days + 1
    return np.average(cells["value"], weights=days)


def check_tables(folder: Path) -> None:
    """What the rules of 2025 make of the filled history, beside what ERCOT printed for 2024."""
    study = rules.Study(2025, folder, 2024)
    hourly, recent = rules.as_of(study.forecasts, "6h"), rules.as_of(study.intrahour, "30min")
    output = study.actual.resample("h").mean()
    made = {
        "non_spin_wind": study.derived_rate("wind", hourly["wind_forecast"] - output["wind"], 5),
        "non_spin_solar": study.derived_rate(
            "solar", hourly["solar_forecast"] - output["solar"], 3
        ),
        "ecrs_solar": study.derived_rate(
            "solar", recent["solar_intrahour_forecast"] - study.actual["solar"], 2
        ),
        "non_spin_outages": rules.percentile(study.window(study.outages, 3), 75, SIX_HOURS),
    }
    rows = {}
    for name, grid in made.items():
        for who, cells in [("ours", grid), ("printed", rules.table(2024, name))]:
            rows[name, who] = {"mean": cells.mean(axis=None), **cells.mean()[[1, 4, 8, 12, 16, 20]]}
    show("Tables for 2024, by hour ending", pd.DataFrame(rows).T, 1)


def check_readings(shared: Path, folder: Path) -> None:
    other = shared / "recent" / "other"
    real = deployments(shared)
    ours = stored(folder, list(real), 2025, 2025).reindex(real.index)
    both = pd.concat({"real": real, "ours": ours}, axis=1)
    by_hour = both.groupby(both.index.hour + 1).quantile(0.95)
    show("Regulation deployed: 95th percentile by hour ending", by_hour.T)
    print("Mean of those hours:", by_hour.mean().round().to_dict())
    print("Correlation:", by_hour["real"].corrwith(by_hour["ours"]).round(2).to_dict())

    minutes = pd.read_csv(other / "inertia_2023-10.csv")
    minutes.index = pd.to_datetime(minutes["time"], unit="s", utc=True).dt.tz_convert(ZONE)
    october = minutes[["Actual System Demand", "Total Wind Output", "Total PVGR Output"]]
    april = pd.read_csv(other / "supply_demand_5min.csv", index_col="timestamp")["demand"]
    april.index = pd.to_datetime(april.index, utc=True).tz_convert(ZONE)
    power, rows = stored(folder, SOURCES, 2023, 2025), {}
    for days, readings in [
        ("October 2023", october.set_axis(SOURCES, axis=1).resample("5min").last()),
        ("April 2025", april.resample("5min").last().to_frame("load")),
    ]:
        for name, real in readings.items():
            pair = pd.DataFrame({"real": real, "ours": power[name]}, real.index)
            rows[days, name] = pair.diff().dropna().abs().quantile(0.95)
    show("Five-minute changes: 95th percentile of their size", pd.DataFrame(rows).T)

    inertia = minutes["Current System Inertia"].resample("h").mean() / 1000
    miss = (stored(folder, ["inertia"], 2023, 2023)["inertia"] - inertia).dropna()
    show("Inertia: ours less the readings, in GW*s", miss.agg(["count", "mean", "std"]))


def check_leads(shared: Path, folder: Path) -> None:
    names = [f"{name}_forecast" for name in SOURCES]
    issues = rules.read(folder, names, rules.new_year(2024), rules.new_year(2026))
    actual = stored(folder, SOURCES, 2024, 2025).resample("h").mean()

    def ours(name: str, hours: int) -> pd.Series:
        return rules.as_of(issues, f"{hours}h")[f"{name}_forecast"] - actual[name]

    real = load_errors_by_lead(shared)
    rows = {
        ("load, April 2025", hours): [real[hours], ours("load", hours).loc["2025-04"].std()]
        for hours in [1, 6, 24]
    }
    history, biases = History(folder, 2024, 2024), {}
    for fleet, report in [("wind", "NP4742"), ("solar", "NP4745")]:
        real = day_ahead_errors(shared, history, fleet)
        rows[f"{fleet}, 2024", 24] = [np.nanstd(real), ours(fleet, 24).loc["2024"].std()]
        # Each posting is made before 01:00, so it sees the day's hours about 12 hours ahead.
        files = sorted((shared / "recent" / "postings").glob(f"*{report}.csv"))
        posted = pd.concat(pd.read_csv(file, index_col=[0, 1]) for file in files)
        past = posted["SYSTEM_WIDE_HSL"].notna()
        miss = posted.loc[~past, "COP_HSL_SYSTEM_WIDE"] - posted.loc[past, "SYSTEM_WIDE_HSL"]
        rows[f"{fleet}, December 2025", 12] = [miss.std(), ours(fleet, 12).loc["2025-12"].std()]
        biases[fleet] = {
            "real, 2024, a day ahead, against output": np.nanmean(real),
            "real, December 2025, against its limit": miss.mean(),
            "ours, 2024, 6 hours ahead": ours(fleet, 6).loc["2024"].mean(),
        }
    show("How far forecasts are too high", pd.DataFrame(biases))
    errors_by_lead = pd.DataFrame(rows, ["real", "ours"]).T
    show("Standard deviation of forecast errors, by hours ahead", errors_by_lead)


def check_totals(shared: Path, folder: Path, scratch: Path) -> None:
    totals, cases = Totals(folder), rules.TABLE_CASES
    rows = {
        name: {
            "ERCOT": TOTALS[name],
            "ours": totals.of(case),
            "normal tail": totals.of(dataclasses.replace(case, normal_tail=True)),
            "storage x 4": totals.of(case, storage_headroom=4),
            "headroom unscaled": totals.at_share(case, 1),
        }
        for name, case in cases.items()
    }
    own = noise.SEED
    for noise.SEED in [1, 2, 3, 4, 5]:
        other = scratch / f"to 2025, seed {noise.SEED}"
        import_data([shared / "data" / "history", shared / "recent" / "history"], other, fill=True)
        totals = Totals(other)
        for name, case in cases.items():
            rows[name][f"seed {noise.SEED}"] = totals.of(case)
    noise.SEED = own
    show("Totals of the cases for 2027, in million MWh", pd.DataFrame(rows).T, 1)


def check_headroom(shared: Path, folder: Path) -> None:
    """Ours beside the capacity that ERCOT reported, less the upward reserves of its 2025 rules."""

    def readings(name: str) -> pd.DataFrame:
        file = shared / "recent" / "other" / f"january_2025_{name}.csv"
        return pd.read_csv(file, index_col=0, parse_dates=True).tz_localize(ZONE)

    ours = stored(folder, rules.HEADROOM, 2025, 2025)
    online = readings("hourly_panel")["rtolcap_mean"].dropna()
    offline = readings("interval_reserve")["rtoffcap_mw"].resample("h").mean()
    # No month of what ERCOT held is this early, so ours stand in. All are taken to be on line.
    posted = rules.quantities(2025, folder).query("service in ['reg_up','rrs','ecrs','non_spin']")
    cells = posted.groupby([pd.to_datetime(posted["from"]).dt.month, "hour_ending"])["value"].sum()
    reserves = cells.loc[list(zip(online.index.month, online.index.hour + 1, strict=True))]
    pairs = {
        "on line": (online - reserves.to_numpy(), ours.eval("online_headroom + storage_headroom")),
        "off line": (offline, ours["offline_headroom"]),
    }
    rows = {}
    for name, (real, made) in pairs.items():
        for who, mw in [("real", real), ("ours", made.loc[real.index])]:
            rows[name, who] = {"hours": len(mw), "mean": mw.mean(), "5th": mw.quantile(0.05)}
            rows[name, who]["r"] = mw.corr(real)
    show("Headroom in early 2025, in MW", pd.DataFrame(rows).T, 2)
    print(f"Reserves taken off: {reserves.mean():.0f} MW")


def draw(held: Held, folder: Path, out: Path) -> None:
    run = methodlang.run("ercot-2025", folder, services=list(TITLES))
    run["month"] = pd.to_datetime(run["from"]).dt.month
    ours = run.pivot_table("value", ["service", "month"], "hour_ending")
    plt.rcParams |= {"axes.spines.top": False, "axes.spines.right": False}
    shape, style = (len(TITLES), len(held.months)), {"figsize": (10, 7), "layout": "constrained"}
    figure, grid = plt.subplots(*shape, sharex=True, sharey="row", **style)
    for row, (service, title) in zip(grid, TITLES.items(), strict=True):
        for axes, month in zip(row, held.months, strict=True):
            axes.plot(held.mw.loc[service, month], "k", drawstyle="steps-mid", label="ERCOT held")
            label = "ercot-2025, on estimated and simulated inputs tuned on these months"
            axes.plot(ours.loc[service, month], "#d55e00", drawstyle="steps-mid", label=label)
            axes.set_xticks([1, 6, 12, 18, 24])
        row[0].set(ylabel=f"{title}, MW", ylim=(0, 1.1 * row[0].get_ylim()[1]))
    for axes, month in zip(grid[0], held.months, strict=True):
        axes.set_title(f"{pd.Timestamp(2025, month, 1):%B %Y}", fontsize=11)
    figure.supxlabel("Hour ending", fontsize=10)
    figure.legend(handles=grid[0, 0].lines, loc="outside upper center", ncols=2, frameon=False)
    figure.savefig(out, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder", type=Path, help="the public data")
    parser.add_argument("--chart", type=Path, help="where to draw ours against ERCOT's")
    parser.add_argument("--only", choices=["fit", "check"], help="run one of the two parts")
    args = parser.parse_args()
    warnings.simplefilter("ignore", methodlang.MethodlangWarning)
    pd.set_option("display.width", 200, "display.max_columns", None)
    shared = args.folder
    with tempfile.TemporaryDirectory() as scratch:
        to_2024, to_2025 = Path(scratch, "to 2024"), Path(scratch, "to 2025")
        sources = [shared / "data" / "history", shared / "recent" / "history"]
        import_data(sources[:1], to_2024, fill=True)
        import_data(sources, to_2025, fill=True)
        held = Held(shared / "recent" / "held-2025.csv", to_2024)
        if args.only != "check":
            fit_everything(shared, held, to_2025)
        if args.only != "fit":
            check_seeds(shared, Path(scratch))
            check_tables(to_2024)
            check_readings(shared, to_2025)
            check_leads(shared, to_2025)
            check_totals(shared, to_2025, Path(scratch))
            check_headroom(shared, to_2025)
        if args.chart:
            draw(held, to_2024, args.chart)


if __name__ == "__main__":
    main()
