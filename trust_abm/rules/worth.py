"""What each candidate δ is worth to an agent, as leader and as follower."""

from typing import Any, NamedTuple

import numpy as np
from numpy import ndarray

from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.game.expected import Prospects, curve, expected, worth_playing
from trust_abm.game.sheets import Reader, aim, leaders_range, new_reader, read_curve
from trust_abm.game.tables import SPREAD, knot_below
from trust_abm.rules.chance import NOISE_FOLLOWING, NOISE_LEADING, stream, uniform
from trust_abm.rules.hints import AHEAD, prefetch
from trust_abm.rules.ranking import EXCLUDED, kth_largest, pick_best, rank, score
from trust_abm.rules.rivalry import BAR, ODDS, chance_of_invitation, update_bars
from trust_abm.rules.state import CLAIMS, HEAP, SCORES, State
from trust_abm.support.compiled import rule

_NOISE_POOL = 2**16

# The rows of `Desk.curves`.
MINE, THEIRS, SPARE = range(3)
# The curves that sum up an agent's prospects.
PAYOFF, GAMES = range(2)


class Desk(NamedTuple):
    """Working space for best responses. A curve has a value for each δ that is tried."""

    deltas: ndarray  # the candidates, and a place for the current δ
    curves: ndarray
    # None rather than empty, so that the usual kernels are compiled without the code for them.
    sheets: ndarray | None
    reader: Reader
    sums: ndarray  # [agent, PAYOFF or GAMES], with room for one agent
    best_scores: ndarray  # a curve for each of the best followers
    best_payoffs: ndarray
    bars: ndarray  # see rules.rivalry
    versions: ndarray
    picked: ndarray  # by neighbour
    as_leader: ndarray  # by neighbour: the best personal δ if it is led as well as followed
    gain: ndarray  # what leading it adds at that δ
    gain_now: ndarray  # and at the present one
    normals: ndarray  # standard normal draws, of which each noisy curve takes a random stretch


def new_desk(state: State) -> Desk:
    """A desk large enough for any agent, at its present k."""
    width = len(state.prospects.candidates) + 1
    degree = state.ties.degree
    ranks = state.agents.k[state.agents.k < degree].max(initial=0)
    pool = _NOISE_POOL + width if state.settings.noise else 0
    return Desk(
        deltas=np.append(state.prospects.candidates, 0.0),
        curves=np.zeros((3, width)),
        sheets=state.prospects.sheets if len(state.prospects.sheets) else None,
        reader=new_reader(width),
        sums=np.zeros((1, 2, width)),
        best_scores=np.zeros((ranks, width)),
        best_payoffs=np.zeros((ranks, width)),
        bars=np.zeros((len(state.ties.owner), 2)),
        versions=np.full(len(degree), -1),
        picked=np.zeros(degree.max(), bool),
        as_leader=np.zeros(degree.max()),
        gain=np.zeros(degree.max()),
        gain_now=np.zeros(degree.max()),
        normals=np.random.default_rng(state.settings.seed).standard_normal(pool),
    )


@rule
def _curves(
    prospects: Prospects,
    sheets: ndarray | None,
    desk: Desk,
    game: tuple[int, int],
    by_row: tuple[Any, Any, Any],
    deltas: ndarray,
    first: int,
) -> None:
    """Fill those rows of `desk.curves` that are wanted, from the tables or from the sheets."""
    (kind, role), (wanted, channels, partners) = game, by_row
    about = prospects.kinds[kind]
    span = 0 if sheets is None else aim(desk.reader, about.scale[role], deltas)
    for row in range(3):
        if wanted[row]:
            channel, partner, out = channels[row], partners[row], desk.curves[row, : len(deltas)]
            if sheets is None:
                curve(prospects, kind, channel, role, partner, deltas, first, out)
            else:
                cost, reader = prospects.cost, desk.reader
                read_curve(sheets, about, cost, channel, role, partner, reader, span, out)


@rule
def _out_of_reach(
    state: State, sheets: ndarray | None, reader: Reader, slot: int, bar: float
) -> bool:
    """Whether it is plain that no δ would bring the neighbour's score for us up to the bar."""
    if sheets is None:
        return False
    about = state.prospects.kinds[state.ties.kind[state.ties.reverse[slot]]]
    soon = state.ties.reverse[min(slot + AHEAD // 4, len(state.ties.reverse) - 1)]
    prefetch(state.prospects.kinds, state.ties.kind[soon])
    truth = state.beliefs.truth[slot]
    most = leaders_range(sheets, about, state.prospects.cost, FOLLOWER, truth, reader)[1]
    return most + about.favour * state.settings.delta_max < bar


@rule
def _prospect(
    state: State, desk: Desk, slot: int, role: int, deltas: ndarray, first: int, round_: int
) -> None:
    """Fill the curves MINE and THEIRS for a game with the slot's neighbour.

    `deltas` start at candidate number `first`.
    THEIRS is left alone unless a refusal is possible or the partner ranks us by it.
    """
    prospects, estimate = state.prospects, state.beliefs.estimate[slot]
    kind = state.ties.kind[slot if role == LEADER else state.ties.reverse[slot]]
    # Gossip tells how a leader ranks its followers, which it does by its own true δ.
    partner = estimate if role == LEADER else state.beliefs.truth[slot]
    ranked = role == FOLLOWER and not state.agents.alike[state.ties.neighbor[slot]]
    wanted = (True, ranked or not prospects.safe, state.settings.noise > 0)
    channels, against = (role, 1 - role, SPREAD + role), (estimate, partner, estimate)
    _curves(prospects, desk.sheets, desk, (kind, role), (wanted, channels, against), deltas, first)
    if role == FOLLOWER and state.settings.by_reputation:
        reputation = state.beliefs.estimate[state.ties.reverse[slot]]
        for row in (MINE, SPARE):
            value = expected(prospects, kind, channels[row], partner, reputation)
            for c in range(len(deltas)):
                desk.curves[row, c] = value
    if wanted[SPARE]:
        purpose = NOISE_LEADING if role == LEADER else NOISE_FOLLOWING
        start = int(uniform(stream(state.settings.seed, round_, purpose), slot) * _NOISE_POOL)
        normals = desk.normals[start:]
        for c in range(len(deltas)):
            desk.curves[MINE, c] += state.settings.noise * desk.curves[SPARE, c] * normals[c]


@rule
def _agreed(safe: bool, mine: float, theirs: float) -> bool:
    return safe | (worth_playing(mine) & worth_playing(theirs))


@rule
def add_following(
    state: State,
    desk: Desk,
    slot: int,
    deltas: ndarray,
    round_: int,
    worth: ndarray,
    games: ndarray,
) -> None:
    """Add the chance that the slot's neighbour invites us, times our payoff as its follower."""
    leader, theirs_slot = state.ties.neighbor[slot], state.ties.reverse[slot]
    if state.settings.directed and not state.ties.can_invite[theirs_slot]:
        return
    soon = min(slot + AHEAD, len(desk.bars) - 1)
    prefetch(desk.bars, state.ties.reverse[soon])
    prefetch(desk.versions, state.ties.neighbor[soon])
    update_bars(state, leader, desk.bars, desk.versions)
    bar, odds = desk.bars[theirs_slot, BAR], desk.bars[theirs_slot, ODDS]
    alike, safe = state.agents.alike[leader], state.prospects.safe
    if not alike and _out_of_reach(state, desk.sheets, desk.reader, slot, bar):
        return
    favour = 0.0 if alike else state.prospects.kinds[state.ties.kind[theirs_slot]].favour
    # Where δ itself is the score, the candidates below the bar earn nothing.
    first = knot_below(state.prospects.candidates, bar) if alike else 0
    deltas, worth, games = deltas[first:], worth[first:], games[first:]
    _prospect(state, desk, slot, FOLLOWER, deltas, first, round_)
    mine, theirs = desk.curves[MINE], desk.curves[THEIRS]
    for c in range(len(deltas)):
        chance = chance_of_invitation(score(alike, theirs[c], deltas[c], favour), bar, odds)
        chance = chance if _agreed(safe, mine[c], theirs[c]) else 0.0
        worth[c] += chance * mine[c]
        games[c] += chance


@rule
def add_leading(
    state: State,
    desk: Desk,
    slot: int,
    deltas: ndarray,
    round_: int,
    worth: ndarray,
    games: ndarray,
) -> None:
    """Add our payoff from leading the slot's neighbour, wherever both would agree to play."""
    _prospect(state, desk, slot, LEADER, deltas, 0, round_)
    mine, theirs = desk.curves[MINE], desk.curves[THEIRS]
    for c in range(len(deltas)):
        agreed = _agreed(state.prospects.safe, mine[c], theirs[c])
        worth[c] += mine[c] if agreed else 0.0
        games[c] += 1.0 if agreed else 0.0


@rule
def same_games(state: State, agent: int) -> bool:
    """Whether all the games that the agent could lead are of one kind."""
    if len(state.prospects.kinds) == 1:
        return True
    seen = -1
    for slot in range(state.ties.start[agent], state.ties.start[agent + 1]):
        if state.ties.can_invite[slot]:
            if seen >= 0 and state.ties.kind[slot] != seen:
                return False
            seen = state.ties.kind[slot]
    return True


@rule
def _shortlist(
    state: State, sheets: ndarray | None, reader: Reader, agent: int, alike: bool, out: ndarray
) -> None:
    """Mark those whom the agent may invite, but not those whom k others beat at every δ."""
    first = state.ties.start[agent]
    for d in range(len(out)):
        out[d] = state.ties.can_invite[first + d]
    if sheets is None:
        return
    if alike or state.settings.noise or not state.prospects.safe:
        return
    least, most = state.scratch[SCORES, : len(out)], state.scratch[CLAIMS, : len(out)]
    for d in range(len(out)):
        about = state.prospects.kinds[state.ties.kind[first + d]]
        estimate = state.beliefs.estimate[first + d]
        low, high = leaders_range(sheets, about, state.prospects.cost, LEADER, estimate, reader)
        least[d] = low + about.favour * estimate if out[d] else EXCLUDED
        most[d] = high + about.favour * estimate
    bar = kth_largest(least, state.agents.k[agent], state.scratch[HEAP])
    for d in range(len(out)):
        out[d] &= most[d] >= bar


@rule
def _add_best_leading(
    state: State,
    desk: Desk,
    agent: int,
    deltas: ndarray,
    round_: int,
    worth: ndarray,
    games: ndarray,
) -> None:
    """Add the k best games to lead, where the best differ from one candidate to the next."""
    k, alike = state.agents.k[agent], same_games(state, agent)
    mine, theirs, appeal = desk.curves[MINE], desk.curves[THEIRS], desk.curves[SPARE]
    for place in range(k):
        for c in range(len(deltas)):
            desk.best_scores[place, c] = EXCLUDED
    first, in_the_running = state.ties.start[agent], desk.picked[: state.ties.degree[agent]]
    _shortlist(state, desk.sheets, desk.reader, agent, alike, in_the_running)
    for slot in range(first, first + len(in_the_running)):
        if not in_the_running[slot - first]:
            continue
        _prospect(state, desk, slot, LEADER, deltas, 0, round_)
        estimate = state.beliefs.estimate[slot]
        favour = state.prospects.kinds[state.ties.kind[slot]].favour
        for c in range(len(deltas)):
            agreed = _agreed(state.prospects.safe, mine[c], theirs[c])
            appeal[c] = score(alike, mine[c], estimate, favour) if agreed else EXCLUDED
        for place in range(k):  # the better one keeps the place, and the other moves down
            held_appeal, held = desk.best_scores[place], desk.best_payoffs[place]
            for c in range(len(deltas)):
                a, b, x, y = appeal[c], held_appeal[c], mine[c], held[c]
                held_appeal[c], appeal[c] = max(a, b), min(a, b)
                held[c], mine[c] = (x if a > b else y), (y if a > b else x)
    for place in range(k):
        for c in range(len(deltas)):
            if desk.best_scores[place, c] > EXCLUDED:
                worth[c] += desk.best_payoffs[place, c]
                games[c] += 1


@rule
def add_worth(
    state: State,
    desk: Desk,
    agent: int,
    deltas: ndarray,
    round_: int,
    worth: ndarray,
    games: ndarray,
) -> None:
    """Add the agent's expected payoff and games for each δ, if it showed that δ to all."""
    first, stop, k = state.ties.start[agent], state.ties.start[agent + 1], state.agents.k[agent]
    for slot in range(first, stop):
        add_following(state, desk, slot, deltas, round_, worth, games)
    if k >= stop - first:
        picked = state.ties.can_invite[first:stop]
    elif state.agents.alike[agent] and state.prospects.safe:  # the same followers at any δ
        ranked, picked = state.scratch[SCORES, : stop - first], desk.picked[: stop - first]
        rank(state, agent, state.beliefs.estimate[first:], ranked)
        pick_best(ranked, k, False, 0, state.scratch[HEAP], picked)
    else:
        _add_best_leading(state, desk, agent, deltas, round_, worth, games)
        return
    for slot in range(first, stop):
        if picked[slot - first]:
            add_leading(state, desk, slot, deltas, round_, worth, games)
