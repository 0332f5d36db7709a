"""A rulebook part of the way from one methodology to another: the first, with some edits made."""

from __future__ import annotations

from collections.abc import Mapping, Set

import attrs

from methodlang.review.diff.pairing import Edit, Pairing, merge
from methodlang.semantics.rulebook import Address, Rulebook, named
from methodlang.syntax import nodes as n


@attrs.frozen(eq=False)
class Blend(Rulebook):
    # Each rule's names mean what they meant in the file that it came from.
    links: Mapping[Address, Mapping[str, Address]] = attrs.field(factory=dict)

    def find(self, name: n.Name, reader: Address) -> Address | None:
        address = self.links[reader].get(str(name))
        return address if address in self.rules else None

    def stamp(self, address: Address) -> tuple[object, ...]:
        return self.rules.get(address), self.links.get(address)


class Blender:
    def __init__(self, pairing: Pairing) -> None:
        self.pairing = pairing
        self._new = {
            address: (entry.explicit, entry.links) for address, entry in pairing.new.items()
        }
        self._old = {}
        for address, entry in pairing.old.items():
            rule = entry.explicit
            # An input's name is the column that it reads.
            if not isinstance(rule, n.Input) and rule.name != address.key[1]:
                rule = attrs.evolve(rule, name=address.key[1])
            links = {text: pairing.rename(to) for text, to in entry.links.items()}
            self._old[address] = (rule, entry.links if links == entry.links else links)
        self._orders = {}
        for service in pairing.services:
            old, new = pairing.steps(service)
            self._orders[service] = merge(old, new), merge(new, old)

    def blend(self, made: Set[Edit]) -> Blend:
        """Definitions that come or go are always there, since they do nothing by themselves."""
        pairing = self.pairing
        chosen = dict(self._old)
        reordered = set()
        for edit, cause in pairing.causes.items():
            if not (edit.new if edit.is_support else cause in made):
                continue
            service = edit.address.key[1] if isinstance(edit.entry.rule, n.Service) else None
            if edit.kind == "reordered":
                reordered.add(service)
            elif edit.kind != "renamed" or isinstance(edit.entry.rule, n.Input):
                side = self._new if edit.new else self._old
                members = [a for a in side if service and a.service == service]
                for address in (edit.address, *members):
                    if edit.new:
                        chosen[address] = self._new[address]
                    else:
                        del chosen[address]
        for service, orders in self._orders.items():
            for address in orders[service in reordered] if named(service) in chosen else ():
                if address in chosen:
                    chosen[address] = chosen.pop(address)
        rules = {address: rule for address, (rule, _) in chosen.items()}
        return Blend(rules, links={address: links for address, (_, links) in chosen.items()})
