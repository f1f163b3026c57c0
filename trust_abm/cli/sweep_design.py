"""What the arguments of `sweep` state: the experiment, and the folder for its results."""

import argparse
import json
import os
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from trust_abm.cli.options import SWITCHES, flag
from trust_abm.errors import InputError, warn
from trust_abm.experiments.design.experiment import Experiment, as_experiment
from trust_abm.experiments.design.networks import with_paths_from
from trust_abm.experiments.design.ranges import from_text
from trust_abm.experiments.design.shipped import locate
from trust_abm.experiments.results.manifest import NAME, read_manifest
from trust_abm.experiments.results.store import EXPERIMENT, is_record
from trust_abm.experiments.running.options import read_shard
from trust_abm.parameters import PARAMETERS
from trust_abm.support import locales

_DESIGN = ("rounds", "replicates", "seed", "model", "title", "paired", "sample", "stop")
_NUMBER = re.compile(r"-?(0|[1-9]\d{0,99})(\.\d+)?([eE][-+]?\d+)?")


def stated(arguments: argparse.Namespace) -> tuple[Experiment, Path]:
    """The experiment, and the folder for its results unless `--out` names one."""
    texts = {name: values for name, values in vars(arguments).items() if name in PARAMETERS}
    for name, *values in arguments.vary or ():
        texts[name] = [*texts.get(name, ()), *values]
    grid = {name: _axis(name, values) for name, values in texts.items()}
    changes = {name: getattr(arguments, name) for name in _DESIGN}
    changes["settings"] = arguments.settings and arguments.settings.expanduser().absolute()
    if arguments.file is None:
        if not (grid or arguments.settings):
            raise InputError(
                "Say what to sweep: a TOML file, a name from `trust-abm sweep --list`, or flags, "
                "as in `trust-abm sweep --k 1..10 --replicates 20`."
            )
        varied = [name for name, axis in grid.items() if not isinstance(axis, list) or axis[1:]]
        experiment, out = as_experiment(grid, **changes), Path("_".join(["sweep", *varied]))
    else:
        experiment, out = _from_file(Path(os.path.expanduser(arguments.file)))  # noqa: PTH111
        if out.is_file() and out == arguments.file and not arguments.out:
            raise InputError(f"{out} is the experiment itself. Name a folder with --out.")
        for name in grid.keys() & {"network", "node_table"}:  # a flag's path starts from here
            grid[name] = [with_paths_from(Path.cwd(), {name: v})[name] for v in grid[name]]
        parameters = {**experiment.parameters, **grid} if grid else None
        experiment = as_experiment(experiment, parameters=parameters, **changes)
    for name in grid:
        if any(name in case for case in experiment.cases):
            raise InputError(f"The cases set {name}, so the flag would not. Edit the file.")
        if all(name in row for row in experiment.settings or [{}]):
            raise InputError(f"The settings give {name}, so the flag would not. Edit their table.")
    return experiment, out


def of_shard(out: Path, shard: Any) -> tuple[Path, Any]:
    """The folder and its shard. Each shard has its own, and resuming that plays no other."""
    with suppress(InputError):
        if own := read_manifest(out).get("shard"):
            return out, shard or own
    if which := read_shard(shard):
        out = Path("{}-shard-{}-of-{}".format(out if out.name else out.absolute(), *which))
    return out, shard


def _from_file(named: Path) -> tuple[Experiment, Path]:
    file = named / EXPERIMENT if _is_resumed(named) else named
    experiment = Experiment.read(file)
    # A user's own experiment.toml may lie beside a `model` of their own.
    ours = file.name == EXPERIMENT and (file != named or is_record(file))
    if ours and any(file.with_name(name).exists() for name in (NAME, "model")):
        return experiment, file.parent
    return experiment, file.with_suffix("")


def _is_resumed(folder: Path) -> bool:
    """Whether it names a folder of results, and not the shipped experiment that they are of."""
    if not (record := folder / EXPERIMENT).is_file():
        return False
    file = locate(folder)
    return file == folder or Experiment.read(record).title != Experiment.read(file).title


def _axis(name: str, texts: list[str]) -> Any:
    if not texts:
        if name not in SWITCHES:
            raise InputError(f"{flag(name) if name in PARAMETERS else name} needs a value.")
        return [True]
    if name in ("fixed", "network", "node_table"):  # in which numbers and commas name things
        return texts
    values = [value for text in texts for value in _values(name, text)]
    return values if values[1:] or isinstance(values[0], str | int | float) else values[0]


def _values(name: str, text: str) -> list[Any]:
    try:
        if as_range := from_text(text):
            return [as_range]
    except InputError as error:
        raise InputError(f"{name} {text}: {error}") from None
    items = [item.strip() for item in text.split(",") if item.strip()]
    choices = PARAMETERS[name].choices if name in PARAMETERS else ()
    if name not in PARAMETERS and text.lower() in ("true", "false"):  # "false" would be true
        return [text.lower() == "true"]
    if not (items and all(_NUMBER.fullmatch(item) or item in choices for item in items)):
        return [text]
    if re.fullmatch(r"\d+,\d+", text):
        warn(
            f"{name} is read as two values, {items[0]} and {items[1]}. Write a decimal with a "
            "point, and values with spaces between them."
        )
    for item in items:
        locales.check_number(item, name)
    return [item if item in choices else json.loads(item) for item in items]
