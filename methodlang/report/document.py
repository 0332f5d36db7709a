"""What a report is made of, in any format. Each command builds one, and `write` lays it out."""

from __future__ import annotations

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Literal

import attrs

from methodlang.english.figures import Figure
from methodlang.report.charts import Lines, Shades, Tornado, Waterfall

TERMINAL = frozenset({"text"})
PAGES = frozenset({"markdown", "html", "docx"})
WORKBOOK = frozenset({"xlsx"})

# A string is always shown as it is. Styled text is a list of (style, words), where the style is
# "same" for plain words, or "italic", "bold", "link", "cite", "removed" or "added". The last two
# can be joined to another, as in "added italic".
Text = str | Sequence[tuple[str, str]]


@attrs.frozen
class Formula:
    """An Excel formula, with the value that it should give. Other formats show the value."""

    text: str
    value: float


# A bare number is shown with all its digits.
Cell = Text | Figure | Formula | float | dt.date


@attrs.frozen
class Heading:
    text: str
    level: int = 1
    # The words by which a link refers to it, such as `Section 2`.
    label: str = ""
    # A "result" states a figure, and a "rule" quotes the methodology.
    style: Literal["plain", "result", "rule"] = "plain"
    # Its text with what was removed and added, for the formats that track changes.
    marks: Sequence[tuple[str, str]] = ()
    # Whether it begins a page, where there are pages.
    new_page: bool = False


@attrs.frozen
class Paragraph:
    text: Text
    style: Literal["body", "lead", "note", "effect"] = "body"


@attrs.frozen
class Facts:
    """Labels down the left, with a text beside each."""

    pairs: Sequence[tuple[str, str]]

    @property
    def label_width(self) -> int:
        """In characters. Short labels all get the same room, so that their lists line up."""
        return min(max([9, *(len(label) for label, _ in self.pairs)]), 32)


@attrs.frozen
class Bullets:
    items: Sequence[Text]


@attrs.frozen
class Notice:
    """Words that are set apart. An alarm is one that no reader may miss."""

    title: str
    texts: Sequence[str]
    alarm: bool = False


@attrs.frozen
class Marked:
    """A rule's text, with what was removed and added. Word shows these as tracked changes."""

    marks: Sequence[tuple[str, str]]


@attrs.frozen
class Table:
    headings: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    caption: str = ""
    # Words that explain it. They go below it, or at the top of its sheet.
    note: str = ""
    # How many columns, from the left, hold words and not figures.
    labels: int = 1
    # The rows that are totals, counted from 0.
    totals: Sequence[int] = ()
    # With shades, the table is a heat map.
    shades: Shades | None = None
    # On a web page: what a click shows, for each cell by its row and column.
    workings: Callable[[], Mapping[tuple[int, int], Sequence[Block]]] | None = None
    # On a web page: whether it is hidden until it is asked for, and the words that link to it.
    folded: bool = False
    label: str = ""
    # In a workbook: the name of its sheet, a notice in place of the document's own, and whether
    # the sheet opens with a title and that notice.
    sheet: str = ""
    notice: Notice | None = None
    banner: bool = True


@attrs.frozen
class Clause:
    """A paragraph that may have a number, with the blocks that belong to it."""

    number: str
    text: Text
    parts: Sequence[Part] = ()
    # Citations and cross-references, in small print.
    remark: Text = ""
    label: str = ""


@attrs.frozen
class Box:
    label: str
    title: str
    parts: Sequence[Part]

    @property
    def headed(self) -> list[Part]:
        return [Heading(f"{self.label}. {self.title}", 2), *self.parts]


Block = (
    Heading
    | Paragraph
    | Facts
    | Bullets
    | Notice
    | Marked
    | Table
    | Clause
    | Box
    | Waterfall
    | Lines
    | Tornado
)


@attrs.frozen
class Only:
    """Parts that suit only some formats. They are not worked out for the others."""

    formats: frozenset[str]
    make: Callable[[], Iterable[Part]]


Part = Block | Only


@attrs.frozen
class Document:
    title: str
    facts: Sequence[tuple[str, str]]
    parts: Sequence[Part]
    # What sort of report it is, such as "Redline". Files show this with the title.
    kind: str = ""
    # What the figures rest on. It heads every sheet and, if it is an alarm, the first page.
    notice: Notice | None = None
    # The terminal leaves these out, since a command prints them to standard error.
    warnings: Sequence[str] = ()
    # Whether it is made to be printed, so that no line may end between a figure and its unit.
    for_print: bool = False
    # Whether its parts give the notice where they choose, and so it does not head the first page.
    places_notice: bool = False

    @property
    def full_title(self) -> str:
        return f"{self.kind}: {self.title}" if self.kind else self.title

    def blocks(self, format: str) -> Iterator[Block]:
        if format in PAGES and self.notice and self.notice.alarm and not self.places_notice:
            yield self.notice
        if format in PAGES:
            yield from alarm("Warnings", self.warnings)
        yield from chosen(self.parts, format)


def only(formats: frozenset[str], *parts: Part) -> Only:
    return Only(formats, lambda: parts)


def chosen(parts: Iterable[Part], format: str) -> Iterator[Block]:
    """The blocks that one format shows."""
    for part in parts:
        if not isinstance(part, Only):
            yield part
        elif format in part.formats:
            yield from chosen(part.make(), format)


def section(title: str, pairs: Iterable[tuple[str, str]], level: int = 1) -> list[Block]:
    """Facts under a heading, or nothing if there are none."""
    found = list(pairs)
    return [Heading(title, level), Facts(found)] if found else []


def listed(title: str, items: Sequence[Text]) -> list[Block]:
    """Bullets under a heading, or nothing if there are none."""
    return [Heading(title), Bullets(items)] if items else []


def alarm(title: str, texts: Sequence[str]) -> list[Block]:
    return [Notice(title, texts, alarm=True)] if texts else []


def runs(cell: Cell) -> Sequence[tuple[str, str]]:
    """Any text or cell, as (style, words) pairs."""
    if isinstance(cell, Formula):
        return runs(cell.value)
    if isinstance(cell, str | Figure | int | float | dt.date):
        return [("same", str(cell))]
    return [(style, words) for style, words in cell if words]


def revision(text: Text) -> str:
    """Says "removed" or "added" if the whole text is, and otherwise nothing."""
    kinds = {style.split()[0] for style, _ in runs(text)}
    return kinds.pop() if kinds in ({"removed"}, {"added"}) else ""


def plain(cell: Cell) -> str:
    return "".join(words for _, words in runs(cell))


def column_groups(table: Table, widths: Sequence[float], room: float) -> list[list[int]]:
    """Splits a table that is too wide into several, each of which repeats the names of its rows."""
    names = range(min(table.labels, 2) if table.labels < len(widths) - 1 else 1)
    groups = [[*names]]
    for column in range(len(names), len(widths)):
        if len(groups[-1]) > len(names) and sum(widths[i] for i in (*groups[-1], column)) > room:
            groups.append([*names])
        groups[-1].append(column)
    return groups
