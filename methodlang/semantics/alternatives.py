"""`could be`: the other values of an assumed rule, each of which is a `--set` held in the file."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from methodlang.diagnostics import Diagnostic, MethodlangError, Source, Span
from methodlang.semantics import overrides
from methodlang.semantics.amend import Editor
from methodlang.semantics.checker import Checker
from methodlang.semantics.copies import is_copy
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.overrides import Override
from methodlang.semantics.program import Context
from methodlang.semantics.rulebook import Address, Rulebook
from methodlang.syntax import nodes as n


def as_override(address: Address, note: n.Note, other: n.Alternative) -> Override:
    name = f"{address}="
    return Override(address, Source(overrides.OPTION, name + other.text), len(name), note)


def mistakes(methodology: Methodology) -> Iterator[Diagnostic]:
    """Those of the last file, since an amendment may rightly take away what its base's use."""
    last = methodology.documents[-1].file
    left = {x.span for x in n.walk(last) if isinstance(x, n.Note) and x.alternatives}
    for state in methodology.sample_states():
        book = methodology.rulebook(state)
        for address, rule in book.rules.items():
            for note in () if is_copy(rule) else rule.notes:
                if note.span in left and overrides.is_settable(address, rule):
                    left.remove(note.span)
                    for other in note.alternatives:
                        found = _tried(book, as_override(address, note, other))
                        yield from (_placed(each, address, other) for each in found[:1])
    for span in _misplaced(last):
        hint = "Put it on a definition, a window, hours, a table or a step."
        yield Diagnostic("This has no value, so it can take no `could be`.", span, hint=hint)


def _misplaced(file: n.File) -> Iterator[Span]:
    for node in n.walk(file):
        has_value = isinstance(node, n.Rule) and overrides.is_settable(
            Address(None, node.key), node
        )
        for note in () if has_value else getattr(node, "notes", ()):
            yield from (other.span for other in note.alternatives[:1])


def _tried(book: Rulebook, override: Override) -> list[Diagnostic]:
    editor = Editor(book)
    try:
        editor.override(override)
    except MethodlangError as problem:
        return list(problem.diagnostics)
    checker = Checker(editor.finish())
    checker.program(n.Stage.DAILY)
    if override.address.key[0] == "name" and override.address not in checker.names.reached:
        checker.check_alone(override.address, Context(n.Stage.DAILY))
    return [each for each in checker.names.problems if each.severity == "error"]


def _placed(problem: Diagnostic, address: Address, other: n.Alternative) -> Diagnostic:
    message = f'`{address}` could not be "{other.text}". {problem.message}'
    return attrs.evolve(problem, message=message, place=other.span, other=None, rule=str(address))
