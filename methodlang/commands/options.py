"""The options that several commands share, and what they mean.

Each is declared once, as a field of `Options`. That gives its flag on the command line and the
conversion from its Python keyword.
"""

from __future__ import annotations

import datetime as dt
import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

import attrs
import click

from methodlang.commands.sources import Store
from methodlang.diagnostics import usage

if TYPE_CHECKING:
    from methodlang.engine.scope import Scope
    from methodlang.semantics.loader import Finder
    from methodlang.semantics.methodology import Methodology
    from methodlang.syntax.nodes import Stage

PathLike = str | os.PathLike[str]
Names = PathLike | Iterable[PathLike]
Function = TypeVar("Function", bound=Callable[..., Any])

MAX_TESTED_YEARS = 30


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        # An unset shell variable leaves an empty word, which would pass for the current folder.
        if value == "":
            self.fail("It is empty.", param, ctx)
        return super().convert(value, param, ctx)


PATH = _Path(path_type=Path)


def as_names(given: Names) -> tuple[str, ...]:
    """One name, or several."""
    return tuple(map(str, [given] if isinstance(given, str | os.PathLike) else given))


def as_paths(given: Names) -> tuple[Path, ...]:
    return tuple(map(Path, as_names(given)))


def as_pairs(
    keyword: str, given: object, example: str, written: Callable[[object], str] = str
) -> tuple[str, ...]:
    """A dict as `NAME=VALUE` words."""
    if not isinstance(given, Mapping | None):
        raise usage(f"`{keyword}` takes a dict.", hint=f"Write {keyword}={example}.")
    return tuple(f"{name}={written(value)}" for name, value in (given or {}).items())


def _as_text(given: object) -> str | None:
    return None if given is None else str(given)


def _as_year(given: object) -> int | None:
    if given is not None and not str(given).isdecimal():
        raise usage(f"`{given}` is not a year.")
    return None if given is None else int(str(given))


def _option(
    flag: str,
    help: str,
    from_python: Callable[[Any], object] = lambda value: value,
    *,
    default: object = None,
    recorded: bool = True,
    **settings: Any,
) -> Any:
    """A field of `Options`. One whose default is () can be repeated, and False makes a switch."""
    if default == ():
        settings["multiple"], help = True, f"{help} Can be repeated."
    if default is False:
        settings["is_flag"] = True
    metadata = {
        "flag": flag,
        "click": {"help": help, "default": default, **settings},
        "from_python": from_python,
        "recorded": recorded,
    }
    return attrs.field(default=default, metadata=metadata)


@attrs.frozen(kw_only=True)
class Options:
    """What a caller asks for, as it would be typed. Provenance lists it in this order."""

    # Provenance records data and prices by their content, and not as options.
    data: object = _option(
        "--data",
        "A dataset: a file or folder. Without it, the simulated history. Can be repeated.",
        type=PATH,
        multiple=True,
        callback=lambda _context, _option, paths: paths or None,
        recorded=False,
    )
    prices: tuple[Path, ...] = _option(
        "--prices",
        "ERCOT's day-ahead prices: a file or folder.",
        as_paths,
        default=(),
        type=PATH,
        recorded=False,
    )
    year: int | None = _option(
        "--year",
        "The target year. By default, that of `effective`.",
        _as_year,
        type=int,
        metavar="YEAR",
    )
    study: str | None = _option(
        "--study", "A study date in place of the file's own.", _as_text, metavar="DATE"
    )
    with_: tuple[str, ...] = _option(
        "--with",
        "Switch an event on, or apply an amendment.",
        as_names,
        default=(),
        metavar="EVENT_OR_FILE",
    )
    set: tuple[str, ...] = _option(
        "--set",
        'Change a value: "rrs.pfr_minimum=1,150 MW".',
        lambda given: as_pairs("set", given, '{"service.name": "100 MW"}'),
        default=(),
        metavar="NAME=VALUE",
    )
    scale: tuple[str, ...] = _option(
        "--scale",
        'A scenario: "solar=200%" doubles that input, and those named like solar_forecast.',
        lambda given: as_pairs("scale", given, '{"solar": "200%"}'),
        default=(),
        metavar="INPUT=PERCENT",
    )
    services: tuple[str, ...] = _option(
        "--service", "Only this service.", as_names, default=(), metavar="NAME"
    )
    within: str | None = _option(
        "--within",
        'Count coverage only in these hours or days: "HE19..HE22 in Jun..Sep".',
        _as_text,
        metavar="SCOPE",
    )
    stage: str = _option(
        "--stage",
        "Include monthly revisions, or those and operating-day adjustments.",
        default="posted",
        type=click.Choice(["posted", "monthly", "daily"], case_sensitive=False),
    )
    month: str | None = _option(
        "--month", "Only this month: 8, Aug or 2025-08.", _as_text, metavar="MONTH"
    )
    day: str | None = _option("--day", "Only this day: 2025-08-19.", _as_text, metavar="DATE")
    allow_gaps: bool = _option(
        "--allow-gaps", "Go on with under 90% of the data, and record it.", default=False
    )
    range: bool = _option(
        "--range", "Add a 90% range, from resampling whole days of history.", default=False
    )
    map: tuple[str, ...] = _option(
        "--map",
        'Name an input\'s column: "load=ERCOT Total".',
        lambda given: as_pairs("map", given, '{"load": "ERCOT Total"}'),
        default=(),
        metavar="INPUT=COLUMN",
    )

    # It is no option, but it goes wherever they do.
    store: Store = attrs.field(default=Store(), metadata={"recorded": False})

    @classmethod
    def from_python(cls, arguments: Mapping[str, object]) -> Options:
        """The options among a public function's arguments, which it passes as `locals()`."""
        fields = (field for field in attrs.fields(cls) if field.name in arguments)
        return cls(**{f.name: f.metadata["from_python"](arguments[f.name]) for f in fields})

    def given(self) -> dict[str, object]:
        """The options that are not at their defaults, for the record."""
        return {
            field.name.rstrip("_"): getattr(self, field.name)
            for field in attrs.fields(Options)
            if field.metadata["recorded"] and getattr(self, field.name) != field.default
        }

    def flags(self) -> list[tuple[str, str]]:
        """Those of them that take a value, each with its flag, to be typed again."""
        found = []
        for field in attrs.fields(Options):
            value = self.given().get(field.name.rstrip("_"), ())
            values = value if isinstance(value, tuple) else [value]
            found += [(field.metadata["flag"], str(one)) for one in values if one is not True]
        return found

    def typed(self, call: Sequence[str], years: Sequence[int] = ()) -> str:
        """The command line, or nothing if the data is frames, which cannot be typed."""
        data = self.data if isinstance(self.data, list | tuple) else [self.data]
        if not all(each is None or isinstance(each, str | os.PathLike) for each in data):
            return ""
        flags = [("--data", str(each)) for each in data if each is not None]
        flags += [*(("--prices", str(path)) for path in self.prices), *self.flags()]
        flags += [("--year", str(self.for_years(years)["year"]))] if years else []
        words = ["methodlang", *call, *(word for flag in flags for word in flag)]
        words += ["--allow-gaps"] * self.allow_gaps + ["--range"] * self.range
        # Double quotes work in every shell.
        return " ".join(word if re.fullmatch(r"[\w./:-]+", word) else f'"{word}"' for word in words)

    def load(self, name: str, finder: Finder | None = None) -> Methodology:
        """The checked methodology, with the study date, amendments, events and values asked for."""
        return self.checked(name, finder) if finder else self.store.methodology(name, self)

    def checked(self, name: str, finder: Finder) -> Methodology:
        from methodlang.semantics import audit
        from methodlang.semantics.methodology import Methodology

        study = parse_date(self.study, "study date") if self.study else None
        plain = Methodology(finder.stack(finder.open(name)), study=study)
        amended = plain.amended(self.with_, finder)
        return audit.checked(amended, cached=finder.is_cached).with_values(self.set)

    def load_together(self, names: Sequence[str]) -> list[Methodology]:
        """Amendments and `--set` go to the last, and an event to each that has it.

        An earlier file that is also the last is left as it is, to show what the options do.
        """
        from methodlang.semantics.loader import same_file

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
        return [*switched, own.load(names[-1]) if own.with_ or own.set else last]

    def target_year(self, loaded: Methodology) -> int:
        return checked_year(loaded.year if self.year is None else self.year)

    def tested_years(self, years: Sequence[int], loaded: Methodology) -> list[int]:
        if years[1:] and self.study:
            raise usage("One study date cannot serve several years.", hint="Leave out --study.")
        return list(years) or [self.target_year(loaded)]

    def for_years(self, years: Sequence[int]) -> dict[str, object]:
        """The record of a command that takes its years apart from its options."""
        year = f"{years[0]}..{years[-1]}" if years[1:] else years[0] if years else None
        return ({"year": year} if year else {}) | self.given()

    def at_stage(self) -> Stage:
        from methodlang.syntax.nodes import Stage

        if self.stage.upper() not in Stage.__members__:
            raise usage(f"There is no stage `{self.stage}`.", hint="Use posted, monthly or daily.")
        return Stage[self.stage.upper()]

    def scope(self, loaded: Methodology) -> Scope:
        """The services and days to work out."""
        from methodlang.engine.scope import scope_of
        from methodlang.periods import whole_day, whole_month

        year, stage = self.target_year(loaded), self.at_stage()
        if self.day and self.month:
            raise usage("Give a month or a day, not both.")
        dates = whole_month(*parse_month(self.month, year)) if self.month else None
        if self.day:
            dates = whole_day(parse_date(self.day, "day"))
        return scope_of(loaded, year, stage, self.services, dates)

    def repeating_year(self, loaded: Methodology) -> int | None:
        """The year of `--month`, if `later months` says that it repeats the target year."""
        year = self.target_year(loaded)
        if not self.month or self.day or self.stage.lower() != "posted":
            return None
        asked, _ = parse_month(self.month, year)
        return asked if asked > year and loaded.rulebook().setting("later months") else None


def shared(*names: str, **changes: Any) -> Callable[[Function], Function]:
    """Give a command the flags of these fields of `Options`. `changes` can reword their help."""

    def decorate(command: Function) -> Function:
        for name in reversed(names):
            declared = attrs.fields_dict(Options)[name].metadata
            command = click.option(declared["flag"], name, **declared["click"] | changes)(command)
        return command

    return decorate


def several_years(command: Function) -> Function:
    """`--year` for a command that tests on a range of them."""
    words = "The year to test, or several: 2022..2024. By default, that of `effective`."
    return shared("year", type=str, help=words, metavar="YEARS")(command)


def checked_year(year: int) -> int:
    from methodlang.periods import FIRST_YEAR, LAST_YEAR

    if not FIRST_YEAR <= year <= LAST_YEAR:
        raise usage(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}, not {year}.")
    return year


def parse_years(given: object) -> list[int]:
    """One year, or a range such as `2022..2024`. Python may give a `range`, and None gives none."""
    if isinstance(given, range) and given.step == 1 and given:
        given = f"{given[0]}..{given[-1]}"
    if given is None:
        return []
    match = re.fullmatch(r"\s*([0-9]+)\s*(?:(?:\.\.|[-–])\s*([0-9]+)\s*)?", str(given))
    if not match or int(match[2] or match[1]) < int(match[1]):
        raise usage(f"`{given}` is not a year.", hint="Write 2024, or 2022..2024 for several.")
    first, last = (checked_year(int(each)) for each in (match[1], match[2] or match[1]))
    if last - first >= MAX_TESTED_YEARS:
        raise usage(f"At most {MAX_TESTED_YEARS} years can be tested at once.")
    return list(range(first, last + 1))


def parse_date(text: str, what: str) -> dt.date:
    try:
        date = dt.datetime.strptime(text.strip().removesuffix(" 00:00:00"), "%Y-%m-%d").date()
    except ValueError:
        hint = "Write year-month-day, as in 2025-08-19."
        raise usage(f"The {what} `{text}` is not a date.", hint=hint) from None
    checked_year(date.year)
    return date


def parse_month(text: str, year: int) -> tuple[int, int]:
    from methodlang.periods import month_number

    match = re.fullmatch(r"(?:([0-9]{4})-)?([0-9]{1,2})", text.strip())
    month = int(match[2]) if match else month_number(text)
    if not month or month > 12:
        raise usage(f"`{text}` is not a month.", hint="Write 8, Aug or 2025-08.")
    return checked_year(int(match[1])) if match and match[1] else year, month
