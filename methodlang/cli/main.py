"""The `methodlang` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import io
import sys
from typing import Any

import click

from methodlang.cli import authoring, common, datasets, running
from methodlang.diagnostics import MethodlangError, UsageError
from methodlang.version import __version__


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            # A Windows console may lack a character of someone's title.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        try:
            return super().invoke(ctx)
        except MethodlangError as problem:
            common.tell(problem.diagnostics)
            ctx.exit(2 if isinstance(problem, UsageError) else 1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="methodlang")
def main() -> None:
    """Run, compare and explain methodologies for sizing reserves.

    To begin, try: methodlang run ercot-2025
    """


for command in (
    running.run,
    authoring.check,
    authoring.list_,
    running.inputs,
    datasets.import_,
    datasets.simulate,
):
    main.add_command(command)
