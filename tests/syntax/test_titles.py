"""`title "..."`, from the text to the rulebook."""

import pytest

from methodlang.diagnostics import MethodlangError, Source
from methodlang.syntax.formatter import formatted
from tests.helpers import HEADER, load, value, whole

BASE = """
input load: MW every hour title "System load"
hours night = HE23..HE06 title "Night hours"
blocks halves = HE01..HE12, HE13..HE24 title "Halves of the day"
window history = same month of previous year title "History used"
table extra: MW title "Extra reserve" cite "Table 1"
            Jan..Dec
HE01..HE24  5
end
rank = 95th cite "Section 1" title "Percentile to cover"
service s title "Reserve"
  step base: start with rank percentile of load over history by halves title "Base quantity"
  step more: add extra in night
  publish half = s / 2 title "Half of it"
  require sane: s > 0 MW "Too low." title "Sanity"
  covers load title "Risk"
end
"""


def titles(methodology):
    return {str(a): rule.title for a, rule in methodology.rulebook().rules.items() if rule.title}


def test_any_rule_can_have_a_title():
    found = load(BASE)
    assert list(titles(found)) == [
        *("load", "night", "halves", "history", "extra", "rank"),
        *("s", "s.base", "s.half", "s.sane", "s.covers"),
    ]
    assert {note.kind for rule in found.rulebook().rules.values() for note in rule.notes} == {
        "cite"
    }
    text = formatted(Source("a.asm", whole(BASE.replace("title", "TITLE"))))
    assert '\n  title "Percentile to cover"\n' in text
    assert titles(load(text)) == titles(found)


def test_a_replacement_keeps_the_title_unless_it_gives_another():
    amendment = """amendment "A" amends "base.asm"
    replace extra = 7 MW
    replace rank = 90th title "Lower percentile"
    service s title "Spare"
      replace half = s / 3
      replace step base: start with rank percentile of load over history by halves + 1 MW
    end"""
    found = load(amendment, {"base": whole(BASE)}, set=("night=HE01", "load=1 MW", "extra=2 MW"))
    assert titles(found) == titles(load(BASE)) | {"rank": "Lower percentile", "s": "Spare"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('x = 1 title "A" title "B"', 'already has the title "A"'),
        ('input x: MW every hour "A" title "B"', 'already has the title "A"'),
        ('x = 1 title " "', "is empty"),
        ('title "A"', "does not belong here"),
    ],
)
def test_a_title_out_of_place(text, message):
    with pytest.raises(MethodlangError, match=message):
        load(HEADER + text)


def test_title_is_still_a_name():
    table = "hours title = HE01..HE24\ntable t: MW\n title\n Jan..Dec 4\nend"
    assert value("t in title, otherwise 0 MW", rules=table).loc[1, 1] == 4
    rules = """event title "An event"
    service title "Title"
      title = 3 MW
      step title: start with title
      require title: 4 MW > title "Too high."
    end"""
    assert value("title + title.title", rules=rules).loc[1, 1] == 6
