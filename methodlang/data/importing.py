"""Turning downloads into a dataset."""

from __future__ import annotations

import collections
import itertools
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import attrs
import numpy as np

from methodlang.data import manifest
from methodlang.data.dataset import Origin
from methodlang.data.fill.completion import complete
from methodlang.data.reports.reading import REPORTS, SUFFIXES, read_file
from methodlang.data.reports.series import Series, joined, show_time
from methodlang.data.simulation.tables import step_name
from methodlang.data.simulation.world import ZONE
from methodlang.data.store import Column, Table, write_dataset
from methodlang.diagnostics import (
    Diagnostic,
    MethodlangError,
    counted,
    error,
    listing,
    usage,
    warning,
)
from methodlang.files import unreadable
from methodlang.periods import Dates, Step
from methodlang.timeline import Grid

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
class Skipped:
    path: Path
    reason: str


@attrs.frozen
class ImportSummary:
    # Supplied, then estimated, then simulated.
    stretches: tuple[Stretch, ...]
    warnings: tuple[Diagnostic, ...]
    skipped: tuple[Skipped, ...]


def import_data(
    paths: Sequence[Path], out: Path, *, fill: bool, progress: Progress | None = None
) -> ImportSummary:
    """Make `out` a dataset of what these files and folders hold, and with `fill`, all it lacks."""
    report = progress or (lambda *_: None)
    found, skipped = _found(paths, out)
    parts: list[Series] = []
    warnings: list[Diagnostic] = []
    report("Reading", 0, len(found))
    # Threads are enough for two cores, since calamine parses without the interpreter's lock.
    pool = ThreadPoolExecutor(2)
    try:
        for done, (path, contents) in enumerate(
            zip(found, pool.map(read_file, found), strict=True), 1
        ):
            filled = [part for part in contents.series if not np.isnan(part.values).all()]
            if not filled:
                why = "it has no values" if contents.series else "its headings are not known"
                skipped.append(Skipped(path, why))
            parts += filled
            warnings += contents.warnings
            report("Reading", done, len(found))
    finally:
        pool.shutdown(cancel_futures=True)
    if not parts:
        raise _nothing_read(skipped)

    series = _chosen(parts, warnings)
    warnings += filter(None, map(_gaps, series))
    simulated: Sequence[_File] = []
    if fill:
        report("Estimating", 0, 1)
        completion = complete({name: joined(group) for name, group in _by_name(series).items()})
        series = [*_set_aside(series, completion.estimated), *completion.estimated]
        simulated = [(f"simulated_{stem}", chunks) for stem, chunks in completion.simulated]
        warnings += completion.warnings
        report("Estimating", 1, 1)
    _write(out, [*_files(series), *simulated], report)
    return ImportSummary(_stretches(out), tuple(warnings), tuple(skipped))


def _found(paths: Sequence[Path], out: Path) -> tuple[list[Path], list[Skipped]]:
    """Each file to read, once, and those that are passed over."""
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise usage(f"There is no file or folder {path}.", hint="Check the name.")
        inner, outer = sorted([path.resolve(), out.resolve()], key=lambda p: -len(p.parts))
        if inner.is_relative_to(outer):
            raise usage(
                f"The dataset cannot go in {out}, as that would mix it with the input {path}.",
                hint="Choose a folder that is apart from the inputs.",
            )
        try:
            for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
                if file.is_file() and not any(
                    p.startswith(".") for p in file.relative_to(path).parts
                ):
                    files.setdefault(file.resolve(), file)
        except OSError as cause:
            raise unreadable(path, cause) from None
    found, skipped = [], []
    for file in files.values():
        if file.name.startswith("~$"):
            skipped.append(Skipped(file, "it is a lock file of Excel's"))
        elif file.suffix.lower() in SUFFIXES:
            found.append(file)
        elif file.name != manifest.NAME:
            skipped.append(Skipped(file, "it is not an Excel, CSV or Parquet file"))
    return found, skipped


def _nothing_read(skipped: Sequence[Skipped]) -> MethodlangError:
    titles = listing([*(report.TITLE for report in REPORTS), "tables with a `time` column"])
    details = tuple(f"{file.path}: {file.reason}" for file in skipped[:10])
    message = "There is no data here that can be imported."
    return MethodlangError(Diagnostic(message, details=details, hint=f"It reads {titles}."))


def _by_name(series: Iterable[Series]) -> dict[str, list[Series]]:
    groups = collections.defaultdict(list)
    for one in series:
        groups[one.name].append(one)
    return groups


def _chosen(parts: Sequence[Series], warnings: list[Diagnostic]) -> list[Series]:
    """Each supplied series in one piece, and pieces of any other origin as they came."""
    chosen = []
    for name, group in _by_name(parts).items():
        best = [part for part in group if not part.spare] or group
        whole = joined(best)
        for part in group:
            if part not in best and (
                part.time.min() < whole.time[0] or part.time.max() > whole.time[-1]
            ):
                message = (
                    f"This has `{name}` on days that {whole.note} lacks, but the two are not mixed."
                )
                warnings.append(
                    warning(message, part.place, hint="Add that report for those days.")
                )
        if all(part.origin == Origin.SUPPLIED for part in best):
            chosen.append(whole)
        else:
            chosen += [joined([part]) for part in best]
    return chosen


def _gaps(series: Series) -> Diagnostic | None:
    grid = Grid(series.step, ZONE)
    indexes = grid.index(series.time)
    sizes = np.maximum(np.diff(indexes) - 1, 0)
    if not sizes.any():
        return None
    start = grid.starts([indexes[sizes.argmax()] + 1])[0]
    return warning(
        f"`{series.name}` lacks {counted(int(sizes.sum()), 'value')}, which will stay missing. "
        f"The longest gap, of {sizes.max():,}, starts {show_time(start)}."
    )


def _set_aside(series: Sequence[Series], estimated: Sequence[Series]) -> Iterator[Series]:
    """The same series, renamed where a finer estimate takes the name."""
    steps = {one.name: one.step for one in estimated}
    for one in series:
        if steps.get(one.name, one.step) != one.step:
            name = f"{one.name}_supplied"
            if any(other.name == name for other in series):
                message = f"--fill keeps the supplied `{one.name}` as `{name}`, which is taken."
                raise error(message, hint=f"Rename the column `{name}`.")
            one = attrs.evolve(one, name=name)
        yield one


def _files(series: Iterable[Series]) -> Iterator[_File]:
    """Series share a file if they have the same origin and times."""
    groups = collections.defaultdict(list)
    for one in series:
        issued = b"" if one.issued is None else one.issued.tobytes()
        groups[one.origin, one.step, one.time.tobytes(), issued].append(one)
    for group in groups.values():
        first = group[0]
        columns = {one.name: Column(one.values, one.unit, one.origin, one.note) for one in group}
        table = Table(first.time, columns, first.issued, first.step)
        yield f"{first.origin}_{step_name(first.step)}", [table]


def _write(out: Path, files: Sequence[_File], report: Progress) -> None:
    def reported(done: int, chunks: Iterable[Table]) -> Iterator[Table]:
        report("Writing", done, len(files))
        yield from chunks

    tables: dict[str, Iterable[Table]] = {}
    for done, (stem, chunks) in enumerate(files):
        stems = itertools.chain([stem], (f"{stem}_{i}" for i in itertools.count(2)))
        tables[next(name for name in stems if name not in tables)] = reported(done, chunks)
    write_dataset(out, tables)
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
