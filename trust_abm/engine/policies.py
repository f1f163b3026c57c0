"""Each agent's exploration policy: the object that Python sees, and its compiled form."""

from collections import defaultdict
from copy import deepcopy
from typing import TYPE_CHECKING

import numpy as np

from trust_abm.exploration import ExplorationPolicy, compiled_form, is_compiled

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine


class Policies:
    """By agent. An agent gets a copy of its own on first use, as most never need one."""

    def __init__(self, engine: "Engine", templates: list[ExplorationPolicy]) -> None:
        self._engine = engine
        self.copies: dict[int, ExplorationPolicy] = {}
        self.hand_out(templates)

    def hand_out(self, templates: list[ExplorationPolicy]) -> None:
        """Give each agent its entry, unless it has a copy of its own."""
        self.templates = templates
        holders = defaultdict(list)
        for index, key in enumerate(map(id, templates)):
            holders[key].append(index)
        for who in holders.values():
            self.compile(np.array(who), templates[who[0]])
        for index, policy in self.copies.items():
            self.compile(index, policy)

    def __getitem__(self, index: int) -> ExplorationPolicy:
        if index not in self.copies:
            self.copies[index] = deepcopy(self.templates[index])
        return self.copies[index]

    def heirloom(self, index: int) -> ExplorationPolicy:
        """What a successor gets: the agent's settings, but nothing that a policy has learned."""
        own = self.copies.get(index)
        return deepcopy(own) if own is not None and is_compiled(own) else self.templates[index]

    def reread(self) -> None:
        """Take up any settings that Python has changed on a policy."""
        for index, policy in self.copies.items():
            self._engine.state.agents.policy[index] = compiled_form(policy)

    def compile(self, who: int | np.ndarray, policy: ExplorationPolicy) -> None:
        """Put the policy in the arrays, for these agents."""
        agents = self._engine.state.agents
        agents.policy[who], agents.own_policy[who] = compiled_form(policy), not is_compiled(policy)
        self._engine.roles.stale = True
