"""Loads methodologies for one target year, and back-tests them on one dataset."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from methodlang.api import jobs
from methodlang.api.options import Options
from methodlang.diagnostics import usage
from methodlang.engine.evaluator import Engine
from methodlang.engine.scope import scope_of
from methodlang.review.backtest import scores
from methodlang.review.backtest.scores import Backtest, Entrant
from methodlang.semantics.loading import same_file
from methodlang.semantics.methodology import Methodology


def backtest(
    names: Sequence[str], data: object, prices: Sequence[Path], options: Options
) -> Backtest:
    if not names:
        raise usage("Name a methodology to back-test.")
    loaded = _load(names, options)
    year, stage = options.target_year(loaded[-1]), options.at_stage()
    scopes = [scope_of(methodology, year, stage) for methodology in loaded]
    wanted = {name for name in options.services if any(name in s.services for s in scopes)}
    if rest := [name for name in options.services if name not in wanted]:
        wanted.update(scope_of(loaded[-1], year, stage, rest).services)
    entrants = [
        Entrant(label, methodology, attrs.evolve(scope, services=services))
        for label, methodology, scope in zip(_labels(names), loaded, scopes, strict=True)
        if (services := tuple(name for name in scope.services if not wanted or name in wanted))
    ]
    engine, tariffs = Engine(jobs.open_data(data, options.map, *loaded)), jobs.open_prices(prices)
    return scores.backtest(entrants, engine, tariffs, allow_gaps=options.allow_gaps)


def _load(names: Sequence[str], options: Options) -> list[Methodology]:
    """As in a diff: amendments and `--set` go to the last, and an event to each that has it.

    A file that is also the last is left as it is, to show what the options do.
    """
    if len(names) == 1:
        return [options.load(names[0])]
    *earlier, last = map(attrs.evolve(options, with_=(), set=()).load, names)
    elsewhere = {name for each in earlier for name in each.events} - last.events.keys()
    own = tuple(name for name in options.with_ if name not in elsewhere)
    found = [
        each
        if same_file(each.documents[-1], last.documents[-1])
        else attrs.evolve(each, switched_on=frozenset(options.with_) & each.events.keys())
        for each in earlier
    ]
    return [
        *found,
        attrs.evolve(options, with_=own).load(names[-1]) if own or options.set else last,
    ]


def _labels(names: Sequence[str]) -> Iterator[str]:
    short = [Path(name).name.removesuffix(".asm") for name in names]
    for index, name in enumerate(short, 1):
        yield f"{name} ({index})" if short.count(name) > 1 else name
