"""Reserve-sizing methodologies that can be run, compared and explained.

The names in `__all__` are the whole public API. The modules under this package are internal.
"""

import importlib
from typing import TYPE_CHECKING

from methodlang.diagnostics import MethodlangError, MethodlangWarning
from methodlang.version import __version__

if TYPE_CHECKING:
    from methodlang.commands.backtest import backtest
    from methodlang.commands.check import check
    from methodlang.commands.compare import compare
    from methodlang.commands.diff import diff
    from methodlang.commands.explain import explain
    from methodlang.commands.fetch import fetch
    from methodlang.commands.import_data import import_data
    from methodlang.commands.inputs import inputs
    from methodlang.commands.packet import packet
    from methodlang.commands.run import run
    from methodlang.commands.sensitivity import sensitivity
    from methodlang.commands.simulate import simulate
    from methodlang.commands.sweep import sweep

__all__ = [
    "MethodlangError",
    "MethodlangWarning",
    "__version__",
    "backtest",
    "check",
    "compare",
    "diff",
    "explain",
    "fetch",
    "import_data",
    "inputs",
    "packet",
    "run",
    "sensitivity",
    "simulate",
    "sweep",
]


def __getattr__(name: str) -> object:
    """Each function is loaded from its command's file when it is first asked for."""
    if name not in __all__:
        raise AttributeError(f"module 'methodlang' has no attribute {name!r}")
    return getattr(importlib.import_module(f"methodlang.commands.{name}"), name)


def __dir__() -> list[str]:
    return __all__
