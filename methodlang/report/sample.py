"""The samples behind an explanation, with the Excel formula that gives each figure again."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence

from methodlang.diagnostics import counted, usage
from methodlang.english import figures, findings
from methodlang.report import document as d
from methodlang.report import provenance
from methodlang.report.explain_records import stamp
from methodlang.report.write import written
from methodlang.report.write.records import as_csv
from methodlang.review.explain.model import Answer, Entry, Explanation, Figure
from methodlang.review.explain.samples import Measured

ENDINGS = (".csv", ".xlsx")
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
    "normal": "AVERAGE({values})+NORM.S.INV({k})*STDEV.S({values})",
    "nearest rank": "SMALL({values},MAX(1,ROUNDUP(ROUND({k}*COUNT({values}),9),0)))",
}


def export(
    answer: Answer, ending: str, sources: Sequence[provenance.Source]
) -> tuple[str | bytes, str]:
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
        behind = list(provenance.lines(sources))
        sheets = [_sheet(number, *each, behind) for number, each in enumerate(found, 1)]
        content = written(d.Document(answer.run.methodology.title, (), sheets), "xlsx")
        return content, f"It has {counted(len(found), 'sheet')}, one for each sample. See E2."
    if len({explanation.dates for explanation, _, _ in found}) > 1:
        hint = "Add --day to choose one, or end the name with .xlsx for both."
        raise usage("An event splits this month, and a CSV file holds one sample.", hint=hint)
    _, entry, first = found[0]
    k = _k(first)
    rows = [(at, value, first.sample_unit.label, k) for at, value in _rows(first)]
    figure = findings.show(Figure(first.value, first.unit, first.origins))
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


def _sheet(
    number: int, why: Explanation, entry: Entry, found: Measured, behind: findings.Pairs
) -> d.Table:
    """The sample is in columns A and B, and the facts about it in D and E."""
    result, k = found.unit.from_base(found.value), _k(found)
    check = d.Formula(f"={formula(found, 'E5')}", result)
    facts: list[tuple[str, d.Cell]] = [
        (
            "Worked out here",
            check if len(found.sample.values) else "There is no value to take it of.",
        ),
        ("Given by methodlang", result),
        ("Unit", found.unit.label),
        ("Percentile, as k", "" if k is None else k),
        ("Rule", f"{entry.address}, {findings.when(why)}"),
        *findings.statistic(found),
        *([("Rests on", figures.KEY)] if "simulated" in found.origins else []),
        *behind,
    ]
    pairs = itertools.zip_longest(_rows(found), facts)
    rows = [[*(value or ("", "")), *(("", *fact) if fact else ())] for value, fact in pairs]
    unit = f" ({found.sample_unit.label})" if found.sample_unit.label else ""
    first = "Interval start" if found.sample.step else "Cell"
    headings = [first, f"Value{unit}", "", "Statistic", found.text]
    return d.Table(headings, rows, labels=5, sheet=f"{number} {entry.address.key[1]}", banner=False)
