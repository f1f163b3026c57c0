"""An agent that does not reason about δ at all."""

from collections.abc import Hashable
from typing import TYPE_CHECKING

from trust_abm import TrustAgent

if TYPE_CHECKING:
    from trust_abm import TrustModel


class Steadfast(TrustAgent):
    """Keeps the δ that it starts with, or `level`. Unlike a fixed agent, it can die out."""

    level: float | None = None
    """The δ that it keeps, if not the one that it is given."""

    def __init__(self, model: "TrustModel", node: Hashable) -> None:
        super().__init__(model, node)
        if self.level is not None and not self.fixed:
            self.delta = self.level

    def revise(self) -> float:
        return self.delta
