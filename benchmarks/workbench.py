"""Time a changed figure in the workbench, with the two calls that its page makes for one."""

import contextlib
import http.client
import json
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from urllib.parse import parse_qs, urlsplit

from timing import Sample

TEXT = 'amendment "A proposal"\namends "ercot-2025"\n'


@contextlib.contextmanager
def changing(
    program: str, data: Path, field: str, values: Iterator[object]
) -> Iterator[Callable[[], Sample]]:
    """Gives a function that sets the field to the next value, and waits for MW and the map."""
    with tempfile.TemporaryDirectory() as folder:
        command = [program, "serve", folder, "--data", str(data), "--port", "0", "--no-browser"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(command, text=True, **pipes) as server:
            try:
                address = urlsplit(server.stdout.readline().strip())
                headers = {
                    "x-methodlang-token": parse_qs(address.query)["token"][0],
                    "content-type": "application/json",
                }

                def call(view: str, **asked: object) -> dict:
                    body = json.dumps({"name": "proposal.asm", "data": str(data), **asked})
                    with contextlib.closing(http.client.HTTPConnection(address.netloc)) as link:
                        link.request("POST", f"/api/{view}", body, headers)
                        reply = json.load(link.getresponse())
                    if reply.get("failed"):
                        raise SystemExit(f"The workbench failed: {reply['problems']}")
                    return reply

                version = call("edit", text=TEXT)["version"]

                def change() -> Sample:
                    start, value = time.perf_counter(), str(next(values))
                    edited = call("edit", text=TEXT, version=version, field=field, value=value)
                    shown = call("live", text=edited["text"])
                    return Sample(time.perf_counter() - start, None, shown["headline"])

                yield change
            finally:
                server.terminate()
