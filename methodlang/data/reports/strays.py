"""What a user has added to a report, or said of it, that its layout has no place for."""

from __future__ import annotations

import re
from collections.abc import Collection

from methodlang.data.arrays import quoted
from methodlang.data.column_units import subject_of
from methodlang.data.headers import cleaned, is_zone_column
from methodlang.data.hints import Hints
from methodlang.data.reports.layouts import INTERVAL, Clock, Layout, has
from methodlang.data.reports.sheets import Sheet
from methodlang.data.series import ZONE
from methodlang.diagnostics import error, listing, warning

# The sheets that ERCOT puts beside its data.
_OWN_SHEET = re.compile(r", sheet (disclaimer|(data_)?summary(_\d)?|chart|comments)$", re.I)
# The keys of the reports' own headings are made of these, bar the few that follow.
_WORDS = (
    "north south southern east west far center central coast coastal houston panhandle fwest "
    "ncent scent northc southc lz system wide total ercot gen actual hsl cop stwpf wgrpp stppf "
    "pvgrpp model region time date hour interval start end ending utc local fuel settlementtype"
)
_OWN_COLUMN = re.compile(
    rf"({_WORDS.replace(' ', '|')})*|\d+(\D{{0,3}}|days?\d+)|(unnamed|indexlevel)\d+|index"
    r"|windoutputof(load|installed)|(wind)?1hr(mw)?change|datadate|hournumber|localtimeatendofhour"
    r"|(demand|demandforecast|netgeneration|totalinterchange|sumvaliddibas)mw.*"
)


def is_ercots(place: str) -> bool:
    return bool(_OWN_SHEET.search(place))


def added(keys: Collection[str], used: Collection[str]) -> set[str]:
    return {key for key in keys if key not in used and not _OWN_COLUMN.fullmatch(key[:60])}


def check_columns(sheet: Sheet, layout: Layout, extra: Collection[str]) -> None:
    headers = [cleaned(str(h)) for h, k in zip(sheet.header, sheet.keys, strict=True) if k in extra]
    for header in headers:
        if is_zone_column(header) or subject_of(header) == "":
            raise error(
                f"This is read as {layout.title}, whose zone and units are fixed, but it has a "
                f"column {quoted(header)}.",
                sheet.place,
                hint="If the report is as it was published, remove that column. Otherwise put "
                "the figures in a table of your own, headed `time`.",
            )
    if headers:
        hint = "To use one, put it in a table of your own"
        if layout.clock != Clock.ACROSS:
            hint += f' or, if it is power, add --map "INPUT={headers[0]}"'
        some = listing([*map(quoted, headers[:6]), *["others"] * (len(headers) > 6)])
        message = f"Left out, as no part of {layout.title}: {some}."
        sheet.warnings.append(warning(message, sheet.place, hint=f"{hint}."))


def check_settings(sheet: Sheet, layout: Layout, said: Hints) -> None:
    """Refuse a setting of dataset.toml that the report contradicts."""
    fixed = {
        "zone": "UTC" if layout.clock == Clock.UTC_ENDING else ZONE,
        "times": said.times if has(sheet.keys, INTERVAL) else "end",
        "date_order": "month first",
    }
    for setting, value in fixed.items():
        if (told := getattr(said, setting)) not in (None, value):
            raise error(
                f'dataset.toml says {setting} = "{told}", but this is read as {layout.title}, '
                f'which has "{value}".',
                sheet.place,
                hint='Keep the setting to the other files, under [files."NAME"]. If it is true '
                "of this one, name its `time` and its inputs under `columns`, which makes it a "
                "table of your own.",
            )
