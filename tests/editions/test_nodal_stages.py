"""Monthly revisions, operating days and awards in 2022 to 2025, on data small enough to follow."""

import numpy as np
import pytest

from methodlang import MethodlangError
from tests.helpers import cli, flat, grid, run, series

EDITIONS = [2022, 2023, 2024, 2025]


def fixed(edition, service, amount):
    """An edition in which one service's posted figure is fixed, so it needs no history."""
    base = f'amendment "" amends "{edition}"'
    step = f"replace step posted: start with {amount} MW in HE01..HE24"
    return f"{base} service {service} {step} end"


def revised(edition, cps1, service="reg_up"):
    """August's revision, which is made on 20 July."""
    data = series(f"{edition - 1}-07-01", f"{edition}-12-01", cps1=cps1)
    text = fixed(f"ercot-{edition}", service, 405)
    return grid(run(text, data, services=(service,), stage="monthly", month="8"), service).loc[8]


def july(edition, he01, he02, others, earlier=170):
    def score(time):
        this_month = np.select([time.hour == 0, time.hour == 1], [he01, he02], others)
        revision_day = f"{edition}-07-20"
        return np.select(
            [time >= revision_day, time >= f"{edition}-07-01"], [0, this_month], earlier
        )

    return score


@pytest.mark.parametrize("service", ["reg_up", "reg_down"])
@pytest.mark.parametrize("edition", EDITIONS)
def test_cps1_adds_ten_or_twenty_percent_in_the_poor_hours(edition, service):
    # 405 MW and 10% is 445.5, which rounds up.
    assert list(revised(edition, july(edition, 99.9, 100, 140), service)[:3]) == [486, 446, 405]


@pytest.mark.parametrize(
    ("he01", "he02", "earlier", "expected"),
    [
        (130, 150, 170, 405),  # the month's mean is exactly 140%
        (130, 149.9, 170, 446),
        (139.9, 170, 140, 405),  # the last 12 months' is
        (139.9, 170, 139.9, 446),
        (140, 170, 139.9, 405),  # the hour's is
    ],
)
def test_cps1_thresholds(he01, he02, earlier, expected):
    assert revised(2025, july(2025, he01, he02, 140, earlier))[1] == expected


def test_a_revision_does_not_move_the_services_that_use_the_posted_figure():
    text = (
        'amendment "" amends "ercot-2025" replace poor_control = yes replace control_margin = 50%'
    )
    posted, monthly = (run(text, stage=stage) for stage in ("posted", "monthly"))
    assert (grid(monthly, "reg_up") == np.floor(1.5 * grid(posted, "reg_up") + 0.5)).all(axis=None)
    assert grid(monthly, "non_spin").equals(grid(posted, "non_spin"))


def day(edition, service, amount, date, **columns):
    data = series(f"{date[:4]}-03-01", f"{date[:4]}-12-01", **columns)
    text = fixed(edition, service, amount)
    return run(text, data, services=(service,), stage="daily", day=date)


CALM = {"non_spin_request": 0, "high_variability": 1, "under_forecast_risk": 1, "short_capacity": 1}


@pytest.mark.parametrize("edition", EDITIONS)
def test_extra_non_spin_needs_all_three_conditions_and_stops_at_1000_mw(edition):
    result = day(
        f"ercot-{edition}",
        "non_spin",
        2000,
        f"{edition}-08-19",
        non_spin_request=lambda t: np.select([t.hour == 0, t.hour == 1], [999, 1001], 500),
        high_variability=lambda t: t.hour != 2,
        under_forecast_risk=lambda t: t.hour != 3,
        short_capacity=lambda t: t.hour != 4,
    )
    assert list(result.outputs["non_spin"].periods[0].values[:6]) == [
        2999,
        3000,
        2000,
        2000,
        2000,
        2500,
    ]


@pytest.mark.parametrize("service", ["reg_up", "reg_down", "rrs", "non_spin", "ecrs"])
def test_any_service_can_be_raised_for_a_day_but_not_lowered(service):
    text = (
        fixed("ercot-2025", service, 500) + " replace poor_control = no replace control_margin = 0%"
    )

    def hours(increase):
        data = series("2025-08-19", "2025-08-20", **CALM, **increase)
        result = run(
            text, data, services=(service,), stage="daily", day="2025-08-19", set=FIXED_RATIO
        )
        return list(result.outputs[service].periods[0].values[:2])

    assert hours({}) == [500, 500]
    assert hours({f"{service}_increase": lambda t: np.where(t.hour == 1, 75, np.nan)}) == [500, 575]
    with pytest.raises(MethodlangError, match="can only be raised"):
        hours({f"{service}_increase": -1})


FIXED_RATIO = ("rrs.low_inertia=300 GW*s",)


@pytest.mark.parametrize(
    ("date", "hours"),
    [
        ("2025-03-09", ["1,N", "2,N", "4,N"]),
        ("2025-11-02", ["1,N", "2,N", "2,Y", "3,N", "4,N"]),
    ],
)
def test_the_clock_change_days_have_their_real_hours(date, hours):
    arguments = ["--stage", "daily", "--day", date, "--service", "non_spin", "--format", "csv"]
    header, *rows = (
        line.split(",") for line in cli("run", "ercot-2025", *arguments).stdout.splitlines()
    )
    found = [f"{row[3]},{row[6]}" for row in rows if row[0] == "non_spin"]
    assert header[6] == "repeated_hour"
    assert found == [*hours, *(f"{hour},N" for hour in range(5, 25))]


def test_the_repeated_hour_takes_its_own_data():
    request = {"non_spin_request": lambda t: 100 * (t.tz_convert("UTC").hour % 10)}
    result = day("ercot-2025", "non_spin", 2000, "2025-11-02", **CALM | request)
    assert list(result.outputs["non_spin"].periods[0].values[:4]) == [2500, 2600, 2700, 2800]


def test_a_missing_hour_of_an_operating_day_stops_the_run():
    request = {"non_spin_request": lambda t: np.where((t.day == 19) & (t.hour == 5), np.nan, 0)}
    with pytest.raises(
        MethodlangError, match="non_spin_request: values are missing for 2025-08-19"
    ):
        day("ercot-2025", "non_spin", 2000, "2025-08-19", **CALM | request)


@pytest.mark.parametrize(("edition", "plain", "counted"), [(2024, 0, 30), (2025, 10, 40)])
def test_ace_accounting_takes_off_the_level_of_ace(edition, plain, counted):
    # ACE is steady, so its change would count for nothing.
    span = ("2022-01-01", "2025-01-01", "5min")
    zeros = dict.fromkeys(["wind", "solar", "reg_up_deployed"], 0)
    actual = series(*span, load=50_010, **zeros, ace=-30)
    issues = series(
        *span, load_intrahour_forecast=50_000, wind_intrahour_forecast=0, solar_intrahour_forecast=0
    )
    issues["issued"] = issues.time - np.timedelta64(5, "m")
    data = [actual, issues, series(*span[:2], "MS", wind_capacity=1, solar_capacity=1)]
    text = f'amendment "" amends "ercot-{edition}"'
    for events, expected in [((), plain), (("ace_accounting",), counted)]:
        result = run(text, data, services=("reg_up",), with_=events)
        assert set(grid(result, "reg_up").stack()) == {expected}


def test_a_month_past_the_target_year_repeats_it():
    def rows(month):
        result = cli("run", "ercot-2024", "--service", "rrs", "--month", month, "--format", "csv")
        return result.stdout, result.stderr

    (same, _), (later, said) = rows("2024-02"), rows("2025-02")
    assert later == same.replace("2024-02-01,2024-02-29", "2025-02-01,2025-02-28") != same
    assert "repeat those of 2024" in flat(said)
    assert cli("run", "ercot-2010", "--month", "2011-02").exit_code == 2


AT_THE_LIMITS = {
    "rrs_pfr_award": 1365,
    "rrs_ffr_award": 450,
    "rrs_relay_load_award": 930,  # with 450, 60% of 2,300
    "rrs_largest_pfr_award": 157,
    "non_spin_dispatchable_award": 1430,
}


def check_awards(days=("2025-11-02", "2025-11-03"), **changes):
    text = (
        fixed("ercot-awards", "rrs", 2300)
        + " service non_spin replace step posted: start with 2 GW in Jan..Dec end"
    )
    data = series(*days, **CALM, **AT_THE_LIMITS)
    for name, change in changes.items():
        data.loc[[2, 24], name] += change
    return run(
        text, data, services=("rrs", "non_spin"), stage="daily", day=days[0], set=FIXED_RATIO
    )


def test_awards_at_the_limits_pass():
    assert check_awards().outputs["rrs.load_limit"].mean() == pytest.approx(1380)


@pytest.mark.parametrize(
    ("changes", "rule", "figures"),
    [
        ({"rrs_pfr_award": -1}, "rrs.primary", "1,364 MW against 1,365 MW"),
        ({"rrs_ffr_award": 1, "rrs_relay_load_award": -1}, "rrs.fast", "451 MW against 450 MW"),
        ({"rrs_relay_load_award": 1}, "rrs.fast_and_loads", "1,381 MW against 1,380 MW"),
        ({"rrs_largest_pfr_award": 1}, "rrs.one_resource", "158 MW against 157 MW"),
        ({"non_spin_dispatchable_award": -1}, "non_spin.dispatchable", "1,429 MW against 1,430 MW"),
    ],
)
def test_each_hour_that_breaks_a_limit_is_listed(changes, rule, figures):
    with pytest.raises(MethodlangError) as caught:
        check_awards(**changes)
    (breach,) = caught.value.diagnostics
    assert breach.rule == rule
    assert breach.details == (
        f"2025-11-02 HE02 (repeated): {figures}",
        f"2025-11-02 HE24: {figures}",
    )


def test_the_limit_per_resource_is_not_checked_before_march():
    assert "rrs" in check_awards(("2025-02-28", "2025-03-02"), rrs_largest_pfr_award=1).outputs
    with pytest.raises(MethodlangError, match="One resource"):
        check_awards(("2025-03-01", "2025-03-03"), rrs_largest_pfr_award=1)


def test_awards_are_not_passed_over_in_silence_at_an_earlier_stage():
    assert "Add --stage daily" in flat(cli("run", "ercot-awards", "--service", "rrs").stderr)


@pytest.mark.parametrize("stage", ["posted", "monthly", "daily"])
@pytest.mark.parametrize("edition", [2009, 2010, *EDITIONS])
def test_every_edition_runs_at_every_stage(edition, stage):
    result = run(f'amendment "" amends "ercot-{edition}"', stage=stage)
    assert {"reg_up", "reg_down", "rrs", "non_spin"} < set(result.outputs)
    # The simulated history has no record of the Regulation bought, either way.
    zonal = edition <= 2010
    assert sum("_bought" in warning.message for warning in result.warnings) == 2 * zonal
    assert len(result.warnings) == zonal * (2 + (stage == "monthly"))
    assert all(np.isfinite(p.values).all() for o in result.outputs.values() for p in o.periods)
    hours = sum(len(period.values) for period in result.outputs["rrs"].periods)
    assert hours == (288 if stage != "daily" else 8784 if edition == 2024 else 8760)
