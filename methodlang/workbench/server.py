"""The web server: its one page, and the calls that the page makes."""

from __future__ import annotations

import asyncio
import contextlib
import filecmp
import functools
import json
import re
import secrets
import socket
from collections.abc import AsyncIterator, Callable
from concurrent.futures import ThreadPoolExecutor
from importlib import resources
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, Response
from starlette.routing import Route

from methodlang import files
from methodlang.data.open import MAX_CSV_BYTES
from methodlang.data.tables.cells import READABLE
from methodlang.diagnostics import MethodlangError, error, listing
from methodlang.report.write import page
from methodlang.syntax.texts import MAX_BYTES
from methodlang.workbench import drafts, guard, views
from methodlang.workbench.bench import Ask, Bench
from methodlang.workbench.folder import DOWNLOADS, PRICES, Folder
from methodlang.workbench.jobs import Jobs
from methodlang.workbench.views import Reply

# JSON can take a few bytes for each of a methodology's.
MAX_REQUEST, MAX_UPLOAD = 3 * MAX_BYTES, MAX_CSV_BYTES
_HEADERS = {
    "Cache-Control": "no-store",
    "Referrer-Policy": "no-referrer",
    "X-Content-Type-Options": "nosniff",
}
_SCRIPTS = ("common.js", "editor.js", "fields.js", "effect.js", "jobs.js", "proposal.js")


class Workbench:
    def __init__(self, folder: Folder) -> None:
        self.folder, self.jobs = folder, Jobs(folder)
        # Text is edited apart from the engine, so that fields answer while a result is on its way.
        self.editing, self.running = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        warm = Bench(folder)
        self.calls: dict[str, tuple[ThreadPoolExecutor, Callable[[Ask], Reply]]] = {
            name: (self.running, functools.partial(view, warm))
            for name, view in views.QUICK.items()
        }
        others: dict[str, Callable[[Ask], Reply]] = {
            "start": lambda _: views.start(folder),
            "edit": functools.partial(views.edit, Bench(folder)),
            "open": self._open,
            "save": self._save,
            "draft": self._draft,
            "begin": self.jobs.start,
            "poll": self.jobs.poll,
            "cancel": self.jobs.cancel,
        }
        self.calls |= {name: (self.editing, call) for name, call in others.items()}

    def app(self, port: int, token: str) -> Starlette:
        routes = [
            Route("/", _page),
            Route("/api/{call}", self._call, methods=["POST"]),
            Route("/upload/{kind}", self._upload, methods=["PUT"]),
        ]
        checks = [Middleware(guard.Guard, port, token)]
        return Starlette(routes=routes, middleware=checks, lifespan=self._lifespan)

    @contextlib.asynccontextmanager
    async def _lifespan(self, _: Starlette) -> AsyncIterator[None]:
        yield
        self.jobs.stop()

    async def _call(self, request: Request) -> Response:
        if request.path_params["call"] not in self.calls:
            raise HTTPException(404)
        try:
            sent = json.loads(b"".join([x async for x in guard.body(request, MAX_REQUEST)]))
        except (ValueError, RecursionError, ClientDisconnect):
            sent = None
        if not isinstance(sent, dict):
            raise HTTPException(400, "That is not what the page sends.")
        (thread, call), ask = self.calls[request.path_params["call"]], Ask(sent)
        work = functools.partial(views.answered, lambda: call(ask), ask)
        return _json(await asyncio.get_running_loop().run_in_executor(thread, work))

    def _open(self, ask: Ask) -> Reply:
        text, known = self.folder.read(ask["name"])
        is_whole = bool(re.match(r"(?i)(\s|#.*\n)*+methodology\b", text))
        return {"text": text, "known": known, "is_whole": is_whole}

    def _save(self, ask: Ask) -> Reply:
        return {"known": self.folder.save(ask["name"], ask["text"], ask["known"])}

    def _draft(self, ask: Ask) -> Reply:
        draft = {key: ask[key] for key in ("name", "text", "known")}
        drafts.keep(self.folder, ask["tab"], draft if ask["unsaved"] else None)
        if ask["from"]:
            drafts.take_over(self.folder, ask["from"], ask["text"])
        return {}

    async def _upload(self, request: Request) -> Response:
        kind, name = request.path_params["kind"], request.query_params.get("name", "")
        if kind not in (DOWNLOADS, PRICES):
            raise HTTPException(404)
        try:
            await _receive(request, self.folder.file(name, kind))
        except MethodlangError as problem:
            return _json({"failed": True, "problems": views.problems(problem.diagnostics)})
        except ClientDisconnect:
            raise HTTPException(400) from None
        return _json({})


async def _receive(request: Request, path: Path) -> None:
    if path.suffix.lower() not in READABLE:
        hint = f"Drop files that end with {listing(READABLE, 'or')}."
        raise error("This is not a kind of file that can be read.", path.name, hint=hint)
    with files.replacing(path, secrets.token_hex(4)) as scratch:
        with scratch.open("wb") as file:
            async for piece in guard.body(request, MAX_UPLOAD):
                file.write(piece)
        if path.exists() and not filecmp.cmp(path, scratch, shallow=False):
            hint = f"Rename yours, or take the other out of {path.parent}."
            raise error("Another file of this name is already here.", path.name, hint=hint)


def _json(reply: Reply) -> Response:
    return Response(json.dumps(reply), media_type="application/json", headers=_HEADERS)


def _resource(name: str) -> str:
    return resources.files(__package__).joinpath("page", name).read_text("utf-8")


async def _page(_: Request) -> Response:
    """Its script and its style are inside it, so nothing is served without the token."""
    script = "\n".join([page.resource("grid.js"), *map(_resource, _SCRIPTS)])
    style = page.resource("page.css") + _resource("workbench.css")
    text = _resource("index.html").replace("/* style */", style).replace("/* script */", script)
    policy = (
        f"default-src 'none'; script-src {page.allowing(script)}; style-src 'unsafe-inline'; "
        "connect-src 'self'; img-src data:; base-uri 'none'; form-action 'none'; "
        "frame-ancestors 'none'"
    )
    return HTMLResponse(text, headers=_HEADERS | {"Content-Security-Policy": policy})


def serve(folder: Folder, port: int | None, announce: Callable[[str], None]) -> None:
    """Until Ctrl+C. `announce` is given the address once it can be opened."""
    with _listening(port) as listener:
        port, token = listener.getsockname()[1], secrets.token_urlsafe(24)
        app = Workbench(folder).app(port, token)
        # A log of requests would hold the token.
        config = uvicorn.Config(
            app, log_level="warning", access_log=False, ws="none", timeout_graceful_shutdown=1
        )
        announce(f"http://{guard.HOST}:{port}/?token={token}")
        with contextlib.suppress(KeyboardInterrupt):
            uvicorn.Server(config).run([listener])


def _listening(port: int | None) -> socket.socket:
    try:
        listener = socket.create_server((guard.HOST, port or 0))
    except OSError as cause:
        hint = "Leave out --port, to take one that is free."
        raise error(f"Port {port} cannot be used: {cause.strerror}.", hint=hint) from None
    # Otherwise each small reply would wait for the browser to acknowledge its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
