"""The language server, through a protocol client over standard input and output."""

import pytest
from lsprotocol import types

from methodlang import shipped
from methodlang.diagnostics import Source
from methodlang.syntax.formatter import formatted

URI = "untitled:Untitled-1"
BASE = """methodology "Base"
effective 2025-01-01
time zone "America/Chicago"
study on Dec 20 of previous year
input load: MW every hour "System load"
hours night = HE23..HE02
blocks halves = HE01..HE12, HE13..HE24
window history = same month of previous 2 years
margin = 1.5 GW
  cite "Section *3*"
  assumed "The text is silent."
service reserve "Reserve"
  extra = 10 MW
  step base: start with mean of load over history by halves
  step lift: add margin + extra in night
end
event summer "Summer" on 2025-06-01
upon summer
  replace margin = 2 GW
  service reserve
    step more: add margin
  end
end
"""
AMENDMENT = 'amendment "Change"\namends "base.asm"\n'


def place(found):
    start, end = found.range.start, found.range.end
    return start.line, start.character, end.character


def marked(old, new):
    assert old in BASE
    return BASE.replace(old, new, 1)


@pytest.fixture
def beside_base(tmp_path):
    """The address of an unsaved file in the folder of a saved base."""
    folder = tmp_path / "Board papers é"
    folder.mkdir()
    (folder / "base.asm").write_text(BASE, "utf-16", newline="\r\n")
    return (folder / "change.asm").as_uri()


def test_all_mistakes_show_at_once_and_go_when_mended(editor):
    text = marked("margin + extra", "margn + extra").replace("10 MW", "10 MW;")
    semicolon, misspelt = editor.problems(URI, text)
    assert place(semicolon) == (12, 15, 16)
    assert place(misspelt) == (14, 17, 22)
    assert "Did you mean `margin`?" in misspelt.message
    assert misspelt.severity == types.DiagnosticSeverity.Error
    assert editor.problems(URI, BASE) == []
    (unused,) = editor.problems(URI, BASE + "spare = 1 MW")
    assert (place(unused), unused.severity) == ((23, 0, 5), types.DiagnosticSeverity.Warning)


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("uri", [URI, "file:///c%3A/Board%20papers/draft.asm"])
def test_places_count_as_the_editor_does(editor, ending, uri):
    # Before the name are 16 characters, one of them two UTF-16 units wide. The name has 6.
    line = 'cite "😀\u200b\u2028" x =\xa0 no\xadpe_'
    text = "\ufeff" + marked("margin = 1.5 GW", f"margin = 1.5 GW\n{line}")
    (problem,) = editor.problems(uri, text.replace("\n", ending))
    assert place(problem) == (9, 17, 23)


def test_an_amendment_follows_its_open_base(editor, beside_base):
    base = beside_base.replace("change.asm", "base.asm")
    assert editor.problems(beside_base, AMENDMENT + "replace hours night = HE01") == []
    editor.type(base, BASE.replace("night", "dark"))
    (problem,) = editor.problems(beside_base)
    assert place(problem) == (2, 14, 19)

    editor.type(base, marked("10 MW", "tenn"))
    (problem,) = editor.problems(beside_base)
    assert place(problem) == (1, 7, 17)
    assert "base.asm:13:11: `tenn` is not defined." in problem.message
    location = problem.related_information[0].location
    assert (location.uri, place(location)) == (base, (12, 10, 14))

    editor.close(base)
    assert editor.problems(beside_base) == []


def test_a_missing_base_does_not_hide_mistakes_of_syntax(editor):
    missing, syntax = editor.problems(URI, AMENDMENT + "x = 1 MW;")
    assert (place(missing), place(syntax)) == ((1, 7, 17), (2, 8, 9))


@pytest.mark.parametrize("text", ["", "\0", "\u200b", "mov ax, 1", "#" * 1_000_001], ids=len)
def test_what_is_no_methodology_gets_one_error(editor, text):
    assert len(editor.problems(URI, text)) == 1
    assert editor.at("hover", f"|{text}") is None


def test_hover_gives_the_rule_its_unit_and_its_notes(editor):
    found = editor.at("hover", marked("add margin", "add mar|gin"))
    assert place(found) == (14, 17, 23)
    assert found.contents.value.split("\n\n") == [
        "```methodlang\nmargin = 1.5 GW\n```",
        "A quantity, in GW.",
        r"**Source:** Section \*3\*",
        "**Assumed:** The text is silent.",
    ]


@pytest.mark.parametrize(
    ("old", "new", "shown"),
    [
        ("of load", "of |load", "A series every hour, in MW."),
        ("step base", "step base|", "After this step, a schedule, in MW."),
        ("service reserve", "service re|serve", "A schedule, in MW."),
        ("in night", "in ni|ght", "hours night = HE23..HE02"),
        ("more: add margin", "more: add mar|gin", "margin = 2 GW"),
        ("step lift: add margin", "x = ;\nstep lift: add mar|gin", "in GW"),
    ],
)
def test_hover(editor, old, new, shown):
    found = editor.at("hover", marked(old, new))
    assert shown in found.contents.value


def test_titles_copies_and_bins(editor):
    text = """methodology "M" effective 2024-01-01 time zone "UTC" study on 2023-12-20
input x: MW every hour
margin = mean of x over same month of previous year by 4 bins of x
service up
  size = 1 MW title "Usual size"
  step a: start with margin at size
end
service down like up
  step b: add size
end"""
    assert editor.at("hover", text.replace("add size", "add si|ze")).contents.value.split(
        "\n\n"
    ) == [
        "**Usual size**",
        "```methodlang\nsize = 1 MW\n```",
        "A quantity, in MW.",
        r"A copy of up.size.",
    ]
    assert "by bins" in editor.at("hover", text.replace("margin at", "mar|gin at")).contents.value
    assert place(editor.at("definition", text.replace("like up", "like u|p"))) == (3, 8, 10)
    assert "up" in [
        item.label for item in editor.at("completion", text.replace("like up", "like |"))
    ]


@pytest.mark.parametrize(
    ("old", "new", "target"),
    [
        ("+ extra", "+ ex|tra", (12, 2, 7)),
        ("+ extra", "+ reserve.ba|se", (13, 7, 11)),
        ("+ extra", "+ res|erve.base", (11, 8, 15)),
        ("by halves", "by hal|ves", (6, 7, 13)),
        ("upon summer", "upon sum|mer", (16, 6, 12)),
        ("replace margin", "replace mar|gin", (8, 0, 6)),
        ("more: add margin", "more: add mar|gin", (18, 10, 16)),
        ("add margin", "add \u200b\u200b\u200b\u200b\u200b\u200b\u200bmargin|", (8, 0, 6)),
    ],
)
def test_definition(editor, old, new, target):
    found = editor.at("definition", marked(old, new))
    assert (found.uri, place(found)) == (URI, target)


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (AMENDMENT.replace("amends", "am|ends"), (0, 0, 0)),
        (AMENDMENT + "x = mar|gin", (8, 0, 6)),
        (AMENDMENT + "replace hours ni|ght = HE01", (5, 6, 11)),
        (AMENDMENT + "service reserve remove step li|ft end", (14, 7, 11)),
        (AMENDMENT + "service reserve step x after ba|se: add 1 MW end", (13, 7, 11)),
        (AMENDMENT + "service res|erve remove step lift end", (11, 8, 15)),
    ],
)
def test_definition_in_the_base(editor, beside_base, text, target):
    found = editor.at("definition", text, beside_base)
    assert (found.uri, place(found)) == (beside_base.replace("change.asm", "base.asm"), target)


def test_definition_in_a_shipped_base(editor):
    found = editor.at("definition", 'amendment "A"\namends "ercot-2025"\nx = non_sp|in')
    path = shipped.methodologies()["ercot-2025"]
    assert found.uri == path.resolve().as_uri()
    line = path.read_text("utf-8").split("\n")[found.range.start.line]
    assert line.startswith("service non_spin")


@pytest.mark.parametrize(
    ("line", "offered", "withheld"),
    [
        ("|", {"step", "publish", "end"}, {"input", "margin", "MW"}),
        ("step x: |", {"add", "floor at"}, {"step", "margin"}),
        ("step |", set(), {"margin", "base"}),
        ("step x after |", {"base", "lift"}, {"extra"}),
        ("step x: add ma|", {"margin", "extra", "max", "mean of"}, {"night", "base", "MW"}),
        ("step x: add 5 |", {"MW", "%", "in", "when"}, {"margin"}),
        ("step x: add 5 MW in |", {"night"}, {"margin", "history"}),
        ("step x: add reserve.|", {"base", "extra"}, {"margin", "add"}),
        ("x = mean of load over |", {"history", "target month"}, {"night", "load"}),
        ("x = mean of load over history by (|", {"halves", "hour"}, {"night"}),
        ("dates d = Jul 4\n  x = mean of load over last 4 |", {"d", "days"}, {"night", "load"}),
        ("x = load |", {"as it was"}, set()),
        ("step x: add wo|", {"worst in"}, set()),
        ("x = mean of load each |", {"hour", "month"}, {"MW"}),
        ("x = |\n  later = 1 MW", {"later"}, set()),
        ("x = 1 +\n  y = ; ;\n  step x: add |", {"extra", "margin"}, set()),
        ('example "E"\n  given |\n expect yes end', {"extra", "load"}, {"night"}),
        ("# add |", set(), {"step", "margin"}),
        ('cite "add |"', set(), {"step", "margin"}),
    ],
)
def test_completion(editor, line, offered, withheld):
    items = editor.at("completion", marked("in night\n", f"in night\n  {line}\n"))
    labels = {item.label for item in items}
    assert (offered - labels, withheld & labels) == (set(), set())


def test_completion_finishes_a_keyword_of_several_words(editor):
    (item,) = editor.at("completion", marked("start with mean of load over history by", "start w|"))
    assert (item.text_edit.new_text, place(item.text_edit)) == ("start with", (13, 13, 20))


@pytest.mark.parametrize(
    ("text", "offered"),
    [
        ("|", {"methodology", "amendment"}),
        (AMENDMENT + "service |", {"reserve"}),
        (AMENDMENT + "upon |", {"summer"}),
        (AMENDMENT + "replace hours |", {"night"}),
        (AMENDMENT + "service reserve\n  remove step |\nend", {"base", "lift", "more"}),
        ('amendment "A"\namends "erc|"', set(shipped.methodologies())),
    ],
)
def test_completion_in_an_amendment(editor, beside_base, text, offered):
    assert {item.label for item in editor.at("completion", text, beside_base)} == offered


def outline(editor):
    params = types.DocumentSymbolParams(types.TextDocumentIdentifier(URI))
    return editor.ask("textDocument/documentSymbol", params)


def test_outline(editor):
    editor.type(URI, BASE)
    *_, margin, service, event, upon = outline(editor)
    assert [margin.name, event.name, upon.detail] == ["margin", "summer", "upon"]
    assert [child.name for child in service.children] == ["extra", "base", "lift"]
    assert (service.range.start.line, service.range.end.line) == (11, 15)
    assert upon.children[1].children[0].name == "more"


def test_formatting_keeps_line_endings_and_leaves_a_mistake_alone(editor):
    def edits(text):
        editor.type(URI, text)
        document, options = types.TextDocumentIdentifier(URI), types.FormattingOptions(2, True)
        params = types.DocumentFormattingParams(document, options)
        return list(editor.ask("textDocument/formatting", params))

    tidy = formatted(Source("base", BASE)).replace("\n", "\r\n")
    (edit,) = edits(marked("margin = 1.5", "margin=1.5").replace("\n", "\r\n"))
    assert edit.new_text == tidy
    assert edit.range == types.Range(types.Position(0, 0), types.Position(23, 0))
    assert edits(tidy) == edits(BASE + "x = ") == []


def test_a_half_typed_file_is_always_answered(editor):
    for cut in range(0, len(BASE), 37):
        for text in (f"{BASE[:cut]}|", f"{BASE[:cut]}|{BASE[cut + 9 :]}"):
            for method in ("hover", "definition", "completion"):
                editor.at(method, text)
            for symbol in outline(editor):
                whole, name = symbol.range, symbol.selection_range
                assert symbol.name and whole.start <= name.start <= name.end <= whole.end
    assert editor.problems(URI, BASE) == []


def answers(editor, uri):
    """Every request, about `margin` in the step `lift`, without opening the file."""
    document = types.TextDocumentIdentifier(uri)
    at = {"text_document": document, "position": types.Position(14, 19)}
    requests = {
        "hover": types.HoverParams(**at),
        "definition": types.DefinitionParams(**at),
        "completion": types.CompletionParams(**at),
        "documentSymbol": types.DocumentSymbolParams(document),
        "formatting": types.DocumentFormattingParams(document, types.FormattingOptions(2, True)),
    }
    return {name: editor.ask(f"textDocument/{name}", params) for name, params in requests.items()}


@pytest.mark.parametrize("was_open", [False, True])
def test_a_file_that_is_not_open_is_read_from_disk(editor, tmp_path, was_open):
    path = tmp_path / "base é.asm"
    path.write_text(marked("margin = 1.5", "margin   = 1.5"), "utf-16", newline="\r\n")
    if was_open:
        editor.type(path.as_uri(), "Typed, and then closed without saving.")
        editor.close(path.as_uri())
    found = answers(editor, path.as_uri())
    assert "1.5 GW" in found["hover"].contents.value
    assert (found["definition"].uri, place(found["definition"])) == (path.as_uri(), (8, 0, 6))
    assert "margin" in [item.label for item in found["completion"]]
    assert "reserve" in [symbol.name for symbol in found["documentSymbol"]]
    assert found["formatting"][0].new_text == BASE.replace("\n", "\r\n")


@pytest.mark.parametrize("name", ["missing.asm", "folder", "binary.asm", "huge.asm", "x" * 300, ""])
def test_a_file_that_cannot_be_read_gets_empty_answers(editor, tmp_path, name):
    (tmp_path / "folder").mkdir()
    (tmp_path / "binary.asm").write_bytes(b"PK\x03\x04\x00\x81")
    (tmp_path / "huge.asm").write_text(BASE + "\n" * 1_000_000)
    found = answers(editor, (tmp_path / name).as_uri() if name else "untitled:Never-opened")
    assert not any(found.values())


def test_dates_in_an_editor(editor):
    text = 'methodology "T"\nhours night = HE01\ndates storm = Feb 14..Feb 20\n'
    found = editor.at("hover", text + "leave out st|orm")
    assert "dates storm = Feb 14..Feb 20" in found.contents.value
    editor.type(URI, text + "leave out storm, Sunday")
    assert [each.detail for each in outline(editor)] == ["hours", "dates", "leave out"]
    for line in ("leave out |", "window w = target month on |"):
        labels = {item.label for item in editor.at("completion", text + line)}
        assert labels & {"storm", "Monday", "night"} == {"storm", "Monday"}
