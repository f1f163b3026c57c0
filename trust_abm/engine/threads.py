"""Shares a stage's compiled work among threads. No result depends on who does which piece."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from copy import deepcopy
from functools import cache
from itertools import pairwise
from typing import TYPE_CHECKING, Any

from trust_abm.rules.state import State
from trust_abm.rules.worth import Desk
from trust_abm.support.cores import most_threads

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine

SLOTS_FOR_A_THREAD = 20_000  # with fewer, waking it costs more than it saves
_PIECES_FOR_A_THREAD = 12  # hubs make pieces uneven, so a thread that is done takes another
_SHARED = ("sheets", "bars", "versions", "normals")  # the parts of a desk that threads only read

Work = Callable[[State, Desk, int, int], Any]  # does the items from one number up to another


def thread_count(engine: "Engine") -> int:
    """How many are asked for, and are worth using."""
    asked = engine.model.parameters.threads
    return max(min(asked, len(engine.slots) // SLOTS_FOR_A_THREAD, most_threads()), 1)


def share(
    engine: "Engine", count: int, work: Work, beside: Iterable[Callable[[], Any]] = ()
) -> None:
    """Do `count` items of work, begun in order, and tasks `beside` it that touch nothing of its."""
    state, desk, threads = engine.state, engine.desk, engine.threads
    if threads == 1:
        work(state, desk, 0, count)
        for task in beside:
            task()
        return
    parts, before = threads * _PIECES_FOR_A_THREAD, state.tally.copy()
    ends = sorted({count * n // parts for n in range(parts + 1)})
    tasks, pieces = iter(beside), iter(list(pairwise(ends)))

    def labour(own: State, own_desk: Desk) -> None:
        for task in tasks:
            task()
        for first, stop in pieces:
            work(own, own_desk, first, stop)

    pool, benches = _pool(os.getpid(), threads - 1), _benches(engine)
    for own, _ in benches:
        own.tally[:] = before
    helpers = [pool.submit(labour, *bench) for bench in benches]
    try:
        labour(state, desk)
    finally:
        for helper in helpers:
            helper.exception()  # waits, as nobody may be left writing
    for helper, (own, _) in zip(helpers, benches, strict=True):
        helper.result()
        state.tally[:] += own.tally - before


def _benches(engine: "Engine") -> list[tuple[State, Desk]]:
    """For each further thread, the state and the desk with working space of its own."""
    state, desk = engine.state, engine.desk
    if not (engine.benches and engine.benches[0][0] is state and engine.benches[0][1] is desk):
        room = {name: array for name, array in desk._asdict().items() if name not in _SHARED}
        engine.benches = [(state, desk)]
        for _ in range(engine.threads - 1):
            own = state._replace(scratch=state.scratch.copy(), tally=state.tally.copy())
            engine.benches.append((own, desk._replace(**deepcopy(room))))
    return engine.benches[1:]


@cache
def _pool(process: int, size: int) -> ThreadPoolExecutor:
    """One for each process, as a forked child has none of its parent's threads."""
    return ThreadPoolExecutor(size, "trust_abm")
