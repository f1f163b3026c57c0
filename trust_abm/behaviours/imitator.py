"""Imitation in place of the best response, as in the work of Fu and others that the paper cites."""

from trust_abm import TrustAgent


class Imitator(TrustAgent):
    """Takes the δ that it sees in its richest neighbour, if that one has earned more than it."""

    def revise(self) -> float:
        richest = max([self, *self.neighbors], key=lambda agent: agent.total_utility)
        return self.delta if richest is self else self.estimates[richest]
