"""The nodes in their order, and parameters that give each node its own value."""

import re
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from itertools import islice
from numbers import Real
from typing import Any, TypeVar
from unicodedata import normalize

import networkx as nx
import numpy as np
from numpy.random import Generator

from trust_abm.errors import InputError, warn
from trust_abm.support import checks, locales
from trust_abm.support.notation import pairs_if_any, split, unquote

T = TypeVar("T")

_SHARE = re.compile(r"([\d.]+)\s*%")
_RANGE = re.compile(r"(\d{1,30})\s*-\s*(\d{1,30})")
_NUMBER = re.compile(r"-?\d+(\.\d+)?")


def _are_numbers(nodes: list[Any]) -> bool:
    kinds = set(map(type, nodes))
    real = all(issubclass(kind, Real) for kind in kinds)
    return real or all(_NUMBER.fullmatch(str(node)) for node in nodes)


def _by_value(nodes: list[Any]) -> list[Any]:
    if set(map(type, nodes)) <= {int}:
        return sorted(nodes)
    return sorted(nodes, key=lambda node: node if isinstance(node, Real) else float(str(node)))


class Roster:
    """Numbers the nodes: numeric labels in numeric order, and others in the graph's order."""

    def __init__(self, graph: nx.Graph, in_order: list[Any] | None = None) -> None:
        self.graph, self.nodes = graph, in_order or list(graph)
        ordered = _by_value(self.nodes) if _are_numbers(self.nodes) else None
        self.nodes = in_order or ordered or self.nodes
        self._numeric = self.nodes == ordered
        self.index = {node: index for index, node in enumerate(self.nodes)}

    def in_order(self, nodes: Iterable[Any]) -> list[Any]:
        """The nodes in their order, where newcomers come last unless all labels are numbers."""
        ordered = sorted(nodes, key=self.index.__getitem__)
        return _by_value(ordered) if self._numeric else ordered

    def append(self, node: Any) -> int:
        """Give a new node the next number, until the roster is made anew."""
        self.index[node] = len(self.nodes)
        self.nodes.append(node)
        self._numeric &= _are_numbers([node])
        if "_by_text" in vars(self):
            self._by_text[str(node)] = self.index[node]
        return self.index[node]

    def drop(self, node: Any) -> None:
        """Forget a node. Its number stays unused until the roster is made anew."""
        del self.index[node]
        vars(self).get("_by_text", {}).pop(str(node), None)

    def __len__(self) -> int:
        return len(self.nodes)

    @cached_property
    def _by_text(self) -> dict[str, int]:
        return {normalize("NFC", str(node)): index for node, index in self.index.items()}

    def lookup(self, node: Any) -> int | None:
        """A node's number. Text may stand for a label, as "12" for 12."""
        try:
            return self.index[node]
        except (KeyError, TypeError):
            return self._by_text.get(normalize("NFC", node)) if isinstance(node, str) else None

    def find(self, node: Any, where: str) -> int:
        """A node's number, or an error that says `where` the unknown node was named."""
        index = self.lookup(node)
        if index is None:
            some = ", ".join(map(repr, islice(self.index, 5))) + (", …" if len(self) > 5 else "")
            raise InputError(
                f"Unknown node {node!r:.80} in {where}. The network's nodes are {some}"
            )
        return index

    def some(self, nodes: Any, name: str, rng: Generator) -> list[int]:
        """The numbers of one node, a collection, all or none, or text such as '1, 30-34, 25%'."""
        if nodes is None or isinstance(nodes, bool | np.bool):
            return list(range(len(self))) if nodes else []
        if self.lookup(nodes) is not None or not isinstance(nodes, Iterable):
            return [self.find(nodes, name)]
        if isinstance(nodes, str):
            locales.check_share(nodes, name)
        items = list(map(unquote, split(nodes)) if isinstance(nodes, str) else nodes)
        if isinstance(nodes, Mapping) or any(isinstance(item, bool | np.bool) for item in items):
            raise InputError(f"{name} takes a list of nodes, such as [1, 2], and no values.")
        for item in items:
            if not isinstance(item, str):
                self.find(item, name)
        chosen = self.spread(
            dict.fromkeys(items, True), name, checks.flag, [False] * len(self), rng
        )
        return [index for index, is_in in enumerate(chosen) if is_in]

    def _span(self, item: str, name: str) -> list[int]:
        ends = _RANGE.fullmatch(item)
        if self.lookup(item) is not None or not ends or int(ends[1]) > int(ends[2]):
            return [self.find(item, name)]
        return [self.find(str(n), name) for n in range(int(ends[1]), int(ends[2]) + 1)]

    def attribute(self, name: str, read: Callable[[Any, str], T], default: T) -> list[T]:
        """Each node's attribute, or the default where it has none."""
        values = [default] * len(self)
        for node, attributes in self.graph._node.items():
            if attributes and (value := attributes.get(name)) is not None:
                values[self.index[node]] = read(value, f"The attribute {name} of node {node!r}")
        return values

    def spread(
        self, value: Any, name: str, read: Callable[[Any, str], T], rest: list[T], rng: Generator
    ) -> list[T]:
        """One value for each node, from a single value or from a mapping.

        A mapping's keys are nodes, shares such as "30%" that are placed at random among the
        nodes not named, and "*" for all the others, who otherwise keep their entry of `rest`.
        """
        value = pairs_if_any(value, name)
        if isinstance(value, list | np.ndarray) and np.size(value) > 1:
            raise InputError(f"{name} takes one value, or a dict of values by node, not a list.")
        if not hasattr(value, "items"):
            return [read(value, name)] * len(self)
        named: dict[int, T] = {}
        shares: list[tuple[float, T]] = []
        for key, item in value.items():
            special = key if isinstance(key, str) and self.lookup(key) is None else ""
            if special == "*":
                rest = [read(item, name)] * len(self)
            elif share := _SHARE.fullmatch(special):
                shares.append((checks.number(share[1], f"A share in {name}"), read(item, name)))
            else:
                chosen = self._span(key, name) if special else [self.find(key, name)]
                named.update(dict.fromkeys(chosen, read(item, f"{name} of node {key!r}")))
        values = rest.copy()
        for index, item in (named | self._place(shares, named, name, rng)).items():
            values[index] = item
        return values

    def _place(
        self, shares: list[tuple[float, T]], taken: Mapping[int, T], name: str, rng: Generator
    ) -> dict[int, T]:
        if not shares:
            return {}
        free = [index for index in rng.permutation(len(self)).tolist() if index not in taken]
        placed: dict[int, T] = {}
        total = 0.0
        for percent, item in shares:
            total += percent
            stop = round(total / 100 * len(self))
            if stop > len(free) or total > 100 + 1e-9:
                raise InputError(f"The nodes and shares in {name} come to over 100%. Lower them.")
            if percent and stop == len(placed):
                warn(f"{percent:g}% of {len(self)} nodes is nobody, in {name}.")
            placed.update(dict.fromkeys(free[len(placed) : stop], item))
        return placed
