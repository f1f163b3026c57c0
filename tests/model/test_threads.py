import threading

import pytest
from helpers import calls_super, played, same_run

from trust_abm import TrustAgent
from trust_abm.engine import threads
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
