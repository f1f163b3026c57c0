"""The two random graphs that are made at a million nodes, without an `add_edge` for each tie.

A seed gives the graph that NetworkX's generator gives for it, with neighbours in the same order.
"""

from array import array
from math import comb, log
from random import Random

import networkx as nx
import numpy as np
from numpy import ndarray

from trust_abm.networks.listing import Listing
from trust_abm.networks.simple import as_listed


def by_attachment(n: int, m: int, stream: Random) -> nx.Graph:
    """Barabási and Albert's graph, grown from a star of m leaves."""
    lots = array("i", [0] * m + list(range(1, m + 1)))  # a node has one for each of its ties
    bits = stream.getrandbits
    for node in range(m + 1, n):
        chosen: set[int] = set()
        size = len(lots)
        width = size.bit_length()
        while len(chosen) < m:
            if (lot := bits(width)) < size:
                chosen.add(lots[lot])
        lots.fromlist([*chosen, *[node] * m])
    ends = np.array(lots).reshape(-1, 2, m)
    return _graph(n, ends.transpose(0, 2, 1).reshape(-1, 2))


def by_chance(n: int, p: float, stream: Random) -> nx.Graph:
    """Each pair is joined with probability p, by skips from tie to tie (Batagelj and Brandes)."""
    if p == 1 or 1 - p == 1:
        return nx.complete_graph(n) if p == 1 else nx.empty_graph(n)
    places, place, count, per_pair, draw = [], -1, comb(n, 2), log(1 - p), stream.random
    while n > 1 and (place := place + 1 + int(log(1 - draw()) / per_pair)) < count:
        places.append(place)
    firsts = np.arange(n).cumsum()  # of the pairs of node 1, node 2, … with those before it
    later = firsts.searchsorted(places, "right")
    return _graph(n, np.column_stack([later, np.array(places, int) - firsts[later - 1]]))


def _graph(n: int, ends: ndarray) -> nx.Graph:
    nodes: dict[int, dict] = {node: {} for node in range(n)}
    listing = Listing(nodes, ends, [{} for _ in range(len(ends))], np.ones(len(ends), bool))
    return as_listed(listing, directed=False)
