"""A paper in the making: it numbers sections, paragraphs and assumptions as they come."""

from __future__ import annotations

import contextlib
from collections.abc import Iterable, Iterator

from methodlang.diagnostics import listing
from methodlang.english import assumptions
from methodlang.english.styles import Text, link, runs, verbatim
from methodlang.report.document import Box, Bullets, Clause, Heading, Part
from methodlang.syntax import nodes as n

PREAMBLE = "the preamble"


class Draft:
    def __init__(self) -> None:
        self.blocks: list[Part] = []
        # The places that rest on each assumption.
        self.assumptions: dict[Text, tuple[str, list[str]]] = {}
        # What stands at a place, by a name that it keeps from one edition to the next.
        self.keys: dict[str, object] = {}
        self._section = self._part = self._paragraph = 0
        self._place, self._boxed = PREAMBLE, False

    def section(self, title: str, key: str = "") -> str:
        self._section += 1
        self._part = self._paragraph = 0
        self._place = f"Section {self._section}"
        self.keys[self._place] = key or title
        self.blocks.append(Heading(f"{self._section}. {title}", 1, self._place))
        return self._place

    def part(self, title: str) -> None:
        if self._boxed:
            self.blocks.append(Heading(title, 3))
            return
        self._part += 1
        self._paragraph = 0
        self._place = f"Section {self._section}.{self._part}"
        self.blocks.append(Heading(f"{self._section}.{self._part} {title}", 2))

    def say(self, text: Text, notes: Iterable[n.Note] = (), label: str = "") -> None:
        """A paragraph without a number."""
        self.blocks.append(
            Clause("", runs(text), (), runs(self._remark(notes, self._place)), label)
        )

    def clause(
        self,
        text: Text,
        where: tuple[Text, ...] = (),
        notes: Iterable[n.Note] = (),
        remark: Text = "",
    ) -> str:
        """A numbered paragraph. Gives the words by which to refer to it."""
        self._paragraph += 1
        number = f"({self._paragraph})"
        place = self._place + number
        remark = f"{self._remark(notes, place)} {remark}".strip()
        letters = [Bullets(list(map(runs, where)))] if where else []
        self.blocks.append(Clause(number, runs(text), letters, runs(remark), place))
        return place

    @contextlib.contextmanager
    def box(self, label: str, title: str) -> Iterator[None]:
        outer = self.blocks, self._place, self._paragraph
        self.blocks, self._place, self._paragraph, self._boxed = [], label, 0, True
        yield
        box = Box(label, title, tuple(self.blocks))
        (self.blocks, self._place, self._paragraph), self._boxed = outer, False
        self.blocks.append(box)

    def list_assumptions(self) -> None:
        for number, (text, (label, places)) in enumerate(self.assumptions.items(), 1):
            remark = f"Applies to {listing(map(link, dict.fromkeys(places)))}."
            self.blocks.append(Clause(f"({number})", text, remark=runs(remark), label=label))

    def _remark(self, notes: Iterable[n.Note], place: str) -> Text:
        cited, assumed = [], []
        for note in dict.fromkeys(notes):
            text = verbatim(assumptions.in_full(note, typed=False))
            if note.kind == "cite":
                cited.append(text)
                continue
            fresh = f"Assumption {len(self.assumptions) + 1}"
            label, places = self.assumptions.setdefault(text, (fresh, []))
            places.append(place)
            assumed.append(link(label))
        source = f"Source: {'; '.join(cited).removesuffix('.')}." if cited else ""
        return f"{source} See {listing(assumed)}.".strip() if assumed else source
