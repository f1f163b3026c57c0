"""Reads the parts of an experiment that hold parameters: its grid, its cases and its table."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice
from typing import Any

from trust_abm.errors import InputError, unknown
from trust_abm.experiments.design.ranges import MAX_RUNS, Range, steps_of, takes_whole_numbers
from trust_abm.parameters import PARAMETERS, read_parameters
from trust_abm.support import checks
from trust_abm.workers.hashing import is_graph

CASE_KEYS = ("name", "rounds")
OWN_COLUMNS = ("run", "case", "replicate", "seed", "round")
PLACEHOLDER = re.compile(r"\{(\w+)\}")


class Reader:
    """Knows which names an experiment may give values to.

    Args:
        own: The parameters of the model's subclass.
        keys: The names that belong at the top of a file.
        parts: All that is to be read, in which `{name}` in a text makes a variable of the name.
    """

    def __init__(self, own: Collection[str], keys: Collection[str], parts: Any) -> None:
        self._own, self._keys = own, keys
        named = {name for text in _texts(parts) for name in PLACEHOLDER.findall(text)}
        self._variables = sorted(named.difference(OWN_COLUMNS, keys))

    def grid(self, given: Any) -> dict[str, list[Any] | Range]:
        """Each name's values, checked as far as they can be alone."""
        if not isinstance(given, Mapping):
            raise InputError("parameters must be a dict, or in a file a table headed [parameters].")
        return {name: self._axis(name, value) for name, value in given.items()}

    def cases(self, cases: Any) -> tuple[dict[str, Any], ...]:
        """Each case's name, grid and perhaps rounds."""
        if not isinstance(cases, list | tuple) or not all(isinstance(c, Mapping) for c in cases):
            raise InputError(
                'cases must be a list: in Python [{"name": "control", ...}, ...], and in a file '
                "tables that are each headed [[cases]]."
            )
        found: dict[str, dict[str, Any]] = {}
        for case in cases:
            name = case.get("name")
            if not (isinstance(name, str) and name) or name in found:
                raise InputError(f"Give case {len(found) + 1} a name of its own, as text.")
            try:
                grid = self.grid({k: v for k, v in case.items() if k not in CASE_KEYS})
                found[name] = {"name": name, **grid}
                if "rounds" in case:
                    found[name]["rounds"] = checks.whole(case["rounds"], "rounds", 0)
            except InputError as error:
                raise InputError(f"Case {name!r}: {error}") from None
        return tuple(found.values())

    def rows(self, rows: list[Mapping[str, Any]]) -> tuple[dict[str, Any], ...]:
        """A table's settings, in which a list is one value."""
        for number, row in enumerate(rows, 1):
            try:
                for name, value in row.items():
                    if len(self._axis(name, [value])) > 1:  # type: ignore[arg-type]
                        raise InputError(f"{name} must be one value. Put a range in the grid.")
            except InputError as error:
                raise InputError(f"Setting {number}: {error}") from None
        return tuple(map(dict, rows))

    def _axis(self, name: str, value: Any) -> list[Any] | Range:
        if name not in (known := [*PARAMETERS, *self._own, "rng", *self._variables]):
            if name in self._keys:
                raise InputError(
                    f"{name} is not a parameter of the model. Put it at the top of the file, "
                    f"above [parameters], or in Python pass {name}=."
                )
            raise unknown("parameter", name, known)
        if isinstance(value, Range) and name != "rng":
            return value
        values = _values(value, name)
        if name == "changes" and sum(isinstance(v, Mapping) and "round" in v for v in values) > 1:
            raise InputError(
                "It is unclear whether these changes are for one run or several. For one, write "
                "{ 100 = { k = 10 }, 200 = { cost = 1 } }; for several, a list of such tables."
            )
        if name == "rng":
            values = [checks.whole(seed, "rng", 0) for seed in values]
            if len(set(values)) < len(values):
                raise InputError("rng lists a seed twice. Keep one.")
        elif name in PARAMETERS and name not in self._own:
            for item in values:
                if not (isinstance(item, str) and PLACEHOLDER.search(item)):
                    read_parameters({name: item})
        return values


def levels(name: str, axis: list[Any] | Range) -> list[Any]:
    """The values of an axis."""
    try:
        return steps_of(axis, takes_whole_numbers(name)) if isinstance(axis, Range) else axis
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _values(value: Any, name: str) -> list[Any]:
    whole = isinstance(value, str | bytes | Mapping | type) or is_graph(value)
    if whole or hasattr(value, "columns") or not isinstance(value, Iterable):
        return [value]
    if isinstance(value, set | frozenset):
        return _values(sorted(value, key=repr), name)
    axes = (item if isinstance(item, Range) else [item] for item in value)
    values = list(islice((item for axis in axes for item in levels(name, axis)), MAX_RUNS + 1))
    if not values:
        raise InputError(
            f"{name} is an empty list, so there is nothing to run. A list is values to sweep: "
            "leave it out, or write [[]] for one empty value."
        )
    return values


def _texts(part: Any) -> Iterator[str]:
    """The values of the model's parameters that are text."""
    if isinstance(part, list | tuple):
        for item in part:
            yield from _texts(item)
    elif isinstance(part, Mapping):
        for axis in (part[name] for name in part if name in PARAMETERS):
            values = axis if isinstance(axis, list | tuple | set) else [axis]
            yield from (value for value in values if isinstance(value, str))
