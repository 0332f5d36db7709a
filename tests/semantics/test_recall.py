"""A rule that is recalled from an earlier check must leave just what checking it would."""

import attrs
from hypothesis import given
from hypothesis import strategies as st

from methodlang.commands.options import Options
from methodlang.diagnostics import Source
from methodlang.semantics.checker import Checker
from methodlang.semantics.loader import Document
from methodlang.syntax.nodes import Stage

BASE = Options().load("ercot-2025")
EDITS = [
    "replace regulation_lead = 10 minutes",
    "replace regulation_lead = 10 MW",
    "replace rounding = 10 MW",
    "replace study on Nov 1 of previous year",
    "percentile method exclusive",
    "leave out 2023-02-01",
    "replace net_load = net_load",
    "service non_spin replace lead = 3 hours end",
    "service non_spin replace hours night = HE01..HE04 end",
    "service non_spin replace window history = same month of previous 4 years end",
    "service non_spin remove step outages end",
    "service non_spin replace step regulation after new_wind: subtract 1 MW end",
    "service reg_up replace monthly step posted: round to 5 MW end",
    "service reg_up step more before posted: add 5 MW end",
    "service rrs replace publish pfr_minimum = 1 GW end",
    "service ecrs remove lead end lead = 15 minutes",
]


class Afresh(Checker):
    recalls = False


def left_by(checker):
    programs = [checker.program(stage) for stage in Stage]
    last, names = programs[-1], checker.names
    tables = (last.values, last.expressions, last.places)
    services = [program.services for program in programs]
    return (
        services,
        [list(each.items()) for each in tables],
        last.uses,
        names.reached,
        names.problems,
    )


@given(st.lists(st.sampled_from(EDITS), max_size=3, unique=True))
def test_recalling_changes_nothing(edits):
    amendment = Document.of(Source("a.asm", f'amendment "A" {" ".join(edits)}'))
    book = attrs.evolve(BASE, documents=(*BASE.documents, amendment)).rulebook()
    assert left_by(Checker(book)) == left_by(Afresh(book))


def test_only_what_rests_on_a_change_is_checked_again():
    before = Checker(BASE.rulebook()).program(Stage.POSTED).services
    after = BASE.with_values(["non_spin.lead=2 hours"]).program(()).services
    assert after["rrs"].value is before["rrs"].value
    assert after["non_spin"].value != before["non_spin"].value
