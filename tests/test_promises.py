"""What people's scripts, spreadsheets and stored data rely on.

The lists here may be added to, and never shrunk or reordered. The files under tests/stored are
never written again: a new format version gets a new folder.
"""

import inspect
import json
import shutil

import click
import pytest

import methodlang
from methodlang.commands.main import main
from tests.helpers import HEADER, ROOT, cli, series

pytestmark = pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")

_RUNNING = "--data --map --year --study --with --set --stage=posted,monthly,daily"
_OUTPUT = "--allow-gaps --out --format=text,json,csv,markdown,html,docx,xlsx"
# A flag is followed by the choices that it takes, if it has any.
COMMANDS = {
    "run": f"{_RUNNING} --service --month --day --scale --prices --range {_OUTPUT}",
    "diff": f"{_RUNNING} --service --simulated --prices --cells --own-years --scale "
    f"--range {_OUTPUT}",
    "explain": f"{_RUNNING} --month --day --hour --depth --sample --scale {_OUTPUT}",
    "backtest": f"{_RUNNING} --service --prices --scale --within {_OUTPUT}",
    "sweep": f"{_RUNNING} --service --prices --vary --scale --within --cheapest --amendment "
    f"--risk-of {_OUTPUT}",
    "sensitivity": f"{_RUNNING} --service --prices --scale {_OUTPUT}",
    "compare": f"{_RUNNING} --service --published {_OUTPUT}",
    "packet": f"{_RUNNING} --service --prices --allow-gaps --out --workbook "
    "--format=docx,html,xlsx",
    "check": "--format=text,json",
    "test": "",
    "fmt": "--check",
    "new": "--from --amends --year",
    "render": "--with --set --out --format=markdown,html,docx,text",
    "list": "",
    "inputs": f"{_RUNNING} --service --month --day",
    "fetch": "--out --dry-run --fill --year --study --service --with --set "
    "--stage=posted,monthly,daily --month",
    "import": "--out --fill --map",
    "simulate": "--out --year --years --format=parquet,csv",
    "serve": "--data --prices --port --no-browser",
    "lsp": "--stdio",
    "completion": "shell=bash,zsh,fish,powershell",
}

_KEYWORDS = "map year study with_ set stage"
# The parameters that can be given by position, in order, and those that go by keyword.
VERBS = {
    "run": ("methodology data", f"{_KEYWORDS} services scale month day allow_gaps prices range"),
    "diff": (
        "before after data",
        f"{_KEYWORDS} services simulated prices own_years scale allow_gaps range",
    ),
    "explain": (
        "methodology name data",
        f"{_KEYWORDS} hour month day depth sample scale allow_gaps",
    ),
    "backtest": ("methodologies data", f"{_KEYWORDS} services prices scale allow_gaps within"),
    "sweep": (
        "methodology data",
        f"{_KEYWORDS} services vary prices scale allow_gaps within cheapest amendment risk_of",
    ),
    "sensitivity": ("methodology data", f"{_KEYWORDS} services prices scale allow_gaps"),
    "compare": ("methodology data", f"{_KEYWORDS} services published allow_gaps"),
    "packet": ("before after data", f"{_KEYWORDS} services prices allow_gaps out workbook"),
    "check": ("methodology", ""),
    "inputs": ("methodology data", f"{_KEYWORDS} services month day"),
    "fetch": ("methodology out", "dry_run fill year study services with_ set stage month"),
    "import_data": ("paths out", "fill map"),
    "simulate": ("out", "year years format"),
}
OTHER_NAMES = ["MethodlangError", "MethodlangWarning", "__version__"]

HEADERS = {
    "sensitivity m.asm": "name,value,service,effect,unit,dollars,price_year,rank,title,origins",
    "run m.asm": "service,from,to,hour_ending,value,unit,origins",
    "run m.asm --stage daily --day 2024-01-02": "service,from,to,hour_ending,value,unit,"
    "repeated_hour,origins",
    "run m.asm --range": "service,from,to,hour_ending,value,unit,origins,low,high",
    "backtest m.asm": "methodology,service,covered,aimed_at,tested,intervals,intervals_short,"
    "mean_shortfall,worst_shortfall,worst_at,mean,unit,mwh,cost,price_year,same_risk,origins,"
    "covered_like_for_like",
    "sweep m.asm --vary extra=1MW;2MW": "extra (MW),service,mean,unit,covered,aimed_at,tested,"
    "cost,price_year,own,breaks,origins,covered_like_for_like",
    "sweep m.asm --vary extra=1MW;2MW --cheapest 50%": "extra (MW),service,mean,unit,covered,"
    "aimed_at,tested,cost,price_year,own,breaks,origins,covered_like_for_like,cheapest",
    "compare m.asm --published posted.csv": "service,cells,posted_mean,run_mean,error,"
    "error_percent,bias,bias_percent,correlation,unit,origins",
}
_DIFF = "name,kind,service,sentence,before,after,part,effect.rrs"
_MORE = {"set": {"extra": "2 MW"}, "year": 2024}
_RUN = "service,from,to,hour_ending,value,unit,origins"
# The columns of a function's frame, for some keywords.
FRAMES = [
    ("run", {"prices": "prices.csv", "range": True}, f"{_RUN},dollars.2024,low,high"),
    ("diff", _MORE, f"{_DIFF},part_kind,origins"),
    ("diff", {"set": _MORE["set"], "own_years": True}, f"{_DIFF},part_kind,origins"),
    (
        "diff",
        _MORE | {"prices": "prices.csv", "range": True},
        f"{_DIFF},dollars,part_kind,origins,low,high",
    ),
    ("packet", _MORE, "measure,service,before,after,change,low,high,unit,simulated"),
    (
        "inputs",
        {},
        "input,kind,unit,every,from,to,services,optional,description,held,origins,missing",
    ),
]
IMPACT_KEYS = (
    "total parts units sampled remarks origins by_kind cells dollars price_years "
    "dollars_by_price_year range range_before range_after range_limits range_dollars published"
)
_ABOUT = "year stage provenance warnings"
JSON_KEYS = {
    "sensitivity m.asm": f"title {_ABOUT} not_tried remarks results",
    "run m.asm": f"title {_ABOUT} services results",
    "diff m.asm m.asm --set extra=2MW": "year changes notes provenance impact",
    "explain m.asm s --month 1 --hour 1": f"title {_ABOUT} name explanations inputs",
    "backtest m.asm": f"{_ABOUT} worst_days remarks results by_year shortfalls",
    "sweep m.asm --vary extra=1MW;2MW": f"title {_ABOUT} varied moved remarks results",
    "compare m.asm --published posted.csv": f"title {_ABOUT} worst unmatched results",
}

RULES = """
input x: MW every hour
extra = 1 MW
service s
  step base: start with mean of x over same month of previous year
  step more: add extra
  covers x aiming at 95%
end
"""


def test_every_command_and_verb_is_listed():
    assert set(main.list_commands(click.Context(main))) == set(COMMANDS)
    assert set(methodlang.__all__) == {*VERBS, *OTHER_NAMES}
    assert all(getattr(methodlang, name) for name in OTHER_NAMES)


@pytest.mark.parametrize("name", COMMANDS)
def test_flags(name):
    found = {
        flag: set(choices)
        for parameter in main.get_command(click.Context(main), name).params
        for flag in parameter.opts
        if (choices := getattr(parameter.type, "choices", ())) or flag.startswith("-")
    }
    promised = (each.partition("=") for each in COMMANDS[name].split())
    assert found == {flag: set(choices.split(",")) - {""} for flag, _, choices in promised}


@pytest.mark.parametrize("name", VERBS)
def test_parameters(name):
    parameters = inspect.signature(getattr(methodlang, name)).parameters.values()
    positional, keywords = map(str.split, VERBS[name])
    assert [p.name for p in parameters if p.kind == p.POSITIONAL_OR_KEYWORD] == positional
    assert {p.name for p in parameters if p.kind == p.KEYWORD_ONLY} == set(keywords)
    written = (f"{p.name}=None" if p.name == "data" else p.name for p in parameters)
    listed = ", ".join([*(next(written) for _ in positional), *["*"] * bool(keywords), *written])
    assert f"`{name}({listed})`" in (ROOT / "docs/python.md").read_text("utf-8")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("promises")
    (path / "m.asm").write_text(HEADER + RULES, "utf-8")
    series(stop="2025-01-01", x=lambda time: 100 + time.hour).to_parquet(path / "x.parquet")
    assert not cli(
        "run", path / "m.asm", "--data", path / "x.parquet", "--out", path / "posted.csv"
    ).exit_code
    return path


@pytest.fixture
def output(folder, monkeypatch):
    def printed(call, *more):
        result = cli(*call.split(), "--data", "x.parquet", *more)
        assert not result.exit_code, result.output
        return result.stdout

    monkeypatch.chdir(folder)
    return printed


@pytest.mark.parametrize("call", HEADERS)
def test_csv_headers(call, output):
    assert output(call, "--format", "csv").splitlines()[0] == HEADERS[call]


@pytest.fixture
def called(folder, monkeypatch):
    """Calls a function on a service that has prices."""
    monkeypatch.chdir(folder)
    (folder / "rrs.asm").write_text(HEADER + RULES.replace("service s", "service rrs"), "utf-8")
    hours = series("2024-01-01", "2025-01-01").time
    rows = (f"{each:%m/%d/%Y},{each.hour + 1:02}:00,{'NY'[each.fold]},5" for each in hours)
    heading = "Delivery Date,Hour Ending,Repeated Hour Flag,RRS"
    (folder / "prices.csv").write_text("\n".join([heading, *rows]), "utf-8")

    def call(verb, **keywords):
        sides = ["rrs.asm"] * (2 if verb in ("diff", "packet") else 1)
        return getattr(methodlang, verb)(*sides, "x.parquet", **keywords)

    return call


@pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
@pytest.mark.parametrize(("verb", "keywords", "columns"), FRAMES)
def test_columns_of_frames(called, verb, keywords, columns):
    assert ",".join(called(verb, **keywords).columns) == columns


@pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
def test_keys_of_an_impact(called):
    impact = called("diff", **_MORE, prices="prices.csv", range=True).attrs["impact"]
    assert set(impact) == set(IMPACT_KEYS.split())
    assert set(impact["parts"][0]) == {"changes", "effect", "origins", "kind", "dollars"}


def test_the_header_of_a_sample(output, folder):
    output("explain m.asm s --month 1 --hour 1 --sample sample.csv")
    assert (folder / "sample.csv").read_text("utf-8").startswith("time,value,unit,k\n")


@pytest.mark.parametrize("call", JSON_KEYS)
def test_json_keys(call, output):
    assert set(json.loads(output(call, "--format", "json"))) == set(JSON_KEYS[call].split())


STORED = """
input load: MW every hour
input inertia: GW*s every hour
forecast load_forecast: MW every hour
early = load_forecast as of 6 hours ahead
late = load_forecast as of 1 hour ahead
service s
  step base: start with 1 MW
end
"""


@pytest.mark.parametrize("format", ["parquet", "csv"])
@pytest.mark.parametrize(
    ("name", "values", "origins"),
    [
        # Stored in GW, with a hole.
        ("load", [40_500, 41_000, None, 42_000, 43_000], {"load": ["supplied"]}),
        ("inertia", [200, 210, 220, 230, 240], {"inertia": ["estimated"]}),
        ("early", [100, 200, 300], {"load_forecast": ["simulated"]}),
        ("late", [101, 201, 301], {"load_forecast": ["simulated"]}),
    ],
)
def test_a_dataset_of_format_version_1(format, name, values, origins, tmp_path):
    data = shutil.copytree(ROOT / "tests/stored/version_1" / format, tmp_path / "data")
    assert json.loads((data / "dataset.json").read_bytes())["format_version"] == 1
    (tmp_path / "m.asm").write_text(HEADER + STORED, "utf-8")
    for hour, value in enumerate(values, 1):
        found = methodlang.explain(
            tmp_path / "m.asm", name, data, day="2023-01-01", hour=hour, allow_gaps=True
        )
        assert found.attrs["explanations"][0]["value"] == value
        assert found.attrs["inputs"] == origins
