"""What `--scale` asks for: which inputs, and by how much."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from methodlang import units
from methodlang.data.scenario import Scaling
from methodlang.diagnostics import listing, suggest, usage, warning
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import nodes as n

_PERCENT = re.compile(r"([-−+]?)((?:[0-9]{1,3}(?:,[0-9]{3}){1,2}|[0-9]{1,9})(?:\.[0-9]+)?) *(%?)")
_MEANING = "200% doubles it, and 50% halves it."


def parse(texts: Sequence[str], methodologies: Sequence[Methodology]) -> list[Scaling]:
    rules = [rule for each in methodologies for rule in each.every_rule().values()]
    inputs = {rule.name.lower(): rule for rule in rules if isinstance(rule, n.Input)}
    found: list[Scaling] = []
    for text in texts:
        name, _, amount = (part.strip() for part in text.partition("="))
        if not (name and amount):
            hint = "Write an input, an equals sign and a percentage: NAME=200%."
            raise usage(f"--scale cannot use `{text}`.", hint=hint)
        _check_input(name, inputs, rules)
        scaling = _scaling(inputs[name.lower()].name, _percent(name, amount), inputs)
        for other in found:
            if twice := [each for each in scaling.inputs if each in other.inputs]:
                hint = f"Give one --scale for it. {other.name} takes in {listing(other.inputs)}."
                raise usage(f"--scale would scale {listing(twice)} twice.", hint=hint)
        found.append(scaling)
    return found


def _check_input(name: str, inputs: Mapping[str, n.Input], rules: Sequence[n.Rule]) -> None:
    if rule := inputs.get(name.lower()):
        if reason := _why_not(rule):
            raise usage(
                f"`{name}` cannot be scaled, since {reason}.", hint="Change it in the data."
            )
        return
    known = [rule.name for rule in inputs.values() if not _why_not(rule)]
    choices = f"The inputs that can be scaled are {listing(known)}." if known else ""
    if other := next((rule for rule in rules if rule.name == name.rpartition(".")[2]), None):
        is_service = isinstance(other, n.Service)
        message = f"`{name}` is a {'service' if is_service else 'rule'}, and --scale is for inputs."
        way = "add a step `multiply by` in an amendment" if is_service else "use --set"
        raise usage(message, hint=f"To change it, {way}. {choices}".strip())
    hint = suggest(name, known, choices)
    raise usage(f"--scale names `{name}`, but there is no such input.", hint=hint)


def _why_not(rule: n.Input) -> str:
    if rule.unit.fits(units.YES_NO):
        return "it is a yes or a no"
    if rule.unit.label in ("degF", "degC"):
        return "twice the degrees is not twice as hot"
    return "a rank is no amount" if rule.unit.fits(units.RANK) else ""


def _percent(name: str, amount: str) -> float:
    match = _PERCENT.fullmatch(amount)
    if not (match and match[3]):
        hint = f'Write "{name}=200%". {_MEANING}'
        raise usage(f"--scale takes a percentage, and `{amount}` is not one.", hint=hint)
    if match[1]:
        hint = f"Give the new size, and not the change: {_MEANING}"
        raise usage(f"--scale takes no sign, as in `{amount}`.", hint=hint)
    return float(match[2].replace(",", ""))


def _scaling(name: str, percent: float, inputs: Mapping[str, n.Input]) -> Scaling:
    key = name.lower()
    family = [rule for other, rule in inputs.items() if other.startswith(f"{key}_")]
    doubts = [
        warning(f"--scale leaves {rule.name} as it is, since {reason}.")
        for rule in family
        if (reason := _why_not(rule))
    ]
    if percent == 100:
        doubts.append(warning(f"--scale {name}=100% changes nothing.", hint=_MEANING))
    heads = [rule for other, rule in inputs.items() if key.startswith(f"{other}_")]
    doubts += [
        warning(
            f"{name} is scaled and {head.name} is not, so the two no longer agree.",
            hint=f"Scale {head.name} to move them together.",
        )
        for head in heads
        if not _why_not(head)
    ]
    scaled = (name, *(rule.name for rule in family if not _why_not(rule)))
    return Scaling(name, percent, scaled, tuple(doubts))
