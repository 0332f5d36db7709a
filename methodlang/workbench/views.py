"""Each view of the page: the job behind it, and the command that gives the same result."""

from __future__ import annotations

import base64
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import attrs

from methodlang import shipped
from methodlang.commands import (
    backtest,
    diff,
    explain,
    import_data,
    inputs,
    packet,
    sensitivity,
    sweep,
)
from methodlang.commands.options import Options, parse_years
from methodlang.commands.output import Progress
from methodlang.diagnostics import Diagnostic, MethodlangError, Source, Span, error
from methodlang.report import document as d
from methodlang.report import effect
from methodlang.report.packet import evidence
from methodlang.report.result import Report
from methodlang.report.write import page
from methodlang.semantics import drafting
from methodlang.semantics.loader import Document
from methodlang.syntax import grammar
from methodlang.workbench import drafts, fields
from methodlang.workbench.bench import Ask, Bench
from methodlang.workbench.folder import DATASET, DOWNLOADS, Folder

Reply = dict[str, Any]


def problems(found: Sequence[Diagnostic], draft: str = "") -> list[Reply]:
    """With their offsets, as JavaScript counts them, if they are in the page's own text."""

    def record(problem: Diagnostic) -> Reply:
        span, place = problem.place, {}
        if isinstance(span, Span) and span.source.name == draft:
            before, marked = span.source.text[: span.start], span.text
            start, size = (len(x.encode("utf-16-le", "replace")) // 2 for x in (before, marked))
            place = {"start": start, "end": start + size}
        extra = {"details": list(problem.details), "command": problem.command}
        return problem.record() | extra | place

    return list(map(record, found))


def start(folder: Folder) -> Reply:
    """What there is to choose from."""
    spelt = " ".join(grammar.spellings().values()).split()
    return {
        "folder": str(folder.root),
        "editions": list(shipped.methodologies()),
        "in_force": shipped.IN_FORCE,
        "starter": drafting.amendment("My proposal", shipped.IN_FORCE, (), {}),
        "files": folder.methodologies(),
        "datasets": list(folder.datasets()),
        "prices": list(folder.price_folders()),
        "given": {"data": bool(folder.data), "prices": bool(folder.prices)},
        "drafts": drafts.every(folder),
        "keywords": sorted({word for word in spelt if word.isalpha()}),
    }


# The proposal's text and fields


def edit(bench: Bench, ask: Ask) -> Reply:
    """The text after any change to one field or to its base, and the fields as it has them."""
    options, source = bench.options(ask), ask.source
    if ask["base"]:
        source = Source(source.name, drafting.rebased(source, ask["base"]))
    base = _base(Document.of(source))
    methodology = options.load(base)
    form = fields.of(methodology)
    if ask["field"]:
        if ask["field"] not in form:
            raise error(f"{base} has no value `{ask['field']}`.")
        source = Source(source.name, fields.edited(source, form[ask["field"]], ask["value"]))
    version = str(hash(tuple(each.source.text for each in methodology.documents)))
    reply = {"text": source.text, "base": base, "version": version, "year": methodology.year}
    if version != ask["version"]:
        reply["fields"] = [field.record() for field in form.values()]
    return reply | {"values": fields.values(Document.of(source).file, form)}


def _base(document: Document) -> str:
    file = document.file
    if not file.amendment:
        hint = "Choose it under “Start from”, to write an amendment to it."
        raise error("This is a whole methodology, and not an amendment.", file.span, hint=hint)
    if not file.amends:
        hint = "Choose one under “Start from”."
        raise error("This amendment does not say what it amends.", file.span, hint=hint)
    return file.amends.name.replace("\\", "/")


def _sides(bench: Bench, ask: Ask) -> tuple[Options, str, str]:
    options = bench.options(ask)
    # This stops at any mistake, and gives its place in the page's text.
    proposal = options.load(ask["name"])
    return options, _base(proposal.documents[-1]), ask["name"]


def _simulated(options: Options) -> list[str]:
    return ["--simulated"] * (options.data is None)


# Quick views, which share one warm engine


def live(bench: Bench, ask: Ask) -> Reply:
    """MW and dollars. Coverage takes longer, so the page asks for it afterwards."""
    options, base, name = _sides(bench, ask)
    call = ["diff", base, name, *_simulated(options)]
    case, _, _ = packet.begun(base, name, options, call)
    services = list(case.effects.impact.effects)
    service = ask["service"] if ask["service"] in services else [*case.moved, *services][0]
    is_change = service in case.moved and ask["show"] != "quantity"
    own = [x for x in case.warnings if isinstance(x.place, Span) and x.place.source.name == name]
    return {
        "headline": page.fragment(effect.headline(case, has_coverage=False)),
        "changes": page.fragment(effect.changes(case)),
        "map": page.fragment([effect.heat_map(case, service, of_change=is_change)]),
        "service": service,
        "services": [
            {"name": x, "title": case.titles.service(x), "moved": x in case.moved} for x in services
        ],
        "problems": problems(own, name),
        "command": options.typed(call),
    }


def coverage(bench: Bench, ask: Ask) -> Reply:
    options, base, name = _sides(bench, ask)
    case, engine, _ = packet.begun(base, name, options, ["backtest", base, name])
    case = evidence.with_coverage(case, engine, allow_gaps=False)
    tested = attrs.evolve(options, year=case.tested_year, prices=())
    return {
        "headline": page.fragment(effect.headline(case, has_coverage=True)),
        "tested_year": case.tested_year,
        "command": tested.typed(["backtest", base, name]) if case.tested_year else "",
    }


def cell(bench: Bench, ask: Ask) -> Reply:
    options, base, name = _sides(bench, ask)
    # Both sides of a change are worked out for the proposal's year.
    year = options.target_year(options.load(name))
    side = base if ask["side"] == "before" else name
    year_given = options.year or (year if year != options.load(side).year else None)
    options = attrs.evolve(options, month=ask["month"], year=year_given, prices=())
    report, _ = explain.job(side, ask["service"], ask["hour"], 1, None, options)
    call = ["explain", side, ask["service"], "--hour", ask["hour"]]
    return {"html": page.fragment(report.body().blocks("html")), "command": options.typed(call)}


def data(bench: Bench, ask: Ask) -> Reply:
    options, _, name = _sides(bench, ask)
    options = attrs.evolve(options, prices=())
    document = inputs.job(name, options).document()
    if options.data is None:
        words = "Every series is made up, so results show the method and are no evidence."
        notice = d.Notice("This is the simulated history", [words], alarm=True)
        document = attrs.evolve(document, notice=notice)
    return {"html": page.inner(document), "command": options.typed(["inputs", name])}


QUICK: dict[str, Callable[[Bench, Ask], Reply]] = {
    each.__name__: each for each in (live, coverage, cell, data)
}


# Long views, each of which has a process to itself


def _shown(report: Report, command: str) -> Reply:
    return {"html": page.inner(report.document()), "command": command}


def _sweep(bench: Bench, ask: Ask, progress: Progress) -> Reply:
    options, base, name = _sides(bench, ask)
    options, vary = _tested(options, ask), f"{ask['field']}={ask['values']}"
    years, share = parse_years(ask["years"] or ask["year"] or None), ask["cheapest"] or None
    report = sweep.job(name, [vary], options, progress, years=years, cheapest=share, risk_of=base)
    call = ["sweep", name, "--vary", vary, "--risk-of", base]
    call += ["--cheapest", share] if share else []
    pick = report.about()["cheapest"]["pick"] if share else None
    values = pick["values"] if pick else {}
    return _shown(report, options.typed(call, years)) | {"pick": values}


def _backtest(bench: Bench, ask: Ask, progress: Progress) -> Reply:
    options, base, name = _sides(bench, ask)
    options, years = _tested(options, ask), parse_years(ask["years"] or ask["year"] or None)
    report = backtest.job([base, name], options, years, progress)
    return _shown(report, options.typed(["backtest", base, name], years))


def _tested(options: Options, ask: Ask) -> Options:
    return attrs.evolve(options, year=None, within=ask["within"] or None)


def _ranges(bench: Bench, ask: Ask, progress: Progress) -> Reply:
    options, base, name = _sides(bench, ask)
    options = attrs.evolve(options, range=True)
    progress("Drawing other days of history", 0, 0)
    report = diff.job(base, name, options, simulated=options.data is None)
    return _shown(report, options.typed(["diff", base, name, *_simulated(options)]))


def _assumptions(bench: Bench, ask: Ask, progress: Progress) -> Reply:
    options, _, name = _sides(bench, ask)
    return _shown(sensitivity.job(name, options, progress), options.typed(["sensitivity", name]))


def _editions(bench: Bench, ask: Ask, progress: Progress) -> Reply:
    own_years, sides = bool(ask["own_years"]), (ask["first"], ask["second"])
    options = bench.options(ask)
    options = attrs.evolve(options, year=None) if own_years else options
    progress("Comparing", 0, 0)
    report = diff.job(*sides, options, simulated=options.data is None, own_years=own_years)
    call = ["diff", *sides, *_simulated(options), *["--own-years"] * own_years]
    return _shown(report, options.typed(call))


def _packet(bench: Bench, ask: Ask, progress: Progress) -> Reply:
    options, base, name = _sides(bench, ask)
    if (format := ask["format"]) not in packet.FORMATS:
        raise error(f"A packet cannot be a .{format} file.")
    report, file = packet.job(base, name, options, progress), f"{Path(name).stem}-packet.{format}"
    progress("Writing", 0, 0)
    content = report.written(format)
    raw = content if isinstance(content, bytes) else content.encode(errors="replace")
    return {
        "html": page.inner(report.document()),
        "command": options.typed(["packet", base, name, "--out", file]),
        "file": file,
        "content": base64.b64encode(raw).decode(),
    }


def _import(bench: Bench, ask: Ask, progress: Progress) -> Reply:
    fill = bool(ask["fill"])
    for place in (DOWNLOADS, DATASET):
        bench.folder.refuse_links_out(Path(place))
    report = import_data.job([Path(DOWNLOADS)], Path(DATASET), fill, Options(), progress)
    call = ["import", DOWNLOADS, "--out", DATASET, *["--fill"] * fill]
    return _shown(report, Options().typed(call)) | {"dataset": DATASET}


LONG: dict[str, Callable[[Bench, Ask, Progress], Reply]] = {
    each.__name__.lstrip("_"): each
    for each in (_sweep, _backtest, _ranges, _assumptions, _editions, _packet, _import)
}


def answered(work: Callable[[], Reply], ask: Ask) -> Reply:
    """A view's reply, or else what stopped it."""
    try:
        return work()
    except MethodlangError as problem:
        found = problem.diagnostics
    except (MemoryError, OSError) as cause:
        found = (Diagnostic(f"This could not be done: {cause or 'too little memory is free'}."),)
    return {"failed": True, "problems": problems(found, str(ask.values.get("name")))}
