"""Grim trigger and tit-for-tat, played in δ toward each neighbour (sections VI and VII).

Both answer a neighbour's upper bound: its δ when that is known, and otherwise the most that
its moves still allow. Answering the estimate would punish a trusting neighbour for having had
no chance to prove it.
"""

from collections.abc import Hashable

from trust_abm import TrustAgent, TrustModel


class TitForTat(TrustAgent):
    """Opens at δmax, and then shows each neighbour the δ that this neighbour shows it."""

    def __init__(self, model: TrustModel, node: Hashable) -> None:
        super().__init__(model, node)
        if not self.fixed:
            self.delta = model.parameters.delta_max

    def revise(self) -> dict[Hashable, float]:
        return {node: upper for node, (_, upper) in self.bounds.items()}


class GrimTrigger(TitForTat):
    """Opens at δmax, and drops to 0 for good toward a neighbour who is caught being selfish."""

    tolerance = 0.5  # a neighbour is selfish below this share of δmax

    def revise(self) -> dict[Hashable, float]:
        least = self.tolerance * self.model.parameters.delta_max
        return {node: 0.0 for node, (_, upper) in self.bounds.items() if upper < least}
