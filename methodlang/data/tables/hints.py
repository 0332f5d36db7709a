"""What a user says about tables that do not speak for themselves: `dataset.toml` and `--map`."""

from __future__ import annotations

import fnmatch
import tomllib
import zoneinfo
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from methodlang.diagnostics import error, listing, suggest, usage
from methodlang.files import encoding_of, unreadable

NAME = "dataset.toml"
MAX_BYTES = 10**6
_CHOICES = {
    "times": ("start", "end"),
    "date_order": ("month first", "day first"),
    "decimal_mark": (".", ","),
}
_KEYS = ("columns", "zone", *_CHOICES)


@attrs.frozen
class Hints:
    # The header of each series, and of `time` and `issued`, perhaps with a remark: `Total (GW)`.
    columns: Mapping[str, str] = attrs.field(factory=dict)
    zone: str | None = None
    times: str | None = None
    date_order: str | None = None
    decimal_mark: str | None = None
    # By a pattern for the file's name. The later outrank the earlier.
    files: Mapping[str, Hints] = attrs.field(factory=dict)
    # From `--map`, which outranks the rest.
    maps: Mapping[str, str] = attrs.field(factory=dict)
    path: Path | None = attrs.field(default=None, eq=False, repr=False)
    # Whether the data is that file's whole folder.
    whole: bool = attrs.field(default=False, eq=False, repr=False)

    def about(self, file: str) -> Hints:
        """All that applies to the file of this name."""
        layers = [self, *(one for name, one in self.files.items() if fits(file, name))]
        columns = {name: header for one in layers for name, header in one.columns.items()}
        said = {key: value for one in layers for key in _KEYS if (value := getattr(one, key))}
        return Hints(**{**said, "columns": columns | dict(self.maps)})


NONE = Hints()


def fits(file: str, pattern: str) -> bool:
    file, pattern = file.lower(), pattern.lower()
    return file == pattern or fnmatch.fnmatchcase(file, pattern)


def load(path: Path | None, maps: Sequence[str] = ()) -> Hints:
    """From any `dataset.toml` in this folder or beside this file, and from `--map` texts."""
    mapped: dict[str, str] = {}
    for text in maps:
        name, _, header = (part.strip() for part in text.partition("="))
        if not name or not header:
            hint = 'Write the input, then its column: --map "load=ERCOT Total".'
            raise usage(f"`{text}` does not name an input and a column.", hint=hint)
        if mapped.setdefault(_name(name), header) != header:
            raise usage(f"`{name}` is mapped to two columns.", hint="Keep one.")
    file = path and (path if path.is_dir() else path.parent) / NAME
    if not file or not file.is_file():
        return Hints(maps=mapped)
    try:
        with file.open("rb") as opened:
            raw = opened.read(MAX_BYTES + 1)
    except OSError as cause:
        raise unreadable(file, cause) from None
    said = parsed(raw, str(file), [other.name for other in file.parent.rglob("*")])
    return attrs.evolve(said, maps=mapped, path=file, whole=path == file.parent)


def _name(text: str) -> str:
    return "_".join(text.lower().split())


def parsed(raw: bytes, place: str, files: Collection[str]) -> Hints:
    """What a `dataset.toml` says. `files` are the names of those that it can speak of."""
    if len(raw) > MAX_BYTES:
        raise error("This is larger than 1 MB, the limit.", place)
    try:
        content = tomllib.loads(raw.decode(encoding_of(raw), "replace").lstrip("\ufeff"))
    except (tomllib.TOMLDecodeError, RecursionError) as cause:
        hint = 'Write each setting as key = "value", with straight quotation marks.'
        raise error(f"This cannot be read: {cause}.", place, hint=hint) from None
    said = _section(content, place, top=True)
    for pattern in said.files:
        if not any(fits(file, pattern) for file in files):
            hint = suggest(pattern, files, "Remove it.")
            raise error(f"No file here is named `{pattern}`.", place, hint=hint)
    return said


def _section(content: Mapping[str, Any], place: str, top: bool = False) -> Hints:
    keys, said = (*_KEYS, *["files"] * top), dict[str, Any]()
    for key, value in content.items():
        if key not in keys:
            hint = f"The keys are {listing(keys)}." if top else 'Quote a name: [files."load.csv"].'
            raise error(f"There is no key `{key}`.", place, hint=suggest(key, keys, hint))
        if key == "files":
            sections = _table(value, dict, place, '[files."load.csv"]')
            value = {name: _section(one, f"{place}, for {name}") for name, one in sections.items()}
        elif key == "columns":
            columns = _table(value, str, place, 'load = "ERCOT Total" under [columns]')
            if late := [name for name in columns if name in _KEYS]:
                hint = "Move it above the line that opens the columns."
                raise error(f"`{late[0]}` is a setting, not an input.", place, hint=hint)
            value = {_name(name): header for name, header in columns.items()}
        elif key == "zone":
            if value not in list(zones := zoneinfo.available_timezones()):
                hint = suggest(str(value), zones, 'Write "UTC", or one such as "America/Chicago".')
                raise error(f"There is no time zone `{value}`.", place, hint=hint)
        elif value not in _CHOICES[key]:
            choices = listing((f'"{choice}"' for choice in _CHOICES[key]), "or")
            raise error(f"`{key}` cannot be `{value}`.", place, hint=f"Write {choices}.")
        said[key] = value
    return Hints(**said)


def _table(value: object, kind: type, place: str, example: str) -> dict[str, Any]:
    if not isinstance(value, dict) or not all(
        one and isinstance(one, kind) for one in value.values()
    ):
        raise error("A section is empty or has the wrong form.", place, hint=f"Write {example}.")
    return value
