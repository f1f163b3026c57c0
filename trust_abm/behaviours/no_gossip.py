"""Revising δ with no knowledge of the two-hop neighbourhood (section VII)."""

from collections.abc import Hashable
from math import inf
from typing import TYPE_CHECKING

from trust_abm import TrustAgent
from trust_abm.behaviours.settings import within

if TYPE_CHECKING:
    from trust_abm import TrustModel


@within(stride=(0, inf), patience=(1, inf))
class NoGossip(TrustAgent):
    """Climbs by trial and error: it keeps moving δ one way until its own payoff falls."""

    stride = 3.0
    """How far δ moves in a trial."""
    patience = 20
    """The fewest rounds that a trial lasts."""

    _direction = 1
    _last_rate = float("-inf")
    _trial_start: tuple[int, float] | None = (0, 0.0)  # the round, and the total payoff then

    def __init__(self, model: "TrustModel", node: Hashable) -> None:
        super().__init__(model, node)
        if model.steps:  # a newcomer's first trial starts with its first revision
            self._trial_start = None

    def revise(self) -> float:
        self._trial_start = self._trial_start or (self.model.steps, self.total_utility)
        rounds = self.model.steps - self._trial_start[0]
        if rounds < self.patience:
            return self.delta
        rate = (self.total_utility - self._trial_start[1]) / rounds
        top = self.model.parameters.delta_max
        at_the_end = self.delta == (top if self._direction > 0 else 0)
        if rate < self._last_rate or at_the_end:
            self._direction = -self._direction
        self._last_rate, self._trial_start = rate, (self.model.steps, self.total_utility)
        return min(max(self.delta + self._direction * self.stride, 0.0), top)
