"""Carrying out one order: list its archive, and download what is chosen and not yet kept."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import attrs

from methodlang.ercot.fetch import orders
from methodlang.ercot.fetch.api import Api, number_of
from methodlang.ercot.fetch.archives import HOUR
from methodlang.ercot.fetch.orders import BATCH, Order, Posted, Span
from methodlang.ercot.fetch.shelf import Shelf
from methodlang.ercot.fetch.web import TRIES, Failure

# Halving a download finds one bad posting in ten failures. Many more in a row mean that none works.
_MOST_FAILURES = 30


@attrs.frozen
class Delivery:
    order: Order
    # The postings that are needed and kept, and how many of those came this time.
    kept: int = 0
    new: int = 0
    requests: int = 0
    # The times in which the archive lists nothing, and what it listed but never gave.
    holes: Sequence[Span] = ()
    never_came: Sequence[Posted] = ()
    # The seconds since the last forecast was posted, at each moment for which a later one is lost.
    overdue: Sequence[int] = ()


def deliver(order: Order, api: Api, shelf: Shelf, tick: Callable[[], None]) -> Delivery:
    """`tick` is called after each request."""
    before = api.host.requests
    listed = _listed(order, api, shelf, tick)
    had = set(shelf.held())
    held, lost = set(had), shelf.unreadable()
    never_came: list[Posted] = []
    # The second round takes the neighbours that can stand in for postings that never came.
    for _ in range(2):
        chosen = order.chosen(listed, lost)
        due = [one for one in chosen if one.number not in held]
        held |= _download(order, due, api, shelf, tick)
        never_came += [one for one in due if one.number not in held]
        lost |= {one.number for one in never_came}
    kept = sum(one.number in held for one in chosen)
    requests = api.host.requests - before
    overdue = order.overdue([one for one in listed if one.number in held]).tolist()
    holes = order.holes(listed)
    return Delivery(order, kept, len(held - had), requests, holes, never_came, overdue)


def _listed(order: Order, api: Api, shelf: Shelf, tick: Callable[[], None]) -> list[Posted]:
    found, every = set[Posted](), order.archive.every
    for dates in order.listings:
        if (listed := shelf.listing(dates)) is None:
            try:
                listed = api.listing(order.archive, dates, tick)
            except Failure as failure:
                if failure.status == 404:
                    return list(found)
                raise api.host.stopped(failure) from None
            # Days that are not over, or that ERCOT may yet make good, are listed again next time.
            span = orders.instants_of(dates)
            is_whole = all(b - a < every + HOUR for a, b in orders.holes(listed, span, every))
            if listed and is_whole and span[1] + HOUR < api.host.clock.now():
                shelf.keep_listing(dates, listed)
        found.update(listed)
    return list(found)


def _download(
    order: Order, due: Sequence[Posted], api: Api, shelf: Shelf, tick: Callable[[], None]
) -> set[int]:
    """The numbers that came. What does not come is asked for again in halves."""
    waiting = [(due[at : at + BATCH], TRIES) for at in reversed(range(0, len(due), BATCH))]
    came, failures = set[int](), 0
    while waiting and failures < _MOST_FAILURES:
        batch, tries = waiting.pop()
        try:
            postings = api.download(order.archive, batch, tries)
        except Failure as failure:
            if failure.status in (None, 403, 429) or 300 <= (failure.status or 0) < 400:
                raise api.host.stopped(failure) from None
            postings = {}
        tick()
        if postings:
            shelf.keep(postings)
            came.update(map(number_of, postings))
        failures = 0 if postings else failures + 1
        rest = [one for one in batch if one.number not in came]
        if len(batch) > 1 or tries == TRIES:
            halves = (rest[len(rest) // 2 :], rest[: len(rest) // 2])
            waiting += [(half, 2) for half in halves if half]
    return came
