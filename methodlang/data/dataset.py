"""What the engine asks of data, whatever it is stored in."""

from __future__ import annotations

import abc
import enum
from collections.abc import Sequence
from pathlib import Path

import attrs

from methodlang.diagnostics import Diagnostic, MethodlangError
from methodlang.periods import Dates, Lead, Step
from methodlang.timeline import Floats, Grid
from methodlang.units import Unit


class Origin(enum.StrEnum):
    SUPPLIED = "supplied"
    ESTIMATED = "estimated"
    SIMULATED = "simulated"
    # Scaled by `--scale`. Such a series has one of the other origins too.
    SCENARIO = "scenario"


@attrs.frozen
class Request:
    """One input, as a methodology declares it, over some intervals."""

    name: str
    # The unit of a column that does not state its own.
    unit: Unit
    grid: Grid
    indexes: range
    # Which issue of a forecast to take. None asks for a plain series.
    lead: Lead | None = None


@attrs.frozen(eq=False)
class Reading:
    """The answer to a request."""

    # One per interval, in base units. NaN is missing; yes is 1 and no is 0.
    values: Floats
    # For a forecast, the seconds from each chosen issue to its interval's start.
    ages: Floats | None = None
    warnings: tuple[Diagnostic, ...] = ()
    # Whether the values are means of finer rows.
    averaged: bool = False


class UnmatchedMap(MethodlangError):
    """The column that was named for the input `name` is not in the data."""

    def __init__(self, name: str, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.name = name


class Dataset(abc.ABC):
    @property
    @abc.abstractmethod
    def label(self) -> str:
        """What a result calls this data: a path, or a few words."""

    @property
    def files(self) -> tuple[Path, ...]:
        """The files it is read from, which no output may overwrite."""
        return ()

    @abc.abstractmethod
    def names(self) -> frozenset[str]:
        """The series it holds, in lower case. Inputs match them in any letter case."""

    @abc.abstractmethod
    def read(self, requests: Sequence[Request]) -> list[Reading]:
        """Answer each request, in order. Asking for several at once lets them share one pass.

        A series that the dataset lacks is all NaN. Data that cannot be used as declared (too
        coarse, in the wrong unit, in rows that disagree) raises MethodlangError.
        """

    @abc.abstractmethod
    def origins(
        self, name: str, dates: Sequence[Dates], zone: str, step: Step | None = None
    ) -> frozenset[Origin]:
        """Where a series' values on these days came from. Empty if there is no such series.

        With a `step`, this is asked of its means over that step, which may be as supplied even
        though the finer values are estimated.
        """

    @abc.abstractmethod
    def fingerprint(self) -> str:
        """A SHA-256 that changes whenever the data does."""
