"""Births and deaths. They share one rebuilding of the arrays, and a replacement needs none."""

from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import mesa
import networkx as nx
import numpy as np

from trust_abm.agent import TrustAgent
from trust_abm.engine import names
from trust_abm.engine.arrays import blank_agents, slots_of
from trust_abm.engine.changes import for_all
from trust_abm.engine.pairings import Pairings
from trust_abm.engine.place import seat
from trust_abm.engine.priors import drawn, read_start
from trust_abm.engine.rebuilding import NONE, Pair, rebuilt
from trust_abm.engine.roster import Roster
from trust_abm.engine.seat import Seat
from trust_abm.engine.slots import between_strangers, by_slot
from trust_abm.engine.standing import NUMBERS, Departed, Unsettled
from trust_abm.engine.ties import mark_as_read
from trust_abm.errors import InputError, unknown
from trust_abm.parameters import read_k
from trust_abm.rules.revise import adopt_by_slot
from trust_abm.rules.state import Agents
from trust_abm.support import checks
from trust_abm.views import seat_of

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine

TRAITS = ("agent_class", "delta", "k", "fixed", "exploration")


class Population:
    """Until the rebuilding, a newcomer has a place at the end of the engine's lists."""

    def __init__(self, engine: "Engine") -> None:
        self._engine = engine
        self.arrivals: dict[int, dict[str, Any]] = {}  # their numbers, which no array holds yet
        self.unsettled: set[int] = set()  # who has come or gone, and their neighbours

    def replace(self, node: Hashable, given: Mapping[str, Any]) -> TrustAgent:
        engine = self._engine
        index = engine.roster.index[node]
        old, place = engine.agents[index], seat_of(engine.agents[index])
        inherited = {
            "agent_class": engine.behaviours[index],
            "exploration": engine.policies.heirloom(index),
            "delta": old.delta,
            "k": getattr(old, "unearned_k", old.k),
            "fixed": old.fixed,
        }
        traits = inherited | self._read(given)
        numbers = {name: place.number(name) for name in NUMBERS}
        self._note_mean_utility()
        earlier = self._occupy(index, self._fresh(index, traits))
        self._unsettle_if(index, index in self.unsettled)
        try:
            engine.welcome([engine.agents[index]])
        except BaseException:
            self._take_off(engine.agents[index])
            self._occupy(index, earlier)
            raise
        if engine.latest.agents is engine.agents:
            engine.latest.former.setdefault(index, old)
        self._bury(old, numbers)
        if index not in self.arrivals:  # a neighbour's δ is the mean of those that it shows
            state = engine.state
            neighbors = state.ties.neighbor[engine.circles[index].slots].astype(np.int64)
            adopt_by_slot(state, neighbors[~state.agents.alike[neighbors]], state.beliefs.shown)
        return engine.agents[index]

    def add(
        self, node: Hashable, ties: Mapping[Hashable, Any], attributes: Any, given: Mapping
    ) -> TrustAgent:
        engine, roster = self._engine, self._engine.roster
        if not isinstance(node, Hashable) or node is None or isinstance(node, TrustAgent):
            raise InputError(f"A node's label is a number or a text, not {node!r}.")
        if roster.lookup(node) is not None:
            raise InputError(f"There is a node {node!r} already. Rename it, or use replace_agent.")
        arcs = [(node, other, dict(data)) for other, data in ties.items()]
        arcs += [(other, node, data) for _, other, data in arcs]
        if not engine.pairings.uniform:  # its games may read attributes, so try them on its ties
            star = nx.DiGraph(arcs)
            star.add_nodes_from([(node, attributes), *((n, roster.graph.nodes[n]) for n in ties)])
            few = Roster(star)
            Pairings(engine.model.parameters.games, few, slots_of(few), rewired=True)
        own = {name: attributes[name] for name in ("delta", "k", "fixed") if name in attributes}
        traits = self._read(
            {name: for_all(engine.model.parameters, name) for name in TRAITS} | own | dict(given)
        )
        self._note_mean_utility()
        index = roster.append(node)
        roster.graph.add_nodes_from([(node, {**attributes, "agent": []})])
        roster.graph.add_edges_from(arcs)
        mark_as_read(roster.graph)
        for column in (*self._lists(), engine.roles.masks):
            column.append(0)
        self.arrivals[index] = {}
        self._occupy(index, self._fresh(index, traits))
        self._unsettle(node)
        try:
            engine.welcome([engine.agents[index]])
        except BaseException:
            self.remove(engine.agents[index])
            raise
        return engine.agents[index]

    def remove(self, agent: TrustAgent) -> None:
        roster = self._engine.roster
        if len(roster.index) == 1:
            raise InputError(f"{agent} is the last agent, and a model needs one. Keep it.")
        self._note_mean_utility()
        self._unsettle(agent.node)
        self._bury(agent, {name: seat_of(agent).number(name) for name in NUMBERS})
        roster.drop(agent.node)
        roster.graph.remove_node(agent.node)
        mark_as_read(roster.graph)

    def rebuild(self, pairs: Iterable[Pair] = (), strangers: Iterable[Pair] = ()) -> None:
        """Build the arrays for the graph as it now is, in which these pairs' ties may differ."""
        engine, old = self._engine, self._engine.state
        roster, agents = engine.roster, old.agents
        number = np.arange(len(agents.delta))
        if self.unsettled:
            graph = roster.graph
            roster = Roster(graph, roster.in_order(roster.index))
            was = [engine.roster.index[node] for node in roster.nodes]
            number = np.full(len(engine.agents), NONE)
            number[was] = range(len(was))
            columns = zip(agents, blank_agents(len(self.arrivals)), strict=True)
            agents = Agents(*(np.concatenate(both, dtype=both[0].dtype)[was] for both in columns))
            arrived = [index for index in self.arrivals if number[index] != NONE]
            for index in arrived:
                for name, value in self.arrivals[index].items():
                    getattr(agents, name)[number[index]] = value
            nodes = [engine.roster.nodes[index] for index in arrived]
            pairs = [*pairs, *((u, v) for u in nodes for v in nx.all_neighbors(graph, u))]
        parameters = engine.model.parameters
        built = rebuilt(old, engine.pairings, parameters, roster, agents, number, pairs, strangers)
        if not self.unsettled:
            return engine.load(*built)
        self._renumber(roster, was)
        engine.load(*built)
        policies = engine.policies
        for index in number[arrived].tolist():
            policies.compile(index, policies.copies.get(index, policies.templates[index]))
        return None

    def _renumber(self, roster: Roster, was: list[int]) -> None:
        engine, policies = self._engine, self._engine.policies
        for index in self.unsettled:
            self._unsettle_if(index, False)
        self.arrivals, self.unsettled = {}, set()
        engine.roster = roster
        engine.agents = engine.agents.copy()  # the latest games keep the old numbering
        for column in (*self._lists(), engine.roles.masks):
            column[:] = [column[index] for index in was]
        copies = policies.copies
        policies.copies = {new: copies[old] for new, old in enumerate(was) if old in copies}
        for index, agent in enumerate(engine.agents):
            seat_of(agent).index = index
        engine.census += 1

    # A newcomer's traits

    def _read(self, given: Mapping[str, Any]) -> dict[str, Any]:
        model = self._engine.model
        readers: dict[str, Any] = {
            "agent_class": names.read_behaviour,
            "delta": partial(read_start, delta_max=model.parameters.delta_max),
            "k": read_k,
            "fixed": checks.flag,
            "exploration": names.read_policy,
        }
        for name in given:
            if name not in TRAITS:
                raise unknown("trait of a new agent", name, TRAITS)
        traits = {name: readers[name](value, name) for name, value in given.items()}
        if "delta" in traits and not isinstance(traits["delta"], float):
            seed = self._engine.state.settings.seed, model.agent_id_counter
            traits["delta"] = drawn([traits["delta"]], np.random.default_rng(seed)).item()
        return traits

    # All that belongs to the agent in one place, so that a failed replacement can be undone

    def _lists(self) -> tuple[Any, ...]:
        engine = self._engine
        return engine.agents, engine.behaviours, engine.born, engine.policies.templates

    def _fresh(self, index: int, traits: Mapping[str, Any]) -> dict[str, Any]:
        engine, state = self._engine, self._engine.state
        agent = traits["agent_class"].shell()
        seat(agent, engine.model, engine.roster.nodes[index], Seat(engine, index))
        numbers = dict.fromkeys(NUMBERS, 0) | {n: traits[n] for n in ("delta", "k", "fixed")}
        lists = agent, traits["agent_class"], engine.rounds_done, traits["exploration"], None
        if index in self.arrivals:
            return {"lists": lists, "numbers": numbers}
        slots = self._slots(index)
        shown = state.agents.delta[state.ties.owner[slots]]
        shown[: len(slots) // 2] = traits["delta"]
        truth = np.roll(shown, len(slots) // 2)
        fresh = between_strangers(state.prior, state.settings, shown, truth)
        return {"lists": lists, "numbers": numbers, "slots": fresh}

    def _slots(self, index: int) -> np.ndarray:
        """The agent's slots, and then its neighbours' for it."""
        ties = self._engine.state.ties
        own = np.arange(*ties.start[index : index + 2])
        return np.concatenate([own, ties.reverse[own]])

    def _occupy(self, index: int, new: Mapping[str, Any]) -> dict[str, Any]:
        """Put `new` in the place, and return what was there."""
        engine, state, policies = self._engine, self._engine.state, self._engine.policies
        lists = self._lists()
        earlier: dict[str, Any] = {
            "lists": (*(column[index] for column in lists), policies.copies.pop(index, None))
        }
        *entries, own_policy = new["lists"]
        for column, entry in zip(lists, entries, strict=True):
            column[index] = entry
        if own_policy is not None:
            policies.copies[index] = own_policy
        engine.roles.recast(index, engine.agents[index])
        engine.census += 1
        if index in self.arrivals:
            numbers, self.arrivals[index] = self.arrivals[index], dict(new["numbers"])
            return earlier | {"numbers": numbers}
        policies.compile(index, policies.copies.get(index, policies.templates[index]))
        slots, arrays = self._slots(index), by_slot(state)
        numbers = {name: getattr(state.agents, name)[index] for name in NUMBERS}
        earlier |= {"numbers": numbers, "slots": {name: a[slots] for name, a in arrays.items()}}
        for name, value in new["numbers"].items():
            getattr(state.agents, name)[index] = value
        for name, values in new["slots"].items():
            arrays[name][slots] = values
        adopt_by_slot(state, np.array([index]), state.beliefs.shown)
        for neighbor in state.ties.owner[slots].tolist():
            engine.circles.pop(neighbor, None)
        return earlier

    # Comings and goings

    def _unsettle(self, node: Hashable) -> None:
        roster = self._engine.roster
        for other in (node, *nx.all_neighbors(roster.graph, node)):
            self.unsettled.add(roster.index[other])
            self._unsettle_if(roster.index[other], True)

    def _unsettle_if(self, index: int, unsettled: bool) -> None:
        place: Any = seat_of(self._engine.agents[index])
        if not isinstance(place, Departed):
            place.__class__ = Unsettled if unsettled else Seat

    def _note_mean_utility(self) -> None:
        latest = self._engine.latest
        if latest.mean_utility is None:
            latest.mean_utility = float(self._engine.state.agents.utility.mean())

    def _take_off(self, agent: TrustAgent) -> None:
        """Off the grid and out of `model.agents`, as far as it had got onto them."""
        if getattr(agent, "pos", None) is not None:
            self._engine.model.grid.vacate(agent)
        mesa.Agent.remove(agent)

    def _bury(self, agent: TrustAgent, numbers: dict[str, Any]) -> None:
        self._take_off(agent)
        seat(agent, agent.model, agent.node, Departed(repr(agent), numbers))
        self._engine.census += 1
