"""The first page, which stands alone: what is proposed, what it does, and what that rests on."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Sequence

from methodlang.diagnostics import Diagnostic, counted, listing, warning
from methodlang.english import coverage, figures
from methodlang.report import document as d
from methodlang.report import origins
from methodlang.report.packet import assumptions
from methodlang.report.packet.case import Case, Cover, Row

# The points of a Letter page that are left once the headings and margins have theirs.
_ROOM = 535
# The letters to a line, the points to a line and the points between paragraphs. They allow for a
# wider font than Word's, since other programs may lack that.
_TITLE, _LEAD, _BULLET, _SMALL = (44, 22, 0), (76, 13.6, 4), (76, 12.4, 1), (92, 11.2, 3)
_TABLE_ROW = 15.6
# With more services than this, sentences leave the figures to the table.
_FEW = 3
# By whether coverage falls for some service, and whether it rises for some.
_HEADS = {
    (True, True): "Coverage falls in part.",
    (True, False): "Coverage falls.",
    (False, True): "Coverage rises.",
    (False, False): "Coverage is about the same.",
}


def parts(case: Case) -> Iterator[d.Part]:
    said, figured = list(verdict(case)), table(case)
    facts = (f"{label:12}{text}" for label, text in case.facts)
    taken = _height([f"Board packet: {case.title}"], _TITLE) + _TABLE_ROW * len(figured.rows)
    taken += _height((d.plain(each.text) for each in said), _LEAD)
    taken += _height([*facts, figured.note], _SMALL)
    # What is proposed has first claim on the page, before anything that later pages repeat.
    for is_brief in (False, True):
        basis = notice(case, is_brief=is_brief)
        proposed = _proposal(case, _ROOM - taken - _height(basis.texts, _SMALL))
        if proposed == _proposal(case, math.inf):
            break
    yield d.Heading("What is proposed", 2)
    yield d.Bullets(proposed)
    yield d.Heading("What it does", 2)
    yield from said
    if figured.rows:
        yield figured
    yield basis


def words(case: Case) -> Iterator[d.Block]:
    """For a workbook, which has the table on a sheet of its own."""
    yield d.Heading("What is proposed")
    yield d.Bullets(_proposal(case, math.inf))
    yield d.Heading("What it does")
    yield from verdict(case)
    yield d.Heading("What it rests on")
    yield d.Bullets(notice(case).texts)


def caveats(case: Case) -> list[Diagnostic]:
    """What whoever makes the packet should know before anyone reads it."""
    head, rest = _on_coverage(case)
    falls = [f"{head} {rest}"] if head.startswith("Coverage falls") else []
    basis = [f"{found.title}."] if (found := notice(case)).alarm else []
    return list(map(warning, [*basis, *falls, *case.lacks]))


def _height(texts: Iterable[str], style: tuple[int, float, int]) -> float:
    letters, line, gap = style
    return sum(line * len(textwrap.wrap(text, letters)) + gap for text in texts)


def _proposal(case: Case, room: float) -> list[str]:
    """As many changes as fit. Those that move the most are the last to be left for later."""
    view, titles = case.view, case.titles
    rules = [change for change in view.changes_of(tables=False) if change.edit]
    others = []
    if tables := view.changes_of(tables=True):
        others.append(f"{counted(len(tables), 'change')} to printed tables")
    if later := [change for change in view.changes if not change.edit]:
        others.append(f"{counted(len(later), 'change')} to provisions that are not in force")
    shown = sorted(rules, key=case.size, reverse=True)
    said = {change: titles.sentence(change) for change in rules}

    def rest() -> list[str]:
        count = len(rules) - len(shown)
        more = [f"{counted(count, 'more change')} to the rules"] * bool(count) + others
        return [f"Given under “Each change”: {listing(more)}."] if more else []

    while shown[1:] and _height([*(said[x] for x in shown), *rest()], _BULLET) > room:
        shown.pop()
    nothing = [] if rules else ["No rule that is in force changes."]
    return [*nothing, *(said[change] for change in rules if change in shown), *rest()]


def verdict(case: Case) -> Iterator[d.Paragraph]:
    """Cost and coverage get the same type, so that neither can be read without the other."""
    if not case.moved:
        published = case.effects.means(case.effects.published, case.titles.rule)
        head = "No service’s quantity moves" if published else "No quantity moves"
        rest = published and f"Published values do, as means for the year: {published}."
        yield _lead(f"{head} on this data.", rest)
        return
    yield _lead(*_on_cost(case))
    yield _lead(*_on_coverage(case))


def _lead(head: str, rest: str) -> d.Paragraph:
    return d.Paragraph([("bold", head), ("same", rest and f" {rest}")], "lead")


def _on_cost(case: Case) -> tuple[str, str]:
    moves = []
    for name in case.moved:
        change = case.quantity(name).change
        size = case.amount(abs(change.value), name, change.simulated).with_unit()
        moves.append(f"{size} {'less' if change.value < 0 else 'more'} {case.titles.service(name)}")
    bought = f"On average it buys {listing(moves)}."
    spreads = case.ranges.change if case.ranges else {}
    noise = [
        x for x in case.moved if x in spreads and spreads[x].width and spreads[x].includes_zero
    ]
    doubt = f"For {case.titles.services(noise)}, the change could be chance." * bool(noise)
    if not (cost := case.cost()):
        return bought, doubt
    size = figures.dollars(abs(cost.change.value), cost.change.simulated)
    verb = "saves" if cost.change.value < 0 else "adds"
    rest = f"{bought * (len(case.moved) <= _FEW)} {doubt}".strip()
    return f"It {verb} {size} a year{' in cost' * (verb == 'adds')}.", rest


def _on_coverage(case: Case) -> tuple[str, str]:
    def moves(covers: Sequence[Cover]) -> str:
        if len(case.covers_shown) > _FEW and not any(each.is_slight for each in covers):
            return f"for {case.titles.services([each.service for each in covers])}"
        return listing(
            f"{coverage.how_far(each.before, each.after)} for {case.titles.service(each.service)}"
            for each in covers
        )

    covers = case.covers_shown
    if not covers:
        return "Whether it is as safe is not known.", "Coverage could not be worked out."
    falls = [each for each in covers if each.after.value < each.before.value - 1e-12]
    rises = [each for each in covers if each.after.value > each.before.value + 1e-12]
    said = [f"{verb} {moves(x)}" for verb, x in (("falls", falls), ("rises", rises)) if x]
    if not said:
        return f"Coverage in {case.tested_year} does not change.", ""
    # A move too small to show in the figures must not set the headline.
    is_down, is_up = (not all(each.is_slight for each in some) for some in (falls, rises))
    return _HEADS[is_down, is_up], f"On the same risk, it {'; it '.join(said)}."


def table(case: Case) -> d.Table:
    rows: list[list[d.Cell]] = []
    totals: list[int] = []
    has_ranges = bool(case.ranges)

    def group(title: str, found: Sequence[tuple[str, Row | None]]) -> None:
        known = [(label, row) for label, row in found if row]
        if known:
            totals.append(len(rows))
            rows.append([title, *[""] * (3 + has_ranges)])
        for label, row in known:
            rows.append([label, row.before, row.after, row.change, *[row.spread] * has_ranges])

    title = case.titles.service
    group("Mean quantity", [(title(name), case.quantity(name).with_units()) for name in case.moved])
    costs = [(title(name), case.cost(name)) for name in case.moved]
    together = [("Every service, moved or not", case.cost())] if case.moved else []
    group("Cost of a year", [*costs, *together] if len(case.moved) < _FEW else together)
    covered = [(title(each.service), each.row) for each in case.covers_shown]
    group(f"Same risk covered in {case.tested_year}", covered)
    headings = ["", "Before", "After", "Change", *["90% range"] * has_ranges]
    still = [title(name) for name in case.effects.impact.effects if name not in case.moved]
    note = (
        f"No quantity moves for {listing(still)}. " * bool(still)
        + "Each figure is rounded on its own."
    )
    return d.Table(headings, rows, note=note, totals=totals, sheet="Before and after")


def notice(case: Case, *, is_brief: bool = False) -> d.Notice:
    kinds = case.origins
    doubtful = [kind for kind in ("simulated", "estimated") if kind in kinds]
    title = f"These figures rest on {listing(reversed(kinds))} data"
    data = ["No data was given, so the whole history is simulated."] * case.is_all_simulated
    if "simulated" in kinds or any(each.before.simulated for each in case.covers_shown):
        data += [figures.KEY, *case.effects.doubts()]
    data += ["Gaps in the data were allowed."] * any(run.gaps for run in case.effects.impact.runs)
    if case.warnings:
        data.append(f"See the {counted(len(case.warnings), 'warning')} under “How to read this”.")
    foremost = [] if is_brief else list(assumptions.foremost(case))
    said = (data, _on_method(case, is_brief=is_brief), [*foremost, *case.lacks])
    texts = [" ".join(each) for each in said if each]
    return d.Notice(title if kinds else origins.notice([]).title, texts, bool(doubtful))


def _on_method(case: Case, *, is_brief: bool) -> list[str]:
    found = []
    if case.covers_shown:
        latest = ", the latest year that the data has" * (case.tested_year != case.year)
        found.append(
            "Coverage is the share of time in which the reserves met the risk as the earlier rules "
            f"define it, with both sets of rules run for {case.tested_year}{latest}."
        )
    for cover in (each for each in case.covers_shown if each.helpers):
        helpers = case.titles.services(list(cover.helpers))
        found.append(coverage.helped(case.titles.service(cover.service), helpers))
    for cover in (each for each in case.covers_shown if each.new_helpers):
        helpers = case.titles.services(list(cover.new_helpers))
        found.append(
            f"Coverage does not count {helpers} toward {case.titles.service(cover.service)}, "
            "as the new rules would."
        )
    if case.ranges:
        limited = [x for x in case.moved if any(x in each for each in case.ranges.limits.values())]
        rest = "so the real uncertainty is wider"
        if limited:
            whose = "" if is_brief else f" for {case.titles.services(limited)}"
            rest = f"and understate even that{whose}"
        found.append(f"The ranges allow only for the luck of the days, {rest}.")
    if case.moved and case.cost():
        years = listing(map(str, case.price_years_used))
        others = _by_year(case, is_brief=is_brief)
        found.append(f"Dollars are at the prices of {years}, held fixed.{others}")
    return found


def _by_year(case: Case, *, is_brief: bool) -> str:
    """For the services that every year has prices for, so that the years can be compared."""
    years = case.by_price_year
    names = [name for name in case.moved if all(name in each for each in years.values())]
    if len(years) < 2 or not names:
        return ""
    simulated = any(case.effects.cost(service=name).simulated for name in names)
    totals = {year: sum(each[name] for name in names) for year, each in years.items()}
    signs = {value < 0 for value in totals.values()}
    said = [
        f"{figures.dollars(x if len(signs) > 1 else abs(x), simulated, sign=len(signs) > 1)} "
        f"at {year}’s"
        for year, x in totals.items()
    ]
    noun = "change" if len(signs) > 1 else "saving" if True in signs else "added cost"
    is_all = all(len(each) == len(names) for each in years.values())
    # A saving on some services must not stand beside a cost of the whole, or the reverse.
    if is_brief or (not is_all and signs != {case.effects.cost().value < 0}):
        return " Other years’ prices are under “Charts”."
    whose = "" if is_all else f" on {case.titles.services(names)} alone"
    return f" The {noun}{whose} is {listing(said)}."
