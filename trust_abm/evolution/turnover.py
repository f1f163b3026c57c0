"""Agents who leave by chance, whatever they earn."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from trust_abm.support import checks

if TYPE_CHECKING:
    from trust_abm.model import TrustModel


@dataclass(eq=False)
class Turnover:
    """After each round, each agent gives way to a stranger with the chance `rate`.

    Args:
        rate: That chance.
        delta: A number or a draw for the stranger to start from, in place of its predecessor's δ.
            A behaviour that opens at a δ of its own, as `tit_for_tat` does, still opens there.
        behaviours: A list to pick the stranger's from, in place of its predecessor's.
    """

    rate: float = 0.01
    delta: Any = None
    behaviours: Any = None

    def __post_init__(self) -> None:
        self.rate = checks.number(self.rate, "rate", 0, 1)

    def __call__(self, model: "TrustModel") -> None:
        agents = model._engine.settle().agents
        for index in np.flatnonzero(model.rng.random(len(agents)) < self.rate).tolist():
            traits = {} if self.delta is None else {"delta": self.delta}
            if self.behaviours:
                traits["agent_class"] = model.random.choice(self.behaviours)
            if not agents[index].fixed:
                model.replace_agent(agents[index].node, **traits)
