"""An explanation in words."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Iterable, Sequence
from typing import assert_never

from methodlang import timeline, units
from methodlang.diagnostics import counted, listing
from methodlang.engine import statistics
from methodlang.english import figures, times, titles
from methodlang.periods import show_hours, show_months
from methodlang.review.explain import model
from methodlang.review.explain.model import Entry, Explanation
from methodlang.review.explain.samples import Measured, Member, Sample
from methodlang.syntax import nodes as n

Pairs = Iterable[tuple[str, str]]

METHODS = {"inclusive": "PERCENTILE.INC", "exclusive": "PERCENTILE.EXC"}


def figure_of(figure: model.Figure) -> figures.Figure:
    text = figure.unit.show(figure.value) if math.isfinite(figure.value) else "no value"
    return figures.Figure(figure.value, figure.unit, text, figure.simulated and text != "no value")


def show(figure: model.Figure) -> str:
    return str(figure_of(figure))


def start_of(explanation: Explanation) -> dt.datetime | None:
    instant = explanation.spot.instant
    return None if instant is None else timeline.local_time(instant, explanation.program.zone)


def when(explanation: Explanation) -> str:
    start = start_of(explanation)
    repeated = " (the repeated hour)" if start and start.fold else ""
    return f"{times.days(explanation.dates)}, {times.hour_ending(explanation.spot.hour)}{repeated}"


def headline(explanation: Explanation) -> str:
    subject = explanation.subject
    name = titles.with_name(subject.rule, str(subject.address))
    value = show(subject.figure) if subject.figure else subject.about
    return f"{name}, {when(explanation)}: {value}"


def step_row(move: model.Move, *, titled: bool) -> Sequence[str | figures.Figure]:
    remark = {None: "", True: "binds", False: "does not bind"}[move.bound]
    if not move.applied:
        remark = "cannot tell" if move.applied is None else "not applied"
    name = titles.with_name(move.rule, move.rule.name) if titled else move.rule.name
    return name, move.verb, figure_of(move.operand), figure_of(move.after), remark


def heading(entry: Entry, explanation: Explanation) -> str:
    """A rule as it is written, marked if it belongs to another service."""
    owner, home = entry.address.service, home_of(explanation)
    text = f"{entry.text} (in {owner})" if owner not in (None, home) else entry.text
    # The text of an input or a service holds its title already.
    title = "" if isinstance(entry.rule, n.Input | n.Service) else titles.of(entry.rule)
    return f"{title}: {text}" if title else text


def home_of(explanation: Explanation) -> str | None:
    subject = explanation.subject
    return subject.rule.name if isinstance(subject.rule, n.Service) else subject.address.service


def details(entry: Entry, *, is_subject: bool = False) -> Pairs:
    measured = [each for each in entry.findings if isinstance(each, Measured)]
    # A rule that is one statistic need not say it twice.
    whole = len(measured) == 1 and isinstance(getattr(entry.rule, "value", None), n.Statistic)
    if not (is_subject or whole or isinstance(entry.rule, n.Step) or entry.moves):
        figure = show(entry.figure) if entry.figure else ""
        yield "Value", ", ".join(filter(None, [figure, entry.about]))
    elif is_subject and entry.figure and entry.about:
        yield "It is", entry.about
    yield from ((at.time().isoformat().removesuffix(":00"), show(x)) for at, x in entry.intervals)
    for finding in entry.findings:
        if isinstance(finding, Measured) and not whole:
            yield "Statistic", finding.text
        yield from _finding(finding)
    if entry.uses:
        yield "With", "; ".join(dict.fromkeys(_use(use, entry) for use in entry.uses))


def _use(use: model.Use, reader: Entry) -> str:
    address = use.address
    own = address.service == reader.address.service and address.key[0] != "step"
    name = address.key[1] if own else address
    return f"{name} = {show(use.figure)}" if use.figure else f"{name} is {use.about}"


def _finding(finding: model.Finding) -> Pairs:
    match finding:
        case Measured():
            yield from statistic(finding)
        case model.Moved():
            at = times.moment(finding.at, finding.step)
            yield "Earlier", f"{finding.text} is {show(finding.figure)}, from {at}"
        case model.Tested():
            verdict = {True: "holds", False: "does not hold", None: "has no one value here"}
            yield "Condition", f"`{finding.text}` {verdict[finding.holds]}"
        case model.Chosen():
            passed = listing(f"`{guard}`" for guard in finding.passed)
            verb = "do" if finding.passed[1:] else "does"
            yield "Case", f"`{finding.text}`" + (passed and f", as {passed} {verb} not hold")
        case model.LookedUp():
            rows = listing(f"{show(key)} gives {show(value)}" for key, value in finding.rows)
            beyond = "" if finding.rows[0][0] == finding.key else ", beyond the table's end"
            where = ", between two rows" if finding.rows[1:] else beyond
            yield "Look-up", f"{finding.text} at {show(finding.key)}{where}: {rows}"
        case model.Binned():
            yield from _bins(finding)
        case model.Scaled():
            extremes = (finding.lowest, finding.highest)
            lowest, highest = (
                f"{show(value)} in {times.moment(cell)}, which gets {show(end)}"
                for (value, cell), end in zip(extremes, finding.ends, strict=True)
            )
            among = f" in {finding.scope}" if finding.scope else ""
            way = f"{finding.share:.1%} of the way from the year's lowest{among} ({lowest})"
            yield "Scale", f"{finding.text} is {way} to its highest ({highest})"
        case _:
            assert_never(finding)


def _bins(found: model.Binned) -> Pairs:
    rows, key = found.bins, found.key
    if key and found.used is not None:
        inside = rows[0].low.value <= key.value <= rows[-1].high.value
        where = "is in" if inside else "is beyond the sample, so takes"
        yield "Look-up", f"{found.text} at {show(key)} {where} bin {found.used + 1} of {len(rows)}"
    else:
        yield "Look-up", f"{found.text} has {len(rows)} bins this month"
    for index, row in enumerate(rows):
        span = f"{'over ' * bool(index)}{show(row.low)} to {show(row.high)}"
        gives = f"{show(row.value)}, from {counted(row.size, 'value')}" if row.size else "empty"
        yield f"Bin {index + 1}", f"{span}: {gives}{' (used)' * (index == found.used)}"


def statistic(found: Measured) -> Pairs:
    sample, value = found.sample, show(model.Figure(found.value, found.unit, found.origins))
    size, position = len(sample.values), found.position
    if found.fell_back:
        why = "the bin is empty" if sample.bin else "`where` left no value"
        yield "Result", f"{value}, from `or else`, as {why}"
    elif found.rank is None:
        yield "Result", f"{value}, the {found.measure}"
    else:
        place = f": place {_place(position)} of {size:,} from the lowest" if position else ""
        method = METHODS.get(found.method, found.method)
        method = "assuming normal" if method == "normal" else method
        worst = f"the worst in {found.period}, which is " if found.period else ""
        yield "Result", f"{value}, {worst}the {_rank(found.rank)} percentile ({method}){place}"
        yield from _tail(found, found.rank)
    yield from _group(sample)
    whole = counted(sample.expected, "interval" if sample.step else "cell")
    if sample.step:
        whole += f", one every {sample.step}"
    missing = sample.expected - sample.present
    parts = [whole, f"{missing:,} missing" if missing else "none missing"]
    tests = ["pass `where`"] * found.filtered + [f"are in bin {sample.bin}"] * bool(sample.bin)
    parts += [f"{size:,} of {sample.present:,} {listing(tests)}"] if tests else []
    parts += ["`or else` is not used"] if found.fell_back is False else []
    yield "Sample", "; ".join(parts)
    nearest = found.nearest
    if position:
        for member in nearest:
            side = (
                "At"
                if member.place == position
                else "Below"
                if member.place < position
                else "Above"
            )
            yield side, f"place {member.place:,}: {_member(found, member)}"
    elif nearest:
        yield "From", "; ".join(_member(found, m) for m in sorted(nearest, key=lambda m: m.at))


def _place(position: float) -> str:
    """A place just short of a value must not be shown as that value's own."""
    text = units.plain_number(position)
    return f"{position:,.6f}".rstrip("0") if position % 1 and "." not in text else text


def _rank(rank: float) -> str:
    """With enough decimals that a rank just short of the 100th is not shown as that."""
    if not 99.9 < rank < 100:
        return show(model.Figure(rank, units.RANK))
    decimals = 2 - math.floor(math.log10(100 - rank))
    return units.RANK.attach(f"{rank:.{decimals}f}".rstrip("0"))


def _tail(found: Measured, rank: float) -> Pairs:
    """How far the sample bears out a normal curve or a `worst`."""
    values, step = found.sample.values, found.sample.step
    if not (len(values) and math.isfinite(found.value)):
        return

    def amount(value: float) -> str:
        return show(model.Figure(float(value), found.sample_unit, found.origins))

    highest = amount(values.max())
    if found.method == "normal":
        spread = f"{statistics.z_score(rank):.3f} × stdev {amount(values.std(ddof=1))}"
        yield "Curve", f"mean {amount(values.mean())} + {spread}; the sample's highest is {highest}"
    elif found.period and step and len(values) * (100 - rank) < 100:
        size = counted(len(values), str(step) if str(step).isalpha() else "interval")
        yield (
            "Caution",
            f"The sample is only {size}, too short to show the worst in {found.period}. This is "
            f"close to its highest value, {highest}, and no longer period can give more than that.",
        )


def _member(found: Measured, member: Member) -> str:
    # No member rests on simulated data unless the statistic does, which spares most of the search.
    origins = found.origins_at(member.at) if "simulated" in found.origins else ()
    figure = model.Figure(member.value, found.sample_unit, origins)
    return f"{show(figure)}, {times.moment(member.at, found.sample.step)}"


def _group(sample: Sample) -> Pairs:
    if sample.step:
        study = f"; study date {sample.study}" if sample.study else ""
        yield "Window", (listing(map(str, sample.window)) or "no days") + study
        if sample.left_out:
            yield "Left out", listing(map(str, sample.left_out))
    hours = "all hours" if len(sample.hours) == 24 else show_hours(sample.hours)
    if sample.hours:
        yield "Pooled", f"{hours}, for {show_months(sample.months)}" if sample.months else hours
