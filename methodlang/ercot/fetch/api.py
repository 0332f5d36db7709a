"""ERCOT's Public API: signing in, listing an archive and downloading from it."""

from __future__ import annotations

import contextlib
import datetime as dt
import functools
import io
import json
import re
import zipfile
import zlib
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from methodlang.data.tables.archive import MAX_MEMBER_BYTES
from methodlang.diagnostics import error
from methodlang.ercot.fetch.archives import Archive
from methodlang.ercot.fetch.orders import BATCH, Posted
from methodlang.ercot.fetch.settings import REGISTER, Account
from methodlang.ercot.fetch.web import TRIES, Failure, Host
from methodlang.ercot.postings import STAMP
from methodlang.periods import Dates

T = TypeVar("T")
# ERCOT publishes this for every user of the API. It is no secret.
_CLIENT = "fec253ea-0d06-4272-a5e6-b478baeecd70"
# A token lasts an hour, and must outlast the request that it goes with.
_TOKEN_SECONDS = 50 * 60
# RuntimeError is what zipfile raises for a password, or a method of packing that it lacks.
DAMAGED = (zipfile.BadZipFile, zlib.error, EOFError, ValueError, RuntimeError, OSError)
_MISSHAPEN = (ValueError, KeyError, TypeError, AttributeError)


class Api:
    def __init__(self, host: Host, gate: Host, account: Account) -> None:
        """`gate` is the host that gives tokens."""
        self.host, self._gate, self._account = host, gate, account
        self._token, self._expiry = "", 0.0

    def listing(self, archive: Archive, dates: Dates, paged: Callable[[], None]) -> list[Posted]:
        """What was posted on these days. It is asked for again if it is empty or falls short."""
        found: dict[int, Posted | None] = {}
        for attempt in range(3):
            page, pages, total = 0, 1, 0
            while (page := page + 1) <= pages:
                query = {
                    "postDatetimeFrom": f"{dates.start}T00:00:00",
                    "postDatetimeTo": f"{dates.stop}T00:00:00",
                    "size": BATCH,
                    "page": page,
                }
                read = functools.partial(_page, expected=total)
                more, pages, total = self._ask(archive.product, read, params=query)
                found |= more
                paged()
            if len(found) >= total and (found or attempt):
                return [one for one in found.values() if one]
        raise Failure(f"listed only {len(found):,} of {total:,} postings", 200)

    def download(self, archive: Archive, asked: Sequence[Posted], tries: int) -> dict[str, bytes]:
        """Those of the postings that came whole, each under a name that begins with its number."""
        read = functools.partial(_documents, {one.number: one for one in asked})
        numbers = {"docIds": [one.number for one in asked]}
        return self._ask(f"{archive.product}/download", read, tries, json=numbers)

    def _ask(self, path: str, read: Callable[[bytes], T], tries: int = TRIES, **content: Any) -> T:
        url = f"{self.host.address}/archive/{path}"
        for _ in range(3):
            try:
                return self.host.ask(url, read, tries=tries, headers=self._headers, **content)
            except Failure as failure:
                if failure.status != 401:
                    raise
                self._expiry = 0
        message = "The server took the password, but not the subscription key."
        raise error(message, self.host.address, hint=REGISTER)

    def _headers(self) -> dict[str, str]:
        if (now := self.host.clock.now()) >= self._expiry:
            self._token, self._expiry = self._sign_in(), now + _TOKEN_SECONDS
        key = self._account.key
        return {"Authorization": f"Bearer {self._token}", "Ocp-Apim-Subscription-Key": key}

    def _sign_in(self) -> str:
        # These go in the body, since an address is apt to be logged.
        form = {
            "grant_type": "password",
            "response_type": "id_token",
            "client_id": _CLIENT,
            "scope": f"openid {_CLIENT} offline_access",
            "username": self._account.username,
            "password": self._account.password,
        }
        try:
            return self._gate.ask(self._gate.address, _token, data=form)
        except Failure as failure:
            if failure.status not in (400, 401):
                raise self._gate.stopped(failure) from None
        message = "The server did not take this email address and password."
        raise error(message, self._gate.address, hint=REGISTER)


def _token(body: bytes) -> str:
    try:
        answer = json.loads(body)
    except ValueError:
        raise Failure("sent something other than a token", 200) from None
    with contextlib.suppress(*_MISSHAPEN):
        if re.fullmatch(r"[!-~]+", token := answer["id_token"]):
            return str(token)
    raise Failure("gave no token", 400)


def _page(body: bytes, expected: int) -> tuple[dict[int, Posted | None], int, int]:
    """Its documents, and the listing's pages and documents in all. A copy in XML is None."""
    try:
        page = json.loads(body)
        found = {int(one["docId"]): _posted(one) for one in page.get("archives") or ()}
        pages, total = int(page["_meta"]["totalPages"]), int(page["_meta"]["totalRecords"])
    except _MISSHAPEN:
        raise Failure("sent a listing that cannot be read", 200) from None
    if not found and (total or expected):
        raise Failure("sent an empty page of a listing", 200)
    return found, pages, total


def _posted(entry: dict[str, Any]) -> Posted | None:
    if re.search(r"(?i)[._]xml(\.zip)?$", entry.get("friendlyName") or ""):
        return None
    clock = dt.datetime.fromisoformat(entry["postDatetime"][:19])
    return Posted(int(entry["docId"]), int(clock.replace(tzinfo=dt.UTC).timestamp()))


def number_of(name: str) -> int:
    """The document that a file in a download is, or 0."""
    match = re.match(r"([0-9]{1,18})\.", name)
    return int(match[1]) if match else 0


def _documents(asked: dict[int, Posted], body: bytes) -> dict[str, bytes]:
    found, room = {}, 4 * MAX_MEMBER_BYTES
    try:
        download = zipfile.ZipFile(io.BytesIO(body))
    except DAMAGED:
        raise Failure("sent a zip that was damaged or cut short", 200) from None
    for member in download.infolist():
        # A name is only ever a label inside a zip of our own, and even so it loses its folders.
        name = re.sub(r"[^A-Za-z0-9_.-]", "_", re.split(r"[/\\]", member.filename)[-1])
        if number_of(name) not in asked or (room := room - member.file_size) < 0:
            continue
        try:
            content = download.read(member)
            names = [name, *([] if name.lower().endswith(".csv") else _whole_files(content))]
        except DAMAGED:
            continue
        posted = asked.pop(number_of(name))
        # The import takes the time of issue from a name, so the listing's stands in for none.
        if not any(map(STAMP.search, names)):
            name = name.replace(".", f".{posted.clock:%Y%m%d.%H%M%S}.", 1)
        found[name if name.lower().endswith((".csv", ".zip")) else f"{name}.zip"] = content
    return found


def _whole_files(content: bytes) -> list[str]:
    with zipfile.ZipFile(io.BytesIO(content)) as posting:
        size = sum(member.file_size for member in posting.infolist())
        if not 0 < size <= MAX_MEMBER_BYTES or posting.testzip():
            raise zipfile.BadZipFile
        return posting.namelist()
