"""Nodes and ties as a source lists them, and the simple graph that they make."""

from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from typing import Any

import networkx as nx

Attributes = dict[str, Any]
Tie = tuple[Hashable, Hashable, Attributes]


@dataclass
class Listing:
    """A network with its self-loops and repeats still in it. It owns its attribute dicts."""

    nodes: dict[Hashable, Attributes]
    edges: Iterable[Tie] = ()  # known to go both ways
    arcs: Iterable[Tie] = ()  # go one way, if the network is read as directed
    says_directed: bool = False
    attributes: Attributes = field(default_factory=dict)


class Tally:
    """Counts of what was dropped or merged, each with its first example."""

    def __init__(self) -> None:
        self._seen: dict[str, tuple[int, str]] = {}

    def add(self, message: str, example: object = "", count: int = 1) -> None:
        """Count a case of `message`, a template with the fields n, s (a plural) and example."""
        before, first = self._seen.get(message) or (0, repr(example))
        self._seen[message] = (before + count, first)

    def sentences(self) -> list[str]:
        """One sentence for each kind of case."""
        return [
            message.format(n=f"{count:,}", s="s" * (count != 1), example=example)
            for message, (count, example) in self._seen.items()
            if count
        ]


_LOOPS = "Dropped {n} self-loop{s}, the first at node {example}."
_REPEATS = "Merged {n} repeated edge{s}, the first {example}. An edge keeps its first attributes."
_UNEQUAL = (
    "Merged {n} pair{s} listed both ways with different attributes, the first {example}. An "
    "edge keeps its first attributes; directed=True (--directed) keeps both."
)
_ONE_WAY = (
    "Read {n} one-way tie{s} as two-way, leaving {example} edges. "
    "directed=True (--directed) keeps the directions."
)

# These functions fill a graph's own dicts. Through add_edge they would take three times as
# long, and a copy would list a node's neighbours in another order than the original does.


def simple_graph(listing: Listing, directed: bool | None, tally: Tally) -> nx.Graph:
    """The listing without self-loops and repeats. Undirected, unless `directed` is true."""
    graph = _without_edges(listing.nodes, bool(directed), listing.attributes)
    if directed:
        _add_arcs(graph, listing.arcs, tally, both_ways=False)
        _add_arcs(graph, listing.edges, tally, both_ways=True)
        return graph
    _add_edges(graph, listing.edges, tally)
    new, mutual = _add_edges(graph, listing.arcs, tally)
    # Ties listed all once, or all both ways, are the two usual forms of an undirected network.
    if directed is None and (mutual or listing.says_directed):
        tally.add(_ONE_WAY, graph.number_of_edges(), new - mutual)
    return graph


def simple_copy(source: nx.Graph, directed: bool | None, tally: Tally) -> nx.Graph:
    """A simple graph that shares no attribute dict with `source`, in the same order."""
    directed = source.is_directed() if directed is None else directed
    nodes = {node: dict(data) for node, data in source.nodes(data=True)}
    if source.is_multigraph() or directed != source.is_directed():
        ties = ((u, v, dict(data)) for u, v, data in source.edges(data=True))
        edges, arcs = ((), ties) if source.is_directed() else (ties, ())
        return simple_graph(Listing(nodes, edges, arcs, attributes=source.graph), directed, tally)
    graph = _without_edges(nodes, directed, source.graph)
    rows = graph._adj
    for u, neighbours in source.adjacency():
        row = rows[u]
        for v, data in neighbours.items():
            twin = None if directed else rows[v].get(u)
            row[v] = dict(data) if twin is None else twin
        if row.pop(u, None) is not None:
            tally.add(_LOOPS, u)
    if directed:
        for v, inviters in source.pred.items():
            graph._pred[v].update((u, rows[u][v]) for u in inviters if v in rows[u])
    return graph


def _without_edges(
    nodes: dict[Hashable, Attributes], directed: bool, attributes: Attributes
) -> nx.Graph:
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.graph.update(attributes)
    graph._node.update(nodes)
    graph._adj.update((node, {}) for node in nodes)
    if directed:
        graph._pred.update((node, {}) for node in nodes)
    return graph


def _add_edges(graph: nx.Graph, ties: Iterable[Tie], tally: Tally) -> tuple[int, int]:
    """Add undirected edges. Return how many were new, and how many were then listed in reverse."""
    rows = graph._adj
    new = mutual = 0
    for u, v, data in ties:
        row, mirror = rows[u], rows[v]
        if row is mirror:
            tally.add(_LOOPS, u)
        elif v not in row:
            # Until the end, None marks the direction that has not been listed.
            row[v], mirror[u] = data, None
            new += 1
        elif row[v] is None:
            row[v] = mirror[u]
            mutual += 1
            if data != row[v]:
                tally.add(_UNEQUAL, (v, u))
        else:
            tally.add(_REPEATS, (u, v))
    if new > mutual:
        for u, row in rows.items():
            for v, data in row.items():
                if data is None:
                    row[v] = rows[v][u]
    return new, mutual


def _add_arcs(graph: nx.DiGraph, ties: Iterable[Tie], tally: Tally, both_ways: bool) -> None:
    out, into = graph._adj, graph._pred
    for u, v, data in ties:
        if out[u] is out[v]:
            tally.add(_LOOPS, u)
            continue
        if v in out[u]:
            tally.add(_REPEATS, (u, v))
        else:
            out[u][v] = into[v][u] = data
        if both_ways and u not in out[v]:
            out[v][u] = into[u][v] = dict(data)
