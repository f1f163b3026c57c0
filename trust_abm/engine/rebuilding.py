"""New arrays from the old, when ties or agents have come and gone. It walks no graph."""

from collections.abc import Hashable, Iterable
from itertools import chain

import numpy as np
from numpy import ndarray

from trust_abm.engine.pairings import Pairings
from trust_abm.engine.roster import Roster
from trust_abm.engine.slots import as_fields, between_strangers, by_slot
from trust_abm.parameters import Parameters
from trust_abm.rules.revise import adopt_by_slot
from trust_abm.rules.state import Agents, State, Ties

Pair = tuple[Hashable, Hashable]
NONE = -1  # in place of the number of an agent who has gone, or of a slot that is new


def rebuilt(
    old: State,
    pairings: Pairings,
    parameters: Parameters,
    roster: Roster,
    agents: Agents,
    number: ndarray,
    pairs: Iterable[Pair],
    strangers: Iterable[Pair],
) -> tuple[State, Pairings]:
    """The state on the roster's graph, in which only the `pairs` may be tied otherwise.

    `number` is each old agent's new number. Ties keep all they held, but between `strangers`.
    """
    ties, source = _spliced(old.ties, roster, number, pairs, strangers)
    new = np.flatnonzero(source == NONE)
    shown, truth = agents.delta[ties.owner[new]], np.zeros(len(new))
    slots = between_strangers(old.prior, old.settings, shown, truth)
    for name, array in by_slot(old).items():
        if len(array):  # or else every slot is new
            fresh, slots[name] = slots[name], array.take(source, 0)
            slots[name][new] = fresh
    slots["invited"] &= ties.can_invite
    slots["refused"] &= ties.can_invite
    prospects = old.prospects
    if pairings.uniform:
        pairings = pairings.on(roster, ties)
    else:
        pairings = Pairings(parameters.games, roster, ties, rewired=True)
        prospects = pairings.prospects(parameters)
    scratch = np.zeros((len(old.scratch), ties.degree.max()))
    state = old._replace(ties=ties, agents=agents, prospects=prospects, scratch=scratch)
    state = state._replace(**as_fields(slots, old.settings))
    # Whoever shows all its neighbours one δ, in games of one kind, has nothing to work out anew.
    affected = ~agents.alike if pairings.uniform else np.ones(len(roster), bool)
    affected[ties.owner[new]] = True
    adopt_by_slot(state, np.flatnonzero(affected), state.beliefs.shown)
    return state, pairings


# A slot's key is its two ends in one number, by which slots are sorted.


def _keys(roster: Roster, pairs: Iterable[Pair]) -> ndarray:
    """The keys of the pairs' slots at both ends, in order."""
    ends = np.fromiter(map(roster.index.__getitem__, chain.from_iterable(pairs)), np.int64)
    keys = ends[::2] << 32 | ends[1::2]
    return np.union1d(keys, _turned(keys))


def _turned(keys: ndarray) -> ndarray:
    return keys << 32 | keys >> 32


def _spliced(
    old: Ties, roster: Roster, number: ndarray, pairs: Iterable[Pair], strangers: Iterable[Pair]
) -> tuple[Ties, ndarray]:
    """The new slots, and for each the old one whose contents it keeps, or NONE."""
    owner, neighbor = number[old.owner], number[old.neighbor]
    keys = np.where((owner == NONE) | (neighbor == NONE), NONE, owner << 32 | neighbor)
    source = np.argsort(keys, kind="stable")[np.count_nonzero(keys == NONE) :]
    keys = keys[source]

    touched, label = _keys(roster, pairs), roster.nodes.__getitem__
    tails, heads = (map(label, end.tolist()) for end in np.divmod(touched, 2**32))
    arc = np.fromiter(map(roster.graph.has_edge, tails, heads), bool)
    tied = arc | arc[touched.searchsorted(_turned(touched))]
    place = keys.searchsorted(touched)
    was_tied = keys.searchsorted(touched, "right") > place
    cut, fresh = place[was_tied & ~tied], tied & ~was_tied
    at = place[fresh] - cut.searchsorted(place[fresh])
    keys = np.insert(np.delete(keys, cut), at, touched[fresh])
    source = np.insert(np.delete(source, cut), at, NONE)

    moved_to = np.zeros(len(old.owner) + 1, np.uint32)  # NONE indexes the spare last entry
    moved_to[source] = np.arange(len(source))
    reverse = moved_to[np.append(old.reverse, 0)[source]]
    can_invite = np.append(old.can_invite, False)[source]
    slots = keys.searchsorted(touched[tied])
    reverse[slots], can_invite[slots] = keys.searchsorted(_turned(touched[tied])), arc[tied]
    source[keys.searchsorted(_keys(roster, strangers))] = NONE
    start = keys.searchsorted(np.arange(len(roster) + 1) << 32)
    owner, neighbor = (keys >> 32).astype(np.uint32), keys.astype(np.uint32)
    kind = np.zeros(len(keys), np.uint32)
    return Ties(start, np.diff(start), owner, neighbor, reverse, can_invite, kind), source
