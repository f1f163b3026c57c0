"""The seats of agents whose ties the arrays do not hold: not yet, or no longer."""

from typing import Any

import networkx as nx

from trust_abm.agent import TrustAgent
from trust_abm.engine.place import Place
from trust_abm.errors import InputError

NUMBERS = ("delta", "k", "fixed", "utility", "total_utility", "led", "followed")


class Unsettled(Place):
    """A newcomer's seat, or that of a neighbour of somebody who has come or gone.

    It answers what it can from the graph, so that a round's births and deaths share one
    rebuilding. Anything else has the arrays rebuilt at once, which makes it a `Seat` again.
    """

    __slots__ = ()

    def neighbors(self) -> list[TrustAgent]:
        roster = self.engine.roster
        nodes = set(nx.all_neighbors(roster.graph, self.agent.node))
        return [self.engine.agents[roster.index[node]] for node in roster.in_order(nodes)]

    def degree(self) -> int:
        return len(set(nx.all_neighbors(self.engine.roster.graph, self.agent.node)))

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_") or name in Place.__slots__:
            raise AttributeError(name)
        self.engine.population.rebuild()
        return getattr(self, name)


class Departed:
    """The seat of an agent who was removed or replaced. It keeps its last numbers."""

    def __init__(self, name: str, numbers: dict[str, Any]) -> None:
        self.name, self.numbers = name, numbers

    def number(self, name: str) -> Any:
        return self.numbers[name]

    def neighbors(self) -> list[TrustAgent]:
        return []

    invitable = invited = invited_by = games = neighbors

    def degree(self) -> int:
        return 0

    def leave(self) -> None:
        """It has left already."""

    def notice(self, name: str) -> None:
        """Nothing about it matters any more."""

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise InputError(f"{self.name} has left the model. Use model.agent(node) for who is there.")
