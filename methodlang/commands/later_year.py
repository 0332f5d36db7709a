"""The way out when a target year needs history that has not happened yet."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import attrs

from methodlang.commands.options import Options, parse_month
from methodlang.diagnostics import Diagnostic, MethodlangError, listing, warning

if TYPE_CHECKING:
    from methodlang.engine.evaluator import Engine, Evaluator
    from methodlang.semantics.methodology import Methodology

# Each try reads all the data, so only a few years are tried once the data's end is found.
_TRIES = 3
_FURTHEST = 60


@contextlib.contextmanager
def advised(
    call: Sequence[str], options: Options, engine: Engine, *sides: Methodology
) -> Iterator[None]:
    """Where the data ends too soon, the error gains a command for a year that it can size.

    `call` is the command and its arguments. Nothing is ever run for another year unasked.
    """
    from methodlang.engine.runner import DataEnds

    try:
        yield
    except DataEnds as problem:
        first, *rest = problem.diagnostics
        found = None if options.day else _latest(problem.evaluator, options, engine, sides)
        if not found:
            raise
        year, fine, stopped = found
        only = f" for {listing(fine)}" if stopped else ""
        hint = (
            f"The data ends too soon. The latest year that it can size{only} is {year}. "
            f"{_assumption(year, problem.evaluator.year)}"
        )
        if stopped:
            hint += (
                f" It lacks more for {listing(stopped)}: `methodlang import --fill` estimates or "
                "simulates what a dataset lacks."
            )
        if "--own-years" in call:
            hint += " Both sides are then in that year, so --own-years is left out."
        month = options.month and str(parse_month(options.month, year)[1])
        services = tuple(fine) if stopped else options.services
        instead = attrs.evolve(options, year=year, month=month, services=services)
        command = instead.typed([word for word in call if word != "--own-years"])
        keywords = f"year={year}" + (f" and services={fine}" if stopped else "")
        hint += f" To run {year}:" if command else f" To run it, give {keywords}."
        raise MethodlangError(attrs.evolve(first, hint=hint, command=command), *rest) from None


def before_effective(methodology: Methodology, year: int) -> list[Diagnostic]:
    """Rules that are run for a year before their own could be taken for that later year's."""
    if year >= methodology.year:
        return []
    message = f"These rules take effect in {methodology.year}, but the figures are for {year}."
    return [warning(message, hint=_assumption(year, methodology.year))]


def _assumption(year: int, wanted: int) -> str:
    return (
        f"Figures for {year} use its calendar, and the history and projections that its study "
        f"would have had. To take them for {wanted} is to assume that all three stay the same."
    )


def _latest(
    failed: Evaluator, options: Options, engine: Engine, sides: Sequence[Methodology]
) -> tuple[int, list[str], list[str]] | None:
    """The latest year in which all services run or, failing that, the most; and which do not."""
    found = []
    for year in _candidates(failed):
        try:
            fine, stopped = _tried(year, options, engine, sides)
        except MethodlangError:
            continue
        if fine and not stopped:
            return year, fine, stopped
        found += [(year, fine, stopped)] if fine else []
    return max(found, key=lambda each: len(each[1]), default=None)


def _candidates(failed: Evaluator) -> Sequence[int]:
    """The years from the last in which the data holds anything that the failed run reads."""
    import numpy as np

    from methodlang.data.dataset import Request
    from methodlang.periods import FIRST_YEAR, whole_year

    nodes = [node for node in failed.inputs if node.step.fixed] or failed.inputs
    for year in range(failed.year - 1, max(failed.year - _FURTHEST, FIRST_YEAR + _TRIES), -1):
        grids = {node: failed.grid(node.step) for node in nodes}
        requests = [
            Request(node.name, node.unit, grid, grid.within(whole_year(year - 1)), node.lead)
            for node, grid in grids.items()
        ]
        if any(np.isfinite(each.values).any() for each in failed.dataset.read(requests)):
            return range(year, year - _TRIES, -1)
    return ()


def _tried(
    year: int, options: Options, engine: Engine, sides: Sequence[Methodology]
) -> tuple[list[str], list[str]]:
    """The services that run on every side in this year, and those that lack data on some."""
    from methodlang.engine import runner

    month = options.month and str(parse_month(options.month, year)[1])
    asked = attrs.evolve(options, year=year, month=month, services=())
    lacks: dict[str, bool] = {}
    for side in sides:
        scope = asked.scope(side)
        wanted = {name.partition(".")[0] for name in options.services} or set(scope.services)
        scope = attrs.evolve(scope, services=tuple(s for s in scope.services if s in wanted))
        evaluator = scope.planned(engine)
        for name in scope.services:
            lacks[name] = lacks.get(name) or bool(runner.thin_data(evaluator, scope, name))
    return [name for name in lacks if not lacks[name]], [name for name in lacks if lacks[name]]
