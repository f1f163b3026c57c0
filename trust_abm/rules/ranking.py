"""How a leader scores its neighbours, and how the best few are picked."""

from math import inf

import numpy as np
from numpy import ndarray

from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.game.expected import Prospects, expected, worth_playing
from trust_abm.rules.chance import TIE, stream, uniform
from trust_abm.rules.state import HEAP, Beliefs, State, Ties
from trust_abm.support.compiled import kernel, rule

EXCLUDED = -inf


@rule
def score(alike: bool, leader_payoff: float, follower_delta: float, favour: float) -> float:
    """A follower's appeal: δ itself among alike games, and otherwise the expected payoff."""
    # Single precision, so that one payoff reached by two routes is still a tie.
    by_payoff = float(np.float32(leader_payoff + favour * follower_delta))
    return follower_delta if alike else by_payoff


@rule
def rank(state: State, agent: int, estimates: ndarray, out: ndarray) -> None:
    """Fill `out` with the agent's score for each neighbour, or EXCLUDED, by these estimates."""
    first, alike = state.ties.start[agent], state.agents.alike[agent]
    if alike and state.prospects.safe:
        can_invite = state.ties.can_invite[first:]
        for d in range(len(out)):
            out[d] = estimates[d] if can_invite[d] else EXCLUDED
    else:
        ties, beliefs, prospects = state.ties, state.beliefs, state.prospects
        for d in range(len(out)):
            out[d] = _score_of(ties, beliefs, prospects, first + d, estimates[d], alike)


@rule
def _score_of(
    ties: Ties, beliefs: Beliefs, prospects: Prospects, slot: int, estimate: float, alike: bool
) -> float:
    kind = ties.kind[slot]
    if not ties.can_invite[slot]:
        return EXCLUDED
    mine = expected(prospects, kind, LEADER, beliefs.shown[slot], estimate)
    if not prospects.safe:
        reputation = beliefs.estimate[ties.reverse[slot]]
        theirs = expected(prospects, kind, FOLLOWER, reputation, estimate)
        if not (worth_playing(mine) and worth_playing(theirs)):
            return EXCLUDED
    return score(alike, mine, estimate, prospects.kinds[kind].favour)


@rule
def kth_largest(values: ndarray, k: int, heap: ndarray) -> float:
    """The k-th largest value, or EXCLUDED if there are fewer than k."""
    if k > len(values):
        return EXCLUDED
    if k <= 4:  # the usual case fits in registers, and needs no branch
        a = b = c = d = EXCLUDED
        for x in values:
            d = max(d, min(c, x))
            c = max(c, min(b, x))
            b = max(b, min(a, x))
            a = max(a, x)
        return a if k == 1 else b if k == 2 else c if k == 3 else d
    for node in range(k):
        heap[node] = EXCLUDED
    for x in values:
        if x > heap[0]:  # replace the least of the k largest, and sift down
            node, child = 0, 1
            while child < k:
                if child + 1 < k and heap[child + 1] < heap[child]:
                    child += 1
                if heap[child] >= x:
                    break
                heap[node] = heap[child]
                node, child = child, 2 * child + 1
            heap[node] = x
    return heap[0]


@rule
def count_against(values: ndarray, bar: float) -> tuple[int, int]:
    """How many values are above the bar, and how many are on it."""
    above = tied = 0
    for x in values:
        above += x > bar
        tied += x == bar
    return above, tied


@rule
def pick_best(
    values: ndarray, k: int, random_ties: bool, key: int, heap: ndarray, picked: ndarray
) -> None:
    """Set `picked` for the k highest values that are not EXCLUDED, and clear it elsewhere."""
    bar = kth_largest(values, k, heap) if k > 0 else inf
    reached = 0
    for d in range(len(values)):
        picked[d] = (values[d] >= bar) & (values[d] > EXCLUDED)
        reached += picked[d]
    if reached <= k:
        return
    above, tied = count_against(values, bar)
    wanted = k - above
    for d in range(len(values)):
        if values[d] == bar:  # taking each with chance wanted/tied gives a uniform subset
            picked[d] = uniform(key, d) * tied < wanted if random_ties else wanted > 0
            wanted -= picked[d]
            tied -= 1


@kernel
def pick_for_each(
    state: State, who: ndarray, round_: int, at_random: bool, values: ndarray, picked: ndarray
) -> None:
    """`pick_best` for each agent in `who`, whose values lie end to end."""
    first = 0
    for agent in who:
        stop, key = (
            first + state.ties.degree[agent],
            stream(state.settings.seed + agent, round_, TIE),
        )
        k, heap = state.agents.k[agent], state.scratch[HEAP]
        pick_best(values[first:stop], k, at_random, key, heap, picked[first:stop])
        first = stop


def expected_at(state: State, role: int, slots: ndarray) -> ndarray:
    """What the owner of each slot expects from a game with that neighbour, in this role."""
    _expect(state, slots, role, out := np.empty(len(slots)))
    return out


@kernel
def _expect(state: State, slots: ndarray, role: int, out: ndarray) -> None:
    for n in range(len(slots)):
        slot = slots[n]
        own, other = state.beliefs.shown[slot], state.beliefs.estimate[slot]
        if role == LEADER:
            out[n] = expected(state.prospects, state.ties.kind[slot], role, own, other)
        else:
            kind = state.ties.kind[state.ties.reverse[slot]]
            out[n] = expected(state.prospects, kind, role, other, own)
