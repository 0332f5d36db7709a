"""What every report says about the methodology and data behind it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from methodlang.diagnostics import listing
from methodlang.periods import whole_year
from methodlang.semantics.methodology import Methodology
from methodlang.semantics.windows import study_date
from methodlang.syntax.nodes import Recurring, Stage, StudyDate

if TYPE_CHECKING:
    from methodlang.engine.results import Run

STAGES = {
    Stage.POSTED: "Posted quantities",
    Stage.MONTHLY: "Monthly revisions",
    Stage.DAILY: "Operating-day quantities",
}


def titled(name: str, title: str) -> str:
    """A service by its title, if it has one, and its name."""
    return f"{title} ({name})" if title else name


def as_amended(methodology: Methodology) -> str:
    """A methodology in one phrase, with all that has been applied to it."""
    extras = [words for label, words in amendments(methodology) if label != "Events"]
    extras += sorted(methodology.switched_on)
    base = f"{methodology.title} ({methodology.documents[0].source.name})"
    return f"{base}, with {listing(extras)}" if extras else base


def amendments(methodology: Methodology) -> Iterator[tuple[str, str]]:
    """Labelled lines on how a methodology differs from its base file."""
    for document in methodology.documents[1:]:
        yield "Amended", f"{document.file.title} ({document.source.name})"
    for override in methodology.overrides:
        yield "Set", f"{override.address} = {override.value}"
    if states := [_state(methodology, name) for name in methodology.events]:
        yield "Events", ", ".join(states)


def _state(methodology: Methodology, name: str) -> str:
    if name in methodology.switched_on:
        return f"{name} on"
    date = methodology.events[name].date
    return f"{name} from {date}" if date else f"{name} off"


def of_run(run: Run) -> Iterator[tuple[str, str]]:
    """What was run, on what."""
    methodology = run.methodology
    when = str(run.year) if run.dates == whole_year(run.year) else str(run.dates)
    when += _on("studied", run.studies, run.year) + _on("revised", run.revisions, run.year)
    yield "Results", f"{STAGES[run.stage]} for {when}"
    yield from amendments(methodology)
    yield "Data", run.evaluator.dataset.label


def _on(verb: str, rules: Sequence[StudyDate], year: int) -> str:
    dates = [
        f"day {rule.day} of the month before"
        if isinstance(rule, Recurring) and not rule.month
        else str(study_date(rule, year, 1))
        for rule in rules
    ]
    each = "each " if any("month" in date for date in dates) else ""
    return f", {each}{verb} on {' and then '.join(dates)}" if dates else ""
