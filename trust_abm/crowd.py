"""Many agents of one class as NumPy arrays, for a rule that answers for them all at once."""

import inspect
from collections.abc import Iterable
from functools import cached_property
from itertools import pairwise
from types import MethodType
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from trust_abm.errors import BehaviourError, InputError, unknown
from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.rules.ranking import EXCLUDED, expected_at, pick_for_each
from trust_abm.views import seat_of

if TYPE_CHECKING:
    from trust_abm.agent import TrustAgent
    from trust_abm.engine.engine import Engine

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Flags = NDArray[np.bool]

_ARRAYS = {name: name for name in ("delta", "k", "fixed", "utility", "total_utility")}
_ARRAYS |= {"games_led": "led", "games_followed": "followed"}


class Toward(NamedTuple):
    """A δ for each tie of a crowd, as `Crowd.toward` returns it."""

    deltas: Any


class Crowd:
    """What `invite_all` and `revise_all` are given. It is good for that one call.

    An array is *by agent*, in the order of `agents`, or *by tie*: each agent's neighbours in
    turn, in the order of its `neighbors`. `array[crowd.owner]` spreads the first over the second.
    """

    def __init__(self, engine: "Engine", who: Ints) -> None:
        self._engine, self._who, self._state = engine, who, engine.state
        self._degree = self._state.ties.degree[who]

    def __len__(self) -> int:
        return len(self._who)

    @property
    def model(self) -> Any:
        """The model."""
        return self._engine.model

    @property
    def agents(self) -> list["TrustAgent"]:
        """The agents who are asked: those of this class and settings who are due."""
        return self._agents

    @cached_property
    def _agents(self) -> list["TrustAgent"]:
        return list(map(self._engine.agents.__getitem__, self._who.tolist()))

    def get(self, name: str) -> NDArray[Any]:
        """By agent: an attribute, such as `delta`, `k`, `degree`, `utility` or one of your own."""
        return self._attribute(name, self._who)

    def of_neighbors(self, name: str) -> NDArray[Any]:
        """By tie: an attribute of the neighbour."""
        return self._attribute(name, self._state.ties.neighbor[self._slots])

    def _attribute(self, name: str, who: NDArray[Any]) -> NDArray[Any]:
        if name == "degree":
            return self._state.ties.degree[who]
        if name in _ARRAYS:
            return getattr(self._state.agents, _ARRAYS[name])[who]
        distinct, places = np.unique(who, return_inverse=True)
        try:
            values = [getattr(self._engine.agents[i], name) for i in distinct.tolist()]
        except AttributeError:
            problem = unknown("attribute of an agent", name, ["degree", *_ARRAYS])
            raise InputError(f"{problem} A node's attributes are in model.graph.nodes.") from None
        return np.array(values)[places]

    # By tie

    @property
    def owner(self) -> Ints:
        """By tie: whose it is, as a place in `agents`."""
        return np.repeat(np.arange(len(self)), self._degree)

    @cached_property
    def _slots(self) -> Ints:
        offsets = self._state.ties.start[self._who] - (self._degree.cumsum() - self._degree)
        return np.repeat(offsets, self._degree) + np.arange(self._degree.sum())

    def pairs(self, among: ArrayLike | None = None) -> list[tuple["TrustAgent", "TrustAgent"]]:
        """By tie: the agent and its neighbour; or only those where `among` is true."""
        slots = self._slots if among is None else self._slots[self._by_tie(among, bool)]
        ends = self._state.ties.owner[slots], self._state.ties.neighbor[slots]
        agent = self._engine.agents.__getitem__
        return list(zip(map(agent, ends[0].tolist()), map(agent, ends[1].tolist()), strict=True))

    @property
    def delta_toward(self) -> Floats:
        """By tie: the agent's δ toward the neighbour."""
        return self._state.beliefs.shown[self._slots]

    @property
    def estimates(self) -> Floats:
        """By tie: what the agent takes the neighbour's δ to be."""
        return self._state.beliefs.estimate[self._slots]

    @property
    def bounds(self) -> tuple[Floats, Floats]:
        """By tie: the lower bounds on the neighbour's δ, and the upper ones."""
        if not self._state.settings.learned:
            return self.estimates, self.estimates
        lower, upper = self._state.beliefs.bounds[self._slots].T
        return lower, upper.clip(max=self._state.settings.delta_max)

    @property
    def invitable(self) -> Flags:
        """By tie: whether the agent may invite the neighbour."""
        return self._state.ties.can_invite[self._slots]

    @property
    def invited(self) -> Flags:
        """By tie: whether it did, in the latest round."""
        return self._state.invited[self._slots]

    @property
    def invited_by(self) -> Flags:
        """By tie: whether the neighbour invited it, in the latest round."""
        return self._state.invited[self._state.ties.reverse[self._slots]]

    @property
    def led(self) -> Flags:
        """By tie: whether the neighbour accepted its invitation, in the latest round."""
        return self.invited & ~self._state.refused[self._slots]

    @property
    def expected_as_leader(self) -> Floats:
        """By tie: what it expects from leading the neighbour, net of the cost."""
        return self._expected(LEADER, "expected_as_leader")

    @property
    def expected_as_follower(self) -> Floats:
        """By tie: what it expects from following the neighbour, net of the cost."""
        return self._expected(FOLLOWER, "expected_as_follower")

    def _expected(self, role: int, method: str) -> Floats:
        lineage = type(self._engine.agents[self._who[0]]).__mro__
        if sum(method in vars(cls) for cls in lineage) > 1:  # the class has its own idea of it
            return np.array([getattr(agent, method)(other) for agent, other in self.pairs()], float)
        return expected_at(self._state, role, self._slots)

    # From ties to agents, and to answers

    def sum(self, values: ArrayLike) -> Floats:
        """By agent: the sum of the values at its ties."""
        return np.bincount(self.owner, self._by_tie(values, float), len(self)).astype(float)

    def best(
        self, scores: ArrayLike, among: ArrayLike = True, *, at_random: bool | None = None
    ) -> Flags:
        """By tie: each agent's k highest scores, `among` those whom it may invite.

        Among equals it picks `at_random` or the earlier node: by default as `tie_break` says.
        """
        allowed = self._by_tie(among, bool) & self.invitable
        values = np.where(allowed, self._by_tie(scores, float), EXCLUDED)
        if np.isnan(values).any():
            raise InputError("crowd.best was given a score that is NaN. Leave it out with among.")
        at_random = self._state.settings.random_ties if at_random is None else bool(at_random)
        picked = np.empty(len(values), bool)
        pick_for_each(self._state, self._who, self.model.steps, at_random, values, picked)
        return picked

    def toward(self, deltas: ArrayLike) -> Toward:
        """What `revise_all` returns to give each tie its own δ."""
        return Toward(deltas)

    def _by_tie(self, values: ArrayLike, kind: type) -> NDArray[Any]:
        array: NDArray[Any] = np.asarray(by_position(values), kind)
        if array.ndim and array.shape != self._slots.shape:
            raise InputError(
                f"The crowd has {len(self._slots):,} ties, but this array has shape {array.shape}. "
                "Spread one that is by agent with array[crowd.owner]."
            )
        return np.broadcast_to(array, self._slots.shape)


def by_position(values: Any, nodes: Iterable[Any] = ()) -> Any:
    """The values, unless they are a Series whose index says that they are in another order."""
    labelled = isinstance(values, pd.Series)
    if labelled and list(values.index) not in ([*range(len(values))], [*nodes]):
        raise InputError(
            "A crowd's arrays go by position, but this Series has an order of its own. Put it in "
            "the crowd's order, and give its to_numpy()."
        )
    return values


def places_of(crowd: Crowd) -> tuple[Ints, Ints]:
    """The numbers of a crowd's agents and of their slots, for the engine."""
    return crowd._who, crowd._slots


class AtOnce:
    """The `invite` or `revise` of a class that answers for all at once: it asks a crowd of one.

    The stages know it, and ask one crowd for all the agents to whom it is the method in force.
    """

    __signature__ = inspect.signature(lambda self: None)

    def __init__(self, method: str, rule: Any) -> None:
        self.method, self.rule, self.__name__ = method, rule, method

    def __get__(self, agent: Any, cls: type | None = None) -> Any:
        return self if agent is None else MethodType(self, agent)

    def __call__(self, agent: "TrustAgent") -> Any:
        return seat_of(agent).ask_alone(self)


def answer_at_once(cls: type) -> None:
    """Where the class or a parent has a rule for all, make that its `invite` or `revise`."""
    for holder in reversed(cls.__mro__):
        for method in ("invite", "revise"):
            rule, own = vars(holder).get(f"{method}_all"), vars(holder).get(method)
            standard = holder.__module__ == "trust_abm.agent"
            wired = type(own) is AtOnce and own.rule is getattr(rule, "__func__", None)
            if not (rule is None or standard or wired):
                _wire(holder, method, rule)


def _wire(cls: type, method: str, rule: Any) -> None:
    name, above = f"{cls.__name__}.{method}_all", [vars(b).get(method) for b in cls.__mro__[1:]]
    if not isinstance(rule, classmethod):
        if "crowd" not in getattr(getattr(rule, "__code__", None), "co_varnames", ["crowd"]):
            return  # a method of the class's own, which only shares the name
        raise BehaviourError(f"{name} answers for the whole class. Make it a @classmethod.")
    if method in vars(cls) and type(vars(cls)[method]) is not AtOnce:
        raise BehaviourError(f"{name} takes the place of {method}. Keep one of the two.")
    at_once = [type(found) is AtOnce for found in above if found]
    if (False, True) in pairwise(at_once) and f"{method}_all" in rule.__func__.__code__.co_names:
        raise BehaviourError(
            f"super() in {name} would skip a parent's {method}. Override {method}."
        )
    setattr(cls, method, AtOnce(method, rule.__func__))
