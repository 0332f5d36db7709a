"""What a stored dataset says about its files: units, origins, notes and time spans."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

import attrs

from methodlang.data.dataset import Origin
from methodlang.diagnostics import MethodlangError, error
from methodlang.files import unreadable
from methodlang.periods import HOUR, Step

FORMAT_VERSION = 1
NAME = "dataset.json"
# A whole new dataset that is being moved into place. While this folder has a manifest, it rules.
PENDING = ".methodlang-pending"
# The subfolder in which `fetch` keeps its downloads, which come before the dataset does.
FETCHED = "fetched"
# pandas keeps this Parquet key in `DataFrame.attrs` and writes it back, so origins survive edits.
PARQUET_KEY = b"PANDAS_ATTRS"
ATTRS_KEY = "methodlang"

T = TypeVar("T")
_text = attrs.validators.instance_of(str)


@attrs.frozen
class Label:
    """What is known about one column."""

    unit: str = attrs.field(validator=_text)
    origin: Origin = attrs.field(converter=Origin)
    note: str = attrs.field(default="", validator=_text)

    def keeps(self, step: Step) -> bool:
        """Whether this is an estimate whose means over a step are just those that were supplied."""
        if self.origin != Origin.ESTIMATED:
            return False
        span = min(step, HOUR).seconds
        parts = (Step(seconds) for seconds in range(60, span + 1, 60) if span % seconds == 0)
        return self.note in map(keeping_means, parts)


def keeping_means(step: Step) -> str:
    """The note on such an estimate. Stored datasets hold these words, so they must not change."""
    return f"keeps the supplied mean of every {step}"


@attrs.frozen
class Entry:
    """What is known about one file."""

    columns: Mapping[str, Label]
    step_seconds: int | None = attrs.field(
        default=None,
        validator=attrs.validators.optional(
            [attrs.validators.instance_of(int), attrs.validators.gt(0)]
        ),
    )
    rows: int = 0
    # The starts of the first and last intervals, in ISO form.
    first: str | None = None
    last: str | None = None
    sha256: str = ""


def digest(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as cause:
        raise unreadable(path, cause) from None


def dumps(entries: Mapping[str, Entry]) -> str:
    files = {name: attrs.asdict(entry) for name, entry in entries.items()}
    content = {"format": ATTRS_KEY, "format_version": FORMAT_VERSION, "files": files}
    return json.dumps(content, indent=2) + "\n"


def load(folder: Path) -> dict[str, Entry] | None:
    """The entries of a folder's manifest by file name, or None if it has none of ours."""
    path = folder / NAME
    if not path.is_file():
        return None
    with _understood(str(path)):
        return parsed(path.read_bytes(), str(path))


def parsed(raw: bytes, place: str) -> dict[str, Entry] | None:
    with _understood(place):
        content = json.loads(raw)
        if not isinstance(content, dict) or content.get("format") != ATTRS_KEY:
            return None
        _check_version(content, place)
        if any(Path(name).name != name or name.startswith(".") for name in content["files"]):
            raise ValueError("a file outside the folder")
        return {name: _entry(fields) for name, fields in content["files"].items()}


def current(folder: Path) -> dict[Path, Entry | None]:
    """Every file in a folder with its entry, as it will be once any pending write is finished."""
    old, new = load(folder) or {}, load(folder / PENDING)
    found = {path: old.get(path.name) for path in folder.iterdir()}
    if new is None:
        return found
    found = {path: None for path in found if path.name not in old and path.name not in new}
    for name, entry in new.items():
        waiting = folder / PENDING / name
        found[waiting if waiting.exists() else folder / name] = entry
    return found


def between_commits(folder: Path, attempt: Callable[[], T]) -> T:
    """The outcome of an attempt to open a dataset during which no step of a commit was taken."""
    while True:
        before = _version(folder)
        try:
            outcome = attempt()
        except MethodlangError:
            if _version(folder) == before:
                raise
        else:
            if _version(folder) == before:
                return outcome


def _version(folder: Path) -> list[object]:
    """Something that changes whenever a commit begins or moves a file into place."""
    marks: list[object] = []
    with suppress(OSError):
        marks.append(sorted(path.name for path in (folder / PENDING).iterdir()))
    with suppress(OSError):
        status = (folder / NAME).stat()
        marks.append((status.st_ino, status.st_mtime_ns))
    return marks


def to_attrs(entry: Entry) -> dict[str, Any]:
    """The part of an entry that travels inside a Parquet file."""
    columns = {name: attrs.asdict(label) for name, label in entry.columns.items()}
    fields = {"columns": columns, "step_seconds": entry.step_seconds}
    return {ATTRS_KEY: {"format_version": FORMAT_VERSION, **fields}}


def from_attrs(content: Mapping[Any, Any] | bytes, place: str) -> Entry | None:
    with _understood(place):
        fields = (json.loads(content) if isinstance(content, bytes) else content).get(ATTRS_KEY)
        if fields is None:
            return None
        _check_version(fields, place)
        return _entry(fields)


def _entry(fields: Mapping[str, Any]) -> Entry:
    columns = {
        name: Label(label["unit"], label["origin"], label.get("note", ""))
        for name, label in fields["columns"].items()
    }
    known = {key: fields[key] for key in attrs.fields_dict(Entry) if key in fields}
    known["columns"] = columns
    return Entry(**known)


def _check_version(content: Mapping[str, Any], place: str) -> None:
    if (version := content["format_version"]) > FORMAT_VERSION:
        raise error(
            f"This dataset is in format version {version}, and this methodlang reads only up to "
            f"version {FORMAT_VERSION}.",
            place,
            hint="Upgrade methodlang, or import the data again with this version.",
        )


@contextmanager
def _understood(place: str) -> Iterator[None]:
    try:
        yield
    except OSError as cause:
        raise unreadable(place, cause) from None
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        raise error(
            "The record of this dataset's units and origins is damaged.",
            place,
            hint="Restore it from a copy, or import the data again into a new folder.",
        ) from None
