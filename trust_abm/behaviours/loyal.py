"""Established relationships (section VII)."""

from math import inf

from trust_abm import TrustAgent
from trust_abm.behaviours.settings import within


@within(threshold=(0, inf))
class Loyal(TrustAgent):
    """Keeps last round's partners, and swaps one only for a gain above `threshold`."""

    threshold = 0.5  # in expected payoff per game

    def invite(self) -> list[TrustAgent]:
        worth = self.expected_as_leader
        partners = [game.follower for game in self.games if game.leader is self]
        kept = [agent for agent in partners if agent in self.invitable and worth(agent) >= 0]
        kept = sorted(kept, key=worth, reverse=True)[: self.k]
        newcomers = [agent for agent in super().invite() if agent not in kept]
        chosen: list[TrustAgent] = []
        for newcomer in sorted(newcomers, key=worth, reverse=True):
            if len(kept) + len(chosen) < self.k:
                chosen.append(newcomer)
            elif kept and worth(newcomer) - worth(kept[-1]) > self.threshold:
                kept.pop()
                chosen.append(newcomer)
        return kept + chosen
