from collections import Counter

import numpy as np
import pytest
from helpers import agent_rows, model_rows, nodes, played

from trust_abm import BehaviourError, TrustModel
from trust_abm.exploration import (
    ChangeAware,
    EpsilonDecreasing,
    EpsilonFirst,
    EpsilonGreedy,
    ExplorationPolicy,
    ThompsonSampling,
)

BUILT_IN = [EpsilonGreedy, EpsilonFirst, EpsilonDecreasing, ChangeAware, ThompsonSampling]


def guests(exploration, rounds, bounds=((20, 22), (1, 3), (1, 3), (1, 3)), **parameters):
    """Whom a star's centre invites each round, when a 1×1 game teaches it nothing."""
    model = TrustModel(
        f"star({len(bounds)})", games="uniform(1, 2, 1, 1)", knowledge="learned",
        revision="never", exploration=exploration, rng=1, **{"k": 1, **parameters},
    )  # fmt: skip
    for leaf, held in enumerate(bounds, 1):
        model.agent(0).bounds[leaf] = held
    found = []
    for _ in range(rounds):
        model.step()
        found.append(nodes(model.agent(0).invited))
    return np.array(found)


def test_epsilon_greedy_explores_uniformly_at_its_rate():
    shares = np.bincount(guests("epsilon_greedy(0.4)", 4000)[:, 0])[1:] / 4000
    assert shares == pytest.approx([0.7, 0.1, 0.1, 0.1], abs=0.025)


def test_exploring_never_repeats_a_guest_or_wastes_an_invitation():
    assert all(len(set(chosen)) == 3 for chosen in guests(EpsilonGreedy(0.5), 200, k=3))


@pytest.mark.parametrize(
    ("policy", "rates"),
    [
        ("epsilon_first(2)", [1, 1, 0, 0, 0]),
        ("epsilon_decreasing", [1, 1, 2 / 3, 2 / 4, 2 / 5]),
        ("epsilon_first(2, restart=false)", [0] * 5),
    ],
)
def test_rates_over_an_epoch(policy, rates):
    strayed = (guests(policy, 5000, epoch=5) != 1).reshape(-1, 5).mean(axis=0)
    assert strayed == pytest.approx(np.multiply(rates, 3 / 4), abs=0.05)


def test_thompson_sampling_invites_each_as_often_as_it_may_be_best():
    # A uniform draw on [0, 10] beats one on [5, 15] with probability 1/8.
    chosen = guests("thompson_sampling", 4000, bounds=[(0, 10), (5, 15)])
    assert (chosen == 1).mean() == pytest.approx(1 / 8, abs=0.02)


def test_thompson_sampling_draws_from_the_prior():
    # With a density that rises linearly, 3/4 of [0, 30] lies above 15.
    chosen = guests("thompson_sampling", 4000, bounds=[(0, 30), (15, 15)], prior="beta(2, 1)")
    assert (chosen == 1).mean() == pytest.approx(3 / 4, abs=0.025)


def test_change_aware_wakes_up_and_turns_to_the_neighbour_who_changed():
    model = played(
        500, network="star(4)", k=1, knowledge="learned", revision="never",
        exploration="change_aware", delta=2,
    )  # fmt: skip
    centre = model.agent(0)
    assert centre.exploration.rate(centre) == 2 / 500
    model.agent(3).delta = 0
    while centre.last_change[3] is None:
        model.step()
    model.step()
    assert centre.exploration.rate(centre) == 1
    assert nodes(centre.invited) == [3]


@pytest.mark.parametrize("policy", BUILT_IN)
def test_a_policy_that_only_calls_super_changes_nothing(policy):
    class Same(policy):
        def rate(self, agent):
            return super().rate(agent)

    common = {"knowledge": "learned", "revision": "epoch", "epoch": 20}
    ours, theirs = (played(60, exploration=p(), **common) for p in (policy, Same))
    assert model_rows(ours).equals(model_rows(theirs))
    assert agent_rows(ours).equals(agent_rows(theirs))


class RoundRobin(ExplorationPolicy):
    def __init__(self):
        self.visits = Counter()

    def exploits(self, agent):
        self.visits.update(agent.invited)
        return 0

    def priority(self, agent, neighbor):
        return -self.visits[neighbor]


def test_a_users_policy_keeps_its_own_state_for_each_agent():
    template = RoundRobin()
    chosen = guests(template, 12).reshape(3, 4)
    assert (np.sort(chosen) == [1, 2, 3, 4]).all()
    assert not template.visits


def test_policies_by_node_and_set_in_mid_run():
    model = played(3, knowledge="learned", exploration={1: "epsilon_greedy(0.3)"})
    assert model.agent(1).exploration == EpsilonGreedy(0.3)
    assert model.agent(2).exploration == EpsilonDecreasing()
    model.agent(1).exploration = RoundRobin()
    model.run(9)
    assert len(model.agent(1).exploration.visits) == 16


@pytest.mark.parametrize(("method", "result"), [("rate", 2), ("exploits", 3), ("priority", None)])
def test_a_policys_answers_are_checked(method, result):
    policy = type("Bad", (EpsilonFirst,), {method: lambda *_: result})
    with pytest.raises(BehaviourError, match=f"exploration.{method} of agent 1"):
        played(1, knowledge="learned", exploration=policy())


def test_a_policys_settings_can_be_overridden_and_changed():
    class Always(EpsilonGreedy):
        epsilon = 1.0

    class Tires(Always):
        def rate(self, agent):
            self.epsilon = float(agent.model.steps <= 100)
            return super().rate(agent)

    assert (guests(Always(), 200) != 1).mean() == pytest.approx(3 / 4, abs=0.1)
    strayed = guests(Tires(), 200) != 1
    assert strayed[:100].mean() > 0.6 and not strayed[100:].any()
    changed = TrustModel(knowledge="learned", exploration="epsilon_greedy(0)", rng=1)
    for agent in changed.agents:
        agent.exploration.epsilon = 1.0
    changed.run(9)
    assert model_rows(changed).equals(
        model_rows(played(9, knowledge="learned", exploration=Always))
    )


def test_a_policy_with_only_a_priority_explores_on_the_default_schedule():
    last = type("Last", (ExplorationPolicy,), {"priority": lambda _, __, other: other.node})
    assert guests(last(), 2).tolist() == [[4], [4]]
