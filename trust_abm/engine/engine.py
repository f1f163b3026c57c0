"""Holds a model's arrays and agents."""

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import ndarray
from numpy.random import Generator

from trust_abm.agent import TrustAgent
from trust_abm.engine.latest import LatestGames
from trust_abm.engine.names import Behaviour
from trust_abm.engine.pairings import Pairings
from trust_abm.engine.phases import Phase
from trust_abm.engine.place import seat
from trust_abm.engine.policies import Policies
from trust_abm.engine.population import Population
from trust_abm.engine.roles import Roles
from trust_abm.engine.roster import Roster
from trust_abm.engine.seat import Seat
from trust_abm.engine.shortcuts import Circles, Expectations, Ready
from trust_abm.engine.threads import share, thread_count
from trust_abm.engine.ties import graph_was_edited, mark_as_read, take_up_edits
from trust_abm.engine.timeline import Timeline
from trust_abm.errors import InputError, fault
from trust_abm.exploration import ExplorationPolicy
from trust_abm.rules import revise
from trust_abm.rules.rivalry import update_all_bars
from trust_abm.rules.state import State, new_games
from trust_abm.rules.worth import Desk, new_desk

if TYPE_CHECKING:
    from trust_abm.engine.collector import Collector

_WORKING_SPACE = (
    *("desk", "benches", "slots", "planned", "marks", "games"),
    *("circles", "ready", "expectations"),
)


class Engine:
    """Its lists are by agent, in the order of the arrays. Each agent has its `Seat` in them."""

    dealer: Generator  # of payoffs
    clock: Generator  # of random revision
    rewiring: Callable[[Any], Any] | None
    evolution: list[Callable[[Any], Any]]
    collector: "Collector"  # it goes on collecting when a subclass brings its own

    def __init__(
        self,
        model: Any,
        roster: Roster,
        state: State,
        pairings: Pairings,
        agents: list[TrustAgent],
        behaviours: list[Behaviour],
        policies: list[ExplorationPolicy],
    ) -> None:
        self.model, self.roster, self.agents, self.behaviours = model, roster, agents, behaviours
        for index, (agent, node) in enumerate(zip(agents, roster.nodes, strict=True)):
            seat(agent, model, node, Seat(self, index))
        self.born = [0] * len(agents)  # the rounds that were done when each arrived
        self.edition = self.census = 0  # these move on with the ties or games, and the agents
        self.roles = Roles(agents)
        self.load(state, pairings)
        self.policies = Policies(self, policies)
        self.latest = LatestGames.of_round(self)
        self.population, self.timeline = Population(self), Timeline(self)
        self.guests: list[Any] = []  # agents of other kinds that have joined since the last step
        self.phase, self.fault = Phase.BETWEEN, ""
        mark_as_read(roster.graph)

    def welcome(self, agents: Iterable[TrustAgent]) -> None:
        """Run each seated agent's `__init__`, and put it on the grid."""
        for agent in agents:
            try:
                type(agent).__init__(agent, self.model, agent.node)
            except TypeError as error:
                error.add_note("The model makes each agent by __init__(self, model, node).")
                raise
            if not hasattr(agent, "pos"):
                raise fault(agent, "__init__", "it must call super().__init__(model, node).")
            self.model.grid.place_agent(agent, agent.node)

    def load(self, state: State, pairings: Pairings) -> None:
        """Take up new arrays, and make working space to fit."""
        self.state, self.pairings = state, pairings
        self.desk = new_desk(state)
        self.slots = np.zeros(len(state.invited), np.uint32)
        self.planned = np.zeros(len(state.invited))  # personal δ, by slot, before it is adopted
        self.marks = np.zeros(len(state.invited), bool)
        self.circles = Circles(state.ties, self.agents)
        self.ready, self.expectations = Ready(state), Expectations(state)
        self.games = new_games(self.slots, 0, pairings.shape)
        self.threads = thread_count(self)
        self.benches: list[tuple[State, Desk]] = []  # see `threads`
        self.edition += 1
        self.roles.stale = True

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _WORKING_SPACE}

    def settle(self) -> "Engine":
        """Bring the arrays up to date with births, deaths and any edits of the graph itself."""
        if self.phase not in Phase.MID_ROUND:
            if graph_was_edited(self.roster.graph):
                take_up_edits(self)
            if self.population.unsettled:
                self.population.rebuild()
        return self

    @property
    def rounds_done(self) -> int:
        """How many rounds have been played through."""
        under_way = self.phase in (Phase.OPENING, Phase.STEPPING, Phase.PLAYING)
        return self.model.steps - under_way

    def require(self, what: str, *also: int) -> None:
        """Refuse `what` in the middle of a round, and after one that was cut short."""
        if self.phase == Phase.BROKEN:
            raise InputError(
                f"The model cannot go on: round {self.model.steps} {self.fault}, and is half "
                "played. Its collected data can still be read. Build a new model, or go on from "
                "an earlier fork or saved file."
            )
        if self.phase in Phase.MID_ROUND and self.phase not in also:
            place = "an agent's step or revise, " * bool(also)
            raise InputError(
                f"{what} cannot be called in mid-round. Call it from {place}the model's rewire, "
                "or between rounds."
            )

    def respond(self, who: ndarray) -> ndarray | None:
        """The best responses of these agents. Personal δ is left in `planned` instead."""
        round_, personal = self.model.steps, self.model.parameters.personal_delta
        deltas = np.empty(len(who))

        def work(state: State, desk: Desk, first: int, stop: int) -> None:
            some, out = who[first:stop], np.empty((3, stop - first))
            if personal:
                revise.personal_responses(state, desk, some, round_, out, self.planned)
            else:
                revise.best_responses(state, desk, some, round_, out, desk.sums)
                deltas[first:stop] = out[revise.DELTA]

        def bars(state: State, desk: Desk, first: int, stop: int) -> None:
            update_all_bars(state, np.arange(first, stop), desk.bars, desk.versions)

        if self.threads > 1 and 4 * len(who) > len(self.agents):
            share(self, len(self.agents), bars)
            share(self, len(who), work)
        elif len(who):
            work(self.state, self.desk, 0, len(who))
        return None if personal else deltas


def engine_of(model: Any) -> Engine:
    """The model's engine, with its arrays up to date."""
    return model._engine.settle()
