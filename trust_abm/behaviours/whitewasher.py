"""Shedding a reputation, where a new identity costs nothing."""

from math import inf

from trust_abm import TrustAgent
from trust_abm.behaviours.settings import within


@within(stay=(1, inf))
class Whitewasher(TrustAgent):
    """Leaves after every `stay` rounds, and comes back to its neighbours as a stranger."""

    stay = 20
    """The rounds for which it keeps one identity."""
    _stayed = 0

    def step(self) -> None:
        super().step()
        self._stayed += 1
        if self._stayed >= self.stay:
            self._stayed = 0
            self.model.whitewash(self)
