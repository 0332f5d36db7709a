"""The options that commands share, and where their output goes."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

import click

from methodlang import files
from methodlang.diagnostics import Diagnostic, listing, printable, usage

Command = TypeVar("Command", bound=Callable[..., Any])


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        # An unset shell variable leaves this, which would pass for the current folder.
        if value == "":
            self.fail("It is empty.", param, ctx)
        return super().convert(value, param, ctx)


PATH = _Path(path_type=Path)
_EXTENSIONS = {"txt": "text", "md": "markdown", "htm": "html"}

# By the name of the parameter, which for most is a field of api.options.Options.
_OPTIONS: dict[str, tuple[str, dict[str, Any]]] = {
    "data": (
        "--data",
        {"type": PATH, "help": "A dataset: a file or folder. Without it, the simulated history."},
    ),
    "map": (
        "--map",
        {
            "multiple": True,
            "metavar": "INPUT=COLUMN",
            "help": 'Name an input\'s column: "load=ERCOT Total". Can be repeated.',
        },
    ),
    "year": (
        "--year",
        {
            "type": int,
            "metavar": "YEAR",
            "help": "The target year. By default, that of `effective`.",
        },
    ),
    "prices": (
        "--prices",
        {
            "type": PATH,
            "multiple": True,
            "help": "ERCOT's day-ahead prices: a file or folder. Can be repeated.",
        },
    ),
    "study": ("--study", {"metavar": "DATE", "help": "A study date in place of the file's own."}),
    "services": (
        "--service",
        {"multiple": True, "metavar": "NAME", "help": "Only this service. Can be repeated."},
    ),
    "with_": (
        "--with",
        {
            "multiple": True,
            "metavar": "EVENT_OR_FILE",
            "help": "Switch an event on, or apply an amendment. Can be repeated.",
        },
    ),
    "set": (
        "--set",
        {
            "multiple": True,
            "metavar": "NAME=VALUE",
            "help": 'Change a value: "rrs.pfr_minimum=1,150 MW". Can be repeated.',
        },
    ),
    "stage": (
        "--stage",
        {
            "type": click.Choice(["posted", "monthly", "daily"], case_sensitive=False),
            "default": "posted",
            "help": "Include monthly revisions, or those and operating-day adjustments.",
        },
    ),
    "month": ("--month", {"metavar": "MONTH", "help": "Only this month: 8, Aug or 2025-08."}),
    "day": ("--day", {"metavar": "DATE", "help": "Only this day: 2025-08-19."}),
    "allow_gaps": (
        "--allow-gaps",
        {"is_flag": True, "help": "Go on with under 90% of the data, and record it."},
    ),
}
_WITH = {"data": ["data", "map"]}


def options(*names: str) -> Callable[[Command], Command]:
    """--data brings --map with it."""

    def decorate(command: Command) -> Command:
        for name in reversed([one for asked in names for one in _WITH.get(asked, [asked])]):
            flag, settings = _OPTIONS[name]
            command = click.option(flag, name, **settings)(command)
        return command

    return decorate


def output(*formats: str) -> Callable[[Command], Command]:
    """--format and --out. The first format is the default."""

    def decorate(command: Command) -> Command:
        about = "Write to a file. Its extension picks the format."
        command = click.option("--out", type=PATH, metavar="FILE", help=about)(command)
        choice = click.Choice(formats, case_sensitive=False)
        return click.option("--format", type=choice, help=f"By default, {formats[0]}.")(command)

    return decorate


def chosen_format(format: str | None, out: Path | None) -> str:
    """The format that the command's --format and --out ask for."""
    parameters = click.get_current_context().command.params
    choice = next(parameter.type for parameter in parameters if parameter.name == "format")
    assert isinstance(choice, click.Choice)
    formats: list[str] = list(choice.choices)
    if out is None:
        if format in ("xlsx", "docx"):
            raise usage(f"A .{format} file cannot be printed.", hint=f"Add --out results.{format}.")
        return format or formats[0]
    extension = out.suffix.lower().removeprefix(".")
    implied = _EXTENSIONS.get(extension, extension)
    if extension == "asm" or not (format or implied in formats):
        short = {long: short for short, long in reversed(_EXTENSIONS.items()) if short != "htm"}
        endings = listing([f".{short.get(name, name)}" for name in formats], "or")
        kind = f"a .{extension} file" if extension else "a file with no extension"
        raise usage(f"This command cannot write {kind}.", hint=f"End its name with {endings}.")
    if format and implied in formats and implied != format:
        raise usage(f"--format is {format}, but {out} names another.", hint="Leave out --format.")
    return format or implied


def deliver(content: str | bytes, out: Path | None = None, inputs: Iterable[Path] = ()) -> None:
    """To standard output, or whole to a file that is none of the inputs."""
    if out:
        files.refuse_to_overwrite(out, inputs)
        files.write(out, click.unstyle(content) if isinstance(content, str) else content)
        click.echo(f"Wrote {out}", err=True)
    else:
        click.echo(content, nl=False)


def deliver_as(
    format: str,
    makers: Mapping[str, Callable[[], str | bytes]],
    out: Path | None,
    inputs: Iterable[Path],
) -> None:
    content = makers[format]()
    # Only text for a person is left to the console's own encoding and line endings.
    deliver(
        content.encode(errors="replace")
        if isinstance(content, str) and format != "text"
        else content,
        out,
        inputs,
    )


def tell(found: Iterable[Diagnostic]) -> None:
    """To standard error."""
    for index, problem in enumerate(found):
        first, newline, rest = printable(str(problem)).partition("\n")
        colour = "red" if problem.severity == "error" else "yellow"
        first = first.replace(
            problem.severity, click.style(problem.severity, fg=colour, bold=True), 1
        )
        click.echo(("\n" if index and problem.place else "") + first + newline + rest, err=True)


@contextlib.contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar on standard error, told what is being done, how much is done, and of how much."""
    if not sys.stderr.isatty():
        yield lambda *_: None
        return
    from rich.console import Console
    from rich.progress import Progress

    with Progress(console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda doing, done, total: bar.update(
            task, description=doing, completed=done, total=total
        )
