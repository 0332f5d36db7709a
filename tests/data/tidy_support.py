"""Short ways to write a file and ask a dataset for a series."""

import datetime as dt

import numpy as np

from methodlang.data.dataset import Request
from methodlang.ercot.datasets import open_dataset
from methodlang.periods import HOUR
from methodlang.timeline import Grid
from methodlang.units import MW

ZONE = "America/Chicago"
NAN = np.nan


def instant(text):
    return int(dt.datetime.fromisoformat(text).timestamp())


def request(start, count, *, name="load", unit=MW, step=HOUR, lead=None, zone=ZONE):
    grid = Grid(step, zone)
    first = int(grid.index(instant(start)))
    return Request(name, unit, grid, range(first, first + count), lead)


def ask(dataset, start, count, **options):
    return dataset.read([request(start, count, **options)])[0]


def csv(folder, *lines, name="data.csv", encoding="utf-8"):
    (folder / name).write_bytes("\n".join([*lines, ""]).encode(encoding))
    return open_dataset(folder)


def same(found, expected):
    np.testing.assert_allclose(found, np.array(expected, float), rtol=1e-12, strict=True)


def said(caught):
    """An error's text on one line."""
    return " ".join(str(caught.value).split())
