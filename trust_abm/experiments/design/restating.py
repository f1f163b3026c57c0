"""An experiment, however it was given, as the text of a file that repeats it."""

import os
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli_w

from trust_abm.errors import InputError
from trust_abm.experiments.design.experiment import Experiment, parts_of
from trust_abm.experiments.design.grid import CASE_KEYS
from trust_abm.experiments.design.ranges import KEYS, Range
from trust_abm.experiments.design.toml_file import FORMAT, as_axis, encode_value
from trust_abm.experiments.design.toml_values import decode
from trust_abm.experiments.design.values import fact_of, label_of
from trust_abm.networks.load import names_a_file
from trust_abm.workers.hashing import is_graph

_MAX_TIES = 10_000  # a larger graph would make a file that nobody can read


def restate(experiment: Experiment, folder: Path) -> str:
    """The text, for a file in this folder. What only Python can hold is marked as such."""
    rows = experiment.settings or ()
    document = {
        "format": FORMAT,
        **{name: getattr(experiment, name) for name in ("title", "description")},
        **{name: getattr(experiment, name) for name in ("rounds", "replicates", "seed")},
        **{name: getattr(experiment, name) or None for name in ("paired", "sample", "stop")},
        "model": experiment.model and _value("model", experiment.model),
        "folder": _path_to(experiment.folder, folder),
        "parameters": _grid(experiment.parameters),
        "cases": list(map(_grid, experiment.cases)) or None,
        "settings": [{name: _value(name, row[name]) for name in row} for row in rows] or None,
    }
    document = {key: value for key, value in document.items() if value not in (None, "")}
    without = tomli_w.dumps({key: value for key, value in document.items() if key != "folder"})
    return tomli_w.dumps(document) if _has_relatives(experiment, without) else without


def moved(text: str, old: Path, new: Path) -> str:
    """The text of such a file, for a copy in another folder."""
    document = tomllib.loads(text)
    if "folder" in document:
        document["folder"] = _path_to(old / document["folder"], new)
    return tomli_w.dumps(document)


def _has_relatives(experiment: Experiment, text: str) -> bool:
    """Whether it may name a file or a module that is found from its folder."""
    axes = (grid.get(name) for grid in parts_of(experiment) for name in ("network", "node_table"))
    values = (value for axis in axes for value in (axis if isinstance(axis, list) else [axis]))
    return re.search(r"\w:\w", text) is not None or any(map(names_a_file, values))


def _path_to(target: Path, start: Path) -> str:
    with suppress(ValueError):  # it is on another drive
        return Path(os.path.relpath(target.resolve(), start.resolve())).as_posix()
    return str(target)


def _grid(grid: Mapping[str, Any]) -> dict[str, Any]:
    return {name: axis if name in CASE_KEYS else _axis(name, axis) for name, axis in grid.items()}


def _axis(name: str, axis: list[Any] | Range) -> Any:
    if not isinstance(axis, Range):
        return as_axis([_value(name, value) for value in axis])
    table = {key: getattr(axis, field) for key, field in KEYS.items()}
    return {key: value for key, value in table.items() if value or key in ("from", "to")}


def _value(name: str, value: Any) -> Any:
    large = is_graph(value) and value.number_of_edges() > _MAX_TIES
    if not (large or hasattr(value, "columns")):
        with suppress(InputError, TypeError, ValueError, RecursionError):
            found = encode_value(name, value, plain_keys=False)
            # An object's name may make the same run, and yet not the same seed.
            plain = isinstance(value, str | int | float) or is_graph(value) or name == "model"
            if plain or fact_of(name, decode(found), None).hash == fact_of(name, value, None).hash:
                return found
    return {"$python": str(label_of(name, value))[:200]}
