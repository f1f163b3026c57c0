"""Grim trigger and tit-for-tat, played in δ toward each neighbour (sections VI and VII).

All answer a neighbour's upper bound: its δ when that is known, and otherwise the most that
its moves still allow. Answering the estimate would punish a trusting neighbour for having had
no chance to prove it.
"""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np

from trust_abm import Crowd, TrustAgent
from trust_abm.behaviours.settings import within

if TYPE_CHECKING:
    from trust_abm import TrustModel


class TitForTat(TrustAgent):
    """Opens at δmax, and then shows each neighbour the δ that this neighbour shows it."""

    def __init__(self, model: "TrustModel", node: Hashable) -> None:
        super().__init__(model, node)
        if not self.fixed:
            self.delta = model.parameters.delta_max

    @classmethod
    def revise_all(cls, crowd: Crowd) -> Any:
        _, upper = crowd.bounds
        return crowd.toward(upper)


@within(tolerance=(0, 1))
class GrimTrigger(TitForTat):
    """Opens at δmax, and drops to 0 for good toward a neighbour who is caught being selfish.

    It goes on playing with those whom it punishes, and may even prefer them. `Shunner` does not.
    """

    tolerance = 0.5
    """A neighbour is selfish below this share of δmax."""

    def __init__(self, model: "TrustModel", node: Hashable) -> None:
        super().__init__(model, node)
        # These hold agents and not nodes, so that no newcomer inherits a grudge.
        self._met = [] if model.steps else self.neighbors
        self._caught: set[TrustAgent] = set()

    @classmethod
    def revise_all(cls, crowd: Crowd) -> Any:
        top, (_, upper) = crowd.model.parameters.delta_max, crowd.bounds
        for agent, other in crowd.pairs(upper < top * crowd.get("tolerance")[crowd.owner]):
            # A new tie starts at the agents' mean δ, which is no verdict on either of them.
            if other not in agent._caught and other in agent._met:
                agent._caught.add(other)
        for agent in crowd.agents:
            agent._met = agent.neighbors
            if agent._caught:
                agent._caught = {other for other in agent._caught if other.pos is not None}
        wary = np.array([bool(agent._caught) for agent in crowd.agents])[crowd.owner]
        deltas = np.full(len(wary), top)
        deltas[wary] = [0.0 if b in a._caught else top for a, b in crowd.pairs(wary)]
        return crowd.toward(deltas)


class Shunner(GrimTrigger):
    """A grim trigger that neither invites nor accepts those whom it has caught."""

    def invite(self) -> list[TrustAgent]:
        usual = super().invite()
        if self._caught.isdisjoint(usual):
            return usual
        kept = [other for other in usual if other not in self._caught]
        worth, passed_over = self.expected_as_leader, self._caught.union(kept)
        rest = [other for other in self.invitable if other not in passed_over and worth(other) >= 0]
        if self.model.parameters.tie_break == "random":
            self.random.shuffle(rest)
        return kept + sorted(rest, key=worth, reverse=True)[: self.k - len(kept)]

    def accept(self, leader: TrustAgent) -> bool:
        return leader not in self._caught and super().accept(leader)
