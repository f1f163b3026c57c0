"""What an agent's methods see of the arrays: one game, and values by neighbour."""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, fields, make_dataclass
from itertools import repeat
from typing import TYPE_CHECKING, Any, TypeVar

from numpy import ndarray

from trust_abm.errors import InputError

if TYPE_CHECKING:
    from trust_abm.agent import TrustAgent
    from trust_abm.engine.seat import Seat

T = TypeVar("T")

AS_NODES = -1  # a key in the memo of `deepcopy`, which makes agents come out as their labels


@dataclass(slots=True, eq=False, frozen=True)
class Game:
    """One game, as far as it has been played. `dataclasses.replace` gives a changed copy.

    Attributes:
        leader: The agent who invited, and chooses the row.
        follower: The agent who accepted, and chooses the column.
        A: The leader's payoffs, by row and column.
        B: The follower's payoffs.
        cost: What each pays for playing.
        believed_delta: The follower's δ, as the leader sees it.
        leader_delta: The leader's δ toward the follower.
        follower_delta: The follower's δ toward the leader.
        round: The round in which it is played.
        row: The leader's choice, or None until it is made.
        column: The follower's choice, or None until it is made.
    """

    leader: "TrustAgent"
    follower: "TrustAgent"
    A: ndarray
    B: ndarray
    cost: float
    believed_delta: float
    leader_delta: float
    follower_delta: float
    round: int
    _number: int
    row: int | None = None
    column: int | None = None

    def partner(self, agent: "TrustAgent") -> "TrustAgent":
        """The other player."""
        return self.follower if agent is self.leader else self.leader

    def payoff(self, agent: "TrustAgent") -> float:
        """What a player got from the finished game, net of the cost."""
        if self.row is None or self.column is None:
            raise InputError("The game has no payoff until both have chosen. Ask in observe.")
        matrix = self.A if agent is self.leader else self.B
        return float(matrix[self.row, self.column]) - self.cost


# A frozen class sets each field the slow way, so games are made as this twin and then frozen.
_Draft: Any = make_dataclass("_Draft", [field.name for field in fields(Game)], slots=True, eq=False)


def new_games(*columns: Iterable[Any]) -> list[Game]:
    """Games with no moves yet, from a column for each of their other fields."""
    games = list(map(_Draft, *columns, repeat(None), repeat(None)))
    for game in games:
        game.__class__ = Game
    return games


def seat_of(agent: "TrustAgent") -> "Seat":
    """The agent's way into the arrays."""
    return agent._seat


def number_of(game: Game) -> int:
    """The game's place among those of its round."""
    return game._number


def note_moves(games: list[Game], name: str, moves: ndarray) -> None:
    """Put the row or the column that has been chosen in each of these records."""
    deque(map(vars(Game)[name].__set__, games, moves.tolist()), 0)


class ByNeighbor(Mapping[Hashable, T]):
    """A live view, keyed by a neighbour's node label. The neighbour itself works as a key too."""

    def __init__(self, agent: "TrustAgent", name: str) -> None:
        self._agent, self._name, self._get = agent, name, f"get_{name}"

    def __getitem__(self, neighbor: Hashable) -> T:
        seat = seat_of(self._agent)
        return getattr(seat, self._get)(seat.slot(neighbor))

    def __setitem__(self, neighbor: Hashable, value: T) -> None:
        seat = seat_of(self._agent)
        getattr(seat, f"set_{self._name}")(seat.slot(neighbor), value)

    def __iter__(self) -> Iterator[Hashable]:
        return (neighbor.node for neighbor in seat_of(self._agent).neighbors())

    def __contains__(self, neighbor: object) -> bool:
        return seat_of(self._agent).is_tied_to(neighbor)

    def __len__(self) -> int:
        return seat_of(self._agent).degree()

    def __reduce__(self) -> tuple[Any, tuple["TrustAgent", str]]:
        return ByNeighbor, (self._agent, self._name)

    def __deepcopy__(self, memo: Any) -> Mapping[Hashable, T]:
        """A view within a copy of the model, and anywhere else the values of the moment."""
        twin = memo.get(id(self._agent))
        return ByNeighbor(twin, self._name) if type(twin) is type(self._agent) else dict(self)

    def __repr__(self) -> str:
        return repr(dict(self))
