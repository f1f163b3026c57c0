from itertools import product

import networkx as nx
import numpy as np
import oracle
import pytest
from helpers import late, played

from trust_abm import TrustModel
from trust_abm.analysis import payoff_curve, regret

GRID = [0.0, 2.0, 4.0, 6.0]
SETTINGS = {
    "plain": {},
    "costly": {"cost": 5.7},
    "risky": {"games": "normal(0, 3)", "cost": 1.2},
    "matrix": {"games": "prisoners_dilemma", "cost": 0.5},
    "unequal": {"games": "exponential(partner.quality)"},
    "unequal and costly": {"games": "exponential(partner.quality)", "cost": 4.2},
}


def small_model(seed, nodes=7, **parameters):
    rng = np.random.default_rng(seed)
    graph = nx.gnp_random_graph(nodes, 0.7, seed, directed=seed % 3 == 0)
    nx.set_node_attributes(graph, {node: rng.choice([3, 4]) for node in graph}, "quality")
    return TrustModel(
        graph,
        delta={node: rng.choice([*GRID, 1.3]) for node in graph},
        k={node: rng.choice([1, 1, 2, 3, 5]) for node in graph},
        tie_break=["random", "lexicographic"][seed % 2],
        delta_max=GRID[-1],
        candidates=len(GRID),
        rng=seed,
        **parameters,
    )


@pytest.mark.parametrize("name", SETTINGS)
@pytest.mark.parametrize("seed", range(6))
def test_worth_and_response_match_enumeration(name, seed):
    model = small_model(seed, **SETTINGS[name])
    for agent in model.agents:
        curve, response, current = payoff_curve(model, agent.node), agent.revise(), agent.delta
        worth = {}
        for delta in [*GRID, current]:
            agent.delta = delta
            payoff, games = oracle.expected_round(model, by_payoff="unequal" in name)
            worth[delta] = payoff[agent.node]
            if delta in GRID:
                assert curve.loc[delta].tolist() == pytest.approx([worth[delta], games[agent.node]])
        best = [delta for delta in worth if worth[delta] > max(worth.values()) - 1e-9]
        assert response == (current if current in best else min(best))


def test_under_learned_delta_the_agent_goes_by_gossip_and_estimates():
    model = TrustModel("star(3)", k=1, knowledge="learned", delta={2: 25, 3: 25})
    centre, leaf = model.agent(0), model.agent(1)
    centre.estimates[1], centre.estimates[2], centre.estimates[3] = 29, 4, 2
    leaf.estimates[0] = 7
    known = TrustModel("star(3)", k=1, delta={0: 7, 2: 4, 3: 2})
    assert payoff_curve(model, 1).equals(payoff_curve(known, 1))
    assert leaf.revise() == pytest.approx(4 + 1 / 3)


def test_corollary_3_the_leaders_share_falls_with_its_own_delta():
    only_leads = nx.DiGraph([(0, 1), (0, 2), (0, 3)])
    payoff = payoff_curve(TrustModel(only_leads, delta={1: 5, 2: 1}), 0)["payoff"]
    assert (payoff.diff()[1:] <= 1e-12).all() and payoff.iloc[-1] < payoff.iloc[0] - 1


def test_vertex_12_keeps_full_trust_by_a_thin_margin():
    payoff = payoff_curve(TrustModel(delta=30), 12)["payoff"]
    assert payoff[30] - payoff[0] == pytest.approx(0.04, abs=0.005)


def test_the_papers_noise_sends_a_few_agents_down():
    low = late(played(600, evaluation_samples=1000), "share_low") * 34
    assert 0.3 < low.mean() < 4 and low.nunique() > 1


def test_the_noise_is_that_of_so_many_games():
    # With two candidates a lone leader picks δmax when noise outweighs the 0.595 that it loses.
    pairs = nx.DiGraph((n, n + 4000) for n in range(4000))
    model = played(1, network=pairs, candidates=2, evaluation_samples=100)
    rng = np.random.default_rng(1)

    def evaluate(delta):
        return oracle.mean_payoffs(*rng.exponential(4, (2, 100, 2, 2)), delta, 0)[0][0]

    fooled = np.mean([evaluate(30) > evaluate(0) for _ in range(2000)])
    assert np.mean(model.agents.get("delta")[:4000]) / 30 == pytest.approx(fooled, abs=0.035)


@pytest.mark.parametrize("name", ["plain", "costly", "unequal"])
@pytest.mark.parametrize("seed", range(4))
def test_personal_delta_matches_exhaustive_search(name, seed):
    model = small_model(seed, nodes=4, personal_delta=True, **SETTINGS[name])
    rng = np.random.default_rng(seed)
    for agent in model.agents:
        for neighbor in agent.neighbors:
            agent.delta_toward[neighbor] = rng.choice(GRID)
    claimed = regret(model)
    for agent in model.agents:

        def worth(deltas, agent=agent):
            for neighbor, delta in zip(agent.neighbors, deltas, strict=True):
                agent.delta_toward[neighbor] = delta
            return oracle.expected_round(model, by_payoff=True)[0][agent.node]

        response, current = list(agent.revise().values()), list(agent.delta_toward.values())
        best = max(map(worth, product(GRID, repeat=agent.degree)))
        assert worth(response) == pytest.approx(best)
        assert claimed.loc[agent.node, "best_payoff"] == pytest.approx(best)
        assert claimed.loc[agent.node, "payoff"] == pytest.approx(worth(current))


@pytest.mark.parametrize("knowledge", ["known", "learned"])
def test_personal_delta_courts_only_those_who_have_a_choice(knowledge):
    # Node 1 is the leaf's only partner, but one of three for the hub.
    graph = nx.Graph([("leaf", 1), (1, "hub"), ("hub", 2), ("hub", 3)])
    model = played(1, network=graph, k=1, personal_delta=True, knowledge=knowledge, delta={2: 1})
    agent = model.agent(1)
    assert agent.delta_toward["leaf"] == 0 < agent.delta_toward["hub"]
    assert agent.delta == agent.delta_toward["hub"] / 2
