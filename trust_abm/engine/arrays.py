"""Builds a model's arrays from its network and parameters."""

from collections.abc import Callable, Collection, Iterable
from copy import deepcopy
from functools import partial
from itertools import chain
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from trust_abm.engine.pairings import Pairings
from trust_abm.engine.priors import drawn, read_prior, read_start
from trust_abm.engine.roster import Roster
from trust_abm.engine.slots import as_fields, between_strangers
from trust_abm.parameters import PARAMETERS, Parameters, read_k
from trust_abm.rules import explore
from trust_abm.rules.revise import adopt_by_slot
from trust_abm.rules.state import VERSION, Agents, Settings, State, Ties, new_ties
from trust_abm.support import checks
from trust_abm.support.notation import pairs_if_any


class Streams(NamedTuple):
    """Separate streams, so that a subclass drawing from `self.rng` disturbs no payoff."""

    dealer: Generator  # of payoffs
    clock: Generator  # of random revision
    shares: Generator  # places them among the nodes
    key: int  # to the draws within the rules
    starts: Generator  # of δ


def read_seed(rng: Any) -> int:
    """One whole number, which both versions of Mesa treat alike."""
    if isinstance(rng, Generator | np.random.BitGenerator | np.random.SeedSequence):
        return int(np.random.default_rng(rng).integers(2**63))
    return checks.seed(rng)


def streams(seed: int) -> Streams:
    """All the chance of a run."""
    dealer, clock, shares, keys, starts = Generator(np.random.SFC64(seed)).spawn(5)
    return Streams(dealer, clock, shares, int(keys.integers(2**62)), starts)


def new_agents(
    roster: Roster, parameters: Parameters, given: Collection[str], chance: Streams
) -> Agents:
    """Agents who have not yet played. Node attributes stand in for what is not `given`."""
    readers: dict[str, Callable[[Any, str], Any]] = {
        "delta": partial(read_start, delta_max=parameters.delta_max),
        "k": read_k,
    }
    values = {}
    # So that delta="25%=30" and fixed="25%" are the same nodes.
    shuffle_of_delta = deepcopy(chance.shares)
    for name, read in readers.items():
        value = pairs_if_any(getattr(parameters, name), name) if name in given else {}
        by_node = hasattr(value, "items")
        rest = roster.attribute(name, read, PARAMETERS[name].default) if by_node else []
        values[name] = roster.spread(value, name, read, rest, chance.shares)
    agents = blank_agents(len(roster))
    agents.delta[:], agents.k[:] = drawn(values["delta"], chance.starts), values["k"]
    if "fixed" in given:
        agents.fixed[roster.some(parameters.fixed, "fixed", shuffle_of_delta)] = True
    else:
        agents.fixed[:] = roster.attribute("fixed", checks.flag, False)
    return agents


def blank_agents(count: int) -> Agents:
    """Room for this many."""
    return Agents(
        delta=np.zeros(count),
        k=np.ones(count, np.int64),
        fixed=np.zeros(count, bool),
        alike=np.zeros(count, bool),
        policy=np.zeros(count, explore.POLICY),
        own_policy=np.zeros(count, bool),
        observes=np.ones(count, bool),
        utility=np.zeros(count),
        led=np.zeros(count, np.int32),
        followed=np.zeros(count, np.int32),
        total_utility=np.zeros(count),
    )


def new_state(
    roster: Roster, parameters: Parameters, agents: Agents, seed: int, *, rewired: bool = False
) -> tuple[State, Pairings]:
    """The state on the roster's graph, in which nobody has learned anything yet."""
    ties = slots_of(roster)
    pairings = Pairings(parameters.games, roster, ties, rewired=rewired)
    settings = read_settings(parameters, roster.graph.is_directed(), seed)
    prior = read_prior(parameters.prior, parameters.delta_max)
    slots = between_strangers(prior, settings, agents.delta[ties.owner], np.zeros(len(ties.owner)))
    state = State(
        settings=settings,
        ties=ties,
        agents=agents,
        prospects=pairings.prospects(parameters),
        prior=prior,
        **as_fields(slots, settings),
        tally=np.zeros(VERSION + 1, np.int64),
        scratch=np.zeros((3, ties.degree.max())),
    )
    adopt_by_slot(state, np.arange(len(roster)), state.beliefs.shown)
    return state, pairings


def read_settings(parameters: Parameters, directed: bool, seed: int) -> Settings:
    """The parameters, as the rules read them."""
    learned = parameters.knowledge == "learned"
    width, samples = parameters.lead_to_learn, parameters.evaluation_samples
    return Settings(
        delta_max=parameters.delta_max,
        learned=learned,
        by_reputation=learned and parameters.following == "reputation",
        rumours=False,
        random_ties=parameters.tie_break == "random",
        directed=directed,
        epoch=parameters.epoch,
        lead_to_learn=width if learned and width is not None else inf,
        noise=samples**-0.5 if samples else 0.0,
        seed=seed,
    )


def slots_of(roster: Roster) -> Ties:
    """The graph's ties, by slot."""
    nodes, rows = zip(*roster.graph.adjacency(), strict=True)
    number = roster.index.__getitem__
    tails = np.repeat(np.fromiter(map(number, nodes), np.int64), list(map(len, rows)))
    neighbors: Iterable[Any] = chain.from_iterable(rows)
    if roster.nodes != list(range(len(roster))):  # otherwise a label is its own number
        neighbors = map(number, neighbors)
    heads = np.fromiter(neighbors, np.int64, len(tails))
    return new_ties(len(roster), tails, heads, roster.graph.is_directed())
