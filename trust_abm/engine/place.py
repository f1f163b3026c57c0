"""An agent's place in the engine's lists, and the numbers that it has there."""

from collections.abc import Hashable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import ndarray

from trust_abm.agent import TrustAgent
from trust_abm.engine.misuse import check_agent_attribute
from trust_abm.engine.names import Behaviour
from trust_abm.errors import InputError
from trust_abm.exploration import ExplorationPolicy
from trust_abm.parameters import PARAMETERS, read_delta, read_k
from trust_abm.rules import revise
from trust_abm.rules.state import VERSION
from trust_abm.rules.worth import new_desk
from trust_abm.support import checks
from trust_abm.views import Game

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine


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

    @property
    def _me(self) -> ndarray:
        """Its number, as a kernel's `who`."""
        return np.array([self.index])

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
            revise.adopt(self.engine.state, self._me, np.array([delta]))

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

    def notice(self, name: str) -> None:
        """The agent has been given this attribute, which may mean more than most."""
        if name in PARAMETERS:
            check_agent_attribute(self.agent, name)
        else:
            self._recast()

    def _recast(self) -> None:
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
