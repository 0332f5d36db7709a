"""The redline from 2022 to 2023, against the list of changes in the Board memo of December 2022."""

import json

from tests.helpers import cli

# Each item of the memo, with the rules that carry it out.
MEMO = {
    "Regulation's tables are updated": [
        f"{service}.{source}_rate"
        for service in ("reg_up", "reg_down")
        for source in ("wind", "solar")
    ],
    "The RRS study is updated": ["rrs.pfr_study"],
    "The PFR minimum becomes 1,390 MW": ["rrs.pfr_minimum"],
    "Until ECRS, Non-Spin looks ten hours ahead": ["non_spin.lead"],
    "With ECRS, it is back to six hours, on the hour's mean": ["non_spin.actual"],
    "With ECRS, off-peak hours get the 75th percentile": [
        "non_spin.lowest_percentile",
        "non_spin.coverage",
        "non_spin.off_peak_blocks",
        "non_spin.risk_percentile",
        "non_spin.remaining_hours",
    ],
    "Non-Spin's tables are updated": [
        "non_spin.wind_rate",
        "non_spin.solar_rate",
        "non_spin.outage_margin",
    ],
    "ECRS begins": [
        "ecrs",
        "ecrs_increase",
        "intrahour_forecast",
        *(f"{source}_intrahour_forecast" for source in ("load", "wind", "solar")),
    ],
}


def test_the_redline_has_the_changes_of_the_memo_and_no_others():
    found = json.loads(cli("diff", "ercot-2022", "ercot-2023", "--format", "json").stdout)
    changes = {change["name"]: change for change in found["changes"]}
    assert set(changes) == {name for names in MEMO.values() for name in names}
    for name, before, after, days in [
        ("lead", "6 hours", "10 hours", ("2023-01-01", "2023-06-09")),
        ("lowest_percentile", "85th", "75th", ("2023-06-10", "2023-12-31")),
    ]:
        change = changes[f"non_spin.{name}"]
        assert (change["before"], change["after"]) == (f"{name} = {before}", f"{name} = {after}")
        assert [(each["from"], each["to"]) for each in change["dates"]] == [days]
