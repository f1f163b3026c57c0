"""Changes to a running model, and pins: their records, and how they are written."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from trust_abm.engine.roster import Roster
from trust_abm.errors import InputError, unknown
from trust_abm.parameters import PARAMETERS, read_delta
from trust_abm.support import checks
from trust_abm.support.notation import pairs_if_any, split, unquote

FREE = "free"
# What a change can be besides a parameter, and the parts of its value.
EVENTS = {
    "pin": ("node", "δ"),
    "rng": (),
    "ties": ("add", "remove"),
    "replace": ("node", "traits"),
    "add": ("node", "ties", "attributes", "traits"),
    "remove": (),
    "whitewash": (),
}
_CHANGE = re.compile(r"(\w+)\s*@([^=]+)=(.*)", re.DOTALL)
_INSTEAD = {
    "delta": "Use model.pin, or set agent.delta",
    "agent_class": "Use model.replace_agent",
    "network": "Use model.change_ties or model.add_agent",
    "pins": "Use model.pin",
    "rng": "Use model.reset_rng",
    "seed": "Use model.reset_rng",
}


class Change(NamedTuple):
    """Once `round` rounds are done, the parameter `name` takes `value`, or the event happens."""

    round: int
    name: str
    value: Any


class Pin(NamedTuple):
    """Once `round` rounds are done, the node holds `delta`, or revises again if that is None."""

    round: int
    node: Hashable
    delta: float | None


def how_to_change(name: str) -> str:
    """The right way to change a parameter of a model that is built."""
    if name in PARAMETERS and PARAMETERS[name].live:
        return f"Use model.set({name}=...)"
    return _INSTEAD.get(name, "Build a new model with it")


def for_all(parameters: Any, name: str) -> Any:
    """What a parameter gives a node that it does not name."""
    value = pairs_if_any(getattr(parameters, name), name)
    if name == "fixed":
        return str(value).replace(" ", "") in ("True", "*", "100%")
    return value.get("*", PARAMETERS[name].default) if hasattr(value, "items") else value


def read_setting(name: str, value: Any) -> Any:
    """A parameter's new value, checked as far as it can be alone."""
    live = [name for name, about in PARAMETERS.items() if about.live]
    if name in live:
        if isinstance(value, Iterator | set | list | dict):  # the record needs one of its own
            value = dict(value) if isinstance(value, dict) else list(value)
        return PARAMETERS[name].read(value)
    if name in PARAMETERS or name in _INSTEAD:
        raise InputError(f"{name} cannot be set on a running model. {how_to_change(name)}.")
    problem = unknown("parameter to set", name, live)
    raise InputError(f"{problem} To change one of a subclass's own, assign its attribute.")


def read_changes(changes: Any) -> list[Change]:
    """Changes in order of round.

    They may be 'name@round=value' text, (round, name, value) triples, a dict of settings by
    round, or a list of dicts that each have their `round`.
    """
    found = [
        Change(checks.whole(round_, "A change's round", 0), name, _value(name, value))
        for round_, name, value in _triples(changes)
    ]
    return sorted(found, key=lambda change: change.round)


def _triples(changes: Any) -> Iterator[tuple[Any, Any, Any]]:
    if isinstance(changes, str):
        changes = [] if changes.strip().lower() == "none" else split(changes)
    elif isinstance(changes, Mapping):
        changes = [changes] if "round" in changes else changes.items()
    for item in changes if isinstance(changes, Iterable) else [changes] * (changes is not None):
        match item:
            case str() if parts := _CHANGE.fullmatch(item.strip()):
                yield parts[2].strip(), parts[1], unquote(parts[3].strip())
            case [round_, str(name), value]:
                yield round_, name, value
            case [round_, {**values}] | {"round": round_, **values}:
                yield from ((round_, name, value) for name, value in values.items())
            case _:
                raise InputError(
                    f"Cannot read the change {item!r}. Write k@100=10, with double quotes round a "
                    "value that has a comma, or {100: {'k': 10}}. In a sweep a list is values to "
                    "try, so wrap a list of changes in another."
                )


def _value(name: str, value: Any) -> Any:
    if name not in EVENTS:
        return read_setting(name, value)
    if name == "pin" and isinstance(value, str) and "=" in value:
        value = [part.strip() for part in value.rsplit("=", 1)]
    parts = EVENTS[name]
    if parts and not (isinstance(value, tuple | list) and len(value) == len(parts)):
        raise InputError(f"The change {name} takes ({', '.join(parts)}), not {value!r}.")
    if name == "pin":
        return value[0], None if value[1] in (None, FREE) else checks.number(value[1], "A pin's δ")
    if name == "rng":
        return checks.whole(value, "The seed", 0)
    return tuple(value) if parts else value


def as_text(changes: Iterable[tuple[int, str, Any]]) -> str:
    """The text that `read_changes` reads as these changes, if their values are plain."""
    items = []
    for round_, name, value in changes:
        if name == "pin":
            value = f"{value[0]}={FREE if value[1] is None else value[1]}"
        elif name == "fixed" and isinstance(value, list | tuple):
            value = ", ".join(map(str, value))
        elif isinstance(value, Mapping):
            value = ", ".join(f"{key}={item}" for key, item in value.items())
        if not isinstance(value, str | int | float | None) or '"' in str(value):
            raise InputError(f"The change of {name} after round {round_} has no form as text.")
        plain = split(str(value)) == [str(value)]
        items.append(f"{name}@{round_}={value}" if plain else f'{name}@{round_}="{value}"')
    return ", ".join(items)


def read_pins(pins: Any, roster: Roster, delta_max: float) -> list[Pin]:
    """Pins in order of round, from (round, node, δ) triples or from 'node@round=δ' text."""
    if isinstance(pins, str):
        pins = [_pin(item) for item in split(pins)]
    found = []
    for pin in pins if isinstance(pins, Iterable) and not isinstance(pins, Mapping) else [pins]:
        if not (isinstance(pin, tuple | list) and len(pin) == 3):
            raise InputError(
                f"Cannot read the pin {pin!r}. Write (round, node, δ) or node@round=δ."
            )
        round_, node, delta = pin
        found.append(
            Pin(
                checks.whole(round_, "A pin's round", 0),
                roster.nodes[roster.find(node, "pins")],
                None if delta in (None, FREE) else read_delta(delta, "A pin's δ", delta_max),
            )
        )
    return sorted(found, key=lambda pin: pin.round)


def _pin(item: str) -> tuple[str, str, str] | str:
    head, equals, delta = item.rpartition("=")
    node, at, round_ = head.rpartition("@")
    return (round_, unquote(node.strip()), delta.strip()) if equals and at else item
