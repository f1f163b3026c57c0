"""From any source to a simple graph."""

import os
import re
import warnings
from pathlib import Path
from typing import Any

import networkx as nx

from trust_abm.errors import InputError, NetworkWarning
from trust_abm.networks.catalogue import NAMED, Published
from trust_abm.networks.generators import GENERATORS
from trust_abm.networks.listing import Listing, Tally, simple_copy, simple_graph
from trust_abm.notation import build, parse_call


def names_a_file(source: str) -> bool:
    """Whether the text is taken as a path, and not as a name or a generator."""
    return source.strip() not in NAMED and not re.fullmatch(r"\s*\w+\s*\(.*\)\s*", source)


def load_network(
    source: Any, *, directed: bool | None = None, node_table: Any = None, **options: Any
) -> nx.Graph:
    """A fresh simple graph from a name, a generator, a file or a NetworkX graph."""
    tally = Tally()
    if isinstance(source, str) and not names_a_file(source):
        if source not in NAMED:
            source = build(parse_call(source, "generator"), GENERATORS, "generator")
        else:
            origin = NAMED[source].origin
            source = origin.path if isinstance(origin, Published) else origin()
    if isinstance(source, nx.Graph):
        graph = simple_copy(source, directed, tally)
    elif isinstance(source, str | os.PathLike) and Path(source).is_file():
        rows = [
            [int(cell) if cell.isdigit() else cell for cell in line.split()[:2]]
            for line in Path(source).read_text().splitlines()
            if line.strip() and line[0] not in "#%"
        ]
        listing = Listing({n: {} for row in rows for n in row}, arcs=[(u, v, {}) for u, v in rows])
        graph = simple_graph(listing, directed, tally)
    else:
        raise InputError(f"{source!r} is no network. For batch_run, wrap a graph in a list.")
    if nx.is_empty(graph):
        raise InputError("The network is empty: it has no edges.")
    for sentence in tally.sentences():
        warnings.warn(sentence, NetworkWarning, stacklevel=2)
    return graph
