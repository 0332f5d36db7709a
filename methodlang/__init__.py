"""Reserve-sizing methodologies that can be run, compared and explained.

The names in `__all__` are the whole public API. The modules under this package are internal.
"""

import importlib
from typing import TYPE_CHECKING

from methodlang.diagnostics import MethodlangError, MethodlangWarning
from methodlang.version import __version__

if TYPE_CHECKING:
    from methodlang.api.verbs.backtesting import backtest
    from methodlang.api.verbs.comparing import compare
    from methodlang.api.verbs.datasets import import_data, simulate
    from methodlang.api.verbs.diffing import diff
    from methodlang.api.verbs.explaining import explain
    from methodlang.api.verbs.running import check, inputs, run
    from methodlang.api.verbs.sweeping import sweep

__all__ = [
    "MethodlangError",
    "MethodlangWarning",
    "__version__",
    "backtest",
    "check",
    "compare",
    "diff",
    "explain",
    "import_data",
    "inputs",
    "run",
    "simulate",
    "sweep",
]

# The verbs bring in pandas, which the command line should not have to wait for.
_MODULES = {
    **dict.fromkeys(["run", "check", "inputs"], "running"),
    **dict.fromkeys(["import_data", "simulate"], "datasets"),
    "diff": "diffing",
    "explain": "explaining",
    "backtest": "backtesting",
    "sweep": "sweeping",
    "compare": "comparing",
}


def __getattr__(name: str) -> object:
    if name not in _MODULES:
        raise AttributeError(f"module 'methodlang' has no attribute {name!r}")
    return getattr(importlib.import_module(f"methodlang.api.verbs.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
