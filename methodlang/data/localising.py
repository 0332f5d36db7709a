"""From times on a local clock, which skips in spring and repeats in autumn, to instants."""

from __future__ import annotations

import itertools

import numpy as np

from methodlang.data.source import Batch, Source
from methodlang.diagnostics import Diagnostic, error, warning
from methodlang.timeline import Bools, Ints, from_wall

_DAY = 86400
_HINT = "Give the times an offset, as in 2024-11-03 01:00-05:00, or write them in UTC."


def localised(
    batch: Batch, source: Source, zone: str, warnings: list[Diagnostic]
) -> tuple[Batch, list[Ints]]:
    """The rows that exist, and the instants of their `time` and any `issued`."""
    if not any(stamps.local.any() for stamps in batch.stamps):
        return batch, [stamps.seconds for stamps in batch.stamps]
    earlier, later, real = [], [], np.ones(len(batch.numbers), bool)
    for stamps, own in zip(batch.stamps, source.zones, strict=True):
        first, second, exists = from_wall(stamps.seconds, own or zone)
        skipped = stamps.local & ~exists
        if len(bad := batch.filled(np.flatnonzero(skipped))):
            raise error(
                f"{_shown(stamps.seconds[bad[0]])} does not exist in {own or zone}: the clocks "
                "skip it, so no interval starts then.",
                source.place(batch.numbers[bad[0]]),
                hint="Remove the row if it is only a filler. If the times are ends, or on a clock "
                "that never changes, set `times` or `zone` in dataset.toml.",
            )
        real &= ~skipped
        earlier.append(np.where(stamps.local, first, stamps.seconds))
        later.append(np.where(stamps.local, second, stamps.seconds))
    low, high = np.array(earlier), np.array(later)
    if not real.all():
        batch, low, high = batch[real], low[:, real], high[:, real]
    repeated = (low != high).any(axis=0)
    # Changes are months apart, and each is settled by the rows around it.
    days = np.unique(low[0, repeated] // _DAY)
    for near in np.split(days, np.flatnonzero(np.diff(days) > 60) + 1) if len(days) else ():
        rows = np.flatnonzero((low[0] >= (near[0] - 1) * _DAY) & (low[0] < (near[-1] + 2) * _DAY))
        low[:, rows] = _settled(
            batch[rows], low[:, rows], high[:, rows], repeated[rows], source, warnings
        )
    return batch, list(low)


def _settled(
    batch: Batch, low: Ints, high: Ints, repeated: Bools, source: Source, warnings: list[Diagnostic]
) -> Ints:
    """Choose between the two readings of each row around one autumn change."""
    direction = _direction(low[:, ~repeated])
    rows = np.flatnonzero(repeated)[:: direction or 1]
    # Once the clock has been seen to go back, the rest of the hour is its second pass.
    back = np.cumsum(np.diff(low[0, rows], prepend=0) < 0) > 0
    second_pass = set(rows[back].tolist()) if direction and not source.forecast else set()
    groups: dict[tuple[int, ...], list[int]] = {}
    for row in rows.tolist():
        groups.setdefault(tuple(low[:, row]), []).append(row)
    values = np.column_stack(batch.values)
    chosen = low.copy()
    for group in groups.values():
        contents = [values[row].tobytes() for row in group]
        different = list(dict.fromkeys(contents))
        options = _options(low[:, group[0]], high[:, group[0]], len(group))
        if len(group) == 1:
            chosen[:, group[0]] = options[-1 if group[0] in second_pass else 0]
        elif len(different) > 1 and not direction:
            other = next(row for row, c in zip(group, contents, strict=True) if c != contents[0])
            raise error(
                f"This row and row {batch.numbers[other]} are in the hour that repeats when the "
                "clocks go back. The rows are not in time order, so either could be the earlier.",
                source.place(batch.numbers[group[0]]),
                hint=_HINT,
            )
        else:
            # Copies of a row go together. Any row too many is left to clash with the last.
            copies = len(group) > len(options) and len(different) > 1
            for turn, (row, content) in enumerate(zip(group, contents, strict=True)):
                at = different.index(content) if copies else turn
                chosen[:, row] = options[min(at, len(options) - 1)]
    if not source.forecast and (chosen == low).all() and len(batch.filled(rows)):
        warnings.append(
            warning(
                f"The hour of {_shown(batch.stamps[0].seconds[rows].min())} happens twice, and is "
                "here once. It is read as the first, and the second is missing.",
                source.name,
                hint=_HINT,
            )
        )
    return chosen


def _options(low: Ints, high: Ints, count: int) -> list[tuple[int, ...]]:
    """What `count` rows with the same times as written could mean, in time order."""
    options = sorted(set(itertools.product(*zip(low.tolist(), high.tolist(), strict=True))))
    if len(low) == 1:
        return options
    if len(options) == 4:
        options = [(time, issued) for time, issued in options if issued <= time]
        # Only a forecast that looks over an hour ahead has the middle one.
        return options[::2] if count == 2 else options[1:2] or options if count == 1 else options
    # An issue in doubt is the later one, so that no forecast is used before it was made.
    return options[-1:] if count == 1 and low[1] != high[1] else options


def _direction(keys: Ints) -> int:
    """1 if the rows run forward in time, -1 if backward, or 0. Copies of a row do not count."""
    for order in (keys, keys[::-1]):
        _, firsts = np.unique(order, axis=1, return_index=True)
        for direction in (1, -1):
            if (np.diff(firsts) * direction > 0).all():
                return direction
    return 0


def _shown(wall: int) -> str:
    return str(np.datetime64(int(wall), "s")).replace("T", " ").removesuffix(":00")
