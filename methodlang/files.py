"""Reading and writing the user's files without losing any."""

from __future__ import annotations

import codecs
import contextlib
import os
import shutil
from collections.abc import Iterable, Iterator
from pathlib import Path

from methodlang.diagnostics import MethodlangError, error, usage

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(raw: bytes) -> str:
    """The encoding of a text file, judged from its bytes or the first of them."""
    for mark, name in _MARKS:
        if raw.startswith(mark):
            return name
    head = raw[:400]
    for name, high in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high.count(0) > len(head) // 4:
            return name
    try:
        codecs.getincrementaldecoder("utf-8")().decode(raw)
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"


def is_file(path: Path) -> bool:
    """False, too, for a name that the system refuses."""
    try:
        return path.is_file()
    except (OSError, ValueError):
        return False


def unreadable(path: Path | str, cause: OSError) -> MethodlangError:
    return error(
        f"This cannot be read: {cause.strerror or cause}.",
        str(path),
        hint="Check the name, and close any program that has the file open.",
    )


def refuse_to_overwrite(path: Path, inputs: Iterable[Path]) -> None:
    sources = [source for source in inputs if source.exists()]
    is_table = path.suffix.lower() in (".csv", ".xlsx") and path.parent.is_dir()
    if is_table and any(source.is_dir() and path.parent.samefile(source) for source in sources):
        message = f"{path.parent} is read whole as an input, so a table must not be written there."
        raise usage(message, hint="Choose another folder for the output.")
    if path.exists() and any(path.samefile(source) for source in sources):
        raise usage(
            f"{path} is one of this command's inputs, so it will not be overwritten.",
            hint="Choose another name for the output.",
        )


@contextlib.contextmanager
def replacing(path: Path, writer: str = "") -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once it is whole.

    `writer` tells apart those of one process that may write the same file at once.
    """
    target = path.resolve()
    scratch = target.with_name(f".{target.name}.{os.getpid()}{writer}.tmp")
    try:
        if target.exists() and not target.is_file():
            raise OSError("it is not an ordinary file")
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        if target.exists():
            shutil.copymode(target, scratch)
        scratch.replace(target)
    except OSError as cause:
        raise error(
            f"This cannot be written: {cause.strerror or cause}.",
            str(path),
            hint="Close it if it is open in Excel or Word, or choose another place."
            if isinstance(cause, PermissionError)
            else "Choose another name or place.",
        ) from None
    finally:
        with contextlib.suppress(OSError):
            scratch.unlink()


def write(path: Path, content: bytes | str) -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(
            content.encode(errors="replace") if isinstance(content, str) else content
        )
