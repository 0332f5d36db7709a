"""`--vary 'name=values'`: a range or a list, as the settings that it stands for."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from fractions import Fraction

import attrs

from methodlang.diagnostics import MethodlangError, Source, usage
from methodlang.semantics import overrides
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.overrides import Override
from methodlang.semantics.rulebook import Address
from methodlang.syntax import nodes as n
from methodlang.syntax import parser, printer
from methodlang.units import Unit

OPTION = "--vary"
MAX_COMBINATIONS = 1000

_EXAMPLE = (
    'Write a range, "service.name=60th..90th step 5", or a list, "service.name=1,150 MW; 1,365 MW".'
)
# A comma that is neither in a number such as 1,150 nor in brackets.
_COMMA = re.compile(r"(?:(?<!\d),|,(?!\d{3}(?!\d)))(?![^()]*\))")
_RANGE = re.compile(r"(?is)(?!\d{4}[-–‑]\d+[-–‑])([-−–]?\d.*?)\.\.(.*?)(?:\bstep\b(.*))?")


@attrs.frozen
class Setting:
    text: str
    # In base units, if it is one quantity.
    number: float | None = None
    unit: Unit | None = None
    # None for the file's own value.
    override: Override | None = None

    @property
    def meaning(self) -> object:
        """Equal for 1.43 GW and 1,430 MW."""
        return (self.number, self.unit.dimension) if self.unit else self.text.casefold()


@attrs.frozen
class Axis:
    address: Address
    settings: tuple[Setting, ...]
    own: Setting

    @property
    def name(self) -> str:
        return str(self.address)

    @property
    def unit(self) -> Unit | None:
        """None unless every value is one quantity."""
        return self.settings[0].unit if all(each.unit for each in self.settings) else None

    def number(self, setting: Setting) -> float | None:
        """A setting in this axis's unit."""
        if self.unit is None or setting.number is None:
            return None
        return self.unit.from_base(setting.number)


def parse(texts: Sequence[str], methodology: Methodology, year: int) -> tuple[Axis, ...]:
    if not texts:
        raise usage("Say what to vary.", hint=_EXAMPLE)
    axes = tuple(_axis(text, methodology, year) for text in texts)
    taken = [each.address for each in methodology.overrides] + [axis.address for axis in axes]
    for axis in axes:
        if taken.count(axis.address) > 1:
            raise usage(f"`{axis.name}` is given twice.", hint="Vary it once, and do not set it.")
    _refuse_too_many(math.prod(len(axis.settings) for axis in axes))
    return axes


def _refuse_too_many(count: int) -> None:
    if count > MAX_COMBINATIONS:
        raise usage(
            f"That makes {count:,} combinations, and the limit is {MAX_COMBINATIONS:,}.",
            hint="Take longer steps, then sweep the part that matters more finely.",
        )


def _axis(text: str, methodology: Methodology, year: int) -> Axis:
    name, equals, values = (part.strip() for part in text.partition("="))
    if not equals or not values:
        raise usage(f"`{text}` gives no values.", hint=_EXAMPLE)
    address = overrides.find(name, methodology.every_rule())
    words: list[str] = []
    for item in values.split(";") if ";" in values else _COMMA.split(values):
        words += _expanded(" ".join(item.split()))
        _refuse_too_many(len(words))
    settings: dict[object, Setting] = {}
    for each in words:
        setting = _setting(each, Override(address, Source(OPTION, f"{name}={each}"), len(name) + 1))
        settings.setdefault(setting.meaning, setting)
    if len(settings) < 2:
        raise usage(f"`{values}` is only one value.", hint=_EXAMPLE)
    return Axis(address, tuple(settings.values()), _own(address, methodology, year))


def _setting(text: str, override: Override | None = None) -> Setting:
    if quantity := _quantity(text):
        number, unit = quantity
        return Setting(text, unit.exact(number), unit, override)
    return Setting(text, override=override)


def _own(address: Address, methodology: Methodology, year: int) -> Setting:
    rules = (
        methodology.rulebook(state).rules.get(address) for _, state in methodology.states(year)
    )
    texts = {_written(rule) for rule in rules if rule}
    text = texts.pop() if len(texts) == 1 else ""
    return _setting(text) if text else Setting("as written")


def _written(rule: n.Rule) -> str:
    match rule:
        case n.Definition() | n.Step() | n.Publish() if rule.value:
            text = rule.value.span.text
        case n.WindowDefinition():
            text = rule.window.span.text
        case n.ScopeDefinition():
            text = rule.scope.span.text
        case _:
            text = ""
    return " ".join(text.split())


def _quantity(text: str) -> tuple[Decimal, Unit] | None:
    if not re.match(r"[-−–]?\s*[\d.]", text):
        return None
    try:
        value = parser.parse_value(Source(OPTION, text))
    except MethodlangError:
        # It may be a value of another kind. If not, it is refused when it is applied.
        return None
    figure = n.literal(value)
    return (figure.number, figure.unit) if figure else None


def _expanded(item: str) -> Iterator[str]:
    """The values of a range, or else the item itself."""
    if not (match := _RANGE.fullmatch(item)):
        yield from filter(None, [item])
        return
    if not match[3]:
        raise usage(f"`{item}` does not give a step.", hint=_EXAMPLE)
    parts = [_quantity(part.strip()) for part in match.groups()]
    if not (parts[0] and parts[1] and parts[2]):
        raise usage(f"`{item}` needs a number at each end and for its step.", hint=_EXAMPLE)
    (first, first_unit), (last, last_unit), (step, step_unit) = parts[0], parts[1], parts[2]
    # A unit can be written once, at either end.
    unit = first_unit if first_unit.label else last_unit
    last_unit = last_unit if last_unit.label else unit
    if not step_unit.label and last_unit != unit and last_unit.fits(unit):
        raise usage(f"The step of `{item}` could be in either unit.", hint="Give it its unit.")
    if not unit.label:
        unit = last_unit = step_unit
    step_unit = step_unit if step_unit.label else unit
    if not (unit.fits(last_unit) and unit.fits(step_unit)):
        raise usage(f"The units of `{item}` do not make a range.", hint=_EXAMPLE)
    if not step:
        raise usage(f"The step of `{item}` is zero.", hint=_EXAMPLE)
    start, stop = Fraction(first) * unit.scale, Fraction(last) * last_unit.scale
    stride = abs(Fraction(step)) * step_unit.scale * (1 if stop >= start else -1)
    count = (stop - start) // stride + 1
    _refuse_too_many(count)
    # Twenty minutes has no exact decimal in hours, so write them in the smaller unit.
    unit = min(unit, step_unit, key=lambda each: each.scale)
    for index in range(count):
        value = (start + index * stride) / unit.scale
        yield unit.attach(printer.number(Decimal(value.numerator) / value.denominator))
