"""Requests to one host, kept within ERCOT's rate and tried again when they fail.

No message here quotes a reply or an exception of httpx, since either may repeat a secret.
"""

from __future__ import annotations

import collections
import time
from collections.abc import Callable, Mapping
from typing import Any, TypeVar
from urllib.parse import urljoin, urlsplit

from methodlang.data.tables.archive import MAX_MEMBER_BYTES
from methodlang.diagnostics import MethodlangError, error
from methodlang.ercot.fetch.settings import is_local
from methodlang.version import __version__

T = TypeVar("T")
PER_MINUTE = 30
# The waits between these come to about two minutes.
TRIES = 7
# ERCOT does not say how long to wait when it is asked too often, and its limit is by the minute.
_THROTTLED_TRIES, _LONGEST_WAIT = 12, 64
_MOST_REDIRECTS = 5
GO_ON = "What has come is kept. Run the same command again to go on."


class Clock:
    """Tests put one in its place that does not wait."""

    def now(self) -> float:
        return time.time()

    def sleep(self, seconds: float) -> None:
        time.sleep(seconds)


class Failure(Exception):
    """A request that came to nothing. Its text finishes the sentence "The server ..."."""

    def __init__(self, cause: str, status: int | None = None) -> None:
        super().__init__(cause)
        # It is None if there was no answer, and 200 for one that was of no use.
        self.status = status


class Host:
    def __init__(self, address: str, clock: Clock) -> None:
        import httpx

        self.address, self.clock, self.requests = address, clock, 0
        self._recent = collections.deque[float](maxlen=PER_MINUTE)
        self._client = httpx.Client(
            base_url=address,
            headers={"User-Agent": f"methodlang/{__version__}"},
            timeout=httpx.Timeout(300, connect=20),
            follow_redirects=False,
            # A proxy is for other computers, and would see what is sent to this one in the clear.
            trust_env=not is_local(address),
        )

    def close(self) -> None:
        self._client.close()

    def own_link(self, page: str, link: str) -> str:
        """The whole address of a link on a page. It is empty unless it leads to this host."""
        try:
            url = urljoin(page, link)
            return url if urlsplit(url)[:2] == urlsplit(self.address)[:2] else ""
        except ValueError:
            return ""

    def ask(
        self,
        url: str,
        read: Callable[[bytes], T],
        *,
        tries: int = TRIES,
        headers: Callable[[], Mapping[str, str]] | None = None,
        **content: Any,
    ) -> T:
        """What `read` makes of the reply. It raises Failure for one that is worth asking again.

        A request with a `json` or `data` is posted. `headers` is called for each try.
        """
        failures = throttled = 0
        while True:
            try:
                return read(self._reply(url, headers, content))
            except Failure as failure:
                status = failure.status
                throttled, failures = throttled + (status == 429), failures + (status != 429)
                is_final = status is not None and 300 <= status < 500 and status not in (408, 429)
                if is_final or failures >= tries or throttled >= _THROTTLED_TRIES:
                    raise
            self.clock.sleep(min(2 ** (failures + throttled), _LONGEST_WAIT))

    def stopped(self, failure: Failure) -> MethodlangError:
        hints: dict[int | None, str] = {
            None: "Check the connection, and any proxy. ",
            200: "A proxy or a sign-in page of your network may have answered in its place. ",
            403: "ERCOT refuses requests from outside the United States. ",
        }
        hint = hints.get(failure.status, "") + GO_ON
        return error(f"The server {failure}.", self.address, hint=hint)

    def _reply(
        self, url: str, headers: Callable[[], Mapping[str, str]] | None, content: dict[str, Any]
    ) -> bytes:
        import httpx

        method = "POST" if content.keys() & {"json", "data"} else "GET"
        for _ in range(_MOST_REDIRECTS):
            self._keep_pace()
            sent = headers() if headers else {}
            try:
                with self._client.stream(method, url, headers=sent, **content) as reply:
                    status, body = reply.status_code, bytearray()
                    for piece in reply.iter_bytes() if status == 200 else ():
                        body += piece
                        if len(body) > MAX_MEMBER_BYTES:
                            raise Failure("sent more than can be held at once", 413)
            except (httpx.RemoteProtocolError, httpx.ReadError, httpx.ReadTimeout) as cause:
                raise Failure(f"broke off its answer ({type(cause).__name__})", 200) from None
            except (httpx.HTTPError, httpx.InvalidURL) as cause:
                raise Failure(f"could not be reached ({type(cause).__name__})") from None
            if status == 200:
                return bytes(body)
            if not reply.has_redirect_location:
                raise Failure(f"answered with status {status}", status)
            url = self.own_link(url, reply.headers["location"])
            if sent or content or not url:
                break
        raise Failure("pointed to another address, which is not followed", status)

    def _keep_pace(self) -> None:
        if len(self._recent) == PER_MINUTE:
            # A second is added, since requests do not all take as long to arrive.
            self.clock.sleep(min(max(self._recent[0] + 61 - self.clock.now(), 0), 61))
        self._recent.append(self.clock.now())
        self.requests += 1
