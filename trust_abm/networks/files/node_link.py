"""JSON with a list of nodes and a list of ties, as NetworkX, D3, Cytoscape and Kumu write it."""

import json
from itertools import chain, zip_longest
from typing import Any

from trust_abm.errors import InputError
from trust_abm.networks.files.declared import Declared
from trust_abm.networks.files.values import cell_text, is_number
from trust_abm.networks.listing import Attributes, Listing
from trust_abm.networks.options import Options
from trust_abm.networks.report import Report

_NODES = ("nodes", "vertices", "elements")
_TIES = ("links", "edges", "connections")
_ENDS = (("source", "from"), ("target", "to"))
_IDS = ("id", "key", "_id", "name", "label")
_WRAPPERS = ("data", "attributes")


def read_node_link(text: str, options: Options, report: Report) -> Listing:
    """Ties name their ends by id, or else by place among the nodes, as D3's do."""
    document = _parse(text)
    listed: Any = next((document[key] for key in _NODES if key in document), [])
    if isinstance(listed, dict):
        listed = [{**_flat(data), "id": key} for key, data in listed.items()]
    nodes = [_flat(node if isinstance(node, dict) else {"id": node}) for node in _list(listed)]
    ties = [_flat(tie) for tie in _ties(document, nodes)]
    ends = [
        [cell_text(_id(tie.pop(name, tie.pop(other, None)))) or None for name, other in _ENDS]
        for tie in ties
    ]
    key = _key(nodes, {end for pair in ends for end in pair})
    found = Declared()
    for place, node in enumerate(nodes):
        found.add_node(cell_text(node.pop(key) if key else place), node)
    directed = document.get("directed")
    for (source, target), tie in zip(ends, ties, strict=True):
        if "weight" not in tie and is_number(cell_text(tie.get("value"))):
            tie["weight"] = tie["value"]
        found.add_tie(source, target, tie, two_way=directed is False)
    listing = found.listing(named_by=() if key else _IDS)
    listing.says_directed = directed is True
    return listing


def _parse(text: str) -> Attributes:
    """The object that holds the nodes and the ties."""
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not well-formed JSON: {error}. Export it again.") from None
    document = document if isinstance(document, dict) else {"links": document}
    for wrapper in ("graph", "elements"):
        inner = document.get(wrapper)
        if isinstance(inner, dict) and not inner.keys().isdisjoint(_TIES):
            return document | inner
    return document if document.keys() & {*_TIES, "adjacency"} else _from_mapping(document)


def _from_mapping(document: Attributes) -> Attributes:
    """The nodes and ties of `{node: neighbours}`, or of a data frame's `{column: cells}`."""
    if not all(isinstance(value, list | dict) for value in document.values()):
        raise _foreign()
    rows = [list(map(cell_text, ends)) for ends in document.values()]
    if document.keys().isdisjoint(chain(*rows)) and document.keys() & set(_ENDS[0]):
        columns = (each.values() if isinstance(each, dict) else each for each in document.values())
        return {"links": [dict(zip(document, row, strict=True)) for row in zip_longest(*columns)]}
    if document.keys().isdisjoint(chain(*rows)) or any(len(set(row)) < len(row) for row in rows):
        raise _foreign()
    ties = [
        {**(_flat(ends[end]) if isinstance(ends, dict) else {}), "source": node, "target": end}
        for node, ends in document.items()
        for end in ends
    ]
    return {"nodes": list(dict.fromkeys(chain(map(cell_text, document), *rows))), "links": ties}


def _ties(document: Attributes, nodes: list[Attributes]) -> list[Any]:
    if "adjacency" in document:  # NetworkX's adjacency_data
        return [
            {"source": node.get("id"), "target": tie.pop("id", None), **tie}
            for node, row in zip(nodes, _list(document["adjacency"]), strict=False)
            for tie in map(_flat, _list(row))
        ]
    return _list(next((document[key] for key in _TIES if key in document), None))


def _key(nodes: list[Attributes], ends: set[str | None]) -> str | None:
    """The attribute of the nodes that the ties refer to, or None if they refer to places."""
    keys = [key for key in _IDS if all(node.get(key) is not None for node in nodes)]
    for key in keys:
        if ends <= {cell_text(node[key]) for node in nodes}:
            return key
    return None if ends <= set(map(str, range(len(nodes)))) else next(iter(keys), None)


def _id(end: Any) -> Any:
    """D3 puts the whole node in place of its id, once it has drawn the network."""
    return next((end[key] for key in _IDS if key in end), None) if isinstance(end, dict) else end


def _flat(item: Any) -> Attributes:
    if not isinstance(item, dict):
        raise _foreign()
    for wrapper in _WRAPPERS:
        if isinstance(item.get(wrapper), dict):
            item = item.pop(wrapper) | item
    return item


def _list(items: Any) -> list[Any]:
    if not isinstance(items, list):
        raise _foreign()
    return items


def _foreign() -> InputError:
    return InputError(
        'It is JSON, but has no list of "links" or "edges", each with a source and a target. '
        "Export the network as node-link JSON, an edge list or GraphML."
    )
