"""Lines up the rules of two rulebooks, finding renames, so that both go by the second's names."""

from __future__ import annotations

import functools
from collections.abc import Container, Hashable, Iterator
from typing import Literal

import attrs

from methodlang.review.diff import meaning
from methodlang.review.diff.meaning import Entry
from methodlang.semantics import copies
from methodlang.semantics.rulebook import Address, Rulebook, closure, named
from methodlang.syntax import nodes as n
from methodlang.syntax.printer import PLAIN

Kind = Literal["added", "removed", "changed", "renamed", "reordered"]


@attrs.frozen
class Edit:
    """One difference. The same one may be found in several parts of the year."""

    address: Address
    kind: Kind
    content: Hashable = attrs.field(repr=False)
    old: Entry | None = attrs.field(eq=False)
    new: Entry | None = attrs.field(eq=False)

    @property
    def entry(self) -> Entry:
        entry = self.new or self.old
        assert entry
        return entry

    @property
    def is_support(self) -> bool:
        """Whether it is a definition that comes or goes. That does nothing until a rule uses it."""
        is_definition = self.address.key[0] == "name" and not isinstance(self.entry.rule, n.Service)
        return is_definition and self.kind in ("added", "removed")


class Pairing:
    def __init__(self, before: Rulebook, after: Rulebook) -> None:
        self.new = meaning.entries(after)
        self._own = meaning.entries(before)
        self._books = before.rules, after.rules
        self._services: dict[str, str] = {}
        self._renamed: dict[Address, Address] = {}
        self.behind = functools.cache(self._behind)
        self._find_renames(before, after)
        self.old = {self.rename(address): entry for address, entry in self._own.items()}

    def rename(self, address: Address) -> Address:
        """What the second rulebook calls a rule of the first."""
        if address in self._renamed:
            return self._renamed[address]
        if address.service in self._services:
            return Address(self._services[address.service], address.key)
        return address

    def _find_renames(self, before: Rulebook, after: Rulebook) -> None:
        for old in (name for name in before.services if named(name) not in after.rules):
            fresh = [
                s
                for s in after.services
                if named(s) not in before.rules and s not in self._services.values()
            ]
            alike = [s for s in fresh if _outline(before, old) == _outline(after, s)]
            if len(alike) == 1:
                self._services[old] = alike[0]
                self._renamed[named(old)] = named(alike[0])
        # A definition that is now published, or no longer is, is still the same rule.
        for address in self._own:
            (space, name), service = address.key, self.rename(address).service
            twin = named(name, service, {"name": "publish", "publish": "name"}.get(space, space))
            gone = self.rename(address) not in self.new and twin in self.new
            if gone and named(name, address.service, twin.key[0]) not in self._own:
                self._renamed[address] = twin
        # Finding one rename can make the rules that use it equal, and so show another.
        while found := dict(self._matches()):
            self._renamed |= found
        # Two figures are often equal by chance, so one is renamed only if a user of it was found.
        for address, new_name in list(self._renamed.items()):
            rule = self._own[address].rule
            if isinstance(rule, n.Definition) and n.literal(rule.value):
                before_users, after_users = self._users(address, new_name)
                is_twin = address.key[0] != new_name.key[0]
                if before_users and after_users and not (is_twin or before_users & after_users):
                    del self._renamed[address]

    def _users(self, old: Address, new: Address) -> tuple[set[Address], set[Address]]:
        """The rules that name a rule of each side, by the second side's names."""
        before = {self.rename(a) for a, e in self._own.items() if old in e.links.values()}
        return before, {a for a, e in self.new.items() if new in e.links.values()}

    def _matches(self) -> Iterator[tuple[Address, Address]]:
        kept = {self.rename(address) for address in self._own}
        fresh: dict[Hashable, list[Entry]] = {}
        for address, entry in self.new.items():
            if address not in kept and not isinstance(entry.rule, n.Service | n.Setting):
                fresh.setdefault((address.key[0], entry.meaning()), []).append(entry)
        pairs = [
            (old, new)
            for address, old in self._own.items()
            if fresh and self.rename(address) not in self.new
            for new in fresh.get((address.key[0], old.meaning(self.rename)), [])
            if self._is_same(old, new)
        ]
        # Of two like steps, the one that stands in the same place is the one renamed.
        pairs.sort(key=lambda pair: self._place(pair[0], self.new) != self._place(pair[1], kept))
        taken: set[Entry] = set()
        for old, new in pairs:
            if not {old, new} & taken:
                taken |= {old, new}
                yield old.address, new.address

    def _place(self, entry: Entry, shared: Container[Address]) -> int:
        """How many steps of both sides come before a rule."""
        members = list(entry.rulebook.within(entry.address.service))
        earlier = members[: members.index(entry.address)]
        return sum(a.key[0] == "step" and self.rename(a) in shared for a in earlier)

    def _is_same(self, old: Entry, new: Entry) -> bool:
        """Whether two rules that mean the same are one rule, and not alike by chance."""
        service = self.rename(old.address).service
        if old.address.key[0] != "name":
            return service == new.address.service
        if isinstance(old.rule, n.Input) and old.rule.title != getattr(new.rule, "title", None):
            return False
        before, after = self._users(old.address, new.address)
        if before & after:
            return True
        # Its users may be renamed too, and not yet found.
        kept = {self.rename(address) for address in self._own}
        return service == new.address.service and not (before & self.new.keys() or after & kept)

    @functools.cached_property
    def edits(self) -> list[Edit]:
        """In the order of the second rulebook, with what was removed where it stood."""
        return [edit for edit, cause in self.causes.items() if edit is cause]

    @functools.cached_property
    def causes(self) -> dict[Edit, Edit]:
        """Every difference, with the edit that makes it.

        That is itself, unless a service differs only because the one that it is like does.
        """
        addresses = merge(list(self.new), list(self.old))
        found = {(e.address, e.kind): e for address in addresses for e in self._at(address)}

        def cause(edit: Edit) -> Edit:
            source = self._followed(edit)
            other = source and found.get((source, edit.kind))
            return cause(other) if other else edit

        return {edit: cause(edit) for edit in found.values()}

    def _followed(self, edit: Edit) -> Address | None:
        """The rule that an edited one is a copy of, on both sides."""
        before, after = self._books
        was_called = {new: old for old, new in self._services.items()}
        if edit.kind == "reordered":
            name = edit.address.key[1]
            was, now = (
                copies.model_of(before, was_called.get(name, name)),
                copies.model_of(after, name),
            )
            # A step that the service places for itself is no doing of the other's.
            steps = [a for a in self.shared_steps(name)[0] if copies.is_copy(self.new[a].rule)]
            orders = [[a for a in side if a in steps] for side in self.shared_steps(name)]
            is_shared = was and now and self.rename(named(was)) == named(now)
            return named(now) if now and is_shared and orders[0] != orders[1] else None
        service = edit.address.service or ""
        old = (
            edit.old.address
            if edit.old
            else Address(was_called.get(service, service), edit.address.key)
        )
        first, second = copies.follows(before, old), copies.follows(after, edit.address)
        return second if first and self.rename(first) == second else None

    def _at(self, address: Address) -> Iterator[Edit]:
        old, new = self.old.get(address), self.new.get(address)
        if address.service and not (
            named(address.service) in self.old and named(address.service) in self.new
        ):
            return  # it comes or goes with its service
        if old and new and not self._renamed and old.is_as(new):
            return
        before, after = old and old.meaning(self.rename), new and new.meaning()
        if not (old and new):
            # An event can change a new service, which is then a different edit from that day on.
            side = self.new if new else self.old
            members = [
                (a, e.meaning()) for a, e in side.items() if address == named(a.service or "")
            ]
            yield Edit(address, "added" if new else "removed", (before, after, *members), old, new)
            return
        is_named = address.key[0] not in ("require", "leave out")
        if old.address in self._renamed and old.address.key[0] == address.key[0] and is_named:
            yield Edit(address, "renamed", old.address, old, new)
        if before != after:
            yield Edit(address, "changed", (before, after), old, new)
        elif isinstance(new.rule, n.Service):
            first, second = self.shared_steps(new.rule.name)
            if first != second:
                yield Edit(address, "reordered", (*first, *second), old, new)

    def steps(self, service: str) -> tuple[list[Address], list[Address]]:
        old, new = (
            [a for a in side if a.service == service and a.key[0] == "step"]
            for side in (self.old, self.new)
        )
        return old, new

    def shared_steps(self, service: str) -> tuple[list[Address], list[Address]]:
        old, new = self.steps(service)
        return [a for a in old if a in self.new], [a for a in new if a in self.old]

    @functools.cached_property
    def edges(self) -> dict[Address, set[Address]]:
        """What each rule leans on, on either side."""
        found = {address: set(entry.leans_on) for address, entry in self.new.items()}
        for address, entry in self.old.items():
            found.setdefault(address, set()).update(map(self.rename, entry.leans_on))
        return found

    def mentions(self, address: Address) -> set[Address]:
        """The names that a rule uses on either side. A service uses those of its members."""
        service = address.key[1] if address.key[1] in self.services and not address.service else ""
        users = [a for a in self.edges if a.service == service] if service else [address]
        old, new = (
            {to for user in users if user in side for to in side[user].mentions}
            for side in (self.old, self.new)
        )
        return new | set(map(self.rename, old))

    @functools.cached_property
    def services(self) -> dict[str, str]:
        """Those of either side, with their titles."""
        entries = self.old | self.new
        rules = ((address, entries[address].rule) for address in merge([*self.new], [*self.old]))
        return {a.key[1]: rule.title for a, rule in rules if isinstance(rule, n.Service)}

    def _behind(self, service: str, *, whole: bool = False) -> set[Address]:
        """The rules that a service's value rests on, or with `whole` its other outputs too."""
        members = [a for a in self.edges if whole and a.service == service and a.key[0] != "name"]
        found = closure([named(service), *members], self.edges)
        # A service that comes, goes or is reordered takes its members with it.
        found |= {named(address.service) for address in found if address.service}
        return found | {cause.address for e, cause in self.causes.items() if e.address in found}


def _outline(rulebook: Rulebook, service: str) -> tuple[str, ...]:
    """What a renamed service keeps: its title and its steps' names, or else its steps whole."""
    steps = rulebook.steps(service)
    if title := rulebook.services[service].title:
        return title, *(step.name for step in steps)
    return tuple(PLAIN.rule(step).replace(f"{service}.", "") for step in steps)


def merge(main: list[Address], other: list[Address]) -> list[Address]:
    """`main` in its order, with each that is only in `other` after the one it follows there."""
    known, following = set(main), dict[Address | None, list[Address]]()
    last = None
    for address in other:
        if address in known:
            last = address
        else:
            following.setdefault(last, []).append(address)
    return [a for first in (None, *main) for a in (first, *following.get(first, ())) if a]
