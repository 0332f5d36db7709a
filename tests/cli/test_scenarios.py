"""`--scale`, against data that is scaled here; and years that the data does not reach."""

import io
import shlex
import zipfile

import pandas as pd
import pytest

import methodlang
from tests.helpers import HEADER, cli, flat, series

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

RULES = """
input sun_power: MW every hour
input sun_power_plan: MW every hour
input sun_power_low: yes/no every hour
input sun_powerful: MW every hour
input heat: degF every hour
extra = 1 MW
service s
  step base: start with
    90th percentile of sun_power - sun_power_plan + sun_powerful over same month of previous year
  step more: add extra
  covers sun_power - sun_power_plan aiming at 90%
end
service t
  step base: start with mean of sun_powerful over same month of previous year
end
"""
DOUBLE = {"sun_power": "200%"}


def data(factor=1):
    return series(
        stop="2025-01-01",
        sun_power=lambda t: factor * (30 + t.hour),
        sun_power_plan=factor * 20,
        sun_powerful=5,
    )


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "m.asm").write_text(HEADER + RULES)
    (tmp_path / "n.asm").write_text(HEADER + RULES.replace("90th", "100th"))
    (tmp_path / "more.asm").write_text('amendment "More"\namends "m.asm"\nreplace extra = 4 MW\n')
    data().to_csv("d.csv", index=False)


@pytest.mark.parametrize(
    ("verb", "keywords"),
    [
        (methodlang.run, {}),
        (methodlang.backtest, {}),
        (methodlang.sweep, {"vary": {"extra": ["0 MW", "9 MW"]}}),
        (lambda m, d, **k: methodlang.explain(m, "s", d, month=3, hour=4, **k), {}),
        (lambda m, d, **k: methodlang.diff(m, "n.asm", d, **k), {}),
    ],
)
def test_it_is_the_same_as_scaled_data(files, verb, keywords):
    found, expected = (
        verb("m.asm", data(), scale=DOUBLE, **keywords),
        verb("m.asm", data(2), **keywords),
    )
    figures = [frame.drop(columns="origins", errors="ignore") for frame in (found, expected)]
    pd.testing.assert_frame_equal(*figures)
    scaled = [{"inputs": ["sun_power", "sun_power_plan"], "percent": 200}]
    # A back-test has a record for each methodology.
    provenance = found.attrs["provenance"]
    assert provenance.get("m", provenance)["scenario"] == scaled


def test_only_figures_that_rest_on_it_are_a_scenario(files):
    found = methodlang.run("m.asm", data(), scale=DOUBLE)
    assert set(zip(found.service, found.value, found.origins, strict=True)) == {
        ("s", 2 * 31 + 5 + 1, "supplied scenario"),
        ("t", 5, "supplied"),
    }


@pytest.mark.parametrize("change", [{}, {"set": {"extra": "4 MW"}}, {"with_": "more.asm"}])
def test_one_file_on_both_sides_shows_what_the_scenario_does(files, change):
    impact = methodlang.diff("m.asm", "m.asm", data(), scale=DOUBLE, **change).attrs["impact"]
    expected = [("rule", 3)] * bool(change) + [("data", 31)]
    assert [(part["kind"], part["effect"]["s"]) for part in impact["parts"]] == expected


def test_an_amendment_named_as_a_side_is_weighed_on_scaled_data(files):
    impact = methodlang.diff("m.asm", "more.asm", data(), scale=DOUBLE).attrs["impact"]
    assert (impact["cells"][0]["before"], impact["cells"][0]["after"]) == (68, 71)


@pytest.mark.parametrize("ending", ["txt", "md", "html", "docx", "xlsx", "csv", "json"])
@pytest.mark.parametrize(
    "call",
    [
        "run m.asm --month 1",
        "diff m.asm m.asm",
        "backtest m.asm",
        "sweep m.asm --vary extra=1MW;2MW",
        "explain m.asm s --month 1 --hour 1",
    ],
)
def test_every_format_says_so(files, tmp_path, call, ending):
    out = tmp_path / f"out.{ending}"
    result = cli(*call.split(), "--data", "d.csv", "--scale", "sun_power=200%", "--out", out)
    assert "This is a scenario: sun_power and sun_power_plan at 200%" in flat(result.stderr)
    content = out.read_bytes()
    if ending in ("docx", "xlsx"):
        archive = zipfile.ZipFile(io.BytesIO(content))
        content = b"".join(map(archive.read, archive.namelist()))
    assert b"scenario" in content.lower()


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("sun_powr=200%", "Did you mean `sun_power`"),
        ("s=200%", "`s` is a service"),
        ("extra=200%", "use --set"),
        ("heat=110%", "not twice as hot"),
        ("sun_power_low=200%", "a yes or a no"),
        ("sun_power=2", "takes a percentage"),
        ("sun_power=nan%", "takes a percentage"),
        ("sun_power=-50%", "takes no sign"),
        ("sun_power=+10%", "takes no sign"),
        ("sun_power", "NAME=200%"),
        ("sun_power=200% --scale sun_power_plan=50%", "scale sun_power_plan twice"),
    ],
)
def test_what_is_refused(files, given, words):
    result = cli("run", "m.asm", "--data", "d.csv", "--scale", *given.split())
    assert result.exit_code == 2 and words in flat(result.output)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ("sun_power=100%", "changes nothing"),
        ("sun_power=200%", "leaves sun_power_low as it is"),
        ("sun_power_plan=200%", "sun_power_plan is scaled and sun_power is not"),
        ("sun_power=200% --service t", "changes none of these figures"),
    ],
)
def test_what_is_warned_of(files, given, words):
    result = cli("run", "m.asm", "--data", "d.csv", "--scale", *given.split())
    assert result.exit_code == 0 and words in flat(result.stderr)


def suggested(*call):
    """The command that an error ends with, and what it prints."""
    stopped = cli(*call)
    assert stopped.exit_code == 1 and not stopped.stdout
    assert "is to assume that" in flat(stopped.stderr) and "--allow-gaps goes" not in stopped.stderr
    program, *words = shlex.split(stopped.stderr.splitlines()[-1])
    result = cli(*words)
    assert program == "methodlang" and result.exit_code == 0, result.output
    return words[words.index("--year") + 1], result


@pytest.mark.parametrize("more", ["", "--allow-gaps", "--month 2040-08", "--scale sun_power=50%"])
def test_a_future_year_suggests_the_latest_that_runs(files, more):
    call = ["run", "m.asm", "--data", "d.csv", "--year", "2040", "--set", "extra=2 MW"]
    assert suggested(*call, *more.split())[0] == "2025"


def test_data_that_begins_too_late_is_not_said_to_end_too_soon(files):
    stopped = cli("run", "m.asm", "--data", "d.csv", "--year", "2022")
    assert stopped.exit_code == 1 and "missing for 2021-01-01" in flat(stopped.stderr)
    assert "too soon" not in flat(stopped.stderr)


def test_frames_are_told_the_keyword(files):
    with pytest.raises(methodlang.MethodlangError, match="year=2025"):
        methodlang.run("m.asm", data(), year=2026)


@pytest.mark.parametrize("edition", range(2023, 2028))
def test_each_edition_in_a_future_year(edition, real_to_2025):
    year, result = suggested("run", f"ercot-{edition}", "--year", 2028, "--data", real_to_2025)
    assert year == "2026"
    assert ("take effect in 2027, but the figures are for 2026" in flat(result.stderr)) == (
        edition == 2027
    )


def test_services_that_lack_an_input_are_left_out_of_the_suggestion(files):
    data().drop(columns="sun_power_plan").to_csv("d.csv", index=False)
    year, result = suggested("run", "m.asm", "--data", "d.csv", "--year", "2027")
    assert year == "2025" and "t, MW, by hour ending" in result.stdout


@pytest.mark.parametrize("more", [[], ["--own-years"]])
def test_a_diff_in_a_future_year(real_to_2025, more):
    assert suggested("diff", "ercot-2026", "ercot-2027", "--data", real_to_2025, *more)[0] == "2026"
