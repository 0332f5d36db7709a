import pytest

import methodlang
from tests.helpers import HEADER, flat, grid, run, series

TABLE = "table margin: MW {}\n HE01..HE24\n Jan..Dec 7\nend\n"
SERVICE = "service s\n step base: start with margin\nend\n"
RULE = "input trips: MW every hour\nrule = mean of trips over same month of previous year\n"
BASE = HEADER + RULE + TABLE.format("printed from rule") + SERVICE


def messages(tmp_path, text):
    (tmp_path / "m.asm").write_text(text, "utf-8")
    return [flat(message) for message in methodlang.check(tmp_path / "m.asm").message]


def test_the_rule_is_not_run_and_is_not_called_unused(tmp_path):
    assert (grid(run(BASE, series(other=1))) == 7).all(axis=None)
    assert messages(tmp_path, BASE) == []


def test_the_rule_can_be_set_in_the_tables_place():
    assert (grid(run(BASE, series(trips=12), set=("margin=rule",))) == 12).all(axis=None)


@pytest.mark.parametrize(
    ("rules", "said"),
    [
        ("", "`rule` is not defined."),
        ("rule = 5%\n", "`margin`"),
        ("input rule: MW every hour\n", "is an input, but this needs a definition"),
        ("input x: MW every hour\nrule = x\n", "is a series"),
        ("rule = 1 MW + 1%\n", "MW"),
    ],
)
def test_the_rule_must_fit_the_table(tmp_path, rules, said):
    [message] = messages(tmp_path, HEADER + rules + TABLE.format("printed from rule") + SERVICE)
    assert said in message


def test_an_amendment_may_reuse_a_name_that_is_never_run():
    amendment = f'amendment "A"\namends "base.asm"\n{RULE}replace margin = rule + 1 MW\n'
    assert (grid(run(amendment, series(trips=12), {"base": BASE})) == 13).all(axis=None)


def test_a_name_that_is_also_run_stays_taken():
    base = BASE.replace("start with margin", "start with margin + rule")
    with pytest.raises(methodlang.MethodlangError, match="`rule` is already defined"):
        run('amendment "A"\namends "base.asm"\nrule = 1 MW\n', series(trips=12), {"base": base})


def test_its_words_are_still_names():
    text = "printed = 2 MW\nfrom = 3 MW\nservice s\n step a: start with printed + from\nend"
    assert (grid(run(text)) == 5).all(axis=None)
