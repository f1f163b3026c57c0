"""An experiment as it is stated: a grid of parameters, with cases and replicates."""

import inspect
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, fields, replace
from itertools import product
from math import prod
from pathlib import Path
from typing import Any, NamedTuple

from trust_abm.errors import InputError, warn
from trust_abm.experiments.design import samples, shipped, toml_file
from trust_abm.experiments.design.grid import CASE_KEYS, PLACEHOLDER, Reader, levels
from trust_abm.experiments.design.ranges import MAX_RUNS, Range
from trust_abm.experiments.design.rest import read_stop
from trust_abm.experiments.design.settings_table import read_settings
from trust_abm.parameters import PARAMETERS
from trust_abm.support import checks
from trust_abm.workers import user_code


class Point(NamedTuple):
    """One combination of values. `seeds` is what `rng` gave, if anything."""

    case: str | None
    rounds: int
    parameters: dict[str, Any]
    seeds: list[int]
    row: int = 0  # of the sample or the table


@dataclass(frozen=True)
class Experiment:
    """What to run. `dataclasses.replace` gives a changed copy.

    Attributes:
        parameters: As `mesa.batch_run` takes them: a list is values to sweep. A dict, a graph
            or a DataFrame is one value. `rng` gives the seeds of the replicates outright.
            A `Range` is stepped through. `{name}` in a text stands for the value of that name.
        rounds: The rounds of each run.
        replicates: The runs of each combination of values.
        seed: The master seed, from which each run's seed follows.
        cases: Each a `name` and parameters, which add to or replace those of the grid, and
            optionally its own `rounds`.
        model: A subclass of `TrustModel`, or its `module:Class`.
        title: What heads the figures.
        description: Any text, which the results' manifest keeps.
        folder: Where relative paths and modules are found: by default, the working directory.
        paired: Whether a replicate has the same seed in every setting.
        sample: Sample the ranges among `parameters` together, instead of crossing them:
            "latin_hypercube(n)", "sobol(n)", or for sensitivity indices "saltelli(n)".
        settings: A table with a row for each setting: a file, a DataFrame or a list of dicts.
        stop: "rest(100)" ends a run once its mean δ has stood still for 100 rounds, and
            "rest(100, 0.5)" once it has stayed within a band that wide.
    """

    parameters: Mapping[str, Any] = field(default_factory=dict)
    rounds: int = 1000
    replicates: int = 1
    seed: int = 0
    cases: Sequence[Mapping[str, Any]] = ()
    model: Any = None
    title: str = ""
    description: str = ""
    folder: Path = field(default_factory=Path)
    paired: bool = False
    sample: str | None = None
    settings: Any = None
    stop: str | None = None

    def __post_init__(self) -> None:
        for name in ("title", "description"):
            if not isinstance(getattr(self, name), str):
                raise InputError(f"{name} must be text, in quotes.")
        vars(self).update(  # which a frozen class allows
            folder=Path(self.folder).absolute(),
            rounds=checks.whole(self.rounds, "rounds", 0),
            replicates=checks.whole(self.replicates, "replicates", 1, MAX_RUNS),
            seed=checks.whole(self.seed, "seed", 0),
            paired=checks.flag(self.paired, "paired"),
        )
        with user_code.beside(self.folder) if isinstance(self.model, str) else nullcontext():
            own = own_parameters(model_class(self.model))
        rows = [] if self.settings is None else read_settings(self.settings, self.folder)
        read = Reader(own, _file_keys(), [self.parameters, self.cases, rows])
        vars(self).update(
            parameters=read.grid(self.parameters),
            cases=read.cases(self.cases),
            settings=read.rows(rows) or None,
        )
        read_stop(self.stop)
        if self.sample is not None and (rows or not sampled_ranges(self)):
            raise InputError(
                "A sample needs ranges among the parameters, and no table of settings."
            )
        size = samples.size(self.sample, len(sampled_ranges(self))) if self.sample else 0
        grids = [grid for _, _, _, grid in _grids(self, rows or [{}])]
        runs = sum(prod(map(len, grid.values())) for grid in grids) * (size or 1) * self.replicates
        if runs > MAX_RUNS:
            raise InputError(f"That is {runs:,} runs. Keep an experiment to {MAX_RUNS:,}.")
        if self.replicates > 1 and any("rng" in grid for grid in grids):
            raise InputError(
                "rng fixes the seeds, so replicates would repeat one another. Drop rng and set "
                "the master seed, or drop replicates and list a seed for each in rng."
            )

    @classmethod
    def read(cls, path: str | os.PathLike[str]) -> "Experiment":
        """The experiment in a TOML file, or a shipped one by its name, such as `"example"`."""
        try:
            file = shipped.locate(Path(os.path.expanduser(path)))  # noqa: PTH111 (never raises)
            given = toml_file.read(file, _file_keys())
            if not isinstance(folder := given.pop("folder", "."), str):
                raise InputError("folder must be text, in quotes.")
            return cls(
                **given, folder=(file.parent / folder).resolve() if folder != "." else file.parent
            )
        except InputError as error:
            raise InputError(f"{path}: {error}") from None


def as_experiment(source: Any, **changes: Any) -> Experiment:
    """An experiment from itself, its parameters or its file, with the changes that are set."""
    changes = {name: value for name, value in changes.items() if value is not None}
    if isinstance(source, Mapping):
        return Experiment(source, **changes)
    if isinstance(source, str | os.PathLike):
        source = Experiment.read(source)
    if not isinstance(source, Experiment):
        raise InputError(
            f"A sweep takes a dict of parameters, an Experiment or a file, not {source!r}. "
            "Pass a subclass of TrustModel as model=."
        )
    if "rounds" in changes and (own := [c["name"] for c in source.cases if "rounds" in c]):
        warn(
            f"These cases keep their own rounds: {', '.join(own)}. To change them, edit the cases."
        )
    return replace(source, **changes) if changes else source


def parts_of(experiment: Experiment) -> list[Mapping[str, Any]]:
    """All that gives values to parameters: the grid, the cases and the rows of the table."""
    return [experiment.parameters, *experiment.cases, *(experiment.settings or ())]


def sampled_ranges(experiment: Experiment) -> dict[str, Range]:
    """The ranges that the experiment's sample draws from."""
    axes = experiment.parameters.items() if experiment.sample is not None else ()
    return {name: axis for name, axis in axes if isinstance(axis, Range)}


def points(
    experiment: Experiment, read: Callable[[str, Any], Any] = lambda name, value: value
) -> Iterator[Point]:
    """Every combination of values, case by case, with the last parameter varying fastest.

    Each value goes through `read` once, and not once for each combination.
    """
    known: dict[tuple, tuple] = {}  # cases often repeat a value, which may be large

    def once(name: str, value: Any) -> Any:
        key = name, type(value), value if isinstance(value, str | int | float) else id(value)
        if key not in known:
            known[key] = read(name, value), value  # which is held, to keep its id its own
        return known[key][0]

    rows = experiment.settings or [{}]
    if experiment.sample is not None:
        rows = samples.draw(experiment.sample, sampled_ranges(experiment), experiment.seed)
    for case, rounds, row, grid in _grids(experiment, rows):
        seeds = [checks.whole(seed, "rng", 0) for seed in grid.pop("rng", [])]
        for values in product(*grid.values()):
            given = _filled_in(dict(zip(grid, values, strict=True)))
            yield Point(case, rounds, {n: once(n, value) for n, value in given.items()}, seeds, row)


def _grids(
    experiment: Experiment, rows: Sequence[Mapping[str, Any]]
) -> Iterator[tuple[str | None, int, int, dict[str, list[Any]]]]:
    """A row's values replace the grid's, and a case's replace both."""
    sampled = sampled_ranges(experiment)
    grid = {n: [None] if n in sampled else levels(n, a) for n, a in experiment.parameters.items()}
    for case in experiment.cases or [{}]:
        own = {name: levels(name, axis) for name, axis in case.items() if name not in CASE_KEYS}
        for number, row in enumerate(rows):
            whole = grid | {name: [value] for name, value in row.items()} | own
            yield case.get("name"), case.get("rounds", experiment.rounds), number, whole


def _filled_in(values: dict[str, Any]) -> dict[str, Any]:
    """With each `{name}` replaced. In a subclass's own texts, braces may mean something else."""
    return values | {
        name: PLACEHOLDER.sub(lambda found: str(values.get(found[1], found[0])), text)
        for name, text in values.items()
        if name in PARAMETERS and isinstance(text, str) and "{" in text
    }


def model_class(model: Any) -> type | None:
    """The user's subclass of TrustModel, or None for TrustModel itself."""
    if model is None:
        return None
    from trust_abm.model import TrustModel

    cls = user_code.referent(model, "model")
    if not (inspect.isclass(cls) and issubclass(cls, TrustModel)):
        raise InputError(f"model must be a subclass of TrustModel or module:Class, not {model!r}.")
    return None if cls is TrustModel else cls


def own_parameters(cls: type | None) -> dict[str, Any]:
    """The parameters that subclasses of TrustModel name, with their defaults."""
    lineage = cls.__mro__ if cls else ()
    makers = [vars(base).get("__init__") for base in lineage if not user_code.is_ours(base)]
    return {
        p.name: None if p.default is p.empty else p.default
        for maker in reversed(makers)
        if inspect.isfunction(maker) and not maker.__module__.startswith("mesa.")
        for p in list(inspect.signature(maker).parameters.values())[1:]
        if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
    }


def _file_keys() -> list[str]:
    return ["format", *(f.name for f in fields(Experiment))]
