"""Gossip that is not true, which the paper assumes away."""

from math import inf

from trust_abm import TrustAgent
from trust_abm.behaviours.settings import within


@within(exaggeration=(-inf, inf))
class Liar(TrustAgent):
    """Tells its neighbours that their rivals are more trusting, by `exaggeration`, than it thinks.

    They may then bid higher for its invitations, which still follow its true estimates.
    """

    exaggeration = 5.0
    """What it adds to each δ that it tells of."""

    def step(self) -> None:
        super().step()
        top, gossip = self.model.parameters.delta_max, self.gossip
        for node, estimate in self.estimates.items():
            gossip[node] = min(max(estimate + self.exaggeration, 0.0), top)
