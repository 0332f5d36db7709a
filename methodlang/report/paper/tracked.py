"""Two papers as one, lined up clause by clause, with what was removed and added.

Numbers are those of the later paper, and the earlier one's references are turned into them, so
that a paragraph which has only moved down is no change.
"""

from __future__ import annotations

import difflib
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import TypeVar

import attrs

from methodlang.diagnostics import counted, listing
from methodlang.english.marking import marks, spaced
from methodlang.english.styles import runs
from methodlang.report import document as d
from methodlang.report.paper import outline
from methodlang.report.paper.author import Author
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.rulebook import Address

Runs = Sequence[tuple[str, str]]
Item = TypeVar("Item")
# Two paragraphs that belong to no rule are one, reworded, if they share this much of their words.
_ALIKE = 0.6


@attrs.frozen
class _Line:
    """A paragraph with what its letters stand for, or a table by its caption."""

    # What it is from one edition to the next. Words that belong to no rule have none.
    key: object
    number: str
    label: str
    texts: Sequence[Runs]
    table: d.Table | None = None
    # For an assumption, the rules that it is about.
    about: str = ""

    @property
    def words(self) -> str:
        return " ".join(w for text in self.texts for style, w in text if style != "link")


@attrs.frozen
class _Passage:
    """A heading, and what stands under it before the next."""

    key: tuple[object, ...]
    number: str
    title: str
    label: str
    lines: list[_Line] = attrs.Factory(list)


def parts(before: Methodology, after: Methodology, *, whole: bool = False) -> Iterator[d.Block]:
    """What differs, with the rest only named. With `whole`, unchanged paragraphs are given too."""
    passages = _paired(_passages(before), _passages(after), lambda passage: passage.key)
    lines = [_paired_lines(old, new) for old, new in passages]
    labels = {
        old.label: new.label
        for old, new in (*passages, *itertools.chain(*lines))
        if old and new and old.label
    }
    same: list[str] = []
    found = zip(passages, lines, strict=True)
    for key, section in itertools.groupby(found, lambda each: _either(*each[0]).key[0]):
        if key == outline.APPLIED and not whole:
            continue  # It says how the text was made, and would read as a rule that is added.
        written = [(pair, list(_body(own, labels, whole))) for pair, own in section]
        (first, _), *_ = written
        if not any(body or _is_retitled(*pair) for pair, body in written):
            same += [
                f"{one.title} ({one.number.rstrip('.')})" for one in [_either(*first)] if one.number
            ]
            continue
        for pair, body in written:
            if _either(*pair).title and (body or pair is first or _is_retitled(*pair)):
                yield _heading(*pair)
            yield from body
    if same:
        yield d.Paragraph(f"These sections are unchanged: {'; '.join(same)}.", "note")


def _passages(methodology: Methodology) -> list[_Passage]:
    author = Author(methodology)
    # An amendment drops the examples of its base, which would read as if it struck out rules.
    author.examples = []
    lead, keys = outline.write(author), author.out.keys
    found = [_Passage(("",), "", "", "", [_Line("lead", "", "", [d.runs(lead.text)])])]

    about = {label: _about(author, places) for label, places in author.out.assumptions.values()}

    def read(blocks: Iterable[d.Part]) -> None:
        for block in blocks:
            section, lines = found[-1].key[0], found[-1].lines
            if isinstance(block, d.Box):
                key = (section, keys[block.label])
                found.append(_Passage(key, f"{block.label}.", block.title, block.label))
                read(block.parts)
            elif isinstance(block, d.Heading) and block.level < 3:
                number, _, title = block.text.partition(" ")
                place = (keys[block.label],) if block.level == 1 else (section, title)
                found.append(_Passage(place, number, title, block.label))
            elif isinstance(block, d.Heading):
                lines.append(_Line(None, "", "", [[("bold", block.text)]]))
            elif isinstance(block, d.Table):
                caption = [("link", block.label), ("same", block.caption.removeprefix(block.label))]
                lines.append(_Line(keys[block.label], "", block.label, [caption], block))
            elif isinstance(block, d.Clause):
                letters = (
                    x for each in block.parts if isinstance(each, d.Bullets) for x in each.items
                )
                texts = list(map(d.runs, [block.text, *letters]))
                lines.append(
                    _Line(
                        keys.get(block.label),
                        block.number,
                        block.label,
                        texts,
                        about=about.get(block.label, ""),
                    )
                )

    read(author.out.blocks)
    return found


def _about(author: Author, places: Iterable[str]) -> str:
    """By their titles, since the paragraphs that an assumption points to may be left out."""
    keys = (author.out.keys.get(place) for place in places)
    called = (author.called(x.service, x.key[1], x.key[0]) for x in keys if isinstance(x, Address))
    words = listing(dict.fromkeys(d.plain(runs(text)) for text in called))
    return words and f"This is about {words}."


def _either(old: Item | None, new: Item | None) -> Item:
    found = new or old
    assert found
    return found


def _paired(
    old: Sequence[Item],
    new: Sequence[Item],
    key: Callable[[Item], object],
    alike: Callable[[Item, Item], bool] = lambda old, new: False,
) -> list[tuple[Item | None, Item | None]]:
    """Both lists in their own order, with None for what one of them lacks."""
    matcher = difflib.SequenceMatcher(None, [*map(key, old)], [*map(key, new)], autojunk=False)
    found: list[tuple[Item | None, Item | None]] = []
    for kind, start, stop, first, last in matcher.get_opcodes():
        if kind == "equal":
            found += zip(old[start:stop], new[first:last], strict=True)
            continue
        for one in old[start:stop]:
            match = next((at for at in range(first, last) if alike(one, new[at])), None)
            if match is None:
                found.append((one, None))
            else:
                found += [*((None, each) for each in new[first:match]), (one, new[match])]
                first = match + 1
        found += [(None, each) for each in new[first:last]]
    return found


def _paired_lines(
    old: _Passage | None, new: _Passage | None
) -> list[tuple[_Line | None, _Line | None]]:
    def alike(one: _Line, other: _Line) -> bool:
        matcher = difflib.SequenceMatcher(None, one.words.split(), other.words.split())
        return matcher.ratio() >= (1 if one.key or other.key else _ALIKE)

    sides = (old.lines if old else [], new.lines if new else [])
    return _paired(*sides, lambda line: line.key or line.words, alike)


def _is_retitled(old: _Passage | None, new: _Passage | None) -> bool:
    return not (old and new and old.title == new.title)


def _heading(old: _Passage | None, new: _Passage | None) -> d.Heading:
    one = _either(old, new)
    number = one.number if old and new else ""
    before, after = (
        [("same", f"{number or side.number} {side.title}")] if side else [] for side in (old, new)
    )
    return d.Heading(f"{one.number} {one.title}", len(one.key) + 1, marks=_marked(before, after))


def _body(
    pairs: Iterable[tuple[_Line | None, _Line | None]], labels: Mapping[str, str], whole: bool
) -> Iterator[d.Block]:
    """Nothing, if nothing in the passage differs."""
    same: list[_Line] = []
    has_changed = False
    for old, new in pairs:
        before = [_relabelled(text, labels) for text in old.texts] if old else []
        both = itertools.zip_longest(before, new.texts if new else [], fillvalue=())
        text, *letters = itertools.starmap(_marked, both)
        styles = {style.split()[0] for each in (text, *letters) for style, _ in each}
        line, remark = _either(old, new), _about_table(old, new)
        if not (whole or remark or styles & {"removed", "added"}):
            same.append(line)
            continue
        has_changed = True
        yield d.Clause(
            line.number, text, [d.Bullets(letters)] if letters else [], remark or line.about
        )
    if has_changed and (rest := _named(same)):
        yield d.Paragraph(f"Unchanged, and left out: {rest}.", "note")


def _relabelled(text: Runs, labels: Mapping[str, str]) -> Runs:
    """What the later paper lacks must not be taken for what now has its number."""
    return [
        (style, labels.get(words, f"former {words}") if style == "link" else words)
        for style, words in text
    ]


def _marked(old: Runs, new: Runs) -> Runs:
    """The changes of their words, with the italics and bold type that each side had."""
    before, after = (iter([style for style, words in side for _ in words]) for side in (old, new))
    found = []
    for kind, words in spaced(marks(d.plain(old), d.plain(new))):
        was = list(itertools.islice(before, len(words) * (kind != "added")))
        now = list(itertools.islice(after, len(words) * (kind != "removed")))
        for style, run in itertools.groupby(zip(now or was, words, strict=True), lambda x: x[0]):
            # A link would lead to a part that may be left out.
            styles = [each for each in (kind, style) if each not in ("same", "link")]
            found.append((" ".join(styles) or "same", "".join(letter for _, letter in run)))
    return found


def _about_table(old: _Line | None, new: _Line | None) -> str:
    if not (old and new and old.table and new.table):
        return ""
    before, after = (
        {
            (row[0], heading): cell
            for row in table.rows
            for heading, cell in zip(table.headings[1:], row[1:], strict=True)
        }
        for table in (old.table, new.table)
    )
    count = sum(before.get(at) != after.get(at) for at in before | after)
    return f"This table differs in {counted(count, 'figure')}." if count else ""


def _named(lines: Sequence[_Line]) -> str:
    """Such as `(1) to (4), (7) and Table 2`."""
    numbers = [int(line.number.strip("()")) for line in lines if line.number]
    found = []
    for _, run in itertools.groupby(enumerate(numbers), lambda each: each[1] - each[0]):
        first, *rest = (f"({number})" for _, number in run)
        found += [f"{first} to {rest[-1]}"] if rest[1:] else [first, *rest]
    return listing([*found, *(line.label for line in lines if line.table)])
