"""The report of `sweep`: for each service that moves, a table and charts."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from methodlang.diagnostics import counted, listing
from methodlang.engine.origins import origins_of
from methodlang.english import coverage, facts, figures, times
from methodlang.english.figures import Figure
from methodlang.report import charts, origins, provenance
from methodlang.report import document as d
from methodlang.report.cheapest import Pick
from methodlang.report.result import Report
from methodlang.report.write.records import exact
from methodlang.review.backtest.lines import helpers_of
from methodlang.review.sweep.axes import Axis
from methodlang.review.sweep.points import Point, Sweep

COLUMNS = [
    *("service", "mean", "unit", "covered", "aimed_at", "tested", "cost", "price_year"),
    *("own", "breaks", "origins", "covered_like_for_like"),
]
# More lines than this cannot be told apart. The table has them all.
MAX_LINES = 6
_ROWS_BESIDE_A_PICK = 30


def report(
    result: Sweep, pick: Pick | None, options: Mapping[str, object], prices: Sequence[Path]
) -> Report:
    run, source = result.run, provenance.of_run(result.run, options, prices)
    title, verdict = run.methodology.title, [pick.verdict()] if pick else []
    return Report(
        lambda: d.Document(title, [*_facts(result)], [*_parts(result, pick)], "Sweep"),
        [source],
        run.warnings,
        origins.caveats(
            origins.of_runs(run),
            *(verdict if pick and not pick.choice.pick else []),
            *_cautions(result, pick),
        ),
        [*map(_column, result.axes), *COLUMNS, *["cheapest"] * bool(pick)],
        lambda: _rows(result, pick),
        lambda: _about(result, pick, source),
    )


def _facts(result: Sweep) -> Iterator[tuple[str, str]]:
    for label, said in facts.of_run(result.run):
        if label == "Results" and result.pooled_from:
            stage, years = facts.STAGES[result.run.stage], times.years(result.years)
            yield label, f"{stage} for {years}, each year by its own study"
        else:
            yield label, said
    if result.risk_of:
        yield "Risk of", result.risk_of.title
    if result.within:
        yield "Within", f"{result.within.text}, for coverage alone"
    for axis in result.axes:
        values = counted(len(axis.settings), "value")
        yield "Varied", f"{axis.name}, over {values}. The file's own is {axis.own.text}."


def _parts(result: Sweep, pick: Pick | None) -> Iterator[d.Part]:
    if pick:
        yield d.Paragraph(pick.verdict(), "lead")
    yield from d.alarm("Cautions", _cautions(result, pick))
    yield from pick.parts() if pick else ()
    # Hundreds of rows would scroll the pick off the screen.
    is_long = bool(pick) and len(result.points) > _ROWS_BESIDE_A_PICK
    formats = d.PAGES | d.WORKBOOK | (frozenset() if is_long else d.TERMINAL)
    yield d.Only(formats, lambda: _options(result))
    if is_long:
        yield d.only(d.TERMINAL, d.Paragraph("Add --out options.xlsx to see every option."))
    yield from d.listed("How to read the figures", _remarks(result))
    yield origins.rests_on(result.run)


def _options(result: Sweep) -> Iterator[d.Part]:
    for service in result.services:
        yield d.Heading(facts.titled(service, result.run.outputs[service].title))
        yield _table(result, _figures(result, service), service)
        yield d.only(d.PAGES | d.TERMINAL if result.moved else d.PAGES, _chart(result, service))
    costs = _costs(result, result.moved)
    if len(result.moved) > 1 and not any(math.isnan(cost.value) for cost in costs["Cost"]):
        yield d.Heading(f"{listing(result.moved)} together")
        yield _table(result, costs, "Together")


def _figures(result: Sweep, service: str) -> dict[str, list[Figure]]:
    """The columns of a service's table, by their headings."""
    unit = result.run.outputs[service].unit
    found = [point.figures[service] for point in result.points]
    marks = (origins.is_simulated(each.amount_inputs) for each in found)
    simulated = [origins.is_simulated(each.coverage_inputs) for each in found]
    covered = list(map(figures.share, (each.covered for each in found), simulated))
    shares = {"Covered": covered, "Aimed at": [figures.share(each.aimed_at) for each in found]}
    if service in result.risk_varies:
        same = map(figures.share, (each.like_for_like for each in found), simulated)
        shares = {"Same risk": list(same), "Own risk": covered}
    return {
        f"Mean {unit.label}".strip(): figures.alike([each.mean for each in found], unit, marks),
        **shares,
        **_costs(result, [service]),
    }


def _costs(result: Sweep, services: Sequence[str]) -> dict[str, list[Figure]]:
    """The cost of these services at each point, and how far that is from the file's own."""
    costs = []
    for point in result.points:
        found = [point.figures[name] for name in services]
        simulated = origins.is_simulated(*(each.amount_inputs for each in found))
        costs.append(figures.dollars(sum(each.cost for each in found), simulated))
    own = costs[result.points.index(result.own)]
    changes = [
        figures.dollars(cost.value - own.value, cost.simulated or own.simulated, sign=True)
        for cost in costs
    ]
    return {"Cost": costs, "Change": changes}


def _table(result: Sweep, columns: Mapping[str, Sequence[Figure]], sheet: str) -> d.Table:
    """A row for each point. A column with nothing in it is left out."""
    columns = {name: c for name, c in columns.items() if any(f.text != "-" for f in c)}
    short = [axis.address.key[1] for axis in result.axes]
    names = short if len(set(short)) == len(short) else [axis.name for axis in result.axes]
    rows: list[list[d.Cell]] = [
        [
            *(setting.text for setting in point.settings),
            *(column[index] for column in columns.values()),
            " ".join(["own"] * point.own + ["breaks"] * bool(point.breaches)),
        ]
        for index, point in enumerate(result.points)
    ]
    return d.Table([*names, *columns, ""], rows, labels=len(names), sheet=sheet)


@attrs.frozen(eq=False)
class _Measure:
    """What one side of a panel shows: a value at each point, on a scale of numbers or of names."""

    title: str
    values: Mapping[Point, float]
    suffix: str = ""
    names: Sequence[str] = ()

    def scale(self, values: Sequence[float]) -> charts.Scale:
        if self.names:
            return charts.name_scale(self.title, self.names)
        return charts.number_scale(self.title, values, self.suffix)


def _chart(result: Sweep, service: str) -> charts.Lines:
    """Mean, coverage and cost against the first parameter, and then what more coverage costs."""

    def measure(title: str, column: Sequence[Figure], per: float = 1, suffix: str = "") -> _Measure:
        values = (figure.unit.from_base(figure.value) / per for figure in column)
        title = figures.marked(title, any(figure.simulated for figure in column))
        return _Measure(title, dict(zip(result.points, values, strict=True)), suffix)

    columns, parameter = _figures(result, service), _parameter(result)
    mean = measure(*next(iter(columns.items())))
    same = columns.get("Same risk")
    covered = measure(
        f"Covered{', same risk' * bool(same)}", same or columns["Covered"], suffix="%"
    )
    cost = measure("Cost, $M", columns["Cost"], per=1e6)
    price = mean if math.isnan(cost.values[result.own]) else cost
    every = _lines(result, parameter)
    lines = {name: every[name] for name in _spread(list(every))}
    pairs = [(parameter, mean), (parameter, covered), (parameter, cost), (covered, price)]
    panels = (_panel(result, list(lines.values()), x, y, parameter) for x, y in pairs)
    caption = f"{service} as {result.axes[0].name} varies. The scales need not start at zero."
    if len(every) > len(lines):
        caption += f" Only {len(lines)} of {len(every)} lines are drawn. The table has them all."
    cross = "breaks a `require`" if any(point.breaches for point in result.points) else ""
    return charts.Lines(caption, list(filter(None, panels)), list(lines), "the file's own", cross)


def _parameter(result: Sweep) -> _Measure:
    axis, settings = result.axes[0], {point: point.settings[0] for point in result.points}
    if unit := axis.unit:
        numbers = {p: math.nan if (x := axis.number(s)) is None else x for p, s in settings.items()}
        return _Measure(f"{axis.name}, {unit.label}" if unit.label else axis.name, numbers)
    texts = {setting.meaning: setting.text for setting in settings.values()}
    places = {point: list(texts).index(setting.meaning) for point, setting in settings.items()}
    return _Measure(axis.name, places, names=list(texts.values()))


def _lines(result: Sweep, parameter: _Measure) -> dict[str, list[Point]]:
    """The points of each line, by its name."""
    found: dict[str, list[Point]] = {}
    for point in (point for point in result.points if point.asked):
        pairs = list(zip(result.axes, point.settings, strict=True))[1:]
        name = ", ".join(f"{axis.name} = {setting.text}" for axis, setting in pairs)
        found.setdefault(name, []).append(point)
    return {name: sorted(line, key=parameter.values.__getitem__) for name, line in found.items()}


def _spread(names: Sequence[str]) -> list[str]:
    """As many as can be drawn, evenly spaced. Where there are fewer, some come twice."""
    return [names[round(i * (len(names) - 1) / (MAX_LINES - 1))] for i in range(MAX_LINES)]


def _panel(
    result: Sweep, lines: Sequence[Sequence[Point]], x: _Measure, y: _Measure, parameter: _Measure
) -> charts.Panel | None:
    # Where the parameter is on neither scale, the ends of a single line say what it is there.
    ends = (lines[0][0], lines[0][-1]) if len(lines) == 1 and x is not parameter else ()

    def dots(points: Sequence[Point]) -> list[charts.Dot]:
        return [
            charts.Dot(x.values[p], y.values[p], bool(p.breaches), _label(p) if p in ends else "")
            for p in points
            if not math.isnan(x.values[p] + y.values[p])
        ]

    drawn, own = list(map(dots, lines)), dots([result.own])
    if not any(drawn):
        return None
    every = [dot for line in (*drawn, own) for dot in line]
    across, up = x.scale([dot.x for dot in every]), y.scale([dot.y for dot in every])
    return charts.Panel(across, up, drawn, own[0] if own else None, not parameter.names)


def _label(point: Point) -> str:
    return "; ".join(setting.text for setting in point.settings)


def _broken(point: Point) -> list[str]:
    return list(dict.fromkeys(breach.rule for breach in point.breaches))


def _untested(result: Sweep) -> list[str]:
    found, year = [], result.run.year
    for name, why in result.lacking.items():
        if tested := result.own.figures[name].tested:
            found.append(
                f"The coverage of {name} is for {figures.share(tested)} of {year}, while its mean "
                f"and cost are for all of it: {why}."
            )
        else:
            found.append(f"The coverage of {name} is blank: {why}.")
    return [*found, *filter(None, [result.advice])]


def _cautions(result: Sweep, pick: Pick | None) -> list[str]:
    own = result.own.figures
    found = [] if result.moved else ["No service moves over these values."]
    found += pick.cautions() if pick else []
    found += coverage.uncovered([name for name in result.services if math.isnan(own[name].tested)])
    found += coverage.of_years({each.run.year: _untested(each) for each in result.by_year})
    if result.risk_varies and not result.risk_of:
        found.append(
            f"These values change the risk that {listing(result.risk_varies)} is held against, "
            "so the shares of its own risk are not comparable from row to row."
        )
    if result.redefined:
        edition = result.run.methodology.documents[0].source.name.removesuffix(".asm")
        found.append(
            f"The risk of {listing(result.redefined)} is no longer that of {edition}, so these "
            f"shares do not say whether the rules are as safe. For that, add --risk-of {edition}."
        )
    for rule in dict.fromkeys(rule for point in result.points for rule in _broken(point)):
        points = [point for point in result.points if rule in _broken(point)]
        first = next(breach for breach in points[0].breaches if breach.rule == rule)
        found.append(
            f"{len(points):,} of {len(result.points):,} rows break `{rule}`, so `run` would stop "
            f"there. At {_label(points[0])}: {first.message}"
        )
    return found


def _remarks(result: Sweep) -> list[str]:
    own, year = result.own.figures, times.years(result.years)
    found = [coverage.same_risk(coverage.whose_risk(result.risk_of))] if result.risk_varies else []
    if still := [name for name in own if name not in result.services]:
        found.append(f"{listing(still)} {'does' if len(still) == 1 else 'do'} not move.")
    for name in result.services:
        if helpers := helpers_of(result.run.parts, name):
            found.append(coverage.helped(name, listing(helpers)))
    if result.priced:
        found += coverage.of_years({each.run.year: _on_prices(each) for each in result.by_year})
    if result.pooled_from:
        found.append("Coverage is over all the years. Means and costs are of the average year.")
    if any(own[name].tested > 0 for name in result.services):
        found.append(
            f"A value chosen for its coverage here is tuned on {year}. Test it on another year."
        )
    return found


def _on_prices(result: Sweep) -> list[str]:
    priced = ((name, result.own.figures[name].price_year) for name in result.services)
    return coverage.on_prices(priced, result.run.year)


def _column(axis: Axis) -> str:
    if axis.unit:
        return f"{axis.name} ({axis.unit.label or 'number'})"
    return f"{axis.name} (text)" if axis.name in COLUMNS else axis.name


def _rows(result: Sweep, pick: Pick | None) -> Iterator[tuple[Any, ...]]:
    chosen = pick.choice.pick if pick else None
    for service in result.services:
        unit = result.run.outputs[service].unit
        for point in result.points:
            found = point.figures[service]
            for_axes = [
                (None if (n := axis.number(each)) is None else exact(n)) if axis.unit else each.text
                for axis, each in zip(result.axes, point.settings, strict=True)
            ]
            yield (
                *(*for_axes, service, exact(unit.from_base(found.mean)), unit.label),
                *map(exact, (found.covered, found.aimed_at, found.tested, found.cost)),
                *(found.price_year, point.own, " ".join(_broken(point))),
                " ".join(origins_of(found.coverage_inputs)),
                exact(found.like_for_like),
                *[bool(chosen and chosen.point is point)] * bool(pick),
            )


def _about(result: Sweep, pick: Pick | None, source: provenance.Source) -> dict[str, Any]:
    run = result.run
    return {
        **provenance.heading(run),
        "provenance": source.record(),
        "varied": [
            {"name": axis.name, "own": axis.own.text, "values": [s.text for s in axis.settings]}
            for axis in result.axes
        ],
        "moved": list(result.moved),
        "remarks": [*_cautions(result, pick), *_remarks(result)],
        "warnings": [doubt.message for doubt in run.warnings],
        "results": None,
        **({"cheapest": pick.record()} if pick else {}),
    }
