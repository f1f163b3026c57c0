"""Established relationships (section VII)."""

from math import inf

import numpy as np
from numpy.typing import NDArray

from trust_abm import Crowd, TrustAgent
from trust_abm.behaviours.settings import within


@within(threshold=(0, inf))
class Loyal(TrustAgent):
    """Keeps last round's partners, and swaps one only for a gain above `threshold`."""

    threshold = 0.5
    """The gain that it asks of a new partner, in expected payoff per game."""

    @classmethod
    def invite_all(cls, crowd: Crowd) -> NDArray[np.bool]:
        worth = crowd.expected_as_leader
        kept = crowd.best(worth, among=crowd.led & (worth >= 0), at_random=False)
        to_beat = np.nextafter(worth + crowd.get("threshold")[crowd.owner], inf)
        contenders = kept | super().invite_all(crowd)
        return crowd.best(np.where(kept, to_beat, worth), among=contenders, at_random=False)
