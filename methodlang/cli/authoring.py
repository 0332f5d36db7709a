"""The commands that work on methodologies alone."""

from __future__ import annotations

import click

from methodlang.cli import common
from methodlang.diagnostics import MethodlangError, counted, printable, wrap


@click.command()
@click.argument("methodologies", nargs=-1, required=True, metavar="METHODOLOGY...")
@click.option(
    "--format",
    type=click.Choice(["text", "json"], case_sensitive=False),
    default="text",
    help="JSON is for tools.",
)
def check(methodologies: tuple[str, ...], format: str) -> None:
    """Find mistakes in methodologies. This needs no data."""
    from methodlang.api import checking
    from methodlang.report import plain

    everything = []
    for name in methodologies:
        everything += (found := checking.check(name))
        if format == "text":
            common.tell(found)
            errors = sum(problem.severity == "error" for problem in found)
            doubts = f", {counted(len(found) - errors, 'warning')}" if len(found) > errors else ""
            click.echo(f"{name}: {counted(errors, 'mistake') if errors else 'no mistakes'}{doubts}")
    if format == "json":
        common.deliver(
            plain.as_json({"problems": [problem.record() for problem in everything]}).encode()
        )
    if any(problem.severity == "error" for problem in everything):
        raise SystemExit(1)


@click.command()
@click.argument("methodologies", nargs=-1, required=True, metavar="METHODOLOGY...")
def test(methodologies: tuple[str, ...]) -> None:
    """Run the worked examples in methodologies. This needs no data."""
    from methodlang.api import checking

    failed = False
    for name in methodologies:
        try:
            outcomes = checking.test(name)
        except MethodlangError as problem:
            common.tell(problem.diagnostics)
            failed = True
            continue
        for title, problems in outcomes:
            click.echo(printable(wrap(title, "FAILED  " if problems else "ok      ", " " * 8)))
            common.tell(problems)
        wrong = sum(bool(problems) for _, problems in outcomes)
        tally = f"{len(outcomes) - wrong} of {counted(len(outcomes), 'example')} passed"
        click.echo(f"{name}: {tally if outcomes else 'it has no `example` to run'}")
        failed |= bool(wrong)
    if failed:
        raise SystemExit(1)


@click.command("list")
@click.argument("methodology", required=False)
def list_(methodology: str | None) -> None:
    """List the shipped methodologies, or what is in one."""
    from methodlang import shipped
    from methodlang.api.options import Options
    from methodlang.report import catalogue
    from methodlang.syntax import parser

    if methodology:
        common.deliver(catalogue.contents(Options().load(methodology)))
    else:
        found = {
            name: parser.parse(parser.read(path)) for name, path in shipped.methodologies().items()
        }
        common.deliver(catalogue.shipped(found))
