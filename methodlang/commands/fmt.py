"""`fmt`: methodology files in the standard layout."""

from __future__ import annotations

import glob
import os
from pathlib import Path

import click

from methodlang import files
from methodlang.commands import output
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, printable


def _files(name: str) -> list[Path]:
    if files.is_file(Path(name)):
        return [Path(name)]
    # Windows shells leave wildcards to the program. Path.glob cannot take a whole path.
    matches = glob.glob(glob.escape(name)) or glob.glob(name, recursive=True)  # noqa: PTH207
    found = (path for match in map(Path, matches) for path in (match, *match.rglob("*")))
    return sorted(path for path in found if path.suffix.lower() == ".asm" and files.is_file(path))


def job(path: Path, write: bool) -> bool:
    """Whether the file needed a change."""
    from methodlang.syntax import cache, texts

    raw = texts.read_bytes(path, str(path))
    if cache.load("tidy", cache.recipe_of(raw)) is True:
        return False
    from methodlang.syntax import formatter

    text = formatter.formatted(texts.decode(raw, str(path)))
    if "\r\n" in raw.decode(files.encoding_of(raw)):
        text = text.replace("\n", "\r\n")
    content = text.encode()
    formatter.refuse_if_too_large(str(path), content)
    if write and content != raw:
        files.write(path, content)
    cache.save("tidy", cache.recipe_of(content), True)
    return content != raw


@click.command("fmt")
@click.argument("names", nargs=-1, required=True, metavar="FILE...")
@click.option("--check", is_flag=True, help="Change nothing, and fail if a file would change.")
def command(names: tuple[str, ...], check: bool) -> None:
    """Give files the standard layout. Takes folders and wildcards too."""
    changed = tidy = failed = 0
    distinct: dict[str, Path] = {}
    for name in names:
        if not (paths := _files(name)):
            hint = "Give the path of an .asm file, a folder of them, or a wildcard such as *.asm."
            output.tell([Diagnostic("There is no .asm file here.", name, hint=hint)])
            failed += 1
        for path in paths:
            distinct.setdefault(os.path.realpath(path), path)
    for path in distinct.values():
        try:
            if job(path, write=not check):
                click.echo(printable(f"{'Would format' if check else 'Formatted'} {path}"))
                changed += 1
            else:
                tidy += 1
        except MethodlangError as problem:  # A broken file does not hold up the rest.
            output.tell(problem.diagnostics)
            failed += 1
    if tidy:
        click.echo(f"{counted(tidy, 'file')} needed no change")
    if failed or (check and changed):
        raise SystemExit(1)
