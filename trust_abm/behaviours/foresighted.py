"""Revising δ by trying it out, which is right among neighbours of any kind."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np

from trust_abm import TrustAgent
from trust_abm.behaviours.lookahead import PAYOFF, measure
from trust_abm.behaviours.settings import within


@within(period=(1, inf), horizon=(1, 10**6), values=(2, 1001), futures=(1, 10**6))
class Foresighted(TrustAgent):
    """Plays out a few values of δ on forks of the model, and holds the one that earns most.

    It tries evenly spaced values, its present δ and the standard best response. It moves only
    if the winner also beats its present δ in fresh futures. Inside a fork nobody looks ahead
    again: there the foresighted hold their δ.
    """

    period = 50
    """The fewest rounds between two looks."""
    horizon = 50
    """The rounds that it plays out."""
    values = 7
    """How many values it tries, from 0 to δmax."""
    futures = 2
    """How many futures it plays out for each value."""

    _looked = -inf

    def revise(self) -> float | Mapping[Any, float]:
        if self.model.imagined or self.model.steps - self._looked < self.period:
            return self.delta
        self._looked = self.model.steps
        spaced = np.linspace(0, self.model.parameters.delta_max, int(self.values)).tolist()
        usual = super().revise()
        usual = self.delta if isinstance(usual, Mapping) else usual
        winner = self._best_of([self.delta, usual, *spaced])
        return self._best_of([self.delta, winner])

    def _best_of(self, deltas: list[float]) -> float:
        """The first of those that earn most."""
        deltas = list(dict.fromkeys(deltas))
        if len(deltas) == 1:
            return deltas[0]
        seeds = [self.random.getrandbits(63) for _ in range(int(self.futures))]
        earned = measure(self.model, self.node, deltas, int(self.horizon), seeds)
        return deltas[earned[..., PAYOFF].mean(axis=0).argmax()]
