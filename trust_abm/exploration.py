"""Exploration policies, for agents that learn their neighbours' δ.

A policy says how many of an agent's k invitations exploit, going to the neighbours that look
best, and which of the remaining neighbours get the rest.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from trust_abm import checks
from trust_abm.rules import explore

if TYPE_CHECKING:
    from trust_abm.agent import TrustAgent

__all__ = [
    "ChangeAware",
    "EpsilonDecreasing",
    "EpsilonFirst",
    "EpsilonGreedy",
    "ExplorationPolicy",
    "ThompsonSampling",
]


class ExplorationPolicy:
    """Never explores. Subclass it, or a built-in policy, and override any of three methods.

    Each agent has its own copy of a policy, so a subclass may keep state.
    """

    def rate(self, agent: "TrustAgent") -> float:
        """The chance that each invitation explores."""
        return explore.rate_of(agent._state, agent._index, agent.model.steps)

    def exploits(self, agent: "TrustAgent") -> int:
        """How many invitations exploit. By default each one is drawn at the `rate`."""
        chance = agent._checked(checks.number, self.rate(agent), "exploration.rate", 0, 1)
        return explore.exploits_of(agent._state, agent._index, agent.model.steps, chance)

    def priority(self, agent: "TrustAgent", neighbor: "TrustAgent") -> float:
        """The remaining neighbours with the highest priority get the exploring invitations."""
        return explore.priority_of(agent._state, agent._slot(neighbor), agent.model.steps)

    def _rule(self) -> tuple[float, int, bool]:
        """The compiled form, as the fields of `explore.POLICY`."""
        return 0.0, explore.GREEDY, False

    def _record(self) -> np.ndarray:
        return np.array(self._rule(), explore.POLICY)

    def _is_compiled(self) -> bool:
        return all(
            getattr(type(self), name) is getattr(ExplorationPolicy, name)
            for name in ("rate", "exploits", "priority")
        )


@dataclass(frozen=True)
class EpsilonGreedy(ExplorationPolicy):
    """Each invitation goes to a random neighbour with probability `epsilon`."""

    epsilon: float = 0.1

    def _rule(self) -> tuple[float, int, bool]:
        return checks.number(self.epsilon, "epsilon", 0, 1), explore.GREEDY, False


@dataclass(frozen=True)
class EpsilonFirst(ExplorationPolicy):
    """Explores in the first `rounds` rounds and then exploits; anew each epoch if `restart`."""

    rounds: int = 10
    restart: bool = True

    def _rule(self) -> tuple[float, int, bool]:
        rounds = checks.whole(self.rounds, "rounds", 0)
        return rounds, explore.FIRST, checks.flag(self.restart, "restart")


@dataclass(frozen=True)
class EpsilonDecreasing(ExplorationPolicy):
    """Explores with probability min(1, scale / (t + 1)); t is 0 again each epoch if `restart`."""

    scale: float = 2.0
    restart: bool = True

    def _rule(self) -> tuple[float, int, bool]:
        scale = checks.number(self.scale, "scale", 0)
        return scale, explore.DECREASING, checks.flag(self.restart, "restart")


@dataclass(frozen=True)
class ChangeAware(ExplorationPolicy):
    """ε-decreasing in the rounds since any neighbour's last detected change (section IV).

    It explores a neighbour with weight 1 / (the rounds since that one changed + 1).
    """

    scale: float = 2.0

    def _rule(self) -> tuple[float, int, bool]:
        return checks.number(self.scale, "scale", 0), explore.CHANGE_AWARE, False


@dataclass(frozen=True)
class ThompsonSampling(ExplorationPolicy):
    """Draws each neighbour's δ from the prior within its bounds, and invites the best draws."""

    def _rule(self) -> tuple[float, int, bool]:
        return 0.0, explore.THOMPSON, False
