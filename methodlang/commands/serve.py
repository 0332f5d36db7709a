"""`serve`: the workbench, in a browser."""

from __future__ import annotations

import os
import threading
from pathlib import Path

import click

from methodlang.commands.options import PATH, shared
from methodlang.diagnostics import error, printable


@click.command("serve")
@click.argument("folder", type=PATH, default=".")
@shared("data", help="A dataset to offer, besides those in the folder. Can be repeated.")
@shared("prices")
@click.option("--port", type=click.IntRange(0, 65535), metavar="N", help="By default, a free one.")
@click.option("--no-browser", is_flag=True, help="Only print the address.")
def command(
    folder: Path,
    data: tuple[Path, ...] | None,
    prices: tuple[Path, ...],
    port: int | None,
    no_browser: bool,
) -> None:
    """Open the workbench: change a rule in a browser, and watch the effect.

    Proposals are kept in FOLDER, which is the current one by default. Only this computer can open
    the page. Stop it with Ctrl+C.
    """
    import webbrowser

    from methodlang.workbench.folder import Folder
    from methodlang.workbench.server import serve

    if missing := [path for path in (*(data or ()), *prices) if not path.exists()]:
        raise error("There is no such file or folder.", str(missing[0]), hint="Check the name.")
    if folder.exists() and not folder.is_dir():
        raise error("This is not a folder.", str(folder), hint="Name the folder that it is in.")
    folder.mkdir(parents=True, exist_ok=True)
    given = (tuple(path.resolve() for path in paths) for paths in (data or (), prices))
    place = Folder(folder.resolve(), *given)
    # The page names files as a command that is typed in the folder would.
    os.chdir(place.root)

    def announce(address: str) -> None:
        click.echo(address)
        words = f"The workbench is at that address, and keeps its files in {place.root}."
        click.echo(printable(f"{words}\nKeep this window open. Ctrl+C stops it."), err=True)
        if not no_browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()

    serve(place, port, announce)
