"""Mesa's grid of the network, which Mesa's own drawing code can draw whatever its labels are.

That code takes a node's label for its place in the graph: everywhere in Mesa 3.3, and in 3.5 all
but the `SpaceRenderer`, which needs labels to be whole numbers. It has no hook, so the grid shows
that code, and nobody else, the nodes by their places.
"""

import sys
from collections.abc import Iterator
from typing import Any

import mesa
import networkx as nx
from mesa.space import NetworkGrid

from trust_abm.agent import TrustAgent
from trust_abm.errors import InputError

_MESA = tuple(int(part) for part in mesa.__version__.split(".")[:2])


class Grid(NetworkGrid):
    """One agent on each node. `agent.pos` is the node's label."""

    def __init__(self, graph: nx.Graph) -> None:
        self._graph = graph
        for _, attributes in graph.nodes(data=True):
            attributes["agent"] = []

    @property
    def G(self) -> nx.Graph:
        drawer = self._misled_drawer()
        labels_will_do = not drawer or (drawer == "renderer" and _MESA == (3, 3))
        return self._graph if labels_will_do else nx.convert_node_labels_to_integers(self._graph)

    @property
    def agents(self) -> Any:
        return self._by_place() if self._misled_drawer() else super().agents

    def _misled_drawer(self) -> str:
        """Which of Mesa's two ways of drawing is asking, if it would get the labels wrong."""
        caller = sys._getframe(2).f_globals.get("__name__", "")
        if not str(caller).startswith("mesa.visualization"):
            return ""
        if caller.endswith("mpl_space_drawing"):
            return "component"
        reads_labels = _MESA >= (3, 5) and all(type(node) is int for node in self._graph)
        return "" if reads_labels else "renderer"

    def _by_place(self) -> Iterator[mesa.Agent]:
        for place, (node, agents) in enumerate(self._graph.nodes(data="agent")):
            for agent in agents:
                agent.pos = place
                try:
                    yield agent
                finally:
                    agent.pos = node

    def place_agent(self, agent: mesa.Agent, node_id: Any) -> None:
        if agent.pos is not None:
            self.remove_agent(agent)
        self._graph._node[node_id]["agent"].append(agent)
        object.__setattr__(agent, "pos", node_id)  # twice as quick, for a million agents

    def remove_agent(self, agent: mesa.Agent) -> None:
        if isinstance(agent, TrustAgent):
            raise InputError(
                f"{agent} plays from its node, wherever the grid shows it. Use "
                "model.change_ties, model.replace_agent or agent.remove."
            )
        self.vacate(agent)

    def vacate(self, agent: mesa.Agent) -> None:
        """Take the agent off its node."""
        super().remove_agent(agent)
