import datetime as dt
import itertools
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from methodlang.data.dataset import Origin, Request
from methodlang.data.store import write
from methodlang.diagnostics import MethodlangError, UsageError
from methodlang.ercot.datasets import open_dataset
from methodlang.ercot.importer import import_data
from methodlang.ercot.simulation.catalog import FILLED, FORECASTS, STEPS, UNITS, ZONAL
from methodlang.ercot.simulation.history import write_history
from methodlang.periods import HOUR, MONTH, Ahead, Dates, Step, whole_month, whole_year
from methodlang.timeline import Grid
from methodlang.units import YES_NO, parse_unit

ZONE = "America/Chicago"
QUARTER = Step(900)
DAYS = Dates(dt.date(2023, 7, 1), dt.date(2023, 7, 4))
FUELS = ["coal", "gas", "gas_cc", "nuclear", "biomass", "hydro", "other"]


def read(folder, name, dates=DAYS, step=None):
    grid, lead = Grid(step or STEPS[name], ZONE), Ahead(300) if name in FORECASTS else None
    request = Request(name, parse_unit(UNITS.get(name, "MW")), grid, grid.within(dates), lead)
    times = pd.to_datetime(grid.starts(request.indexes), unit="s", utc=True).tz_convert(ZONE)
    return pd.Series(open_dataset(folder).read([request])[0].values, times)


def origins(summary):
    return {stretch.name: stretch.origin for stretch in summary.stretches}


def told(summary):
    return " ".join(warning.message for warning in summary.warnings)


@pytest.fixture
def inputs(tmp_path):
    """Three days: load of 40,000 MW + 100 MW an hour, and each fuel at 4,000 MW."""
    folder = tmp_path / "in"
    folder.mkdir()
    hours = [f"2023-07-0{1 + i // 24} {1 + i % 24:02}:00,{40_000 + 100 * i}" for i in range(72)]
    (folder / "load.csv").write_text("\n".join(["Hour Ending,ERCOT", *hours]))
    ends = ",".join(f"{m // 60 % 24}:{m % 60:02}" for m in range(15, 1441, 15))
    rows = [
        f"2023-07-0{day},{fuel},FINAL" + ",1000" * 96
        for day in (1, 2, 3)
        for fuel in ("Coal", "Gas", "Gas-CC", "Nuclear", "Wind", "Solar")
    ]
    (folder / "fuels.csv").write_text("\n".join([f"Date,Fuel,Settlement Type,{ends}", *rows]))
    return folder


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_without_fill_only_what_was_read_is_stored(inputs, out):
    for name in ("notes.md", "other.csv", "~$load.xlsx"):
        (inputs / name).write_text("a,b\n1,2\n")
    calls = []
    summary = import_data(
        [inputs, inputs / "load.csv"], out, fill=False, progress=lambda *call: calls.append(call)
    )
    assert {(s.origin, s.dates) for s in summary.stretches} == {(Origin.SUPPLIED, DAYS)}
    steps = {s.name: s.step for s in summary.stretches}
    assert (len(steps), steps["load"], steps["wind"]) == (7, HOUR, QUARTER)
    assert {file.path.name for file in summary.skipped} == {"notes.md", "other.csv"}
    assert read(out, "load", step=HOUR).tolist() == list(range(40_000, 47_200, 100))
    assert ("Reading", 4, 4) in calls and calls[-1] == ("Writing", 2, 2)


def test_fill_gives_every_input(inputs, out):
    summary = import_data([inputs], out, fill=True)
    assert "only enough to fill 3 days" in told(summary)
    estimated = {"load", "wind", "solar", "inertia", "wind_capacity", "solar_capacity"}
    assert (
        origins(summary).keys() & STEPS.keys()
        == set(FILLED)
        > {"non_spin_request", "short_capacity"}
    )
    assert not [name for name in FILLED if name.endswith(("_increase", "_award")) or name in ZONAL]
    for name in FILLED:
        origin = Origin.ESTIMATED if name in estimated else Origin.SIMULATED
        assert origins(summary)[name] == origin
        assert open_dataset(out).origins(name, [DAYS], ZONE) == {origin}
        assert read(out, name).notna().all()
    assert origins(summary)["load_supplied"] == Origin.SUPPLIED
    for name in ("load", "load_supplied"):
        assert read(out, name, step=HOUR).tolist() == pytest.approx(range(40_000, 47_200, 100))
    # 53.11 + (3.87 + 1.48) x 16 GW, and 4,000 MW at 80% of capacity.
    assert set(read(out, "inertia")) == {138_700}
    assert read(out, "solar_capacity", whole_month(2024, 12)).item() == pytest.approx(
        5000, rel=0.01
    )


def test_a_gap_stays_a_gap(inputs, out):
    lines = (inputs / "load.csv").read_text().splitlines()
    (inputs / "load.csv").write_text("\n".join(lines[:31] + lines[33:]))
    assert "`load` lacks 2 values" in told(import_data([inputs], out, fill=True))
    for name in set(FILLED) - {"wind_capacity", "solar_capacity"}:
        gap = [] if name.startswith(("wind", "solar", "inertia")) else [30, 31]
        assert (
            np.flatnonzero(read(out, name, step=STEPS[name]).resample("h").mean().isna()).tolist()
            == gap
        )


def test_fill_with_load_alone(inputs, out):
    summary = import_data([inputs / "load.csv"], out, fill=True)
    assert origins(summary).keys() == {
        *("load", "load_supplied", "load_forecast", "load_intrahour_forecast"),
        *("temperature", "forced_outages", "forced_trips"),
    }
    assert "Could not fill wind, solar," in told(summary) and "inertia" in told(summary)


def test_fill_with_the_fuel_mix_alone(inputs, out):
    summary = import_data([inputs / "fuels.csv"], out, fill=True)
    assert origins(summary)["load"] == Origin.ESTIMATED
    assert read(out, "load", step=HOUR).tolist() == pytest.approx([24_000] * 72, rel=0.002)


def test_fill_leaves_supplied_series_alone(inputs, out):
    (inputs / "own.csv").write_text(
        "time,inertia,ace\n2023-07-01 01:00,200,5\n2023-07-01 02:00,210,6\n"
    )
    (inputs / "fleet.csv").write_text("time,wind_capacity (GW)\n2023-08-01,9\n")
    summary = import_data([inputs], out, fill=True)
    assert read(out, "inertia").tolist() == [138_700, 200_000, 210_000, *[138_700] * 69]
    assert read(out, "ace", step=HOUR).iloc[1:3].tolist() == [5, 6]
    assert "`ace` is supplied every hour" in told(summary)
    assert set(read(out, "wind_capacity", whole_year(2024))) == {9000}
    found = [
        open_dataset(out).origins("wind_capacity", [whole_month(2023, m)], ZONE) for m in (7, 8, 9)
    ]
    assert found == [{Origin.ESTIMATED}, {Origin.SUPPLIED}, {Origin.ESTIMATED}]


def test_native_load_outranks_the_wind_report(inputs, out):
    (inputs / "wind.csv").write_text(
        'Time (Hour-Ending),ERCOT.LOAD,ERCOT.WIND.GEN,"Total Wind Installed, MW"\n'
        "2023-07-01 01:00,1,2,3\n2023-07-20 01:00,1,2,3\n"
    )
    summary = import_data([inputs / "load.csv", inputs / "wind.csv"], out, fill=False)
    assert [read(out, name, step=HOUR).iloc[0] for name in ("load", "wind")] == [40_000, 2]
    assert read(out, "load", whole_month(2023, 7), HOUR)["2023-07-20 00:00"] == 1
    assert list(map(str, summary.choices)) == [
        "`load` comes from ERCOT Native Load rather than ERCOT Hourly Wind Output, for 1 interval "
        f"in {Dates(DAYS.start, dt.date(2023, 7, 2))}."
    ]


def test_a_dataset_passes_through_with_its_origins(tmp_path, out):
    write_history(tmp_path / "made", DAYS)
    summary = import_data([tmp_path / "made"], out, fill=True)
    assert origins(summary) == dict.fromkeys(STEPS.keys() - ZONAL, Origin.SIMULATED)
    for name in origins(summary):
        assert read(out, name).tolist() == pytest.approx(read(tmp_path / "made", name).tolist())


@pytest.mark.parametrize("place", [".", "new", ".."])
def test_the_output_is_kept_apart_from_the_inputs(inputs, place):
    with pytest.raises(UsageError, match="apart"):
        import_data([inputs], inputs / place, fill=False)
    assert len(list(inputs.iterdir())) == 2


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("a,b\n1,2\n", "no data here"),
        ("time,cps1\n2023-07-01 01:00,170\n", "nothing to fill around"),
        ("time,load\n2023-07-01 01:00,1\n2023-07-01 02:00,1\n", "under a day"),
        ("Hour Ending,ERCOT\n07/21/2024 01:00,1\n07/21/2204 02:00,1\n", "1980 to 2100"),
        ("time,load\n2023-07-01 01:00,1\n2093-07-01 01:00,1\n", "mistyped year"),
    ],
)
def test_a_refusal_writes_nothing(tmp_path, out, content, words):
    (tmp_path / "a.csv").write_text(content)
    with pytest.raises(MethodlangError, match=words):
        import_data([tmp_path / "a.csv"], out, fill=True)
    assert not out.exists()


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def later(tmp_path):
    """Five-minute load of 50,000 MW from 00:30 on the second day, and a day of CPS1."""
    folder = tmp_path / "later"
    folder.mkdir()
    times = pd.date_range("2023-07-02 00:30", "2023-07-02 23:55", freq="5min")
    pd.DataFrame({"time": times, "load": 50_000}).to_csv(folder / "a.csv", index=False)
    hours = pd.date_range("2023-07-02", periods=24, freq="h")
    pd.DataFrame({"time": hours, "cps1": 99}).to_csv(folder / "b.csv", index=False)
    return folder


@pytest.mark.parametrize("fills", [(False, False), (True, False), (True, True)])
def test_the_same_files_again_change_nothing(inputs, later, out, fills):
    import_data([inputs, later], out, fill=fills[0])
    before = files(out)
    for again in (inputs, later):
        assert not import_data([again], out, fill=fills[1]).changed
        assert files(out) == before


@pytest.mark.parametrize("fill", [False, True])
def test_supplied_data_replaces_what_was_made(inputs, later, out, fill):
    import_data([inputs], out, fill=True)
    wind, cps1 = read(out, "wind"), read(out, "cps1")
    summary = import_data([later], out, fill=fill)
    assert ("Run this again with --fill" in str(list(map(str, summary.warnings)))) != fill
    load = read(out, "load")
    assert load.notna().all() and set(load["2023-07-02 00:30":"2023-07-02 23:55"]) == {50_000}
    assert load["2023-07-03"].resample("h").mean().iloc[0] == pytest.approx(44_800)
    # What is made afresh around the new load differs a little, and most where that load ends.
    expected = pytest.approx([*cps1[:24], *[0.99] * 24, *cps1[48:]], rel=0.25 if fill else 1e-12)
    assert read(out, "cps1").tolist() == expected
    assert read(out, "wind").equals(wind)
    days = [Dates(dt.date(2023, 7, day), dt.date(2023, 7, day + 1)) for day in (1, 2, 3)]
    assert [open_dataset(out).origins("cps1", [day], ZONE) for day in days] == [
        *({Origin.SIMULATED}, {Origin.SUPPLIED}, {Origin.SIMULATED})
    ]


def test_made_data_never_replaces_supplied(later, tmp_path, out):
    write_history(tmp_path / "made", DAYS)
    import_data([later], out, fill=False)
    import_data([tmp_path / "made"], out, fill=False)
    assert set(read(out, "cps1")["2023-07-02"]) == {0.99} and read(out, "cps1").notna().all()
    with pytest.raises(UsageError, match="may not replace"):
        write_history(out, DAYS)


def test_a_later_fill_uses_all_that_was_supplied(inputs, later, tmp_path, out):
    import_data([later, inputs], tmp_path / "once", fill=True)
    import_data([inputs / "fuels.csv"], out, fill=True)
    import_data([later], out, fill=False)
    import_data([inputs / "load.csv"], out, fill=True)
    assert files(out) == files(tmp_path / "once")


def test_a_sparse_span_says_so(inputs, out):
    (inputs / "far.csv").write_text("Hour Ending,ERCOT\n07/21/2024 01:00,50000")
    assert "Only 3 of the 386 days spanned" in told(import_data([inputs], out, fill=True))


def test_a_clash_with_the_dataset_names_both_and_changes_nothing(inputs, out):
    import_data([inputs], out, fill=False)
    before = files(out)
    (inputs / "load.csv").write_text("Hour Ending,ERCOT\n2023-07-01 02:00,7")
    with pytest.raises(MethodlangError, match=r"(?s)load.csv, row 2.*parquet,\s+row\s+2"):
        import_data([inputs / "load.csv"], out, fill=False)
    assert files(out) == before


def test_a_nested_dataset_is_not_read(inputs, out):
    write_history(inputs / "old", DAYS)
    summary = import_data([inputs], out, fill=False)
    assert set(origins(summary).values()) == {Origin.SUPPLIED}
    assert [file.path.name for file in summary.skipped] == ["old"]


def test_a_wild_value_in_a_report_is_kept_with_a_warning(inputs, out):
    text = (inputs / "load.csv").read_text()
    (inputs / "load.csv").write_text(text.replace(",43000", ",430000"))
    summary = import_data([inputs / "load.csv"], out, fill=False)
    assert "430,000 MW at 2023-07-02 06:00" in told(summary)
    assert read(out, "load", step=HOUR).max() == 430_000


def test_an_interrupted_import_leaves_the_old_or_the_new(inputs, later, tmp_path):
    def state(folder):
        return [
            read(folder, name, step=HOUR).fillna(0).tolist() for name in ("load", "cps1", "wind")
        ]

    first, whole = tmp_path / "first", tmp_path / "whole"
    import_data([inputs], first, fill=False)
    import_data([later], shutil.copytree(first, whole), fill=False)
    old, new, seen = state(first), state(whole), []
    steps = [(Path, name) for name in ("mkdir", "write_text", "rename", "replace", "unlink")]
    steps += [(write, "_write"), (shutil, "rmtree")]
    for turn in itertools.count():
        out, calls = shutil.copytree(first, tmp_path / str(turn)), itertools.count()

        def failing(step, turn=turn, calls=calls):
            def call(*arguments, **named):
                # Nothing is written after the failure, as if the power were cut.
                if next(calls) < turn:
                    return step(*arguments, **named)
                if not named.get("ignore_errors"):
                    raise (KeyboardInterrupt, OSError)[turn % 2]
                return None

            return call

        with pytest.MonkeyPatch.context() as patch:
            for owner, name in steps:
                patch.setattr(owner, name, failing(getattr(owner, name)))
            try:
                import_data([later], out, fill=False)
                break
            except (KeyboardInterrupt, MethodlangError):
                pass
        seen.append([old, new].index(state(out)))
        import_data([later], out, fill=False)
        assert files(out) == files(whole)
    assert seen == sorted(seen) and set(seen) == {0, 1}


def test_facts_of_the_real_history(shared, out):
    summary = import_data([shared / "data" / "history"], out, fill=True)
    assert not summary.warnings and not summary.skipped
    span = Dates(dt.date(2017, 1, 1), dt.date(2025, 1, 1))
    load, wind = read(out, "load", span, HOUR), read(out, "wind", span, QUARTER)
    assert load.notna().all() and wind.notna().all()
    assert (round(load.max()), str(load.idxmax())) == (85_464, "2023-08-10 17:00:00-05:00")
    assert [round(wind[year].sum() / 4e6, 1) for year in ("2023", "2024")] == [108.0, 111.7]
    assert wind["2023"].count() == 35_040

    storm = whole_month(2021, 2)
    names = ["wind", "solar", *(f"{fuel}_output" for fuel in FUELS)]
    total = sum(read(out, name, storm, QUARTER) for name in names)
    fall = total.diff().argmin()
    assert total.iloc[fall - 1 : fall + 1].round().tolist() == [61_095, 54_637]
    assert abs(total.index[fall] - pd.Timestamp("2021-02-15 02:00", tz=ZONE)) <= pd.Timedelta(
        "15min"
    )

    capacity = read(out, "wind_capacity", Dates(span.start, dt.date(2026, 1, 1)), MONTH)
    assert capacity["2024-12"].item() == 39_357 and capacity.notna().all()
    assert capacity.diff().abs().max() < 2000


def test_yes_and_no_need_no_unit(tmp_path, out):
    (tmp_path / "a.csv").write_text(
        "time,storm,alert,watch (yes/no),trips,remark\n"
        "2023-07-01 00:00,Yes,FALSE,0,0,no\n"
        "2023-07-01 01:00,no,TRUE,1,1,not known\n"
        "2023-07-01 02:00,,TRUE,1,1,no\n"
    )
    hours = pd.date_range("2023-07-01", periods=2, freq="h")
    pd.DataFrame({"time": hours, "icing": [True, False]}).to_parquet(tmp_path / "b.parquet")
    summary = import_data([tmp_path / "a.csv", tmp_path / "b.parquet"], out, fill=False)
    assert origins(summary).keys() == {"storm", "alert", "watch", "icing"}
    grid = Grid(HOUR, ZONE)
    asked = [Request(n, YES_NO, grid, grid.within(DAYS)[:3]) for n in sorted(origins(summary))]
    np.testing.assert_equal(
        [reading.values for reading in open_dataset(out).read(asked)],
        [[0, 1, 1], [1, 0, np.nan], [1, 0, np.nan], [0, 1, 1]],
    )
