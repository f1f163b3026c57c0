"""What looks as if it would work either does, or says that it does not."""

import warnings
from contextlib import contextmanager

import mesa
import pandas as pd
import pytest
from helpers import agent_rows, model_rows, played

from trust_abm import InputError, TrustAgent, TrustModel
from trust_abm.behaviours import Loyal
from trust_abm.cli import main


@contextmanager
def quiet():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        yield


class Saint(TrustAgent):
    def revise(self):
        return 30.0


@pytest.mark.parametrize(
    ("name", "advice"), [("cost", r"model\.set\(cost="), ("k", r"model\.set\(k="), ("delta", "pin")]
)
def test_assigning_a_parameter_warns_at_the_line_that_does_it(name, advice):
    with pytest.warns(UserWarning, match=advice) as caught:
        setattr(TrustModel(), name, 10)
    assert caught[0].filename == __file__


def test_a_subclass_may_keep_what_it_was_given():
    class Keeps(TrustModel):
        def __init__(self, k=3):
            self.games = []
            super().__init__(k=k)
            self.k, self.changes = k, 0

    class Hopes(TrustModel):
        k = 10

    with quiet():
        model = Keeps()
        model.set(k=4)
        model.k, model.games, model.changes = 4, [1], 1  # the last two are its own
        model.run(2)
    with pytest.warns(UserWarning, match=r"Hopes\.k sets no parameter"):
        Hopes()


def test_an_agent_may_keep_gossip_of_its_own():
    agent = TrustModel().agent(1)
    agent.gossip = {"heard": 1}
    assert agent.gossip == {"heard": 1}


def test_an_agent_can_take_another_class_or_a_method_of_its_own():
    class Later(TrustAgent):
        pass

    model = played(2, agent_class={3: Later, 4: Saint})
    model.agent(1).__class__, model.agent(4).__class__ = Saint, TrustAgent
    model.agent(2).revise = lambda: 20.0
    Later.revise = lambda self: 10.0
    model.step()
    assert [model.agent(node).delta for node in (1, 2, 3)] == [30, 20, 10]
    assert model.agent(4).delta < 30 and list(model.agents_by_type[Saint]) == [model.agent(1)]
    assert agent_rows(model).query("node == 1")["behaviour"].tolist()[2:] == ["TrustAgent", "Saint"]


def test_an_override_that_no_rule_asks_warns_unless_the_class_uses_it():
    def likes(self, follower):
        return follower.degree

    with pytest.warns(UserWarning, match="Override invite too"):
        TrustModel(agent_class=type("Snob", (TrustAgent,), {"expected_as_leader": likes}))
    with quiet():
        TrustModel(agent_class=type("Snob", (Loyal,), {"expected_as_leader": likes}))


def test_a_plain_mesa_agent_warns_unless_somebody_steps_it():
    class Reporter(mesa.Agent):
        steps = 0

        def step(self):
            self.steps += 1

    class Newsroom(TrustModel):
        def step(self):
            super().step()
            self.agents_by_type[Reporter].do("step")

    model = TrustModel()
    Reporter(model)
    with pytest.warns(UserWarning, match=r"Reporter\.step was not called"):
        model.step()
    model = Newsroom()
    reporter = Reporter(model)
    with quiet():
        model.run(3)
    assert (reporter.steps, reporter.unique_id, len(agent_rows(model))) == (3, 35, 4 * 34)


def test_moving_on_the_grid_and_two_rounds_in_a_step_are_not_passed_over():
    class Hurries(TrustModel):
        def step(self):
            super().step()
            super().step()

    model = Hurries()
    with pytest.raises(InputError, match="change_ties"):
        model.grid.move_agent(model.agent(1), 2)
    with pytest.warns(UserWarning, match="one round"):
        model.step()


@pytest.mark.parametrize(("mean", "suggested"), [(0.04, 0.3), (400, 3000)])
def test_a_scale_far_from_delta_max_warns_and_the_suggestion_gives_the_usual_run(mean, suggested):
    with pytest.warns(UserWarning, match=f"try delta_max={suggested}"):
        TrustModel(games=f"exponential({mean})")
    with pytest.warns(UserWarning, match="delta_max"):
        TrustModel().set(games=f"exponential({mean})")
    with quiet():
        scaled = played(40, games=f"exponential({mean})", delta_max=suggested)
    usual = model_rows(played(40))["mean_delta"].iloc[-1] / 30
    assert model_rows(scaled)["mean_delta"].iloc[-1] / suggested == pytest.approx(usual, abs=0.05)
    with pytest.warns(UserWarning, match="candidates"):
        TrustModel(candidates=3)


@pytest.mark.parametrize(
    ("parameters", "reading"),
    [
        ({"games": "exponential(2,5)"}, r"mean 2\.5"),
        ({"games": "uniform(0,7,5)"}, r"mean 7\.5"),
        ({"games": "roles(exponential(4), exponential(4,2), rows=2)"}, r"mean 4\.2"),
        ({"games": "matrix([[1,5, 2]], [[1, 2, 3]])"}, "1,5 is read as two"),
        ({"network": "watts_strogatz(20, 4, 0,1)"}, r"mean 0\.1"),
        ({"network": "star(1.000)"}, "mean 1000"),
        ({"exploration": "epsilon_decreasing(2,1)"}, r"mean 2\.1"),
        ({"rewiring": "wither_and_meet(50, 0,1)"}, r"mean 0\.1"),
        ({"epoch": "1.000"}, "mean 1000"),
        ({"delta_max": "30.000"}, "mean 30000"),
        ({"fixed": "12,5%"}, "node 12 and 5%"),
    ],
)
def test_a_number_with_a_second_reading_warns(parameters, reading):
    with pytest.warns(UserWarning, match=reading):
        TrustModel(**parameters)


@pytest.mark.parametrize(
    "parameters",
    [
        {"games": "exponential(2, 5)", "cost": "1.125", "epoch": "100.0"},
        {"games": "uniform(0,8)", "network": "barabasi_albert(60,2)", "prior": "beta(2,5)"},
        {"games": "prisoners_dilemma(5,3,1,0)", "network": "lattice(8,8)", "fixed": "1,2"},
        {"games": "matrix([[4,2],[3,1]], [[3,4],[2,3]])", "network": "ring(20,4)"},
        {"games": "normal(0,4)", "network": "watts_strogatz(20,4,0.1)"},
        {"games": "exponential(400)", "revision": "never", "network": "block_model([9,9],0.5,0.1)"},
    ],
)
def test_an_ordinary_spelling_is_quiet(parameters):
    with quiet():
        TrustModel(**parameters)


@pytest.mark.parametrize(
    "parameters",
    [
        {"cost": "0,5"},
        {"delta": "1=2,5"},
        {"epoch": "1 000"},
        {"agent_class": "loyal(threshold=0,5)"},
    ],
)
def test_a_number_that_reads_only_in_another_locale_is_explained(parameters):
    with pytest.raises(InputError, match="decimals with a point"):
        TrustModel(**parameters)


def test_the_command_line_warns_of_a_thousand_rounds_with_a_point():
    with pytest.warns(UserWarning, match="--rounds: 1.000 is read as 1"):
        assert main(["run", "--rounds", "1.000"]) == 0


def test_a_model_subclass_is_told_of_what_it_drops():
    class Keeps(TrustModel):
        def __init__(self, cost=5):
            self.cost = cost
            super().__init__()

    class Idle(TrustModel):
        def step(self):
            self.agents.shuffle_do("step")

    class Rewires(TrustModel):
        def rewire(self):
            pass

    class AlsoRewires(TrustModel):
        def rewire(self):
            super().rewire()

    with pytest.warns(UserWarning, match=r"Keeps\.cost sets no parameter"):
        Keeps()
    with pytest.warns(UserWarning, match="played no round"):
        Idle().step()
    with pytest.warns(UserWarning, match=r"super\(\)\.rewire"):
        Rewires(rewiring="wither_and_meet")
    with pytest.warns(UserWarning, match=r"super\(\)\.rewire"):
        Rewires().set(rewiring="wither_and_meet")
    with quiet():
        Rewires().step()
        AlsoRewires(rewiring="wither_and_meet").step()


def test_agents_who_were_only_taken_off_mesas_list_are_missed():
    model = TrustModel()
    model.agents.select(lambda agent: agent.degree > 3, inplace=True)
    with pytest.warns(UserWarning, match=r"agent\.remove"):
        model.step()


def test_a_rule_for_all_that_nothing_calls_warns():
    cls = type("Shy", (TrustAgent,), {"accept_all": classmethod(lambda cls, crowd: False)})
    with pytest.warns(UserWarning, match="accept_all is never called"):
        TrustModel(agent_class=cls)


def test_a_parameter_of_the_model_is_not_an_agents_to_set():
    model = TrustModel(agent_class={1: Saint, 2: "trembling(loyal)"})
    for node in (2, 3):
        with pytest.warns(UserWarning, match=r"model\.set\(cost="):
            model.agent(node).cost = 100
    with quiet():
        model.agent(1).cost = 100  # its class may read that
        model.agent(3).k = 3


def test_pythons_own_errors_come_with_the_fix():
    with pytest.raises(AttributeError, match="another name"):
        TrustModel().agent(1).total_utility = 0
    with pytest.raises(TypeError, match=r"__init__\(self, model, node\)"):
        TrustModel(agent_class=type("Plain", (TrustAgent,), {"__init__": lambda self, model: None}))
    with pytest.raises(InputError, match="dict of values by node"):
        TrustModel(delta=[1.0] * 34)


@pytest.mark.parametrize("backwards", [False, True])
def test_a_series_is_taken_only_in_the_crowds_order(backwards):
    class Half(TrustAgent):
        @classmethod
        def revise_all(cls, crowd):
            by_node = pd.Series({agent.node: agent.node / 2 for agent in crowd.agents})
            return by_node.sort_values(ascending=not backwards)

    if backwards:
        with pytest.raises(InputError, match="order of its own"):
            played(1, agent_class=Half)
    else:
        assert played(1, agent_class=Half).agent(1).delta == 0.5
