import itertools
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import methodlang
from methodlang.commands import sources
from methodlang.engine.evaluator import Engine
from methodlang.review.diff import impact, redline
from tests.helpers import HEADER, cli, flat, load, run, series

ANY = series("2022-01-01", x=lambda t: t.hour)
pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")


def assess(before, after, data=ANY, **options):
    return impact.assess(
        redline.compare(load(before), load(after), 2024), Engine(sources.open_data(data)), **options
    )


def shares(found):
    return {
        "+".join(c.name for c in part.changes): pytest.approx(found.moves(part))
        for part in found.parts
    }


def service(*steps, name="s"):
    return f"service {name} {' '.join(f'step {step}' for step in steps)} end\n"


def test_two_changes_that_interact_share_the_difference():
    # Alone, the base adds 100 and the factor 200. Together they add 500.
    found = assess(
        service("a: start with 100 MW", "b: multiply by 1"),
        service("a: start with 200 MW", "b: multiply by 3"),
    )
    assert shares(found) == {"s.a": {"s": 200}, "s.b": {"s": 300}}


def test_knock_on_effects_count():
    other = service("a: start with 1 GW - s", name="t")
    found = assess(service("a: start with 100 MW") + other, service("a: start with 130 MW") + other)
    assert shares(found) == {"s.a": {"s": 30, "t": -30}}


def test_the_mean_is_over_the_real_hours_of_the_year():
    base = "a: start with 0 MW"
    found = assess(
        service(base), service(base, "b: add 8,784 MW in HE03", "c: add 8,784 MW in HE02 in Nov")
    )
    assert shares(found) == {"s.b": {"s": 365}, "s.c": {"s": 31}}


def test_a_change_from_an_event_counts_from_its_date():
    base = service("a: start with 0 MW")
    event = """
        event e on 2024-12-01
        upon e service s step b: add 8,784 MW end service t step a: start with 366 MW end end"""
    assert shares(assess(base, base + event)) == {"s.b": {"s": 744}, "t": {"t": 31}}


def test_changes_that_share_a_new_definition_stay_apart():
    before = service("a: start with 1 MW", "b: add 1 MW")
    found = assess(before, "k = 5 MW" + "\n" + service("a: start with k", "b: add 2 * k"))
    assert shares(found) == {"s.a": {"s": 4}, "s.b": {"s": 9}}


@pytest.mark.parametrize(
    ("before", "after", "expected"),
    [
        (
            "k = 10% " + service("a: start with k * 1 GW", "b: add 1 MW"),
            "k = 300 MW " + service("a: start with k", "b: add 2 MW"),
            {"k+s.a": {"s": 200}, "s.b": {"s": 1}},
        ),
        (service("a: start with 1 MW"), service("z: start with 5 MW"), {"s.a+s.z": {"s": 4}}),
        (
            "a = 1 MW b = a + 1 MW " + service("a: start with a + b"),
            "a = b + 1 MW b = 7 MW " + service("a: start with a + b"),
            {"a+b": {"s": 12}},
        ),
    ],
)
def test_changes_that_cannot_be_applied_apart_are_grouped(before, after, expected):
    assert shares(assess(before, after)) == expected


def test_a_mixture_that_lacks_data_is_not_used():
    text = """
        input x: MW every hour input y: MW every hour
        v = {} window w = same month of previous {} years
    """
    steps = service("a: start with mean of v over w")
    data = [series("2022-01-01", x=1), series(y=5)]
    assert shares(assess(text.format("x", 2) + steps, text.format("y", 1) + steps, data)) == {
        "v+w": {"s": 4}
    }


def test_reordering_and_renaming():
    before = "k = 10 MW " + service("a: start with 1 MW", "b: add k", "c: multiply by 2")
    after = "j = 10 MW " + service("a: start with 1 MW", "c: multiply by 2", "b: add j")
    assert shares(assess(before, after)) == {"j": {}, "s": {"s": -10}}


def test_a_renamed_input_reads_another_column():
    text = "input x: MW every hour " + service("a: start with mean of x over target month")
    data = series("2024-01-01", "2025-01-01", x=1, y=3)
    assert shares(assess(text, text.replace(" x", " y"), data)) == {"y": {"s": 2}}


def test_many_changes_are_sampled_and_say_so():
    before, after = (
        service("a: start with 1 MW", *(f"b{i}: multiply by {k}" for i in range(11)))
        for k in (1, 2)
    )
    found = assess(before, after)
    assert found.sampled == ("s",)
    assert sum(found.moves(part)["s"] for part in found.parts) == pytest.approx(2**11 - 1)
    assert shares(assess(before, after)) == {p.changes[0].name: found.moves(p) for p in found.parts}


VERBS = [
    "add {} MW",
    "subtract {} MW in HE07..HE22",
    "floor at {} MW",
    "cap at {} MW in Jan",
    "multiply by {}%",
]
steps = st.dictionaries(
    st.sampled_from("bcd"), st.builds(str.format, st.sampled_from(VERBS), st.integers(0, 300))
)


def written(chosen, order=None):
    first = "a: start with 10 * mean of x over same month of previous year by hour"
    own = service(first, *(f"{name}: {chosen[name]}" for name in order or chosen))
    return f"input x: MW every hour\n{own}{service('a: start with max(s, 100 MW)', name='t')}"


@given(steps, steps)
def test_the_parts_add_up_to_the_total(before, after):
    found = assess(written(before), written(after))
    old, new = run(written(before), ANY), run(written(after), ANY)
    for name, effect in found.effects.items():
        total = new.outputs[name].mean() - old.outputs[name].mean()
        assert sum(effect.mean(part.shares[name]) for part in found.parts) == pytest.approx(
            total, abs=1e-7
        )
        np.testing.assert_allclose(
            sum(part.shares[name] for part in found.parts), effect.change, atol=1e-7
        )


def test_shares_agree_with_trying_every_order_by_hand():
    old = {"b": "floor at 50 MW", "c": "multiply by 100%", "d": "cap at 200 MW"}
    new = {"b": "floor at 120 MW", "c": "multiply by 150%", "d": "cap at 260 MW"}

    def worth(made):
        return (
            run(written({k: (new if k in made else old)[k] for k in old}), ANY).outputs["s"].mean()
        )

    orders = list(itertools.permutations(old))
    found = assess(written(old), written(new))
    for name, part in zip(old, found.parts, strict=True):
        gains = [
            worth(order[: order.index(name) + 1]) - worth(order[: order.index(name)])
            for order in orders
        ]
        assert found.moves(part)["s"] == pytest.approx(np.mean(gains))


def priced(year, price, stop=None):
    frame = series(f"{year}-01-01", stop or f"{year + 1}-01-01", price=price)
    return {"s": (frame.time.dt.as_unit("s").astype("int64").to_numpy(), frame.price.to_numpy())}


@pytest.mark.parametrize(
    ("prices", "year", "dollars"),
    [
        (priced(2024, lambda t: t.day), 2024, 10 * sum(range(1, 30))),
        (priced(2023, lambda t: t.day), 2023, 10 * 29 * 14.5),
        (priced(2024, 1, "2024-02-10"), None, None),
    ],
)
def test_dollars(prices, year, dollars):
    before, after = (
        service(f"a: start with ({mw} MW in HE18 in Feb, otherwise 0 MW)") for mw in (5, 15)
    )
    found = assess(before, after, prices=prices)
    assert (getattr(found.effects["s"].tariff, "year", None), found.dollars()) == (year, dollars)
    assert bool(found.warnings) == (year is None)


def test_json_and_the_python_api(tmp_path):
    (tmp_path / "a.asm").write_text(HEADER + service("a: start with 100 MW", "b: floor at 150 MW"))
    (tmp_path / "b.asm").write_text('amendment "B" amends "a.asm" service s remove step b end')
    files = [tmp_path / "a.asm", tmp_path / "b.asm"]
    found = json.loads(cli("diff", *files, "--simulated", "--format", "json").stdout)["impact"]
    assert (found["total"], found["parts"]) == (
        {"s": -50},
        [{"changes": ["s.b"], "effect": {"s": -50}, "origins": [], "kind": "rule"}],
    )
    assert found["cells"][0] == {
        "service": "s",
        "month": 1,
        "hour_ending": 1,
        "before": 150,
        "after": 100,
        "change": -50,
        "origins": [],
    }
    assert list(methodlang.diff(*files, simulated=True).loc[0, ["name", "effect.s"]]) == [
        "s.b",
        -50,
    ]


def test_2024_to_2025_on_the_real_history_with_prices(real, shared):
    prices = shared / "data" / "prices"
    found = methodlang.diff("ercot-2024", "ercot-2025", real, prices=prices).attrs["impact"]
    old, new = (methodlang.run(f"ercot-{year}", real, year=2025) for year in (2024, 2025))
    days = (new["to"] - new["from"]).dt.days + 1
    for name, total in found["total"].items():
        rows = new.service == name
        change = new.value[rows].to_numpy() - old.value[old.service == name].to_numpy()
        assert total == pytest.approx(np.average(change, weights=days[rows]), abs=0.05)
        assert sum(part["effect"][name] for part in found["parts"]) == pytest.approx(total)
        assert sum(part["dollars"][name] for part in found["parts"]) == pytest.approx(
            found["dollars"][name], abs=1
        )
    assert set(found["price_years"].values()) == {2024}
    text = cli(
        "diff", "ercot-2024", "ercot-2025", "--data", real, "--prices", prices, "--service", "rrs"
    ).stdout
    assert "at unchanged prices" in flat(text)


def test_an_unpriced_change_is_not_called_free():
    before, after = (
        service("a: start with 1 MW") + service(f"a: start with {mw} MW", name="t") for mw in (1, 2)
    )
    found = assess(before, after, prices=priced(2024, 5))
    assert found.dollars(found.parts[0]) is None


def test_two_time_zones_are_refused():
    text = HEADER + service("a: start with 1 MW")
    with pytest.raises(methodlang.MethodlangError, match="different time zones"):
        assess(text, text.replace("Chicago", "Denver"))


@pytest.mark.parametrize(
    ("days", "outcome"), [(2, "take their month's mean"), (5, "2024 is not used")]
)
def test_missing_prices_are_named(days, outcome):
    times, values = priced(2024, 5)["s"]
    prices = {"s": (times[24 * days :], values[24 * days :])}
    found = assess(service("a: start with 1 MW"), service("a: start with 2 MW"), prices=prices)
    assert f"lack {24 * days} hours, on 2024-01-01 to 2024-01-0{days}" in found.warnings[0].message
    assert outcome in found.warnings[0].message


def test_a_change_at_a_later_stage_is_not_said_to_have_no_effect(tmp_path):
    files = [tmp_path / "a.asm", tmp_path / "b.asm"]
    for file, more in zip(files, (1, 3), strict=True):
        file.write_text(
            f"{HEADER}service s step a: start with 0 MW daily step b: add {more} MW end"
        )
    assert "none at this stage. Add --stage daily" in flat(
        cli("diff", *files, "--simulated").stdout
    )
    assert "Effect: s +2.0 MW" in cli("diff", *files, "--simulated", "--stage", "daily").stdout


def test_a_note_on_simulated_data_goes_with_the_changes_that_it_bears_on():
    def said(change):
        options = ("--simulated", "--service", "rrs", "--service", "ecrs", "--set", change)
        return "worth about twice" in flat(cli("diff", "ercot-2026", "ercot-2026", *options).stdout)

    assert said("day_credit=50%")
    assert not said("ecrs.posted=1 MW")


PUBLISHING = "k = 40 MW service s step a: start with 100 MW publish cap = min(k, s) end"


@pytest.mark.parametrize(("value", "moved"), [("70 MW", [70]), ("500 MW", [100]), ("40 MW", [])])
def test_a_published_value_moves_without_its_service(tmp_path, value, moved):
    (path := tmp_path / "m.asm").write_text(HEADER + PUBLISHING)
    found = methodlang.diff(path, path, ANY, set={"k": value}).attrs["impact"]["published"]
    assert found == [{"name": "s.cap", "before": 40, "after": x, "unit": "MW"} for x in moved]
    text = flat(cli("diff", path, path, "--simulated", "--set", f"k={value}").stdout)
    assert ("It bears on the published s.cap" in text) == bool(moved)
    assert "moving no figure" not in text and "Effect: none." not in text


RARE = """
input x: MW every hour
period = 10 years
service s step a: start with worst in period of x over same month of previous year by hour{} end
"""


@pytest.mark.parametrize(
    ("old", "new", "curve", "is_said"),
    [
        ("10 years", "1 year", "", True),
        ("10 years", "10 hours", "", True),
        # A sample of 31 values can show the worst in 10 hours, and the worst in 20.
        ("20 hours", "10 hours", "", False),
        ("10 years", "1 year", " assuming normal", False),
    ],
)
def test_a_rank_that_moves_beyond_its_sample(tmp_path, old, new, curve, is_said):
    sides = [RARE.format(curve).replace("10 years", each) for each in (old, new)]
    said = " ".join(each.message for each in assess(*sides).warnings)
    assert ("`s.a` is understated. Its sample holds at most 31 values" in said) == is_said
    (path := tmp_path / "m.asm").write_text(HEADER + sides[0])
    swept = methodlang.sweep(path, ANY, vary={"period": [old, new]})
    assert ("is understated" in " ".join(swept.attrs["warnings"])) == is_said


def test_a_rare_rank_that_stays_as_it_is_gets_no_warning():
    rules = RARE.format("")
    found = assess(rules, rules.replace(" end", " step b: add 1 MW end")).warnings
    assert not any("understated" in each.message for each in found)
