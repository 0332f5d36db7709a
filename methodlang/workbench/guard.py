"""Lets in only the page that this server gave out. Any web site can send to a local port."""

from __future__ import annotations

import secrets
from collections.abc import AsyncIterator

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Receive, Scope, Send

HOST = "127.0.0.1"
TOKEN_HEADER = "x-methodlang-token"


class Guard:
    def __init__(self, app: ASGIApp, port: int, token: str) -> None:
        self.app, self.token = app, token
        # A site that points its own name at this computer still sends that name as the host.
        self.hosts = {f"{name}:{port}" for name in (HOST, "localhost")}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(Request(scope)) if scope["type"] == "http" else ""
        await (PlainTextResponse(refusal, 403) if refusal else self.app)(scope, receive, send)

    def _refusal(self, request: Request) -> str:
        host = request.headers.get("host", "")
        if host not in self.hosts:
            return "The workbench answers only at the address that it printed."
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return "The workbench answers only its own page."
        given = request.headers.get(TOKEN_HEADER) or request.query_params.get("token", "")
        if not secrets.compare_digest(given.encode(errors="replace"), self.token.encode()):
            return "Open the whole address that `methodlang serve` printed, with its token."
        return ""


async def body(request: Request, limit: int) -> AsyncIterator[bytes]:
    """A piece at a time, up to a limit, whatever length the request claims to have."""
    refusal = HTTPException(413, f"That is over the limit of {limit // 10**6:,} MB.")
    if int(request.headers.get("content-length", 0)) > limit:
        raise refusal
    size = 0
    async for piece in request.stream():
        if (size := size + len(piece)) > limit:
            raise refusal
        yield piece
