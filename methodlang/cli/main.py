"""The `methodlang` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import contextlib
import gc
import importlib
import io
import os
import sys
from typing import Any

import click

from methodlang.cli import common
from methodlang.diagnostics import Diagnostic, MethodlangError, UsageError, suggest, usage
from methodlang.version import __version__

_COMMANDS = {
    "run": "running.run",
    "diff": "diffing.diff",
    "explain": "explaining.explain",
    "backtest": "backtesting.backtest",
    "sweep": "sweeping.sweep",
    "compare": "comparing.compare",
    "check": "authoring.check",
    "test": "authoring.test",
    "fmt": "writing.fmt",
    "new": "writing.new",
    "render": "rendering.render",
    "list": "authoring.list_",
    "inputs": "running.inputs",
    "import": "datasets.import_",
    "simulate": "datasets.simulate",
    "lsp": "editing.lsp",
    "completion": "editing.completion",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            if not ctx.resilient_parsing:
                ctx.fail(
                    f"There is no command `{cmd_name}`. {suggest(cmd_name, _COMMANDS)}".strip()
                )
            return None
        module, _, function = _COMMANDS[cmd_name].partition(".")
        command: click.Command = getattr(
            importlib.import_module(f"methodlang.cli.{module}"), function
        )
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        """Click would keep the last of a repeated option, and drop the others in silence."""
        name, command, rest = super().resolve_command(ctx, args)
        given: list[click.Parameter] = []
        if command and not ctx.resilient_parsing:
            # Any other fault in the call is reported when it is parsed in earnest.
            with contextlib.suppress(click.UsageError):
                given = command.make_parser(click.Context(command)).parse_args(list(rest))[2]
        for option in given:
            if (
                isinstance(option, click.Option)
                and not (option.multiple or option.is_flag)
                and given.count(option) > 1
            ):
                raise usage(f"{option.opts[0]} is given more than once, but takes one value.")
        return name, command, rest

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
        except BrokenPipeError:
            raise
        except OSError as cause:
            hint = "Check the name, and that the disk has room."
            common.tell(
                [Diagnostic(f"{cause.strerror or cause}.", str(cause.filename or ""), hint=hint)]
            )
            ctx.exit(1)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="methodlang")
def main() -> None:
    """Run, compare and explain methodologies for sizing reserves.

    To begin, try: methodlang run ercot-2025
    """


def start() -> None:
    """`main`, as a process of its own."""
    # NumPy would start a thread for each core to multiply matrices, which nothing here does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator keeps what each thread has freed, which adds a quarter to the peak.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Little here makes cycles, and by default a tenth of a short command goes on looking for them.
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
