"""What a user has added to a report, or said of it, that its declaration has no place for."""

from __future__ import annotations

import re

from methodlang.data.tables.arrays import quoted
from methodlang.data.tables.cells import Cells
from methodlang.data.tables.headers import cleaned, is_flag, is_zone_column, key
from methodlang.data.tables.hints import Hints
from methodlang.data.tables.units import subject_of
from methodlang.diagnostics import error, listing
from methodlang.ercot.postings import Posting
from methodlang.ercot.reports import DATE, FUEL_MIX, IN_USE, INTERVAL, ISSUE, Report, has

# The keys of the reports' own headings are made of these, bar the few that follow.
_WORDS = (
    "north south southern east west far center central coast coastal houston panhandle fwest "
    "ncent scent northc southc lz loadzone system wide total ercot gen actual hsl cop stwpf wgrpp "
    "stppf pvgrpp model region time date hour interval start end ending utc local fuel energy "
    "settlementtype"
)
_OWN_COLUMN = re.compile(
    rf"({_WORDS.replace(' ', '|')})*|(unnamed|indexlevel)\d+|index|total\w+mw(zone\w+)?"
    r"|windoutputof(load|installed)|(wind)?1hr(mw)?change|datadate|hournumber|localtimeatendofhour"
    r"|(demand|demandforecast|netgeneration|totalinterchange|sumvaliddibas)mw.*"
)


def check_columns(posting: Posting) -> None:
    report, layout = posting.report, posting.table.layout
    spellings = [*report.times, *report.marks, *(give.column for give in report.gives)]
    used = set(re.split("[|+]", "|".join([*spellings, DATE, ISSUE, IN_USE])))
    used |= {posting.keys[layout.positions[name][0]] for name, _ in layout.matched}
    added = [
        cleaned(header)
        for header, own in zip(layout.written, posting.keys, strict=True)
        if not (own in used or is_flag(header) or _OWN_COLUMN.fullmatch(own[:60]))
    ]
    for header in added:
        if is_zone_column(header) or subject_of(header) == "":
            raise error(
                f"This is read as {report.title}, whose zone and units are fixed, but it has a "
                f"column {quoted(header)}.",
                posting.table.name,
                hint="If the report is as it was published, remove that column. Otherwise put "
                "the figures in a table of your own, headed `time`.",
            )
    if added:
        hint = "To use one, put it in a table of your own"
        if report.title != FUEL_MIX.title:
            hint += f' or, if it is power, add --map "INPUT={added[0]}"'
        some = listing([*map(quoted, added[:6]), *["others"] * (len(added) > 6)])
        posting.cells.note(f"Left out, as no part of {report.title}: {some}.", f"{hint}.")


def check_settings(cells: Cells, report: Report, said: Hints) -> None:
    """Refuse a setting of dataset.toml that the report contradicts."""
    spans = has([key(header) for header in cells.heading.headers], INTERVAL)
    fixed = {
        "zone": report.zone,
        "times": said.times if spans else "end",
        "date_order": "month first",
    }
    for setting, value in fixed.items():
        if (told := getattr(said, setting)) not in (None, value):
            raise error(
                f'dataset.toml says {setting} = "{told}", but this is read as {report.title}, '
                f'which has "{value}".',
                cells.sheet.name,
                hint='Keep the setting to the other files, under [files."NAME"]. If it is true '
                "of this one, name its `time` and its inputs under `columns`, which makes it a "
                "table of your own.",
            )
