"""The arrays that hold a model.

Agents are numbered in the order of lexicographic ties. Each tie has two *slots*, one for
each end. Agent i's slots are `start[i]` to `start[i + 1]`, sorted by neighbour.
"""

from typing import NamedTuple

import numpy as np
from numpy import ndarray

from trust_abm.game.expected import Prospects
from trust_abm.support.compiled import kernel

# The counters in `State.tally`. All but VERSION, which moves on whenever anybody's ranking
# of its neighbours may have changed, are for the current round.
GAMES, REFUSALS, CHANGES, SURPRISES, VERSION = range(5)

TRUTHFUL = -1.0  # in `Beliefs.gossip`, in place of a δ

# The rows of `State.scratch`: one agent's scores of its neighbours, their claims on its
# exploring invitations, and room to sort. As separate arrays they would slow every call.
SCORES, CLAIMS, HEAP = range(3)


class Ties(NamedTuple):
    """The network, by slot."""

    start: ndarray  # this and the next are by agent
    degree: ndarray
    owner: ndarray
    neighbor: ndarray
    reverse: ndarray  # the same tie's slot at the other end
    can_invite: ndarray
    kind: ndarray  # of the game that the owner would lead


class Agents(NamedTuple):
    """By agent."""

    delta: ndarray  # the mean of `Beliefs.shown`, where that differs by neighbour
    k: ndarray
    fixed: ndarray
    alike: ndarray  # its games differ in nothing but the follower's δ
    policy: ndarray  # see rules.explore
    own_policy: ndarray  # the policy has a Python method
    observes: ndarray  # False where its class overrides `observe`
    utility: ndarray  # this and the next two are for the current round
    led: ndarray
    followed: ndarray
    total_utility: ndarray


class Beliefs(NamedTuple):
    """By slot: the δ at each end of a tie, and what the owner knows of the neighbour's."""

    shown: ndarray  # the owner's δ toward the neighbour
    truth: ndarray  # the neighbour's δ toward the owner
    estimate: ndarray  # of `truth`; when δ is known, the very same array
    bounds: ndarray  # [slot, 0] ≤ truth < [slot, 1]
    changed: ndarray  # the round of the last detected change, or 0
    gossip: ndarray  # the estimate that the owner gives out to others, or TRUTHFUL


class Settings(NamedTuple):
    """The parameters that the rules read."""

    delta_max: float
    learned: bool
    by_reputation: bool  # see the parameter `following`
    rumours: bool  # somebody has set its gossip
    random_ties: bool
    directed: bool
    epoch: int
    lead_to_learn: float  # the width of bounds above which a leader probes
    noise: float  # an evaluation's error, as a multiple of one game's standard deviation
    seed: int


class State(NamedTuple):
    """Everything that the rules read and write."""

    settings: Settings
    ties: Ties
    agents: Agents
    beliefs: Beliefs
    prospects: Prospects
    prior: ndarray  # the mass of equal bins over [0, δmax]
    invited: ndarray  # by slot: the owner invited the neighbour this round
    refused: ndarray
    played: ndarray  # by slot: the games that the owner has led there, in all rounds
    tally: ndarray
    scratch: ndarray  # each row is as long as the largest degree


class Games(NamedTuple):
    """By game, for the current round. Games are in the order of their leaders' slots."""

    slot: ndarray
    payoffs: ndarray  # [game, player, row, column]
    foreseen: ndarray  # [game, player, row]: what the leader expected of each row
    believed: ndarray  # the follower's δ, as the leader saw it
    deltas: ndarray  # [game, player]: the δ that each held toward the other
    probed: ndarray  # the leader chose in order to learn
    put_off: ndarray  # by a thread, which could not yet learn from it
    row: ndarray
    column: ndarray
    number: ndarray  # 0, 1, 2, …


def new_ties(count: int, tails: ndarray, heads: ndarray, directed: bool) -> Ties:
    """The slots for arcs from `tails` to `heads`. An undirected tie is given as two arcs."""
    arcs = np.sort(tails << 32 | heads, kind="stable")  # the quickest where tails come in order
    keys = np.union1d(arcs, heads << 32 | tails) if directed else arcs
    start, neighbor = keys.searchsorted(np.arange(count + 1) << 32), keys.astype(np.uint32)
    _find_reverse(neighbor, start.copy(), reverse := np.empty_like(neighbor))
    return Ties(
        start=start,
        degree=np.diff(start),
        owner=(keys >> 32).astype(np.uint32),
        neighbor=neighbor,
        reverse=reverse,
        can_invite=np.isin(keys, arcs) if directed else np.ones(len(keys), bool),
        kind=np.zeros(len(keys), np.uint32),
    )


@kernel
def _find_reverse(neighbor: ndarray, unmatched: ndarray, reverse: ndarray) -> None:
    """Slots are sorted by owner, so they come to each neighbour in the order of its own."""
    for slot in range(len(neighbor)):
        reverse[slot] = unmatched[neighbor[slot]]
        unmatched[neighbor[slot]] += 1


def new_games(slot: ndarray, capacity: int, shape: tuple[int, int]) -> Games:
    """Room for `capacity` games."""
    return Games(
        slot=slot,
        payoffs=np.zeros((capacity, 2, *shape)),
        foreseen=np.zeros((capacity, 2, shape[0])),
        believed=np.zeros(capacity),
        deltas=np.zeros((capacity, 2)),
        probed=np.zeros(capacity, bool),
        put_off=np.zeros(capacity, bool),
        row=np.zeros(capacity, np.uint16),
        column=np.zeros(capacity, np.uint16),
        number=np.arange(capacity, dtype=np.uint32),
    )
