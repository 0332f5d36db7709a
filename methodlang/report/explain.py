"""The report of `explain`: the steps behind one figure, and the rules behind those."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from methodlang.diagnostics import counted, listing
from methodlang.english import assumptions, facts, findings
from methodlang.report import document as d
from methodlang.report import explain_records, origins, provenance
from methodlang.report.result import Report
from methodlang.review.explain.model import Answer, Entry, Explanation
from methodlang.syntax import nodes as n

_NOTES = {"cite": "Cited", "assumed": "Assumed"}


def report(answer: Answer, options: Mapping[str, object], depth: int) -> Report:
    source = provenance.of_run(answer.run, options)
    return Report(
        lambda: _document(answer, depth),
        [source],
        answer.run.warnings,
        origins.caveats(origins.of_runs(answer.run)),
        explain_records.COLUMNS,
        lambda: explain_records.rows(answer),
        lambda: explain_records.content(answer, source),
    )


def in_brief(explanation: Explanation) -> list[d.Block]:
    """What the page of a run shows for one cell."""
    subject, *entries = explanation.entries
    blocks: list[d.Block] = [d.Heading(findings.headline(explanation), 2), _steps(subject)]
    for entry in entries:
        notes = [(_NOTES[note.kind], assumptions.in_full(note)) for note in entry.rule.notes]
        blocks.append(d.Heading(findings.heading(entry, explanation), 3, style="rule"))
        blocks.append(d.Facts([*findings.details(entry), *notes]))
    return blocks


def _document(answer: Answer, depth: int) -> d.Document:
    run = answer.run
    several = len({(each.subject.address, each.context) for each in answer.explanations}) > 1
    parts = [
        *(part for each in answer.explanations for part in _explanation(each, several)),
        origins.rests_on(run),
        *_notes(answer),
        d.Only(d.TERMINAL, lambda: _hints(answer, depth)),
    ]
    about = [("Stage", str(run.stage)), *facts.amendments(run.methodology)]
    about.append(("Data", run.evaluator.dataset.label))
    return d.Document(run.methodology.title, about, parts, "Explanation")


def _explanation(explanation: Explanation, several: bool) -> Iterator[d.Part]:
    headline, context = findings.headline(explanation), explanation.context
    if several and isinstance(explanation.subject.rule, n.Definition):
        reader = "steps" if context.revising or not context.stage else "outputs"
        headline += f", as the {context.stage} {reader} see it"
    if explanation.rules_of:
        headline += f", under the rules for {explanation.rules_of}"
    yield d.Heading(headline, style="result")
    for entry in explanation.entries:
        is_subject = entry is explanation.subject
        pairs = list(findings.details(entry, is_subject=is_subject))
        heading = d.Heading(findings.heading(entry, explanation), 2, style="rule")
        if entry.moves:
            yield from [] if is_subject else [heading]
            # A terminal has no room for the titles, which head each step below.
            yield d.only(d.TERMINAL, _steps(entry, titled=False))
            yield d.only(d.PAGES | d.WORKBOOK, _steps(entry))
        if pairs or not entry.moves:
            yield from (heading, d.Facts(pairs))


def _steps(entry: Entry, *, titled: bool = True) -> d.Table:
    headings = ["Step", "Does", "Operand", "After", ""]
    rows = [findings.step_row(move, titled=titled) for move in entry.moves]
    return d.Table(headings, rows, labels=2, sheet=f"Steps of {entry.address}")


def _notes(answer: Answer) -> Iterator[d.Block]:
    shown, every = (
        dict.fromkeys(pair for each in answer.explanations for pair in each.notes(everything=whole))
        for whole in (False, True)
    )
    home = findings.home_of(answer.explanations[0])
    for kind, title in _NOTES.items():
        # Each note is given once, with the rules that carry it.
        rules: dict[str, list[str]] = {}
        for address, note in (pair for pair in shown if pair[1].kind == kind):
            name = address.key[1] if address.service == home else str(address)
            rules.setdefault(assumptions.in_full(note), []).append(name)
        yield from d.listed(title, [f"{text} ({', '.join(each)})" for text, each in rules.items()])
    if rest := [(address, note) for address, note in every if (address, note) not in shown]:
        assumed = sum(note.kind == "assumed" for _, note in rest)
        counts = f"{counted(len(rest) - assumed, 'citation')} and {counted(assumed, 'assumption')}"
        names = listing(dict.fromkeys(a.service for a, _ in rest if a.service)) or "other services"
        yield d.Paragraph(f"Behind {names} are a further {counts}, shown where it is explained.")


def _hints(answer: Answer, depth: int) -> list[d.Block]:
    first = answer.explanations[0]
    opened, rules = {entry.address for entry in first.entries}, first.program.rulebook.rules
    closed = [
        use
        for entry in first.entries
        for use in entry.uses
        if use.address not in opened
        and not isinstance(getattr(rules[use.address], "value", None), n.Quantity)
    ]
    hints = []
    if first.subject.about.startswith("a series") and first.spot.instant is None:
        hints.append("Add --day with a date, in the history or the target year, to see its value.")
    if closed:
        example = next((use for use in closed if use.figure), closed[0]).address
        hints.append(
            f"To go deeper, put any name in place of {answer.name}, such as {example}, "
            f"or add --depth {depth + 1}."
        )
    if any(first.statistics()):
        hints.append("--sample FILE.xlsx exports the samples above, to check in Excel.")
    return [d.Paragraph(" ".join(hints))] if hints else []
