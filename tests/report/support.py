"""Two small methodologies whose differences are worked out by hand."""

from methodlang.commands import sources
from methodlang.engine.evaluator import Engine
from methodlang.report import diff
from methodlang.report import run as run_report
from methodlang.report.diff_view import View
from methodlang.review.diff import impact, redline
from methodlang.review.hourly import Hours
from tests.helpers import HEADER, ZONE, load, run

# `up` goes from 100 to 200 MW in HE01..HE12, and to 80 MW in the rest. `rest` follows it down.
OLD = """
service up "Up"
  step base: start with 100 MW
end
service rest
  step base: start with 500 MW - up
end
"""
NEW = OLD.replace("100 MW", "80 MW\n  step morning: add 120 MW in HE01..HE12")


def view_of(old, new, *, data=False, price=None, cells=False):
    found = redline.compare(load(old), load(new), 2024)
    starts = Hours(2024, ZONE).starts
    prices = {"up": (starts, price(starts))} if price else None
    effects = impact.assess(found, Engine(sources.open_data(None)), prices=prices) if data else None
    return View(found, effects, {}, cells)


def redline_as(format, *sides, **options):
    return diff.report(view_of(*sides, **options)).written(format)


def run_as(format, text, data=None, **options):
    return run_report.report(run(text, data, **options), options).written(format)


def saying(words):
    """NEW, with these words in each place where a user's own can stand."""
    rules = NEW.replace('"Up"', f'"{words}"').replace("HE12", f'HE12 cite "{words}"')
    return HEADER.replace("Test", words) + rules
