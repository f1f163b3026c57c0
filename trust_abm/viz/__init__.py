"""The live page, and figures of a sweep's results."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from trust_abm.viz.figures import plot_results
    from trust_abm.viz.page.component import lab

__all__ = ["lab", "plot_results"]

# The page needs Solara and the figures Matplotlib. Neither should wait for the other.
_HOMES = {"lab": "page.component", "plot_results": "figures"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
