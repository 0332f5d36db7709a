"""The colours that pages, Word files, workbooks and charts share."""

from __future__ import annotations

from methodlang.report.charts import SHADES, Shades

INK, NAVY, GREY, LINE, WASH, WHITE = "1C2430", "17324F", "56606E", "D5D9E0", "F5F6F8", "FFFFFF"
ALARM_INK, ALARM_WASH = "7A3E00", "FFF5E0"
# Orange against blue, which readers with any common colour blindness can tell apart.
RISE, FALL = "D9822B", "3A7AB8"
_ORANGES = ("FDF0E0", "FBDCB6", "F5BD7F", "E6974A", "A85410")
_BLUES = ("E6EFF8", "C4DAEE", "99BFE0", "6AA0D0", "2A649E")


def shade(shades: Shades, band: int) -> tuple[str, str]:
    """The colours of the paper and the ink in one band of a heat map. Only a rise is orange."""
    if not band:
        return WASH, GREY
    papers = _ORANGES if shades.signed and band > 0 else _BLUES
    return papers[abs(band) - 1], WHITE if abs(band) == SHADES else INK
