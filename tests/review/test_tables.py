"""Changes of printed figures are told from changes of rule, and totalled apart."""

import json
import re

import pytest

from methodlang import shipped
from methodlang.report import diff
from methodlang.report import diff_records as records
from methodlang.report.document import Table
from methodlang.review.diff import redline
from tests.helpers import cli, load
from tests.report.support import view_of

FORMULA = "75th percentile of forced_outages over past"
SHARED = """
input forced_outages: MW every hour
window past = same month of previous year
base = 100 MW
service s
  step a: start with base
  step b: add margin
end
"""


def table(value=7, source="printed from rule", formula=FORMULA):
    rows = f"HE01..HE24\n Jan..Dec {value}"
    return f"{SHARED}rule = {formula}\ntable margin: MW {source}\n {rows}\nend\n"


WORDS, OTHER_WORDS = 'printed from "a study"', 'printed from "a vote"'


@pytest.mark.parametrize(
    ("before", "after", "of_table"),
    [
        (table(), table(8), True),
        (table(source=WORDS), table(8, WORDS), True),
        (table(), table(8, ""), False),
        (table(), f"{SHARED}margin = {FORMULA}", True),
        (f"{SHARED}margin = {FORMULA}", table(), True),
        (table(), f"{SHARED}rule = {FORMULA}\nmargin = rule", True),
        (table(source=""), table(8, ""), False),
        (table(source=""), table(8), False),
        (table(source=WORDS), table(8, OTHER_WORDS), False),
        (table(), table(8, formula=FORMULA.replace("75", "90")), False),
        (table(), table(8).replace("previous year", "previous 2 years"), False),
        (table(), f"{SHARED}margin = {FORMULA.replace('75', '90')}", False),
        (
            table(),
            f"{SHARED}margin = {FORMULA}".replace("previous year", "previous 2 years"),
            False,
        ),
        (table(), f"{SHARED}margin = 0 MW", False),
        (table(source=WORDS), f"{SHARED}margin = {FORMULA}", False),
    ],
)
def test_what_is_no_change_of_rule(before, after, of_table):
    changes = redline.compare(load(before), load(after), 2024).changes
    assert [change.of_table for change in changes if change.name == "margin"] == [of_table]


def totals(view):
    """The first table of the report, as it is shown."""
    found = next(b for b in diff.document(view).blocks("text") if isinstance(b, Table))
    return [list(map(str, row)) for row in (found.headings, *found.rows)]


def test_the_two_totals():
    view = view_of(table(), table(27).replace("100 MW", "105 MW"), data=True)
    assert view.headline() == [
        "1 change to the rules, moving the mean of s by +5.0 MW.",
        "Apart from the rules, 1 change to printed tables, moving the mean of s by +20.0 MW.",
    ]
    assert [row[3:6] for row in totals(view)] == [
        ["Rules", "Tables", "Change"],
        ["+5.0", "+20.0", "+25.0"],
    ]
    impact = records.content(view)["impact"]
    assert [(p["kind"], p["effect"]) for p in impact["parts"]] == [
        ("rule", {"s": 5}),
        ("table", {"s": 20}),
    ]
    assert {kind: each["effect"]["s"] for kind, each in impact["by_kind"].items()} == {
        "rule": 5,
        "table": 20,
    }


def test_rules_are_weighed_with_the_old_table_held():
    # Doubling adds the old table's 7 MW. The new table then adds 2 * 20 MW.
    view = view_of(table(), table(27).replace("add margin", "add 2 * margin"), data=True)
    assert totals(view)[1][3:6] == ["+7.0", "+40.0", "+47.0"]


def test_only_the_change_that_simulated_data_can_move_is_marked():
    view = view_of(table(), f"{SHARED}margin = {FORMULA}".replace("100 MW", "105 MW"), data=True)
    rules, tables = view.headline()
    assert rules.endswith("+5.0 MW.") and tables.endswith(" MW†.")
    assert [part["origins"] for part in records.content(view)["impact"]["parts"]] == [
        [],
        ["simulated"],
    ]


def test_on_the_public_history_the_headline_is_about_rules(real, tmp_path):
    def impact(*more):
        result = cli("diff", "ercot-2024", "ercot-2025", "--data", real, "--format", "json", *more)
        return json.loads(result.stdout)["impact"]

    found = impact()
    tables = {part["changes"][0] for part in found["parts"] if part["kind"] == "table"}
    assert tables == {
        *("non_spin.wind_rate", "non_spin.solar_rate", "non_spin.outage_margin"),
        "ecrs.solar_rate",
    }
    [minimum] = [part for part in found["parts"] if part["changes"] == ["rrs.pfr_minimum"]]
    assert minimum["origins"] == ["estimated"]

    # With 2024's tables on both sides, the whole difference is that of the rules.
    text = shipped.methodologies()["ercot-2024"].read_text("utf-8")
    own = text[text.index("service non_spin") : text.index("service ecrs")]
    tables = re.findall(r"(?s)(table \w+: [^\n]*?) printed from \w+(.*?\n  end)", own)
    swaps = "".join(f"replace {heading}{rows}\n" for heading, rows in tables)
    same = tmp_path / "same.asm"
    same.write_text(f'amendment "Old tables"\nservice non_spin\n{swaps}end\n', "utf-8")
    total = impact("--with", same)["total"]["non_spin"]
    assert found["by_kind"]["rule"]["effect"]["non_spin"] == pytest.approx(total)
