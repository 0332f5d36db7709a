"""`completion`: the script that makes Tab complete commands in a shell."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import Any

import click
from click.shell_completion import CompletionItem, get_completion_class

from methodlang import shipped
from methodlang.commands.options import PATH
from methodlang.diagnostics import usage

# Set by a completion script when it asks what could come next.
_ASKING = "_METHODLANG_TAB"


@click.command("completion")
@click.argument(
    "shell", type=click.Choice(["bash", "zsh", "fish", "powershell"], case_sensitive=False)
)
def command(shell: str) -> None:
    """Print the script that makes Tab complete commands in a shell.

    \b
    Put one of these lines in the shell's start-up file:
      eval "$(methodlang completion bash)"
      eval "$(methodlang completion zsh)"
      methodlang completion fish | source
      methodlang completion powershell | Out-String | Invoke-Expression
    """
    if not (kind := get_completion_class(shell)):
        hint = "Run: pip install --upgrade click"
        raise usage(f"The installed click cannot complete in {shell}.", hint=hint)
    root = click.get_current_context().find_root()
    completer = kind(root.command, {}, "methodlang", _ASKING)
    if _ASKING in os.environ:
        _offer_files(root, completer.get_completion_args()[0][:1])
        click.echo(completer.complete().encode())
    else:
        # Click's script calls `methodlang`. Calling this command lets us add to the answer.
        call = r"(\$1|\bmethodlang)(?=\)| 2>)"
        click.echo(re.sub(call, rf"\1 completion {shell}", completer.source()).encode(), nl=False)


def _offer_files(root: click.Context, names: list[str]) -> None:
    """Have the parameters of these commands that take a methodology complete as one."""
    assert isinstance(root.command, click.Group)
    for name in set(names) & set(root.command.list_commands(root)):
        typed = root.command.get_command(root, name)
        for parameter in typed.params if typed else ():
            label = (parameter.metavar or parameter.name or "").upper().rstrip(".")
            if label in ("METHODOLOGY", "A", "B", "EVENT_OR_FILE"):
                parameter.type = _Methodology()
            elif label == "FILE":
                parameter.type = PATH


class _Methodology(click.Path):
    def shell_complete(
        self, ctx: click.Context, param: click.Parameter, incomplete: str
    ) -> list[Any]:
        """A shell takes either words or a request for files, so files are listed as words."""
        names = [name for name in shipped.methodologies() if name.startswith(incomplete)]
        here = sorted(path.name for path in Path().glob("*.asm"))
        here = [name for name in here if name.startswith(incomplete)]
        # Only the shell can quote a name, so it completes any file name that needs quotes.
        plain = [name for name in here if re.fullmatch(r"[\w.-]+", name)]
        if not names or (incomplete and plain != here):
            return super().shell_complete(ctx, param, incomplete)
        return [CompletionItem(name) for name in (*plain, *names)]
