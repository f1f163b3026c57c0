"""Edits the ties of a running model's graph: all of a change, or none of it."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING, Any

import networkx as nx

from trust_abm.agent import TrustAgent
from trust_abm.engine.roster import Roster
from trust_abm.errors import InputError

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine

Tie = tuple[Hashable, Hashable, dict[str, Any]]


def read_ties(roster: Roster, ties: Iterable[Any]) -> list[Tie]:
    """Each tie as two labels and its attributes."""
    found = []
    for tie in ties:
        size = len(tie) if isinstance(tie, (tuple, list)) else 0
        if not (size == 2 or (size == 3 and hasattr(tie[2], "items"))):
            raise InputError(f"A tie is (node, node) or (node, node, attributes), not {tie!r}.")
        tail, head = label(roster, tie[0], "change_ties"), label(roster, tie[1], "change_ties")
        if tail == head:
            raise InputError(f"Node {tail!r} cannot be tied to itself.")
        found.append((tail, head, dict(tie[2]) if size == 3 else {}))
    return found


def label(roster: Roster, node: Any, where: str) -> Hashable:
    """The label of a node that is given as a label, as text or as its agent."""
    return roster.nodes[roster.find(node.node if isinstance(node, TrustAgent) else node, where)]


def change_ties(engine: "Engine", add: list[Tie], remove: list[Tie]) -> None:
    """Remove, and then add. A tie that is in both is a new one, between strangers."""
    graph = engine.roster.graph
    for tail, head, _ in remove:
        if not graph.has_edge(tail, head):
            raise InputError(f"There is no tie from {tail!r} to {head!r} to remove.")
    add = [tie for tie in add if remove or tie[2] or not graph.has_edge(*tie[:2])]
    pairs = [tie[:2] for tie in (*remove, *add)]
    if not pairs:
        return
    before = [(u, v, dict(old)) for u, v in pairs if (old := graph.get_edge_data(u, v)) is not None]
    graph.remove_edges_from(remove)
    cut = {(u, v) for u, v, _ in remove if not graph.has_edge(v, u)}
    renewed = [(u, v) for u, v, _ in add if (u, v) in cut or (v, u) in cut]
    graph.add_edges_from(add)
    try:
        # An arc that is only turned round joins the same two, who still know each other.
        strangers = [pair for pair in renewed if pair in cut or not graph.is_directed()]
        engine.population.rebuild(pairs, strangers)
    except BaseException:
        graph.remove_edges_from(pairs)
        graph.add_edges_from(before)
        raise
    finally:
        mark_as_read(graph)


# NetworkX empties a graph's cache in each method that edits the graph.


def mark_as_read(graph: nx.Graph) -> None:
    """Note that the engine knows of every edit so far."""
    graph.__networkx_cache__[__name__] = True


def graph_was_edited(graph: nx.Graph) -> bool:
    """Whether somebody has gone round `change_ties`."""
    return __name__ not in graph.__networkx_cache__


def take_up_edits(engine: "Engine") -> None:
    """Find the ties that were added to the graph itself or removed from it, and follow suit."""
    roster, ties = engine.roster, engine.state.ties
    if odd := set(roster.graph) ^ set(roster.index) or set(nx.nodes_with_selfloops(roster.graph)):
        raise InputError(
            f"Node {odd.pop()!r} was added to model.graph itself, removed from it or tied to "
            "itself. Undo that, and use model.add_agent or agent.remove."
        )
    arcs = zip(
        *(ends[ties.can_invite].tolist() for ends in (ties.owner, ties.neighbor)), strict=True
    )
    held = {(roster.nodes[i], roster.nodes[j]) for i, j in arcs}
    now = {(u, v) for u, row in roster.graph.adjacency() for v in row}
    pairs = [(u, v) for u, v in held ^ now if u in roster.index and v in roster.index]
    if pairs or not engine.pairings.uniform:  # games may read attributes that were edited
        engine.population.rebuild(pairs)
    mark_as_read(roster.graph)
