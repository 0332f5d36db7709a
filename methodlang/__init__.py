"""Reserve-sizing methodologies that can be run, compared and explained.

The names in `__all__` are the whole public API. The modules under this package are internal.
"""

from typing import TYPE_CHECKING

from methodlang.diagnostics import MethodlangError, MethodlangWarning
from methodlang.version import __version__

if TYPE_CHECKING:
    from methodlang.api.verbs import check, import_data, inputs, run, simulate

__all__ = [
    "MethodlangError",
    "MethodlangWarning",
    "__version__",
    "check",
    "import_data",
    "inputs",
    "run",
    "simulate",
]


def __getattr__(name: str) -> object:
    # The verbs bring in pandas, which the command line should not have to wait for.
    if name not in __all__:
        raise AttributeError(f"module 'methodlang' has no attribute {name!r}")
    from methodlang.api import verbs

    return getattr(verbs, name)


def __dir__() -> list[str]:
    return __all__
