"""The networks that need no file."""

from itertools import combinations

import networkx as nx

SHARED_EVENTS = 3


def karate() -> nx.Graph:
    """Zachary's karate club, counted from 1 as the paper does, and without weights."""
    club = nx.karate_club_graph()
    graph = nx.Graph()
    graph.add_nodes_from((node + 1, data) for node, data in club.nodes(data=True))
    graph.add_edges_from((u + 1, v + 1) for u, v in club.edges)
    return graph


def example() -> nx.Graph:
    """The paper's example, whose edges follow from its tables of invitations."""
    later = {1: (2, 5, 7), 2: (3, 4, 5), 3: (5, 7), 4: (5, 6, 7), 5: (), 6: (7,), 7: ()}
    return nx.from_dict_of_lists(later)


def diad() -> nx.Graph:
    """Two agents who have only each other."""
    return nx.path_graph(2)


def southern_women() -> nx.Graph:
    """The women who went to at least three events together."""
    attendance = nx.davis_southern_women_graph()
    women = attendance.graph["top"]
    graph = nx.empty_graph(women)
    graph.add_edges_from(
        (u, v)
        for u, v in combinations(women, 2)
        if len(attendance[u].keys() & attendance[v].keys()) >= SHARED_EVENTS
    )
    graph.remove_nodes_from(list(nx.isolates(graph)))
    return graph
