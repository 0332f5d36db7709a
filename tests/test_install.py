"""The wheel must hold the grammar and the editions, and work away from the checkout."""

import subprocess
import sys
import zipfile
from pathlib import Path

from hatchling.builders.wheel import WheelBuilder

from tests.helpers import ROOT


def test_the_wheel_runs_an_edition(tmp_path):
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    script = (
        "import methodlang.commands.main as m; print(m.__file__); m.main(['run', 'ercot-2025'])"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path / "site", capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    assert str(ROOT) not in done.stdout
    assert "non_spin" in done.stdout
    page = Path("methodlang/workbench/page")
    shipped = {each.name for each in (tmp_path / "site" / page).iterdir()}
    assert shipped == {each.name for each in (ROOT / page).iterdir()}
