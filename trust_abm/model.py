"""The model: agents on a network, the five stages of a round, and what can be done between."""

import os
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, Self, Unpack

import networkx as nx

from trust_abm.agent import TrustAgent
from trust_abm.engine import copying, export, imagining, returning, saving
from trust_abm.engine.base import BaseModel
from trust_abm.parameters import PARAMETERS, Keywords, Parameters
from trust_abm.support import checks
from trust_abm.support.bulk import rare_collection
from trust_abm.support.keywords import spelt_out


class TrustModel(BaseModel):
    """Agents on a network who compete to be picked as partners in limited-trust games.

    `rng` is the seed. Each other parameter may also be given as text.
    """

    seed: int
    """The seed: the one that was given as `rng`, or else the one that was drawn."""
    parameters: Parameters
    """The parameters in force, each as an attribute. Change them with `set`."""
    changes: list[Any]
    """What was done to it, as (round, name, value). Passing it as `changes` repeats the run."""
    pins: list[Any]
    """The pins so far, as (round, node, δ)."""
    datacollector: Any
    """The Mesa `DataCollector` that holds its rows."""
    imagined = False
    """Whether this is a fork that `imagine` made."""
    _returning: tuple[TrustAgent, ...] = ()

    @spelt_out(PARAMETERS)
    def __init__(
        self,
        network: Any = PARAMETERS["network"].default,
        /,
        *,
        rng: Any = None,
        **parameters: Unpack[Keywords],
    ) -> None:
        super().__init__(network, rng, parameters)

    def step(self) -> None:
        """Play one round."""
        self.__evolve()
        with self._stages as stages:
            stages.begin()
            stages.invite()
            stages.accept()
            stages.play()
            stages.update_bounds()
            stages.revise()
        self.rewire()
        self._stages.collect()

    def run(self, rounds: int) -> None:
        """Play this many rounds, or until `running` is set to False."""
        for _ in range(checks.whole(rounds, "rounds", 0)):
            if not self.running:
                break
            self.step()

    def rewire(self) -> None:
        """Change the network at the end of a round. Override it, or pass `rewiring`."""
        if self._engine.rewiring:
            with rare_collection():
                self._engine.rewiring(self)

    def __evolve(self) -> None:
        """Before each round but the first, agents may give way to others."""
        for rule in self._engine.evolution if self.steps > 1 else ():
            rule(self)
        if self._returning:
            leaving, self._returning = self._returning, ()
            returning.come_back(self._engine, leaving)

    # Looking

    def agent(self, node: Hashable) -> TrustAgent:
        """The agent at the node with this label."""
        return self._engine.agents[self._engine.roster.find(node, "model.agent")]

    @property
    def graph(self) -> nx.Graph:
        """The model's own copy of the network. Change its ties with `change_ties`."""
        return self._engine.roster.graph

    @property
    def pairs(self) -> list[tuple[TrustAgent, TrustAgent]]:
        """The leader and the follower of each game of the latest round."""
        return self._engine.latest.pairs()

    def export_network(self) -> nx.Graph:
        """A plain graph of the present state, which NetworkX can write for Gephi and others."""
        return export.plain_graph(self)

    # Changing it, between rounds

    def set(self, **parameters: Unpack[Keywords]) -> None:
        """Change parameters from the next round on, as in `model.set(k=10, cost=1)`."""
        self._engine.timeline.set(parameters)

    def pin(self, node: Hashable, delta: float | None) -> None:
        """Hold the node at this δ from now on, or with None let it revise again."""
        self._engine.timeline.pin(node, delta)

    def change_ties(self, add: Iterable[tuple] = (), remove: Iterable[tuple] = ()) -> None:
        """Add and remove ties: pairs of nodes or agents, as NetworkX takes edges.

        Surviving ties keep their bounds. A call costs time in the size of the network, so
        gather a round's changes into one.
        """
        self._engine.timeline.change_ties(add, remove)

    def replace_agent(self, node: Hashable, **traits: Any) -> TrustAgent:
        """Put a stranger in the place of the agent at this node, and return it.

        It is like its predecessor, but for the `agent_class`, `delta`, `k`, `fixed` and
        `exploration` that are given. An agent as `agent_class` lends its class and settings.
        """
        return self._engine.timeline.replace(node, traits)

    def add_agent(
        self,
        node: Hashable,
        ties: Iterable[Any] | Mapping[Any, Mapping[str, Any]] = (),
        *,
        attributes: Mapping[str, Any] | None = None,
        **traits: Any,
    ) -> TrustAgent:
        """Add a node with these attributes and a new agent on it, and return the agent.

        `ties` lists its neighbours, or maps each to the tie's attributes. The traits are those
        of `replace_agent`, and default to what the parameters give everyone.
        """
        return self._engine.timeline.add(node, ties, attributes or {}, traits)

    def whitewash(self, agent: TrustAgent) -> None:
        """Have the agent leave, and come back as a stranger before the next round.

        It keeps its payoff and all that it knows. It may ask for this at any time.
        """
        agent = agent if isinstance(agent, TrustAgent) else self.agent(agent)
        self._returning += (agent,)
        self._engine.timeline.record("whitewash", agent.node)

    def reset_rng(self, rng: Any = None) -> None:
        """Draw all that is still to come from this seed, or from a fresh one."""
        self._engine.timeline.reseed(rng)

    # Copying it

    def fork(self, rng: Any = None, *, history: bool = True) -> Self:
        """An independent copy with the same future; or, given a seed, with another.

        Without `history` it leaves the collected rows behind.
        """
        twin = copying.fork(self, history=history)
        if rng is not None:
            twin.reset_rng(rng)
        return twin

    def imagine(self, rng: Any) -> Self:
        """A fork for looking ahead: other draws, no rows so far, and no scheduled changes or pins.

        If it is made in an agent's `revise`, it first finishes that round.
        """
        return imagining.imagine(self, rng)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the model to a file, whole or not at all. Only a saved model is overwritten."""
        saving.save(self, path)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """The model that `save` wrote. Loading can run code, so open only files that you trust."""
        return saving.load(cls, path)
