"""From an experiment to its settings, each with its name on disk and its seeds."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from trust_abm.engine.roster import Roster
from trust_abm.errors import InputError
from trust_abm.experiments.design import networks
from trust_abm.experiments.design.experiment import (
    Experiment,
    Point,
    model_class,
    own_parameters,
    parts_of,
    points,
)
from trust_abm.experiments.design.networks import NETWORK_PARAMETERS, Network
from trust_abm.experiments.design.rest import read_stop
from trust_abm.experiments.design.values import (
    NAME_NODES,
    Fact,
    Label,
    fact_of,
    label_of,
    show,
    tidy,
)
from trust_abm.parameters import PARAMETERS
from trust_abm.workers.hashing import code_of, describe, digest, name_of
from trust_abm.workers.parcel import Parcel, parcel_for
from trust_abm.workers.user_code import beside

# These change only what is recorded or how fast, so they have no part in the seed.
_OBSERVERS = ("collect_agents", "collect_games", "model_reporters", "agent_reporters", "threads")
_UNASKED = {"collect_agents": 0}  # where a sweep's default is not the model's
_DEFAULTS = {name: about.default for name, about in PARAMETERS.items()} | _UNASKED


@dataclass
class Setting:
    """One combination of values, with a seed for each replicate."""

    case: str | None
    rounds: int
    seeds: list[int]
    parameters: dict[str, Any]  # for the model, without what made the network
    network: Network | None  # None if a subclass chooses its own
    labels: dict[str, Label]
    code: dict[str, str]
    facts: dict[str, str]  # a hash of each value that is not the default
    row: int  # of the sample or the table
    marks: list[Any]  # what else tells its runs from others with those values
    key: str = ""

    def key_at(self, rounds: int, by_case: bool = False) -> str:
        """Its name on disk, were it this long. The case counts only if another has that name."""
        key = digest([self.facts, rounds, *self.marks])[:16]
        return digest([key, self.case])[:16] if by_case else key


class Plan(NamedTuple):
    """An experiment's settings, and the code that its workers need."""

    experiment: Experiment
    model: str  # its name
    settings: list[Setting]
    code: Parcel


def make_plan(
    experiment: Experiment, scratch: Path, stored: Iterable[Mapping[str, Label]] = ()
) -> Plan:
    """Read each network and each axis once. The graphs are left in `scratch`.

    `stored` is the labels of the settings that the experiment's folder has already.
    """
    code = parcel_for([experiment.model, *parts_of(experiment)], experiment.folder)
    with beside(experiment.folder) if code.named else nullcontext():
        planner = _Planner(experiment, scratch, {pair for s in stored for pair in s.items()})
        return Plan(experiment, planner.model_name, planner.settings(), code)


@dataclass
class _Value:
    """One value on an axis of the grid, shared by the settings that have it."""

    given: Any
    label: Label = None
    key: Any = None  # tells it from the parameter's other values
    facts: dict[Path | None, Fact] = field(default_factory=dict)  # by network, if that matters


class _Planner:
    def __init__(self, experiment: Experiment, scratch: Path, stored: set[tuple]) -> None:
        self._experiment, self._scratch = experiment, scratch
        self._stored: dict[tuple, list[Label]] = {}
        for name, label in sorted(stored, key=repr):
            self._stored.setdefault((name, tidy(name, label)), []).append(label)
        self._stop = read_stop(experiment.stop)
        self._repeats: Counter[tuple] = Counter()
        self._model = model_class(experiment.model)
        self._own = own_parameters(self._model)
        self._model_fact = Fact(describe(self._model), code_of(self._model)[0])
        self.model_name = name_of(self._model) if self._model else "trust_abm:TrustModel"
        self._defaults = {name: _Value(default) for name, default in _DEFAULTS.items()}
        self._roster = lru_cache(1)(lambda file: Roster(networks.prepared(file, 0)))
        self._networks: dict[tuple, Network] = {}
        self._alike: dict[tuple, dict[Any, int]] = defaultdict(dict)

    def settings(self) -> list[Setting]:
        found: dict[str, Setting] = {}
        for point in points(self._experiment, self._value):
            setting = self._setting(point)
            setting.key = setting.key_at(setting.rounds)
            if setting.key in found and found[setting.key].case != setting.case:
                setting.key = setting.key_at(setting.rounds, by_case=True)
            if setting.key in found:
                raise InputError(
                    f"These are the same runs: ({show(found[setting.key].labels)}) and "
                    f"({show(setting.labels)}). Keep one, and raise replicates for more."
                )
            found[setting.key] = setting
        settings = list(found.values())
        self._complete_labels(settings)
        return settings

    def _value(self, name: str, given: Any) -> _Value:
        """Two graphs or two lambdas may look alike, so the later ones' labels are numbered."""
        given = self._as_stored(name, given)
        label = label_of(name, given)
        if isinstance(given, str) or not isinstance(label, str):
            return _Value(given, label, given if isinstance(given, str) else label)
        alike = self._alike[name, label]
        which = id(given) if name in NETWORK_PARAMETERS else digest(describe(given))
        number = alike.setdefault(which, len(alike) + 1)
        return _Value(given, label if number == 1 else f"{label} ({number})", (label, number))

    def _as_stored(self, name: str, given: Any) -> Any:
        """The folder's own value, if this one differs from that only by rounding error."""
        if not self._stored:
            return given
        label = label_of(name, given)
        known = self._stored.get((name, tidy(name, label)), [label])
        readable = name in PARAMETERS or isinstance(given, float)  # a label can stand for it
        return known[0] if readable and label not in known else given

    def _setting(self, point: Point) -> Setting:
        network = self._network(point.parameters)
        parameters, facts, code = {}, {}, dict(self._model_fact.code)
        for name, value in point.parameters.items():
            if self._is_parameter(name) and not (network and name in NETWORK_PARAMETERS):
                fact = self._fact(name, value, network)
                parameters[name] = value.given
                code |= fact.code
                if not self._is_default(name, fact, network):
                    facts[name] = fact.hash
        if network:
            facts["network"] = network.sha256
        if self._model:
            facts["model"] = self._model_fact.hash
        cause = digest({name: fact for name, fact in facts.items() if name not in _OBSERVERS})
        marks: list[Any] = [describe(self._stop)] if self._stop else []
        if self._experiment.sample:  # which may draw the same whole numbers twice
            which = point.case, digest(facts)
            self._repeats[which] += 1
            if self._repeats[which] > 1:
                marks.append(self._repeats[which])
                cause = digest([cause, self._repeats[which]])
        if self._experiment.paired:
            cause = "paired"
        seeds = point.seeds or [
            # 48 bits make 15 digits, which a spreadsheet keeps exactly
            int(digest([self._experiment.seed, cause, replicate])[:12], 16)
            for replicate in range(self._experiment.replicates)
        ]
        # Variables come first, as what the figures should be drawn against.
        names = sorted(point.parameters, key=self._is_parameter)
        labels = {name: point.parameters[name].label for name in names}
        return Setting(
            point.case,
            point.rounds,
            seeds,
            parameters,
            network,
            labels,
            code,
            facts,
            point.row,
            marks,
        )

    def _is_parameter(self, name: str) -> bool:
        return name in PARAMETERS or name in self._own

    def _network(self, values: Mapping[str, _Value]) -> Network | None:
        if self._model and "network" not in values:
            if "node_table" not in values:
                return None
            values = {"network": _Value(self._own.get("network") or "karate"), **values}
        key = tuple(values[name].key if name in values else None for name in NETWORK_PARAMETERS)
        if key not in self._networks:
            given = {name: value.given for name, value in values.items()}
            placed = networks.with_paths_from(self._experiment.folder, given)
            self._networks[key] = networks.prepare(placed, self._scratch)
        return self._networks[key]

    def _fact(self, name: str, value: _Value, network: Network | None) -> Fact:
        on = network.file if network and name in NAME_NODES else None
        if on not in value.facts:
            value.facts[on] = fact_of(name, value.given, self._roster(on) if on else None)
        return value.facts[on]

    def _is_default(self, name: str, fact: Fact, network: Network | None) -> bool:
        """A default has no part in ids and seeds, so a new axis or parameter keeps old runs."""
        if name == "changes" and fact.hash == digest(None):
            return True
        if self._model or network is None or name in network.attributes:
            return False  # a subclass or a node attribute may stand in for what is not given
        return fact.hash == self._fact(name, self._defaults[name], network).hash

    def _complete_labels(self, settings: list[Setting]) -> None:
        """A parameter that only some cases give has its default in the others."""
        for name in dict.fromkeys(name for setting in settings for name in setting.labels):
            default = (_DEFAULTS | self._own | _UNASKED).get(name)
            for setting in settings:
                if name not in setting.labels:
                    by_node = setting.network and name in setting.network.attributes
                    setting.labels[name] = None if by_node else label_of(name, default)
