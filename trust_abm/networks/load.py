"""From any source to a simple graph."""

import os
import re
import warnings
from collections.abc import Hashable, Mapping
from difflib import get_close_matches
from pathlib import Path
from typing import Any

import networkx as nx

from trust_abm.errors import InputError, NetworkWarning
from trust_abm.networks.catalogue import NAMED, Published
from trust_abm.networks.files.archives import expanded, read_bytes
from trust_abm.networks.files.formats import read_graph
from trust_abm.networks.generators import GENERATORS
from trust_abm.networks.node_table import apply_node_table
from trust_abm.networks.options import Options, as_text, read_options
from trust_abm.networks.published import load_published
from trust_abm.networks.report import Report, about, shown
from trust_abm.networks.simple import simple_copy
from trust_abm.support.bulk import no_collection
from trust_abm.support.checks import flag
from trust_abm.support.notation import build, is_call, parse_call, parse_pairs

_PASTED = re.compile(r"""\s*network_options=(["']?)(.*)\1\s*""")  # a message's hint, whole
_STRAY_NODE = (
    "If it is a node of your graph: mesa.batch_run takes a bare graph apart, so wrap it in a "
    'list, as in {"network": [graph]}.'
)
_NOT_YET_A_GRAPH = (
    "Make a graph of it with nx.Graph(edges), nx.from_numpy_array or nx.from_pandas_edgelist."
)


def load_network(
    source: Any, *, directed: bool | None = None, node_table: Any = None, **options: Any
) -> nx.Graph:
    """A fresh graph with no self-loops and no repeated edges.

    Args:
        source: A name such as "karate", a generator such as "star(5)", the path of a file in
            any of the usual formats, or a NetworkX graph, which is copied and never changed.
        directed: Whether to return a DiGraph. By default only a directed graph object does.
        node_table: A CSV, TSV or xlsx file, or a DataFrame, with a row of attributes for each
            node. The model reads `delta`, `k` and `fixed`.
        **options: What settles an ambiguous file, such as `header=True` or `encoding="cp1252"`;
            or all of them as text, `network_options="header=true, encoding=cp1252"`. An error or a
            warning about such a file names the options for each reading.

    Returns:
        A `networkx.Graph`, or a `DiGraph` if directed, with the source's attributes.

    Raises:
        InputError: The source cannot be read, is ambiguous, is too large or has no edges.

    Warns:
        NetworkWarning: Something was dropped, merged or guessed.
    """
    graph, report = load_with_report(source, directed=directed, node_table=node_table, **options)
    subject = f"{source}: " if isinstance(source, str | os.PathLike) else ""
    for note in report.notes:
        warnings.warn(subject + note, NetworkWarning, stacklevel=2)
    return graph


def load_with_report(source: Any, /, **settings: Any) -> tuple[nx.Graph, Report]:
    """As `load_network`, but return the notes instead of warning of them."""
    settings = _with_text_options(settings)
    directed, node_table = settings.pop("directed", None), settings.pop("node_table", None)
    directed = None if directed is None else flag(directed, "directed")
    options, table_options = read_options(settings)
    report = Report()
    with no_collection():
        # The options of a node table go to the file's own node sheet, if there is no other.
        of_sheet = table_options if node_table is None else None
        graph = _graph(source, directed, options, of_sheet, report)
    if nx.is_empty(graph):
        subject = source if isinstance(source, str | os.PathLike) else "The network"
        advice = " ".join(report.notes) or "Give a network with at least one."
        raise InputError(f"{subject} is empty: it has no edges to play on. {advice}")
    if node_table is not None:
        apply_node_table(graph, node_table, table_options, report)
    return graph, report


def names_a_file(source: object) -> bool:
    """Whether the source is taken as a path. That depends on its text, not on what exists."""
    if not isinstance(source, str):
        return isinstance(source, os.PathLike)
    text = source.strip()
    return not (text in NAMED or text in GENERATORS or is_call(text))


def _with_text_options(settings: dict[str, Any]) -> dict[str, Any]:
    text = settings.pop("network_options", None) or {}
    if not isinstance(text, Mapping):
        pasted = _PASTED.fullmatch(str(text))
        text = parse_pairs(pasted[2] if pasted else str(text), "network_options")
    for name, value in text.items():
        if settings.get(name) is not None and as_text(name, settings[name]) != as_text(name, value):
            raise InputError(f"{name} is given both by itself and in network_options. Keep one.")
    return {**settings, **text}


def _graph(
    source: Any, directed: bool | None, options: Options, of_sheet: Options | None, report: Report
) -> nx.Graph:
    if names_a_file(source):
        path = _existing(source)
        with about(source):
            return read_graph(read_bytes(path), path.name, directed, options, report, of_sheet)
    if options != Options():
        report.say("The network is not a file, so the options for reading one were not used.")
    if isinstance(source, nx.Graph):
        return simple_copy(source, directed, report)
    if not isinstance(source, str):
        raise InputError(
            "A network is a name, a generator, a path or a NetworkX graph, not the "
            f"{type(source).__name__} {shown(source)}. "
            + (_STRAY_NODE if isinstance(source, Hashable) else _NOT_YET_A_GRAPH)
        )
    named = NAMED.get(source.strip())
    if named is None:
        call = parse_call(source, "generator")
        with about(source[:100]):
            graph = build(call, GENERATORS, "generator")
    elif isinstance(named.origin, Published):
        return load_published(named, named.origin, bool(directed), report)
    else:
        graph = named.origin()
    return simple_copy(graph, True, report) if directed else graph


def _existing(source: str | os.PathLike[str]) -> Path:
    path = expanded(source)
    if "\0" not in str(source) and str(source).strip() and os.access(path, os.F_OK):
        return path
    if "://" in str(source):
        raise InputError(f"{source} is an address. Download the file, and give its path.")
    close = get_close_matches(path.name.lower(), [*NAMED, *GENERATORS], n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    if not isinstance(source, str) or path.suffix.strip(".0123456789") or len(path.parts) > 1:
        raise InputError(f"There is no file {path.absolute()}. Check the path.{hint}")
    raise InputError(
        f"Unknown network {shown(source)}: there is no such file, name or generator.{hint} The "
        f"names are {', '.join(NAMED)}. The generators are {', '.join(GENERATORS)}. {_STRAY_NODE}"
    )
