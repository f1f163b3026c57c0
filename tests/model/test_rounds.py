"""Invitations, play and learning, replayed round by round against the oracle."""

from collections import Counter
from itertools import product
from math import inf

import networkx as nx
import numpy as np
import oracle
import pytest
from helpers import late, mean_payoff, model_rows, nodes, played
from scipy import stats

from trust_abm import TrustAgent, TrustModel
from trust_abm.analysis import regret

SPREAD = {node: node * 7 % 31 for node in range(1, 35)}  # from 0 to 30, both included


def whole_numbers(rng, size):
    return rng.integers(0, 6, (2, size, 3, 2))


@pytest.mark.parametrize(
    "games",
    [
        "exponential(4)",
        "normal(3, 4, rows=3, columns=4)",
        whole_numbers,
        {(1, 2): "uniform(0, 9, rows=1, columns=3)", (2, 1): "prisoners_dilemma"},
    ],
)
def test_moves_payoffs_and_bounds(games):
    model = TrustModel(
        "example", games=games, cost=0.25, knowledge="learned", revision="epoch", epoch=15, rng=1
    )
    held = {(i, j): (0, inf) for i in model.agents for j in i.neighbors}
    changes = 0
    for _ in range(120):
        delta = {agent: agent.delta for agent in model.agents}
        estimate = {pair: (low + min(high, 30)) / 2 for pair, (low, high) in held.items()}
        model.step()
        earned, changed = Counter(), 0
        for i, j in model.pairs:
            (game,) = (g for g in i.games if (g.leader, g.follower) == (i, j))
            A, B = game.A.tolist(), game.B.tolist()
            row, column = oracle.equilibrium(A, B, delta[i], delta[j], estimate[i, j])
            assert (game.row, game.column, game.believed_delta) == (row, column, estimate[i, j])
            earned[i] += A[row][column] - 0.25
            earned[j] += B[row][column] - 0.25
            for pair, options, choice in [
                ((i, j), oracle.replies(A, B, row), column),
                ((j, i), oracle.outcomes(A, B, estimate[i, j]), row),
            ]:
                revealed = oracle.deltas_that_explain(options, choice)
                held[pair], change = oracle.algorithm_1(held[pair], revealed)
                changed += change
                assert not change or pair[0].last_change[pair[1]] == model.steps
        assert model.agents.get("utility") == pytest.approx([earned[a] for a in model.agents])
        assert all(i.bounds[j] == (low, min(high, 30)) for (i, j), (low, high) in held.items())
        assert model.datacollector.model_vars["changes_detected"][-1] == changed
        changes += changed
    assert changes > 0


@pytest.mark.parametrize(
    "more",
    [
        {},
        {"games": whole_numbers},
        {"games": "exponential(9, rows=4, columns=3)", "lead_to_learn": 1},
        {"prior": "beta(1, 4)", "exploration": "thompson_sampling"},
    ],
)
def test_under_fixed_delta_bounds_hold_the_truth_and_nothing_changes(more):
    model = TrustModel(delta=SPREAD, knowledge="learned", revision="never", rng=2, **more)
    for _ in range(30):
        model.run(10)
        for agent in model.agents:
            for node, (lower, upper) in agent.bounds.items():
                assert lower <= SPREAD[node] < upper or SPREAD[node] == upper == 30
                assert lower <= agent.estimates[node] <= upper
    rows = model_rows(model)
    assert rows["changes_detected"].sum() == rows["surprises"].sum() == 0
    assert rows["estimate_error"].iloc[-1] < 0.9 * rows["estimate_error"].iloc[0]


def test_a_move_that_no_delta_explains_is_a_surprise_and_reveals_nothing():
    class Spiteful(TrustAgent):
        def follow(self, game):
            return 1  # worse for both

    model = played(
        10, network=nx.DiGraph([(0, 1)]), games=([[5, 0]], [[5, 0]]), knowledge="learned",
        agent_class={1: Spiteful},
    )  # fmt: skip
    assert model_rows(model)["surprises"][1:].eq(1).all()
    assert model.agent(0).bounds[1] == (0, 30)


@pytest.mark.parametrize("k", [1, 3, 4, 5, 9, 40])
def test_invitations_go_to_the_highest_delta_and_then_the_earlier_node(k):
    graph = nx.relabel_nodes(nx.complete_graph(20), {n: str(n * 7 % 20) for n in range(20)})
    delta = {node: int(node) % 4 for node in graph}
    model = played(1, network=graph, delta=delta, k=k, tie_break="lexicographic", revision="never")
    for agent in model.agents:
        best = sorted(graph[agent.node], key=lambda node: (-delta[node], int(node)))[:k]
        assert nodes(agent.invited) == sorted(best, key=int)


def test_random_ties_pick_every_set_equally_often():
    model = TrustModel("star(5)", k={0: 3}, delta={1: 9}, revision="never", rng=3)
    sets = Counter()
    for _ in range(3000):
        model.step()
        sets[tuple(nodes(model.agent(0).invited))] += 1
    assert len(sets) == 6 and all(1 in chosen for chosen in sets)
    assert stats.chisquare(list(sets.values())).pvalue > 0.001


def test_unequal_games_are_invited_by_expected_payoff():
    graph = nx.star_graph(3)
    nx.set_edge_attributes(graph, {(0, 1): 1, (0, 2): 9, (0, 3): 5}, "weight")
    model = played(
        2000, network=graph, games="exponential(edge.weight)", delta={1: 30}, revision="never"
    )
    assert nodes(model.agent(0).invited) == [2, 3]
    assert model.agent(2).total_utility / 2000 == pytest.approx(2 * 1.5 * 9, rel=0.04)


def test_each_role_can_take_its_distribution_from_either_node():
    graph = nx.DiGraph([("a", "b", {"games": "uniform(6, 8, 1, 1)"})])
    nx.set_node_attributes(graph, {"a": 1, "b": 10}, "q")

    def means(games):
        a, b = TrustModel(graph, games=games).agents
        return pytest.approx((a.expected_as_leader(b), b.expected_as_follower(a)), abs=0.01)

    assert means("exponential(own.q, 1, 1)") == (1, 10)
    assert means("exponential(partner.q, 1, 1)") == (10, 1)
    assert means("exponential(leader.q, 1, 1)") == (1, 1)
    assert means("roles(normal(follower.q, 1), exponential(3), 1, 1)") == (10, 3)
    assert means("a>b=exponential(3, rows=1, columns=1), *=uniform(0, 1)") == (3, 3)
    assert means("edge.games") == (7, 7)
    assert means({("a", "b"): "exponential(2, 1, 1)"}) == (2, 2)


def test_losing_games_are_withheld():
    # Leading a selfish follower is worth 6 or less, and following with δ = 30 is worth 4.88.
    model = played(1, network="star(3)", k=3, cost=5.5, delta={1: 30}, revision="never")
    assert nodes(model.agent(0).invited) == [2, 3]
    assert model.agent(1).invited == []
    assert model_rows(played(3, cost=8))["games_played"].sum() == 0


def test_a_mistaken_leader_is_refused():
    model = TrustModel(nx.DiGraph([(0, 1)]), cost=5.5, delta={1: 30}, knowledge="learned", rng=1)
    model.agent(0).bounds[1] = model.agent(1).bounds[0] = (0, 0.1)
    model.step()
    assert nodes(model.agent(0).invited) == [1]
    assert model_rows(model).loc[1, ["refusals", "games_played"]].tolist() == [1, 0]


def test_risky_games_pay_what_was_expected():
    model = played(3000, games="normal(0, 4)", cost=1.5, delta=SPREAD, revision="never")
    assert 0 < late(model, "games_played").mean() < 67
    assert mean_payoff(model) == pytest.approx(regret(model)["payoff"].mean(), abs=0.06)


def test_in_a_directed_network_only_the_tail_invites_and_both_learn():
    model = played(
        300, network=nx.DiGraph([(1, 2), (2, 3)]), delta=4, knowledge="learned", revision="never"
    )
    assert [(i.node, j.node) for i, j in model.pairs] == [(1, 2), (2, 3)]
    for i, j in [(1, 2), (2, 1), (3, 2)]:
        assert model.agent(i).bounds[j] == pytest.approx((4, 4), abs=1)


@pytest.mark.parametrize(
    ("prior", "reference"),
    [
        ("beta(2, 5)", stats.beta(2, 5, scale=30)),
        ("normal(5, 1)", stats.truncnorm(-5, 25, 5)),
        (stats.gamma(2), stats.gamma(2)),
    ],
)
def test_the_estimate_is_the_priors_mean_within_the_bounds(prior, reference):
    agent = TrustModel("diad", knowledge="learned", prior=prior).agent(1)
    (other,) = agent.neighbors
    for lower, upper in [(0, 30), (3, 4), (20, 30), (7.001, 7.002)]:
        agent.bounds[other] = lower, upper
        grid = np.linspace(lower, upper, 20_001)
        mean = np.average(grid, weights=reference.pdf(grid))
        assert agent.estimates[other] == pytest.approx(mean, abs=0.005)


def test_a_leader_who_leads_to_learn_learns_sooner_and_gives_nothing_away():
    def widths(**more):
        pairs = nx.DiGraph((n, n + 200) for n in range(200))
        model = played(
            10, network=pairs, games="exponential(4, 6, 2)", delta=3, knowledge="learned",
            revision="never", **more,
        )  # fmt: skip
        width = [np.ptp(*agent.bounds.values()) for agent in model.agents]
        return np.mean(width[:200]), np.mean(width[200:])

    (leader, follower), (prober, probed) = widths(), widths(lead_to_learn=0)
    assert prober < leader / 2
    assert probed > follower


@pytest.mark.parametrize(
    ("schedule", "rounds"),
    [
        ({"revision": "never"}, []),
        ({"revision": "every_round"}, list(range(1, 21))),
        ({"revision": "epoch", "epoch": 7}, [7, 14]),
        ({"revision": "random", "revision_probability": 0}, []),
    ],
)
def test_schedules(schedule, rounds):
    asked = []

    class Asked(TrustAgent):
        def revise(self):
            asked.append((self.node, self.model.steps))
            return 1.0

    played(20, network="diad", agent_class=Asked, fixed=[1], **schedule)
    assert asked == [(0, n) for n in rounds]


def test_random_revision_is_independent_and_at_its_rate():
    model = played(1, network="ring(4000)", revision="random", revision_probability=0.25, k=1)
    moved = np.array(model.agents.get("delta")) > 0
    assert moved.mean() == pytest.approx(0.25, abs=0.025)
    assert (moved[1:] & moved[:-1]).mean() == pytest.approx(0.25**2, abs=0.015)


def test_revisions_are_simultaneous():
    class Copies(TrustAgent):
        def revise(self):
            return self.neighbors[0].delta

    for agent_class, deltas in [(Copies, [8, 3]), ({0: Copies}, [8, 0])]:
        model = played(1, network="diad", delta={0: 3, 1: 8}, agent_class=agent_class)
        assert model.agents.get("delta") == deltas


def test_a_diva_stays_selfish_and_is_invited_by_all():
    graph = nx.complete_graph(6)
    nx.set_node_attributes(graph, {node: 8 if node == 0 else 4 for node in graph}, "quality")
    model = played(200, network=graph, games="exponential(partner.quality)")
    diva, *others = model.agents
    assert diva.delta == 0 and diva.games_followed == 5
    assert all(agent.delta == 30 and agent.games_followed < 5 for agent in others)


@pytest.mark.parametrize(("scale", "top"), [(0.001, 30), (10, 1e6)])
def test_a_high_delta_never_outranks_a_clearly_better_game(scale, top):
    games = {(0, 1): f"exponential({1.4 * scale})", "*": f"exponential({scale})"}
    model = played(1, network="star(2)", games=games, k=1, delta={2: top}, delta_max=top)
    assert nodes(model.agent(0).invited) == [1]  # 1.4 × 6 is above 7.94


def test_of_two_equal_partners_the_more_trusting_wins_however_high_both_are():
    games = {(0, 3): "exponential(1)", "*": "exponential(4)"}
    model = TrustModel("star(3)", games=games, k=1, revision="never", tie_break="lexicographic")
    centre, first, second, _ = model.agents
    for centre.delta, step in product((0, 10, 30), range(90)):
        first.delta, second.delta = step / 3, (step + 1) / 3
        assert centre.invite() == [second]
