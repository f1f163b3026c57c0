"""Shares a stage's compiled work among threads. No result depends on who does which piece."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from copy import deepcopy
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from trust_abm.rules.state import State
from trust_abm.rules.worth import Desk
from trust_abm.support.cores import most_threads

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine

SLOTS_FOR_A_THREAD = 20_000  # with fewer, waking it costs more than it saves
_PIECES_FOR_A_THREAD = 6  # hubs make pieces uneven, so a thread that is done takes another
_SHARED = ("sheets", "bars", "versions", "normals")  # the parts of a desk that threads only read

Work = Callable[[State, Desk, int, int], Any]  # does the items from one number up to another


def thread_count(engine: "Engine") -> int:
    """How many are asked for, and are worth using."""
    asked = engine.model.parameters.threads
    return max(min(asked, len(engine.slots) // SLOTS_FOR_A_THREAD, most_threads()), 1)


def share(
    engine: "Engine", count: int, work: Work, beside: Iterable[Callable[[], Any]] = ()
) -> None:
    """Do `count` items of work, and the tasks `beside` it, which must touch nothing of its."""
    state, desk, threads = engine.state, engine.desk, engine.threads
    if threads == 1:
        work(state, desk, 0, count)
        for task in beside:
            task()
        return
    ends = np.linspace(0, count, threads * _PIECES_FOR_A_THREAD + 1).astype(int).tolist()
    tasks, pieces, before = iter(beside), iter(list(pairwise(ends))), state.tally.copy()

    def labour() -> np.ndarray:
        own = state._replace(scratch=np.empty_like(state.scratch), tally=before.copy())
        room = {name: deepcopy(a) for name, a in desk._asdict().items() if name not in _SHARED}
        own_desk = desk._replace(**room)
        for task in tasks:
            task()
        for first, stop in pieces:
            work(own, own_desk, first, stop)
        return own.tally - before

    helpers = [_pool(os.getpid(), threads - 1).submit(labour) for _ in range(threads - 1)]
    try:
        state.tally[:] += labour()
    finally:
        wait(helpers)  # nobody may be left writing
    state.tally[:] += sum(helper.result() for helper in helpers)


@cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """One for each process, as a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(size, "trust_abm")
