"""The one way in which a job's report reaches the user."""

from __future__ import annotations

import contextlib
import functools
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import attrs
import click

from methodlang import files
from methodlang.commands.options import PATH
from methodlang.diagnostics import Diagnostic, MethodlangWarning, listing, printable, usage

if TYPE_CHECKING:
    # The commands' annotations name these through this module, so that `--help` loads neither.
    from pandas import DataFrame as DataFrame

    from methodlang.report.result import Report as Report

# It is told what is being done, how much is done, and of how much, which is 0 if not known.
Progress = Callable[[str, int, int], None]

DATASET_FOLDER = click.option(
    "--out", type=PATH, metavar="DIR", required=True, help="The dataset's folder."
)
# The types of the columns that hold days, in every frame that has them.
DAYS = {"from": "datetime64[s]", "to": "datetime64[s]"}
_EVERY_FORMAT = ("text", "csv", "json", "markdown", "html", "docx", "xlsx")
# The extensions of the formats that are not named as their extension. The usual one is first.
_EXTENSIONS = {"text": ["txt", "text"], "markdown": ["md", "markdown"], "html": ["html", "htm"]}


@attrs.frozen
class Destination:
    """A format, and a file or else standard output."""

    format: str = "text"
    out: Path | None = None

    def deliver(self, report: Report, *, quietly: bool = False) -> None:
        """`quietly` is for a report whose warnings have been told already."""
        on_screen = self.format == "text" and not self.out
        tell([] if quietly else report.warnings)
        if not (on_screen or quietly):
            tell(report.asides)
        content = report.written(self.format)
        # Only text on the screen keeps its colours, and the console's encoding and line endings.
        if isinstance(content, str) and not on_screen:
            plain = click.unstyle(content) if self.format == "text" else content
            content = plain.encode(errors="replace")
        if self.out:
            write_file(self.out, content, report.files)
            click.echo(printable(f"Wrote {self.out}"), err=True)
        else:
            click.echo(content, nl=False)


def write_file(path: Path, content: str | bytes, inputs: Iterable[Path]) -> None:
    """Write a result, unless that would overwrite an input or a part of a stored dataset."""
    files.refuse_to_overwrite(path, inputs)
    if _is_in_a_dataset(Path(os.path.realpath(path))):
        raise usage(
            f"{path} is part of a dataset, so it will not be overwritten.",
            hint="Choose another name for the output.",
        )
    files.write(path, content)


def _is_in_a_dataset(path: Path) -> bool:
    """Whether it is a manifest or a file that one lists, even if this command read neither.

    The manifest alone says that the figures in a CSV file are simulated or estimated.
    """
    # The manifest's reader loads NumPy, so it is left alone unless there is one to read.
    if not (path.exists() and (path.parent / "dataset.json").is_file()):
        return False
    from methodlang.data.store import manifest

    listed = manifest.load(path.parent)
    parts = [] if listed is None else [path.parent / name for name in (manifest.NAME, *listed)]
    return any(part.exists() and part.samefile(path) for part in parts)


def formats(offered: Sequence[str] = _EVERY_FORMAT) -> Callable[..., Callable[..., None]]:
    """Give a command --format and --out, as one argument `destination`. The first is default."""

    def decorate(command: Callable[..., None]) -> Callable[..., None]:
        @click.option(
            "--format",
            type=click.Choice(offered, case_sensitive=False),
            help=f"By default, {offered[0]}.",
        )
        @click.option(
            "--out",
            type=PATH,
            metavar="FILE",
            help="Write to a file. Its extension picks the format.",
        )
        @functools.wraps(command)
        def with_destination(format: str | None, out: Path | None, **others: Any) -> None:
            command(destination=destination(offered, format, out), **others)

        return with_destination

    return decorate


def destination(offered: Sequence[str], format: str | None, out: Path | None) -> Destination:
    return Destination(_chosen(offered, format, out), out)


def _chosen(offered: Sequence[str], format: str | None, out: Path | None) -> str:
    if out is None:
        if format in ("xlsx", "docx"):
            raise usage(f"A .{format} file cannot be printed.", hint=f"Add --out results.{format}.")
        return format or offered[0]
    extension = out.suffix.lower().removeprefix(".")
    extensions = {name: _EXTENSIONS.get(name, [name]) for name in offered}
    implied = next((name for name in offered if extension in extensions[name]), None)
    chosen = format or implied
    if extension == "asm" or not chosen:
        endings = listing([f".{usual}" for usual, *_ in extensions.values()], "or")
        kind = f"a .{extension} file" if extension else "a file with no extension"
        raise usage(f"This command cannot write {kind}.", hint=f"End its name with {endings}.")
    if implied and implied != chosen:
        raise usage(f"--format is {format}, but {out} names another.", hint="Leave out --format.")
    return chosen


def frame(report: Report) -> DataFrame:
    """A report's rows, with the rest of its JSON in `attrs`.

    Its warnings are issued as Python's, from the line that called the public function.
    """
    import pandas as pd

    for problem in (*report.warnings, *report.asides):
        warnings.warn(str(problem).removeprefix("warning: "), MethodlangWarning, stacklevel=3)
    found = pd.DataFrame(report.rows(), columns=list(report.columns))
    found.attrs.update({key: value for key, value in report.about().items() if key != "results"})
    return found


def tell(found: Iterable[Diagnostic]) -> None:
    """Print errors and warnings on standard error."""
    for index, problem in enumerate(found):
        label = click.style(
            problem.severity, fg="red" if problem.severity == "error" else "yellow", bold=True
        )
        first, newline, rest = printable(str(problem)).partition("\n")
        gap = "\n" if index and problem.place else ""
        click.echo(gap + first.replace(problem.severity, label, 1) + newline + rest, err=True)


def no_progress(doing: str, done: int, total: int) -> None:
    """The `Progress` of a job that nobody watches."""


@contextlib.contextmanager
def progress_bar() -> Iterator[Progress]:
    """A bar on standard error, if that is a terminal."""
    if not sys.stderr.isatty():
        yield no_progress
        return
    import rich.console
    import rich.progress

    with rich.progress.Progress(console=rich.console.Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda doing, done, total: bar.update(
            task, description=doing, completed=done, total=total or None
        )
