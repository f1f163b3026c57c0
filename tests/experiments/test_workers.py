"""Mapping a function over workers, and the analyses that do."""

import multiprocessing
import os
import re
import time
import warnings
from contextlib import closing

import pandas as pd
import pytest
from experiments.sweep_support import THREADED

from trust_abm import InputError, TrustAgent
from trust_abm.analysis import compare_behaviours, select_seeds
from trust_abm.experiments import RunsFailed, sweep
from trust_abm.support import cores
from trust_abm.workers import dispatch, local
from trust_abm.workers.mapping import mapped


def test_values_come_in_order_warnings_once_and_errors_as_they_were(one_pool):
    def halve(number):
        warnings.warn("halving", stacklevel=1)
        if number < 0:
            raise InputError("below zero")
        return number / 2, os.getpid()

    with pytest.warns(UserWarning, match="halving") as caught, mapped(halve, workers=2) as each:
        halves, processes = zip(*each((n,) for n in range(9)), strict=True)
        with pytest.raises(InputError, match="below zero"):
            each([(-1,)])
    assert halves == tuple(n / 2 for n in range(9)) and os.getpid() not in processes
    assert len(caught) == 1


@pytest.mark.parametrize("workers", [1, 2])
def test_workers_divide_the_cores_among_their_threads(one_pool, workers):
    frame = sweep(THREADED, rounds=0, workers=workers)
    assert list(frame["threads_used"]) == [max(min(2, cores.cores() // workers), 1)]


def test_a_worker_hands_on_only_its_own_share_of_the_cores(monkeypatch):
    monkeypatch.setattr(multiprocessing, "parent_process", object)  # as in `batch_run`
    monkeypatch.setattr(local, "_START", f"import os; print(os.environ[{cores.SHARED!r}])")
    with closing(local.Processes(1)) as pool:
        assert int(pool._idle.get().stdout.readline()) == cores.cores()


def test_analyses_give_the_same_on_workers(one_pool):
    class Generous(TrustAgent):
        def revise(self):
            return 9

    def both(**how):
        common = {"network": "example", "rounds": 6, "replicates": 3, **how}
        seeds = select_seeds(2, search_replicates=1, agent_class={1: Generous}, **common)
        return seeds, compare_behaviours([Generous, "loyal"], **common)

    for here, there in zip(both(), both(workers=2), strict=True):
        pd.testing.assert_frame_equal(here, there, check_exact=True)


class Hanging(TrustAgent):
    def revise(self):
        warnings.warn("from every agent, round and run", stacklevel=1)
        time.sleep(600 * (self.k == 2))
        return 0


def test_a_hung_run_is_named_and_stopped_and_the_rest_go_on(one_pool, monkeypatch, capsys):
    """It comes last, so that nobody waits for the worker that replaces the stopped one."""
    for name, value in (("SLOW_SECONDS", 0.3), ("SLOW_FACTOR", 0), ("_TICK", 0.05)):
        monkeypatch.setattr(dispatch, name, value)
    grid = {"network": "diad", "agent_class": Hanging, "k": [1, 2, 3]}
    stopped = r"(?s)1 of 3 runs.*k=2; replicate 0, seed \d+: It was stopped at the time limit"
    with pytest.warns(UserWarning) as caught, pytest.raises(RunsFailed, match=stopped) as failed:
        sweep(grid, rounds=2, time_limit=3)
    assert set(failed.value.results["k"]) == {1, 3}
    assert [str(warning.message) for warning in caught] == ["from every agent, round and run"]
    assert re.search("not done after .*k=2; replicate 0", capsys.readouterr().err)
