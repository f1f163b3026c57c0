"""Agents whose number of games is earned, or limited (section VII)."""

from collections.abc import Collection, Hashable
from math import ceil, inf
from typing import TYPE_CHECKING

from trust_abm import TrustAgent
from trust_abm.behaviours.settings import within

if TYPE_CHECKING:
    from trust_abm import TrustModel


@within(price=(1e-9, inf))
class EarnedOpportunities(TrustAgent):
    """Gains one more invitation a round for every `price` of payoff that it has earned."""

    price = 5000.0
    """The payoff that buys one more invitation."""
    _last_k: int | None = None

    def __init__(self, model: "TrustModel", node: Hashable) -> None:
        super().__init__(model, node)
        self.first_k = self.k

    @property
    def unearned_k(self) -> int:
        """Its k before any earnings, which is all that its successor inherits."""
        was_set = self._last_k not in (None, self.k)  # by somebody else, as a new base
        return self.k if was_set else self.first_k

    def step(self) -> None:
        super().step()
        self.first_k = self.unearned_k
        self.k = self.first_k + int(max(self.total_utility, 0) // self.price)
        self._last_k = self.k


@within(capacity=(0, inf))
class LimitedCapacity(TrustAgent):
    """Accepts only the `capacity` invitations that promise most, with ties drawn at random.

    Its revision is the standard one, which counts on playing every game it is invited to.
    """

    capacity = 2
    """The most games that it follows in a round."""
    _decision: tuple[int, Collection[TrustAgent]] = 0, ()  # a round, and its best offers

    def accept(self, leader: TrustAgent) -> bool:
        if self._decision[0] != self.model.steps:
            offers = self.random.sample(inviters := self.invited_by, len(inviters))
            if len(offers) > self.capacity:
                offers.sort(key=self.expected_as_follower, reverse=True)
                del offers[ceil(self.capacity) :]
            self._decision = self.model.steps, offers
        return leader in self._decision[1] and super().accept(leader)
