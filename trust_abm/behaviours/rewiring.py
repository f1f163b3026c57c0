"""A network that changes with play (section VII)."""

from collections import Counter
from collections.abc import Iterator
from itertools import combinations, filterfalse
from math import inf
from operator import itemgetter
from typing import TYPE_CHECKING, Any

from trust_abm import TrustAgent
from trust_abm.behaviours.settings import within

if TYPE_CHECKING:
    from trust_abm import TrustModel


@within(period=(1, inf), frequent=(0, 1), chance=(0, 1))
class WitherAndMeet:
    """Every `period` rounds, unused ties wither and frequent partners of one agent meet.

    A partner is frequent if the two played in at least `frequent` of the period's rounds.
    Each pair of an agent's frequent partners then meets with probability `chance`.
    A newcomer's ties do not wither until it has had a whole period in which to use them.
    """

    _last_founder = inf  # the highest `unique_id` in the period's first round

    def __init__(self, period: int = 50, frequent: float = 0.5, chance: float = 0.1) -> None:
        self.period, self.frequent, self.chance = period, frequent, chance
        self.rounds_together: Counter[tuple[TrustAgent, TrustAgent]] = Counter()

    def __call__(self, model: "TrustModel") -> None:
        if self._last_founder == inf:
            self._last_founder = max(agent.unique_id for agent in model.agents)
        together, played = self.rounds_together, set(model.pairs)
        together.update(played)
        together.update(filterfalse(played.__contains__, map(itemgetter(1, 0), played)))
        if model.steps % round(self.period):
            return
        at = {agent.node: agent for agent in model.agents if isinstance(agent, TrustAgent)}
        old = {node: agent for node, agent in at.items() if agent.unique_id <= self._last_founder}
        unused = [
            (a, b)
            for a, b in model.graph.edges()
            if a in old and b in old and (old[a], old[b]) not in together
        ]
        rows = dict(model.graph.adjacency())
        met = [tie for agent in at.values() for tie in self._introductions(agent, rows)]
        model.change_ties(add=met, remove=unused)
        together.clear()
        self._last_founder = inf

    def _introductions(self, agent: TrustAgent, rows: dict[Any, Any]) -> Iterator[tuple]:
        often, together = self.frequent * self.period, self.rounds_together.get
        partners = [other.node for other in agent.neighbors if together((agent, other), 0) >= often]
        own, draw = agent.node, agent.random.random
        for a, b in combinations(partners, 2):
            if b not in rows[a] and a not in rows[b] and draw() < self.chance:
                # Games may read a tie's attributes, so the new tie takes after an old one.
                like = rows[own][a] if a in rows[own] else rows[a][own]
                yield a, b, like
                if agent.model.graph.is_directed():
                    yield b, a, like
