"""Reads the `games` notation, such as `exponential(4)`, into a source with scales and shifts."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray

from trust_abm.errors import InputError
from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.game.sources import Fixed, Independent, Sampled, Source
from trust_abm.game.stackelberg import stack
from trust_abm.support import checks
from trust_abm.support.notation import Call, build, import_reference, is_reference, parse_call

MAX_CELLS = 10_000
MAX_FIXED_CELLS = 100
MAX_PAYOFF = 1e12

Amount = float | ndarray  # one number, or one for each pair of players
Attribute = Callable[[str, int], Amount]  # the values of `edge.weight`, say, for a player


class Distribution(NamedTuple):
    """A player's payoffs are `shift[player] + scale[player] * draw`."""

    source: Source
    scale: tuple[Amount, Amount] = (1.0, 1.0)
    shift: tuple[Amount, Amount] = (0.0, 0.0)


def read_distribution(games: Any, attribute: Attribute | None = None) -> Distribution:
    """The distribution that a text, a sampler or a pair of matrices `(A, B)` stands for."""
    if isinstance(games, str) and is_reference(games):
        games = import_reference(games, "games sampler")
    if isinstance(games, str):
        found = _Reader(attribute).read(parse_call(games, "games"))
    elif callable(games):
        found = Distribution(Sampled.of(games))
    elif isinstance(games, tuple | list | ndarray) and len(games) == 2:
        found = _matrix(*games)
    else:
        raise InputError(
            f"games must be a text such as 'exponential(4)', a sampler function, two matrices "
            f"(A, B) or a dict by pair of nodes, not {games!r}."
        )
    rows, columns = found.source.shape
    if rows * columns > MAX_CELLS:
        raise InputError(f"A {rows}×{columns} game is too large. Keep to {MAX_CELLS:,} cells.")
    return found


class _Reader:
    def __init__(self, attribute: Attribute | None) -> None:
        self.attribute = attribute

    def read(self, call: Call) -> Distribution:
        makers: dict[str, Callable[..., Distribution]] = {
            "exponential": self.exponential,
            "uniform": self.uniform,
            "normal": self.normal,
            "roles": self.roles,
            "matrix": _matrix,
            "prisoners_dilemma": _prisoners_dilemma,
        }
        return build(call, makers, "games")

    def exponential(self, mean: Any, rows: int = 2, columns: int = 2) -> Distribution:
        scale = self.amounts(mean, "The mean")
        return _independent("exponential", rows, columns, scale, (0.0, 0.0), "a mean above 0")

    def uniform(self, low: Any, high: Any, rows: int = 2, columns: int = 2) -> Distribution:
        shift, top = self.amounts(low, "low"), self.amounts(high, "high")
        scale = (top[LEADER] - shift[LEADER], top[FOLLOWER] - shift[FOLLOWER])
        return _independent("uniform", rows, columns, scale, shift, "low below high")

    def normal(self, mean: Any, sd: Any, rows: int = 2, columns: int = 2) -> Distribution:
        scale, shift = self.amounts(sd, "sd"), self.amounts(mean, "The mean")
        return _independent("normal", rows, columns, scale, shift, "an sd above 0")

    def roles(self, leader: Any, follower: Any, rows: int = 2, columns: int = 2) -> Distribution:
        families, scale, shift = [], [], []
        for player, call in enumerate((leader, follower)):
            side = self.read(call) if isinstance(call, Call) else None
            if side is None or not isinstance(side.source, Independent):
                raise InputError("roles takes exponential, uniform or normal for each player.")
            if side.source.shape not in {(2, 2), (rows, columns)}:
                raise InputError("Give rows and columns to roles itself, for both players.")
            families.append(side.source.families[player])
            scale.append(side.scale[player])
            shift.append(side.shift[player])
        source = Independent((families[0], families[1]), _shape(rows, columns))
        return Distribution(source, (scale[0], scale[1]), (shift[0], shift[1]))

    def amounts(self, value: Any, name: str) -> tuple[Amount, Amount]:
        """An argument's value for the leader's and for the follower's payoffs."""
        if not isinstance(value, Call):
            return (checks.number(value, f"{name} in games", -MAX_PAYOFF, MAX_PAYOFF),) * 2
        if self.attribute is None:
            raise InputError(f"{value.name} needs a network. Give a number here.")
        values = partial(self.attribute, value.name)
        return values(LEADER), values(FOLLOWER)


def _independent(
    family: str,
    rows: Any,
    columns: Any,
    scale: tuple[Amount, Amount],
    shift: tuple[Amount, Amount],
    need: str,
) -> Distribution:
    if not all(np.all(np.greater(side, 0)) for side in scale):
        raise InputError(f"{family} games need {need}, for every pair of players.")
    return Distribution(Independent((family, family), _shape(rows, columns)), scale, shift)


def _shape(rows: Any, columns: Any) -> tuple[int, int]:
    return checks.whole(rows, "rows", 1), checks.whole(columns, "columns", 1)


def _matrix(A: Any, B: Any) -> Distribution:
    game = stack(A, B)
    if game[LEADER].size > MAX_FIXED_CELLS:
        raise InputError(f"A fixed matrix may have {MAX_FIXED_CELLS} cells. Use a sampler.")
    return Distribution(Fixed(tuple(game.ravel().tolist()), game.shape[1:]))


def _prisoners_dilemma(
    temptation: float = 5, reward: float = 3, punishment: float = 1, sucker: float = 0
) -> Distribution:
    """Row and column 0 cooperate."""
    return _matrix(
        [[reward, sucker], [temptation, punishment]], [[reward, temptation], [sucker, punishment]]
    )
