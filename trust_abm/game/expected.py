"""Expected payoffs of each kind of game, read from the tables.

A kind is one distinct distribution. A table serves every kind that differs from it only by
shifts and a common scale, and kinds whose players' scales differ share a ladder of tables.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy import ndarray

from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.game.sheets import sheet_of
from trust_abm.game.sources import Independent, Source
from trust_abm.game.tables import CHANNELS, SPREAD, between, knot_below, usual_knot_below
from trust_abm.support.compiled import kernel, record, rule

_LADDER = np.linspace(0, 1, 33).clip(1e-4, 1 - 1e-4)
_MOST_EXACT_WEIGHTS = 4
_ROUNDING = 1e-9
# Where δ is so high that it hardly matters, sampling noise in a table could put the less
# trusting of two equal partners first. A ranking outweighs that by favouring δmax over 0 with
# this share of the most that δ can change the leader's payoff.
_FAVOUR = 2e-3

KIND = record(
    [
        ("scale", "f8", 2),  # by player
        ("shift", "f8", 2),
        ("first_knot", "i8"),
        ("knot_count", "i8"),
        ("table", "i8", 2),  # where the values of two neighbouring tables start
        ("sheet", "i8", 2),  # the same two tables in `Prospects.sheets`
        ("favour", "f8"),  # what a leader's ranking adds for each unit of the follower's δ
        ("blend", "f8"),  # the second table's share
    ]
)

Place = tuple[int, float]  # a knot, and how far on toward the next


class Prospects(NamedTuple):
    """All the tables of a model, laid end to end."""

    kinds: ndarray
    knots: ndarray
    values: ndarray
    cost: float  # what each player pays for each game
    safe: bool  # no game is ever expected to lose, so nobody withholds or refuses
    candidates: ndarray  # the values of δ that a best response tries
    # With a single kind: [role, channel, the partner's knot, own candidate]. Otherwise empty.
    at_candidates: ndarray
    sheets: ndarray  # with several kinds, see `sheets.py`; otherwise empty


def build_prospects(
    sources: Sequence[Source],
    source_of: ndarray,
    scale: ndarray,
    shift: ndarray,
    cost: float,
    candidates: ndarray,
) -> Prospects:
    """Tabulate the kinds, each given by an index into `sources` and its players' amounts."""
    kinds = np.zeros(len(source_of), KIND)
    kinds["scale"], kinds["shift"] = scale, shift
    sheets: list[ndarray] = []
    with_sheets = len(kinds) > 1 and all(type(source) is Independent for source in sources)
    weights = (scale[:, FOLLOWER] / scale.sum(axis=1)).clip(_LADDER[0], _LADDER[-1])
    knots: list[ndarray] = []
    values: list[ndarray] = []
    safe = True
    knots_used = values_used = 0
    for index, source in enumerate(sources):
        members = np.flatnonzero(source_of == index)
        rungs, pair, blend = _rungs(weights[members])
        tables = [source.table(weight, candidates) for weight in rungs.tolist()]
        kinds["first_knot"][members] = knots_used
        kinds["knot_count"][members] = len(tables[0].knots)
        kinds["table"][members] = values_used + pair * tables[0].values.size
        kinds["blend"][members] = blend
        reach = np.array([np.ptp(table.values[..., LEADER]) for table in tables])[pair[:, 0]]
        kinds["favour"][members] = _FAVOUR * reach * scale[members, LEADER] / candidates[-1]
        if with_sheets:
            kinds["sheet"][members] = len(sheets) + pair
            sheets += [sheet_of(table.values) for table in tables]
        knots.append(tables[0].knots)
        values.extend(table.values.ravel() for table in tables)
        knots_used += len(tables[0].knots)
        values_used += len(tables) * tables[0].values.size
        least = np.min([table.values[..., :SPREAD].min(axis=(0, 1)) for table in tables], axis=0)
        safe &= bool(np.all(shift[members] + scale[members] * least - cost >= 0))
    rows = knots_used if len(kinds) == 1 else 0
    at_candidates = np.empty((2, CHANNELS, rows, len(candidates)))
    by_own_knot = np.array(sheets) if sheets else np.empty((0,) * 5)
    laid_out = np.concatenate(knots), np.concatenate(values)
    prospects = Prospects(kinds, *laid_out, cost, safe, candidates, at_candidates, by_own_knot)
    _fill_at_candidates(prospects)
    return prospects


def _rungs(weights: ndarray) -> tuple[ndarray, ndarray, ndarray]:
    """The weights to tabulate; and for each kind, the two it lies between and their blend."""
    rungs, rung = np.unique(weights, return_inverse=True)
    if len(rungs) <= _MOST_EXACT_WEIGHTS:
        return rungs, np.column_stack([rung, rung]), np.zeros(len(weights))
    below = (np.searchsorted(_LADDER, weights, side="right") - 1).clip(max=len(_LADDER) - 2)
    used, pair = np.unique(np.column_stack([below, below + 1]), return_inverse=True)
    return _LADDER[used], pair, (weights - _LADDER[below]) / np.diff(_LADDER)[below]


@rule
def worth_playing(payoff: float) -> bool:
    """Whether an expected payoff is at least 0."""
    return payoff >= -_ROUNDING


@rule
def place(prospects: Prospects, kind: int, player: int, delta: float) -> Place:
    """Where a player's δ falls among the knots."""
    about = prospects.kinds[kind]
    knots = prospects.knots[about.first_knot : about.first_knot + about.knot_count]
    x = delta / about.scale[player]
    knot = min(int(usual_knot_below(x)), len(knots) - 2)
    if not knots[knot] <= x < knots[knot + 1]:
        knot = min(knot_below(knots, x), len(knots) - 2)
    return knot, min((x - knots[knot]) / (knots[knot + 1] - knots[knot]), 1.0)


@rule
def _bilinear(values: ndarray, corner: int, row_length: int, down: float, across: float) -> float:
    under = corner + row_length
    return between(
        between(values[corner], values[corner + CHANNELS], across),
        between(values[under], values[under + CHANNELS], across),
        down,
    )


@rule
def read(prospects: Prospects, kind: int, channel: int, leader: Place, follower: Place) -> float:
    """One channel of a kind's table, in real payoffs and net of the cost."""
    about = prospects.kinds[kind]
    row_length = about.knot_count * CHANNELS
    cell = leader[0] * row_length + follower[0] * CHANNELS + channel
    value = _bilinear(prospects.values, about.table[0] + cell, row_length, leader[1], follower[1])
    if about.blend > 0:
        second = _bilinear(
            prospects.values, about.table[1] + cell, row_length, leader[1], follower[1]
        )
        value = between(value, second, about.blend)
    if channel >= SPREAD:
        return about.scale[channel - SPREAD] * value
    return about.shift[channel] + about.scale[channel] * value - prospects.cost


@rule
def expected(
    prospects: Prospects, kind: int, player: int, leader_delta: float, follower_delta: float
) -> float:
    """A player's expected payoff from one game."""
    leader = place(prospects, kind, LEADER, leader_delta)
    follower = place(prospects, kind, FOLLOWER, follower_delta)
    return read(prospects, kind, player, leader, follower)


@kernel
def expected_payoff(
    prospects: Prospects, kind: int, player: int, leader_delta: float, follower_delta: float
) -> float:
    """`expected`, for Python."""
    return expected(prospects, kind, player, leader_delta, follower_delta)


@rule
def _read_as(
    prospects: Prospects, kind: int, channel: int, role: int, own_delta: float, partner: Place
) -> float:
    own = place(prospects, kind, role, own_delta)
    leader, follower = (own, partner) if role == LEADER else (partner, own)
    return read(prospects, kind, channel, leader, follower)


@rule
def curve(
    prospects: Prospects,
    kind: int,
    channel: int,
    role: int,
    partner_delta: float,
    own_deltas: ndarray,
    first: int,
    out: ndarray,
) -> None:
    """Fill `out` with a channel at each δ of the player in `role`.

    `own_deltas` holds the candidates from number `first` on, and may hold more after them.
    """
    partner = place(prospects, kind, 1 - role, partner_delta)
    ready = 0
    if prospects.at_candidates.shape[2]:
        low = prospects.at_candidates[role, channel, partner[0], first:]
        high = prospects.at_candidates[role, channel, partner[0] + 1, first:]
        ready = len(low)
        for c in range(ready):
            out[c] = between(low[c], high[c], partner[1])
    for c in range(ready, len(own_deltas)):
        out[c] = _read_as(prospects, kind, channel, role, own_deltas[c], partner)


@kernel
def _fill_at_candidates(prospects: Prospects) -> None:
    table = prospects.at_candidates
    for role, channel, knot, c in np.ndindex(table.shape):
        partner = (knot, 0.0) if knot < table.shape[2] - 1 else (knot - 1, 1.0)
        delta = prospects.candidates[c]
        table[role, channel, knot, c] = _read_as(prospects, 0, channel, role, delta, partner)
