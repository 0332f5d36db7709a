"""The lock that lets one command at a time change a dataset. Readers do not take it."""

from __future__ import annotations

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from methodlang.diagnostics import printable

if TYPE_CHECKING:
    import filelock

NAME = ".methodlang-lock"


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Hold a folder, which is made if need be, and removed again if nothing is put in it.

    The system releases the lock of a process that is killed, so a file left behind is harmless.
    """
    import filelock

    new = [path for path in (folder, *folder.parents) if not path.exists()]
    lock = filelock.FileLock(folder / NAME)
    if not _acquired(lock, 0):
        message = f"Another command is writing to {folder}. Waiting for it to finish."
        print(printable(message), file=sys.stderr, flush=True)
        while not _acquired(lock, 60):
            pass
    try:
        yield
    finally:
        # The file goes while it is still held. filelock makes a waiter try again on a new one.
        with contextlib.suppress(OSError):
            (folder / NAME).unlink()
        lock.release()
        with contextlib.suppress(OSError):
            for path in new:
                path.rmdir()


def _acquired(lock: filelock.BaseFileLock, seconds: float) -> bool:
    try:
        lock.acquire(seconds)
    except TimeoutError:
        return False
    except FileNotFoundError:
        # The last holder has just removed its empty folder, which a new attempt makes again.
        lock.acquire()
    return True
