from math import exp, inf

import networkx as nx
import numpy as np
import oracle
import pytest
from helpers import played

from trust_abm import InputError
from trust_abm.analysis import learning_time


def near(estimate, truth):
    """Within twice the 95% interval, which is four standard errors."""
    return abs(estimate.value - truth) < estimate.high - estimate.low < 0.2 * truth


@pytest.mark.parametrize(("s", "delta", "epsilon"), [(4, 2, 0.5), (1, 0.8, 0.3)])
def test_the_closed_form_for_two_columns(s, delta, epsilon):
    lower = (exp(-2 * (delta - epsilon) / s) - exp(-2 * delta / s)) / 4
    upper = (exp(-2 * delta / s) - exp(-2 * (delta + epsilon) / s)) / 4
    both = 1 / lower + 1 / upper - 1 / (lower + upper)
    found = learning_time(f"exponential({s}, rows=1)", delta, epsilon)
    assert near(found.p_lower, lower) and near(found.p_upper, upper)
    assert found.q == (0, 0, 0)
    assert near(found.bound, both) and near(found.time_to_both, both)
    assert found.time_to_estimate.high < found.bound.low


def test_many_columns_against_the_oracle():
    A, B = np.random.default_rng(1).normal(0, 1, (2, 40_000, 5))
    events = []
    for options in (list(zip(b, a, strict=True)) for a, b in zip(A, B, strict=True)):
        lower, upper = oracle.deltas_that_explain(options, oracle.limited_trust(options, 0.7))
        events.append((0.7 - lower <= 0.5, upper - 0.7 <= 0.5))
    events = np.array(events)
    found = learning_time("normal(0, 1, rows=2, columns=5)", 0.7, 0.5, samples=400_000)
    shares = [*events.mean(axis=0), events.all(axis=1).mean()]
    for estimate, share in zip((found.p_lower, found.p_upper, found.q), shares, strict=True):
        assert estimate.value == pytest.approx(share, abs=4 * (share / 40_000) ** 0.5)
    assert near(found.bound, found.time_to_both.value)


def test_the_model_itself_learns_at_that_speed():
    pairs = nx.DiGraph((n, n + 500) for n in range(500))
    model = played(
        0,
        network=pairs,
        games="exponential(4, rows=1)",
        delta=2,
        knowledge="learned",
        revision="never",
        collect_agents=False,
    )
    waiting, total = list(model.agents)[:500], 0
    while waiting:
        model.step()
        total += len(waiting)
        waiting = [agent for agent in waiting if np.ptp(*agent.bounds.values()) > 1]
    assert total / 500 == pytest.approx(
        learning_time(samples=200_000).time_to_estimate.value, rel=0.1
    )


def test_a_large_n_makes_delta_hard_to_learn_and_says_when_it_cannot_tell():
    few, many, huge = (
        learning_time(f"uniform(0, 1, 1, {n})", 0.2, 0.05, samples=20_000) for n in (5, 100, 1000)
    )
    assert many.bound.low > few.bound.high
    assert huge.p_lower.value is None and 0 < huge.p_lower.high < 0.001
    assert huge.bound.value is None and huge.time_to_estimate.value is None
    assert many.bound.low < huge.bound.low < inf
    assert "too small to estimate" in str(huge.p_lower) and "at least" in str(huge.bound)


def test_leading_to_learn_is_faster_but_not_m_times():
    random, keen = (
        learning_time("exponential(4, 4, 2)", lead_to_learn=probe, samples=200_000).time_to_both
        for probe in (False, True)
    )
    assert random.low / 4.2 < keen.value < random.value / 2


@pytest.mark.parametrize(
    "bad", [{"epsilon": 0}, {"delta": -1}, {"samples": 10**15}, {"games": "exponential(edge.w)"}]
)
def test_bad_input(bad):
    with pytest.raises(InputError):
        learning_time(**bad)
