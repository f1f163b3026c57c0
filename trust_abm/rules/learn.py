"""Stage 4: each player reads the other's move, and narrows its bounds (Algorithm 1)."""

from numpy import ndarray

from trust_abm.game.choice import FOLLOWER, LEADER, choose, revealed_interval
from trust_abm.rules.hints import AHEAD, prefetch
from trust_abm.rules.play import is_two_by_two, two_by_two
from trust_abm.rules.prior import mean_within
from trust_abm.rules.state import CHANGES, SURPRISES, VERSION, Games, State
from trust_abm.support.compiled import kernel, rule

EVERYONE = -1  # whose class leaves `observe` alone
Span = tuple[int, int]  # from one slot up to another
ALONE: Span = 0, 0  # no other thread is busy
# What a move can mean. A surprise is one that no δ explains.
NOTHING_NEW, NEWS, SURPRISE = range(3)


@kernel
def learn(state: State, games: Games, some: ndarray, who: int, round_: int, busy: Span) -> None:
    """Let agent `who`, or EVERYONE, learn from the games with these numbers.

    The two games of one pair write to the same two slots. So a game is only marked in
    `games.put_off` if the pair's earlier game is led from a slot that other threads are `busy` at.
    """
    if is_two_by_two(games):
        _learn(state, two_by_two(games), some, who, round_, busy)
    else:
        _learn(state, games, some, who, round_, busy)
    state.tally[VERSION] += 1


@rule
def _learn(state: State, games: Games, some: ndarray, who: int, round_: int, busy: Span) -> None:
    ties, observes, last = state.ties, state.agents.observes, len(some) - 1
    for n in range(len(some)):
        _fetch_ahead(state, games, some[min(n + AHEAD, last)], some[min(n + 3 * AHEAD, last)])
        g = some[n]
        slot, row = games.slot[g], games.row[g]
        back = ties.reverse[slot]
        if (busy[0] <= back) & (back < busy[1]) and state.invited[back]:
            games.put_off[g] = True
            continue
        leader, follower = ties.owner[slot], ties.neighbor[slot]
        if observes[leader] if who == EVERYONE else leader == who:
            own, other = games.payoffs[g, FOLLOWER, row], games.payoffs[g, LEADER, row]
            _read_move(state, slot, own, other, games.column[g], round_)
        # A follower can work out when the leader probes, and knows that such a row says nothing.
        if not games.probed[g] and (observes[follower] if who == EVERYONE else follower == who):
            own, other = games.foreseen[g, LEADER], games.foreseen[g, FOLLOWER]
            _read_move(state, back, own, other, row, round_)


@kernel
def find_news(state: State, games: Games, some: ndarray, news: ndarray) -> None:
    """Set `news[n, player]` if game `some[n]` may move that player's bounds, or surprises it."""
    for n in range(len(some)):
        g = some[n]
        slot, row = games.slot[g], games.row[g]
        own, other = games.payoffs[g, FOLLOWER, row], games.payoffs[g, LEADER, row]
        news[n, LEADER] = _verdict(state, slot, own, other, games.column[g])[0] != NOTHING_NEW
        own, other = games.foreseen[g, LEADER], games.foreseen[g, FOLLOWER]
        verdict = _verdict(state, state.ties.reverse[slot], own, other, row)[0]
        news[n, FOLLOWER] = verdict != NOTHING_NEW


@rule
def _fetch_ahead(state: State, games: Games, soon: int, later: int) -> None:
    ties, slot = state.ties, games.slot[soon]
    prefetch(games.payoffs, soon)
    prefetch(games.foreseen, soon)
    prefetch(ties.owner, slot)
    prefetch(ties.neighbor, slot)
    prefetch(state.beliefs.bounds, slot)
    prefetch(state.beliefs.bounds, ties.reverse[slot])
    prefetch(ties.reverse, games.slot[later])  # for the line above, when its turn comes


@rule
def _verdict(
    state: State, slot: int, own: ndarray, other: ndarray, choice: int
) -> tuple[int, float, float]:
    """What a choice that the neighbour made means for the bounds in `slot`, and its interval."""
    lower, upper = revealed_interval(own, other, choice)
    if (lower > state.settings.delta_max) | (choose(own, other, lower) != choice):
        return SURPRISE, lower, upper
    held = state.beliefs.bounds[slot]
    return NOTHING_NEW if (lower <= held[0]) & (upper >= held[1]) else NEWS, lower, upper


@rule
def _read_move(
    state: State, slot: int, own: ndarray, other: ndarray, choice: int, round_: int
) -> None:
    """Update the bounds in `slot` from a choice that the neighbour made."""
    verdict, lower, upper = _verdict(state, slot, own, other, choice)
    if verdict == SURPRISE:
        state.tally[SURPRISES] += 1
    if verdict != NEWS:
        return
    held = state.beliefs.bounds[slot]
    if lower >= held[1] or upper <= held[0]:
        state.beliefs.changed[slot] = round_
        state.tally[CHANGES] += 1
    else:
        lower, upper = max(lower, held[0]), min(upper, held[1])
    held[0], held[1] = lower, upper
    state.beliefs.estimate[slot] = mean_within(state.prior, state.settings.delta_max, lower, upper)


@kernel
def estimate_anew(state: State) -> None:
    """Bring every estimate into line with a new prior."""
    for slot in range(len(state.beliefs.estimate)):
        held, top = state.beliefs.bounds[slot], state.settings.delta_max
        state.beliefs.estimate[slot] = mean_within(state.prior, top, held[0], held[1])
