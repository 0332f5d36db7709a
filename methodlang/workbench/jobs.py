"""Long work. Each job has a process of its own, so that it can be stopped at once."""

from __future__ import annotations

import contextlib
import multiprocessing
import secrets
import signal
import threading
import time
from multiprocessing.connection import Connection

from methodlang.diagnostics import Diagnostic, error
from methodlang.workbench import views
from methodlang.workbench.bench import Ask, Bench
from methodlang.workbench.folder import Folder
from methodlang.workbench.views import Reply

MAX_RUNNING, MAX_KEPT = 3, 8
# A browser may let a hidden tab ask only once a minute.
_ABANDONED = 150  # seconds


def _work(folder: Folder, view: str, ask: Ask, pipe: Connection) -> None:
    # Ctrl+C is for the server, which then stops its jobs.
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def progress(doing: str, done: int, total: int) -> None:
        pipe.send({"running": True, "doing": doing, "done": done, "total": total})

    with contextlib.suppress(BrokenPipeError):
        pipe.send(views.answered(lambda: views.LONG[view](Bench(folder), ask, progress), ask))


class Job:
    def __init__(self, folder: Folder, view: str, ask: Ask) -> None:
        # A fork would copy the server's threads in mid-step, and Windows has none.
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe(duplex=False)
        self._process = context.Process(target=_work, args=(folder, view, ask, theirs), daemon=True)
        self.latest: Reply = {"running": True, "doing": "Starting", "done": 0, "total": 0}
        self.asked = time.monotonic()
        self._process.start()
        theirs.close()
        threading.Thread(target=self._listen, daemon=True).start()

    @property
    def is_running(self) -> bool:
        return "running" in self.latest

    def _listen(self) -> None:
        with self._pipe, contextlib.suppress(EOFError, OSError):
            while self.is_running:
                self.latest = self._pipe.recv()
        if self.is_running:
            hint = "The computer may be short of memory. The terminal may say more."
            stopped = Diagnostic("This work stopped before it was done.", hint=hint)
            self.latest = {"failed": True, "problems": views.problems([stopped])}
        self._process.join()

    def stop(self) -> None:
        self._process.kill()


class Jobs:
    def __init__(self, folder: Folder) -> None:
        self.folder = folder
        self._jobs: dict[str, Job] = {}

    def start(self, ask: Ask) -> Reply:
        if ask["view"] not in views.LONG:
            raise error(f"There is no view `{ask['view']}`.")
        for key, job in list(self._jobs.items()):
            is_spare = len(self._jobs) >= MAX_KEPT and not job.is_running
            if is_spare or time.monotonic() - job.asked > _ABANDONED:
                self._jobs.pop(key).stop()
        if sum(job.is_running for job in self._jobs.values()) >= MAX_RUNNING:
            hint = "Wait for one of them, or cancel it."
            raise error(f"{MAX_RUNNING} long jobs are running already.", hint=hint)
        key = secrets.token_hex(8)
        self._jobs[key] = Job(self.folder, ask["view"], ask)
        return {"job": key}

    def poll(self, ask: Ask) -> Reply:
        """How far it has got or, once, its result."""
        if not (job := self._jobs.get(ask["job"])):
            raise error("This work was stopped.", hint="Start it again.")
        job.asked, reply = time.monotonic(), job.latest
        if "running" not in reply:
            del self._jobs[ask["job"]]
        return reply

    def cancel(self, ask: Ask) -> Reply:
        if job := self._jobs.pop(ask["job"], None):
            job.stop()
        return {}

    def stop(self) -> None:
        for job in self._jobs.values():
            job.stop()
