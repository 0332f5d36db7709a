"""Where `diff` starts from, when that is not A in B's year and on B's data."""

from __future__ import annotations

from typing import TYPE_CHECKING

import attrs

from methodlang.commands.options import Options
from methodlang.diagnostics import usage, warning

if TYPE_CHECKING:
    from methodlang.engine.evaluator import Engine
    from methodlang.review.diff.impact import Impact
    from methodlang.review.diff.redline import Redline


def check(options: Options, *, own_years: bool, has_data: bool) -> None:
    for flag, is_given in (("--own-years", own_years), ("--scale", options.scale)):
        if is_given and not has_data:
            raise usage(f"{flag} needs data.", hint="Add --data or --simulated.")
    if not own_years:
        return
    if options.year is not None or options.study:
        flag = "--study" if options.study else "--year"
        message = f"--own-years takes each side's year and study date from its file, not {flag}."
        raise usage(message, hint="Leave out one of the two.")
    if options.stage.lower() == "daily":
        message = "--own-years cannot match the operating days of two years."
        raise usage(message, hint="Use --stage posted or monthly.")


def extended(
    impact: Impact, redline: Redline, engine: Engine, options: Options, *, own_years: bool
) -> Impact:
    """As with `--set`, a file that is on both sides is scaled on the second alone."""
    from methodlang.data.scenario import Scenario
    from methodlang.engine.evaluator import Engine
    from methodlang.review.diff import bridge
    from methodlang.semantics.loader import same_file

    year = redline.before.year if own_years else redline.year
    if own_years and year == redline.year:
        note = warning(f"--own-years changes nothing, since both are for {year}.")
        impact = attrs.evolve(impact, warnings=(*impact.warnings, note))
    first = engine
    if isinstance(engine.dataset, Scenario):
        # Amendments given by --with come after the file that was named.
        named = redline.before.documents
        if len(redline.after.documents) - len(named) == _amendments(redline, options) and same_file(
            named[-1], redline.after.documents[len(named) - 1]
        ):
            first = Engine(engine.dataset.base)
    if year == redline.year and first is engine:
        return impact
    return bridge.extend(
        impact, redline, year, first, options.services, allow_gaps=options.allow_gaps
    )


def _amendments(redline: Redline, options: Options) -> int:
    events = {*redline.before.events, *redline.after.events}
    return sum(name not in events for name in options.with_)
