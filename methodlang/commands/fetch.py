"""`fetch`: the history that a methodology needs, downloaded from ERCOT and imported."""

from __future__ import annotations

import contextlib
import datetime as dt
import os
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click

from methodlang.commands import output, sources
from methodlang.commands.options import Names, Options, PathLike, shared


def job(
    name: str,
    out: Path,
    dry_run: bool,
    fill: bool,
    options: Options,
    ask: Callable[[str], str] | None = None,
    bar: Callable[[], contextlib.AbstractContextManager[output.Progress]] = lambda: (
        contextlib.nullcontext(output.no_progress)
    ),
) -> output.Report:
    """`ask` gets a secret that the environment lacks. The `bar` is shown only after that."""
    from methodlang.data.store import manifest
    from methodlang.engine import inventory
    from methodlang.engine.evaluator import Engine
    from methodlang.ercot.fetch import fetcher, orders, settings, web
    from methodlang.ercot.fetch.usable import Usable
    from methodlang.ercot.importer import stretches_of
    from methodlang.report import fetch as reports

    scope = options.scope(options.load(name))
    needed, clock, addresses = inventory.take(scope, None), web.Clock(), settings.addresses()
    wants = [
        orders.Want(need.rule.name, need.rule.step, scope.zone, need.dates, need.leads, need.before)
        for need in needed.needs
    ]
    plan = orders.plan(wants, scope.year, int(clock.now()), workbooks=bool(addresses.website))
    call = reports.Call(name, out, options.flags(), fill)
    if dry_run:
        return reports.dry_run(call, plan, needed, addresses, bool(settings.account()))
    account = settings.account(ask)
    with bar() as progress:
        outcome = fetcher.fetch(
            plan, out, addresses, account, fill=fill, clock=clock, progress=progress
        )
        if not (entries := manifest.load(out)):
            return reports.closing(call, plan, outcome, needed, {})
        progress("Taking stock", 0, 1)
        dataset = Usable(sources.open_data(out))
        held = inventory.take(scope, Engine(dataset))
    return reports.closing(call, plan, outcome, held, dataset.refusals, stretches_of(entries))


def _prompt(variable: str) -> str:
    from methodlang.diagnostics import wrap
    from methodlang.ercot.fetch.settings import REGISTER, SECRETS

    is_first = variable == next(iter(SECRETS))
    if is_first:
        click.echo(wrap(f"{REGISTER} Press Enter to go on without an account."), err=True)
    answer = click.prompt(SECRETS[variable], "", not is_first, show_default=False, err=True)
    return str(answer)


@click.command("fetch")
@click.argument("methodology")
@output.DATASET_FOLDER
@click.option("--dry-run", is_flag=True, help="List what would be downloaded, and do no more.")
@click.option("--fill", is_flag=True, help="Then estimate or simulate what ERCOT does not give.")
@shared("year", "study", "services", "with_", "set", "stage", "month")
def command(methodology: str, out: Path, dry_run: bool, fill: bool, **given: Any) -> None:
    """Download and import the history that a methodology needs.

    ERCOT's archives need a free account. If it is interrupted, run it again to go on.
    """
    from methodlang.diagnostics import error
    from methodlang.ercot.fetch.web import GO_ON

    ask = _prompt if sys.stdin and sys.stdin.isatty() else None
    try:
        report = job(methodology, out, dry_run, fill, Options(**given), ask, output.progress_bar)
    except KeyboardInterrupt:
        raise error("The fetch was interrupted.", hint=GO_ON) from None
    output.Destination().deliver(report)


def fetch(
    methodology: PathLike,
    out: PathLike,
    *,
    dry_run: bool = False,
    fill: bool = False,
    year: int | None = None,
    study: dt.date | str | None = None,
    services: Names = (),
    with_: Names = (),
    set: Mapping[str, str] | None = None,
    stage: str = "posted",
    month: int | str | None = None,
) -> output.DataFrame:
    """Download and import history. Gives a row for each report.

    The account comes from the environment. `attrs` names the inputs that are still `missing`, and
    the postings that `never_came`.
    """
    options = Options.from_python(locals())
    report = job(os.fspath(methodology), Path(out), dry_run, fill, options)
    return output.frame(report).astype(output.DAYS)
