"""An agent's way into the arrays: the compiled rules, and its numbers, for it alone."""

from collections.abc import Hashable, Mapping
from math import inf
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy import ndarray

from trust_abm.agent import TrustAgent
from trust_abm.crowd import AtOnce, Crowd
from trust_abm.engine import crowds
from trust_abm.engine.names import Behaviour
from trust_abm.errors import InputError, NotANeighbor, checked
from trust_abm.exploration import ExplorationPolicy
from trust_abm.game.choice import LEADER
from trust_abm.game.expected import expected_payoff
from trust_abm.game.stackelberg import stack
from trust_abm.parameters import read_delta, read_k
from trust_abm.rules import invite, learn, play, revise
from trust_abm.rules.prior import mean_within
from trust_abm.rules.state import TRUTHFUL, VERSION, Ties
from trust_abm.rules.worth import new_desk
from trust_abm.support import checks
from trust_abm.views import Game, number_of

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine


class Circle(NamedTuple):
    """One agent's neighbours and slots."""

    me: ndarray  # its number, as a kernel's `who`
    slots: slice
    agents: list[TrustAgent]
    labels: list[Hashable]
    slot_of: dict[Hashable, int]  # by neighbour, and by neighbour's label


class Ready(NamedTuple):
    """What `super()` would say in the stage at hand, while `State.tally[VERSION]` is `version`."""

    method: str = ""
    version: int = 0
    answers: Any = None


class Circles(dict[int, Circle]):
    """By agent, each worked out on first use."""

    def __init__(self, ties: Ties, agents: list[TrustAgent]) -> None:
        self._ties, self._agents = ties, agents

    def __missing__(self, index: int) -> Circle:
        first, stop = self._ties.start[index : index + 2].tolist()
        agents = [self._agents[j] for j in self._ties.neighbor[first:stop].tolist()]
        labels, slots = [agent.node for agent in agents], range(first, stop)
        slot_of = dict(zip(labels + agents, [*slots, *slots], strict=True))
        return self.setdefault(
            index, Circle(np.array([index]), slice(first, stop), agents, labels, slot_of)
        )


def seat(agent: TrustAgent, model: Any, node: Hashable, place: Any) -> None:
    """Give the agent its place, before its `__init__` runs, which may look at neighbours."""
    put = object.__setattr__
    put(agent, "model", model)
    put(agent, "node", node)
    put(agent, "_seat", place)


class Place:
    """What agent number `index` can do whether or not the arrays hold its ties."""

    __slots__ = ("engine", "index")

    def __init__(self, engine: "Engine", index: int) -> None:
        self.engine, self.index = engine, index

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.engine, self.index)

    @property
    def agent(self) -> TrustAgent:
        return self.engine.agents[self.index]

    def number(self, name: str) -> Any:
        """Its entry in one of the arrays of `Agents`."""
        try:
            return getattr(self.engine.state.agents, name).item(self.index)
        except IndexError:
            return self.engine.population.arrivals[self.index][name]

    def _arriving(self, name: str, value: Any) -> bool:
        """Whether no array holds it yet. If so, the value is kept until one does."""
        numbers = self.engine.population.arrivals.get(self.index)
        if numbers is not None:
            numbers[name] = value
        return numbers is not None

    def set_delta(self, value: Any) -> None:
        if not self._arriving("delta", delta := self._read_delta(value, "delta")):
            revise.adopt(self.engine.state, np.array([self.index]), np.array([delta]))

    def set_k(self, value: Any) -> None:
        engine, state = self.engine, self.engine.state
        if not self._arriving("k", k := read_k(value, f"k of {self.agent}")):
            state.agents.k[self.index] = k
            state.tally[VERSION] += 1
            if len(engine.desk.best_payoffs) < k < state.ties.degree[self.index]:
                engine.desk = new_desk(state)

    def set_fixed(self, value: Any) -> None:
        if not self._arriving("fixed", fixed := checks.flag(value, f"fixed of {self.agent}")):
            self.engine.state.agents.fixed[self.index] = fixed

    def policy(self) -> ExplorationPolicy:
        return self.engine.policies[self.index]

    def set_policy(self, policy: Any) -> None:
        if not isinstance(policy, ExplorationPolicy):
            raise InputError(f"exploration of {self.agent} is no ExplorationPolicy: {policy!r}.")
        if self.index not in self.engine.population.arrivals:
            self.engine.policies.compile(self.index, policy)
        policies = self.engine.policies
        policies.copies[self.index] = policies.templates[self.index] = policy

    def games(self) -> list[Game]:
        return self.engine.latest.of(self.agent, self.index)

    def behaviour(self) -> Behaviour:
        return self.engine.behaviours[self.index]

    def recast(self) -> None:
        """Take up the agent's new class, or a method that was put on it alone."""
        engine, agent, was = self.engine, self.agent, self.behaviour()
        engine.roles.recast(self.index, agent)
        if type(agent) is not was.cls:
            defaults = Behaviour(type(agent), {}).defaults()
            kept = {name: value for name, value in was.settings.items() if name in defaults}
            engine.behaviours[self.index] = Behaviour(type(agent), kept)
            engine.census += 1
            by_type = engine.model.agents_by_type
            by_type[was.cls].discard(agent)
            by_type.setdefault(type(agent), type(engine.model.agents)([], agent.random)).add(agent)

    def leave(self) -> None:
        self.engine.timeline.remove(self.agent)

    def _read_delta(self, value: Any, name: str) -> float:
        return read_delta(value, f"{name} of {self.agent}", self.engine.state.settings.delta_max)


class Seat(Place):
    """The place of an agent whose ties the arrays hold."""

    __slots__ = ()

    @property
    def circle(self) -> Circle:
        return self.engine.circles[self.index]

    def slot(self, neighbor: Hashable) -> int:
        """Our slot for a neighbour or its label."""
        try:
            return self.engine.circles[self.index].slot_of[neighbor]
        except (KeyError, TypeError):
            raise NotANeighbor(f"{neighbor!r} is not a neighbour of {self.agent}.") from None

    # The six rules

    def _ready(self, method: str) -> Any:
        """The standard answers, if they are at hand and nothing has changed since."""
        stage, version, answers = self.engine.ready
        return (
            answers if stage == method and self.engine.state.tally.item(VERSION) == version else ()
        )

    def invite(self) -> list[TrustAgent]:
        ready = self._ready("invite")
        if self.index in ready and not self._policy_is_in_python():
            return ready[self.index].copy()
        engine = self.engine.settle() if self.engine.population.unsettled else self.engine
        state = engine.state
        exploiting, priorities = invite.OWN_POLICY, invite.NO_PRIORITIES
        if state.settings.learned and state.agents.own_policy.item(self.index):
            exploiting, priorities = self._ask_policy()
        me, round_ = self.circle.me, engine.model.steps
        invite.invite(state, me, round_, exploiting, priorities, engine.marks)
        return self._marked(engine.marks)

    def _policy_is_in_python(self) -> bool:
        copied = self.index in self.engine.policies.copies
        return copied or self.engine.state.agents.own_policy.item(self.index)

    def _ask_policy(self) -> tuple[int, ndarray]:
        agent, policy = self.agent, self.engine.policies[self.index]
        exploits = policy.exploits(agent)
        count = checked(agent, "exploration.exploits", checks.whole, exploits, 0, agent.k)
        if count == agent.k:
            return count, invite.NO_PRIORITIES
        claims = (policy.priority(agent, neighbor) for neighbor in self.circle.agents)
        numbers = [checked(agent, "exploration.priority", checks.number, c) for c in claims]
        return count, np.array(numbers, float)

    def accept(self, leader: Hashable) -> bool:
        state, slot = self.engine.state, self.slot(leader)
        return state.prospects.safe or invite.accepts_one(state, state.ties.reverse.item(slot))

    def lead(self, game: Game) -> int:
        if game in (ready := self._ready("lead")) and game.leader is self.engine.agents[self.index]:
            return ready[game]
        payoffs, slot = _payoffs(game), self.slot(game.follower)
        return play.lead_one(self.engine.state, slot, payoffs, np.empty(payoffs.shape[:2]))[0]

    def follow(self, game: Game) -> int:
        ready = self._ready("follow")
        if game in ready and game.follower is self.engine.agents[self.index]:
            return ready[game]
        payoffs, slot = _payoffs(game), self.slot(game.leader)
        row = checks.whole(game.row, "game.row", 0, payoffs.shape[1] - 1)
        return play.follow_one(payoffs, row, self.engine.state.beliefs.shown.item(slot))

    def observe(self, game: Game) -> None:
        stage, _, uneventful = self.engine.ready
        if stage == "observe" and game in uneventful:
            return
        state, latest = self.engine.state, self.engine.latest
        number = number_of(game)
        if latest.records.get(number) is not game or latest.arrays is not self.engine.games:
            raise InputError(
                "observe takes the game itself, not a copy, and only in the round it is played."
            )
        if state.settings.learned:
            learn.learn(
                state, latest.arrays, number, number + 1, self.index, game.round, learn.ALL_GAMES
            )

    def revise(self) -> float | Mapping[Hashable, float]:
        circle = self.engine.settle().circles[self.index]
        if (deltas := self.engine.respond(circle.me)) is not None:
            return deltas.item()
        planned = self.engine.planned[circle.slots].tolist()
        return dict(zip(circle.labels, planned, strict=True))

    def ask_alone(self, rule: AtOnce) -> Any:
        return crowds.ask_alone(self.engine.settle(), rule, self.index)

    def inherited(self, cls: type, method: str, crowd: Crowd) -> Any:
        return crowds.inherited(self.engine, cls, method, crowd)

    # Its neighbours

    def neighbors(self) -> list[TrustAgent]:
        return self.engine.circles[self.index].agents

    def is_tied_to(self, other: Any) -> bool:
        return isinstance(other, Hashable) and other in self.engine.circles[self.index].slot_of

    def degree(self) -> int:
        return self.engine.state.ties.degree.item(self.index)

    def invitable(self) -> list[TrustAgent]:
        return self._marked(self.engine.state.ties.can_invite)

    def invited(self) -> list[TrustAgent]:
        return self._marked(self.engine.state.invited)

    def invited_by(self) -> list[TrustAgent]:
        state = self.engine.state
        return self._marked(state.invited, state.ties.reverse[self.circle.slots])

    def _marked(self, by_slot: ndarray, slots: ndarray | None = None) -> list[TrustAgent]:
        circle = self.circle
        marks = by_slot[circle.slots if slots is None else slots]
        return [circle.agents[d] for d in marks.nonzero()[0].tolist()]

    def expected(self, role: int, partner: Hashable) -> float:
        """What it expects from a game with the partner, as LEADER or FOLLOWER."""
        state, slot = self.engine.state, self.slot(partner)
        deltas = state.beliefs.shown.item(slot), state.beliefs.estimate.item(slot)
        if role != LEADER:
            slot, deltas = state.ties.reverse.item(slot), deltas[::-1]
        return expected_payoff(state.prospects, state.ties.kind.item(slot), role, *deltas)

    # What `ByNeighbor` gets and sets, by slot

    def get_delta_toward(self, slot: int) -> float:
        return self.engine.state.beliefs.shown.item(slot)

    def set_delta_toward(self, slot: int, value: Any) -> None:
        state, delta = self.engine.state, self._read_delta(value, "delta_toward")
        if state.beliefs.shown[slot] != delta:
            state.beliefs.shown[slot] = delta
            revise.adopt_by_slot(state, self.circle.me, state.beliefs.shown)

    def get_estimates(self, slot: int) -> float:
        return self.engine.state.beliefs.estimate.item(slot)

    def set_estimates(self, slot: int, value: Any) -> None:
        state = self.engine.state
        if not state.settings.learned:
            raise InputError("This cannot be set: only learned bounds and estimates can.")
        state.beliefs.estimate[slot] = self._read_delta(value, "estimates")
        state.tally[VERSION] += 1

    def get_bounds(self, slot: int) -> tuple[float, float]:
        settings, beliefs = self.engine.state.settings, self.engine.state.beliefs
        if not settings.learned:
            return (beliefs.truth.item(slot),) * 2
        return beliefs.bounds.item(slot, 0), min(beliefs.bounds.item(slot, 1), settings.delta_max)

    def set_bounds(self, slot: int, value: Any) -> None:
        state, top = self.engine.state, self.engine.state.settings.delta_max
        lower, upper = (self._read_delta(end, "bounds") for end in value)
        if lower > upper:
            raise InputError(f"bounds of {self.agent} must be (lower, upper), not {value!r}.")
        upper = inf if upper == top else max(upper, np.nextafter(lower, inf))
        self.engine.ready = Ready()  # a game that held no news may hold some now
        self.set_estimates(slot, mean_within(state.prior, top, lower, upper))
        state.beliefs.bounds[slot] = lower, upper

    def get_gossip(self, slot: int) -> float | None:
        told = self.engine.state.beliefs.gossip.item(slot)
        return None if told == TRUTHFUL else told

    def set_gossip(self, slot: int, value: Any) -> None:
        engine, state = self.engine, self.engine.state
        state.beliefs.gossip[slot] = (
            TRUTHFUL if value is None else self._read_delta(value, "gossip")
        )
        state.tally[VERSION] += 1
        if not state.settings.rumours:
            engine.state = state._replace(settings=state.settings._replace(rumours=True))

    def get_last_change(self, slot: int) -> int | None:
        return self.engine.state.beliefs.changed.item(slot) or None

    def set_last_change(self, slot: int, value: Any) -> None:
        raise InputError("This cannot be set: only learned bounds and estimates can.")


def _payoffs(game: Game) -> ndarray:
    """A game's matrices as the rules take them. An override may have put in its own."""
    payoffs = np.array((game.A, game.B), float, order="C")
    return payoffs if payoffs.ndim == 3 and payoffs.size else stack(game.A, game.B)
