import pytest

from methodlang import MethodlangError
from tests.helpers import load, value


def node(expression, rules=""):
    text = f"input x: MW every hour\n{rules}\nservice s step a: start with {expression} end"
    return load(text).program(()).services["s"].value.node


def test_nodes_compare_by_content_and_not_by_names_or_units():
    named = """
        y = x + 1.43 GW
        window w = same month of previous 1 years
        blocks b = HE13..HE24, HE01..HE12"""
    assert node("mean of y over w by b", named) == node(
        "mean of x + 1,430 MW over same month of previous year by c",
        "blocks c = HE01..HE12, HE13..HE24",
    )
    assert node("1,430 MW") != node("1,431 MW")


def test_a_definition_used_many_times_is_worked_out_once():
    rules = "d0 = 1 MW\n" + "\n".join(f"d{i + 1} = d{i} + d{i}" for i in range(60))
    assert value("d60", rules=rules).loc[1, 1] == 2**60


@pytest.mark.parametrize("order", [1, -1])
def test_a_very_long_chain_is_refused(order):
    lines = ["d0 = 1 MW", *(f"d{i + 1} = d{i} + 1 MW" for i in range(1000))]
    with pytest.raises(MethodlangError, match="chain of more than 200"):
        value("d1000", rules="\n".join(lines[::order]))


def test_too_many_rules_are_refused():
    with pytest.raises(MethodlangError, match=r"test.asm:2002:1: error\n.*at most 2,000 rules"):
        load("\n".join(f"d{i} = 1 MW" for i in range(3000)))


def test_an_inputs_unit_is_part_of_its_content():
    # A column that does not state its unit is read in the declared one.
    def declared(unit):
        return node("mean of y over target month", f"input y: {unit} every hour")

    assert declared("MW") != declared("GW")
    assert declared("MW") == declared("mw")
