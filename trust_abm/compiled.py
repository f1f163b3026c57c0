"""The decorators that compile the model with Numba.

Compiled code never allocates: it works in arrays that it is handed. That lets us turn off
Numba's reference counting, which would otherwise cost more than the rules themselves.
"""

import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import intrinsic, register_jitable

from trust_abm.cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def rule(function: F) -> F:
    """A rule for one agent or one game: inlined into kernels, and plain Python elsewhere."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


def kernel(function: F) -> F:
    """A compiled function that Python calls, cached on disk."""
    folder = cache_folder()
    # Numba reads this setting as it decorates; other users of Numba get theirs back.
    theirs = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(folder)  # type: ignore[attr-defined]
    try:
        return cast(F, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = theirs  # type: ignore[attr-defined]


@intrinsic
def _in_twos(typing_context: Any, array: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        for axis in range(1, array.ndim):
            stride = array.dtype.bitwidth // 8 * 2 ** (array.ndim - axis)
            view.shape = builder.insert_value(view.shape, view.nitems.type(2), axis)
            view.strides = builder.insert_value(view.strides, view.nitems.type(stride), axis - 1)
        return view._getvalue()

    return array(array), generate


# A contiguous array of shape (n, 2, 2, …), with those twos made known to the compiler.
in_twos = cast(Callable[[Any], Any], _in_twos)


class _Announcer(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    said = False

    def on_start(self, event: Any) -> None:
        if not self.said and event.data["dispatcher"].py_func.__module__.startswith("trust_abm."):
            self.said = True
            print("trust_abm: compiling the rules; later runs skip this wait.", file=sys.stderr)

    def on_end(self, event: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
