"""Finds every mistake and slip in a methodology, in any state of its events, at any stage."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import attrs

from methodlang.diagnostics import Diagnostic, MethodlangError, Source, Span
from methodlang.semantics import examples, printed
from methodlang.semantics.checker import Checker
from methodlang.semantics.copies import is_copy
from methodlang.semantics.methodology import Methodology, State, source_of
from methodlang.semantics.program import Context
from methodlang.semantics.rulebook import Address, Rulebook
from methodlang.syntax import cache
from methodlang.syntax import nodes as n
from methodlang.syntax.nodes import Stage

MAX_EVENTS = 50


def check(
    methodology: Methodology, *, for_a_run: bool = False, cached: bool = False
) -> list[Diagnostic]:
    """In the order of the files. A run is spared what cannot bear on its results.

    With `cached`, texts that were found to have nothing wrong are not searched again.
    """
    if not cached or methodology.warnings or methodology.overrides:
        return _search(methodology, for_a_run)
    texts = [document.source.text for document in methodology.documents]
    recipe = cache.recipe_of(texts, sorted(methodology.switched_on), methodology.study, for_a_run)
    if cache.load("sound", recipe) is True:
        return []
    if not (found := _search(methodology, for_a_run)):
        cache.save("sound", recipe, True)
    return found


def _search(methodology: Methodology, for_a_run: bool) -> list[Diagnostic]:
    # These are loaded only when there is a search to make.
    from methodlang.semantics import alternatives, lint

    documents = methodology.documents
    found = [*methodology.warnings, *(d for document in documents for d in document.problems)]
    start = documents[0].file.span
    top = Span(start.source, start.start, start.start + len("methodology"))
    if len(methodology.events) > MAX_EVENTS:
        return [Diagnostic(f"There can be at most {MAX_EVENTS} events.", top, hint="Merge some.")]
    found += lint.header(methodology.rulebook(), top)
    idle: dict[Span, tuple[Address, n.Rule]] = {}
    used: set[Span] = set()
    for state in methodology.sample_states():
        checker = methodology.checker(state)
        is_off = any(
            not methodology.events[e].date and e not in methodology.switched_on for e in state
        )
        if for_a_run and is_off and not documents[-1].file.amendment:
            found += [_upon(problem, state) for problem in checker.rulebook.problems]
            continue
        programs = [checker.program(stage) for stage in Stage]
        for address in checker.rulebook.left_out:
            checker.check_alone(address, Context(Stage.POSTED))
        rules = {a: rule for a, rule in checker.rulebook.rules.items() if _is_definition(a, rule)}
        wanted = checker.names.reached | printed.behind_sources(checker.rulebook)
        spare = {a: rule for a, rule in rules.items() if a not in wanted}
        used |= {rule.head.written for address, rule in rules.items() if address not in spare}
        idle |= {rule.head: (address, rule) for address, rule in spare.items() if not is_copy(rule)}
        problems = [
            *checker.rulebook.problems,
            *checker.names.problems,
            *_alone(checker.rulebook, spare),
            *(() if for_a_run else _sources(checker.rulebook)),
            *lint.slips(programs[-1]),
            *lint.only_printed(checker.rulebook, documents[0].source),
        ]
        found += [_upon(_where_amended(x, checker.rulebook, top.source), state) for x in problems]
    if not any(problem.severity == "error" for problem in found):
        # An amendment may leave a definition of its base unused. That is no slip.
        last = documents[-1]
        if not for_a_run or last.file.amendment:
            own = (head for head in idle if head not in used and head.source is last.source)
            found += lint.unused([idle[head] for head in own], methodology.rulebook())
        for placed, state in () if for_a_run else methodology.examples():
            found += examples.mistakes(placed, Checker(methodology.rulebook(state)))
        found += () if for_a_run else alternatives.mistakes(methodology)
    return _in_order(found, [document.source.name for document in documents])


def checked(methodology: Methodology, *, cached: bool = False) -> Methodology:
    """The methodology with its warnings, or an error that lists its mistakes."""
    found = check(methodology, for_a_run=True, cached=cached)
    if errors := [problem for problem in found if problem.severity == "error"]:
        raise MethodlangError(*errors)
    return methodology.with_warnings(found)


def _is_definition(address: Address, rule: n.Rule) -> bool:
    return address.key[0] == "name" and not isinstance(rule, n.Service)


def _alone(rulebook: Rulebook, addresses: Iterable[Address]) -> Iterator[Diagnostic]:
    """What no service uses is checked as a posted step would see it, or else a daily one."""
    posted, daily = Checker(rulebook), Checker(rulebook)
    for address in addresses:
        posted.check_alone(address, Context(Stage.POSTED))
        daily.check_alone(address, Context(Stage.DAILY))
    broken = {problem.rule for problem in daily.names.problems}
    return (problem for problem in posted.names.problems if problem.rule in broken)


def _sources(rulebook: Rulebook) -> list[Diagnostic]:
    checker = Checker(rulebook)
    for table, source in printed.sources(rulebook).items():
        checker.check_source(table, source)
    return checker.names.problems


def _where_amended(problem: Diagnostic, book: Rulebook, edition: Source) -> Diagnostic:
    """A mistake that shows in the edition is placed at the amendment's value that causes it."""
    place = problem.place
    if problem.severity != "error" or not isinstance(place, Span) or place.source is not edition:
        return problem
    waiting = [
        (name, reader)
        for reader, rule in book.rules.items()
        if str(reader) == problem.rule
        for name in rule.nodes
        if isinstance(name, n.Name) and place.start <= name.span.start < place.end
    ]
    seen = set()
    while waiting:
        address = book.find(*waiting.pop(0))
        rule = address and book.rules[address]
        if address and address not in seen and isinstance(rule, n.Definition):
            if rule.head.source is not edition:
                return attrs.evolve(problem, place=rule.value.span, other=place)
            seen.add(address)
            waiting += [(name, address) for name in rule.nodes if isinstance(name, n.Name)]
    return problem


def _upon(problem: Diagnostic, state: State) -> Diagnostic:
    """Say which event a mistake comes with, as it may be far from the place of the message."""
    if not state or problem.severity == "warning":
        return problem
    return attrs.evolve(problem, rule=f"{problem.rule or 'the rules'} upon {state[-1]}")


def _in_order(found: Iterable[Diagnostic], files: list[str]) -> list[Diagnostic]:
    def position(problem: Diagnostic) -> tuple[int, int]:
        name = source_of(problem)
        offset = problem.place.start if isinstance(problem.place, Span) else 0
        return files.index(name) if name in files else len(files), offset

    first: dict[object, Diagnostic] = {}
    # A mistake that a copy shares with its model is told of the model.
    for problem in sorted(found, key=lambda each: bool(getattr(each.place, "copied_to", ""))):
        place = problem.place.written if isinstance(problem.place, Span) else problem.place
        first.setdefault((place, problem.message), problem)
    return sorted(first.values(), key=position)
