"""One table of the ways that a file gets saved again, against each of the four kinds of file."""

import csv
import datetime as dt
import io

import pandas as pd
import pytest
import xlsxwriter

from methodlang.diagnostics import MethodlangError
from methodlang.ercot.datasets import open_dataset
from methodlang.ercot.plans.files import read_published
from methodlang.ercot.plans.ledger import Ledger
from methodlang.ercot.prices import read_prices
from methodlang.units import MW
from tests.data.report_support import zipped
from tests.data.tidy_support import ZONE, ask, instant, said

START = "2024-11-02 00:00-05:00"
# Two days across the autumn change. Each row's figure is its own, and the fifth is 0.
HOURS = [(2, hour, "N") for hour in range(1, 25)]
HOURS += [(3, 1, "N"), (3, 2, "N"), (3, 2, "Y"), *((3, hour, "N") for hour in range(3, 25))]
FIGURES = [0.0 if at == 4 else 41_000.5 + at for at in range(len(HOURS))]
RIGHT = {instant(START) + 3600 * at: figure for at, figure in enumerate(FIGURES)}


def dataset(path):
    values = ask(open_dataset(path), "2024-11-01 00:00-05:00", 100).values
    return {instant(START) + 3600 * (at - 24): v for at, v in enumerate(values) if v == v}


def prices(path):
    return dict(zip(*read_prices([path], [])["rrs"], strict=True))


def plan(path):
    found = read_published(path, Ledger(2024, ZONE, {"rrs": MW}, {}, None)).series["rrs"]
    return dict(zip(found.time, found.values, strict=True))


# How each kind is read, its headers, and the cells between a row's flag and its figure.
KINDS = {
    "dataset": (dataset, ["Date", "Hour Ending", "DSTFlag", "load"], []),
    "report": (dataset, ["OperDay", "HourEnding", "DSTFlag", "NORTH", "HOUSTON", "TOTAL"], [1, 2]),
    "prices": (prices, ["Delivery Date", "Hour Ending", "Repeated Hour Flag", "RRS"], []),
    "plan": (plan, ["DeliveryDate", "HourEnding", "DSTFlag", "AncillaryType", "Quantity"], ["RRS"]),
}


def text(rows, encoding="utf-8", **dialect):
    buffer = io.StringIO()
    csv.writer(buffer, **dialect).writerows(rows)
    return "a.csv", buffer.getvalue().encode(encoding)


def workbook(rows, merged=False, before=()):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"default_date_format": "m/d/yy"}) as book:
        for name in before:
            book.add_worksheet(name).write_column(0, 0, ["Read me", "From the archive"])
        sheet = book.add_worksheet()
        for first, last in ((1, 24), (25, 49)) if merged else ():
            sheet.merge_range(first, 0, last, 0, "")
        for at, row in enumerate(rows):
            sheet.write_row(at, 0, row)
    return "a.xlsx", buffer.getvalue()


def parquet(rows):
    return "a.parquet", pd.DataFrame(rows[1:], columns=rows[0]).to_parquet()


def column(rows, at, change):
    at %= len(rows[0])
    return [rows[0], *([*row[:at], change(row[at]), *row[at + 1 :]] for row in rows[1:])]


def dates(rows, form):
    return column(rows, 0, lambda day: day.strftime(form))


def once(rows):
    """With each date in its first row alone, as merged cells are."""
    return [rows[0], *([row[0] if row[1] == 1 else "", *row[1:]] for row in rows[1:])]


def unflagged(rows):
    return [[*row[:2], *row[3:]] for row in rows]


def total(rows, *labels):
    return [*labels, *[""] * (len(rows[0]) - len(labels) - 1), 999_999]


def last(rows, cell):
    """With one more hour, whose figure is this."""
    return [*rows, [dt.date(2024, 11, 4), 1, *rows[-1][2:-1], cell]]


def european(figure):
    return f"{figure:,.1f}".translate(str.maketrans(",.", ".,"))


FORMS = {
    "plain": text,
    "byte-order mark": lambda rows: text(rows, "utf-8-sig"),
    "UTF-16 with tabs": lambda rows: text(rows, "utf-16", delimiter="\t"),
    "code page": lambda rows: text([["Relevé"], *rows], "cp1252"),
    "semicolons and decimal commas": lambda rows: text(column(rows, -1, european), delimiter=";"),
    "bars": lambda rows: text(rows, delimiter="|"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "old Mac line ends": lambda rows: text(rows, lineterminator="\r"),
    "padded cells": lambda rows: text([[f" {cell} " for cell in row] for row in rows]),
    "trailing separators": lambda rows: text([[*row, "", ""] for row in rows]),
    "blank rows": lambda rows: text([[], rows[0], [], *rows[1:9], [""] * len(rows[0]), *rows[9:]]),
    "title and footnote": lambda rows: text(
        [["Export, by date"], [], *rows, [], ["Source: ERCOT"]]
    ),
    "header again": lambda rows: text([*rows[:25], rows[0], *rows[25:]]),
    "headers in capitals": lambda rows: text([[cell.upper() for cell in rows[0]], *rows[1:]]),
    "columns reversed": lambda rows: text([row[::-1] for row in rows]),
    "pandas's index": lambda rows: text([[at or "", *row] for at, row in enumerate(rows)]),
    "rows backward": lambda rows: text([rows[0], *rows[:0:-1]]),
    "sorted by hour": lambda rows: text([rows[0], *sorted(rows[1:], key=lambda row: row[1])]),
    "every row twice": lambda rows: text([*rows, *rows[1:]]),
    "total": lambda rows: text([*rows, total(rows, "Total")]),
    "daily total": lambda rows: text([*rows[:25], total(rows, rows[1][0], "Total"), *rows[25:]]),
    "thousands": lambda rows: text(column(rows, -1, lambda figure: f"{figure:,.1f}")),
    "dash for zero": lambda rows: text(column(rows, -1, lambda f: f" {f:,.2f} " if f else " -   ")),
    "error cell": lambda rows: text(last(rows, "#DIV/0!")),
    "US dates": lambda rows: text(dates(rows, "%m/%d/%Y")),
    "short years": lambda rows: text(dates(rows, "%m/%d/%y")),
    "day first": lambda rows: text(dates(rows, "%d/%m/%Y")),
    "dotted dates": lambda rows: text(dates(rows, "%d.%m.%Y")),
    "month names": lambda rows: text(dates(rows, "%d-%b-%y")),
    "dates at midnight": lambda rows: text(dates(rows, "%Y-%m-%d 00:00:00")),
    "serial dates": lambda rows: text(column(rows, 0, lambda day: 45_596 + day.day)),
    "hours as times": lambda rows: text(column(rows, 1, "{}:00:00".format)),
    "24:00 as 0:00": lambda rows: text(column(rows, 1, lambda hour: f"{hour % 24}:00")),
    "hours with HE": lambda rows: text(column(rows, 1, "HE{:02}".format)),
    "hours as hundreds": lambda rows: text(column(rows, 1, lambda hour: hour * 100)),
    "flags as words": lambda rows: text(column(rows, 2, lambda flag: str(flag == "Y").upper())),
    "no flags": lambda rows: text(unflagged(rows)),
    "25 hours": lambda rows: text(
        unflagged([*rows[:25], *([r[0], n, *r[2:]] for n, r in enumerate(rows[25:], 1))])
    ),
    "dates once": lambda rows: text(once(rows)),
    "workbook": workbook,
    "merged dates": lambda rows: workbook(once(rows), merged=True),
    "sheet of notes": lambda rows: workbook(rows, before=["Notes"]),
    "table away from the corner": lambda rows: workbook(
        [[], ["", "A title"], *(["", *r] for r in rows)]
    ),
    "workbook with a total": lambda rows: workbook([*rows, total(rows, "Sum")]),
    "numbers as text": lambda rows: workbook(column(rows, -1, "{:,.1f}".format)),
    "parquet": parquet,
    "zip": lambda rows: ("a.zip", zipped(dict([text(rows)]))),
    "zipped workbook": lambda rows: ("a.zip", zipped(dict([workbook(rows)]))),
    "zipped parquet": lambda rows: ("a.zip", zipped(dict([parquet(rows)]))),
}
# Forms that cannot be read without a guess, and words of the error that each must get.
REFUSED = {
    "shuffled, with no flags": (
        lambda rows: text(unflagged([rows[0], *rows[:0:-2], *rows[2::2]])),
        "either could be",
    ),
    "a word for a figure": (lambda rows: text(last(rows, "TBD")), "`TBD` is not a number"),
    "thousands not quoted": (
        lambda rows: text([*rows[:-1], [*rows[-1][:-1], 41, "048.5"]]),
        "cells, and the header",
    ),
    "cut short": (lambda rows: ("a.csv", text([*rows, rows[-1][:2]])[1].rstrip()), "cut short"),
    "two figures for one hour": (lambda rows: text([*rows, [*rows[1][:-1], 7]]), "here, but"),
    "a row with no date": (lambda rows: text([*rows, ["", *rows[1][1:]]]), "the cell is blank"),
    "CST in summer time": (lambda rows: text([["All times are CST"], *rows]), "standard time"),
}


def read(folder, kind, form):
    reader, headers, between = KINDS[kind]
    rows = [
        [dt.date(2024, 11, day), hour, flag, *between, figure]
        for (day, hour, flag), figure in zip(HOURS, FIGURES, strict=True)
    ]
    name, content = form([headers, *rows])
    (folder / name).write_bytes(content)
    return reader(folder / name)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_form_makes_no_difference(tmp_path, kind, form):
    assert read(tmp_path, kind, FORMS[form]) == RIGHT


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("form", REFUSED)
def test_an_unclear_form_is_refused(tmp_path, kind, form):
    with pytest.raises(MethodlangError) as caught:
        read(tmp_path, kind, REFUSED[form][0])
    assert REFUSED[form][1] in said(caught)


@pytest.mark.parametrize("kind", KINDS)
def test_a_zone_in_a_title_is_honoured(tmp_path, kind):
    found = read(tmp_path, kind, lambda rows: text([["Times are Eastern time"], *rows]))
    assert found == {time - 3600: figure for time, figure in RIGHT.items()}


def unit_row(rows, unit):
    return [rows[0], [*[""] * (len(rows[0]) - 1), unit], *rows[1:]]


@pytest.mark.parametrize("kind", ["dataset", "report", "plan"])
@pytest.mark.parametrize(
    "form", [lambda rows: [["In GW"], *rows], lambda rows: unit_row(rows, "GW")]
)
def test_a_unit_of_power_is_honoured(tmp_path, kind, form):
    found = read(tmp_path, kind, lambda rows: text(form(rows)))
    assert found == {time: 1000 * figure for time, figure in RIGHT.items()}


@pytest.mark.parametrize("title", ["In $/kW", "Cents per kWh"])
def test_prices_in_another_unit_are_refused(tmp_path, title):
    with pytest.raises(MethodlangError, match="dollars per MW"):
        read(tmp_path, "prices", lambda rows: text([[title], *rows]))
