"""What the workbench keeps open between jobs, and the page's choices as a command's options."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable, Hashable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeVar

import attrs

from methodlang.commands import sources
from methodlang.commands.options import Options, parse_years
from methodlang.diagnostics import Diagnostic, MethodlangError, Source, Span, error
from methodlang.engine.evaluator import Engine
from methodlang.review.costs import Prices
from methodlang.semantics.loader import Document, Finder
from methodlang.semantics.methodology import Methodology
from methodlang.syntax import texts
from methodlang.workbench.folder import Folder

T = TypeVar("T")

# An engine keeps all that it reads and every schedule, so it starts afresh past these many values
# and jobs. The first is 320 MB.
MAX_VALUES, MAX_JOBS = 40_000_000, 500
_METHODOLOGIES_KEPT = 6


@attrs.frozen
class Ask:
    """What a page sends: its proposal, its choices at the top, and what one view needs."""

    values: Mapping[str, Any]

    def __getitem__(self, key: str) -> str:
        value = self.values.get(key, "")
        if not isinstance(value, str):
            raise error(f"The page sent something other than text for `{key}`.")
        return value

    @property
    def source(self) -> Source:
        return texts.decode(self["text"].encode(errors="replace"), self["name"])


@functools.lru_cache(maxsize=16)
def _parsed(name: str, text: str, path: Path) -> Document:
    return Document.of(Source(name, text), path)


class PageFinder(Finder):
    """The page's text stands in for its file, and nothing outside the folder is opened."""

    is_cached = False

    def __init__(self, folder: Folder, draft: Source) -> None:
        self.folder, self.draft = folder, draft

    def exists(self, path: Path) -> bool:
        return path == Path(self.draft.name) or super().exists(self.folder.readable(path))

    def read(self, path: Path) -> Source:
        if path == Path(self.draft.name):
            return self.draft
        return texts.read(self.folder.readable(path), str(path))

    def parsed(self, source: Source, path: Path) -> Document:
        return _parsed(source.name, source.text, path)

    def open(self, name: str, beside: Path = Path(), asked_at: Span | str = "") -> Document:
        try:
            for path in (beside / name, beside / f"{name}.asm"):
                self.folder.readable(path)
        except MethodlangError as problem:
            raise MethodlangError(attrs.evolve(problem.diagnostics[0], place=asked_at)) from None
        return super().open(name, beside, asked_at)


class Bench(sources.Store):
    """One is used by one thread at a time."""

    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self.finder = PageFinder(folder, Source("", ""))
        self._jobs = 0
        self._open: dict[str, tuple[Hashable, Any]] = {}
        self._checked: dict[Hashable, Methodology] = {}

    def options(self, ask: Ask) -> Options:
        """For the next job, which is on this page's text."""
        folder = self.folder
        folder.file(ask["name"])
        self.finder = PageFinder(folder, ask.source)
        years = parse_years(ask["year"] or None)
        if years[1:]:
            raise error("Give one year at the top of the page.")
        return Options(
            data=folder.chosen(ask["data"], folder.datasets()) or None,
            prices=folder.chosen(ask["prices"], folder.price_folders()),
            year=years[0] if years else None,
            store=self,
        )

    def methodology(self, name: str, options: Options) -> Methodology:
        """Checked once for as long as its files stay the same."""
        stack = self.finder.stack(self.finder.open(name))
        key = (
            *((each.source.name, each.source.text) for each in stack),
            options.with_,
            options.set,
        )
        found = self._checked.pop(key, None) or options.checked(name, self.finder)
        self._checked[key] = found
        for old in list(self._checked)[:-_METHODOLOGIES_KEPT]:
            del self._checked[old]
        return found

    def engine(self, options: Options) -> Engine:
        self._jobs += 1
        _, engine = self._open.get("engine", (None, None))
        if engine and (self._jobs > MAX_JOBS or engine.values_held > MAX_VALUES):
            self._jobs = 0
            del self._open["engine"], engine
        paths = options.data if isinstance(options.data, tuple) else ()
        return self._kept("engine", paths, lambda: sources.Store().engine(options))

    def prices(self, paths: Sequence[Path], warnings: list[Diagnostic]) -> Prices | None:
        def read() -> tuple[Prices | None, list[Diagnostic]]:
            doubts: list[Diagnostic] = []
            return sources.Store().prices(paths, doubts), doubts

        prices, doubts = self._kept("prices", paths, read)
        warnings += doubts
        return prices

    def _kept(self, kind: str, paths: Sequence[Path], opener: Callable[[], T]) -> T:
        """The last that was opened of a kind, unless it is of other files or they have changed."""
        state = tuple(map(_state, paths))
        if self._open.get(kind, (None,))[0] != state:
            self._open.pop(kind, None)
            self._open[kind] = (state, opener())
        found: T = self._open[kind][1]
        return found


def _state(path: Path) -> Hashable:
    found = [Path(at, name) for at, _, names in os.walk(path) for name in names] or [path]
    return tuple((each, (s := each.stat()).st_mtime_ns, s.st_size) for each in sorted(found))
