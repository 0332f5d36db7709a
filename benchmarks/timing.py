"""Time whole processes.

Linux counts a parent's memory in its child's peak, so whatever imports this must stay small.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

Command = Sequence[str | Path]


@dataclass(frozen=True)
class Sample:
    seconds: float
    # None where the system does not say, as on Windows.
    mib: float | None
    output: str
    # The seconds of all its threads together. None likewise.
    processor: float | None = None


def once(command: Command, files: Sequence[Path] = (), *, cached: bool = True) -> Sample:
    """Run a command in a new scratch folder that holds copies of `files`. Stop if it fails."""
    with (
        tempfile.TemporaryDirectory() as scratch,
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as output,
        tempfile.TemporaryFile("w+", encoding="utf-8", errors="replace") as errors,
    ):
        for path in files:
            Path(scratch, path.name).write_bytes(path.read_bytes())
        start, mib, processor = time.perf_counter(), None, None
        # The second of these moves the user's cache folder on Windows, and the first elsewhere.
        places = () if cached else ("XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA")
        settings = {"cwd": scratch, "env": os.environ | dict.fromkeys(places, scratch)}
        with subprocess.Popen(command, stdout=output, stderr=errors, **settings) as process:
            if hasattr(os, "wait4"):
                _, status, usage = os.wait4(process.pid, 0)
                process.returncode = os.waitstatus_to_exitcode(status)
                mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
                processor = usage.ru_utime + usage.ru_stime
        seconds = time.perf_counter() - start
        output.seek(0)
        errors.seek(0)
        if process.returncode:
            sys.exit(f"This failed: {' '.join(map(str, command))}\n{errors.read()}")
        return Sample(seconds, mib, output.read(), processor)


@dataclass(frozen=True)
class Race:
    ours: Sequence[Sample]
    theirs: Sequence[Sample]

    @property
    def ratio(self) -> float:
        """Taken pair by pair, so that a slow spell on the machine weighs on both sides."""
        pairs = zip(self.ours, self.theirs, strict=True)
        return statistics.median(a.seconds / b.seconds for a, b in pairs)


def race(ours: Callable[[], Sample], theirs: Command, repeats: int) -> Race:
    """Run two things in turn. The first pair only warms up."""
    _, *pairs = [(ours(), once(theirs)) for _ in range(repeats + 1)]
    return Race(*zip(*pairs, strict=True))


def seconds(samples: Sequence[Sample]) -> float:
    return statistics.median(sample.seconds for sample in samples)


def peak(samples: Sequence[Sample]) -> float | None:
    return max((sample.mib for sample in samples if sample.mib is not None), default=None)
