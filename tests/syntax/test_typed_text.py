"""Files as Notepad, Word and Excel leave them mean the same as clean ones."""

import pytest

from methodlang.syntax import parser, texts
from tests.helpers import HEADER, cli, value

CLEAN = f"""{HEADER}
service s "The “best” service"
  hot = -95 degF - 1 degF
  step a: start with (1,430 MW in HE07..HE22 in Jan..Mar when hot > 0 degF, otherwise 5% * 1 GW)
end
"""


def tree(raw):
    return parser.parse(texts.decode(raw, "m.asm"))


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings_and_line_endings(encoding, ending):
    assert tree(CLEAN.replace("\n", ending).encode(encoding)) == tree(CLEAN.encode())


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ('"Test"', "“Test”"),
        ('"Test"', '"Test”'),
        ("-95 degF - 1", "–95°F − 1"),
        ("95 degF", "95 ° F"),
        ("2024-01-01", "2024‑01‑01"),
        (" ", "\xa0"),
        ("HE07..HE22", "he7–22"),
        ("HE07..HE22", "HE 7 - HE 22"),
        ("Jan..Mar", "January–MARCH"),
        ("start with", "Start  With"),
        ("service", "Ser\xadvice"),
        ("1,430 MW", "1430mw"),
        ("5% *", "5 % ×"),
    ],
)
def test_characters_and_spellings(clean, typed):
    text = CLEAN.replace(clean, typed, 1 if clean == "service" else -1)
    assert tree(text.encode()) == tree(CLEAN.encode())


@pytest.mark.parametrize("corner", ["", "Month", "Hour Ending"])
@pytest.mark.parametrize("label", ["{}", "HE{}", "{:02}:00"])
def test_a_table_pasted_from_excel(corner, label):
    header = "\t".join([corner, *(label.format(hour) for hour in range(1, 25))])
    rows = ["January..June\t(0.5)" + "\t1,200" * 23 + "\t", "Jul–Dec." + "\t-2" * 24]
    found = value("t", rules="\n".join(["table t: MW", header, *rows, "end"]))
    assert [found.loc[1, 1], found.loc[6, 24], found.loc[7, 1]] == [-0.5, 1200, -2]


def test_a_word_document_is_told_from_text(tmp_path):
    (tmp_path / "m.asm").write_bytes(b"PK\x03\x04\x14\x00\x06\x00")
    assert "not a plain text file" in cli("check", tmp_path / "m.asm").stderr
