"""The simple graph, with no self-loops and no repeats, of a listing or of another graph.

These functions fill a graph's own dicts. Through add_edge they would take several times as long,
and a copy would list a node's neighbours in another order than the original does.
"""

from collections.abc import Hashable
from contextlib import suppress
from itertools import chain, islice

import networkx as nx
import numpy as np
from numpy import ndarray

from trust_abm.networks.listing import Attributes, Listing
from trust_abm.networks.options import Options
from trust_abm.networks.report import Report
from trust_abm.support.bulk import stable_order

_LOOPS = "Dropped {n} self-loop{s}, the first at node {example}."
_REPEATS = "Merged {n} repeated edge{s}, the first {example}. An edge keeps its first attributes."
_KEEP = "To keep the directions, pass directed=True (--directed)."
_MUTUAL = "Merged {n} pair{s} listed both ways, the first {example}. " + _KEEP
_UNEQUAL = (
    "The two directions of {n} edge{s} have different attributes, the first {example}. "
    "An edge keeps its first attributes."
)


def simple_graph(
    listing: Listing, directed: bool | None, report: Report, file: Options | None = None
) -> nx.Graph:
    """The graph, undirected unless `directed` is true. `file` has the options of its file."""
    loops = listing.ends[:, 0] == listing.ends[:, 1]
    if loops.any():
        report.count(_LOOPS, listing.pair(loops.argmax())[0], loops.sum())
        listing = listing.only(~loops)
    if listing.two_way.any() and not listing.two_way.all():  # the kind asked for goes first
        listing = listing.only(np.argsort(listing.two_way == bool(directed), kind="stable"))
    kept, repeats = _arcs(listing) if directed else _edges(listing, directed, report, file)
    if repeats.any() and not (file and file.repeated):
        advice = file and (
            f" For the number of repeats as the weight, pass {file.hint('repeated=count')}; for "
            f"the sum of their weights, {file.hint('repeated=sum')}."
        )
        report.count(_REPEATS + (advice or ""), listing.pair(repeats.argmax()), repeats.sum())
    return as_listed(kept, bool(directed))


def as_listed(listing: Listing, directed: bool) -> nx.Graph:
    """The graph of a listing that is known to have no self-loops and no repeats."""
    graph, ends = _without_edges(listing.nodes, directed), listing.ends
    if directed:
        _fill(graph._adj, listing, ends[:, 0], ends[:, 1], 1)
        _fill(graph._pred, listing, ends[:, 1], ends[:, 0], 1)
    else:
        _fill(graph._adj, listing, ends.ravel(), ends[:, ::-1].ravel(), 2)
    return graph


def simple_copy(source: nx.Graph, directed: bool | None, report: Report) -> nx.Graph:
    """A simple graph that shares no attribute dict with `source`, in the same order."""
    directed = source.is_directed() if directed is None else directed
    nodes = {node: dict(data) for node, data in source.nodes(data=True)}
    if source.is_multigraph() or directed != source.is_directed():
        ties = [(u, v, dict(data)) for u, v, data in source.edges(data=True)]
        listing = Listing.of(nodes, arcs=ties) if source.is_directed() else Listing.of(nodes, ties)
        graph = simple_graph(listing, directed, report)
    else:
        graph = _without_edges(nodes, directed)
        _copy_edges(source, graph, report)
    graph.graph.update(source.graph)
    return graph


def _copy_edges(source: nx.Graph, graph: nx.Graph, report: Report) -> None:
    rows, directed = graph._adj, graph.is_directed()
    for u, neighbours in source.adjacency():
        row = rows[u]
        for v, data in neighbours.items():
            twin = None if directed else rows[v].get(u)
            row[v] = dict(data) if twin is None else twin
        if row.pop(u, None) is not None:
            report.count(_LOOPS, u)
    if directed:
        for v, inviters in source.pred.items():
            graph._pred[v].update((u, rows[u][v]) for u in inviters if v in rows[u])


def _without_edges(nodes: dict[Hashable, Attributes], directed: bool) -> nx.Graph:
    graph = nx.DiGraph() if directed else nx.Graph()
    graph._node.update(nodes)
    graph._adj.update((node, {}) for node in nodes)
    if directed:
        graph._pred.update((node, {}) for node in nodes)
    return graph


def _edges(
    listing: Listing, directed: bool | None, report: Report, file: Options | None
) -> tuple[Listing, ndarray]:
    """The first tie of each pair, and which ties are repeats."""
    ties, data, two_way = np.arange(len(listing.data)), listing.data, listing.two_way
    first = listing.first_listed(ordered=False)
    new = first == ties
    mutual = ~new
    if mutual.any():
        mutual &= (listing.first_listed(ordered=True) == ties) & (two_way == two_way[first])
    unequal = []
    for tie, earlier in zip(ties[mutual].tolist(), first[mutual].tolist(), strict=True):
        if file and data[earlier].get("weight") == 0 and data[tie].get("weight"):
            data[earlier] = data[tie]
        elif data[tie] != data[earlier]:
            unequal.append(earlier)
    if unequal:
        report.count(_UNEQUAL, listing.pair(unequal[0]), len(unequal))
    # Ties listed all once, or all both ways, are the two usual forms of an undirected network.
    edges_twice, arcs_twice = mutual & two_way, mutual & ~two_way
    repeats = ~new & ~mutual | edges_twice & (edges_twice.sum() < (new & two_way).sum())
    if directed is None and arcs_twice.sum() < (new & ~two_way).sum():
        if arcs_twice.any():
            report.count(_MUTUAL, listing.pair(first[arcs_twice.argmax()]), arcs_twice.sum())
        elif listing.says_directed:
            report.say(f"Its ties are directed, and were read as undirected. {_KEEP}")
    return listing if new.all() else listing.only(new), repeats


def _arcs(listing: Listing) -> tuple[Listing, ndarray]:
    """The first tie from each node to each other, and which ties are repeats."""
    copies = 1 + listing.two_way
    both = listing.only(np.arange(len(copies)).repeat(copies))
    originals = copies.cumsum() - copies
    mirrors = originals[listing.two_way] + 1
    both.ends[mirrors] = both.ends[mirrors, ::-1]
    for tie in mirrors.tolist():
        both.data[tie] = dict(both.data[tie])
    new = both.first_listed(ordered=True) == np.arange(len(both.data))
    return both if new.all() else both.only(new), ~new[originals]


def _fill(
    rows: dict[Hashable, Attributes], listing: Listing, owners: ndarray, others: ndarray, each: int
) -> None:
    """Give the owners their neighbours, of which each tie makes `each` in a row.

    Filling one node's dict at a time is much faster than going back to it for each tie. The
    objects are fetched in batches, which stay in the processor's cache until they are used.
    """
    labels, data = (np.fromiter(of, object, len(of)) for of in (listing.nodes, listing.data))
    if set(map(type, listing.nodes)) == {int}:  # new ints lie side by side, and shared ones apart
        with suppress(OverflowError):
            labels = labels.astype(np.int64)
    batches = np.array_split(stable_order(owners), len(owners) // 2048 + 1)
    pairs = chain.from_iterable(
        zip(labels.take(others[some]).tolist(), data.take(some // each).tolist(), strict=True)
        for some in batches
    )
    degrees = np.bincount(owners, minlength=len(rows)).tolist()
    for row, degree in zip(rows.values(), degrees, strict=True):
        row.update(islice(pairs, degree))
