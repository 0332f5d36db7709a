"""An explanation in the terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from methodlang.diagnostics import counted, listing, printable, wrap
from methodlang.report import layout
from methodlang.report.explain import words
from methodlang.report.facts import amendments
from methodlang.report.origins import rests_on
from methodlang.review.explain.model import Answer, Entry, Explanation
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n

_LABEL = 9


def text(answer: Answer, depth: int) -> str:
    run = answer.run
    facts = [("Stage", str(run.stage)), *amendments(run.methodology)]
    facts.append(("Data", run.evaluator.dataset.label))
    parts = [[wrap(run.methodology.title), *layout.labelled(facts, "")]]
    several = len({(each.subject.address, each.context) for each in answer.explanations}) > 1
    for explanation in answer.explanations:
        parts += _explanation(explanation, several)
    rests = rests_on(run)
    return printable(layout.sections(*parts, rests, *_notes(answer), _deeper(answer, depth)))


def _explanation(explanation: Explanation, several: bool) -> Iterator[list[str]]:
    headline, context = words.headline(explanation), explanation.context
    if several and isinstance(explanation.subject.rule, n.Definition):
        reader = "steps" if context.revising or not context.stage else "outputs"
        headline += f", as the {context.stage} {reader} see it"
    if explanation.rules_of:
        headline += f", under the rules for {explanation.rules_of}"
    lines = wrap(headline).split("\n")
    yield [*lines, "=" * max(map(len, lines))]
    home = words.home_of(explanation)
    brief: list[str] = []
    for entry in explanation.entries:
        is_subject = entry is explanation.subject
        heading = wrap(words.heading(entry, home), "", "    ")
        pairs = list(words.details(entry, is_subject=is_subject))
        lines = [heading, *layout.labelled((label.ljust(_LABEL), said) for label, said in pairs)]
        if len(pairs) < 2 and not entry.moves:
            # Rules of a line or two need no space between them.
            brief += lines
            continue
        yield brief
        brief = []
        if entry.moves:
            yield [*([] if is_subject else [heading]), *_steps(entry)]
        if pairs or isinstance(entry.rule, n.Step):
            yield lines
    yield brief


def _steps(entry: Entry) -> list[str]:
    return layout.table([words.STEP_HEADINGS, *map(words.step_row, entry.moves)], left=2)


def _notes(answer: Answer) -> Iterator[list[str]]:
    shown, every = (
        dict.fromkeys(pair for each in answer.explanations for pair in each.notes(everything=whole))
        for whole in (False, True)
    )
    home = words.home_of(answer.explanations[0])
    for kind, title in (("cite", "Cited"), ("assumed", "Assumed")):
        if lines := _by_text(((a, note.text) for a, note in shown if note.kind == kind), home):
            yield [title, *lines]
    if rest := [(address, note) for address, note in every if (address, note) not in shown]:
        assumed = sum(note.kind == "assumed" for _, note in rest)
        counts = f"{counted(len(rest) - assumed, 'citation')} and {counted(assumed, 'assumption')}"
        names = listing(dict.fromkeys(a.service for a, _ in rest if a.service)) or "other services"
        yield [wrap(f"Behind {names} are a further {counts}, shown where it is explained.")]


def _by_text(notes: Iterable[tuple[Address, str]], home: str | None) -> list[str]:
    """Each note once, with the rules that carry it."""
    rules: dict[str, list[str]] = {}
    for address, note in notes:
        rules.setdefault(note, []).append(
            address.key[1] if address.service == home else str(address)
        )
    return [wrap(f"{note} ({', '.join(names)})", "  ", "    ") for note, names in rules.items()]


def _deeper(answer: Answer, depth: int) -> list[str]:
    first = answer.explanations[0]
    subject, opened = first.subject, {entry.address for entry in first.entries}
    rules = first.program.rulebook.rules
    closed = [
        use
        for entry in first.entries
        for use in entry.uses
        if use.address not in opened
        and not isinstance(getattr(rules[use.address], "value", None), n.Quantity)
    ]
    hints = []
    if subject.about.startswith("a series") and first.spot.instant is None:
        hints.append("Add --day with a date, in the history or the target year, to see its value.")
    if closed:
        example = next((use for use in closed if use.figure), closed[0]).address
        hints.append(
            f"To go deeper, put any name in place of {answer.name}, such as {example}, "
            f"or add --depth {depth + 1}."
        )
    if any(first.statistics()):
        hints.append("--sample FILE.xlsx exports the samples above, to check in Excel.")
    return [wrap(" ".join(hints))] if hints else []
