"""What every report says about the methodology and data behind it."""

from __future__ import annotations

from collections.abc import Iterator

from methodlang.semantics.methodology import Methodology

SIMULATED = "Results on simulated data show the method. They are no evidence about a grid."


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
