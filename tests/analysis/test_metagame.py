from itertools import product

import numpy as np
import oracle
import pytest
from helpers import model_rows, played

from trust_abm import InputError, TrustModel
from trust_abm.analysis import (
    find_equilibrium,
    max_regret,
    payoff_curve,
    regret,
    selfish_baseline,
)


def test_vertex_1s_payoff_falls_except_where_it_wins_a_game():
    rng = np.random.default_rng(1)
    model = TrustModel(delta={node: rng.uniform(0, 30) for node in range(1, 35)})
    curve = payoff_curve(model, 1, np.linspace(0, 30, 301))
    steps = curve.diff().iloc[1:]
    assert (steps["games"] >= 0).all() and curve["games"].iloc[-1] == 18
    assert (steps["payoff"][steps["games"] == 0] < 1e-3).all()
    assert (steps["payoff"][steps["games"] > 0] > 4).all()


def test_regret_against_enumeration():
    model = TrustModel("example", delta={1: 3, 4: 1.1}, candidates=7, delta_max=6)
    table = regret(model)
    for agent in model.agents:
        now, worth = agent.delta, []
        for agent.delta in [*range(7), now]:
            worth.append(oracle.expected_round(model)[0][agent.node])
        assert table.loc[agent.node, "regret"] == pytest.approx(max(worth) - worth[-1])
    assert max_regret(model) == table["regret"].max() > 1
    assert max_regret(TrustModel(delta=30)) == 0


def test_regret_by_the_truth_and_by_belief():
    model = played(3, knowledge="learned", delta=30, revision="never")
    assert regret(model)["regret"].max() == 0 < regret(model, believed=True)["regret"].max()


def test_asking_leaves_the_run_as_it_was():
    asked, left = (played(10, knowledge="learned", evaluation_samples=100) for _ in range(2))
    regret(asked), selfish_baseline(asked), payoff_curve(asked, 1), find_equilibrium(asked)
    asked.run(10), left.run(10)
    assert model_rows(asked).equals(model_rows(left))


def test_pure_equilibria_are_found_exactly():
    found = find_equilibrium(TrustModel("star(5)", delta={5: 1.1}, fixed=[5]))
    assert found.converged and found.regret == found.regret_error == 0
    assert found.strategies.idxmax(axis=1).to_dict() == {0: 0, 1: 30, 2: 30, 3: 30, 4: 30}


def contest():
    """Two leaves bid for one invitation, and the loser of a tie would rather drop out."""
    return TrustModel(
        "star(2)", k=1, tie_break="lexicographic", fixed=[0], candidates=5, delta_max=4
    )


def exact_regrets(strategies):
    model, payoffs = contest(), np.zeros((2, 5, 5))
    for a, b in product(range(5), repeat=2):
        model.agent(1).delta, model.agent(2).delta = a, b
        payoff = oracle.expected_round(model)[0]
        payoffs[0, a, b], payoffs[1, b, a] = payoff[1], payoff[2]
    mixtures = strategies.to_numpy()
    worth = [payoffs[0] @ mixtures[1], payoffs[1] @ mixtures[0]]
    return [w.max() - w @ mixture for w, mixture in zip(worth, mixtures, strict=True)]


@pytest.mark.filterwarnings("ignore:delta_max is 4")
def test_a_mixed_equilibrium_has_the_regret_it_reports():
    found = find_equilibrium(contest(), iterations=8000, tolerance=0.15)
    assert found.converged and (found.strategies.max(axis=1) < 0.95).all()
    assert found.strategies.sum(axis=1).tolist() == pytest.approx([1, 1])
    assert max(exact_regrets(found.strategies)) < 0.1


@pytest.mark.filterwarnings("ignore:delta_max is 4")
def test_a_search_cut_short_says_so():
    found = find_equilibrium(contest(), iterations=2)
    assert not found.converged and found.regret > 0.3
    assert found.regrets.tolist() == pytest.approx(exact_regrets(found.strategies), abs=0.12)


def test_bad_input():
    with pytest.raises(InputError, match="Unknown node"):
        payoff_curve(TrustModel(), 99)
    with pytest.raises(InputError, match="delta_max"):
        payoff_curve(TrustModel(), 1, [31])


def test_regret_counts_the_delta_shown_to_each_neighbour():
    model = TrustModel("star(2)", k=1, revision="never")
    model.agent(0).delta_toward[1] = 30
    payoff = oracle.expected_round(model, by_payoff=True)[0]
    assert regret(model)["payoff"].to_dict() == pytest.approx(payoff)
