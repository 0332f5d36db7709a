import re

import pytest

from methodlang import MethodlangError
from methodlang.diagnostics import UsageError
from tests.helpers import HEADER, flat, grid, load, run

BASE = f"""{HEADER}
margin = 10 MW
service s "The service"
  size = 100 MW
  step base: start with size
  step margin: add margin
  step double: multiply by 2
  publish share = 60%
end
"""


def amended(changes, base=BASE, **options):
    return run(f'amendment "A" amends "base.asm"\n{changes}', others={"base": base}, **options)


def periods(result, name="s"):
    return {str(p.dates): p.values[0] for p in result.outputs[name].periods}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ("", 220),
        ("replace margin = 20 MW", 240),
        ("service s replace size = 1 GW end", 2020),
        ("service s remove step double end", 110),
        ("service s replace step margin: subtract margin end", 180),
        ("service s step x: add 1 MW end", 221),
        ("service s step x after base: add 1 MW end", 222),
        ("service s step x before margin: multiply by 3 end", 620),
        ("service s replace step margin after double: add margin end", 210),
        ("replace service s step only: start with 7 MW end", 7),
        ("remove service s service s step only: start with 8 MW end", 8),
        ("service s replace share = 50% step x: multiply by share end", 110),
    ],
)
def test_add_replace_and_remove(changes, expected):
    assert grid(amended(changes)).loc[1, 1] == expected


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ("replace margn = 1 MW", "nothing named `margn` to amend.* Did you mean `margin`"),
        ("margin = 1 MW", "already defined.*write `replace`"),
        ("service s margin = 1 MW end", "already defined"),
        ("service s share = 1% end", "already defined"),
        ("service s step base: add 1 MW end", "already defined"),
        ("service s step other: start with 1 MW end", "already defined"),
        ("service s remove step nothing end", "no step `nothing`"),
        ("service s step x after nothing: add 1 MW end", "no step `nothing`"),
        ("service t replace size = 1 MW end", "no service `t`"),
        ("replace size = 1 MW", "put this inside `service s`"),
        ("replace margin = 1 MW replace margin = 2 MW", "replaced twice"),
        ("remove margin", "`margin` is not defined"),
    ],
)
def test_an_amendment_never_does_nothing_in_silence(changes, message):
    with pytest.raises(MethodlangError) as caught:
        amended(changes)
    assert re.search(message, flat(caught.value))


def test_amendments_stack_in_the_order_given():
    files = {
        "plus": 'amendment "" service s step plus: add 1 MW end',
        "times": 'amendment "" service s step times: multiply by 10 end',
    }
    assert grid(run(BASE, others=files, with_=("plus.asm", "times.asm"))).loc[1, 1] == 2210
    assert grid(run(BASE, others=files, with_=("times.asm", "plus.asm"))).loc[1, 1] == 2201


def test_the_base_is_not_altered():
    methodology = load('amendment "" amends "base.asm" replace margin = 1 MW', {"base": BASE})
    assert methodology.documents[0].file == load(BASE).documents[0].file


def test_amendments_in_a_circle_are_refused():
    with pytest.raises(MethodlangError, match="in a circle"):
        load('amendment "" amends "other.asm"', {"other": 'amendment "" amends "test.asm"'})


EVENTS = f"""{BASE}
service steady step base: start with 5 MW end
event late on 2024-09-01
event early on 2024-06-10
event maybe
upon late service s replace size = 300 MW end end
upon early
  service s replace size = 200 MW end
  service new size = 1 MW step base: start with size end
end
upon maybe replace margin = 0 MW end
"""


def test_each_day_takes_its_own_state_and_a_later_event_wins():
    found = periods(run(EVENTS))
    assert len(found) == 13
    assert found["2024-06-01 to 2024-06-09"] == 220
    assert found["2024-06-10 to 2024-06-30"] == found["2024-08-01 to 2024-08-31"] == 420
    assert found["2024-09-01 to 2024-09-30"] == 620


def test_an_event_splits_only_what_it_changes():
    result = run(EVENTS)
    assert len(periods(result, "steady")) == len(periods(result, "s.share")) == 12
    assert next(iter(periods(result, "new"))) == "2024-06-10 to 2024-06-30"


def test_an_event_does_not_move_earlier_years():
    assert set(periods(run(EVENTS, year=2023)).values()) == {220}
    assert set(periods(run(EVENTS, year=2025)).values()) == {620}


def test_with_switches_an_event_on_for_the_whole_year():
    assert set(periods(run(EVENTS, year=2023, with_=("maybe",))).values()) == {200}
    assert set(periods(run(EVENTS, with_=("late",))).values()) == {620}


def test_a_change_waits_for_the_event_that_brings_its_target():
    changes = "service new replace size = 2 MW end"
    assert set(periods(amended(changes, EVENTS), "new").values()) == {2}
    assert "changes nothing in 2023" in amended(changes, EVENTS, year=2023).warnings[0].message


def test_replacing_what_an_event_changes_is_pointed_out():
    result = amended("service s replace size = 0 MW end", EVENTS)
    assert set(periods(result).values()) == {20}
    assert "replaces `s.size` for good" in result.warnings[0].message


def test_an_earlier_event_of_an_amendment_that_undoes_a_later_one_is_pointed_out():
    changes = "event first on 2024-03-01 upon first service s replace size = 0 MW end end"
    assert "`upon late` does to it is lost" in flat(amended(changes, EVENTS).warnings[-1])


def test_a_step_that_lands_after_the_rounding_is_pointed_out():
    base = BASE.replace("multiply by 2", "round to 1 MW")
    assert (
        "after the rounding"
        in amended("service s step x: add 0.5 MW end", base).warnings[0].message
    )
    assert not amended("service s step x after double: add 0.5 MW end", base).warnings


@pytest.mark.parametrize("setting", ["s.size=1,150 MW", " size = 1.15 GW", "s.base=1150MW"])
def test_set_takes_a_value_with_its_unit(setting):
    assert grid(run(BASE, set=(setting,))).loc[1, 1] == 2320


def test_set_wins_in_every_state():
    assert set(periods(run(EVENTS, set=("s.size=0 MW",))).values()) == {20}


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("s.size=1150", "Write `1150 MW`"),
        ("s.size=5 GW*s", "must be in MW"),
        ("s.share=50", "is a percentage"),
        ("s.sise=1 MW", "Did you mean `s.size`"),
        ("size=1 MW", "`s.size` or `new.size`|`new.size` or `s.size`"),
        ("s.size", "does not give a value"),
        ("s.size=1 MW +", "ends too soon"),
    ],
)
def test_a_wrong_set_is_a_wrong_call(setting, message):
    with pytest.raises(UsageError, match=message):
        run(EVENTS, set=(setting,))


def test_hours_that_the_base_builds_another_set_from_outlive_their_removal():
    base = (
        f"{HEADER}hours night = HE01..HE06\nhours day = HE01..HE24 except night\n"
        "service s\n step a: start with 1 MW\n step b: add 2 MW in day\n"
        " step c: add 4 MW in night\nend"
    )
    head = 'amendment "A"\namends "base.asm"\nremove night\n'
    result = run(f"{head}service s\n remove step c\nend", others={"base": base})
    assert list(grid(result).loc[1, 6:7]) == [1, 3]
    assert "`night` is not removed, since `day` is built from it." in str(result.warnings[0])
    with pytest.raises(MethodlangError, match="`night` is not defined"):
        run(head, others={"base": base})


@pytest.mark.parametrize("used", ["rank", "renamed"])
def test_a_mistake_that_shows_in_the_base_is_placed_at_the_amendment(used):
    base = f"""{HEADER}
    input x: MW every hour
    rank = 95th
    renamed = rank
    service s step a: start with {used} percentile of x over same month of previous year end
    """
    with pytest.raises(MethodlangError) as caught:
        amended("replace rank = 85", base)
    (problem,) = caught.value.diagnostics
    assert (problem.place.source.name, problem.place.text) == ("test.asm", "85")
    assert (problem.other.source.name, problem.other.text) == ("base.asm", used)
    assert "Write `85th`" in problem.hint
