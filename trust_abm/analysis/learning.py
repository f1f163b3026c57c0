"""How long a leader takes to learn a follower's δ (Appendix A).

The probabilities come from sampling the events that Lemmas 2 to 4 state. That serves any
distribution, and steps round the misprints in the printed integrals.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy import ndarray

from trust_abm.analysis.estimate import FEWEST_EVENTS, Estimate, mean, proportion
from trust_abm.game.choice import FOLLOWER, LEADER, choose, revealed_interval
from trust_abm.game.distributions import Distribution, read_distribution
from trust_abm.parameters import PARAMETERS, read_delta
from trust_abm.rules.play import NO_ROW, most_telling_row
from trust_abm.support import checks
from trust_abm.support.compiled import kernel, rule

_DEFAULT_GAMES, _DEFAULT_PAYOFFS, _MOST_PAYOFFS, _PAYOFFS_AT_ONCE = 2**21, 2**26, 2**34, 2**20


@dataclass(frozen=True)
class LearningTime:
    """What `learning_time` found. Times are in games."""

    p_lower: Estimate
    """Pˡ, the chance that one row reveals a lower bound within ε of δ."""
    p_upper: Estimate
    """Pᵘ, the same for an upper bound."""
    q: Estimate
    """Q, the chance of both at once."""
    bound: Estimate
    """Theorem 3's T(ε), for a leader who picks rows at random."""
    time_to_both: Estimate
    """The simulated time until both bounds are within ε, which T(ε) predicts."""
    time_to_estimate: Estimate
    """The simulated time until the midpoint is surely within ε."""
    samples: int
    """How many games were drawn."""


def learning_time(
    games: Any = "exponential(4, rows=1)",
    delta: float = 2.0,
    epsilon: float = 0.5,
    *,
    lead_to_learn: bool = False,
    delta_max: float = PARAMETERS["delta_max"].default,
    samples: int | None = None,
    rng: int | None = 0,
) -> LearningTime:
    """Estimate the time to learn a fixed `delta` to within `epsilon`, from `samples` games.

    The simulated leader picks a random row, or with `lead_to_learn` the most telling one.
    """
    distribution = read_distribution(games)
    delta_max = checks.positive(delta_max, "delta_max")
    delta, epsilon = read_delta(delta, "delta", delta_max), checks.positive(epsilon, "epsilon")
    rows, columns = distribution.source.shape
    if samples is None:
        samples = min(_DEFAULT_GAMES, _DEFAULT_PAYOFFS // (2 * rows * columns))
    samples = checks.whole(samples, "samples", 1, _MOST_PAYOFFS // (2 * rows * columns))
    generator = np.random.default_rng(checks.seed(rng))
    probing = checks.flag(lead_to_learn, "lead_to_learn")

    events = np.zeros(3, np.int64)
    trials = np.array([[0.0, inf, 0.0]] * 2)  # for each goal: lower, upper and games so far
    times: list[list[ndarray]] = [[], []]
    for batch in _batches(distribution, samples, generator):
        picks = generator.integers(rows, size=len(batch))
        _count_events(batch, picks, delta, epsilon, events)
        for both in (False, True):
            out = np.empty(len(batch))
            done = _learn(
                batch, picks, delta, epsilon, delta_max, probing, both, trials[+both], out
            )
            times[both].append(out[:done].copy())

    lower, upper, q = (proportion(count, samples) for count in events.tolist())
    if columns <= 2 and delta > epsilon:  # a follower who gave something up had no better reply
        q = Estimate(0.0, 0.0, 0.0)
    return LearningTime(
        p_lower=lower,
        p_upper=upper,
        q=q,
        bound=_theorem_3(events.tolist(), samples),
        time_to_both=_mean_time(np.concatenate(times[True]), samples),
        time_to_estimate=_mean_time(np.concatenate(times[False]), samples),
        samples=samples,
    )


def _batches(distribution: Distribution, count: int, rng: np.random.Generator) -> Iterator[ndarray]:
    shape = (2, *distribution.source.shape)
    scale, shift = np.array([distribution.scale, distribution.shift]).reshape(2, 2, 1, 1)
    size = _PAYOFFS_AT_ONCE // int(np.prod(shape))
    for start in range(0, count, size):
        games = np.empty((min(size, count - start), *shape))
        distribution.source.draw(rng, games)
        yield shift + scale * games


@rule
def _reveals(game: ndarray, row: int, delta: float) -> tuple[float, float]:
    own, other = game[FOLLOWER, row], game[LEADER, row]
    return revealed_interval(own, other, choose(own, other, delta))


@kernel
def _count_events(
    games: ndarray, rows: ndarray, delta: float, epsilon: float, out: ndarray
) -> None:
    for g in range(len(games)):
        lower, upper = _reveals(games[g], rows[g], delta)
        out[0] += delta - lower <= epsilon
        out[1] += upper - delta <= epsilon
        out[2] += delta - lower <= epsilon and upper - delta <= epsilon


@kernel
def _learn(
    games: ndarray,
    rows: ndarray,
    delta: float,
    epsilon: float,
    delta_max: float,
    probing: bool,
    both: bool,
    trial: ndarray,
    times: ndarray,
) -> int:
    """Carry on the `trial`, starting afresh at each success. Returns how many `times` it noted."""
    lower, upper, played = trial[0], trial[1], trial[2]
    done = 0
    for g in range(len(games)):
        # Past δmax there is nothing to learn, unless the goal is an upper bound out there.
        ceiling = min(upper, delta_max + epsilon if both else delta_max)
        row = most_telling_row(games[g], lower, ceiling) if probing else NO_ROW
        low, high = _reveals(games[g], rows[g] if row == NO_ROW else row, delta)
        lower, upper, played = max(lower, low), min(upper, high), played + 1
        close = delta - lower <= epsilon and upper - delta <= epsilon
        if close if both else min(upper, delta_max) - lower <= 2 * epsilon:
            times[done] = played
            done += 1
            lower, upper, played = 0.0, inf, 0.0
    trial[0], trial[1], trial[2] = lower, upper, played
    return done


def _theorem_3(events: list[int], samples: int) -> Estimate:
    lower, upper = proportion(events[0], samples), proportion(events[1], samples)
    either = proportion(events[0] + events[1] - events[2], samples)
    least = 1 / min(lower.high, upper.high)  # both bounds take at least as long as the rarer
    if lower.value is None or upper.value is None:
        return Estimate(None, least, inf)
    p_l, p_u, q = (count / samples for count in events)
    bound = (1 + (p_u - q) / p_l + (p_l - q) / p_u) / (p_u + p_l - q)
    # That equals 1/Pˡ + 1/Pᵘ − 1/P(either), whose terms give a cautious interval.
    low = 1 / lower.high + 1 / upper.high - 1 / either.low
    return Estimate(bound, max(low, least), 1 / lower.low + 1 / upper.low - 1 / either.high)


def _mean_time(times: ndarray, samples: int) -> Estimate:
    if len(times) < FEWEST_EVENTS:
        return Estimate(None, 1 / proportion(len(times), samples).high, inf)
    return mean(times)
