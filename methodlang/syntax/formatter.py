"""Gives a file the standard layout.

It keeps every token, and chooses only their spelling and the space between them. So brackets stay
as the author put them, and each comment stays with its word.
"""

from __future__ import annotations

import itertools
from collections.abc import Callable, Sequence

import attrs
from lark import Token, Tree

from methodlang.diagnostics import MethodlangError, Source, Span, error
from methodlang.syntax import grammar, parser, printer, table_cells, texts, words
from methodlang.syntax.lines import INDENT, Group, Page, Style, Word, group
from methodlang.syntax.nodes import File

# These are names of the grammar's rules, keywords and terminals.
_STATEMENTS = {
    *("rule", "replacement", "removal", "covers_removal", "leave_out_removal", "upon"),
    *("example", "given", "expect", "note", "could_be"),
}
_BLOCKS = {"service", "upon", "example", "table"}
_CELLS = {"CELL", "CLOCK", "HOURS", "MONTHS", "NAME"}
# A statement's value starts after the first of these.
_HEADS = {"=", "verb", "require", "expect", "covers"}
# A long statement may be broken before any of these.
_CLAUSES = {
    *("where", "over", "by", "each", "fallback", "guard", "condition", "when", "except"),
    *("binned", "from", "to", "as of", "together with", "aiming at", "printed_from", "STRING"),
    *("rolling", "normal", "as it was"),
}
# A longer cell is not allowed to widen its whole column.
_WIDEST_COLUMN = 40


def formatted(source: Source) -> str:
    """Raises MethodlangError on a mistake of syntax. The result is proved to say the same."""
    file, tree, tokens = parser.parse_as_written(source)
    text = _Layout(file, tokens).text(tree)
    if text != source.text:
        _prove(file, text)
    return text


def refuse_if_too_large(name: str, content: bytes) -> None:
    if len(content) > texts.MAX_BYTES:
        raise error(
            f"Laid out, this file would pass the limit of {texts.MAX_BYTES:,} bytes.",
            name,
            hint="It is left as it was. Move some of its rules to an amendment.",
        )


def _prove(before: File, text: str) -> None:
    name = before.span.source.name
    refuse_if_too_large(name, text.encode(errors="replace"))
    try:
        after = parser.parse(Source(name, text))
    except MethodlangError:
        after = None
    if not after or (after, after.comments) != (before, before.comments):
        raise error(
            "This file cannot be laid out without changing what it says, so it is left as it was.",
            name,
            hint="That is a fault in methodlang. Please report it, with the file.",
        )


class _Layout:
    def __init__(self, file: File, tokens: Sequence[Token]) -> None:
        source = file.span.source
        spelt = words.of_tokens(source, tokens)
        self.end = Word("", Span(source, len(source.text), len(source.text)))
        words.attach(file.comments, [*itertools.chain.from_iterable(spelt), self.end])
        # The tokens yet to be placed, the next one last.
        self.waiting = [
            group(
                parts,
                Style.FILLED if token.type == "STRING" else Style.JOINED,
                grammar.spellings().get(token.type, token.type),
            )
            for token, parts in zip(reversed(tokens), reversed(spelt), strict=True)
        ]
        self.page = Page()

    def text(self, tree: Tree[Token]) -> str:
        self._statement(tree, 0, [])
        self.page.statement(group([self.end]), 0)
        return self.page.text()

    def _tokens_before(self, offset: int) -> list[Group]:
        taken = []
        while self.waiting and self.waiting[-1].first.span.start < offset:
            taken.append(self.waiting.pop())
        return taken

    def _statement(self, tree: Tree[Token], indent: int, lead: list[Group]) -> None:
        """`lead` is the `replace` that goes before it."""
        branches = _branches(tree)
        if tree.data in ("rule", "replacement"):
            lead = [*lead, *self._tokens_before(branches[0].meta.start_pos)]
            self._statement(branches[0], indent, lead)
            body = branches[1:]
        else:
            body = [branch for branch in branches if branch.data in _STATEMENTS]
            stop = body[0].meta.start_pos if body else tree.meta.end_pos
            heading = self._parts(branches[: len(branches) - len(body)])
            self._heading([*lead, *heading, *self._own_tokens(tree, stop)], indent)
        for branch in body:
            is_inside = branch.data in ("note", "could_be") or tree.data in _BLOCKS
            self._statement(branch, indent + INDENT * is_inside, [])
        if tree.data in _BLOCKS:
            *cells, end = self._tokens_before(tree.meta.end_pos)
            for row in _rows(cells, is_grid=not tree.children[2]) if cells else ():
                self.page.statement(row, indent + INDENT)
            self.page.statement(end, indent, indent + INDENT)

    def _own_tokens(self, tree: Tree[Token], stop: int) -> list[Group]:
        """The rest of a heading, short of a table's cells and a block's `end`."""
        taken = self._tokens_before(stop)
        while tree.data in _BLOCKS and taken and taken[-1].kind in (*_CELLS, "end"):
            self.waiting.append(taken.pop())
        return taken

    def _heading(self, parts: list[Group], indent: int) -> None:
        for line in _split(parts, lambda _, part: part.kind == "amends"):
            kinds = [part.kind for part in line]
            heads = [i for i, kind in enumerate(kinds) if kind in _HEADS]
            if "require" in kinds and ":" in kinds:
                heads = [kinds.index(":")]
            if heads and "remove" not in kinds:
                value = line[heads[0] + 1 :]
                first, *rest = [_list(value)] if "," in kinds else _clauses(value)
                pieces = [_joined(line[: heads[0] + 1]), attrs.evolve(first, hang=0), *rest]
            elif kinds[0] == "could be":
                pieces = [_joined([line[0], _list(line[1:])])]
            elif kinds[-1] == "STRING" and "name" not in kinds:
                pieces = [_joined(line)]
            else:
                pieces = _clauses(line)
            self.page.statement(group(pieces, Style.FILLED), indent)

    def _parts(self, branches: Sequence[Tree[Token]]) -> list[Group]:
        """These branches, and the tokens before each."""
        parts = []
        for branch in branches:
            parts += self._tokens_before(branch.meta.start_pos)
            parts.append(self._phrase(branch))
        return parts

    def _phrase(self, tree: Tree[Token]) -> Group:
        branches = _branches(tree)
        # `a + b - c` is one chain, not a chain within a chain.
        while tree.data == "binary" and _same_level(tree, branches[0]):
            branches = [*_branches(branches[0]), *branches[1:]]
        parts = [*self._parts(branches), *self._tokens_before(tree.meta.end_pos)]
        return attrs.evolve(_arranged(tree.data, parts), kind=str(tree.data))


def _branches(tree: Tree[Token]) -> list[Tree[Token]]:
    """Its subtrees that hold any text. Notes and a service's helpers count as its own."""
    found: list[Tree[Token]] = []
    for child in tree.children:
        if isinstance(child, Tree) and not child.meta.empty:
            found += _branches(child) if child.data in ("notes", "helpers") else [child]
    return found


def _same_level(tree: Tree[Token], left: Tree[Token]) -> bool:
    signs = (each.children[1] for each in (tree, left))
    return left.data == "binary" and len({s.type for s in signs if isinstance(s, Token)}) == 1


def _arranged(kind: str, parts: list[Group]) -> Group:
    match kind:
        case "binary":
            links = (group(parts[i : i + 2]) for i in range(1, len(parts), 2))
            return group([parts[0], *links], Style.STACKED)
        case "cases":
            return attrs.evolve(group(_items(parts), Style.LISTED), hang=0)
        case "scopes" | "groups":
            return _list(parts)
        case "bracketed":
            return group([parts[0], attrs.evolve(parts[1], hang=0), parts[2]], Style.BRACKETED)
        case "call":
            name, opening = parts[0].first, parts[1].first
            name.text, opening.tight = name.text.lower() if name.text.isascii() else name.text, True
            return group([group([name, opening]), *_items(parts[2:-1]), parts[-1]], Style.BRACKETED)
        case "prefix" if parts[0].kind == "SIGN":
            parts[1].first.tight = True
            return group([parts[0].first, parts[1]])
        case "power":
            parts[1].first.tight = parts[2].first.tight = True
            return group(parts)
        case "statistic" if parts[-1].kind == "fallback":
            parts = [*parts[:-2], group(parts[-2:], Style.FILLED, "over")]
        case "printed_from":
            return group(parts)
    pieces = _clauses(parts)
    return group(pieces, Style.FILLED) if pieces[1:] else pieces[0]


def _split(parts: Sequence[Group], between: Callable[[Group, Group], bool]) -> list[list[Group]]:
    runs = [[parts[0]]]
    for left, right in itertools.pairwise(parts):
        if between(left, right):
            runs.append([])
        runs[-1].append(right)
    return runs


def _joined(parts: Sequence[Group]) -> Group:
    return group(parts) if parts[1:] else parts[0]


def _clauses(parts: Sequence[Group]) -> list[Group]:
    return [_joined(run) for run in _split(parts, lambda _, part: part.kind in _CLAUSES)]


def _items(parts: Sequence[Group]) -> list[Group]:
    return [_joined(run) for run in _split(parts, lambda part, _: part.kind == ",")]


def _list(parts: Sequence[Group]) -> Group:
    return group(_items(parts), Style.FILLED)


def _rows(cells: list[Group], is_grid: bool) -> list[Group]:
    """A table's rows, with row labels aligned left and everything else aligned right."""
    lines = _split(cells, lambda left, right: left.first.span.line != right.first.span.line)
    rows = [[cell.first.text for cell in line] for line in lines]
    # A spreadsheet's "Hour ending" may have lines of its own, above the column labels.
    top = 0
    if is_grid:
        top = next(i for i, row in enumerate(rows) if not all(map(_is_corner, row)))
        corner = list(itertools.takewhile(_is_corner, rows[top]))
        rows[top] = [" ".join(corner), *map(_label, lines[top][len(corner) :])]
        for row, line in zip(rows[top + 1 :], lines[top + 1 :], strict=True):
            row[0] = _label(line[0])
    widths = [min(max(map(len, cs)), _WIDEST_COLUMN) for cs in zip(*rows[top:], strict=True)]
    for row in rows[top:]:
        label = row[0].ljust(widths[0]) if is_grid else row[0]
        row[:] = map(str.rjust, [label, *row[1:]], widths)
    return [
        group([attrs.evolve(line[0].first, text="  ".join(row), beside=line[-1].last.beside)])
        for row, line in zip(rows, lines, strict=True)
    ]


def _is_corner(text: str) -> bool:
    return text.lower() in table_cells.CORNER


def _label(cell: Group) -> str:
    return printer.PLAIN.scope(table_cells.label_of((cell.kind, cell.first.span)))
