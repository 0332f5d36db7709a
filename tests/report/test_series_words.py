"""Lags, rolling statistics, tails and moving windows, as each command tells of them."""

import numpy as np
import pytest

from tests.helpers import cli, flat, series, whole

RULES = """
input x: MW every hour
window w = same month of previous year
period = 10 years
lag = 2 hours
service rare step a: start with worst in period of x over w by hour end
service curve step a: start with 97.5th percentile of x over w by hour assuming normal end
service weekdays daily step a: start with mean of x over last 3 Mon..Fri before the day end
service day
  daily step a: start with highest of x over last 3 Monday..Friday before the day
  daily step b: add x as it was lag earlier
  daily step c: add total of x over the last lag
end
"""


@pytest.fixture
def say(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(whole(RULES))
    series("2023-01-01", "2025-01-01", x=lambda t: t.day).to_csv("x.csv", index=False)

    def say(line):
        result = cli(*line.split())
        assert result.exit_code == 0, result.output
        return flat(result.output)

    return say


def test_a_worst_says_when_its_sample_is_too_short(say):
    line = "explain m.asm rare --month Jan --hour 1 --data x.csv"
    assert "The sample is only 31 hours, too short to show the worst in 10 years" in say(line)
    assert "99.99886th" in say(line)
    assert "too short" not in say(f"{line} --set period=10hours")
    assert "a sample of 31 values or fewer is too short" in say("render m.asm")


def test_a_normal_curve_shows_its_parts_and_its_formula(say):
    line = "explain m.asm curve --month Jan --hour 1 --data x.csv"
    assert f"mean 16 MW + 1.960 × stdev {np.sqrt(31 * 32 / 12):.4f} MW" in say(line)
    assert "=AVERAGE(B2:B32)+NORM.S.INV(D2)*STDEV.S(B2:B32)" in say(f"{line} --sample s.csv")


def test_an_operating_day_shows_the_times_that_it_read(say):
    said = say("explain m.asm day --stage daily --day 2024-07-09 --hour 1 --data x.csv")
    assert "Window 2024-07-04 to 2024-07-05 and 2024-07-08" in said
    assert "is 8 MW, from 2024-07-08 22:00" in said
    assert "17 MW, the total" in said


def test_the_inputs_reach_back_to_the_first_window(say):
    assert "2023-12-27 2024-12-30" in say("inputs m.asm --stage daily --service weekdays")


def test_a_redline_says_that_a_curve_is_dropped(say, tmp_path):
    (tmp_path / "n.asm").write_text(whole(RULES.replace(" assuming normal", "")))
    assert "now read from the sample itself, not from a normal curve" in say("diff m.asm n.asm")
