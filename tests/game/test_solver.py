import numpy as np
import oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trust_abm import InputError, solve
from trust_abm.game.choice import choose, revealed_interval

# Halves are exact in floating point, and so few of them make ties common.
payoffs = st.integers(-4, 8).map(lambda n: n / 2)
deltas = st.integers(0, 12).map(lambda n: n / 2)


@st.composite
def games(draw):
    rows, columns = draw(st.integers(1, 4)), draw(st.integers(1, 4))
    row = st.lists(payoffs, min_size=columns, max_size=columns)
    matrix = st.lists(row, min_size=rows, max_size=rows)
    return draw(matrix), draw(matrix)


@settings(max_examples=400)
@given(games(), deltas, deltas, st.none() | deltas)
def test_agrees_with_the_definitions_on_tied_games(game, leader, follower, believed):
    found = solve(*game, leader, follower, believed_delta=believed)
    assert (found.row, found.column) == oracle.equilibrium(*game, leader, follower, believed)
    assert found.leader_payoff == game[0][found.row][found.column]
    assert found.follower_payoff == game[1][found.row][found.column]


def test_agrees_with_the_definitions_on_continuous_games():
    rng = np.random.default_rng(1)
    for _ in range(1000):
        A, B = rng.exponential(4, (2, *rng.integers(1, 6, 2)))
        leader, follower = rng.exponential(3, 2)
        assert solve(A, B, leader, follower)[:2] == oracle.equilibrium(A, B, leader, follower)


def test_table_ii():
    A, B = [[4, 2], [3, 1]], [[3, 4], [2, 3]]
    assert solve(A, B, 0, 0)[:2] == (0, 1)
    assert solve(A, B, 0, 1)[:2] == (0, 0)


@given(games(), deltas, deltas, deltas)
def test_lemma_1_and_corollaries_1_and_2(game, leader, more, follower):
    before, after = solve(*game, leader, follower), solve(*game, leader + more, follower)
    assert after.follower_payoff >= before.follower_payoff
    assert after.leader_payoff <= before.leader_payoff
    assert sum(after[2:]) >= sum(before[2:])


@settings(max_examples=300)
@given(st.lists(st.tuples(payoffs, payoffs), min_size=1, max_size=6), deltas)
def test_the_revealed_interval_is_every_delta_with_that_choice(options, delta):
    own, other = np.array(options).T
    choice = choose(own, other, delta)
    assert revealed_interval(own, other, choice) == oracle.deltas_that_explain(options, choice)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([[1, 2]], [[1], [2]], 0, 0), "same m×n shape"),
        (([1, 2], [1, 2], 0, 0), "matrices"),
        (([[]], [[]], 0, 0), "matrices"),
        (([[np.nan]], [[1]], 0, 0), "finite"),
        (([[1]], [[1]], -1, 0), "leader_delta"),
        (([[1]], [[1]], 0, np.nan), "follower_delta"),
    ],
)
def test_bad_games_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        solve(*arguments)
