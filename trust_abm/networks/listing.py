"""Nodes and ties as a source lists them, with its self-loops and repeats still in it."""

from collections import defaultdict
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from itertools import chain, count, islice
from operator import itemgetter
from typing import Any

import numpy as np
from numpy import ndarray

from trust_abm.networks import limits

Attributes = dict[str, Any]
Tie = tuple[Hashable, Hashable, Attributes]


@dataclass
class Listing:
    """A network with a row of `ends`, `data` and `two_way` for each tie. It owns its dicts."""

    nodes: dict[Any, Attributes]
    ends: ndarray  # the source and the target, as positions among the nodes
    data: list[Attributes]
    two_way: ndarray  # known to go both ways; other ties go one way, if read as directed
    says_directed: bool = False
    named_by: tuple[str, ...] = ()  # node attributes that make better labels than the ids

    @classmethod
    def of(
        cls,
        nodes: dict[Any, Attributes],
        edges: Iterable[Tie] = (),
        arcs: Iterable[Tie] = (),
        says_directed: bool = False,
        named_by: tuple[str, ...] = (),
    ) -> "Listing":
        """The listing of these two-way and one-way ties, whose other ends follow the nodes."""
        edges, arcs = _within_limit(edges), _within_limit(arcs)
        ties = edges + arcs
        names, ends = numbered(map(itemgetter(0, 1), ties), nodes)
        nodes = nodes | bare_nodes(names[len(nodes) :])
        two_way = np.arange(len(ties)) < len(edges)
        return cls(nodes, ends, [tie[2] for tie in ties], two_way, says_directed, named_by)

    def only(self, ties: ndarray) -> "Listing":
        """With just these ties, given as a mask or by position."""
        data = [self.data[tie] for tie in np.arange(len(self.data))[ties].tolist()]
        return replace(self, ends=self.ends[ties], data=data, two_way=self.two_way[ties])

    def pair(self, tie: int | np.integer) -> tuple[Hashable, ...]:
        """The ends of one tie, for a message."""
        return itemgetter(*self.ends[tie])(list(self.nodes))

    def first_listed(self, ordered: bool | ndarray) -> ndarray:
        """For each tie, the first with the same ends: in the same order, where `ordered`."""
        source, target = self.ends.T
        swapped = (source > target) & ~np.asarray(ordered)
        size = len(self.nodes)
        keys = np.where(swapped, target * size + source, source * size + target)
        if np.diff(np.sort(keys)).all():  # no repeats, which a plain sort shows far sooner
            return np.arange(len(keys))
        _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
        return first[inverse]

    def weigh_the_rest(self) -> "Listing":
        """Where some ties have a weight, give the others the 1 that the format leaves out."""
        if any("weight" in data for data in self.data):
            for data in self.data:
                data.setdefault("weight", 1)
        return self


def bare_nodes(names: Iterable[str]) -> dict[str, Attributes]:
    """Each name once, in the order of its first mention, with no attributes yet."""
    return {name: {} for name in names}


def numbered(pairs: Iterable[Any], known: Iterable[Any] = ()) -> tuple[list[Any], ndarray]:
    """The names, in the order of their first mention, and the pairs as positions among them."""
    positions = count()
    index = defaultdict(positions.__next__, zip(known, positions, strict=False))
    ends = np.fromiter(map(index.__getitem__, chain.from_iterable(pairs)), np.int64)
    return list(index), ends.reshape(-1, 2)


def _within_limit(ties: Iterable[Tie]) -> list[Tie]:
    if isinstance(ties, list):  # checked as it grew, or from a graph, which has no limit
        return ties
    found = list(islice(ties, limits.MAX_EDGES + 1))  # a dense matrix does not announce its count
    limits.check_size(edges=len(found))
    return found
