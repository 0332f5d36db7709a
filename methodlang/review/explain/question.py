"""From a name and an hour to the values meant, checked as a run would check them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator

import attrs
import numpy as np

from methodlang import timeline, units
from methodlang.diagnostics import MethodlangError, listing, suggest, usage
from methodlang.engine import memory, runner
from methodlang.engine.evaluator import Engine
from methodlang.engine.origins import Inputs, Origins, joined
from methodlang.engine.results import Part, Period
from methodlang.engine.scope import Scope, scope_of
from methodlang.periods import HOUR, Dates, whole_day, whole_month
from methodlang.review.explain.model import Answer, Spot
from methodlang.review.explain.trace import Tracer
from methodlang.semantics import graph, overrides
from methodlang.semantics.checker import Checker
from methodlang.semantics.graph import Kind
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.program import Context, Program, Service, Step, Value
from methodlang.semantics.rulebook import Address, Rulebook
from methodlang.syntax import nodes as n
from methodlang.syntax.nodes import Stage
from methodlang.timeline import Grid

_SPACES = ("step", "name", "publish")


@attrs.frozen
class Question:
    name: str
    year: int
    stage: Stage
    month: int
    hour: int
    day: dt.date | None = None
    depth: int = 1


@attrs.frozen
class _Meaning:
    """One thing that the name means on some days."""

    dates: Dates
    program: Program
    address: Address
    context: Context
    # None for a window, a scope, blocks or a look-up table.
    value: Value | None
    rules_of: Dates | None = None

    @property
    def is_series(self) -> bool:
        return bool(self.value and self.value.kind == Kind.SERIES)


@memory.guarded()
def answer_to(
    methodology: Methodology, engine: Engine, question: Question, *, allow_gaps: bool = False
) -> Answer:
    year, stage, day = question.year, question.stage, question.day
    name = _full_name(question.name, methodology)
    that_day = whole_day(day) if day else None
    in_year = that_day if day and day.year == year else None
    dates = in_year or whole_month(year, question.month)
    is_service = any(
        str(address) == name and isinstance(rule, n.Service)
        for address, rule in methodology.every_rule().items()
    )
    if is_service:
        if stage == Stage.DAILY and not day:
            example = dates.start.replace(day=19)
            raise usage("The daily stage has a value for each day.", hint=f"Add --day {example}.")
        scope = scope_of(methodology, year, stage, [name], that_day or dates)
        meanings = _meanings(methodology, name, question, dates)
    else:
        meanings = _meanings(methodology, name, question, dates)
        if that_day and not in_year:
            # A series can be looked at in the history that its samples come from.
            if not all(meaning.is_series for meaning in meanings):
                scope_of(methodology, year, stage, (), that_day)
            meanings = [attrs.evolve(m, dates=that_day, rules_of=m.dates) for m in meanings]
        parts = tuple(_alone(name, meaning, stage, dated=bool(day)) for meaning in meanings)
        scope = Scope(year, stage, parts, (name,))
    instants = _instants(that_day, question.hour, scope.zone) if that_day else []
    # A broken `require` is just when someone wants to know why.
    run = runner.run(
        methodology, engine, scope, allow_gaps=allow_gaps, enforce=False, whole=is_service
    )
    explanations = []
    for meaning in meanings:
        tracer = Tracer(run.evaluator, meaning.program)
        hourly = meaning.is_series or (is_service and stage == Stage.DAILY)
        for instant in instants if instants and hourly else [None]:
            spot = Spot(question.month, question.hour, instant)
            found = tracer.explain(
                meaning.address, meaning.context, meaning.dates, spot, question.depth
            )
            explanations.append(attrs.evolve(found, rules_of=meaning.rules_of))
    origins = run.evaluator.shared(Origins)
    periods = (
        runner.period(origins, part.program, part.program.services[name].value.node, part.dates)
        for part, _ in scope.roots(name)
    )
    inputs = joined(_in_hour(period, question.hour) for period in periods)
    return Answer(name, attrs.evolve(run, origins={name: inputs}), tuple(explanations))


def _in_hour(period: Period, hour: int) -> Inputs:
    hours = period.hours if period.program.stage == Stage.DAILY else np.arange(1, 25)
    return period.basis.only(hours == hour).inputs


def _instants(day: Dates, hour: int, zone: str) -> list[int | None]:
    grid = Grid(HOUR, zone)
    starts = grid.starts(grid.within(day))
    if found := starts[timeline.cells(starts, zone)[1] == hour - 1].tolist():
        return list(found)
    raise usage(f"{day} has no HE{hour:02}: the clocks skip it.", hint="Choose another hour.")


def _full_name(name: str, methodology: Methodology) -> str:
    """The name with its service, which the user can leave out if only one has that name."""
    known = [address for address in methodology.every_rule() if address.key[0] in _SPACES]
    if name in map(str, known):
        return name
    if any(address.key[1] == name for address in known):
        return str(overrides.find(name, methodology.every_rule()))
    services = listing(methodology.rulebook().services)
    hint = suggest(name, map(str, known), f"The services are {services}.")
    raise usage(f"There is no service or value `{name}`.", hint=hint)


def _meanings(
    methodology: Methodology, name: str, question: Question, dates: Dates
) -> list[_Meaning]:
    found: list[_Meaning] = []
    for days, state in methodology.states(question.year):
        if (shared := days.overlap(dates)).days <= 0:
            continue
        # Any mistake that --set makes is reported here.
        rulebook = methodology.program(state, question.stage).rulebook
        for meaning in _by_date(_in_rulebook(rulebook, name, question.stage, shared), question.day):
            # An event splits a month only for the values that it changes.
            for index, other in enumerate(found):
                same = (other.address, other.value) == (meaning.address, meaning.value)
                if same and other.dates.stop >= shared.start:
                    found[index] = attrs.evolve(other, dates=Dates(other.dates.start, shared.stop))
                    break
            else:
                found.append(meaning)
    if found:
        return found
    for event in methodology.events:
        rules = methodology.rulebook(methodology.state_with((), event)).rules
        at_first = name in map(str, methodology.rulebook().rules)
        if name in map(str, rules) and not (at_first or event in methodology.state_on(dates.start)):
            raise usage(f"`{name}` exists only upon `{event}`.", hint=f"Add --with {event}.")
    raise usage(f"An event has removed `{name}` by {dates.start}.", hint="Choose an earlier month.")


def _by_date(meanings: Iterable[_Meaning], day: dt.date | None) -> Iterator[_Meaning]:
    """Split where dates change them. A day of history goes by its own date."""
    for meaning in meanings:
        days = whole_day(day) if day else meaning.dates
        for dates, program in meaning.program.by_date(days):
            value = program.values.get((meaning.address, meaning.context))
            yield attrs.evolve(
                meaning, dates=meaning.dates if day else dates, program=program, value=value
            )


def _in_rulebook(rulebook: Rulebook, name: str, stage: Stage, dates: Dates) -> Iterator[_Meaning]:
    """A step and a definition may share a name, and each stage may see a definition its own way."""
    checker = Checker(rulebook)
    program = checker.program(stage)
    for address, rule in rulebook.rules.items():
        if str(address) != name or address.key[0] not in _SPACES:
            continue
        contexts = sorted(
            (context for used, context in (*program.values, *program.bins) if used == address),
            key=attrs.astuple,
        )
        if isinstance(rule, n.Service | n.Step | n.Publish):
            if getattr(rule, "stage", stage) > stage:
                raise _later(name, getattr(rule, "stage", stage))
            contexts = [Context(stage)]
        elif address not in checker.names.reached:
            for later in (each for each in Stage if each > stage):
                other = Checker(rulebook)
                other.program(later)
                if address in other.names.reached:
                    raise _later(name, later)
        for context in contexts or [Context(stage)]:
            checker.check_alone(address, context)
            if checker.names.problems:
                raise MethodlangError(*checker.names.problems)
            yield _Meaning(dates, program, address, context, program.values.get((address, context)))


def _later(name: str, stage: Stage) -> MethodlangError:
    return usage(f"`{name}` is used only from the {stage} stage.", hint=f"Add --stage {stage}.")


def _alone(name: str, meaning: _Meaning, stage: Stage, *, dated: bool) -> Part:
    """The value as a program's only service, so that a run checks its data and no other."""
    value, program = meaning.value, meaning.program
    if bins := program.bins.get((meaning.address, meaning.context)):
        # Its highest edge reads all the data that its bins do.
        value = Value(bins.edges[-1], bins.key_unit)
    if not value or value.kind == Kind.FORECAST or (meaning.is_series and not dated):
        value = Value(graph.Constant(0.0), units.NUMBER)
    elif meaning.is_series:
        program = attrs.evolve(program, stage=Stage.DAILY)
        if value.node.step < HOUR:
            # Not a mean, which may count as supplied even though the finer values are estimated.
            hourly = graph.Statistic("highest", graph.Buckets(value.node, None, HOUR))
            value = Value(hourly, value.unit)
    at = program.rulebook.rules[meaning.address].head
    rule = n.Step(name, stage, "start with", n.Name(name, span=at), None, span=at, head=at)
    heading = n.Service(name, "", (), span=at, head=at)
    service = Service(heading, (Step(rule, value, None, value),), {}, (), None)
    return Part(meaning.dates, attrs.evolve(program, services={name: service}))
