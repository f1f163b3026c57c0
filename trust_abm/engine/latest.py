"""The games of the latest round, as Python sees them. They outlive any change between rounds."""

from dataclasses import dataclass, field
from itertools import filterfalse, repeat
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import ndarray

from trust_abm.agent import TrustAgent
from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.rules.state import Games
from trust_abm.support.bulk import no_collection
from trust_abm.views import Game, new_games, note_moves

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine


@dataclass(eq=False)
class LatestGames:
    """Makes a `Game` only of those that are asked for."""

    round: int
    cost: float
    agents: list[TrustAgent]  # as they were numbered in that round
    arrays: Games
    leaders: ndarray  # this and the next two are by slot
    followers: ndarray
    shapes: ndarray | None  # rows and columns, where games differ in them
    finished: int = 0  # how many have been played out
    former: dict[int, TrustAgent] = field(default_factory=dict)  # who has since been replaced
    mean_utility: float | None = None  # of those who played, once others have taken their place
    records: dict[int, Game] = field(default_factory=dict)
    _by_player: ndarray | None = None
    _numbers: dict[TrustAgent, int] | None = None

    @classmethod
    def of_round(cls, engine: "Engine") -> "LatestGames":
        """The games that are about to be played."""
        state, agents, ties = engine.state, engine.agents, engine.state.ties
        by_slot = ties.owner, ties.neighbor, engine.pairings.shapes
        return cls(engine.model.steps, state.prospects.cost, agents, engine.games, *by_slot)

    def plain(self) -> dict[str, Any]:
        """The finished games as plain data, which `from_plain` takes."""
        arrays = {name: rows[: self.finished] for name, rows in self.arrays._asdict().items()}
        slots, *_ = map(arrays.pop, ("slot", "put_off", "number"))
        return {
            "round": self.round,
            "cost": self.cost,
            "agents": [self._player(number) for number in range(len(self.agents))],
            "arrays": arrays,
            "leaders": self.leaders[slots],
            "followers": self.followers[slots],
            "shapes": None if self.shapes is None else self.shapes[slots],
            "finished": self.finished,
            "mean_utility": self.mean_utility,
        }

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> "LatestGames":
        slots = np.arange(plain["finished"])
        rest = {"slot": slots, "number": slots, "put_off": np.zeros(len(slots), bool)}
        return cls(**{**plain, "arrays": Games(**plain["arrays"], **rest)})

    def _player(self, number: int) -> TrustAgent:
        return self.former.get(number, self.agents[number])

    def games(self, numbers: ndarray) -> list[Game]:
        """The records of these games, with no moves in them until they are noted."""
        records, wanted = self.records, numbers.tolist()
        if new := list(filterfalse(records.__contains__, wanted)):
            with no_collection():
                records.update(zip(new, self._made(new), strict=True))
        return list(map(records.__getitem__, wanted))

    def _made(self, numbers: list[int]) -> list[Game]:
        arrays, some = self.arrays, np.array(numbers)
        slots, payoffs = arrays.slot[some], arrays.payoffs[some]
        payoffs.flags.writeable = False
        matrices: Any = payoffs[:, LEADER], payoffs[:, FOLLOWER]
        if self.shapes is not None:
            shapes = self.shapes[slots].tolist()
            matrices = [[m[:r, :c] for m, (r, c) in zip(M, shapes, strict=True)] for M in matrices]
        player = self._player if self.former else self.agents.__getitem__
        players = (map(player, ends[slots].tolist()) for ends in (self.leaders, self.followers))
        deltas = arrays.believed[some].tolist(), *arrays.deltas[some].T.tolist()
        return new_games(
            *players, *matrices, repeat(self.cost), *deltas, repeat(self.round), numbers
        )

    def finished_games(self, numbers: ndarray) -> list[Game]:
        """The records of games that both players have moved in."""
        games = self.games(numbers)
        note_moves(games, "row", self.arrays.row[numbers])
        note_moves(games, "column", self.arrays.column[numbers])
        return games

    def players(self) -> ndarray:
        """The leader's and the follower's number, for each finished game."""
        slots = self.arrays.slot[: self.finished]
        return np.column_stack([self.leaders[slots], self.followers[slots]]).astype(np.int64)

    def pairs(self) -> list[tuple[TrustAgent, TrustAgent]]:
        """The leader and the follower of each finished game."""
        player = self._player if self.former else self.agents.__getitem__
        leaders, followers = (map(player, ends) for ends in self.players().T.tolist())
        with no_collection():
            return list(zip(leaders, followers, strict=True))

    def of(self, agent: TrustAgent, index: int) -> list[Game]:
        """An agent's finished games. `index` is its number now, which may have changed."""
        if index >= len(self.agents) or self._player(index) is not agent:
            if self._numbers is None:
                self._numbers = {self._player(n): n for n in range(len(self.agents))}
            index = self._numbers.get(agent, -1)
        count = self.finished
        if self._by_player is None or len(self._by_player) != 2 * count:
            self._by_player = np.sort(self.players() * count + np.arange(count)[:, None], axis=None)
        first, stop = self._by_player.searchsorted([index * count, (index + 1) * count])
        return self.finished_games(self._by_player[first:stop] % max(count, 1))
