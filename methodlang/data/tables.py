"""The tables in one file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from methodlang.data.arrays import quoted
from methodlang.data.dataset import UnmatchedMap
from methodlang.data.headers import TIME, cleaned
from methodlang.data.hints import NONE, Hints
from methodlang.data.source import Source
from methodlang.data.store import manifest
from methodlang.diagnostics import Diagnostic, error, listing, suggest

MAX_CSV_BYTES = 500 * 10**6
MAX_EXCEL_BYTES = 100 * 10**6
_PARQUET, _CSV, _EXCEL = (".parquet", ".pq"), (".csv", ".tsv"), (".xlsx", ".xlsm", ".xls")
SUFFIXES = _PARQUET + _CSV + _EXCEL
NOT_READABLE = "it is not a CSV, Excel, Parquet or zip file"


def tables_in(path: Path, entry: manifest.Entry | None, hints: Hints = NONE) -> list[Source]:
    suffix, hints = path.suffix.lower(), hints.about(path.name)
    if not path.is_file() or suffix not in (*SUFFIXES, ".txt"):
        raise error(
            "This is not a Parquet, CSV or Excel file.",
            str(path),
            hint="Save it as one of those, or unpack it if it is an archive.",
        )
    if suffix in _PARQUET:
        from methodlang.data.parquet import open_parquet

        return open_parquet(path, entry, hints)
    limit = MAX_EXCEL_BYTES if suffix in _EXCEL else MAX_CSV_BYTES
    if path.stat().st_size > limit:
        raise error(
            f"This is larger than {limit // 10**6} MB, the limit for its kind of file.",
            str(path),
            hint="Split it into several files, or save it as Parquet.",
        )
    if suffix in _EXCEL:
        from methodlang.data.excel import open_workbook

        return open_workbook(path, hints)
    from methodlang.data.delimited import open_csv

    return open_csv(path, entry, hints)


def check_hints(hints: Hints, sources: Sequence[Source], reports: bool = False) -> None:
    """Refuse a hint that applies to nothing. `reports` says whether any were read too."""
    matched = {pair for source in sources for pair in source.layout.matched}
    headers = list(dict.fromkeys(cleaned(h) for one in sources for h in one.layout.written if h))
    asked = [(pair, "") for pair in hints.maps.items()]
    # One file need not have all that is said of its folder.
    for section in (hints, *hints.files.values()) if hints.whole else ():
        kept = [pair for pair in section.columns.items() if pair[0] not in hints.maps]
        asked += [(pair, str(hints.path)) for pair in kept]
    for (name, header), place in asked:
        if (name, header) not in matched and (sources or reports or name == TIME):
            some = listing([*map(quoted, headers[:12]), *["others"] * (len(headers) > 12)])
            hint = f"The columns are {some}." if headers else "Check how the header is spelt."
            message = f"`{name}` is mapped to {quoted(header)}, but the data has no such column."
            raise UnmatchedMap(
                name, Diagnostic(message, place, hint=suggest(header, headers, hint))
            )
