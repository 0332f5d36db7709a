import contextlib
import os
import signal
import subprocess
import sys
import time

import httpx
import pytest

from tests.helpers import ROOT


class Server:
    """`methodlang serve`, as a user starts it, with calls as its page makes them."""

    def __init__(self, folder, address):
        self.folder, self.address = folder, address
        self.origin, self.token = address.split("/?token=")
        headers = {"x-methodlang-token": self.token}
        self.client = httpx.Client(
            base_url=self.origin, headers=headers, timeout=120, trust_env=False
        )

    def call(self, name_of_call, /, **values):
        reply = self.client.post(f"/api/{name_of_call}", json={"name": "proposal.asm", **values})
        assert reply.status_code == 200, reply.text
        return reply.json()

    def finish(self, view, **values):
        job = self.call("begin", view=view, **values)["job"]
        while (reply := self.call("poll", job=job)).get("running"):
            time.sleep(0.1)
        return reply


@pytest.fixture(scope="session")
def serving():
    @contextlib.contextmanager
    def serving(folder, *options):
        call = [sys.executable, "-m", "methodlang", "serve", folder, "--port", "0", "--no-browser"]
        settings = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        with subprocess.Popen([*call, *options], env=environment, **settings) as process:
            try:
                server = Server(folder, process.stdout.readline().strip())
                with server.client:
                    yield server
            finally:
                process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
            assert "Traceback" not in process.communicate(timeout=30)[1]

    return serving


@pytest.fixture(scope="module")
def server(serving, tmp_path_factory):
    with serving(tmp_path_factory.mktemp("bench") / "work") as found:
        yield found
