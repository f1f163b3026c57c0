"""A sweep's networks: each is read once, and reaches the workers as a pickled graph."""

import hashlib
import json
import os
import pickle
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import networkx as nx

from trust_abm.engine.roster import Roster
from trust_abm.networks.drawn import for_run, is_drawn, random_call, redraw
from trust_abm.networks.load import load_network, names_a_file
from trust_abm.parameters import read_parameters
from trust_abm.support.bulk import no_collection
from trust_abm.workers.hashing import describe, digest

NETWORK_PARAMETERS = ("network", "directed", "node_table", "network_options")
FROM_ATTRIBUTES = ("delta", "k", "fixed")


class Network(NamedTuple):
    """What a plan keeps of a graph, which itself waits on disk."""

    sha256: str
    nodes: int
    edges: int | None  # None if each run draws its own
    attributes: frozenset[str]  # those of FROM_ATTRIBUTES that some node has
    file: Path


def with_paths_from(folder: Path, parameters: Mapping[str, Any]) -> dict[str, Any]:
    """The parameters, with relative paths taken from this folder."""
    found = dict(parameters)
    table = read_parameters({"node_table": found.get("node_table")}).node_table
    for name, is_path in (
        ("network", names_a_file(found.get("network"))),
        ("node_table", isinstance(table, str | os.PathLike)),
    ):
        if is_path:
            path = folder / os.path.expanduser(found[name])  # noqa: PTH111 (never raises)
            # A misspelt name or an address stays as it is, to be reported as one.
            bare = "://" in str(found[name]) or str(found[name]).isidentifier()
            if not bare or path.exists() or Path(found[name]).exists():
                found[name] = path
    return found


def load_given(parameters: Mapping[str, Any], seed: int = 0) -> nx.Graph:
    """The graph that a model with these parameters and this seed would play on."""
    p = read_parameters({k: v for k, v in parameters.items() if k in NETWORK_PARAMETERS})
    options = p.network_options or {}
    source = for_run(p.network, seed)
    return load_network(source, directed=p.directed, node_table=p.node_table, **options)


def prepare(parameters: Mapping[str, Any], scratch: Path) -> Network:
    """Read the network, and leave it in `scratch` for the workers."""
    graph = load_given(parameters)
    source = parameters["network"] if is_drawn(parameters.get("network")) else None
    data = pickle.dumps((graph, source), pickle.HIGHEST_PROTOCOL)
    file = scratch / f"{hashlib.sha256(data).hexdigest()}.network"
    file.write_bytes(data)
    present = {name for _, data in graph.nodes(data=True) for name in data}
    attributes = frozenset(present.intersection(FROM_ATTRIBUTES))
    if source:  # two calls may by chance give the same first graph
        both = digest([_hash(graph), describe(random_call(for_run(source, 0)))])
        return Network(both, len(graph), None, attributes, file)
    return Network(_hash(graph), len(graph), graph.number_of_edges(), attributes, file)


def prepared(file: Path, seed: int) -> nx.Graph:
    """A fresh copy of the graph that `prepare` left, so no run sees what another did to it."""
    with no_collection():
        graph, source = pickle.loads(file.read_bytes())
        return redraw(graph, source, seed) if source else graph


def _hash(graph: nx.Graph) -> str:
    """Of the nodes in the model's order, the ties and all attributes, whatever their source."""
    roster = Roster(graph)
    found = hashlib.sha256(b"directed" if graph.is_directed() else b"undirected")
    for node in roster.nodes:
        ties = sorted(
            (roster.index[v], describe(data) if data else 0) for v, data in graph[node].items()
        )
        found.update(json.dumps([describe(node), describe(graph.nodes[node] or 0), ties]).encode())
    return found.hexdigest()
