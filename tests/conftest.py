import datetime as dt
import os
import shutil
from pathlib import Path

import httpx
import pytest
from filelock import FileLock
from hypothesis import HealthCheck, settings

from methodlang.ercot.importer import import_data
from methodlang.ercot.simulation.history import write_history
from methodlang.periods import Dates

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture(autouse=True, scope="session")
def only_loopback():
    """Fails any test that builds a client for another computer, or has one send there."""
    build = httpx.Client.__init__

    def check(url):
        if httpx.URL(url).host != "127.0.0.1":
            pytest.fail(f"A test may not contact {url}.")

    def guarded(client, **settings):
        check(settings.get("base_url", ""))
        build(client, **settings, event_hooks={"request": [lambda request: check(request.url)]})

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(httpx.Client, "__init__", guarded)
        for name in [name for name in os.environ if "ERCOT_" in name]:
            patch.delenv(name)
        yield


@pytest.fixture(autouse=True, scope="session")
def own_cache(tmp_path_factory):
    """Keeps the tests' files out of the user's cache, on systems that let it be moved."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
        yield


@pytest.fixture(scope="session")
def shared():
    """The folder of public ERCOT data and reference files beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not (folder / "data").is_dir():
        pytest.skip("needs the public ERCOT data in ../shared")
    return folder


@pytest.fixture(scope="module")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
    if not path:
        pytest.skip("needs Chromium")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path)


def made_once(factory, name, make):
    """A folder that parallel test processes share."""
    base = factory.getbasetemp()
    folder = (base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / name
    with FileLock(f"{folder}.lock"):
        if not folder.exists():
            make(folder)
    return folder


@pytest.fixture(scope="session")
def real(shared, tmp_path_factory):
    """The public history, imported and filled."""
    sources = [shared / "data" / "history"]
    return made_once(tmp_path_factory, "real", lambda out: import_data(sources, out, fill=True))


@pytest.fixture(scope="session")
def real_to_2025(shared, tmp_path_factory):
    """The same with 2025, which a study of 2026 needs."""
    if not (shared / "recent").is_dir():
        pytest.skip("needs ERCOT's data of 2025 in ../shared/recent")
    sources = [shared / "data" / "history", shared / "recent" / "history"]
    return made_once(tmp_path_factory, "to 2025", lambda out: import_data(sources, out, fill=True))


@pytest.fixture(scope="session")
def history(tmp_path_factory):
    """The simulated history on disk."""
    dates = Dates(dt.date(2019, 12, 1), dt.date(2025, 2, 1))
    return made_once(tmp_path_factory, "history", lambda out: write_history(out, dates))
