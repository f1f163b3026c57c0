"""The one way into a model's arrays from outside the engine. Nothing can be written through it.

Agents are numbered as in `agents`, and `rules/state.py` explains slots. An array stays current
only until the next round or change, so copy what you keep.
"""

from collections.abc import Hashable
from operator import attrgetter
from typing import Any

from numpy import ndarray

from trust_abm.agent import TrustAgent
from trust_abm.engine.base import BaseModel
from trust_abm.engine.engine import Engine, engine_of
from trust_abm.engine.names import Behaviour
from trust_abm.views import Game, number_of, seat_of


def _array(path: str) -> Any:
    read = attrgetter(path)

    def get(view: "View") -> ndarray:
        array = read(view._engine.state).view()
        array.setflags(write=False)
        return array

    return property(get)


class View:
    """Reads a model."""

    delta, k, fixed = _array("agents.delta"), _array("agents.k"), _array("agents.fixed")
    utility, total_utility = _array("agents.utility"), _array("agents.total_utility")
    start, can_invite = _array("ties.start"), _array("ties.can_invite")
    owner, neighbor = _array("ties.owner"), _array("ties.neighbor")
    shown, estimate = _array("beliefs.shown"), _array("beliefs.estimate")
    invited, refused = _array("invited"), _array("refused")

    def __init__(self, model: BaseModel) -> None:
        self._model = model

    @property
    def _engine(self) -> Engine:
        return engine_of(self._model)

    @property
    def agents(self) -> tuple[TrustAgent, ...]:
        return tuple(self._engine.agents)

    @property
    def nodes(self) -> tuple[Hashable, ...]:
        return tuple(self._engine.roster.nodes)

    @property
    def edition(self) -> int:
        """Moves on whenever the ties or a parameter may have changed. A fork carries it on."""
        return self._engine.edition

    @property
    def census(self) -> int:
        """Moves on whenever an agent has come, gone or taken another class."""
        return self._engine.census

    @property
    def behaviours(self) -> tuple[Behaviour, ...]:
        return tuple(self._engine.behaviours)

    @property
    def born(self) -> tuple[int, ...]:
        """The rounds that were done when each agent arrived."""
        return tuple(self._engine.born)

    def place(self, agent: TrustAgent) -> int:
        """The agent's number."""
        engine_of(self._model)
        return seat_of(agent).index

    def probed(self, game: Game) -> bool:
        """Whether the leader of one of the latest games chose its row in order to learn."""
        return bool(self._engine.latest.arrays.probed[number_of(game)])
