"""What is kept at hand, so that an agent's Python method costs few calls of NumPy or a kernel.

None of it is state: it can be dropped at any time, and changes no result.
"""

from collections.abc import Hashable
from functools import cached_property
from typing import Any

import numpy as np

from trust_abm.agent import TrustAgent
from trust_abm.rules.ranking import expected_at
from trust_abm.rules.state import VERSION, State, Ties

_SLOTS_FOR_A_CALL = 100  # a kernel works through this many in the time that calling it takes


class Circle:
    """One agent's neighbours and slots."""

    def __init__(self, ties: Ties, everyone: list[TrustAgent], index: int) -> None:
        self.slots = slice(ties.start.item(index), ties.start.item(index + 1))
        self.agents = list(map(everyone.__getitem__, ties.neighbor[self.slots].tolist()))

    @cached_property
    def slot_of(self) -> dict[Hashable, int]:
        """By neighbour, and by neighbour's label."""
        by_agent = {agent: slot for slot, agent in enumerate(self.agents, self.slots.start)}
        return {agent.node: slot for agent, slot in by_agent.items()} | by_agent


class Circles(dict[int, Circle]):
    """By agent, each worked out on first use."""

    def __init__(self, ties: Ties, agents: list[TrustAgent]) -> None:
        self._ties, self._agents = ties, agents

    def __missing__(self, index: int) -> Circle:
        return self.setdefault(index, Circle(self._ties, self._agents, index))


class Ready:
    """The question that an agent is being asked, and what `super()` would say to it."""

    __slots__ = ("_tally", "_version", "answer", "index", "method", "subject", "subjects_of")

    def __init__(self, state: State, method: str = "") -> None:
        self._tally, self.method, self.index = state.tally.data, method, -1
        self._version = self._tally[VERSION]
        self.subject: Any = None
        self.answer: Any = None
        self.subjects_of: Any = None  # gives all that each agent is asked about in this stage

    def holds(self, method: str, index: int, subject: Any) -> bool:
        """Whether this is that question, and nothing has changed since it was answered."""
        asked = subject is self.subject and index == self.index and method == self.method
        return asked and self._tally[VERSION] == self._version


class Expectations:
    """Expected payoffs by role and slot: one at a time, until all at once would be cheaper."""

    def __init__(self, state: State) -> None:
        self._tally, self._version, self._asked = state.tally.data, -1, 0
        self._by_role: dict[int, memoryview] = {}

    def at(self, state: State, role: int, slot: int) -> float:
        """What the slot's owner expects from a game with that neighbour, in this role."""
        if self._version != self._tally[VERSION]:
            self._version, self._asked, self._by_role = self._tally[VERSION], 0, {}
        if role not in self._by_role:
            self._asked += 1
            if self._asked * _SLOTS_FOR_A_CALL < len(state.invited):
                return expected_at(state, role, np.array([slot])).item()
            self._by_role[role] = expected_at(state, role, np.arange(len(state.invited))).data
        return self._by_role[role][slot]
