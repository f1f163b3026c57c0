"""Tables of expected payoff over (leader δ, follower δ), from one common sample of games."""

from collections.abc import Iterable
from math import inf
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from trust_abm.game.choice import FOLLOWER, LEADER, choose, foresee, revealed_interval
from trust_abm.support.compiled import kernel, rule

# The channels of a table: a player's mean payoff is at `player`, and the standard
# deviation of its payoff in one game at `SPREAD + player`.
SPREAD, CHANNELS = 2, 4

# δ in units of the payoffs' scale. Knots are dense near 0, where payoffs bend most, and
# reach far enough for any δ.
_STEPS = 128
_EVEN = np.linspace(0, 1, _STEPS + 1)[:-1]
KNOTS = np.append(2 * _EVEN / (1 - _EVEN), 1e15)


class Table(NamedTuple):
    """`values[p, q, channel]` holds at leader δ `knots[p]` and follower δ `knots[q]`."""

    knots: ndarray
    values: ndarray


def tabulate(samples: Iterable[ndarray], knots: ndarray, weight: float = 0.5) -> Table:
    """Average over batches of games, each an array indexed by game, player, row and column.

    `weight` is the follower's share of the two players' scales. Each player's δ and payoff
    are in units of its own scale, so one table serves all games with that share.
    """
    scale = np.array([2 * (1 - weight), 2 * weight])
    steps = np.zeros((len(knots) + 1, len(knots) + 1, CHANNELS))
    count = 0
    for games in samples:
        scaled = np.ascontiguousarray(games * scale[:, None, None])
        _add_games(scaled, np.outer(scale, knots), np.empty(games.shape[1:3]), steps)
        count += len(games)
    moments = steps.cumsum(axis=0).cumsum(axis=1)[:-1, :-1] / count
    mean = moments[..., :SPREAD]
    spread = np.sqrt(np.maximum(moments[..., SPREAD:] - mean**2, 0))
    return Table(knots, np.concatenate([mean / scale, spread / scale], axis=-1))


@rule
def knot_below(knots: ndarray, x: float) -> int:
    """The index of the last knot that is at most x, or 0."""
    low, size = 0, len(knots)
    while size > 1:
        half = size >> 1
        low += half if knots[low + half] <= x else 0
        size -= half
    return low


@rule
def between(low: float, high: float, share: float) -> float:
    """Linear interpolation."""
    return low + share * (high - low)


@rule
def usual_knot_below(x: float) -> float:
    """`knot_below` among KNOTS, by inverting their formula. Rounding may put it one off."""
    return min(np.floor(_STEPS * x / (x + 2)), _STEPS - 1.0)


@rule
def among_usual_knots(x: float) -> float:
    """Where x falls among KNOTS: the last one at most x, plus the share of the way to the next.

    It needs no search and reads no array, so a loop over it runs on whole vectors.
    """
    knot = usual_knot_below(x)
    return knot + (x * (_STEPS - knot) - 2 * knot) * (_STEPS - 1 - knot) * (0.5 / _STEPS)


@rule
def _first_knot_from(knots: ndarray, x: float) -> int:
    below = knot_below(knots, x)
    return below + 1 if knots[below] < x else below


@kernel
def _add_games(games: ndarray, knots: ndarray, outcomes: ndarray, steps: ndarray) -> None:
    """Add each game to the table's differences.

    A choice stays the same over its revealed interval, so a game is constant on a few
    rectangles of the table, and only their corners need marking.
    """
    size = knots.shape[1]
    for index in range(len(games)):
        game = games[index]
        q = 0
        while q < size:
            foresee(game, knots[FOLLOWER, q], outcomes)
            q_end = _first_knot_from(knots[FOLLOWER], _next_reply(game, knots[FOLLOWER, q]))
            p = 0
            while p < size:
                row = choose(outcomes[LEADER], outcomes[FOLLOWER], knots[LEADER, p])
                _, upper = revealed_interval(outcomes[LEADER], outcomes[FOLLOWER], row)
                p_end = _first_knot_from(knots[LEADER], upper)
                for channel in range(CHANNELS):
                    payoff = outcomes[channel % SPREAD, row]
                    value = payoff if channel < SPREAD else payoff * payoff
                    steps[p, q, channel] += value
                    steps[p_end, q, channel] -= value
                    steps[p, q_end, channel] -= value
                    steps[p_end, q_end, channel] += value
                p = p_end
            q = q_end


@rule
def _next_reply(game: ndarray, delta: float) -> float:
    """The least δ above `delta` at which the follower answers some row differently."""
    least = inf
    for row in range(game.shape[1]):
        own, other = game[FOLLOWER, row], game[LEADER, row]
        least = min(least, revealed_interval(own, other, choose(own, other, delta))[1])
    return least
