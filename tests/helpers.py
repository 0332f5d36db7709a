"""Small methodologies and small data, for tests whose answers are worked out by hand."""

import textwrap
from pathlib import Path

import numpy as np
import pandas as pd
from click.testing import CliRunner

from methodlang.commands import sources
from methodlang.commands.main import main
from methodlang.commands.options import Options
from methodlang.data.store import manifest
from methodlang.diagnostics import Source
from methodlang.engine import runner
from methodlang.engine.evaluator import Engine
from methodlang.semantics.loader import Finder

ROOT = Path(__file__).parents[1]
ZONE = "America/Chicago"
HEADER = f"""methodology "Test"
effective 2024-01-01
time zone "{ZONE}"
study on Dec 20 of previous year
"""


class Texts(Finder):
    """Files that are only in memory."""

    def __init__(self, texts):
        self.texts = {f"{name}.asm": textwrap.dedent(text) for name, text in texts.items()}

    def exists(self, path):
        return str(path) in self.texts

    def read(self, path):
        return Source(str(path), self.texts[str(path)])


def whole(text):
    text = textwrap.dedent(text)
    return text if text.lstrip().startswith(("methodology", "amendment")) else HEADER + text


def load(text, others=None, **options):
    return Options(**options).load("test.asm", Texts({"test": whole(text), **(others or {})}))


def run(text, data=None, others=None, **options):
    methodology, options = load(text, others, **options), Options(**options)
    engine = data if isinstance(data, Engine) else Engine(sources.open_data(data))
    scope = options.scope(methodology)
    return runner.run(methodology, engine, scope, allow_gaps=options.allow_gaps)


def grid(result, name="s"):
    """An output as months by hours ending, both counted from 1."""
    output = result.outputs[name]
    rows = {p.dates.start.month: output.unit.from_base(p.values) for p in output.periods}
    return pd.DataFrame(rows, index=range(1, 25)).T


def value(expression, data=None, rules="", **options):
    """The grid of a service that is this expression."""
    text = f"{textwrap.dedent(rules)}\nservice s\n step a: start with ({expression})\nend"
    return grid(run(text, data, **options))


def series(start="2023-01-01", stop="2024-01-01", every="h", zone=ZONE, **columns):
    """A frame whose columns are constants, or functions of the local time."""
    time = pd.date_range(start, stop, freq=every, tz=zone, inclusive="left")
    values = {k: np.asarray(v(time) if callable(v) else v, float) for k, v in columns.items()}
    return pd.DataFrame({"time": time, **values})


def of_origin(frame, origin, note=""):
    """The frame, labelled as a stored dataset would label its columns."""
    labels = {name: manifest.Label("MW", origin, note) for name in frame if name != "time"}
    frame.attrs = manifest.to_attrs(manifest.Entry(labels))
    return frame


def cli(*arguments):
    return CliRunner().invoke(main, [str(a) for a in arguments], catch_exceptions=False)


def flat(text):
    """A message without its line wrapping."""
    return " ".join(str(text).split())
