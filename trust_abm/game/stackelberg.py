"""The limited-trust Stackelberg equilibrium of one game."""

from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from trust_abm.errors import InputError
from trust_abm.game.choice import FOLLOWER, LEADER, choose, foresee
from trust_abm.support import checks


class Solution(NamedTuple):
    """What the two players choose, counted from 0, and what they get."""

    row: int
    column: int
    leader_payoff: float
    follower_payoff: float


def solve(
    A: ArrayLike,
    B: ArrayLike,
    leader_delta: float,
    follower_delta: float,
    *,
    believed_delta: float | None = None,
) -> Solution:
    """Play the game in which the leader gets `A[row][column]` and the follower `B[row][column]`.

    The leader expects a follower with `believed_delta`, which by default is the truth.

    Returns:
        A named tuple of `row` and `column`, counted from 0, `leader_payoff` and `follower_payoff`.
    """
    game = stack(A, B)
    leader = _delta(leader_delta, "leader_delta")
    follower = _delta(follower_delta, "follower_delta")
    believed = follower if believed_delta is None else _delta(believed_delta, "believed_delta")
    outcomes = np.empty(game.shape[:2])
    foresee(game, believed, outcomes)
    row = choose(outcomes[LEADER], outcomes[FOLLOWER], leader)
    column = choose(game[FOLLOWER, row], game[LEADER, row], follower)
    return Solution(row, column, *game[:, row, column].tolist())


def stack(A: Any, B: Any) -> np.ndarray:
    """Both matrices, checked, as one array indexed by player, row and column."""
    try:
        game = np.array([A, B], dtype=float)
    except (TypeError, ValueError):
        game = np.empty(0)
    if game.ndim != 3 or game.size == 0 or not np.isfinite(game).all():
        raise InputError(
            "A and B must be matrices of finite numbers with the same m×n shape, "
            "such as [[4, 2], [3, 1]]."
        )
    return game


def _delta(value: Any, name: str) -> float:
    return inf if isinstance(value, float) and value == inf else checks.number(value, name, 0)
