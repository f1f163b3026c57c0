import networkx as nx
import pytest
from scipy import stats

from trust_abm import InputError, TrustAgent
from trust_abm.analysis import compare_behaviours, gini, select_seeds
from trust_abm.analysis.estimate import mean, proportion


def test_greedy_seeds_find_the_node_that_degree_misses():
    # The hub's leaves are fixed, so a seed spreads only along the path, and best from its middle.
    graph = nx.union(nx.star_graph(5), nx.path_graph(range(10, 15)))

    class Follows(TrustAgent):
        def revise(self):
            return max(self.delta, *self.estimates.values())

    table = select_seeds(
        1, network=graph, fixed="1-5", agent_class=Follows, rounds=2, replicates=30
    )
    assert table["nodes"].tolist() == [[12], [0], None, []]
    assert table["mean"][["greedy", "degree", "none"]].tolist() == pytest.approx(
        [150 / 11, 30 / 11, 0]
    )
    random = table.loc["random"]
    truth = 30 * (1 + 3 + 4 + 5 + 4 + 3) / 6 / 11
    assert abs(random["mean"] - truth) < random["high"] - random["low"] < 4


def test_seeds_are_judged_on_runs_that_the_search_never_saw():
    seen = []

    class Notes(TrustAgent):
        def revise(self):
            seen.append(self.model.seed)
            return 0.0

    select_seeds(
        1, network="diad", agent_class=Notes, objective="payoff", rounds=1, search_replicates=2,
        replicates=3,
    )  # fmt: skip
    assert len(set(seen[:4])) == 2 and len(set(seen[4:])) == 3
    assert not set(seen[:4]) & set(seen[4:])


class Hermit(TrustAgent):
    def invite(self):
        return []


def test_comparison_ranks_by_payoff_with_intervals_that_hold_the_truth():
    # On a complete graph of 6 with all δ = 0, each game pays 6 and invitations fall evenly.
    table = compare_behaviours(
        {Hermit: 1, "trust_agent": 2}, network="complete(6)", revision="never", rounds=100
    )
    assert table.index.tolist() == ["trust_agent", "Hermit"]
    assert table["agents"].tolist() == [4, 2]
    for name, truth in [("trust_agent", 12 + 6 * 3 * 2 / 5), ("Hermit", 6 * 4 * 2 / 5)]:
        assert table.loc[name, "low"] < truth < table.loc[name, "high"] < truth + 1


def test_placements_are_shuffled():
    centres = set()

    class Marks(TrustAgent):
        def revise(self):
            centres.add(self.node)
            return 0.0

    compare_behaviours({Marks: 1, TrustAgent: 3}, network="star(3)", rounds=1, replicates=20)
    assert centres == {0, 1, 2, 3}


def test_intervals_agree_with_scipy():
    sample = [1, 4, 2, 8, 5]
    assert mean(sample)[1:] == pytest.approx(stats.ttest_1samp(sample, 0).confidence_interval())
    assert proportion(12, 90)[1:] == pytest.approx(stats.binomtest(12, 90).proportion_ci())


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gini([1, 2]), "takes the model"),
        (lambda: select_seeds(35), "budget"),
        (lambda: select_seeds(1, objective="trsut"), "Did you mean 'trust'"),
        (lambda: select_seeds(1, replicates=1), "replicates"),
        (lambda: compare_behaviours(["loyal"]), "two or more"),
        (lambda: compare_behaviours(["loyal", "faker", "imitator"], network="diad"), "larger"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(InputError, match=message):
        call()
