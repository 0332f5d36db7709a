"""A sweep as one page."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from methodlang.data.dataset import Origin
from methodlang.diagnostics import listing
from methodlang.report import backtest_words as words
from methodlang.report import pages, records, sweep_data, sweep_plots
from methodlang.report.facts import SIMULATED
from methodlang.review.sweep import Sweep


def page(result: Sweep, options: Mapping[str, object], prices: Sequence[Path]) -> str:
    run = result.run
    alarms = [doubt.message for doubt in records.origin_warnings(run)]
    if any(Origin.SIMULATED in run.rests_on(service) for service in run.origins):
        alarms.append(SIMULATED)
    alarms += [doubt.message for doubt in run.warnings]
    return pages.render(
        "sweep.html",
        result=result,
        data=sweep_data,
        plots=sweep_plots,
        alarms=[*alarms, *sweep_data.cautions(result)],
        listing=listing,
        provenance=_provenance(result, options, prices),
    )


def _provenance(
    result: Sweep, options: Mapping[str, object], prices: Sequence[Path]
) -> Iterator[tuple[str, str]]:
    found = words.provenance(result.run, options, prices)
    yield "Made by", f"methodlang {found['version']}"
    for label in ("methodology", "prices"):
        yield from ((label.title(), f"{f['file']}, SHA-256 {f['sha256']}") for f in found[label])
    yield "Data", "{name}, SHA-256 {sha256}".format(**found["data"])
    for name, value in found["options"].items():
        yield from (("Option", f"{name}: {v}") for v in (value if type(value) is list else [value]))
    yield from (("Origins", f"{s}: {listing(o)}") for s, o in found["origins"].items() if o)
    for gap in found["gaps_allowed"]:
        days = listing("{from} to {to}".format(**dates) for dates in gap["missing"])
        yield "Gap allowed", f"{gap['input']}: {days}"
