"""The samples behind an explanation, with the Excel formula that gives each figure again."""

from __future__ import annotations

import datetime as dt
import io
import math
from collections.abc import Iterator, Mapping

from methodlang.diagnostics import counted, usage
from methodlang.report import provenance
from methodlang.report.explain import words
from methodlang.report.explain.records import stamp
from methodlang.report.plain import as_csv
from methodlang.review.explain.model import Answer, Entry, Explanation, Figure
from methodlang.review.explain.samples import Measured

ENDINGS = (".csv", ".xlsx")
_EXCEL_ROWS = 1_048_575
_FUNCTIONS = {
    "mean": "AVERAGE({values})",
    "highest": "MAX({values})",
    "lowest": "MIN({values})",
    "stdev": "STDEV.S({values})",
    "total": "SUM({values})",
    "count": "COUNT({values})",
    "latest": "INDEX({values},COUNT({values}))",
    "inclusive": "PERCENTILE.INC({values},{k})",
    "exclusive": "PERCENTILE.EXC({values},{k})",
    "nearest rank": "SMALL({values},MAX(1,ROUNDUP(ROUND({k}*COUNT({values}),9),0)))",
}

_Found = tuple[Explanation, Entry, Measured]


def export(answer: Answer, ending: str, options: Mapping[str, object]) -> tuple[bytes, str]:
    """The file, and words on how to check it."""
    found = [
        (explanation, entry, each)
        for explanation in answer.explanations
        for entry, each in explanation.statistics()
        if math.isfinite(each.value)
    ]
    if not found:
        hint = "Name a value that is a statistic, or add --depth to reach one."
        raise usage(f"No sample is shown for `{answer.name}`.", hint=hint)
    if ending == ".xlsx":
        sheets = counted(len(found), "sheet")
        return _workbook(answer, found, options), f"It has {sheets}, one for each sample. See E2."
    if len({explanation.dates for explanation, _, _ in found}) > 1:
        hint = "Add --day to choose one, or end the name with .xlsx for both."
        raise usage("An event splits this month, and a CSV file holds one sample.", hint=hint)
    _, entry, first = found[0]
    k = _k(first)
    rows = [(at, value, first.sample_unit.label, k) for at, value in _rows(first)]
    figure = words.show(Figure(first.value, first.unit, first.origins))
    check = f"={formula(first, 'D2')} gives {figure}." if rows else f"It is empty: {figure} stands."
    said = f"It is the sample of `{first.text}`, in {entry.address}.\n{check}"
    return as_csv(["time", "value", "unit", "k"], rows).encode(), said


def formula(found: Measured, k: str) -> str:
    """Over column B, from row 2. `k` is the cell that holds the rank."""
    values = f"B2:B{len(found.sample.values) + 1}"
    text = _FUNCTIONS[found.method or found.measure].format(values=values, k=k)
    # The mean of yeses and noes is shown as a percentage.
    factor = 1 if found.measure == "count" else found.sample_unit.scale / found.unit.scale
    return text if factor == 1 else f"{text}*{factor}"


def _k(found: Measured) -> float | None:
    return None if found.rank is None else min(max(found.rank / 100, 0), 1)


def _rows(found: Measured) -> Iterator[tuple[str, float]]:
    sample = found.sample
    values = found.sample_unit.from_base(sample.values).tolist()
    return zip(map(stamp, sample.times(sample.numbers)), values, strict=True)


def _workbook(answer: Answer, found: list[_Found], options: Mapping[str, object]) -> bytes:
    import xlsxwriter

    if (most := max(len(each.sample.values) for _, _, each in found)) > _EXCEL_ROWS:
        message = f"A sample has {most:,} values, and a sheet holds {_EXCEL_ROWS:,}."
        raise usage(message, hint="End the name with .csv.")
    buffer = io.BytesIO()
    settings = {"strings_to_formulas": False, "strings_to_urls": False}
    book = xlsxwriter.Workbook(
        buffer, {"in_memory": True, "use_future_functions": True, **settings}
    )
    book.set_properties({"created": dt.datetime(2000, 1, 1)})  # so that copies are identical
    bold, left = book.add_format({"bold": True}), book.add_format({"align": "left"})
    behind = list(provenance.lines(provenance.of_run(answer.run, options)))
    for number, (explanation, entry, each) in enumerate(found, 1):
        sheet = book.add_worksheet(f"{number} {entry.address.key[1]}"[:31])
        for columns, width in (("A:A", 26), ("B:B", 22), ("C:C", 3), ("D:D", 24), ("E:E", 90)):
            sheet.set_column(columns, width, left if columns == "E:E" else None)
        sheet.freeze_panes(1, 0)
        unit = f" ({each.sample_unit.label})" if each.sample_unit.label else ""
        sheet.write_row(
            0, 0, ["Interval start" if each.sample.step else "Cell", f"Value{unit}"], bold
        )
        for row, (at, value) in enumerate(_rows(each), 1):
            sheet.write_string(row, 0, at)
            sheet.write_number(row, 1, value)
        result = each.unit.from_base(each.value)
        facts: list[tuple[str, str | float | None]] = [
            ("Statistic", each.text),
            ("Worked out here", "There is no value to take it of."),
            ("Given by methodlang", result),
            ("Unit", each.unit.label),
            ("Percentile, as k", _k(each)),
            ("Rule", f"{entry.address}, {words.when(explanation)}"),
            *words.statistic(each),
            *behind,
        ]
        for row, (label, fact) in enumerate(facts):
            sheet.write_string(row, 3, label, bold)
            # `write` would take text such as {=1+1} for a formula.
            (sheet.write_string if isinstance(fact, str) else sheet.write)(row, 4, fact)
        if len(each.sample.values):
            sheet.write_formula("E2", f"={formula(each, 'E5')}", left, result)
    book.close()
    return buffer.getvalue()
