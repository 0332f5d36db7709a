"""`lsp`: the language server, for an editor."""

from __future__ import annotations

import click


@click.command("lsp")
@click.option("--stdio", is_flag=True, expose_value=False, help="The default. Editors may pass it.")
def command() -> None:
    """Serve an editor: live errors, hover, completion and more.

    An editor starts this itself, and talks to it over standard input and output.
    """
    from methodlang.lsp.server import server

    server.start_io()
