"""The names that people's amendments and `--set` reach in the shipped methodologies.

The stored list has each as it was first released. It may be added to, and never shrunk.
"""

import json

import pytest

from methodlang.commands.options import Options
from tests.helpers import ROOT, grid, run

RELEASED = json.loads((ROOT / "tests" / "stored" / "released-names.json").read_text("utf-8"))


def names(methodology, state):
    """Each rule as an amendment addresses it, such as `step rrs.base`."""
    rules = methodology.rulebook(state).rules
    return {
        f"{address.key[0]} {address}"
        for address in rules
        if address.key[0] != "require" or address.key[1].isidentifier()
    }


@pytest.mark.parametrize("shipped", RELEASED)
def test_every_released_name_is_still_there(shipped):
    methodology = Options().load(shipped)
    always = RELEASED[shipped]["always"]
    assert set(always) - names(methodology, ()) == set()
    for event, changes in RELEASED[shipped]["upon"].items():
        released = {*always, *changes["adds"]} - set(changes["removes"])
        assert released - names(methodology, (event,)) == set(), event


def test_an_amendment_can_still_bring_the_night_of_2024_into_2023():
    text = """amendment "" amends "ercot-2023"
        service non_spin
          hours night = HE23..HE02
          night_percentile = 68th
          replace coverage = night_percentile in night, otherwise risk_percentile
          publish coverage
        end"""
    assert set(grid(run(text, services=("non_spin",)), "non_spin.coverage")[1]) == {68}
