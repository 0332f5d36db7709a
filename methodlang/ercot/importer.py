"""Turning downloads into a dataset, or adding them to one."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from methodlang.data import hints, plausibility
from methodlang.data.dataset import Origin, Request
from methodlang.data.reports import downloads, tidy_files
from methodlang.data.reports.downloads import Skipped
from methodlang.data.reports.reading import Contents, read_files
from methodlang.data.series import ZONE, Series, show_time
from methodlang.data.store import manifest, write
from methodlang.data.store.manifest import Entry
from methodlang.data.store.write import Column, Table
from methodlang.data.tables import check_hints, tables_in
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, usage, warning
from methodlang.ercot import ranks
from methodlang.ercot.fill.completion import complete, was_filled
from methodlang.ercot.holdings import Holdings, related
from methodlang.ercot.ranks import Choice
from methodlang.ercot.simulation.tables import step_name
from methodlang.periods import Dates, Step
from methodlang.timeline import Grid
from methodlang.units import NUMBER, parse_unit

# Called with what is being done, how many parts of that are finished, and how many there are.
Progress = Callable[[str, int, int], None]
_File = tuple[str, Iterable[Table]]


@attrs.frozen
class Stretch:
    """One series over the days on which it has one origin."""

    name: str
    step: Step
    dates: Dates
    origin: Origin
    note: str


@attrs.frozen
class ImportSummary:
    # Supplied, then estimated, then simulated.
    stretches: tuple[Stretch, ...]
    warnings: tuple[Diagnostic, ...]
    skipped: tuple[Skipped, ...]
    choices: tuple[Choice, ...]
    # Whether there was a dataset already, and whether any file is new or different.
    added_to: bool
    changed: bool


def import_data(
    paths: Sequence[Path],
    out: Path,
    *,
    fill: bool,
    maps: Sequence[str] = (),
    progress: Progress | None = None,
) -> ImportSummary:
    """Add what these files and folders hold to the dataset `out`, and with `fill`, all it lacks."""
    report = progress or (lambda *_: None)
    _check_apart(paths, out)
    before = write.settled(out)
    contents = _read(paths, maps, report)
    parts, warnings, choices = contents.series, contents.warnings, list[Choice]()
    names = related(part.name for part in parts)
    # A stored file is left alone unless the import bears on it.
    keep = {file: e for file, e in before.items() if not fill and names.isdisjoint(e.columns)}
    old = [
        series
        for file, entry in before.items()
        if file not in keep and not (fill and was_filled(entry))
        for table in tables_in(out / file, entry)
        for series in tidy_files.read(table, warnings)
    ]
    try:
        holdings = Holdings.of([*old, *parts], choices)
    except MethodlangError as clash:
        # If the new files agree among themselves, the clash is with what was stored.
        Holdings.of(parts, [])
        hint = "Correct the new file or, to replace what is stored, import into a new folder."
        raise MethodlangError(*(attrs.evolve(d, hint=hint) for d in clash.diagnostics)) from None
    for name, pieces in ranks.by_name(holdings.supplied).items():
        if name in names:
            warnings += [*_gaps(pieces), *(doubt for p in pieces for doubt in _doubts(p))]
    simulated: Sequence[_File] = []
    if fill:
        report("Estimating", 0, 1)
        completion = complete(ranks.by_name(holdings.given()))
        series = holdings.filled(completion.estimated)
        simulated = [(f"simulated_{stem}", chunks) for stem, chunks in completion.simulated]
        warnings += completion.warnings
        report("Estimating", 1, 1)
    else:
        series = holdings.unfilled(choices)
    if fill or sorted(map(_content, series)) != sorted(map(_content, old)):
        _write(out, [*_files(series), *simulated], keep, report)
        if not fill and any(map(was_filled, before.values())):
            message = "What --fill made earlier does not take the new data into account."
            warnings.append(warning(message, hint="Run this again with --fill to make it afresh."))
    found = (tuple(warnings), tuple(contents.skipped), tuple(choices))
    return ImportSummary(_stretches(out), *found, bool(before), manifest.load(out) != before)


def _check_apart(paths: Sequence[Path], out: Path) -> None:
    for path in paths:
        inner, outer = sorted([path.resolve(), out.resolve()], key=lambda p: -len(p.parts))
        if inner.is_relative_to(outer):
            raise usage(
                f"The dataset cannot go in {out}, as that would mix it with the input {path}.",
                hint="Choose a folder that is apart from the inputs.",
            )


def _read(paths: Sequence[Path], maps: Sequence[str], report: Progress) -> Contents:
    """With every table among the series."""
    files: dict[Path, tuple[Path, hints.Hints]] = {}
    skipped, said = list[Skipped](), dict[Path, hints.Hints]()
    for path in paths:
        for file in downloads.files_under(path, skipped):
            # The nearest dataset.toml speaks for a file.
            near = (
                up for up in file.parents if up.is_relative_to(path) and (up / hints.NAME).exists()
            )
            if (top := next(near, path)) not in said:
                said[top] = hints.load(top, maps)
            files.setdefault(file.resolve(), (file, said[top]))
    contents = read_files(dict(files.values()), lambda done: report("Reading", done, len(files)))
    contents.skipped.extend(skipped)
    for one in said.values():
        check_hints(contents.unused(one), contents.tables, bool(contents.series))
    while contents.tables:
        table = contents.tables.pop(0)
        if not (found := tidy_files.read(table, contents.warnings)):
            contents.skipped.append(Skipped(Path(table.name), "it has no values that can be kept"))
        contents.series.extend(found)
    if not contents.series:
        details = tuple(f"{file.path}: {file.reason}" for file in contents.skipped[:10])
        hint = "It reads ERCOT's and the EIA's reports, and any table with a column of times."
        nothing = Diagnostic(
            "There is no data here that can be imported.", details=details, hint=hint
        )
        raise MethodlangError(nothing, *contents.warnings)
    return contents


def _gaps(pieces: Sequence[Series]) -> Iterator[Diagnostic]:
    starts, stops = ranks.stretches(pieces)
    grid = Grid(min(piece.step for piece in pieces), ZONE)
    sizes = grid.index(starts[1:]) - grid.index(stops[:-1])
    if sizes.any():
        yield warning(
            f"`{pieces[0].name}` lacks {counted(int(sizes.sum()), 'value')}. The longest gap, of "
            f"{sizes.max():,}, starts {show_time(stops[sizes.argmax()])}."
        )


def _doubts(piece: Series) -> Iterator[Diagnostic]:
    """Wild and stuck values. A forecast is judged by its last issue."""
    # Hydro and the like do rest at one level, so only the editions' inputs are judged.
    if piece.name.endswith("_output"):
        return
    grid, unit = Grid(piece.step, ZONE), parse_unit(piece.unit) or NUMBER
    starts, stops = ranks.stretches([piece], 6 * 86400)
    for rows in map(slice, piece.time.searchsorted(starts), piece.time.searchsorted(stops)):
        indexes = grid.index(piece.time[rows])
        values = np.full(indexes[-1] + 1 - indexes[0], np.nan)
        values[indexes - indexes[0]] = unit.to_base(piece.values[rows])
        request = Request(piece.name, unit, grid, range(indexes[0], indexes[-1] + 1))
        yield from plausibility.doubts(request, values, piece.note, False, {})


def _layout(series: Series) -> tuple[int, int, bytes, bytes, bytes]:
    """Series share a file if they have this in common."""
    time, issued, posted = (
        b"" if times is None else times.tobytes()
        for times in (series.time, series.issued, series.posted)
    )
    return list(Origin).index(series.origin), series.step.seconds, time, issued, posted


def _content(series: Series) -> tuple[str, object, bytes]:
    return series.name, _layout(series), series.values.tobytes()


def _files(series: Iterable[Series]) -> Iterator[_File]:
    groups = collections.defaultdict(list)
    for one in sorted(series, key=lambda one: (one.name, one.time[0])):
        groups[_layout(one)].append(one)
    for group in groups.values():
        first = group[0]
        columns = {one.name: Column(one.values, one.unit, one.origin, one.note) for one in group}
        table = Table(first.time, columns, first.issued, first.step, first.posted)
        yield f"{first.origin}_{step_name(first.step)}", [table]


def _write(out: Path, files: Sequence[_File], keep: Mapping[str, Entry], report: Progress) -> None:
    def reported(done: int, chunks: Iterable[Table]) -> Iterator[Table]:
        report("Writing", done, len(files))
        yield from chunks

    tables: dict[str, Iterable[Table]] = {}
    taken = {Path(file).stem for file in keep}
    for done, (stem, chunks) in enumerate(files):
        stems = itertools.chain([stem], (f"{stem}_{i}" for i in itertools.count(2)))
        tables[next(s for s in stems if s not in tables and s not in taken)] = reported(
            done, chunks
        )
    write.write_dataset(out, tables, keep=keep)
    report("Writing", len(files), len(files))


def _stretches(out: Path) -> tuple[Stretch, ...]:
    """What the stored dataset says of itself."""
    stretches = []
    for entry in (manifest.load(out) or {}).values():
        assert entry.step_seconds and entry.first and entry.last
        grid = Grid(Step(entry.step_seconds), ZONE)
        first, last = grid.index(
            np.array([entry.first[:-1], entry.last[:-1]], "M8[s]").astype(np.int64)
        )
        dates = grid.dates(range(first, last + 1))
        stretches += [
            Stretch(name, grid.step, dates, label.origin, label.note)
            for name, label in entry.columns.items()
        ]
    return tuple(sorted(stretches, key=lambda s: (list(Origin).index(s.origin), s.name, s.dates)))
