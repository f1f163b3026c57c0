"""A network that changes with play (section VII)."""

from collections import Counter
from itertools import combinations

from trust_abm import InputError, TrustAgent, TrustModel


class WitherAndMeet:
    """Every `period` rounds, unused ties wither and frequent partners of one agent meet.

    A partner is frequent if the two played in at least `frequent` of the period's rounds.
    Each pair of an agent's frequent partners then meets with probability `chance`.
    """

    def __init__(self, period: int = 50, frequent: float = 0.5, chance: float = 0.1) -> None:
        numbers = all(isinstance(value, int | float) for value in (period, frequent, chance))
        if not (numbers and period >= 1 and period % 1 == 0 and 0 < frequent <= 1 >= chance >= 0):
            raise InputError("wither_and_meet needs a whole period ≥ 1, and shares from 0 to 1.")
        self.period, self.frequent, self.chance = period, frequent, chance
        self.rounds_together: Counter[tuple[TrustAgent, TrustAgent]] = Counter()

    def __call__(self, model: TrustModel) -> None:
        played = set(model.pairs)
        self.rounds_together.update(played | {(b, a) for a, b in played})
        if model.steps % self.period:
            return
        ties = [(model.agent(a), model.agent(b)) for a, b in model.graph.edges]
        unused = [tie for tie in ties if not self.rounds_together[tie]]
        met = [pair for agent in model.agents for pair in self._introductions(agent)]
        model.change_ties(add=met + [(b, a) for a, b in met], remove=unused)
        self.rounds_together.clear()

    def _introductions(self, agent: TrustAgent) -> list[tuple[TrustAgent, TrustAgent]]:
        often = self.frequent * self.period
        partners = [
            other for other in agent.neighbors if self.rounds_together[agent, other] >= often
        ]
        return [
            (a, b)
            for a, b in combinations(partners, 2)
            if b not in a.bounds and agent.random.random() < self.chance
        ]
