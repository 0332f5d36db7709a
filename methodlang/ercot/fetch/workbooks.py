"""The yearly workbooks, found by the links on their page, since their addresses change."""

from __future__ import annotations

import datetime as dt
import functools
import html
import io
import re
import zipfile
from collections.abc import Iterator, Sequence

from methodlang import files
from methodlang.data.open import MAX_EXCEL_BYTES
from methodlang.ercot.fetch.api import DAMAGED
from methodlang.ercot.fetch.archives import DAY, Workbooks
from methodlang.ercot.fetch.shelf import Shelf
from methodlang.ercot.fetch.web import Failure, Host

_LINK = re.compile(r"""href=["']([^"'\[\]]+\.(?:zip|xlsx?))["']""", re.IGNORECASE)
_TRIES = 3


def take(books: Workbooks, years: Sequence[int], host: Host, shelf: Shelf) -> Iterator[int]:
    """Keep each of these years that is not kept yet or may have grown, and yield it."""
    now, taken = host.clock.now(), shelf.note("taken") or {}
    held = {file.stem for file in shelf.files()}
    due = [y for y in years if _name(books, y) not in held or _is_stale(y, taken.get(f"{y}"), now)]
    if not due:
        return
    page = host.address + books.page
    text = host.ask(page, lambda body: body.decode(errors="replace"), tries=_TRIES)
    links = [host.own_link(page, html.unescape(link)) for link in _LINK.findall(text)]
    download = functools.cache(lambda link: host.ask(link, _intact, tries=_TRIES))
    for year in due:
        stem = f"{books.stem}{year}"
        link = _named(links, stem) or (books.bundle and _named(links, books.bundle))
        if link and (found := _workbook(link, download(link), stem)):
            file = shelf.folder / f"{_name(books, year)}{found[0]}"
            if not file.exists() or file.read_bytes() != found[1]:
                shelf.mark([file], imported=False)
                files.write(file, found[1])
                yield year
            shelf.write_note("taken", taken := {**taken, f"{year}": now})


def lacking(books: Workbooks, years: Sequence[int], shelf: Shelf) -> list[int]:
    held = {file.stem for file in shelf.files()}
    return [year for year in years if _name(books, year) not in held]


def _name(books: Workbooks, year: int) -> str:
    return f"{books.folder}-{year}"


def _is_stale(year: int, taken: float | None, now: float) -> bool:
    """A workbook grows until its year is over and settled, which is taken to be by April."""
    settled = dt.datetime(year + 1, 4, 1, tzinfo=dt.UTC).timestamp()
    return taken is None or (taken < settled and taken + DAY < now)


def _named(paths: Sequence[str], stem: str) -> str:
    return next((one for one in paths if one.rpartition("/")[2].lower().startswith(stem)), "")


def _intact(body: bytes) -> bytes:
    # A zip and a .xlsx both begin with PK, and a .xls as below. A page of excuses does neither.
    if zipfile.is_zipfile(io.BytesIO(body)) or body.startswith(b"\xd0\xcf\x11\xe0"):
        return body
    raise Failure("sent a file that was damaged or cut short", 200)


def _workbook(name: str, content: bytes, stem: str) -> tuple[str, bytes] | None:
    """The extension and content of one year's workbook, out of any zip."""
    if name.lower().endswith(".zip"):
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as bundle:
                names = [n for n in bundle.namelist() if n.lower().endswith((".xlsx", ".xls"))]
                name = _named(names, stem)
                if not name or bundle.getinfo(name).file_size > MAX_EXCEL_BYTES:
                    return None
                content = bundle.read(name)
        except DAMAGED:
            return None
    return ".xls" if name.lower().endswith(".xls") else ".xlsx", content
