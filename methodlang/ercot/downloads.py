"""Going through files and zips, telling what each sheet is, and reading the reports among them."""

from __future__ import annotations

import collections
import functools
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TypeVar

import attrs
import numpy as np

from methodlang.data.open import sheets_in, table_of, untimed
from methodlang.data.series import Series
from methodlang.data.store import manifest
from methodlang.data.table import Table
from methodlang.data.tables import archive, hints
from methodlang.data.tables.cells import WORKBOOKS, Cells, File, Sheet, Skipped
from methodlang.data.tables.csv import CsvSheet
from methodlang.data.tables.headers import ISSUED, TIME, key
from methodlang.data.tables.heading import Layout, headed
from methodlang.data.tables.hints import Hints
from methodlang.diagnostics import Diagnostic, MethodlangError, warning
from methodlang.ercot import additions, quantities, reports
from methodlang.ercot.postings import STAMP, Posting
from methodlang.files import unreadable

T = TypeVar("T")
# A stack of postings is read once it has this many bytes or files.
_STACK_BYTES, _STACK_FILES = 8 * 10**6, 4000
# The sheets that ERCOT puts beside its data.
_OWN_SHEET = re.compile(r"disclaimer|(data_)?summary(_\d)?|chart|comments", re.IGNORECASE)


@attrs.frozen
class Contents:
    """The series of reports, and the other tables, which are read only when they are needed."""

    series: list[Series] = attrs.Factory(list)
    tables: list[Table] = attrs.Factory(list)
    warnings: list[Diagnostic] = attrs.Factory(list)
    skipped: list[Skipped] = attrs.Factory(list)
    # The inputs that were mapped to a report's column.
    mapped: set[str] = attrs.Factory(set)

    def add(self, other: Contents) -> None:
        self.series.extend(other.series)
        self.tables.extend(other.tables)
        self.skipped.extend(other.skipped)
        self.mapped.update(other.mapped)
        self.warnings.extend(other.warnings)

    def unused(self, said: Hints) -> Hints:
        """The hints that are left for the other tables to match."""

        def rest(named: Mapping[str, str]) -> dict[str, str]:
            return {name: header for name, header in named.items() if name not in self.mapped}

        files = {name: self.unused(one) for name, one in said.files.items()}
        return attrs.evolve(said, maps=rest(said.maps), columns=rest(said.columns), files=files)


def read_files(files: Mapping[Path, Hints]) -> Contents:
    """All that some files and zips hold, each with what was said of it."""
    found = Contents()
    for contents in scan(files, read_sheets, found.skipped):
        found.add(contents)
    return attrs.evolve(found, warnings=shortened(found.warnings))


def scan(
    files: Mapping[Path, Hints],
    read: Callable[[list[Sheet], Hints], T],
    skipped: list[Skipped],
    progress: Callable[[int], None] = lambda _: None,
) -> Iterator[T]:
    """What `read` makes of each file's sheets. Postings with one heading come as one sheet."""
    stacks: dict[object, _Stack] = {}
    books = collections.deque[tuple[Future[list[Sheet]], Hints]]()
    parsing: Future[list[T]] | None = None
    # Threads are enough for two cores, since calamine parses without the interpreter's lock.
    pool = ThreadPoolExecutor(2)
    try:
        for file, entry, said in _unpacked(files, skipped, progress):
            if file.suffix in WORKBOOKS:
                books.append((pool.submit(sheets_in, file), said.about(file.path.name)))
            elif entry or not (kind := _kind(file, said)):
                yield read(sheets_in(file, entry), said.about(file.path.name))
            elif (stacks.get(kind) or stacks.setdefault(kind, _Stack(said))).add(file):
                # A full stack is parsed on the other core while the next is unzipped.
                yield from parsing.result() if parsing else ()
                parsing = pool.submit(list, stacks.pop(kind).read(read))
            while len(books) > (2 if file.suffix in WORKBOOKS else 0):
                yield read(books[0][0].result(), books.popleft()[1])
        yield from parsing.result() if parsing else ()
        for sheets, said in books:
            yield read(sheets.result(), said)
        while stacks:
            yield from stacks.pop(next(iter(stacks))).read(read)
    except OSError as cause:
        raise unreadable(cause.filename or "", cause) from None
    finally:
        pool.shutdown(cancel_futures=True)


def _unpacked(
    files: Mapping[Path, Hints], skipped: list[Skipped], progress: Callable[[int], None]
) -> Iterator[tuple[File, manifest.Entry | None, Hints]]:
    """Each file, with what the manifest and the `dataset.toml` beside it say."""
    stored = functools.cache(
        lambda folder: {p: e for p, e in manifest.current(folder).items() if e}
    )
    for done, (path, said) in enumerate(files.items()):
        progress(done)
        folder = path.parent.parent if path.parent.name == manifest.PENDING else path.parent
        for file in archive.unpacked(path, skipped):
            entry, own = stored(folder).get(path), said
            if raw := file.beside.get(manifest.NAME):
                place = str(file.path.with_name(manifest.NAME))
                entry = (manifest.parsed(raw, place) or {}).get(file.path.name)
            if raw := file.beside.get(hints.NAME):
                place = str(file.path.with_name(hints.NAME))
                own = attrs.evolve(hints.parsed(raw, place, file.beside), maps=said.maps)
            yield file, entry, own
    progress(len(files))


def _kind(file: File, said: Hints) -> object:
    """What a posting has in common with those that can be read with it. None for other files."""
    if file.suffix != ".csv" or said.files or file.beside or file.size > _STACK_BYTES // 4:
        return None
    if not any(map(STAMP.search, file.names)) or {TIME, ISSUED} & {*said.maps, *said.columns}:
        return None
    header, _, rest = file.read(4096).partition(b"\n")
    if not (rest.strip() and _is_report(header)):
        return None
    named = [reports.is_named(one, file.names) for one in (reports.WIND_NAME, reports.SOLAR_NAME)]
    return header, id(said), *named


@functools.lru_cache(256)
def _is_report(header: bytes) -> bool:
    found = reports.fitting([key(cell) for cell in header.decode("latin-1").split(",")], ())
    return any(report.posted for report in found[:1])


@attrs.define
class _Stack:
    said: Hints
    files: list[File] = attrs.Factory(list)
    size: int = 0

    def add(self, file: File) -> bool:
        """Whether it is now full."""
        self.files.append(file)
        self.size += file.size
        return self.size > _STACK_BYTES or len(self.files) == _STACK_FILES

    def read(self, read: Callable[[list[Sheet], Hints], T]) -> Iterator[T]:
        """If they cannot be read as one, each half is tried, down to the file that is unusual."""
        said = self.said.about("")
        if len(self.files) == 1:
            yield read(sheets_in(self.files[0]), said)
            return
        try:
            sheet = CsvSheet.stacked(self.files)
            found = [read([sheet], said)] if sheet else []
        except MethodlangError:
            found = []
        yield from found
        middle = len(self.files) // 2
        for half in () if found else (self.files[:middle], self.files[middle:]):
            yield from _Stack(self.said, half).read(read)


def shortened(warnings: Iterable[Diagnostic]) -> list[Diagnostic]:
    """Every posting of a week repeats what is odd about one day."""
    alike, found = collections.defaultdict(list), []
    for doubt in warnings:
        alike[doubt.message].append(doubt)
    for first, *others in alike.values():
        hint = f"The same goes for {len(others):,} other files."
        found += [attrs.evolve(first, hint=hint)] if len(others) > 2 else [first, *others]
    return found


def recognised(cells: Cells) -> list[reports.Report]:
    """The reports that a table could be. A stored table is none, whatever its headers."""
    keys = [key(header) for header in cells.heading.headers]
    return [] if cells.sheet.entry else reports.fitting(keys, cells.sheet.file_names[0])


def read_sheets(sheets: Sequence[Sheet], said: Hints) -> Contents:
    """Of one file or frame. A workbook may have a sheet of the user's own beside a report's."""
    contents, others = Contents(), list[tuple[Sheet, Cells | None]]()
    # Why a report gives nothing, if it comes to that. It stays empty if there is no report.
    reason = ""
    for sheet in sheets:
        cells = headed(sheet, said)
        if cells and (found := recognised(cells)) and not _is_own(cells, found[0], said):
            reason = _add_report(cells, found, said, contents)
        else:
            others.append((sheet, cells))
    names = sheets[0].places.names if sheets else []
    paths = [Path(name.removesuffix(f", sheet {sheets[0].tab}")) for name in names]
    if reason and not contents.series:
        contents.skipped.extend(Skipped(path, reason) for path in paths)
    others = [pair for pair in others if not (reason and _OWN_SHEET.fullmatch(pair[0].tab))]
    contents.tables.extend(table_of(cells, said) for _, cells in others if cells)
    unread = [sheet for sheet, cells in others if not cells and _has_figures(sheet)]
    if reason or contents.tables:
        contents.skipped.extend(Skipped(Path(sheet.name), untimed(sheet)) for sheet in unread)
    else:
        contents.skipped.extend(Skipped(path, untimed((unread or sheets)[0])) for path in paths)
    return contents


def _mapped(cells: Cells, said: Hints) -> set[str]:
    return {name for name, _ in Layout(cells.heading, said).matched} if said.columns else set()


def _is_own(cells: Cells, report: reports.Report, said: Hints) -> bool:
    """To name a report's times makes it a table of one's own. For some, so does any map."""
    mapped = _mapped(cells, said)
    loosely_held = report.optional or report.elsewhere in (reports.PRICES, reports.PLAN)
    return bool(mapped if loosely_held else mapped & {TIME, ISSUED})


def _add_report(cells: Cells, found: list[reports.Report], said: Hints, contents: Contents) -> str:
    """Gives the reason to state if its file yields no series."""
    report, mapped = found[0], _mapped(cells, said)
    if report.elsewhere and not mapped:
        return report.elsewhere
    try:
        contents.series.extend(_series(cells, found, said))
    except MethodlangError as fault:
        if not report.optional or len(cells.sheet.file_names) > 1:
            raise
        contents.warnings.append(left_out("This report", fault))
    contents.warnings.extend(cells.notes)
    contents.mapped.update(mapped)
    return "it has no ERCO values" if report.only else "it has no values that can be kept"


def left_out(what: str, fault: MethodlangError) -> Diagnostic:
    """A fault in something that nobody asked for, as a warning."""
    cause = fault.diagnostics[0]
    return warning(f"{what} is left out. {cause.message}", cause.place, hint=cause.hint)


def _series(cells: Cells, found: list[reports.Report], said: Hints) -> list[Series]:
    additions.check_settings(cells, found[0], said)
    if not len(cells.column(0)):
        return []
    if found[0] is reports.FUEL_MIX:
        additions.check_columns(posting := quantities.fuel_mix(cells, said))
        return quantities.read_fuels(posting)
    posting = Posting(cells, found[0], said)
    if len(found) > 1 and posting.lengths is not None:
        # gridstatus gives an hourly and a five-minute report the same headings.
        steps = [report.step and report.step.seconds for report in found]
        if (length := int(posting.lengths.max(initial=0))) in steps[1:] and length != steps[0]:
            posting = Posting(cells, found[steps.index(length)], said)
    additions.check_columns(posting)
    return [one for one in quantities.read(posting) if not np.isnan(one.values).all()]


def _has_figures(sheet: Sheet) -> bool:
    """Whether two rows have a number, which a sheet of notes seldom does."""
    rows = (row for row in sheet.rows() if any(re.fullmatch(r"-?\d[\d,.]*", str(c)) for c in row))
    return next(rows, None) is not None and next(rows, None) is not None
