"""Estimates with 95% intervals."""

from math import inf, sqrt
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

FEWEST_EVENTS = 10  # fewer leave an estimate uncertain by more than a factor of two


class Estimate(NamedTuple):
    """A `value`, or None where a sample gives only a limit, in its 95% interval `low` to `high`."""

    value: float | None
    low: float
    high: float

    def __str__(self) -> str:
        if self.value is None:
            if self.high == inf:
                return f"too large to estimate: at least {self.low:,.0f}"
            return f"too small to estimate: at most {self.high:.2g}"
        if self.low == self.high:
            return f"{self.value:.4g} exactly"
        return f"{self.value:.4g} ({self.low:.4g} to {self.high:.4g})"


def proportion(events: int, trials: int) -> Estimate:
    """A probability, with its Clopper-Pearson interval."""
    from scipy.special import betaincinv

    low = betaincinv(events, trials - events + 1, 0.025) if events else 0.0
    high = betaincinv(events + 1, trials - events, 0.975) if events < trials else 1.0
    return Estimate(events / trials if events >= FEWEST_EVENTS else None, float(low), float(high))


def mean(values: ArrayLike) -> Estimate:
    """The mean of two or more independent values, with Student's interval."""
    from scipy.special import stdtrit

    sample = np.asarray(values, float)
    centre = float(sample.mean())
    half = float(stdtrit(len(sample) - 1, 0.975) * sample.std(ddof=1) / sqrt(len(sample)))
    return Estimate(centre, centre - half, centre + half)
