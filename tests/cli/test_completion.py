import os
import shutil
import subprocess
import sys

import pytest

from tests.helpers import ROOT, cli

# `compopt` works only at a prompt, so here it says what it was asked.
PRESS_TAB = """
eval "$(methodlang completion bash)"
compopt() { echo "compopt $1 $2"; }
COMP_WORDS=(methodlang "$@")
COMP_CWORD=$#
_methodlang_completion methodlang
printf '%s\\n' "${COMPREPLY[@]}"
"""
FILES = ["compopt -o default"]


@pytest.mark.skipif(sys.platform != "linux" or not shutil.which("bash"), reason="needs bash 4.4")
@pytest.mark.parametrize(
    ("words", "offered"),
    [
        (["bac"], ["backtest"]),
        (["run", "x", "--al"], ["--allow-gaps"]),
        (["run", "x", "--stage", "m"], ["monthly"]),
        (["diff", "x", "ercot-201"], ["ercot-2011.asm", "ercot-2010"]),
        (["check", "drafts/"], FILES),
        (["fmt", "erc"], FILES),
    ],
)
def test_tab_in_bash(tmp_path, words, offered):
    (tmp_path / "ercot-2011.asm").touch()
    # An installed script may belong to another checkout.
    script = tmp_path / "methodlang"
    script.write_text(f'#!/bin/sh\nPYTHONPATH="{ROOT}" exec "{sys.executable}" -m methodlang "$@"')
    script.chmod(0o755)
    path = f"{tmp_path}{os.pathsep}{os.environ['PATH']}"
    command = ["bash", "--norc", "-c", PRESS_TAB, "bash", *words]
    done = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "PATH": path}, capture_output=True, text=True
    )
    assert (done.stdout.strip().splitlines(), done.stderr) == (offered, "")


@pytest.mark.parametrize("shell", ["bash", "zsh", "fish", "powershell"])
def test_each_script_asks_the_completion_command(shell):
    result = cli("completion", shell)
    assert result.exit_code == 0
    assert result.stdout.count(f" completion {shell}") == 1
