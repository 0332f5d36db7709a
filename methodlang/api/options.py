"""What a caller asks for, as typed, and what it means."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Sequence

import attrs

from methodlang.diagnostics import usage
from methodlang.periods import FIRST_YEAR, LAST_YEAR, Dates, month_number, whole_day, whole_month
from methodlang.semantics import audit, revisions
from methodlang.semantics.loader import Finder, same_file
from methodlang.semantics.methodology import Methodology
from methodlang.syntax.nodes import Stage


@attrs.frozen
class Options:
    year: int | None = None
    study: str | None = None
    with_: tuple[str, ...] = ()
    set: tuple[str, ...] = ()
    services: tuple[str, ...] = ()
    stage: str = "posted"
    month: str | None = None
    day: str | None = None
    allow_gaps: bool = False
    map: tuple[str, ...] = ()

    def load(self, name: str, finder: Finder | None = None) -> Methodology:
        study = parse_date(self.study, "study date") if self.study else None
        if not finder:
            name, finder = revisions.locate(name)
        plain = Methodology(finder.stack(finder.open(name)), study=study)
        return audit.checked(plain.amended(self.with_, finder)).with_values(self.set)

    def load_together(self, names: Sequence[str]) -> list[Methodology]:
        """Amendments and `--set` go to the last, and an event to each that has it.

        A file that is also the last is left as it is, to show what the options do.
        """
        plain = attrs.evolve(self, with_=(), set=())
        earlier = [plain.load(name) for name in names[:-1]]
        if not (earlier and self.with_):
            return [*earlier, self.load(names[-1])]
        last = plain.load(names[-1])
        elsewhere = {name for each in earlier for name in each.events} - last.events.keys()
        own = attrs.evolve(self, with_=tuple(name for name in self.with_ if name not in elsewhere))
        switched = [
            each
            if same_file(each.documents[-1], last.documents[-1])
            else attrs.evolve(each, switched_on=frozenset(self.with_) & each.events.keys())
            for each in earlier
        ]
        return [*switched, last if own == plain else own.load(names[-1])]

    def target_year(self, loaded: Methodology) -> int:
        return checked_year(loaded.year if self.year is None else self.year)

    def at_stage(self) -> Stage:
        if self.stage.upper() not in Stage.__members__:
            raise usage(f"There is no stage `{self.stage}`.", hint="Use posted, monthly or daily.")
        return Stage[self.stage.upper()]

    def dates(self, year: int) -> Dates | None:
        """The month or day that the run is narrowed to."""
        if self.day and self.month:
            raise usage("Give a month or a day, not both.")
        if self.day:
            return whole_day(parse_date(self.day, "day"))
        return whole_month(*parse_month(self.month, year)) if self.month else None

    def given(self) -> dict[str, object]:
        """Those that are not at their defaults, for the record."""
        fields = attrs.fields(Options)
        found = {f.name: value for f in fields if (value := getattr(self, f.name)) != f.default}
        return {name.rstrip("_"): value for name, value in found.items()}


def checked_year(year: int) -> int:
    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise usage(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}, not {year}.")
    return year


def parse_date(text: str, what: str) -> dt.date:
    try:
        date = dt.datetime.strptime(text.strip().removesuffix(" 00:00:00"), "%Y-%m-%d").date()
    except ValueError:
        hint = "Write year-month-day, as in 2025-08-19."
        raise usage(f"The {what} `{text}` is not a date.", hint=hint) from None
    checked_year(date.year)
    return date


def parse_month(text: str, year: int) -> tuple[int, int]:
    match = re.fullmatch(r"(?:([0-9]{4})-)?([0-9]{1,2})", text.strip())
    month = int(match[2]) if match else month_number(text)
    if not month or month > 12:
        raise usage(f"`{text}` is not a month.", hint="Write 8, Aug or 2025-08.")
    return checked_year(int(match[1])) if match and match[1] else year, month
