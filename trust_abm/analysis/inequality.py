"""How unequal the payoffs are."""

import numpy as np

from trust_abm.engine.view import View
from trust_abm.errors import InputError
from trust_abm.model import TrustModel


def gini(model: TrustModel) -> float:
    """The Gini index of the living agents' total payoffs, from 0 to 1. Fit for a reporter.

    It is half the mean difference between two agents, over the mean *absolute* payoff. With no
    negative payoff that is the usual index, and with some it stays below 1 however near to 0
    their mean is. It is 0 while nobody has earned or lost anything.
    """
    if not isinstance(model, TrustModel):
        raise InputError(f"gini takes the model, as in gini(model), not a {type(model).__name__}.")
    payoffs = np.sort(View(model).total_utility)
    count, size = len(payoffs), np.abs(payoffs).sum()
    return float((2 * np.arange(count) - count + 1) @ payoffs / (count * size)) if size else 0.0
