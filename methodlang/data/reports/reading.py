"""Telling what each file is from its headings, and reading the reports among them."""

from __future__ import annotations

import collections
import shutil
import tempfile
import weakref
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path

import attrs
import numpy as np

from methodlang.data import hints
from methodlang.data.headers import ISSUED, TIME
from methodlang.data.hints import NONE, Hints
from methodlang.data.layout import readings
from methodlang.data.reports import columns, downloads, fuel_mix, layouts, sheets, strays
from methodlang.data.reports.downloads import Item, Skipped
from methodlang.data.reports.layouts import Clock, Give, Layout
from methodlang.data.reports.sheets import Cut, Sheet, key
from methodlang.data.series import Series
from methodlang.data.source import Source
from methodlang.data.store import manifest
from methodlang.data.tables import tables_in
from methodlang.diagnostics import Diagnostic, MethodlangError
from methodlang.files import unreadable

_UNKNOWN = "it is not a known report, and has no column of times"


@attrs.frozen
class Contents:
    """The series of reports, and the other tables, which are read only when they are needed."""

    series: list[Series] = attrs.Factory(list)
    tables: list[Source] = attrs.Factory(list)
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


def read_files(
    files: Mapping[Path, Hints], progress: Callable[[int], None] = lambda _: None
) -> Contents:
    """Files and zips, each with what was said of it. `progress` is told how many are done."""
    found, waiting = Contents(), collections.deque[Future[Contents]]()
    manifests: dict[Path, Mapping[Path, manifest.Entry | None]] = {}
    # Threads are enough for two cores, since calamine parses without the interpreter's lock.
    pool = ThreadPoolExecutor(2)
    try:
        for done, (path, said) in enumerate(files.items()):
            progress(done)
            folder = path.parent.parent if path.parent.name == manifest.PENDING else path.parent
            if folder not in manifests:
                manifests[folder] = manifest.current(folder)
            for item in downloads.unpacked(path, found.skipped):
                job = (item, manifests[folder].get(item.path), said)
                if item.suffix in sheets.WORKBOOKS:
                    waiting.append(pool.submit(read_item, *job))
                while len(waiting) > (3 if item.suffix in sheets.WORKBOOKS else 0):
                    found.add(waiting.popleft().result())
                if item.suffix not in sheets.WORKBOOKS:
                    found.add(read_item(*job))
        for future in waiting:
            found.add(future.result())
    except OSError as cause:
        raise unreadable(cause.filename or "", cause) from None
    finally:
        pool.shutdown(cancel_futures=True)
    progress(len(files))
    return attrs.evolve(found, warnings=list(_shortened(found.warnings)))


def _shortened(warnings: Sequence[Diagnostic]) -> Iterator[Diagnostic]:
    """Every posting of a week repeats what is odd about one day."""
    alike = collections.defaultdict(list)
    for doubt in warnings:
        alike[doubt.message].append(doubt)
    for first, *others in alike.values():
        if len(others) > 2:
            yield attrs.evolve(first, hint=f"The same goes for {len(others):,} other files.")
        else:
            yield from (first, *others)


def read_item(item: Item, entry: manifest.Entry | None = None, said: Hints = NONE) -> Contents:
    reader = Reader(item.names, said.about(item.path.name))
    # A stored table is never a report, whatever its columns are called.
    others: list[str] = []
    contents = reader.read(item.path, () if entry else sheets.tables(item, reader.wanted, others))
    others = [place for place in others if not (reader.places and strays.is_ercots(place))]
    # A workbook may have a sheet of the user's own beside a report's.
    if not reader.places or (item.suffix in sheets.WORKBOOKS and (reader.others or others)):
        tables = tables_in(item.path, entry, said) if item.content is None else _zipped(item, said)
        contents.tables.extend(table for table in tables if table.name not in reader.places)
        read = {table.name for table in tables}
        unread = [Path(place) for place in others if place not in read]
        for path in unread if tables or reader.places else [item.path]:
            contents.skipped.append(Skipped(path, _UNKNOWN))
    return contents


@attrs.define
class Reader:
    """Of one file or frame. `wanted` is asked about headings until it knows them."""

    names: Sequence[str]
    said: Hints
    layout: Layout | None = None
    elsewhere: str = ""
    # Whether some other heading is `time`.
    others: bool = False
    places: set[str] = attrs.Factory(set)
    _mapped: Collection[str] = ()
    _added: Collection[str] = ()

    def wanted(self, keys: list[str]) -> Cut | None:
        # Each input's column, and any remark on it. The whole text as a header outranks the rest.
        here = {
            name: (key(header), remark)
            for name, text in self.said.columns.items()
            for header, remark in reversed(
                readings(text.partition(" + ")[0] if name == TIME else text)
            )
            if key(header) in keys
        }
        held = set(keys)
        for headings, reason in layouts.ELSEWHERE.items() if not here else ():
            if layouts.has(held, headings):
                self.elsewhere = reason
                return Cut(())
        layout = next((one for one in layouts.LAYOUTS if one.fits(held, self.names)), None)
        # To name the times is to say that this is a table of one's own.
        if not layout or TIME in here or ISSUED in here:
            self.others |= TIME in held
            return None
        self.layout, self._mapped, self.elsewhere = _following(layout, here), here, ""
        if layout.clock == Clock.ACROSS:
            self._added = strays.added(keys, ())
            return Cut()
        spellings = [*layout.times, *layout.marks[:1], *layouts.INTERVAL, "date", layouts.DATE]
        spellings += [layouts.FLAG, layouts.ISSUE, layouts.IN_USE]
        spellings += [f"{give.column}|{give.plus}" for give in self.layout.gives]
        used = set("|".join(spellings).split("|")) - {""}
        usual = "|".join([*layout.marks, *(give.column for give in layout.gives)]).split("|")
        self._added = strays.added(keys, used.union(usual))
        return Cut(used.union(self._added), layout.only)

    def read(self, path: Path, found: Iterable[Sheet]) -> Contents:
        contents = Contents()
        for sheet in found:
            self.places.add(sheet.place)
            if self.elsewhere or not self.layout or not len(sheet.row_numbers):
                continue
            strays.check_settings(sheet, self.layout, self.said)
            strays.check_columns(sheet, self.layout, self._added)
            if self.said.decimal_mark and path.suffix.lower() in sheets.TEXTS:
                sheet.mark = self.said.decimal_mark
            if self.layout.clock == Clock.ACROSS:
                series = fuel_mix.read(sheet, self.layout.title)
            else:
                series = columns.read(sheet, self.layout, self.names)
                contents.mapped.update(self._mapped)
            contents.series.extend(one for one in series if not np.isnan(one.values).all())
            contents.warnings.extend(sheet.warnings)
        if self.places and not contents.series:
            lack = (
                "it has no ERCO values" if self.layout and self.layout.only else "it has no values"
            )
            contents.skipped.append(Skipped(path, self.elsewhere or lack))
        return contents


def _following(layout: Layout, mapped: Mapping[str, tuple[str, str]]) -> Layout:
    """With the columns that a user named in place of the usual ones."""
    if not mapped:
        return layout
    forecasts = {give.series for give in layout.gives if give.forecast}
    gives = [give for give in layout.gives if give.series not in mapped]
    own = [
        Give(
            name,
            column,
            f"column {column}",
            bool(forecasts) and name.endswith("forecast"),
            unit=unit,
        )
        for name, (column, unit) in mapped.items()
    ]
    return attrs.evolve(layout, gives=(*own, *gives))


class _Scratch:
    """A folder that lasts as long as anything refers to it."""

    def __init__(self) -> None:
        self.path = Path(tempfile.mkdtemp(prefix="methodlang-"))
        weakref.finalize(self, shutil.rmtree, self.path, ignore_errors=True)


def _zipped(item: Item, said: Hints) -> list[Source]:
    """The readers of tables take files, so a table in a zip is copied out."""
    scratch = _Scratch()
    copy = scratch.path / item.path.name.replace(":", "_")
    for name, content in {**item.beside, item.path.name: item.content or b""}.items():
        (scratch.path / name.replace(":", "_")).write_bytes(content)
    try:
        if hints.NAME in item.beside:
            said = attrs.evolve(hints.load(copy), maps=said.maps)
        tables = tables_in(copy, (manifest.load(scratch.path) or {}).get(copy.name), said)
    except MethodlangError as fault:
        raise MethodlangError(
            *_renamed(fault.diagnostics, scratch.path, item.path.parent)
        ) from None
    for table in tables:
        table.name = table.name.replace(str(copy), str(item.path))
        weakref.finalize(table, id, scratch)
    return tables


def _renamed(faults: Iterable[Diagnostic], old: Path, new: Path) -> Iterator[Diagnostic]:
    for fault in faults:
        yield attrs.evolve(fault, place=str(fault.place).replace(str(old), str(new)))
