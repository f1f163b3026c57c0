import signal
import threading

import mesa
import pytest
from helpers import played, same_run

from trust_abm import InputError, TrustAgent, TrustModel

NEW_MESA = hasattr(mesa.Model, "run_for")


def interrupting(method, times=1, error=None):
    """A class whose first agent presses Ctrl-C, or fails, in this method in round 5."""

    def interrupt(self, *arguments):
        if self.model.steps == 5 and not hasattr(self.model, "pressed"):
            self.model.pressed = True
            if error:
                raise error
            for _ in range(times):
                signal.raise_signal(signal.SIGINT)
        return getattr(TrustAgent, method)(self, *arguments)

    return type("TrustAgent", (TrustAgent,), {method: interrupt})


@pytest.mark.parametrize("method", ["step", "invite", "follow", "observe", "revise"])
@pytest.mark.parametrize("way", ["run", "run_for"] if NEW_MESA else ["run"])
def test_after_ctrl_c_a_run_goes_on_as_if_undisturbed(method, way):
    model = TrustModel(knowledge="learned", agent_class=interrupting(method), rng=1)
    with pytest.raises(KeyboardInterrupt):
        getattr(model, way)(20)
    assert model.steps == 5 and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    getattr(model, way)(15)
    assert same_run(model, played(20, knowledge="learned"))


@pytest.mark.skipif(not hasattr(signal, "SIGALRM"), reason="Windows has no interval timer")
def test_ctrl_c_at_any_moment_leaves_whole_rounds():
    model, previous = TrustModel(knowledge="learned", rng=1), signal.getsignal(signal.SIGALRM)
    signal.signal(signal.SIGALRM, lambda *_: signal.raise_signal(signal.SIGINT))
    try:
        for attempt in range(40):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_REAL, 3e-4 + attempt * 7e-6)
                model.run(10**9)
    finally:
        signal.signal(signal.SIGALRM, previous)
    model.run(3)
    assert same_run(model, played(model.steps, knowledge="learned"))


@pytest.mark.parametrize(
    ("how", "error"), [({"times": 2}, KeyboardInterrupt), ({"error": KeyError()}, KeyError)]
)
def test_half_a_round_is_never_carried_on_from(how, error, tmp_path):
    model = TrustModel(agent_class=interrupting("follow", **how), rng=1)
    with pytest.raises(error):
        model.run(20)
    attempts = [model.step, model.fork, lambda: model.save(tmp_path / "m"), lambda: model.set(k=3)]
    for attempt in attempts * 2 + [lambda: model.run_for(3)] * NEW_MESA:
        with pytest.raises(InputError, match=f"round 5 was cut short by {error.__name__}"):
            attempt()
    assert model.steps == 5 and len(model.datacollector.get_model_vars_dataframe()) == 5


def test_an_error_in_a_subclasss_own_step_or_one_that_it_swallows_stops_the_model():
    class Fails(TrustModel):
        def step(self):
            super().step()
            assert self.steps < 2

    class Swallows(TrustModel):
        def step(self):
            with pytest.raises(KeyError) if self.steps == 5 else threading.Lock():
                super().step()

    model = Fails()
    with pytest.raises(AssertionError):
        model.run(3)
    for stuck in (model, Swallows(agent_class=interrupting("lead", error=KeyError()))):
        with pytest.raises(InputError, match="cut short"):
            stuck.run(9)


def test_a_model_runs_in_another_thread():
    model = TrustModel(rng=1)
    thread = threading.Thread(target=model.run, args=(5,))
    thread.start()
    thread.join()
    assert same_run(model, played(5))


@pytest.mark.skipif(not NEW_MESA, reason="Mesa 3.3 has no events")
def test_mesas_events_can_change_a_model_and_its_forks(tmp_path):
    class Shocked(TrustModel):
        def shock(self):
            self.set(k=5)

    model = Shocked(rng=1)
    model.schedule_event(model.shock, at=4)
    with pytest.raises(InputError, match="scheduled events"):
        model.save(tmp_path / "m")
    for each in (model.fork(), model):
        each.run_until(8)
        assert same_run(each, played(8, changes="k@4=5"))
