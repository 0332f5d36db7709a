"""Which days a window holds for a target month."""

from __future__ import annotations

import datetime as dt
import functools
from collections.abc import Iterable

import attrs

from methodlang.periods import Dates, first_of, merged, whole_month
from methodlang.syntax.nodes import StudyDate


@attrs.frozen
class Window:
    # Each (kind, count) of a `nodes.Period`, sorted.
    parts: tuple[tuple[str, int], ...]
    # None where no part looks back.
    study: StudyDate | None

    def study_date(self, year: int, month: int) -> dt.date | None:
        return study_date(self.study, year, month) if self.study else None

    @property
    def looks_back(self) -> bool:
        """Whether all of it is before the study date."""
        return ("target month", 1) not in self.parts

    def end(self, year: int, month: int) -> dt.date | None:
        """The day from which no data counts, unless the window looks at the target month."""
        return self.study_date(year, month) if self.looks_back else None

    def dates(self, year: int, month: int, pooled: Iterable[int] = ()) -> tuple[Dates, ...]:
        """The days for one target month, or for the months that are pooled with it."""
        study = self.study_date(year, month) or dt.date.max
        return _pooled(self.parts, year, tuple(pooled) or (month,), study)


def study_date(rule: StudyDate, year: int, month: int) -> dt.date:
    if isinstance(rule, dt.date):
        return rule
    if rule.month:
        return dt.date(year - 1, rule.month, rule.day)
    return first_of(year, month - 1).replace(day=rule.day)


@functools.lru_cache(maxsize=4096)
def _pooled(
    parts: tuple[tuple[str, int], ...], year: int, months: tuple[int, ...], study: dt.date
) -> tuple[Dates, ...]:
    return merged(
        dates
        for month in months
        for kind, count in parts
        for dates in _days(kind, count, year, month, study)
    )


def _days(kind: str, count: int, year: int, month: int, study: dt.date) -> list[Dates]:
    if kind == "target month":
        return [whole_month(year, month)]
    if kind == "same month":
        months = [whole_month(year - back, month) for back in range(1, count + 1)]
        return [Dates(dates.start, min(dates.stop, study)) for dates in months]
    if kind == "last days":
        return [Dates(study - dt.timedelta(days=count), study)]
    if kind == "last months":
        return [Dates(first_of(study.year, study.month - count), study.replace(day=1))]
    return [Dates(study.replace(day=1), study)]
