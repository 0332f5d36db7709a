"""`diff --own-years`, against hand calculations and plain runs."""

import csv
import io

import numpy as np
import pandas as pd
import pytest

import methodlang
from tests.helpers import HEADER, ZONE, cli, flat, series

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

RULES = """
input x: MW every hour
input plant: MW every month "Plant installed, as projected"
growth = latest of plant over target month - latest of plant over same month of previous year
service s
  step base: start with mean of x over same month of previous year
  step more: add {share} * growth
end
"""


def frames():
    """x is 100 in 2021, 200 in 2022 and so on. The plant grows by 100, 300, 50 and 50."""
    plant = {2021: 1000, 2022: 1100, 2023: 1400, 2024: 1450, 2025: 1500}
    return [
        series("2021-01-01", "2025-01-01", x=lambda t: 100 * (t.year - 2020)),
        series("2021-01-01", "2026-01-01", "MS", plant=lambda t: t.year.map(plant)),
    ]


@pytest.fixture
def edition(tmp_path):
    def write(year, rules):
        path = tmp_path / f"e{year}.asm"
        path.write_text(HEADER.replace("2024", str(year)) + rules)
        return path

    return write


def parts(found, service="s"):
    return {
        (part["kind"], part["changes"][0]): pytest.approx(part["effect"][service], abs=1e-6)
        for part in found.attrs["impact"]["parts"]
    }


def mean_of_run(name, data):
    """Each posted figure is weighted by the real hours that it stands for."""
    rows = methodlang.run(name, data)
    year = rows["from"].dt.year.iloc[0]
    hours = pd.date_range(f"{year}", f"{year + 1}", freq="h", tz=ZONE, inclusive="left")
    days, ending = hours.tz_localize(None).normalize().to_numpy(), hours.hour.to_numpy() + 1
    totals = {}
    for service, first, last, hour, value in rows.iloc[:, :5].itertuples(index=False):
        count = ((days >= first) & (days <= last) & (ending == hour)).sum()
        totals[service] = totals.get(service, 0) + value * count / len(hours)
    return totals


def test_history_growth_and_rules_each_have_a_part(edition):
    # 2022: 100 + 10% of 100. 2023: 200 + 20% of 300.
    old, new = edition(2022, RULES.format(share="10%")), edition(2023, RULES.format(share="20%"))
    found = methodlang.diff(old, new, frames(), own_years=True)
    assert parts(found) == {
        ("rule", "s.more"): 30,
        ("data", "newer history"): 100,
        ("data", "plant"): 20,
    }
    assert found.attrs["impact"]["total"]["s"] == pytest.approx(150)
    assert found.attrs["impact"]["parts"][-1]["title"] == "Plant installed"
    assert found["effect.s"].sum() == pytest.approx(150)


def test_slower_growth_lowers_its_part_though_the_plant_grows(edition):
    rules = RULES.format(share="10%")
    found = methodlang.diff(edition(2023, rules), edition(2024, rules), frames(), own_years=True)
    assert parts(found) == {("data", "newer history"): 100, ("data", "plant"): -25}


def test_an_earlier_second_year_has_older_history(edition):
    rules = RULES.format(share="10%")
    found = methodlang.diff(edition(2023, rules), edition(2022, rules), frames(), own_years=True)
    assert parts(found) == {("data", "older history"): -100, ("data", "plant"): -20}


def test_a_rate_that_reads_history_too_stays_in_the_history(edition):
    rules = RULES.replace("x over", "x * 1 GW / plant over").format(share="0%")
    found = methodlang.diff(edition(2022, rules), edition(2023, rules), frames(), own_years=True)
    assert parts(found) == {("data", "newer history"): 200 / 1.1 - 100, ("data", "plant"): 0}


@pytest.mark.parametrize(("first", "sign"), [(2023, 1), (2024, -1)])
def test_a_leap_day_has_a_part_and_moves_no_cell(edition, first, sign):
    rules = "service s step a: start with (1,000 MW in Feb, otherwise 0 MW) end"
    old, new = edition(first, rules), edition(first + 1, rules)
    found = methodlang.diff(old, new, frames(), own_years=True)
    assert parts(found) == {("data", "leap day"): sign * 1000 * (29 / 366 - 28 / 365)}
    assert max(abs(cell["change"]) for cell in found.attrs["impact"]["cells"]) < 1e-9


def test_the_first_sides_events_are_rules_and_a_service_can_end(edition):
    rules = """
        service s step a: start with 0 MW end
        service gone step a: start with 365 MW end
        event e on 2022-02-01
        upon e
          service s step b: add 365 MW end
          remove service gone
        end"""
    found = methodlang.diff(edition(2022, rules), edition(2023, rules), frames(), own_years=True)
    assert parts(found) == {("rule", "dated rules"): 31}
    assert parts(found, "gone") == {("rule", "dated rules"): -31}


@pytest.mark.parametrize("year", [2023, 2024])
def test_the_editions_add_up_to_two_plain_runs(year, real, shared):
    old, new = f"ercot-{year}", f"ercot-{year + 1}"
    prices = shared / "data" / "prices"
    found = methodlang.diff(old, new, real, own_years=True, prices=prices)
    impact, before, after = found.attrs["impact"], mean_of_run(old, real), mean_of_run(new, real)
    for name, total in impact["total"].items():
        assert total == pytest.approx(after[name] - before[name], abs=1e-6)
        assert found[f"effect.{name}"].sum() == pytest.approx(total, abs=1e-6)
        assert sum(k["effect"][name] for k in impact["by_kind"].values()) == pytest.approx(total)
    assert found["dollars"].sum() == pytest.approx(sum(impact["dollars"].values()), abs=1)
    named = {part["changes"][0] for part in impact["parts"] if part["kind"] == "data"}
    assert named == {"newer history", "wind_capacity", "solar_capacity", "leap day"}
    plain = methodlang.diff(old, new, real)
    assert np.allclose(plain["effect.ecrs"], found["effect.ecrs"][: len(plain)], equal_nan=True)


def test_the_parts_are_in_text_and_csv():
    call = ["diff", "ercot-2025", "ercot-2026", "--simulated", "--own-years", "--service", "reg_up"]
    text = flat(cli(*call).stdout)
    assert "From the first in 2025 to the second in 2026" in text
    assert "Solar installed at the month's end. This holds only" in text
    rows = list(csv.DictReader(io.StringIO(cli(*call, "--format", "csv").stdout)))
    names = [row["name"] for row in rows if row["part_kind"] == "data"]
    assert names == ["newer history", "wind_capacity", "solar_capacity"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("", "--own-years needs data"),
        ("--simulated --year 2025", "not --year"),
        ("--simulated --study 2024-12-01", "not --study"),
        ("--simulated --stage daily", "operating days of two years"),
    ],
)
def test_what_is_refused(options, words):
    result = cli("diff", "ercot-2024", "ercot-2025", "--own-years", *options.split())
    assert result.exit_code == 2 and words in flat(result.output)
