"""Works out each named rule once, finding cycles and collecting mistakes on the way."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Hashable, Iterator
from typing import Any, TypeVar

import attrs

from methodlang.diagnostics import Diagnostic, MethodlangError, Span, error, suggest
from methodlang.semantics import bins, graph, scopes, times
from methodlang.semantics.dates import EVERY_DAY, NO_DAY, DaySet
from methodlang.semantics.recall import Key, Recall, Work
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.semantics.times import Times
from methodlang.semantics.windows import Part, Window
from methodlang.syntax import nodes as n
from methodlang.syntax.days import Weekday, lone_weekday, weekday

MAX_CHAIN = 200

T = TypeVar("T")
R = TypeVar("R", bound=n.Rule)


class Failed(Exception):
    """Unwinds past a mistake that is already on the list, so that it is reported once."""


class Names:
    """With `recalls`, a rule that was checked in a like rulebook is not checked again."""

    def __init__(self, rulebook: Rulebook, *, recalls: bool = False) -> None:
        self.rulebook = rulebook
        self.problems: list[Diagnostic] = []
        self.uses: dict[Address, set[Address]] = {}
        self.reached: set[Address] = set()
        # What checking leaves for a `Program`, by the name of its field there.
        self.tables: dict[str, dict[Any, Any]] = {
            name: {} for name in ("values", "expressions", "places", "bins")
        }
        self._recall = Recall(rulebook) if recalls else None
        # None is for a rule that failed.
        self._done: dict[Key, Work | None] = {}
        self._open: list[Work] = []

    @property
    def reader(self) -> Address:
        """The rule that is being worked out."""
        return self._open[-1].key[0]

    def once(self, address: Address, variant: Hashable, at: Span, work: Callable[[], T]) -> T:
        """The result of `work` for a rule that is used `at` some place."""
        key = (address, variant)
        self.use(address)
        if key not in self._done:
            self._refuse_circle(key, at)
            if earlier := self._recall and self._recall.find(key):
                self._replay(earlier)
            else:
                self._done[key] = self._worked_out(key, work)
        if not (done := self._done[key]):
            raise Failed
        if self._open:
            self._open[-1].trail.append(done)
            self._open[-1].needs.append(done)
        result: T = done.result
        return result

    def _refuse_circle(self, key: Key, at: Span) -> None:
        address, keys = key[0], [each.key for each in self._open]
        if key in keys:
            path = [str(a) for a, _ in keys[keys.index(key) :]] + [str(address)]
            hint = "A step can use the value after an earlier one, as `service.step`."
            raise error(
                f"`{address}` depends on itself: {' uses '.join(path)}.",
                at,
                hint=hint if address.key[0] == "step" else "Define one of them without the other.",
            )
        if len(keys) >= MAX_CHAIN:
            raise too_deep(at)

    def _worked_out(self, key: Key, work: Callable[[], object]) -> Work | None:
        self._open.append(found := Work(key, self.rulebook.stamp(key[0])))
        try:
            found.result = work()
        except MethodlangError as problem:
            self.problems += [attrs.evolve(d, rule=str(key[0])) for d in problem.diagnostics]
            return None
        except Failed:
            return None
        finally:
            self._note_uses(self._open.pop())
        if self._recall:
            self._recall.keep(found)
        return found

    def _replay(self, work: Work) -> None:
        """Leave all that checking it would have left, in the same order."""
        self._done[work.key] = work
        self._note_uses(work)
        for step in work.trail:
            if isinstance(step, tuple):
                self.tables[step[0]].setdefault(step[1], step[2])
            elif step.key not in self._done:
                self._replay(step)

    def _note_uses(self, work: Work) -> None:
        self.reached |= work.reached
        if work.uses:
            self.uses.setdefault(work.key[0], set()).update(work.uses)

    def record(self, table: str, key: Hashable, value: object) -> None:
        """The first value that is given for a key stands."""
        self.tables[table].setdefault(key, value)
        if self._open:
            self._open[-1].trail.append((table, key, value))

    def use(self, address: Address) -> None:
        if not self._open:
            self.reached.add(address)
            return
        work = self._open[-1]
        work.reached.add(address)
        if not work.is_aside:
            work.uses.add(address)

    @contextlib.contextmanager
    def unrecorded(self) -> Iterator[None]:
        """For what a rule is only checked against, and so does not rest on."""
        work = self._open[-1]
        was_aside, work.is_aside = work.is_aside, True
        try:
            yield
        finally:
            work.is_aside = was_aside

    def resolve(self, name: n.Name) -> tuple[Address, n.Rule]:
        address = self.rulebook.resolve(name, self.reader)
        return address, self.rulebook.rules[address]

    def _expect(self, name: n.Name, kind: type[R], wanted: str) -> tuple[Address, R]:
        address, rule = self.resolve(name)
        if isinstance(getattr(rule, "value", None), n.Broken):
            raise Failed
        if not isinstance(rule, kind):
            message = f"`{name}` is {described(rule)}, but this needs {wanted}."
            raise error(message, name.span, other=rule.head)
        return address, rule

    # Dates

    def has_dates(self, scope: n.Scope) -> bool:
        """Whether anything but hours and months is in a scope, or in a set that it names."""
        waiting, seen = [(scope, self.reader)], set()
        while waiting:
            written, reader = waiting.pop()
            for node in n.walk(written):
                if isinstance(node, n.Days):
                    return True
                if not isinstance(node, n.Name):
                    continue
                if not (address := self.rulebook.find(node, reader)):
                    if lone_weekday(node.name):
                        return True
                elif isinstance(rule := self.rulebook.rules[address], n.ScopeDefinition):
                    if rule.axis == "dates":
                        return True
                    waiting += [] if address in seen else [(rule.scope, address)]
                    seen.add(address)
        return False

    def times(self, scope: n.Scope) -> Times:
        return times.of(scope, self._named_times)

    def days(self, scope: n.Scope) -> DaySet:
        """The days of a scope that must be whole days."""
        if (days := self.times(scope).days) is None:
            hint = "To choose hours, write `hours`, or use `in` in a case or a step."
            raise error("These are hours, but this needs dates.", scope.span, hint=hint)
        return days

    def left_out(self) -> DaySet:
        """The days that are in no window."""
        found = NO_DAY
        for address, rule in self.rulebook.left_out.items():
            found |= self.line_left_out(address, rule)
        return found

    def line_left_out(self, address: Address, rule: n.LeaveOut) -> DaySet:
        return self.once(address, None, rule.head, lambda: self.days(rule.dates))

    def _weekday(self, name: n.Name) -> Weekday | None:
        """A file's own name comes before a day of the week."""
        return None if self.rulebook.find(name, self.reader) else lone_weekday(name.name)

    def _named_times(self, name: n.Name) -> Times:
        if day := self._weekday(name):
            return times.between(day, day)
        if not self.rulebook.find(name, self.reader):
            known = (r.name for r in self.rulebook.rules.values() if r.word == "dates")
            hint = suggest(name.name, known, f"Define it, as in `dates {name} = Jun 15..Sep 15`.")
            if day := weekday(name.name):
                hint = f"For the day of the week, write `{day}`."
            raise error(f"`{name}` is not defined.", name.span, hint=hint)
        address, rule = self._expect(name, n.ScopeDefinition, "dates")
        return self.times_of(address, rule, name.span)

    def times_of(self, address: Address, rule: n.ScopeDefinition, at: Span) -> Times:
        """The value of any set of hours, months or dates."""

        def work() -> Times:
            if rule.axis != "dates" and not self.has_dates(rule.scope):
                self._checked_cells(rule)
                return self.times(rule.scope)
            found = self.times(rule.scope)
            if (axis := "hours" if found.days is None else "dates") != rule.axis:
                message = f"These are {axis}, not {rule.axis}."
                raise error(message, rule.scope.span, hint=f"Begin with `{axis}`.")
            return found

        return self.once(address, "times", at, work)

    # Hours and months

    def cells(self, scope: n.Scope) -> scopes.CellSet:
        return scopes.cells_of(scope, self._named_cells)

    def _named_cells(self, name: n.Name) -> scopes.CellSet:
        if self.has_dates(name):
            raise scopes.not_cells(name)
        address, rule = self._expect(name, n.ScopeDefinition, "hours or months")
        return self.scope_definition(address, rule, name.span)

    def scope_definition(
        self, address: Address, rule: n.ScopeDefinition, at: Span
    ) -> scopes.CellSet:
        return self.once(address, None, at, lambda: self._checked_cells(rule))

    def _checked_cells(self, rule: n.ScopeDefinition) -> scopes.CellSet:
        cells = self.cells(rule.scope)
        if {rule.axis, scopes.axis_of(cells)} == {"hours", "months"}:
            message = f"These are {scopes.axis_of(cells)}, not {rule.axis}."
            raise error(message, rule.scope.span, hint=f"Begin with `{scopes.axis_of(cells)}`.")
        return cells

    def blocks(self, address: Address, rule: n.Blocks, at: Span) -> tuple[str, tuple[int, ...]]:
        return self.once(address, None, at, lambda: scopes.blocks(rule, self._named_cells))

    def groups(self, names: tuple[n.Name, ...]) -> graph.Groups:
        plain = {"hour": ("hours", tuple(range(24))), "month": ("months", tuple(range(12)))}
        found: dict[str, tuple[int, ...]] = {}
        for name in names:
            axis, numbers = plain.get(name.name.lower()) or self.blocks(
                *self._expect(name, n.Blocks, "`hour` or the name of some `blocks`"), name.span
            )
            if axis in found:
                hint = "Use one set of hour blocks and one of month blocks at most."
                raise error(f"The {axis} are already grouped.", name.span, hint=hint)
            found[axis] = numbers
        return graph.Groups(**found)

    def table(self, address: Address, rule: n.Table, at: Span) -> graph.Cells:
        return self.once(address, None, at, lambda: scopes.table(rule, self._named_cells))

    def look_up_table(self, name: n.Name) -> tuple[n.Table, tuple[float, ...], tuple[float, ...]]:
        address, rule = self._expect(name, n.Table, "a look-up table")
        if not rule.by:
            raise error(f"`{name}` is by month and hour.", name.span, hint="Leave out `at`.")
        return rule, *self.once(address, None, name.span, lambda: scopes.look_up_rows(rule))

    def window_parts(self, window: n.Window) -> frozenset[Part]:
        if isinstance(window, n.Period):
            return frozenset([Part(window.kind, window.count)])
        if isinstance(window, n.Moving):
            counted = self.days(window.dates) if window.dates else EVERY_DAY
            if not counted:
                raise error("No day is left in this window.", window.span, hint="Check its dates.")
            return frozenset([Part("moving", window.count, counted, counted)])
        if isinstance(window, n.Filtered):
            parts, days = self.window_parts(window.window), self.days(window.dates)
            kept = {
                part: part.only & days if window.word == "on" else part.only - days
                for part in parts
            }
            if not any(kept.values()):
                raise error("No day is left in this window.", window.span, hint="Check its dates.")
            return frozenset(attrs.evolve(part, only=only) for part, only in kept.items())
        if isinstance(window, n.Together):
            return frozenset().union(*[self.window_parts(member) for member in window.members])
        address, rule = self._expect(window, n.WindowDefinition, "a window")
        return self.once(address, None, window.span, lambda: self.window_parts(rule.window))

    def window(self, window: n.Window, *, revising: bool) -> Window:
        parts = tuple(sorted(self.window_parts(window), key=repr))
        if all(part.kind in ("target month", "moving") for part in parts):
            return Window(parts, None, self.left_out())
        setting = "revisions on" if revising else "study on"
        if not (study := self.rulebook.date(setting)):
            example = "day 20 of previous month" if revising else "Dec 20 of previous year"
            raise error(
                "This window looks back from a date that the file does not give.",
                window.span,
                hint=f"Add a line such as `{setting} {example}` at the top.",
            )
        self.use(named(setting, space="setting"))
        return Window(parts, study, self.left_out())


def too_deep(at: Span) -> MethodlangError:
    return error(
        f"This rests on a chain of more than {MAX_CHAIN} rules and operations.",
        at,
        hint="Combine some of them.",
    )


def described(rule: n.Rule) -> str:
    if bins.written_as(rule):
        return "a look-up by bins"
    words = {"definition": "a value", "input": "an input", "publish": "a published value"}
    is_set = isinstance(rule, n.ScopeDefinition | n.Blocks)
    return f"a set of {rule.word}" if is_set else words.get(rule.word, f"a {rule.word}")
