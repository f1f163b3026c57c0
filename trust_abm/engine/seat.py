"""An agent's way into the arrays: the compiled rules, and its ties, for it alone."""

from collections.abc import Hashable, Mapping
from itertools import compress
from math import inf
from typing import Any

import numpy as np
from numpy import ndarray

from trust_abm.agent import TrustAgent
from trust_abm.crowd import AtOnce, Crowd
from trust_abm.engine import crowds
from trust_abm.engine.place import Place
from trust_abm.engine.shortcuts import Circle
from trust_abm.errors import InputError, NotANeighbor, checked
from trust_abm.game.stackelberg import stack
from trust_abm.rules import invite, learn, play, revise
from trust_abm.rules.prior import mean_within
from trust_abm.rules.state import TRUTHFUL, VERSION
from trust_abm.support import checks
from trust_abm.views import Game, number_of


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

    def invite(self) -> list[TrustAgent]:
        engine, ready = self.engine, self.engine.ready
        # With a copy of its policy, it may have changed that since.
        if ready.holds("invite", self.index, None) and self.index not in engine.policies.copies:
            return ready.answer.copy()
        state = (engine.settle() if engine.population.unsettled else engine).state
        exploiting, priorities = invite.OWN_POLICY, invite.NO_PRIORITIES
        if state.settings.learned and state.agents.own_policy.item(self.index):
            exploiting, priorities = self._ask_policy()
        invite.invite(state, self._me, engine.model.steps, exploiting, priorities, engine.marks)
        return self._marked(engine.marks)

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
        if self.engine.ready.holds("accept", self.index, leader):
            return self.engine.ready.answer
        state, slot = self.engine.state, self.slot(leader)
        return state.prospects.safe or invite.accepts_one(state, state.ties.reverse.item(slot))

    def lead(self, game: Game) -> int:
        if self.engine.ready.holds("lead", self.index, game):
            return self.engine.ready.answer
        payoffs, slot = _payoffs(game), self.slot(game.follower)
        return play.lead_one(self.engine.state, slot, payoffs, np.empty(payoffs.shape[:2]))[0]

    def follow(self, game: Game) -> int:
        if self.engine.ready.holds("follow", self.index, game):
            return self.engine.ready.answer
        payoffs, slot = _payoffs(game), self.slot(game.leader)
        row = checks.whole(game.row, "game.row", 0, payoffs.shape[1] - 1)
        return play.follow_one(payoffs, row, self.engine.state.beliefs.shown.item(slot))

    def observe(self, game: Game) -> None:
        engine, ready = self.engine, self.engine.ready
        # Others' news cannot make news of this game, so the version does not matter.
        asked = game is ready.subject and self.index == ready.index and ready.method == "observe"
        if asked and not ready.answer:
            return
        latest, number = engine.latest, number_of(game)
        if latest.records.get(number) is not game or latest.arrays is not engine.games:
            raise InputError(
                "observe takes the game itself, not a copy, and only in the round it is played."
            )
        if engine.state.settings.learned:
            one = engine.games.number[number : number + 1]
            learn.learn(engine.state, engine.games, one, self.index, game.round, learn.ALONE)

    def revise(self) -> float | Mapping[Hashable, float]:
        if (deltas := self.engine.settle().respond(self._me)) is not None:
            return deltas.item()
        planned = self.engine.planned[self.circle.slots].tolist()
        return {other.node: delta for other, delta in zip(self.neighbors(), planned, strict=True)}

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
        state, ready = self.engine.state, self.engine.ready
        if ready.method == "accept" and ready.index == self.index:
            return ready.subjects_of()[self.index].copy()
        marks = state.invited.take(state.ties.reverse[self.circle.slots])
        return list(compress(self.circle.agents, marks.tobytes()))

    def _marked(self, by_slot: ndarray) -> list[TrustAgent]:
        circle = self.engine.circles[self.index]
        return list(compress(circle.agents, by_slot[circle.slots].tobytes()))

    def expected(self, role: int, partner: Hashable) -> float:
        """What it expects from a game with the partner, as LEADER or FOLLOWER."""
        return self.engine.expectations.at(self.engine.state, role, self.slot(partner))

    # What `ByNeighbor` gets and sets, by slot

    def get_delta_toward(self, slot: int) -> float:
        return self.engine.state.beliefs.shown.item(slot)

    def set_delta_toward(self, slot: int, value: Any) -> None:
        state, delta = self.engine.state, self._read_delta(value, "delta_toward")
        if state.beliefs.shown[slot] != delta:
            state.beliefs.shown[slot] = delta
            revise.adopt_by_slot(state, self._me, state.beliefs.shown)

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
        self.engine.ready.method = ""  # a game that held no news may hold some now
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
