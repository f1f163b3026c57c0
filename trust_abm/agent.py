"""The agent: six methods to override, and live views of its numbers."""

from collections.abc import Hashable, Mapping
from copy import deepcopy
from typing import TYPE_CHECKING, Any

import mesa

from trust_abm.crowd import Crowd, Flags, Floats, Toward, answer_at_once
from trust_abm.errors import BehaviourError, InputError
from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.parameters import PARAMETERS
from trust_abm.views import AS_NODES, ByNeighbor, Game, seat_of

if TYPE_CHECKING:
    from trust_abm.engine.seat import Seat
    from trust_abm.exploration import ExplorationPolicy
    from trust_abm.model import TrustModel

OVERRIDABLE = ("step", "invite", "accept", "lead", "follow", "observe", "revise")
_OWN = {"delta", "k", "fixed", "exploration"}  # the parameters of which each agent has a value
_NOTICED = {"__class__", *OVERRIDABLE, *PARAMETERS} - _OWN


class TrustAgent(mesa.Agent):
    """A player at one node of the network.

    Override any of `invite`, `accept`, `lead`, `follow`, `observe` and `revise`. A method
    left alone runs in compiled code, and `super()` gives the very same result.
    """

    model: "TrustModel"
    """The model that it belongs to."""
    node: Hashable
    """Its node's label."""
    _seat: "Seat"  # its way into the arrays

    def __init__(self, model: "TrustModel", node: Hashable) -> None:
        if not hasattr(self, "_seat"):
            raise InputError("The model makes its own agents. Use agent_class or add_agent.")
        super().__init__(model)

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        for name in sorted(_OWN):
            if getattr(cls, name) is not getattr(TrustAgent, name):
                raise BehaviourError(
                    f"{cls.__name__}.{name} would hide the agent's real {name}. Set self.{name} in "
                    "__init__(self, model, node) instead, after super().__init__(model, node)."
                )
        answer_at_once(cls)

    def step(self) -> None:
        """Called as each round begins, before anyone invites: the place to set δ or k."""

    def invite(self) -> list["TrustAgent"]:
        """Whom to invite: up to k distinct neighbours, the most promising ones."""
        return self._seat.invite()

    def accept(self, leader: "TrustAgent") -> bool:
        """Whether to follow this leader: yes, if the expected payoff is at least 0."""
        return self._seat.accept(leader)

    def lead(self, game: Game) -> int:
        """The row to play: the limited-trust choice, given the replies that we expect."""
        return self._seat.lead(game)

    def follow(self, game: Game) -> int:
        """The column to play: the limited-trust choice in `game.row`."""
        return self._seat.follow(game)

    def observe(self, game: Game) -> None:
        """Learn from a finished game: narrow the bounds on the partner, unless δ is known."""
        self._seat.observe(game)

    def revise(self) -> float | Mapping[Any, float]:
        """The new δ, or δ by neighbour: the best response. It is called when revision is due."""
        return self._seat.revise()

    # Instead of `invite` or `revise`, a class may answer for all its agents at once.

    @classmethod
    def invite_all(cls, crowd: Crowd) -> Flags:
        """Whom each invites, as True or False by tie."""
        return seat_of(crowd.agents[0]).inherited(cls, "invite", crowd)

    @classmethod
    def revise_all(cls, crowd: Crowd) -> Floats | Toward:
        """The new δ by agent, or `crowd.toward` of δ by tie."""
        return seat_of(crowd.agents[0]).inherited(cls, "revise", crowd)

    # The agent's own numbers

    @property
    def delta(self) -> float:
        """The trust level δ; the mean of `delta_toward`, where that differs by neighbour."""
        return self._seat.number("delta")

    @delta.setter
    def delta(self, value: float) -> None:
        self._seat.set_delta(value)

    @property
    def k(self) -> int:
        """The most invitations that it may send in a round."""
        return self._seat.number("k")

    @k.setter
    def k(self, value: int) -> None:
        self._seat.set_k(value)

    @property
    def fixed(self) -> bool:
        """Whether it never revises."""
        return self._seat.number("fixed")

    @fixed.setter
    def fixed(self, value: bool) -> None:
        self._seat.set_fixed(value)

    @property
    def exploration(self) -> "ExplorationPolicy":
        """Its own exploration policy."""
        return self._seat.policy()

    @exploration.setter
    def exploration(self, policy: "ExplorationPolicy") -> None:
        self._seat.set_policy(policy)

    @property
    def utility(self) -> float:
        """Its payoff in the latest round."""
        return self._seat.number("utility")

    @property
    def total_utility(self) -> float:
        """Its payoff over all rounds."""
        return self._seat.number("total_utility")

    @property
    def games_led(self) -> int:
        """How many games it led in the latest round."""
        return self._seat.number("led")

    @property
    def games_followed(self) -> int:
        """How many games it followed in the latest round."""
        return self._seat.number("followed")

    @property
    def games(self) -> list[Game]:
        """The games that it played in the latest round."""
        return self._seat.games()

    # Its neighbours

    @property
    def neighbors(self) -> list["TrustAgent"]:
        """Everyone it is tied to, in either direction, in the order of lexicographic ties."""
        return list(self._seat.neighbors())

    @property
    def degree(self) -> int:
        """How many neighbours it has."""
        return self._seat.degree()

    @property
    def invitable(self) -> list["TrustAgent"]:
        """The neighbours that it may invite: all of them, unless the network is directed."""
        return self._seat.invitable()

    @property
    def invited(self) -> list["TrustAgent"]:
        """Whom it invited in the latest round."""
        return self._seat.invited()

    @property
    def invited_by(self) -> list["TrustAgent"]:
        """Who invited it in the latest round."""
        return self._seat.invited_by()

    @property
    def delta_toward(self) -> ByNeighbor[float]:
        """Its δ toward each neighbour. An entry may be set."""
        return ByNeighbor(self, "delta_toward")

    @property
    def estimates(self) -> ByNeighbor[float]:
        """What it takes each neighbour's δ toward it to be. A learned entry may be set."""
        return ByNeighbor(self, "estimates")

    @property
    def bounds(self) -> ByNeighbor[tuple[float, float]]:
        """(lower, upper) on each neighbour's δ: the truth twice, when δ is known.

        A learned entry may be set, which also resets the estimate.
        """
        return ByNeighbor(self, "bounds")

    @property
    def gossip(self) -> ByNeighbor[float | None]:
        """The δ that it tells the others each neighbour has, or None for its true estimate.

        An entry may be set. The others revise by it; its own invitations do not follow it.
        """
        return self.__dict__.get("gossip", ByNeighbor(self, "gossip"))

    @gossip.setter
    def gossip(self, value: Any) -> None:
        self.__dict__["gossip"] = value  # a subclass may have its own use for the name

    @property
    def last_change(self) -> ByNeighbor[int | None]:
        """The round in which it last detected a change in each neighbour's δ, or None."""
        return ByNeighbor(self, "last_change")

    def expected_as_leader(self, follower: "TrustAgent") -> float:
        """What it expects from leading a game with this neighbour, net of the cost."""
        return self._seat.expected(LEADER, follower)

    def expected_as_follower(self, leader: "TrustAgent") -> float:
        """What it expects from following this neighbour, net of the cost."""
        return self._seat.expected(FOLLOWER, leader)

    def remove(self) -> None:
        """Leave the model, between rounds, with its node and its ties."""
        self._seat.leave()

    def __repr__(self) -> str:
        return f"{type(self).__name__} {self.node!r}"

    def __setattr__(self, name: str, value: Any) -> None:
        try:
            super().__setattr__(name, value)
        except AttributeError as error:
            if name in vars(TrustAgent):
                error.add_note(f"The model works out {name}. Keep your own under another name.")
            raise
        if name in _NOTICED and hasattr(self, "_seat"):
            self._seat.notice(name)

    def __deepcopy__(self, memo: dict[int, Any]) -> Any:
        if AS_NODES in memo:
            return self.node
        twin = memo[id(self)] = object.__new__(type(self))
        twin.__dict__.update(deepcopy(self.__getstate__(), memo))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        # The model pickles the living, so that agents who hold agents nest no deeper than this.
        return {"model": self.model} if self.pos is not None else self.__dict__
