import networkx as nx
import numpy as np
import oracle
import pytest

from trust_abm import TrustModel
from trust_abm.game import sources

SAMPLES = 300_000


def expected(leader_delta, follower_delta, **parameters):
    model = TrustModel(nx.path_graph(2), delta={0: leader_delta, 1: follower_delta}, **parameters)
    leader, follower = model.agents
    return leader.expected_as_leader(follower), follower.expected_as_follower(leader)


@pytest.mark.parametrize(
    ("deltas", "payoffs"),
    [
        ((0, 0), (6, 6)),
        ((0, 2), (6.979, 5.432)),
        ((2, 0), (5.855, 6.901)),
        ((4, 4), (7.098, 6.593)),
        ((0, 30), (7.939, 4.881)),
        ((30, 0), (5.405, 7.817)),
        ((30, 30), (7.094, 7.094)),
    ],
)
def test_reference_payoffs(deltas, payoffs):
    assert expected(*deltas) == pytest.approx(payoffs, abs=0.005)


def test_closed_forms():
    # The best of two exponentials has 3/2 of the mean; the best of four sums of two, 12259/3456.
    assert expected(0, 0) == pytest.approx((6, 6), abs=0.002)
    assert expected(1e3, 1e3, delta_max=1e3) == pytest.approx((2 * 12259 / 3456,) * 2, abs=0.002)


def coins(rng, size):
    return rng.integers(0, 2, (2, size, 1, 2)) * np.reshape([3.0, 1.0], (2, 1, 1, 1))


@pytest.mark.parametrize(
    ("games", "draw"),
    [
        ("uniform(0, 1)", lambda rng: rng.random((2, SAMPLES, 2, 2))),
        ("normal(1, 3, rows=3, columns=2)", lambda rng: rng.normal(1, 3, (2, SAMPLES, 3, 2))),
        (
            "roles(exponential(1), uniform(-2, 3), columns=3)",
            lambda rng: (rng.exponential(1, (SAMPLES, 2, 3)), rng.uniform(-2, 3, (SAMPLES, 2, 3))),
        ),
        (
            lambda rng, size: rng.gamma(2, size=(2, size, 2, 2)),
            lambda rng: rng.gamma(2, size=(2, SAMPLES, 2, 2)),
        ),
    ],
    ids=["uniform", "normal", "roles", "sampler"],
)
def test_tables_agree_with_fresh_games(games, draw):
    A, B = draw(np.random.default_rng(2))
    for deltas in [(0.1, 0.2), (1.7, 0), (0.4, 6)]:
        means, errors = oracle.mean_payoffs(A, B, *deltas)
        found = expected(*deltas, games=games, cost=0.5)
        assert np.all(np.abs(found - (means - 0.5)) < 5 * errors)


def test_a_step_at_a_candidate_is_kept_sharp():
    # The follower gives up 1 to hand over 3 in 1/8 of these games, and only once δ reaches 1.
    below, at = expected(0, 2 / 3, games=coins), expected(0, 1, games=coins)
    assert np.subtract(at, below) == pytest.approx((3 / 8, -1 / 8), abs=0.01)


def test_fixed_matrices_are_exact_on_both_sides_of_each_step():
    rng = np.random.default_rng(3)
    for _ in range(20):
        A, B = rng.integers(-5, 9, (2, 3, 3)).tolist()
        for deltas in rng.choice([0, 0.999, 1, 1.001, 2, 2.5, 3, 7, 30], (6, 2)):
            row, column = oracle.equilibrium(A, B, *deltas)
            assert expected(*deltas, games=(A, B)) == pytest.approx(
                (A[row][column], B[row][column])
            )


def test_a_thousand_qualities_share_a_few_tables():
    rng = np.random.default_rng(4)
    graph = nx.cycle_graph(1000)
    quality = dict(enumerate(rng.uniform(1, 9, 1000)))
    nx.set_node_attributes(graph, quality, "quality")
    sources._independent_table.cache_clear()
    model = TrustModel(graph, games="exponential(partner.quality)", delta=3)
    assert sources._independent_table.cache_info().misses <= 33
    for node in range(0, 1000, 200):
        A, B = rng.exponential(1, (2, SAMPLES, 2, 2))
        means, errors = oracle.mean_payoffs(A * quality[node + 1], B * quality[node], 3, 3)
        leader, follower = model.agent(node), model.agent(node + 1)
        found = leader.expected_as_leader(follower), follower.expected_as_follower(leader)
        assert np.all(np.abs(found - means) < 5 * errors)


def test_a_runs_seed_does_not_change_the_tables():
    first = expected(1, 2, games=coins, rng=1)
    sources._sampled_table.cache_clear()
    assert expected(1, 2, games=coins, rng=2) == first


def test_a_sampler_that_changes_gets_a_new_table():
    mean = 1

    def sampler(rng, size):
        return rng.exponential(mean, (2, size, 2, 2))

    assert expected(0, 0, games=sampler)[0] == pytest.approx(1.5, abs=0.01)
    mean = 2
    assert expected(0, 0, games=sampler)[0] == pytest.approx(3, abs=0.02)


def test_a_damaged_table_on_disk_is_rebuilt(monkeypatch, tmp_path):
    monkeypatch.setattr(sources, "cache_folder", lambda: tmp_path)
    sources._independent_table.cache_clear()
    good = expected(1, 1, games="uniform(0, 1, rows=1)")
    (stored,) = tmp_path.iterdir()
    stored.write_bytes(stored.read_bytes()[:500])
    sources._independent_table.cache_clear()
    assert expected(1, 1, games="uniform(0, 1, rows=1)") == good
