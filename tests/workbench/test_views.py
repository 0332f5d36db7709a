"""What the page is told: fields, results, saving and long work."""

import html
import re
import shlex

import numpy as np
import pytest

from methodlang.workbench import bench, views
from methodlang.workbench.bench import Ask, Bench
from methodlang.workbench.folder import Folder
from tests.helpers import cli, flat, series, whole

BASE = whole("""
input x: MW every hour
window history = same month of previous year
margin = 1,000 MW title "Margin" cite "Section 1"
service s "Spin"
  rank = 50th assumed "A guess." could be "60th"
  step base: start with rank percentile of x over history
  step more: add margin
  step least: floor at 5 MW
  covers x
end
""")
START = 'amendment "P"\namends "base.asm"\n'


@pytest.fixture(scope="module")
def server(serving, tmp_path_factory):
    folder = tmp_path_factory.mktemp("views")
    (folder / "base.asm").write_text(BASE)
    data = tmp_path_factory.mktemp("given") / "x.parquet"
    series(
        "2022-01-01", "2025-01-01", x=lambda time: np.where(time.year < 2024, 1150, 100 * time.hour)
    ).to_parquet(data)
    with serving(folder, "--data", data) as found:
        found.data = str(data.resolve())
        yield found


def words(page):
    return flat(html.unescape(re.sub(r"<style>.*?</style>|<[^>]*>", " ", page, flags=re.S)))


@pytest.mark.parametrize(
    ("field", "typed", "written", "shown"),
    [
        ("margin", "1500", "\nreplace margin = 1,500 MW\n", "1,500"),
        ("margin", "2 GW", "\nreplace margin = 2 GW\n", "2 GW"),
        ("s.rank", "91", "\nservice s\n  replace rank = 91st\nend\n", "91"),
        ("s.least", "7", "\nservice s\n  replace step least: floor at 7 MW\nend\n", "7"),
        ("history", "2", "\nreplace window history = same month of previous 2 years\n", "2"),
    ],
)
def test_a_field_writes_the_text_and_is_read_back_from_it(server, field, typed, written, shown):
    reply = server.call("edit", text=START, field=field, value=typed)
    assert (reply["text"], reply["values"]) == (START + written, {field: shown})
    assert server.call("edit", text=reply["text"], field=field, value="")["text"] == START


def test_a_field_has_its_title_unit_and_citation(server):
    field = next(x for x in server.call("edit", text=START)["fields"] if x["name"] == "margin")
    assert (field["title"], field["value"], field["unit"]) == ("Margin", "1,000", "MW")
    assert field["notes"] == [{"kind": "cite", "text": "Section 1"}]


def test_what_was_typed_around_a_field_stays(server):
    text = START + '# Why\nservice s  # here\n  replace rank = 60th  # more\n    cite "Ours"\nend\n'
    assert server.call("edit", text=text, field="s.rank", value="70")["text"] == text.replace(
        "60", "70"
    )
    both = server.call("edit", text=text, field="s.least", value="9")["text"]
    assert both == text.replace("end\n", "  replace step least: floor at 9 MW\nend\n")
    assert server.call("edit", text=both, field="s.least", value="5")["text"] == text


@pytest.mark.parametrize("typed", ["1 +", "5 MW end service t", '"'])
def test_a_field_that_cannot_be_read_leaves_the_text_alone(server, typed):
    assert "text" not in server.call("edit", text=START, field="margin", value=typed)


@pytest.mark.parametrize("name", ["ercot-2010", "ercot-2027", "caiso-ramping"])
def test_every_field_can_be_written_back_as_it_is(name, tmp_path):
    place = Bench(Folder(tmp_path))
    ask = {"name": "p.asm", "text": f'amendment "P" amends "{name}"'}
    for field in views.edit(place, Ask(ask))["fields"]:
        same = {"field": field["name"], "value": field["value"]}
        assert views.edit(place, Ask(ask | same))["text"] == ask["text"], field


def test_a_mistake_has_its_place_as_a_browser_counts_it(server):
    text = START + "# \N{ROCKET}\nreplace margn = 5 MW"
    (problem,) = server.call("live", text=text, data=server.data)["problems"]
    assert (problem["start"], problem["end"]) == (text.index("margn") + 1, text.index(" = 5") + 1)


def test_the_effect_and_its_coverage(server):
    # The history is 1,150 MW, and the risk 0, 100 ... 2,300 MW. So 22 hours are covered, then 17.
    asked = {"text": START + "replace margin = 500 MW", "data": server.data}
    assert "500 MW less Spin" in words(server.call("live", **asked)["headline"])
    assert "from 91.7% to 70.8%" in words(server.call("coverage", **asked)["headline"])


def test_a_change_to_the_base_or_the_data_is_seen(serving, tmp_path):
    def mean():
        reply = server.call("live", text=START, data="x.csv")
        return re.search(r"Spin ([\d,]+) MW", words(reply["headline"]))[1]

    (tmp_path / "base.asm").write_text(BASE)
    series(x=10).to_csv(tmp_path / "x.csv", index=False)
    with serving(tmp_path, "--data", tmp_path / "x.csv") as server:
        assert mean() == "1,010"
        (tmp_path / "base.asm").write_text(BASE.replace("1,000", "2,000"))
        assert mean() == "2,010"
        series(x=200).to_csv(tmp_path / "x.csv", index=False)
        assert mean() == "2,200"


@pytest.mark.parametrize(
    ("view", "values"),
    [
        ("sweep", {"field": "margin", "values": "1 GW; 2 GW", "cheapest": "90%"}),
        ("backtest", {"years": "2023..2024", "within": "HE19..HE22 in Jun..Sep"}),
        ("ranges", {}),
        ("assumptions", {}),
        ("editions", {"first": "base.asm", "second": "proposal.asm"}),
    ],
)
def test_each_view_shows_the_command_that_gives_the_same(server, view, values, monkeypatch):
    text = START + "replace margin = 500 MW"
    (server.folder / "proposal.asm").write_text(text)
    reply = server.finish(view, text=text, data=server.data, **values)
    monkeypatch.chdir(server.folder)
    page = cli(*shlex.split(reply["command"].replace("\\", "/"))[1:], "--format", "html").stdout
    assert words(page.partition("</head>")[2]) == words(reply["html"])


def test_long_work_can_be_cancelled(server):
    job = server.call("begin", view="packet", format="docx", text=START, data=server.data)["job"]
    assert server.call("poll", job=job)["running"]
    server.call("cancel", job=job)
    assert server.call("poll", job=job)["failed"]


def test_a_save_never_overwrites_a_change_made_elsewhere(server):
    path = server.folder / "mine.asm"
    first = server.call("save", name="mine.asm", text="one")["known"]
    assert server.call("save", name="mine.asm", text="two")["failed"]
    second = server.call("save", name="mine.asm", text="two", known=first)["known"]
    path.write_text("theirs")
    assert server.call("save", name="mine.asm", text="three", known=second)["failed"]
    assert path.read_text() == "theirs"


def test_dropped_files_become_a_dataset(server):
    (server.folder / "load.asm").write_text(BASE.replace(" x", " load"))
    content = series(load=40_000).to_csv(index=False).encode()
    assert server.client.put("/upload/downloads?name=load.csv", content=content).json() == {}
    assert server.finish("import")["dataset"] in server.call("start")["datasets"]
    asked = {"text": START.replace("base", "load"), "data": "dataset"}
    assert "41,000 MW" in words(server.call("live", **asked)["headline"])
    assert "lacks nothing" in words(server.call("data", **asked)["html"])
    assert "lacks values" in words(server.call("data", **asked, year="2025")["html"])


def test_the_engine_is_kept_until_it_holds_too_much(tmp_path, monkeypatch):
    place, ask = (
        Bench(Folder(tmp_path)),
        Ask({"name": "p.asm", "text": 'amendment "P" amends "reeds"'}),
    )
    views.live(place, ask)
    engine = place.engine(place.options(ask))
    assert engine.values_held > 0
    monkeypatch.setattr(bench, "MAX_VALUES", engine.values_held - 1)
    assert place.engine(place.options(ask)).values_held == 0


@pytest.mark.parametrize(
    ("field", "typed", "written", "is_hidden"),
    [
        ("ecrs.coverage", "85", "coverage = 85th", False),
        ("non_spin.coverage", "91", "coverage = 91st", False),
        ("non_spin.outage_margin", "500", "outage_margin = 500 MW", True),
    ],
)
def test_a_number_in_place_of_a_formula_takes_its_unit(field, typed, written, is_hidden, tmp_path):
    ask = {"name": "p.asm", "text": 'amendment "P" amends "ercot-2025"'}
    reply = views.edit(Bench(Folder(tmp_path)), Ask(ask | {"field": field, "value": typed}))
    assert f"replace {written}\n" in reply["text"]
    assert reply["values"] == {field: typed}
    hidden = {each["name"] for each in reply["fields"] if each["formula"]}
    assert (field in hidden) == is_hidden
    assert "non_spin.posted" in hidden


@pytest.mark.parametrize(
    ("field", "typed", "said"),
    [
        ("reg_up.coverage", "0.96", "Type 96 if you mean 96th, or else type 0.96th."),
        ("day_credit", ".5", "Type 50 if you mean 50%, or else type .5%."),
        ("threshold", "two thousand", "Type it in digits, such as 3,000."),
    ],
)
def test_an_entry_that_could_mislead_is_refused(server, field, typed, said):
    text = 'amendment "P"\namends "ercot-2026"\n'
    assert server.call("edit", text=text, field=field, value=typed)["problems"][0]["hint"] == said
    assert "= 0.5%" in server.call("edit", text=text, field="day_credit", value="0.5%")["text"]
