"""Every command, in every format that it offers."""

import csv
import io
import json
import re
import zipfile
from pathlib import Path

import docx
import pytest
from docx.oxml.ns import qn
from lxml import html
from python_calamine import CalamineWorkbook

from tests.helpers import cli, flat

DOCUMENTS = ["txt", "md", "html", "docx", "xlsx"]
# For each call on conftest.py's rules: a figure that rests on simulated data, and one that does
# not, each as it is shown and as a number. The mean of s is (111 + 23 * 222) / 24 = 217.375 MW.
CALLS = {
    "run m.asm --service s": (("222", 222), ("111", 111)),
    "diff m.asm m.asm --set share=200%": (("+217.4", 217.375), ("+333.0", 333)),
    "explain m.asm both --month 1 --hour 2": (("222", 222), ("333", 333)),
    # 333 MW for 8,784 hours.
    "backtest m.asm": (("100.0%", 1), ("2,925,072", 2_925_072)),
    "sweep m.asm --vary share=100%;200%": (("435", 434.75), ("666", 666)),
    "compare m.asm --published posted.csv": (("-217", -217.375), ("-333", -333)),
}
BOTH = "service both step a: start with t step b: cap at s end\n"
CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


@pytest.fixture
def write(output):
    Path("posted.csv").write_text(output("run m.asm --set share=200% --format csv"))

    def written(call, ending):
        if "both" in call and BOTH not in (rules := Path("m.asm").read_text("utf-8")):
            Path("m.asm").write_text(rules + BOTH, "utf-8")
        output(f"{call} --out out.{ending}")
        return Path(f"out.{ending}").read_bytes()

    return written


def seen(content, ending):
    """The words that a reader sees."""
    if ending == "docx":
        paragraphs = docx.Document(io.BytesIO(content)).element.iter(qn("w:p"))
        return flat(" ".join(paragraph.text for paragraph in paragraphs))
    if ending == "xlsx":
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        rows = (
            row for name in book.sheet_names for row in book.get_sheet_by_name(name).to_python()
        )
        return flat(" ".join(str(cell) for row in rows for cell in row))
    if ending == "html":
        return flat(html.fromstring(content).find(".//main").text_content())
    return flat(content.decode())


def numbers(content):
    """Each number in a workbook, with its number format."""
    book = zipfile.ZipFile(io.BytesIO(content))
    styles = book.read("xl/styles.xml").decode()
    codes = dict(re.findall(r'numFmtId="(\d+)" formatCode="(.*?)"', styles))
    used = re.findall(r'<xf numFmtId="(\d+)"', styles.partition("<cellXfs")[2])
    sheets = "".join(book.read(name).decode() for name in book.namelist() if "/sheet" in name)
    cells = re.findall(r's="(\d+)"><v>([^<]*)<', sheets)
    return {(float(value), codes.get(used[int(style)], "")) for style, value in cells}


@pytest.mark.parametrize("ending", DOCUMENTS)
@pytest.mark.parametrize("call", CALLS)
def test_a_document_has_its_figures_their_marks_and_its_provenance(write, call, ending):
    (fake, fake_value), (real, real_value) = CALLS[call]
    content = write(call, ending)
    text = seen(content, ending)
    assert "† marks a figure that rests on simulated data" in text
    assert ("SHA-256" in text) == (ending != "txt")
    if ending == "xlsx":
        marks = {(value, "†" in format) for value, format in numbers(content)}
        assert {(fake_value, True), (real_value, False)} <= marks
        assert (real_value, True) not in marks
    else:
        if ending in ("html", "docx"):
            fake, real = fake.replace("-", "−"), real.replace("-", "−")
        assert re.search(rf"{re.escape(fake)}( MW)?†", text)
        assert real in text and not re.search(rf"{re.escape(real)}( MW)?†", text)


@pytest.mark.parametrize("call", CALLS)
def test_records_have_the_figures(write, call):
    (_, fake), (_, real) = CALLS[call]
    cells = [cell for row in csv.reader(io.StringIO(write(call, "csv").decode())) for cell in row]
    assert {fake, real} <= {float(cell) for cell in cells if re.fullmatch(r"-?[\d.]+", cell)}
    assert json.loads(write(call, "json"))["provenance"]


@pytest.mark.parametrize("ending", ["html", "docx"])
@pytest.mark.parametrize("call", [call for call in CALLS if call.startswith(("diff", "sweep"))])
def test_charts_are_drawn_and_are_the_same_each_time(write, call, ending):
    import matplotlib

    first = write(call, ending)
    assert first.count(b"<svg" if ending == "html" else b".png") >= 2
    with matplotlib.rc_context({"font.size": 30, "svg.hashsalt": "mine"}):
        assert write(call, ending) == first
    if ending == "html":
        texts = html.fromstring(first).xpath("//svg//text/text()")
        assert {"+217.4†", "+333.0"} <= set(texts) or {"Mean MW†", "Mean MW"} <= set(texts)


def test_a_title_cannot_rename_the_terminal(tmp_path):
    rules = tmp_path / "rule.asm"
    rules.write_text(
        'methodology "Case \x1b]0;renamed\x07"\neffective 2024-01-01\n'
        "service s step a: start with 1 MW end"
    )
    for command in ("run", "list", "render"):
        assert re.search(r"Case \?\\?]0;renamed\?", cli(command, rules).stdout)


@pytest.mark.parametrize("format", ["text", "markdown", "html", "csv", "json"])
@pytest.mark.parametrize("call", CALLS)
def test_no_control_character_is_printed(write, call, format):
    """They are in a title, a citation, an assumption, and the names of the file and the data."""
    nasty = "a\x1b]0;x\x07\x9b2J"
    rules = Path("m.asm").read_text("utf-8").replace("Test", nasty) + BOTH
    rules = rules.replace("service s\n", f'service s "{nasty}"\n')
    rules = rules.replace("share = 100%", f'share = 100% cite "{nasty}" assumed "{nasty}"')
    Path(f"{nasty}.asm").write_text(rules, "utf-8")
    Path("data").rename(nasty)
    arguments = [f"{nasty}.asm" if word == "m.asm" else word for word in call.split()]
    result = cli(*arguments, "--data", nasty, "--format", format)
    assert not result.exit_code and result.stdout and not CONTROLS.search(result.output)
    if format == "json":
        assert "a\\u001b]0;x\\u0007\\u009b2J" in json.dumps(json.loads(result.stdout))


@pytest.mark.parametrize(
    "call",
    ["check {}", "test {}", "list {}", "inputs {} --data data", "render {} --out {}.md"],
)
def test_nor_by_a_command_with_one_format(output, call):
    name = "a\x1b]0;x\x07.asm"
    rules = Path("m.asm").read_text("utf-8").replace("Test", name)
    Path(name).write_text(rules.replace("every hour", f'every hour "{name}"'), "utf-8")
    result = cli(*call.replace("{}", name).split())
    assert not result.exit_code and result.output and not CONTROLS.search(result.output)
