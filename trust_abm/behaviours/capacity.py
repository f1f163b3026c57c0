"""Agents whose number of games is earned, or limited (section VII)."""

from collections.abc import Hashable

from trust_abm import InputError, TrustAgent, TrustModel


class EarnedOpportunities(TrustAgent):
    """Gains one more invitation a round for every `price` of payoff that it has earned."""

    price = 5000.0

    def __init__(self, model: TrustModel, node: Hashable) -> None:
        super().__init__(model, node)
        if self.price <= 0:
            raise InputError(f"The price of an invitation must be above 0, not {self.price}.")
        self.first_k = self.k

    def invite(self) -> list[TrustAgent]:
        self.k = self.first_k + int(max(self.total_utility, 0) // self.price)
        return super().invite()


class LimitedCapacity(TrustAgent):
    """Accepts only the `capacity` invitations that promise most, with ties drawn at random.

    Its revision is the standard one, which counts on playing every game it is invited to.
    """

    capacity = 2
    _decided_in = 0

    def accept(self, leader: TrustAgent) -> bool:
        if self._decided_in != self.model.steps:
            offers = self.random.sample(self.invited_by, len(self.invited_by))
            offers.sort(key=self.expected_as_follower, reverse=True)
            self._best = [agent for place, agent in enumerate(offers) if place < self.capacity]
            self._decided_in = self.model.steps
        return leader in self._best and super().accept(leader)
