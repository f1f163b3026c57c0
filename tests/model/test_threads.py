import threading
from itertools import pairwise

import pytest
from helpers import calls_super, played, same_run

from trust_abm import TrustAgent
from trust_abm.engine import engine, stages, threads
from trust_abm.support import cores

LEARNED = {"knowledge": "learned", "revision": "epoch", "epoch": 4}


class Moody(TrustAgent):
    """The number of games falls to a third, and then outgrows the room for them."""

    def step(self):
        self.k = (3, 3, 3, 1, 2, 5)[self.model.steps % 6]


@pytest.mark.parametrize(
    "setting",
    [
        {"delta": "uniform(0, 30)", "evaluation_samples": 100},
        {"changes": "k@5=1, k@9=4", **LEARNED},
        {"agent_class": Moody, **LEARNED},
        {"games": "roles(exponential(4), uniform(0, 8))"},
        {"games": "normal(0, 4)", "cost": 2.3, "personal_delta": True, **LEARNED},
        {"agent_class": {"30%": calls_super("invite", "lead", "observe", "revise")}, **LEARNED},
    ],
)
def test_threads_change_no_result(setting, monkeypatch):
    monkeypatch.setattr(threads, "SLOTS_FOR_A_THREAD", 10)
    monkeypatch.setattr(threads, "most_threads", lambda: 3)
    one, three = (played(12, network="ring(300, 6)", threads=n, **setting) for n in (1, 3))
    assert same_run(one, three) and threads.thread_count(three._engine) == 3
    assert any(thread.name.startswith("trust_abm") for thread in threading.enumerate())


def test_small_models_and_the_workers_of_a_sweep_keep_to_their_share(monkeypatch):
    assert threads.thread_count(played(1, threads=8)._engine) == 1
    monkeypatch.setattr(cores, "cores", lambda: 8)
    monkeypatch.setenv(cores.SHARED, "3")
    assert cores.most_threads() == 2


def test_no_result_depends_on_which_thread_is_slow(monkeypatch):
    """Each piece is held up until the next is done, which is the worst that threads can do."""

    def out_of_order(engine, count, work, beside=()):
        ends = sorted({count * n // 6 for n in range(7)})
        pieces = list(pairwise(ends))
        for n in range(0, len(pieces), 2):
            for piece in pieces[n : n + 2][::-1]:
                work(engine.state, engine.desk, *piece)
        for task in beside:
            task()

    class Fickle(TrustAgent):  # the order of two observations matters when δ has changed
        def revise(self):
            return self.random.uniform(0, 6)

    setting = {"network": "complete(30)", "k": 20, "knowledge": "learned", "agent_class": Fickle}
    one = played(12, **setting)
    monkeypatch.setattr(engine, "thread_count", lambda _: 2)
    monkeypatch.setattr(engine, "share", out_of_order)
    monkeypatch.setattr(stages, "share", out_of_order)
    assert same_run(one, played(12, **setting))
