"""`test`: the worked examples in a methodology, run without any data."""

from __future__ import annotations

import click

from methodlang.commands import output
from methodlang.commands.options import Options
from methodlang.diagnostics import Diagnostic, MethodlangError, counted, printable, wrap


def job(name: str) -> list[tuple[str, list[Diagnostic]]]:
    """Each example's title, and how it fails."""
    from methodlang.review.expectations import failures
    from methodlang.semantics import examples
    from methodlang.semantics.checker import Checker

    methodology, outcomes = Options().load(name), []
    for placed, state in methodology.examples():
        checker = Checker(methodology.rulebook(state))
        found = examples.mistakes(placed, checker)
        found = found or list(failures(examples.work(placed, checker), methodology.year))
        outcomes.append((placed.example.title, found))
    return outcomes


@click.command("test")
@click.argument("methodologies", nargs=-1, required=True, metavar="METHODOLOGY...")
def command(methodologies: tuple[str, ...]) -> None:
    """Run the worked examples in methodologies. This needs no data."""
    failed = False
    for name in methodologies:
        try:
            outcomes = job(name)
        except MethodlangError as problem:
            output.tell(problem.diagnostics)
            failed = True
            continue
        for title, problems in outcomes:
            click.echo(printable(wrap(title, "FAILED  " if problems else "ok      ", " " * 8)))
            output.tell(problems)
        wrong = sum(bool(problems) for _, problems in outcomes)
        tally = f"{len(outcomes) - wrong} of {counted(len(outcomes), 'example')} passed"
        click.echo(printable(f"{name}: {tally if outcomes else 'it has no `example` to run'}"))
        failed |= bool(wrong)
    if failed:
        raise SystemExit(1)
