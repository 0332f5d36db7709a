"""A sweep as one page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

from methodlang.data.dataset import Origin
from methodlang.diagnostics import listing
from methodlang.report import pages, provenance
from methodlang.report.facts import KEY
from methodlang.report.origins import doubtful, origin_warnings
from methodlang.report.sweep import plots, words
from methodlang.review.sweep.points import Sweep


def page(result: Sweep, options: Mapping[str, object], prices: Sequence[Path]) -> str:
    run = result.run
    alarms = [doubt.message for doubt in origin_warnings(run)]
    if Origin.SIMULATED in doubtful(run):
        alarms.append(KEY)
    alarms += [doubt.message for doubt in run.warnings]
    return pages.render(
        "sweep.html",
        result=result,
        words=words,
        plots=plots,
        alarms=[*alarms, *words.cautions(result)],
        listing=listing,
        provenance=provenance.lines(provenance.of_run(run, options, prices)),
    )
