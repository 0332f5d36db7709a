"""Runs worked examples. They read no data: a series that they need must be given."""

from __future__ import annotations

from collections.abc import Iterator

import attrs

from methodlang.diagnostics import Diagnostic, listing
from methodlang.engine import demand, requirements, runner
from methodlang.engine.evaluator import Evaluator
from methodlang.engine.patterns import Patterns
from methodlang.engine.results import Part
from methodlang.periods import whole_year
from methodlang.semantics import graph
from methodlang.semantics.examples import Worked
from methodlang.semantics.program import Requirement, fixed_on

_MOST_SHOWN = 4


def failures(worked: Worked, year: int) -> Iterator[Diagnostic]:
    evaluator = Evaluator(Patterns(worked.series), year, worked.program.zone)
    for undated in worked.expectations:
        for dates, program in worked.program.by_date(whole_year(year), undated.holds):
            part, expectation = Part(dates, program), fixed_on(undated, dates.start)
            evaluator.plan([expectation.holds], dates)
            if problem := _unanswered(worked, evaluator, expectation, part) or _broken(
                evaluator, expectation, part
            ):
                yield attrs.evolve(problem, rule=f'example "{worked.example.title}"')
                break


def _unanswered(
    worked: Worked, evaluator: Evaluator, expectation: Requirement, part: Part
) -> Diagnostic | None:
    inputs = demand.of(evaluator, demand.on_days([expectation.holds], part.dates)).inputs
    lacking = {
        node.name: node
        for node in inputs
        if node.name not in worked.series and node.fallback is None
    }
    if not lacking:
        return next(runner.without_value(evaluator, part, expectation.holds), None)
    first: graph.Input = next(iter(lacking.values()))
    return Diagnostic(
        f"This rests on {listing(lacking)}, and an example reads no data.",
        expectation.rule.condition.span,
        hint=f"Add a line such as `given {first.name} = {first.unit.attach('1')}` for each, "
        "or give a value that is worked out from them.",
    )


def _broken(evaluator: Evaluator, expectation: Requirement, part: Part) -> Diagnostic | None:
    found = requirements.breach(evaluator, expectation, part.dates)
    if not found:
        return None
    hint = "Correct the rule, or the example."
    return attrs.evolve(found, details=found.details[:_MOST_SHOWN], hint=hint)
