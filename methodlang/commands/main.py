"""The `methodlang` command. Each subcommand imports what it needs only when it runs."""

from __future__ import annotations

import gc
import importlib
import io
import os
import sys
from typing import Any

import click

from methodlang.commands import head_start, output
from methodlang.diagnostics import Diagnostic, MethodlangError, UsageError, suggest, usage
from methodlang.version import __version__

# In the order of `--help`. Each is the `command` of the module of that name.
_COMMANDS = (
    "serve",
    *("run", "diff", "explain", "backtest", "sweep", "compare"),
    "sensitivity",
    "packet",
    *("check", "test", "fmt", "new", "render", "list"),
    *("inputs", "fetch", "import", "simulate"),
    *("lsp", "completion"),
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            if not ctx.resilient_parsing:
                hint = suggest(cmd_name, _COMMANDS)
                ctx.fail(f"There is no command `{cmd_name}`. {hint}".strip())
            return None
        module = "import_data" if cmd_name == "import" else cmd_name
        command: click.Command = importlib.import_module(f"methodlang.commands.{module}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, rest = super().resolve_command(ctx, args)
        if command and not ctx.resilient_parsing:
            _refuse_repeats(command, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            # A Windows console may lack a character of someone's title.
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        try:
            return super().invoke(ctx)
        except MethodlangError as problem:
            output.tell(problem.diagnostics)
            ctx.exit(2 if isinstance(problem, UsageError) else 1)
        except MemoryError:
            output.tell([Diagnostic("This computer has too little free memory for this command.")])
            ctx.exit(1)
        except BrokenPipeError:
            raise
        except OSError as cause:
            hint = "Check the name, and that the disk has room."
            output.tell(
                [Diagnostic(f"{cause.strerror or cause}.", str(cause.filename or ""), hint=hint)]
            )
            ctx.exit(1)


def _refuse_repeats(command: click.Command, args: list[str]) -> None:
    """Click would keep the last value of a repeated option, and drop the others in silence.

    So the call is first read by a twin of the command, in which every option keeps every value.
    Any other fault in the call is left for the command itself to report.
    """
    options = [
        each for each in command.params if isinstance(each, click.Option) and not each.is_flag
    ]
    twins = [click.Option([*each.opts, str(each.name)], multiple=True) for each in options]
    twin = click.Command(None, params=[*twins], add_help_option=False)
    read = twin.make_context(None, list(args), resilient_parsing=True, ignore_unknown_options=True)
    for option in options:
        if not option.multiple and len(read.params[str(option.name)] or ()) > 1:
            raise usage(f"{option.opts[0]} is given more than once, but takes one value.")


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="methodlang")
def main() -> None:
    """Run, compare and explain methodologies for sizing reserves.

    To begin, try `methodlang serve` for a page in your browser, or `methodlang run ercot-2026`.
    """


def start() -> None:
    """`main`, as a process of its own."""
    # NumPy would start a thread for each core to multiply matrices, which nothing here does.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Arrow's own allocator keeps what each thread has freed, which adds a quarter to the peak.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # Few objects here form cycles, yet looking for them takes a tenth of a short command's time.
    gc.set_threshold(200_000)
    try:
        with head_start.reading(sys.argv[1:]):
            main()
    finally:
        gc.freeze()  # This spares a last search for cycles as the process ends.
