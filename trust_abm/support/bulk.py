"""Aids for work on millions of ties."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np
from numpy import ndarray

_RARELY = 100_000  # new objects between two collections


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


@contextmanager
def rare_collection() -> Iterator[None]:
    """The same for a user's code, which may drop whole forks: it is only put off, and not long."""
    usual = gc.get_threshold()
    if not 0 < usual[0] < _RARELY:  # it is off, or somebody else has put it off
        yield
        return
    gc.set_threshold(_RARELY)
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def stable_order(nodes: ndarray) -> ndarray:
    """A stable `argsort` of node numbers, which a plain sort gives several times as fast."""
    keys = nodes.astype(np.int64)
    keys <<= 32
    keys |= np.arange(len(keys))
    keys.sort()
    return keys.astype(np.uint32)
