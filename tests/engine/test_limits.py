"""Memory is bounded, and a later year repeats only the days that it has."""

import tracemalloc

import pytest

import methodlang
from methodlang import MethodlangError
from methodlang.engine import memory, operations
from tests.helpers import series, value, whole

# A value every 10 seconds for the study's year is 3 million values, or 24 MB.
X = "input x: MW every 10 seconds or else 1 MW\nwindow w = same month of previous year\nv0 = x\n"
SERIES = 353 * 8640
OTHER = series(stop="2023-01-02", other=1)


def test_a_long_chain_of_series_lets_go_of_those_that_it_has_used(monkeypatch):
    monkeypatch.setattr(memory, "MAX_KEPT", SERIES)
    rules = X + "\n".join(f"v{i} = v{i - 1} + {i} MW" for i in range(1, 21))
    tracemalloc.start()
    try:
        found = value("mean of v20 over w", OTHER, rules)
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert found.loc[1, 1] == 211
    assert peak < 10 * 8 * SERIES


def test_a_series_is_held_until_its_last_use_and_so_is_worked_out_once(monkeypatch):
    monkeypatch.setattr(memory, "MAX_KEPT", 0)
    calls, apply = [], operations.apply
    monkeypatch.setattr(operations, "apply", lambda *args: calls.append(args[0]) or apply(*args))
    rules = X.replace("10 seconds", "hour") + "v1 = x\n"
    rules += "\n".join(f"v{i} = v{i - 1} + v{i - 2}" for i in range(2, 21))
    # The 21st Fibonacci number.
    assert value("mean of v20 over w", OTHER, rules).loc[1, 1] == 10_946
    assert calls.count("+") == 19


def test_too_many_series_at_one_time_are_refused(monkeypatch):
    monkeypatch.setattr(memory, "MAX_IN_USE", 4 * SERIES)
    widest = f"max({', '.join(f'x + {i} MW' for i in range(9))})"
    with pytest.raises(MethodlangError, match=r"at one time would hold[\s\S]*limit is 12,199,680"):
        value(f"mean of {widest} over w", OTHER, X)


def test_running_out_of_memory_is_a_plain_message(monkeypatch):
    def fail(*_):
        raise MemoryError

    monkeypatch.setattr(operations, "apply", fail)
    with pytest.raises(MethodlangError, match="too little free memory"):
        value("1 MW + 1 MW")


LEAP = """
later months repeat the target year
event e on 2024-02-29
service s step a: start with 1 MW end
upon e
  service s replace step a: start with 2 MW end
  service late step a: start with 3 MW end
end
"""


@pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
@pytest.mark.parametrize(
    ("month", "expected"),
    [
        ("2025-02", [("s", 1, 28, 1)]),
        ("2028-02", [("s", 1, 28, 1), ("s", 29, 29, 2), ("late", 29, 29, 3)]),
    ],
)
def test_the_29th_of_february_is_repeated_only_in_a_leap_year(tmp_path, month, expected):
    (tmp_path / "a.asm").write_text(whole(LEAP))
    rows = methodlang.run(tmp_path / "a.asm", month=month).query("hour_ending == 1")
    days = rows["from"].dt.day, rows["to"].dt.day
    assert list(zip(rows.service, *days, rows.value, strict=True)) == expected
