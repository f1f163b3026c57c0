"""GML files. NetworkX's reader refuses accents, repeated edges and nodes with no label."""

import html
import re
from collections.abc import Iterator
from operator import itemgetter
from typing import Any

from trust_abm.errors import InputError
from trust_abm.networks.files.declared import Declared
from trust_abm.networks.files.values import to_number
from trust_abm.networks.listing import Listing
from trust_abm.networks.options import Options
from trust_abm.networks.report import Report, shown

_TOKEN = re.compile(r'\s*+(?:#[^\n]*|("[^"]*"|[\[\]"]|[^\s\[\]"]+)|\Z)')
_ENTITY = re.compile(r"&#?\w{1,10};")
_DEEPEST = 50
_NAMES = {"id", "source", "target", "label", "name"}  # kept as written, so that 007 stays
_CASELESS = {*_NAMES, "graph", "node", "edge"}


def read_gml(text: str, options: Options, report: Report) -> Listing:
    """The first graph of the file."""
    matches = _TOKEN.finditer(text)
    tokens = filter(None, map(itemgetter(1), matches))
    try:
        for key, token in _pairs(tokens, top=True):
            if key == "graph" and token == "[":
                return _graph(tokens)
            _value(tokens, key, token)
    except InputError as error:
        position = next((match.start() for match in matches), len(text.rstrip()))
        line = text.count("\n", 0, position) + 1
        raise InputError(f"Line {line}: {error}") from None
    raise InputError("It has no `graph [ ... ]`, so it is not GML.")


def _graph(tokens: Iterator[str]) -> Listing:
    found = Declared()
    directed = False
    for key, token in _pairs(tokens):
        value = _value(tokens, key, token)
        if key == "directed":
            directed = value not in (0, "false")
        elif key == "node" and isinstance(value, dict):
            found.add_node(value.pop("id", None), value)
        elif key == "edge" and isinstance(value, dict):
            if "weight" not in value and isinstance(value.get("value"), int | float):
                value["weight"] = value.pop("value")  # as Newman's files call it
            found.add_tie(value.pop("source", None), value.pop("target", None), value, False)
    listing = found.listing(named_by=("label", "name"))
    listing.two_way[:] = not directed  # which the file may say after its edges
    return listing


def _pairs(tokens: Iterator[str], top: bool = False) -> Iterator[tuple[str, str]]:
    """Each key of a list, with the first token of its value."""
    for key in tokens:
        if key == "]" and not top:
            return
        token = next(tokens, "]")
        if key[0] in '[]"' or key[0].isdigit() or token in ("]", '"'):
            raise InputError(
                f"{shown(key)} is not a key with a value. Check the brackets and the double "
                "quotes up to here."
            )
        yield lower if (lower := key.lower()) in _CASELESS else key, token
    if not top:
        raise InputError("The file ends inside a bracket. If it was cut short, fetch it again.")


def _value(tokens: Iterator[str], key: str, token: str, depth: int = 0) -> Any:
    """The value that starts with this token. A repeated key gives a list."""
    if token != "[":
        return _scalar(key, token)
    if depth > _DEEPEST:
        raise InputError(f"Its brackets are over {_DEEPEST} deep. Check that they close.")
    found: dict[str, Any] = {}
    for inner, first in _pairs(tokens):
        value = _value(tokens, inner, first, depth + 1)
        if inner not in found:
            found[inner] = value
        elif isinstance(found[inner], list):
            found[inner].append(value)
        else:
            found[inner] = [found[inner], value]
    return found


def _scalar(key: str, token: str) -> Any:
    if token[0] == '"':
        return _ENTITY.sub(lambda entity: html.unescape(entity[0]), token[1:-1])
    if key in _NAMES:
        return token
    if token.lower().lstrip("+-") in ("nan", "inf"):
        return float(token)
    number = to_number(token)
    return token if number is None else number
