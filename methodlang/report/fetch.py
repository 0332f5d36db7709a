"""The reports of `fetch`: what it would download, and what it got and still lacks."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from methodlang.data.dataset import Origin
from methodlang.data.store.manifest import FETCHED
from methodlang.diagnostics import Diagnostic, counted, listing, warning
from methodlang.engine.inventory import Inventory, Need
from methodlang.ercot.fetch import archives
from methodlang.ercot.fetch.fetcher import LOG, Outcome
from methodlang.ercot.fetch.orders import BATCH, Order, Plan
from methodlang.ercot.fetch.settings import REGISTER, Addresses
from methodlang.ercot.fetch.web import PER_MINUTE
from methodlang.ercot.importer import Stretch
from methodlang.ercot.simulation.catalog import CAPACITIES, FILLED
from methodlang.periods import duration, merged, show_dates
from methodlang.report import document as d
from methodlang.report.result import Report

_COLUMNS = ["report", "series", "from", "to", "postings", "requests", "new"]
# A guess at the seconds that a thousand postings take to be packed, sent and imported.
_SECONDS_A_BATCH = 10
_LISTED = 5
_NOT_REPLACED = "It never replaces what was supplied, and every result says what it rests on."


@attrs.frozen
class Call:
    """What was typed, for the commands that come next."""

    methodology: str
    out: Path
    flags: Sequence[tuple[str, str]]
    fill: bool

    def line(self, command: str, *more: object) -> str:
        flags = [word for pair in self.flags for word in pair]
        return _line(command, self.methodology, *flags, "--data", self.out, *more)


def dry_run(
    call: Call, plan: Plan, needed: Inventory, addresses: Addresses, has_account: bool
) -> Report:
    counts = [order.forecast() for order in plan.orders]
    rows = [
        [*_described(order), *count, None] for order, count in zip(plan.orders, counts, strict=True)
    ]
    rows += [[*_yearly(books, years), len(years), None, None] for books, years in plan.workbooks]
    postings, requests = (sum(count[at] for count in counts) for at in (0, 1))
    minutes = requests / PER_MINUTE + postings / BATCH * _SECONDS_A_BATCH / 60
    absent = [need for need in needed.needs if need.rule.name not in plan.series]
    parts: list[d.Part] = [
        _table(rows, {"Postings": 4, "Requests": 5}),
        d.Paragraph(
            f"That is about {postings:,} postings in {requests:,} requests to {addresses.api}, "
            f"which may take {_time(minutes)}. The time is a guess, from ERCOT's limit of "
            f"{PER_MINUTE} requests a minute and {_SECONDS_A_BATCH} seconds for each {BATCH:,} "
            "postings. An archive may begin later than these dates, and what is already in "
            f"{call.out / FETCHED} is not taken again."
        ),
        *d.listed("It will not get", [*_too_coarse(needed), *_sources(absent)]),
    ]
    if any(need.rule.name in FILLED for need in absent) or any(_too_coarse(needed)):
        verb = "--fill will" if call.fill else "Add --fill to"
        parts.append(d.Paragraph(f"{verb} {_filling(needed.needs, absent)}. {_NOT_REPLACED}"))
    if not has_account:
        parts.append(d.Paragraph(f"The numbered reports need an account. {REGISTER}"))
    title = f"For {call.methodology} in {needed.scope.year}, `fetch` would download:"
    about = {"missing": [need.rule.name for need in absent], "never_came": []}
    return Report(
        lambda: d.Document(title, (), parts),
        columns=_COLUMNS,
        rows=lambda: rows,
        about=lambda: about,
    )


def closing(
    call: Call,
    plan: Plan,
    outcome: Outcome,
    held: Inventory,
    refusals: Mapping[str, str],
    stretches: Sequence[Stretch] = (),
) -> Report:
    """`refusals` says why a run could not use a series as it is."""
    rows = [[*_described(one.order), one.kept, one.requests, one.new] for one in outcome.deliveries]
    for books, years in plan.workbooks:
        kept, new = outcome.workbooks[books.title]
        rows.append([*_yearly(books, years), len(kept), None, len(new)])
    lacking = [need for need in held.needs if not need.holding or need.holding.share < 1]
    absences = list(outcome.absences())
    more = [f"{call.out / FETCHED / LOG} has all {len(absences):,}."] * (len(absences) > _LISTED)
    parts: list[d.Part] = [
        _table(rows, {"Kept": 4, "New": 6}),
        *d.listed("Not in the archives", [*absences[:_LISTED], *more]),
        *d.listed("Still missing", list(_missing(lacking, plan, refusals))),
        *d.listed("Not ERCOT's own figures", list(_made_up(held, stretches))),
        *_next(call, outcome, held, lacking, refusals),
    ]
    title = f"The dataset {call.out} has what could be fetched for {call.methodology}."
    if not held.data:
        title = f"ERCOT's archives have no input of {call.methodology}, so there is no dataset."
    warnings = list(dict.fromkeys(outcome.warnings))
    if lost := sum(len(one.never_came) for one in outcome.deliveries):
        message = f"{counted(lost, 'posting')} never came. {call.out / FETCHED / LOG} names each."
        warnings.append(warning(message, hint="Run the same command again to ask once more."))
    warnings += _older_issues(outcome)
    about = {"missing": [need.rule.name for need in lacking], "never_came": absences}
    caveats = [warning(f"Some of {listing(about['missing'])} is still missing.")] if lacking else []
    return Report(
        lambda: d.Document(title, (), parts),
        warnings=warnings,
        caveats=caveats,
        columns=_COLUMNS,
        rows=lambda: rows,
        about=lambda: about,
    )


def _older_issues(outcome: Outcome) -> Iterator[Diagnostic]:
    """Such a forecast has all its values, so nothing else here would speak of it."""
    for one in outcome.deliveries:
        if one.overdue:
            yield warning(
                f"A posting is missing, so {listing(one.order.series)} is read from one that is "
                f"over {duration(2 * one.order.archive.every)} old at {len(one.overdue):,} of "
                f"{counted(len(one.order.deadlines), 'moment')}. The oldest was posted "
                f"{_time(max(one.overdue) / 60)} before.",
                one.order.archive.number,
                hint="Older forecasts have larger errors, so the results may be too high.",
            )


def _described(order: Order) -> list[object]:
    return [
        order.archive.number,
        " ".join(order.series),
        order.dates[0].start,
        order.dates[-1].last,
    ]


def _yearly(books: archives.Workbooks, years: Sequence[int]) -> list[object]:
    series = " ".join(books.series[:2])
    return [books.title, series, dt.date(years[0], 1, 1), dt.date(years[-1], 12, 31)]


def _table(rows: Sequence[Sequence[object]], counts: Mapping[str, int]) -> d.Table:
    shown = [
        [*map(str, row[:4]), *("" if row[at] is None else f"{row[at]:,}" for at in counts.values())]
        for row in rows
    ]
    return d.Table(["Report", "For", "From", "To", *counts], shown, labels=4)


def _time(minutes: float) -> str:
    if minutes < 90:
        return counted(max(round(minutes), 1), "minute")
    return f"{round(minutes / 30) / 2:g} hours"


def _too_coarse(needed: Inventory) -> Iterator[str]:
    for need in needed.needs:
        if (finest := archives.FINEST.get(need.rule.name)) and need.rule.step < finest:
            yield f"{need.rule.name} every {need.rule.step}. The archive has it every {finest}."


def _sources(absent: Sequence[Need]) -> Iterator[str]:
    names: dict[str, list[str]] = {}
    for need in absent:
        name = need.rule.name + " (optional)" * bool(need.rule.fallback)
        names.setdefault(archives.elsewhere(need.rule.name), []).append(name)
    return (f"{listing(some)}, from {source}." for source, some in names.items())


def _missing(lacking: Sequence[Need], plan: Plan, refusals: Mapping[str, str]) -> Iterator[str]:
    for need in lacking:
        name, holding = need.rule.name, need.holding
        if name in refusals:
            yield refusals[name]
        elif holding and holding.share:
            days = f", and nothing for {show_dates(holding.missing)}" if holding.missing else ""
            yield f"{name} has {int(holding.share * 1000) / 10:g}% of its values{days}."
        elif name in plan.series:
            yield f"{name} has no values for {show_dates(need.dates)}."
    known = {
        *plan.series,
        *refusals,
        *(n.rule.name for n in lacking if n.holding and n.holding.share),
    }
    yield from _sources([need for need in lacking if need.rule.name not in known])


def _made_up(held: Inventory, stretches: Sequence[Stretch]) -> Iterator[str]:
    for origin in (Origin.ESTIMATED, Origin.SIMULATED):
        needs = [need for need in held.needs if need.holding and origin in need.holding.origins]
        if names := [need.rule.name for need in needs]:
            yield f"{origin.capitalize()}, in whole or in part: {listing(names)}."
    for need in held.needs:
        if need.holding and {Origin.SUPPLIED, Origin.SIMULATED} <= {*need.holding.origins}:
            kind = (need.rule.name.lower(), Origin.SIMULATED)
            made = [one.dates for one in stretches if (one.name, one.origin) == kind]
            shared = (one.overlap(dates) for one in made for dates in need.dates)
            if days := merged(dates for dates in shared if dates.days > 0):
                yield (
                    f"{need.rule.name} is simulated on {sum(d.days for d in days):,} of its "
                    f"{counted(sum(d.days for d in need.dates), 'day')}: {show_dates(days)}."
                )


def _filling(needs: Sequence[Need], lacking: Sequence[Need]) -> str:
    """What `--fill` does about these, as a phrase that begins with a verb."""
    names = {need.rule.name for need in lacking} & {*FILLED}
    names |= {
        n.rule.name for n in needs if n.rule.step < archives.FINEST.get(n.rule.name, n.rule.step)
    }
    estimated = names & {"load", "wind", "solar", "inertia", *CAPACITIES}
    ways = {"estimate": sorted(estimated), "simulate": sorted(names - estimated)}
    return ", and ".join(f"{verb} {listing(some)}" for verb, some in ways.items() if some)


def _next(
    call: Call,
    outcome: Outcome,
    held: Inventory,
    lacking: Sequence[Need],
    refusals: Mapping[str, str],
) -> Iterator[d.Part]:
    if not held.data:
        return
    refused = {
        service for need in lacking if need.rule.name in refusals for service in need.services
    }
    stopped = [name for name in held.scope.services if name in {*held.stopped, *refused}]
    yield d.Heading("Next")
    if stopped:
        yield d.Paragraph(f"As it stands, there is too little to run {listing(stopped)}.")
    if stopped and (ready := [name for name in held.scope.services if name not in stopped]):
        flags = [pair for pair in call.flags if pair[0] != "--service"]
        some = attrs.evolve(call, flags=[*flags, *(("--service", name) for name in ready)])
        yield from (d.Paragraph("The rest can run now:"), _commands([some.line("run")]))
    if not call.fill and any(need.rule.name in FILLED for need in lacking):
        yield d.Paragraph(
            f"Import your own files of what is missing, or {_filling(held.needs, lacking)} with "
            f"the command below. {_NOT_REPLACED} A gap of up to 31 days stays a gap."
        )
        yield _commands([_line("import", "--out", call.out, "--fill")])
    kept = {one.order.archive.folder for one in outcome.deliveries if one.kept}
    prices, plan = (call.out / FETCHED / name for name in (archives.PRICES, archives.PLAN))
    lines = [call.line("run")]
    # A comparison reads a whole year, and so is offered only if one was fetched for.
    if archives.PLAN in kept and "--month" not in dict(call.flags):
        lines.append(call.line("compare", "--published", plan))
    yield d.Paragraph("Once it has enough:" if stopped else "To use it:")
    yield _commands(lines)
    if archives.PRICES in kept:
        yield d.Paragraph("For costs, give `diff`, `sweep` or `backtest` this as well:")
        yield _commands([_line("--prices", prices).removeprefix("methodlang ")])


def _commands(lines: Sequence[str]) -> d.Table:
    """A table's rows are not wrapped, so each can be pasted."""
    return d.Table((), [[f"  {line}"] for line in lines])


def _line(*words: object) -> str:
    """Double quotes suit every shell."""
    quoted = (w if re.fullmatch(r"[\w./\\:=-]+", w) else f'"{w}"' for w in map(str, words))
    return " ".join(["methodlang", *quoted])
