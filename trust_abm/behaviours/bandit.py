"""Learning δ by reinforcement, with no model of the game or of the neighbours."""

from collections.abc import Hashable
from math import inf
from typing import TYPE_CHECKING

from trust_abm import TrustAgent
from trust_abm.behaviours.settings import within

if TYPE_CHECKING:
    from trust_abm import TrustModel


@within(arms=(2, 1001), trial=(1, inf), epsilon=(0, 1), learning_rate=(0, 1))
class Bandit(TrustAgent):
    """Tries evenly spaced values of δ, and mostly plays the one that has lately paid best.

    It is ε-greedy Q-learning with a single state. Each value is tried once before any twice.
    """

    arms = 7
    """How many values it tries, from 0 to δmax."""
    trial = 10
    """The fewest rounds for which it keeps one."""
    epsilon = 0.1
    """The chance of picking one at random."""
    learning_rate = 0.2
    """The weight of the latest trial, once that is more than its plain share."""

    def __init__(self, model: "TrustModel", node: Hashable) -> None:
        super().__init__(model, node)
        count, top = int(self.arms), model.parameters.delta_max
        self.worth = {min(top * arm / (count - 1), top): 0.0 for arm in range(count)}
        self._trials = dict.fromkeys(self.worth, 0)
        self._pulled: tuple[float, int, float] | None = None  # δ, the round and the total then

    def revise(self) -> float:
        if self._pulled:
            delta, round_, total = self._pulled
            if self.model.steps - round_ < self.trial:
                return self.delta
            if delta == self.delta:  # or else it was pinned meanwhile
                self._learn(delta, (self.total_utility - total) / (self.model.steps - round_))
        delta = self._pick()
        self._pulled = delta, self.model.steps, self.total_utility
        return delta

    def _learn(self, delta: float, payoff: float) -> None:
        self._trials[delta] += 1
        weight = max(self.learning_rate, 1 / self._trials[delta])
        self.worth[delta] += weight * (payoff - self.worth[delta])

    def _pick(self) -> float:
        untried = [delta for delta, trials in self._trials.items() if not trials]
        if untried or self.random.random() < self.epsilon:
            return self.random.choice(untried or list(self.worth))
        return max(self.worth, key=self.worth.__getitem__)
