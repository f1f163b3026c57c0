"""Two aids for work on millions of ties."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy import ndarray


@contextmanager
def no_collection() -> Iterator[None]:
    """Pause the cycle collector, which would walk millions of new objects again and again."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def stable_order(nodes: ndarray) -> ndarray:
    """A stable `argsort` of node numbers, which a plain sort gives several times as fast."""
    keys = nodes.astype(np.int64)
    keys <<= 32
    keys |= np.arange(len(keys))
    keys.sort()
    return keys.astype(np.uint32)
