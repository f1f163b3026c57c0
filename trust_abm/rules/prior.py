"""A prior on δ, cut to an agent's bounds. It is flat within each of its equal bins."""

from numpy import ndarray

from trust_abm.support.compiled import rule


@rule
def _bins(prior: ndarray, delta_max: float, lower: float, upper: float) -> tuple[int, int, float]:
    """The first and last bin that the bounds touch, and the width of a bin."""
    width = delta_max / len(prior)
    last = min(int(upper / width), len(prior) - 1)
    return min(int(lower / width), last), last, width


@rule
def _overlap(index: int, width: float, lower: float, upper: float) -> tuple[float, float]:
    left = max(lower, index * width)
    return left, max(left, min(upper, (index + 1) * width))


@rule
def _mass_and_moment(
    prior: ndarray, delta_max: float, lower: float, upper: float
) -> tuple[float, float]:
    first, last, width = _bins(prior, delta_max, lower, upper)
    mass = moment = 0.0
    for index in range(first, last + 1):
        left, right = _overlap(index, width, lower, upper)
        mass += prior[index] * (right - left)
        moment += prior[index] * (right - left) * (left + right) / 2
    return mass, moment


@rule
def mean_within(prior: ndarray, delta_max: float, lower: float, upper: float) -> float:
    """The estimate of δ: the prior's mean within the bounds, with the upper one cut at δmax."""
    upper = min(upper, delta_max)
    if len(prior) > 1:
        mass, moment = _mass_and_moment(prior, delta_max, lower, upper)
        if mass > 0:
            return min(max(moment / mass, lower), upper)
    return (lower + upper) / 2


@rule
def quantile_within(
    prior: ndarray, delta_max: float, lower: float, upper: float, share: float
) -> float:
    """The δ below which `share` of the prior's mass within the bounds lies."""
    upper = min(upper, delta_max)
    wanted = share * _mass_and_moment(prior, delta_max, lower, upper)[0]
    first, last, width = _bins(prior, delta_max, lower, upper)
    for index in range(first, last + 1):
        left, right = _overlap(index, width, lower, upper)
        if prior[index] * (right - left) > wanted:
            return left + wanted / prior[index]
        wanted -= prior[index] * (right - left)
    return lower + share * (upper - lower)
