import datetime as dt
import re
from pathlib import Path

import pytest

from methodlang import shipped
from methodlang.commands.options import Options
from methodlang.syntax import texts
from tests.helpers import HEADER, ROOT, cli, flat

UNTIDY = "METHODOLOGY “Größe”\nx=unknown # why\n"
TIDY = 'methodology "Größe"\nx = unknown  # why\n'


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, text=UNTIDY, encoding="utf-8"):
    (path := Path(name)).parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(text.encode(encoding))
    return path


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n"])
def test_fmt_writes_utf_8_and_keeps_the_line_ending(encoding, ending):
    path = save("a.asm", UNTIDY.replace("\n", ending), encoding)
    assert cli("fmt", path).output == "Formatted a.asm\n"
    assert path.read_bytes() == TIDY.replace("\n", ending).encode()
    written = path.stat()
    assert cli("fmt", path).output == "1 file needed no change\n"
    assert (path.stat().st_ino, path.stat().st_mtime_ns) == (written.st_ino, written.st_mtime_ns)


def test_fmt_check_names_the_files_and_writes_nothing():
    path, _ = save("a.asm"), save("b.asm", TIDY)
    result = cli("fmt", "--check", ".")
    assert (result.exit_code, result.output) == (1, "Would format a.asm\n1 file needed no change\n")
    assert path.read_text("utf-8") == UNTIDY


def test_fmt_goes_on_after_a_broken_or_missing_file():
    broken, good = save("a.asm", UNTIDY + "y = ("), save("b.asm", 'AMENDMENT "A" amends "gone"')
    result = cli("fmt", broken, "typo.asm", good)
    assert result.exit_code == 1
    assert "a.asm:3:5: error" in result.output
    assert "typo.asm: error" in result.output
    assert broken.read_text("utf-8") == UNTIDY + "y = ("
    assert good.read_text() == 'amendment "A"\namends "gone"\n'


def test_fmt_takes_folders_and_wildcards_and_each_file_once():
    wanted = [save("a.asm"), save("old [1]/deep/B.ASM")]
    others = [save("a.txt"), save("old [1]/notes.txt"), save("z.asm")]
    assert cli("fmt", "a*", "old [1]", "a.asm").output.splitlines() == [
        f"Formatted {path}" for path in wanted
    ]
    assert all(path.read_text("utf-8") == UNTIDY for path in others)


def test_fmt_does_not_make_a_file_too_large_to_read(monkeypatch):
    path = save("a.asm", 'methodology "A"\nx=1')
    monkeypatch.setattr(texts, "MAX_BYTES", 20)
    assert "would pass the limit" in cli("fmt", path).output
    assert path.read_text() == 'methodology "A"\nx=1'


def start(name, *options):
    assert cli("new", name, *options).exit_code == 0
    assert cli("check", name).output == f"{name}: no mistakes\n"
    assert cli("fmt", "--check", name).exit_code == 0
    return Path(name).read_text("utf-8")


def test_the_starter_runs_and_its_example_passes():
    start("a.asm")
    assert cli("test", "a.asm").exit_code == 0
    assert "simulated history" in cli("run", "a.asm", "--month", "Jan").output


def test_next_year_differs_in_its_title_and_date_alone():
    review, _, rest = start("next.asm", "--from", "ercot-2025").partition("\n\n")
    old = shipped.methodologies()["ercot-2025"].read_text("utf-8")
    assert rest == old.replace(', 2025"\neffective 2025', ', 2026"\neffective 2026')
    assert "wind_rate" in review
    assert "nprr1257" in review


def test_next_year_points_out_the_dates_that_it_did_not_move():
    header = HEADER.replace("2024-01-01", "2024-02-29").replace(
        "Dec 20 of previous year", "2023-12-20"
    )
    save("old.asm", header + "event e on 2024-06-10 service s step a: start with 1 MW end")
    review = flat(start("a.asm", "--from", "old.asm", "--year", 2027).partition("\n\n")[0])
    assert "`study on 2023-12-20`" in review
    assert "(2024-06-10)" in review
    loaded = Options().load("a.asm")
    assert loaded.title == "Test, 2027"
    assert loaded.rulebook().date("effective") == dt.date(2027, 2, 28)


@pytest.mark.parametrize("base", ["ercot-2025", "ercot-2009", "reeds", "rules-for-2019"])
def test_an_amendments_examples_work(base):
    text = start("a.asm", "--amends", base)
    assert f'amends "{base}"' in text
    heading, _, examples = text.rpartition("\n\n")
    save("a.asm", f"{heading}\n{re.sub('(?m)^# ', '', examples)}")
    assert "step margin" in examples
    assert cli("check", "a.asm").output == "a.asm: no mistakes\n"


def test_an_amendment_finds_its_base_from_its_own_folder():
    start("bases/a.asm")
    text = start("ideas/b.asm", "--amends", "bases/a", "--year", 2030)
    assert 'amends "../bases/a.asm"' in text
    assert Options().load("ideas/b.asm").year == 2030


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["kept.asm"], "never overwrites"),
        (["kept"], "never overwrites"),
        (["a.txt"], "End the name with .asm"),
        (["a.asm", "--from", "ercot-awards"], "This is an amendment"),
        (["a.asm", "--from", "ercot2025"], "Did you mean `ercot-2025`?"),
        (["a.asm", "--from", "reeds", "--amends", "reeds"], "cannot be used together"),
        (["a.asm", "--year", "26"], "The year must be"),
        (["reeds.asm", "--amends", "reeds"], "not the shipped file"),
    ],
)
def test_new_refuses(arguments, message):
    kept = save("kept.asm")
    result = cli("new", *arguments)
    assert result.exit_code
    assert message in flat(result.output)
    assert list(Path().iterdir()) == [kept]
    assert kept.read_text("utf-8") == UNTIDY


def test_the_manual_shows_what_fmt_makes():
    page = (ROOT / "docs" / "writing.md").read_text("utf-8")
    before, after = re.findall(r"(?s)```(?:methodlang \S+|text)\n(.*?)```", page)
    cli("fmt", path := save("draft.asm", before))
    assert path.read_text("utf-8") == after
