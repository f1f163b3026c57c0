"""Whole curves of expected payoff, read quickly where there are many kinds of game.

A sheet is a table over KNOTS, laid out as [role, channel, the partner's knot, own knot]. Each row
ends with its least and its greatest value. `about` is a kind's entry in `Prospects.kinds`.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray

from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.game.tables import CHANNELS, KNOTS, SPREAD, among_usual_knots, between
from trust_abm.support.compiled import rule

ROW = len(KNOTS)


def sheet_of(values: ndarray) -> ndarray:
    """The sheet for a table's values."""
    sheet = np.empty((2, CHANNELS, ROW, ROW + 2))
    rows = sheet[..., :ROW]
    rows[LEADER], rows[FOLLOWER] = values.transpose(2, 1, 0), values.transpose(2, 0, 1)
    sheet[..., ROW], sheet[..., ROW + 1] = rows.min(axis=-1), rows.max(axis=-1)
    return sheet


class Reader(NamedTuple):
    """Working space for reading sheets."""

    row: ndarray
    knots: ndarray  # by own δ: the knot below it, and how far on toward the next it lies
    shares: ndarray


def new_reader(width: int) -> Reader:
    """Room for curves of this length."""
    return Reader(np.zeros(ROW), np.zeros(width, np.uint32), np.zeros(width))


@rule
def _fill_row(
    sheets: ndarray,
    about: Any,
    cost: float,
    channel: int,
    role: int,
    partner: float,
    first: int,
    out: ndarray,
) -> None:
    """Fill `out` with the real payoffs at the partner's δ, from own knot number `first` on."""
    place = among_usual_knots(partner / about.scale[1 - role])
    knot, scale = int(place), about.scale[channel % SPREAD]
    offset = 0.0 if channel >= SPREAD else about.shift[channel] - cost
    one, two = sheets[about.sheet[0], role, channel], sheets[about.sheet[1], role, channel]
    a, b, c, d = one[knot, first:], one[knot + 1, first:], two[knot, first:], two[knot + 1, first:]
    on, of_one, of_two = place - knot, scale * (1 - about.blend), scale * about.blend
    wa, wb, wc, wd = of_one * (1 - on), of_one * on, of_two * (1 - on), of_two * on
    for n in range(len(out)):
        out[n] = offset + ((wa * a[n] + wb * b[n]) + (wc * c[n] + wd * d[n]))


@rule
def aim(reader: Reader, scale: float, own_deltas: ndarray) -> int:
    """Set the reader to these δ of a player with this scale. Say how many knots they span."""
    per_delta, top = 1 / scale, np.int32(0)
    for c in range(len(own_deltas)):
        place = among_usual_knots(own_deltas[c] * per_delta)
        knot = np.int32(place)
        reader.knots[c], reader.shares[c], top = knot, place - knot, max(top, knot)
    return min(((int(top) + 1) | 7) + 1, ROW)  # rounded up, as whole vectors are quickest


@rule
def read_curve(
    sheets: ndarray,
    about: Any,
    cost: float,
    channel: int,
    role: int,
    partner: float,
    reader: Reader,
    span: int,
    out: ndarray,
) -> None:
    """What `expected.curve` gives, at the δ that the reader is aimed at."""
    row, after = reader.row[:span], reader.row[1:]
    _fill_row(sheets, about, cost, channel, role, partner, 0, row)
    for c in range(len(out)):
        out[c] = between(row[reader.knots[c]], after[reader.knots[c]], reader.shares[c])


@rule
def leaders_range(
    sheets: ndarray, about: Any, cost: float, role: int, partner: float, reader: Reader
) -> tuple[float, float]:
    """Numbers below and above the leader's payoff at any δ of the player in `role`."""
    _fill_row(sheets, about, cost, LEADER, role, partner, ROW, reader.row[:2])
    low, high = reader.row[0], reader.row[1]
    # Scores are in single precision.
    margin = 1e-6 * (abs(about.shift[LEADER] - cost) + abs(low) + abs(high))
    return low - margin, high + margin
