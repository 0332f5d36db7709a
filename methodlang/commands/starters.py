"""The text of the files that `new` starts."""

from __future__ import annotations

import datetime as dt
import os
import re
import textwrap
from collections.abc import Iterable, Iterator
from pathlib import Path

from methodlang.diagnostics import Source, error, listing
from methodlang.semantics.loader import Finder
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.rulebook import Rulebook
from methodlang.syntax import nodes as n
from methodlang.syntax import parser
from methodlang.syntax.lines import WIDTH
from methodlang.syntax.printer import PLAIN, quoted

_STARTER = """\
# A starting point. Its rules are made up, so change them to yours.
# `methodlang check` finds mistakes in it, `test` runs its example, and `run` gives its quantities.

methodology "A new methodology"
effective {year}-01-01
time zone "America/Chicago"
study on Dec 20 of previous year

# Each input is a column of the dataset.
input load: MW every 5 minutes "System load"
forecast load_forecast: MW every hour "Load forecast"

service reserve "Reserve"
  window history = same month of previous 2 years
  coverage = 95th
    assumed "Say here why this was chosen, or use `cite` to say where it is laid down."
  shortfall = mean of load each hour - load_forecast as of 6 hours ahead

  # Steps apply in order, to each month and hour ending.
  step base: start with coverage percentile of shortfall over history by hour
  step minimum: floor at 500 MW
  step posted: round to 1 MW

  covers shortfall aiming at coverage

  example "A small error leaves the minimum"
    given shortfall = 200 MW
    expect reserve = 500 MW
  end
end
"""
# A year that the simulated history can be run for.
_STARTER_YEAR = 2025


def methodology(year: int | None) -> str:
    return _STARTER.format(year=year or _STARTER_YEAR)


def next_edition(old: Methodology, year: int) -> str:
    file = old.documents[-1].file
    if file.amendment:
        raise error(
            "This is an amendment, so it holds only changes and cannot start an edition.",
            file.span.source.name,
            hint=f"Use --from with its base, {old.documents[0].source.name}, and copy the changes "
            "in. Or use --amends to build on it.",
        )
    effective = old.rulebook().setting("effective")
    assert effective and isinstance(effective.value, dt.date)
    title, found = re.subn(rf"(?<![0-9]){old.year}(?![0-9])", str(year), file.title)
    text, tokens = file.span.source.text, parser.parse_as_written(file.span.source)[2]
    date = next(t for t in tokens if t.type == "DATE" and (t.start_pos or 0) > effective.span.start)
    for token, replacement in (
        (date, str(_effective(effective.value, year))),
        (tokens[1], quoted(title if found else f"{title}, {year}")),
    ):
        text = text[: token.start_pos] + replacement + text[token.end_pos :]
    opening = f"Started for {year} from {old.files[-1].name}."
    lines = [f"{opening} Only the title and `effective` have changed. Review:"]
    lines += [f"- {point}" for point in _to_review(file, old.year)]
    wrapped = (textwrap.wrap(line, WIDTH - 2, subsequent_indent="  ") for line in lines)
    return _commented(piece for pieces in wrapped for piece in pieces) + "\n" + text


def _effective(date: dt.date, year: int) -> dt.date:
    leap_day = (date.month, date.day) == (2, 29)
    return dt.date(year, 3, 1) - dt.timedelta(days=1) if leap_day else date.replace(year=year)


def _to_review(file: n.File, old_year: int) -> Iterator[str]:
    nodes = list(n.walk(file))
    settings = [node for node in nodes if isinstance(node, n.Setting) and node.name != "effective"]
    if fixed := [f"`{PLAIN.rule(s)}`" for s in settings if isinstance(s.value, dt.date)]:
        yield f"{listing(fixed)}, or the study will look back from the old date"
    if tables := dict.fromkeys(node.name for node in nodes if isinstance(node, n.Table)):
        yield f"the tables: {listing(tables)}"
    events = [node for node in nodes if isinstance(node, n.Event)]
    if dated := [f"{event.name} ({event.date})" for event in events if event.date]:
        yield f"the dated events, which apply all year once their date is past: {listing(dated)}"
    if undated := [event.name for event in events if not event.date]:
        yield f"the events that stay off until they have a date: {listing(undated)}"
    yield f"each fixed figure, and the comments and notes, which still speak of {old_year}"


def amendment(base: Methodology, path: str, year: int | None) -> str:
    text = f'amendment "Say here what this changes"\namends {quoted(path)}\n\n'
    if year and year != base.year:
        effective = base.rulebook().date("effective")
        assert isinstance(effective, dt.date)
        text += f"replace effective {_effective(effective, year)}\n\n"
    text += "# Write only what changes. To use these examples, take away the # and edit them.\n\n"
    return text + _commented(_examples(base.rulebook()))


def _examples(book: Rulebook) -> Iterator[str]:
    yield from _replacement(book, None)
    for service in list(book.services)[:1]:
        steps = book.steps(service)
        steps = [step for step in steps if step.stage == steps[0].stage]
        yield f"service {service}"
        yield from (f"  {line}" for line in _replacement(book, service))
        for last in steps[-1:]:
            stage = f"{last.stage} " if last.stage else ""
            anchor = f"{'before' if last.verb == 'round to' else 'after'} {last.name}"
            name = "margin"
            while name in (rule.name for rule in book.within(service).values()):
                name = f"extra_{name}"
            yield f"  {stage}step {name} {anchor}: multiply by 110% in HE15..HE22"
            yield '    assumed "Say here why."'
        optional = [step for step in steps if step.verb not in ("start with", "round to")]
        yield from (f"  remove step {step.name}" for step in optional[-1:])
        yield "end"


def _replacement(book: Rulebook, service: str | None) -> list[str]:
    """The first plain figure of a service, or of the shared rules."""
    return [
        f"replace {PLAIN.rule(rule)}"
        for rule in book.within(service).values()
        if isinstance(rule, n.Definition) and isinstance(rule.value, n.Quantity)
    ][:1]


def _commented(lines: Iterable[str]) -> str:
    return "".join(f"# {line}\n" for line in lines)


def amends_path(base: Methodology, name: str, amendment: Path) -> str:
    """What `amends` must say, since it is read from the amendment's own folder."""
    finder, target, folder = Finder(), base.files[-1].resolve(), amendment.resolve().parent
    if not any(finder.exists(Path(name + ending)) for ending in ("", ".asm")):
        rival = folder / f"{target.stem}.asm"
        if rival == amendment.resolve() or (finder.exists(rival) and rival != target):
            raise error(
                f'There, `amends "{target.stem}"` would mean {rival.name}, not the shipped file.',
                str(amendment),
                hint="Use another name or folder, or give --amends the path of the file you mean.",
            )
        return target.stem
    try:
        return Path(os.path.relpath(target, folder)).as_posix()
    except ValueError:  # It is on another Windows drive.
        return target.as_posix()


class DraftFinder(Finder):
    """Reads the disk as it will be once a new file is written, perhaps in a new folder."""

    def __init__(self, source: Source) -> None:
        self.source = source

    def exists(self, path: Path) -> bool:
        return str(path) == self.source.name or super().exists(Path(os.path.realpath(path)))

    def read(self, path: Path) -> Source:
        return self.source if str(path) == self.source.name else super().read(path.resolve())
