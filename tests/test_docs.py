"""Runs the examples in the docs, page by page, in a scratch folder.

A `methodlang` block with a title begins a file, and the blocks after it add to that file. It is
saved under the name in the block's info string, if there is one. In a `console` block each `$` line
must print the lines under it, and succeed unless they show an error. `...` stands for more.
A `csv` block with a name is saved under it.
"""

import re
import shlex
from pathlib import Path

import pytest

import methodlang
from methodlang.commands.options import Options
from tests.helpers import ROOT, cli

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
PUBLIC = {
    "prices": "prices",
    "as_plan.csv": "published/as_plan.csv",
    "held-2025.csv": "../recent/held-2025.csv",
}
FENCE = re.compile(r"(?ms)^```(\w+) ?(\S*)\n(.*?)^```$")


def run_console(block, request):
    for line, shown in re.findall(r"(?m)^\$ (.*)\n((?:(?!\$ ).*\n)*)", block):
        program, *arguments = shlex.split(line)
        assert program == "methodlang"
        for index, argument in enumerate(arguments):
            if argument == "real":
                arguments[index] = request.getfixturevalue("real")
            elif argument in PUBLIC:
                arguments[index] = request.getfixturevalue("shared") / "data" / PUBLIC[argument]
        result = cli(*arguments)
        assert bool(result.exit_code) == bool(re.search(r"(?m)(^|: )error\b", shown)), result.output
        for piece in re.split(r"(?m)^ *\.\.\.\n", shown):
            assert piece in result.output, line


@pytest.mark.filterwarnings("ignore::methodlang.MethodlangWarning")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if FENCE.search(p.read_text("utf-8"))], ids=lambda p: p.name
)
def test_examples(page, tmp_path, monkeypatch, request):
    monkeypatch.chdir(tmp_path)
    files, names = [], {}
    for kind, name, block in FENCE.findall(page.read_text("utf-8")):
        if kind == "methodlang":
            if re.search(r'(?m)^(methodology|amendment) "', block):
                files.append(Path(name or f"example{len(files)}.asm"))
                files[-1].write_text("")
            files[-1].write_text(f"{files[-1].read_text('utf-8')}{block}\n", "utf-8")
        elif kind == "csv" and name:
            Path(name).write_text(block, "utf-8")
        elif kind == "console":
            run_console(block, request)
        elif kind == "python":
            exec(block, names)
    for path in files:
        assert list(methodlang.check(path).message) == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")
    ):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readme_quotes_the_edition():
    quoted = next(
        block for kind, _, block in FENCE.findall(PAGES[0].read_text("utf-8")) if kind == "text"
    )
    edition = (ROOT / "methodologies" / "ercot-2026.asm").read_text("utf-8")
    assert all(line.strip() in edition for line in quoted.splitlines())


def test_every_definition_in_the_ercot_tables_exists():
    sections = (ROOT / "docs" / "ercot.md").read_text("utf-8").split("\n## ")[1:4]
    for section in (each.partition("\n### ")[0] for each in sections):
        all_years = re.findall(r"\d{4}", section.partition("\n")[0])
        known = {y: set(map(str, Options().load(f"ercot-{y}").every_rule())) for y in all_years}
        for names, years in re.findall(r"(?m)\| (`.*) \| (.*) \|$", section):
            for year in all_years:
                present = set(re.findall("`(.*?)`", names)) <= known[year]
                assert present == (years == "all" or year in years), (year, names)
