"""What is kept at hand for Python's methods never outlives the state that it was worked out in."""

import gc

import numpy as np
import pytest
from helpers import METHODS, calls_super, nodes, played, same_run
from hypothesis import given
from hypothesis import strategies as st

from trust_abm import TrustAgent
from trust_abm.support.bulk import stable_order

LEARNED = {"knowledge": "learned", "revision": "epoch", "epoch": 4}
RISKY = {"games": "normal(0, 4)", "cost": 2.3, "delta": "uniform(0, 30)"}


def expectations(model):
    ties = [(agent, other) for agent in model.agents for other in agent.neighbors]
    both = {(a.node, b.node): (a.expected_as_leader(b), a.expected_as_follower(b)) for a, b in ties}
    return dict(sorted(both.items()))


@pytest.mark.parametrize(
    "change",
    [
        lambda model: model.step(),
        lambda model: model.pin(1, 30),
        lambda model: model.set(cost=1),
        lambda model: model.set(knowledge="known"),
        lambda model: model.replace_agent(1),
        lambda model: model.change_ties(remove=[(1, 2)]),
        lambda model: model.agent(1).delta_toward.__setitem__(2, 9),
        lambda model: model.agent(1).estimates.__setitem__(2, 9),
        lambda model: model.agent(1).bounds.__setitem__(2, (8, 9)),
    ],
)
def test_expected_payoffs_follow_every_change(change):
    asked, unasked = played(3, **LEARNED), played(3, **LEARNED)
    before = expectations(asked)
    change(asked)
    change(unasked)
    assert expectations(asked) == expectations(unasked) != before


def test_one_expected_payoff_is_what_all_at_once_give():
    model = played(3, network="ring(200, 6)", **RISKY)
    first = model.agent(7).expected_as_follower(8)
    assert expectations(model)[7, 8][1] == first


def test_an_accepting_agent_sees_who_invited_it():
    class Checker(TrustAgent):
        def accept(self, leader):
            self.invited_by.clear()
            assert self.invited_by == [a for a in self.neighbors if self in a.invited]
            assert leader.invited_by == [a for a in leader.neighbors if leader in a.invited]
            self.model.asked = True
            return super().accept(leader)

    assert played(3, agent_class={"50%": Checker}).asked


def test_super_answers_for_the_state_that_the_method_has_just_made():
    class Fickle(TrustAgent):
        def invite(self):
            self.k = 1 + self.model.steps % 3
            return super().invite()

    class Early(TrustAgent):
        def step(self):
            self.k = 1 + self.model.steps % 3

    fickle, early = (played(6, agent_class=cls) for cls in (Fickle, Early))
    assert [nodes(pair) for pair in fickle.pairs] == [nodes(pair) for pair in early.pairs]


def test_editing_supers_invitations_in_place_counts():
    class Picky(TrustAgent):
        def invite(self):
            guests = super().invite()
            guests[0] = next(other for other in self.neighbors[::-1] if other not in guests)
            self.wanted = set(guests)
            return guests

    agent = played(2, agent_class={1: Picky}).agent(1)
    assert set(agent.invited) == agent.wanted


@pytest.mark.parametrize("setting", [LEARNED, LEARNED | RISKY])
def test_the_standard_answers_at_hand_are_those_that_the_rules_give(setting):
    def spoiling(name):
        def method(self, *arguments):
            self.k = self.k  # any change, after which nothing at hand is used
            return getattr(TrustAgent, name)(self, *arguments)

        return method

    spoilt = type("CallsSuper", (TrustAgent,), {name: spoiling(name) for name in METHODS})
    runs = (played(9, agent_class=cls, **setting) for cls in (spoilt, calls_super(*METHODS)))
    assert same_run(*runs)


@given(st.lists(st.sampled_from([0, 1, 2, 7, 2**31 - 1]), max_size=50))
def test_stable_order_is_a_stable_argsort(values):
    assert stable_order(np.array(values, int)).tolist() == np.argsort(values, stable=True).tolist()


def test_the_cycle_collector_is_left_as_it_was_found():
    def failing(model):
        assert gc.isenabled() and gc.get_threshold()[0] > before[0]
        raise KeyError

    before = gc.get_threshold()
    with pytest.raises(KeyError):
        played(1, agent_class="trembling", rewiring=failing)
    assert gc.isenabled() and gc.get_threshold() == before
