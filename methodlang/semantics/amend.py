"""Applies a methodology's items, its events and its amendments, one after another."""

from __future__ import annotations

import copy
import datetime as dt
from collections.abc import Iterable

import attrs

from methodlang.diagnostics import (
    Diagnostic,
    MethodlangError,
    Source,
    Span,
    error,
    listing,
    suggest,
    warning,
)
from methodlang.semantics import copies, percentages, printed
from methodlang.semantics.items import (
    MAX_RULES,
    address_of,
    check_name,
    clash,
    is_whole,
    replacements,
    targets,
)
from methodlang.semantics.overrides import Override
from methodlang.semantics.rulebook import MAX_HINTS, Address, Rulebook, named
from methodlang.syntax import nodes as n
from methodlang.syntax.phrases import FROM_A_DATE


class Editor:
    """A rulebook in the making. The files it is given are never altered."""

    def __init__(self, start: Rulebook | None = None) -> None:
        self.rules: dict[Address, n.Rule] = dict(start.rules) if start else {}
        self.replaced: dict[Address, n.Rule] = dict(start.replaced) if start else {}
        self.waiting: dict[Span, str] = {}
        self.problems: list[Diagnostic] = []
        # Rules that an event would bring in, and rules that one has changed, with its name.
        self.dormant: dict[Address, str] = {}
        self.evented: dict[Address, str] = {}
        # The rules as they stood before the file in hand.
        self._base = Rulebook({})
        self._first: Source | None = None
        # What amends each service that is `like` another. It waits until that one is final.
        self._deferred: dict[str, list[n.Item]] = {}
        self._ever_services: set[str] = set()

    def finish(self) -> Rulebook:
        return Rulebook(self.rules, self.replaced, self.waiting, tuple(self.problems))

    def file(self, file: n.File, active: tuple[str, ...]) -> None:
        """Apply a file, then its boxes for the active events, in the order of those events."""
        self._base = self._as_it_stands()
        self._first = self._first or file.span.source
        boxes = [item for item in file.items if isinstance(item, n.Upon)]
        plain = [item for item in file.items if not isinstance(item, n.Upon)]
        restated = {(box.event.name, address) for box in boxes for address in targets(box.items)}
        self._note_overrides(plain, dt.date.min, restated)
        self._refuse_repeats(plain)
        self._items(plain, None, amending=file.amendment)
        for box in boxes:
            self._check_box(box)
            self._refuse_repeats(box.items)
        for event in active:
            for box in boxes:
                if box.event.name == event:
                    self._note_overrides(box.items, self._date(event), restated)
                    changed = [address for address in targets(box.items) if address in self.rules]
                    changed += [
                        a for a, _ in replacements(box.items) if a.service in self._deferred
                    ]
                    self.evented |= dict.fromkeys(changed, event)
                    self._items(box.items, None, amending=True)
        self._keep_needed_scopes()
        for box in boxes:
            if box.event.name not in active:
                fresh = (address for address in targets(box.items) if address not in self.rules)
                self.dormant |= dict.fromkeys(fresh, box.event.name)

    def override(self, override: Override) -> None:
        """`--set`, which wins in every state that has the rule."""
        address = override.address
        if rule := self.rules.get(address):
            if override.note and override.note not in rule.notes:
                return
            self.replaced.setdefault(address, rule)
            self.rules[address] = override.applied_to(rule)
            for follower, source in copies.followers(self.rules, address):
                assert follower.service
                self.replaced.setdefault(follower, self.rules[follower])
                self.rules[follower] = copies.copied(self.rules, source, follower.service)
        elif address in self.dormant:
            self.waiting[override.span] = self.dormant[address]

    def copy_services(self) -> None:
        """Fill in each service that is `like` another. This follows the files, before `--set`."""
        chains: list[tuple[list[str], n.Service]] = []
        for service in Rulebook(self.rules).services.values():
            if service.like:
                name = service.like.name
                removed = name in self._ever_services or named(name) in self.dormant
                try:
                    chains.append((copies.models(self.rules, service, removed), service))
                except MethodlangError as problem:
                    self._give_up(service, problem)
        for chain, service in sorted(chains, key=lambda pair: len(pair[0])):
            try:
                self._copy(service, chain[0])
            except MethodlangError as problem:
                self._give_up(service, problem)
        self._deferred = {}

    def _give_up(self, service: n.Service, problem: MethodlangError) -> None:
        self.problems += problem.diagnostics
        self.rules[named("", service.name, "step")] = copies.stand_in(service)

    def _copy(self, service: n.Service, model: str) -> None:
        name, members = service.name, [a for a in self.rules if a.service == model]
        if len(self.rules) + len(members) > MAX_RULES:
            message = f"With this copy there would be more than {MAX_RULES:,} rules."
            raise error(message, service.head, hint="Move what services share outside them.")
        fresh = {Address(name, a.key): copies.copied(self.rules, a, name) for a in members}
        # What is assumed of the whole of its model is assumed of it too.
        assumed = [note for note in self.rules[named(model)].notes if note.kind == "assumed"]
        self.rules[named(name)] = attrs.evolve(service, notes=(*assumed, *service.notes))
        entries = list(self.rules.items())
        after = list(self.rules).index(named(name)) + 1
        self.rules = dict([*entries[:after], *fresh.items(), *entries[after:]])
        self.dormant |= {
            Address(name, a.key): e for a, e in self.dormant.items() if a.service == model
        }
        self._items(self._deferred[name], name, amending=True)
        self.problems += copies.helps_itself(self.rules, service)

    def _as_it_stands(self) -> Rulebook:
        trial = copy.copy(self)
        trial.rules, trial.dormant = dict(self.rules), dict(self.dormant)
        trial.problems, trial.waiting = [], {}
        trial.copy_services()
        return Rulebook(trial.rules)

    def _keep_needed_scopes(self) -> None:
        """Removed hours or months stay if only the base's other sets are still built from them.

        A shipped edition can then gain such a set without breaking amendments written before.
        """
        base = self._base
        for address, rule in base.rules.items():
            if isinstance(rule, n.ScopeDefinition) and address not in self.rules:
                users = [a for a, r in self.rules.items() if address in base.named_by(r, a)]
                if users and all(
                    isinstance(self.rules[a], n.ScopeDefinition)
                    and self.rules[a] is base.rules.get(a)
                    for a in users
                ):
                    self.rules[address] = rule
                    message = f"`{address}` is not removed, since `{users[0]}` is built from it."
                    hint = f"To do without it, replace `{users[0]}` too."
                    self._warn(message, self.rules[users[0]].head, hint)

    def _warn(self, message: str, place: Span, hint: str) -> None:
        self.problems.append(warning(message, place, hint=hint))

    def _date(self, event: str) -> dt.date:
        rule = self.rules.get(named(event, space="event"))
        return rule.date if isinstance(rule, n.Event) and rule.date else dt.date.max

    def _note_overrides(
        self, items: Iterable[n.Item], since: dt.date, restated: set[tuple[str, Address]]
    ) -> None:
        """Warn where a change that applies `since` some date undoes a later event's."""
        for address, rule in replacements(items):
            event = self.evented.get(address)
            if event and since < self._date(event) and (event, address) not in restated:
                lost = f"what `upon {event}` does to it is lost"
                hint = f"Give the value from then on inside `upon {event}`."
                self._warn(f"This replaces `{address}` for good, so {lost}.", rule.head, hint)

    def _refuse_repeats(self, items: Iterable[n.Item]) -> None:
        seen: dict[Address, n.Rule] = {}
        for address, rule in replacements(items):
            if (first := seen.setdefault(address, rule)) is not rule:
                message = f"`{address}` is replaced twice."
                self.problems.append(
                    Diagnostic(message, rule.head, hint="Keep one.", other=first.head)
                )

    def _note_rounding(self, step: n.Step, steps: list[n.Step]) -> None:
        last = next((each for each in reversed(steps) if each.stage == step.stage), None)
        if last and last.verb == "round to" and step.verb in ("add", "subtract", "multiply by"):
            hint = f"Write `step {step.name} before {last.name}:`, or `after` if that is meant."
            self._warn("This step comes after the rounding.", step.head, hint)

    def _check_box(self, box: n.Upon) -> None:
        name = box.event.name
        if named(name, space="event") not in self.rules:
            events = [address.key[1] for address in self.rules if address.key[0] == "event"]
            hint = suggest(name, events, f'Declare it: `event {name} "What happens" on DATE`.')
            self.problems.append(
                Diagnostic(f"There is no event `{name}`.", box.event.span, hint=hint)
            )
        for item in box.items:
            rule = item.rule if isinstance(item, n.Replace) else item
            fixed = isinstance(rule, n.Setting) and rule.name in ("effective", "time zone")
            if fixed or getattr(rule, "word", "") == "event":
                message = "An event cannot change the events, the time zone or `effective`."
                self.problems.append(Diagnostic(message, item.span, hint="Move it out of `upon`."))

    def _items(self, items: Iterable[n.Item], service: str | None, *, amending: bool) -> None:
        for item in items:
            try:
                if isinstance(item, n.Example):
                    continue
                if isinstance(item, n.Rule):
                    self._add(item, service, amending=amending)
                elif not amending:
                    raise error(
                        "There is nothing here to amend.",
                        item.span,
                        hint="`replace` and `remove` belong in an amendment or inside `upon`.",
                    )
                elif isinstance(item, n.Replace):
                    self._replace(item.rule, service)
                elif isinstance(item, n.Remove):
                    self._remove(item, service)
            except MethodlangError as problem:
                self.problems += problem.diagnostics

    def _add(self, rule: n.Rule, service: str | None, *, amending: bool) -> None:
        address = address_of(rule, service)
        existing = self.rules.get(address)
        if isinstance(rule, n.LeaveOut) and existing and amending:
            return
        if isinstance(rule, n.Service) and amending and (existing or not is_whole(rule)):
            if self._exists(address, rule.head, "service"):
                self._open(rule, address)
            return
        if amending and service and not existing and rule.key[0] == "name":
            # This would hide a published or shared name without a word.
            hidden = (named(rule.name, service, "publish"), named(rule.name))
            existing = next((self.rules[other] for other in hidden if other in self.rules), None)
        if existing and not self._gives_way(existing):
            raise clash(rule, existing, amending=amending)
        check_name(rule)
        if isinstance(rule, n.Step) and (amending or rule.anchor):
            self._place(rule, address)
        elif isinstance(rule, n.Service):
            self._service(rule, address)
        else:
            self.rules[address] = rule

    def _gives_way(self, rule: n.Rule) -> bool:
        """A name that only says how a table of the base was made is free for an amendment."""
        return any(self._base.rules[address] is rule for address in printed.never_run(self._base))

    def _service(self, rule: n.Service, address: Address) -> None:
        self.rules[address] = attrs.evolve(rule, items=())
        self._ever_services.add(rule.name)
        if rule.like:
            self._deferred[rule.name] = list(rule.items)
        else:
            self._items(rule.items, rule.name, amending=False)

    def _open(self, rule: n.Service, address: Address) -> None:
        existing = self.rules[address]
        steps = [item for item in rule.items if isinstance(item, n.Step)]
        sound = all(step.stage == 0 and not isinstance(step.value, n.Broken) for step in steps)
        anew = rule.like or (sound and is_whole(rule))
        # Another title in its heading is the sign of a new service whose name is taken.
        is_other = rule.title not in ("", existing.title) and not rule.titled_at
        if anew or not isinstance(existing, n.Service) or is_other:
            raise clash(rule, existing, amending=True)
        self.rules[address] = attrs.evolve(
            existing, notes=existing.notes + rule.notes, title=rule.title or existing.title
        )
        if existing.like:
            self._deferred[rule.name] += rule.items
        else:
            self._items(rule.items, rule.name, amending=True)

    def _replace(self, rule: n.Rule, service: str | None) -> None:
        address = address_of(rule, service)
        if isinstance(rule, n.LeaveOut):
            self._replace_left_out(rule, address)
            return
        if isinstance(rule, n.Definition) and (output := self._published(address)):
            address, old = output
            rule = attrs.evolve(
                old,
                value=rule.value,
                notes=rule.notes,
                title=rule.title,
                span=rule.span,
                head=rule.head,
            )
        if not self._exists(address, rule.head, rule.word if rule.word in n.SPACES else ""):
            return
        date = rule.value if isinstance(rule, n.Setting) and rule.name == "effective" else None
        if isinstance(date, dt.date) and (date.month, date.day) != (1, 1):
            message = "`effective` only picks the target year. The amendment applies to all of it."
            self._warn(message, rule.head, FROM_A_DATE)
        if not rule.title and (title := self.rules[address].title):
            rule = attrs.evolve(rule, title=title)
        self.problems += percentages.in_replacement(self.rules[address], rule, address)
        self._drop_members(address)
        if isinstance(rule, n.Service):
            self._service(rule, address)
        elif isinstance(rule, n.Step) and rule.anchor:
            self._place(rule, address)
        else:
            self.rules[address] = rule

    def _replace_left_out(self, rule: n.LeaveOut, address: Address) -> None:
        """It takes the place of every earlier line, and says so of one that an amendment added."""
        if not (lines := Rulebook(self.rules).left_out):
            raise error("No days are left out so far.", rule.head, hint="Delete `replace`.")
        for earlier, line in lines.items():
            if line.head.source is not self._first and earlier != address:
                message = f"This drops `{line.name}`, from {line.head.source.name}."
                self._warn(message, rule.head, "To leave out both, delete `replace`.")
            del self.rules[earlier]
        self.rules[address] = rule

    def _remove(self, item: n.Remove, service: str | None) -> None:
        word, target = item.word or "", item.target
        address = named(target.name, service, word if word in n.SPACES else "name")
        if not word and (output := self._published(address)):
            address = output[0]
        if not self._exists(address, target.span, word):
            return
        if word and word != (actual := self.rules[address].word):
            hint = f"Write `remove {target}`."
            raise error(
                f"`{target}` is not declared by `{word}`: it is a {actual}.", item.span, hint=hint
            )
        self._drop_members(address)
        del self.rules[address]

    def _published(self, address: Address) -> tuple[Address, n.Publish] | None:
        """`publish x = ...` defines x, so x can be amended by its name alone."""
        output = named(address.key[1], address.service, "publish")
        rule = self.rules.get(output)
        if address not in self.rules and isinstance(rule, n.Publish) and rule.value:
            return output, rule
        return None

    def _drop_members(self, address: Address) -> None:
        if isinstance(self.rules[address], n.Service):
            self._deferred.pop(address.key[1], None)
            self.rules = {a: r for a, r in self.rules.items() if a.service != address.key[1]}

    def _place(self, step: n.Step, address: Address) -> None:
        """Put a step beside its anchor or, without one, at the end of its stage."""
        if step.anchor:
            anchor = named(step.anchor.step.name, address.service, "step")
            if anchor == address:
                raise error("A step cannot be placed beside itself.", step.anchor.span)
            if not self._exists(anchor, step.anchor.step.span, "step"):
                return
            self.rules.pop(address, None)
            index = list(self.rules).index(anchor) + (step.anchor.word == "after")
        else:
            steps = Rulebook(self.rules).steps(address.service or "")
            later = [named(s.name, address.service, "step") for s in steps if s.stage > step.stage]
            index = list(self.rules).index(later[0]) if later else len(self.rules)
            self._note_rounding(step, steps)
        entries = list(self.rules.items())
        entries.insert(index, (address, attrs.evolve(step, anchor=None)))
        self.rules = dict(entries)

    def _exists(self, address: Address, span: Span, word: str) -> bool:
        """False for a target that an event has yet to bring in. A missing target is an error."""
        if address in self.rules:
            return True
        output = named(address.key[1], address.service, "publish") if not word else address
        if event := self.dormant.get(address) or self.dormant.get(output):
            self.waiting[span] = event
            return False
        name = address.key[1]
        if word == "leave out":
            lines = listing(f"`{line}`" for line in Rulebook(self.rules).left_out)
            hint = (
                f"Outside any service, repeat one of these: {lines}." if lines else "Delete this."
            )
            raise error(f"There is no line `{name}` to remove.", span, hint=hint)
        owner = f"Service `{address.service}`" if address.service else "The methodology"
        what = f"no {word} `{name}`" if word else f"nothing named `{name}`"
        hint = self._hint(address) if len(self.problems) < MAX_HINTS else ""
        raise error(f"{owner} has {what} to amend.", span, hint=hint)

    def _hint(self, address: Address) -> str:
        space, name = address.key
        for other in self.rules:
            if other.key[1] == name and other.service == address.service:
                word = self.rules[other].word
                advice = f": write `{word} {name}`" if word in n.SPACES else ""
                return f"It is a {word}{advice}."
        if address.service and Address(None, address.key) in self.rules:
            return "It is shared by all services: put this outside the service."
        owners = [f"`service {other.service}`" for other in self.rules if other.key == address.key]
        if owners and not address.service:
            whose = "Several services have their own" if owners[1:] else "It belongs to a service"
            return f"{whose}: put this inside {listing(owners, 'or')}."
        peers = [a.key[1] for a in self.rules if (a.service, a.key[0]) == (address.service, space)]
        return suggest(
            name, peers, f"There are: {listing(peers[:20])}." if peers else "Check the name."
        )
