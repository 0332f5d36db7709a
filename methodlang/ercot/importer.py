"""Turning downloads into a dataset, or adding them to one."""

from __future__ import annotations

import collections
import contextlib
import hashlib
import itertools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs
import numpy as np

from methodlang.data import plausibility
from methodlang.data.dataset import Origin, Request
from methodlang.data.open import check_hints, tables_in
from methodlang.data.series import ZONE, Series, show_time
from methodlang.data.store import manifest
from methodlang.data.store.manifest import FETCHED, Entry
from methodlang.data.store.merge import Clash
from methodlang.data.store.pile import Pile, chunks
from methodlang.data.store.write import Column, Store, Table, changing
from methodlang.data.tables import archive, hints
from methodlang.data.tables.cells import File, Skipped
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, usage, warning
from methodlang.ercot import downloads, inputs, ranks
from methodlang.ercot.fill.completion import complete, was_filled
from methodlang.ercot.holdings import Holdings, related
from methodlang.ercot.ranks import Choice
from methodlang.ercot.reissues import Reissue
from methodlang.ercot.simulation.tables import step_name
from methodlang.ercot.sizes import size_of
from methodlang.periods import Dates, Step
from methodlang.timeline import Grid
from methodlang.units import NUMBER, parse_unit

# Called with what is being done, how many parts of that are finished, and how many there are.
Progress = Callable[[str, int, int], None]
_File = tuple[str, Iterable[Table]]
STALE_FILL = warning(
    "What --fill made earlier does not take the new data into account.",
    hint="Run this again with --fill to make it afresh.",
)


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
    # Those of the warnings that are about gaps, which a further import may close.
    gaps: tuple[Diagnostic, ...] = ()


def import_data(
    paths: Sequence[Path],
    out: Path,
    *,
    fill: bool,
    maps: Sequence[str] = (),
    progress: Progress | None = None,
    reissued: bool = False,
) -> ImportSummary:
    """Add what these files and folders hold to the dataset `out`, and with `fill`, all it lacks.

    The figures of a `reissued` report replace those stored from it. It does not go with `fill`.
    """
    report = progress or (lambda *_: None)
    if not paths and not (fill and manifest.load(out)):
        hint = "Name the files or folders. Only --fill, on a dataset that exists, needs none."
        raise usage("There is nothing to import.", hint=hint)
    _check_apart(paths, out)
    # The scratch file goes beside the dataset, since the folder for such files may be in memory.
    with changing(out) as store, contextlib.closing(Pile(ranks.source_of, out)) as pile:
        job = _Job(store, Holdings(pile), fill, report)
        try:
            parts: Iterable[Series] = _read(paths, maps, report, job.warnings, job.skipped)
            if reissued:
                job.reissue = Reissue(parts := list(parts))
            for part in parts:
                job.add(part)
            return job.finish()
        except Clash as clash:
            if {place for place, _ in job.stored}.isdisjoint(part.place for part in clash.parts):
                raise
            hint = "Correct the new file or, to replace what is stored, import into a new folder."
            raise MethodlangError(attrs.evolve(clash.diagnostics[0], hint=hint)) from None


class _Job:
    """One import, from its first part to its commit."""

    def __init__(self, store: Store, holdings: Holdings, fill: bool, report: Progress) -> None:
        self.store, self.holdings, self.fill, self.report = store, holdings, fill, report
        self.warnings: list[Diagnostic] = []
        self.skipped: list[Skipped] = []
        self.reissue = Reissue()
        # The series that the new files bear on.
        self.names: set[str] = set()
        # A stored file is left alone until the import bears on it.
        self.keep = {} if fill else dict(store.entries)
        # What was read from the dataset, by place and name.
        self.stored: dict[tuple[str, str], _Digest] = {}
        for file, entry in store.entries.items():
            if fill and not was_filled(entry):
                self._add_stored(file, entry)

    def add(self, part: Series) -> None:
        """What is stored of a series goes in before it, and so sets its unit."""
        if part.name not in self.names:
            self.names |= related([part.name])
            for file, entry in list(self.keep.items()):
                if not self.names.isdisjoint(entry.columns):
                    self._add_stored(file, self.keep.pop(file))
        self.holdings.add(part)

    def _add_stored(self, file: str, entry: Entry) -> None:
        for table in tables_in(File(self.store.folder / file), entry):
            for part in inputs.read_in_parts(table, self.warnings):
                if (key := (part.place, part.name)) in self.stored:
                    self.stored[key].add(part)
                else:
                    self.stored[key] = _Digest(part)
                self.holdings.add(self.reissue.standing(part))

    def finish(self) -> ImportSummary:
        holdings, before, choices = self.holdings, self.store.entries, list[Choice]()
        self.report("Merging", 0, 1)
        holdings.settle(choices)
        gaps: list[Diagnostic] = []
        self.warnings += self.reissue.warnings()
        for name, pieces in ranks.by_name(holdings.supplied).items():
            if name in self.names:
                gaps += (own := list(_gaps(pieces)))
                self.warnings += [*own, *(d for p in pieces for d in _doubts(p))]
        if self.fill:
            self.report("Estimating", 0, 1)
            completion = complete(ranks.by_name(holdings.given()))
            simulated = [(f"simulated_{stem}", made) for stem, made in completion.simulated]
            self.warnings += completion.warnings
            self._write([*_files(holdings.filled(completion.estimated)), *simulated])
        elif self._differs(series := holdings.unfilled(choices)):
            self._write(list(_files(series)))
            if any(map(was_filled, before.values())):
                self.warnings.append(STALE_FILL)
        after = manifest.load(self.store.folder) or {}
        found = (tuple(self.warnings), tuple(self.skipped), tuple(choices))
        return ImportSummary(
            stretches_of(after), *found, bool(before), after != before, tuple(gaps)
        )

    def _differs(self, series: Sequence[Series]) -> bool:
        before = {digest.content for digest in self.stored.values()}
        return len(series) != len(self.stored) or any(
            _Digest(one).content not in before for one in series
        )

    def _write(self, files: Sequence[_File]) -> None:
        def reported(done: int, tables: Iterable[Table]) -> Iterator[Table]:
            self.report("Writing", done, len(files))
            yield from tables

        tables: dict[str, Iterable[Table]] = {}
        taken = {Path(file).stem for file in self.keep}
        for done, (stem, file) in enumerate(files):
            stems = itertools.chain([stem], (f"{stem}_{i}" for i in itertools.count(2)))
            free = next(one for one in stems if one not in tables and one not in taken)
            tables[free] = reported(done, file)
        self.store.commit(tables, keep=self.keep)
        self.report("Writing", len(files), len(files))


def _check_apart(paths: Sequence[Path], out: Path) -> None:
    for path in paths:
        inner, outer = sorted([path.resolve(), out.resolve()], key=lambda p: -len(p.parts))
        if inner.is_relative_to(outer) and not path.resolve().is_relative_to(
            out.resolve() / FETCHED
        ):
            raise usage(
                f"The dataset cannot go in {out}, as that would mix it with the input {path}.",
                hint="Choose a folder that is apart from the inputs.",
            )


def _read(
    paths: Sequence[Path],
    maps: Sequence[str],
    report: Progress,
    warnings: list[Diagnostic],
    skipped: list[Skipped],
) -> Iterator[Series]:
    """The series of every report and table, part by part."""
    files: dict[Path, tuple[Path, hints.Hints]] = {}
    said: dict[Path, hints.Hints] = {}
    for path in paths:
        for file in archive.files_under(path, skipped):
            # The nearest dataset.toml speaks for a file.
            near = (
                up for up in file.parents if up.is_relative_to(path) and (up / hints.NAME).exists()
            )
            if (top := next(near, path)) not in said:
                said[top] = hints.load(top, maps)
            files.setdefault(file.resolve(), (file, said[top]))
    # What is left once the series of reports have been handed on.
    rest, is_empty = downloads.Contents(skipped=skipped), True
    for contents in downloads.scan(
        dict(files.values()),
        downloads.read_sheets,
        skipped,
        lambda done: report("Reading", done, len(files)),
    ):
        rest.add(attrs.evolve(contents, series=[]))
        is_empty &= not contents.series
        yield from contents.series
    warnings += downloads.shortened(rest.warnings)
    for one in said.values():
        check_hints(rest.unused(one), rest.tables, not is_empty)
    for series in inputs.read_all(rest.tables, warnings, skipped):
        is_empty = False
        yield series
    if is_empty and paths:
        details = tuple(f"{file.path}: {file.reason}" for file in skipped[:10])
        hint = "It reads ERCOT's and the EIA's reports, and any table with a column of times."
        message = "There is no data here that can be imported."
        raise MethodlangError(Diagnostic(message, details=details, hint=hint), *warnings)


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
        yield from plausibility.doubts(request, values, size_of(request), piece.note, False, {})


class _Digest:
    """A series in brief, which is the same however the series is cut into parts."""

    def __init__(self, series: Series) -> None:
        self._name, self._kind = series.name, (series.origin, series.step)
        self._hashes = {field: hashlib.sha256() for field in ("time", "issued", "posted", "values")}
        self.add(series)

    def add(self, part: Series) -> None:
        for chunk in chunks(part):
            for field, digest in self._hashes.items():
                if (array := getattr(chunk, field)) is not None:
                    digest.update(np.ascontiguousarray(array).data)

    @property
    def layout(self) -> tuple[object, ...]:
        """Series that have this in common share a file."""
        return *self._kind, *(self._hashes[key].digest() for key in ("time", "issued", "posted"))

    @property
    def content(self) -> tuple[object, ...]:
        return self._name, self.layout, self._hashes["values"].digest()


def _files(series: Iterable[Series]) -> Iterator[_File]:
    groups = collections.defaultdict(list)
    for one in sorted(series, key=lambda one: (one.name, one.time[0])):
        groups[_Digest(one).layout].append(one)
    for group in groups.values():
        yield f"{group[0].origin}_{step_name(group[0].step)}", _tables(group)


def _tables(group: Sequence[Series]) -> Iterator[Table]:
    """The chunks of one file, from series that have the same times."""
    for parts in zip(*map(chunks, group), strict=True):
        columns = {
            one.name: Column(part.values, one.unit, one.origin, one.note)
            for one, part in zip(group, parts, strict=True)
        }
        yield Table(parts[0].time, columns, parts[0].issued, parts[0].step, parts[0].posted)


def stretches_of(entries: Mapping[str, Entry]) -> tuple[Stretch, ...]:
    """What the stored dataset says of itself."""
    stretches = []
    for entry in entries.values():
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
