"""What GML, GraphML and the like share: nodes declared by id, and ties that refer to them."""

import math
from typing import Any

from trust_abm.errors import InputError
from trust_abm.networks.files.values import to_number
from trust_abm.networks.limits import check_size
from trust_abm.networks.listing import Attributes, Listing, Tie
from trust_abm.networks.report import shown


class Declared:
    """The nodes and ties of a file, checked against each other."""

    def __init__(self) -> None:
        self.nodes: dict[str, Attributes] = {}
        self._edges: list[Tie] = []
        self._arcs: list[Tie] = []

    def add_node(self, key: Any, data: Attributes) -> None:
        """Declare a node."""
        if not isinstance(key, str):
            raise InputError(f"Node number {len(self.nodes) + 1} needs one id. Give it one.")
        if key in self.nodes:
            raise InputError(f"Two nodes have the id {shown(key)}. Give each its own.")
        self.nodes[key] = _tidy(data)
        check_size(nodes=len(self.nodes))

    def add_tie(self, source: Any, target: Any, data: Attributes, two_way: bool) -> None:
        """List a tie, perhaps before its ends are declared."""
        count = len(self._edges) + len(self._arcs) + 1
        if not (isinstance(source, str) and isinstance(target, str)):
            raise InputError(f"Edge number {count} needs one source and one target. Add them.")
        check_size(edges=count)
        data = _tidy(data) if data else {}
        if isinstance(data.get("weight"), str) and to_number(data["weight"]) is not None:
            data["weight"] = to_number(data["weight"])
        (self._edges if two_way else self._arcs).append((source, target, data))

    def listing(self, named_by: tuple[str, ...] = ()) -> Listing:
        """All that was declared. A file that declares no node at all gets those of its ties."""
        listing = Listing.of(self.nodes, self._edges, self._arcs, True, named_by)
        if self.nodes and len(listing.nodes) > len(self.nodes):
            source, target = listing.pair((listing.ends >= len(self.nodes)).any(axis=1).argmax())
            raise InputError(
                f"The edge from {shown(source)} to {shown(target)} names a node that is not "
                f"declared, {shown(list(listing.nodes)[len(self.nodes)])}. Declare it, or remove "
                "the edge."
            )
        return listing


def _tidy(data: Attributes) -> Attributes:
    """Without the NaN that igraph writes for a missing value, and with `Weight` as `weight`."""
    return {
        "weight" if name == "Weight" and "weight" not in data else name: value
        for name, value in data.items()
        if value is not None and not (isinstance(value, float) and math.isnan(value))
    }
