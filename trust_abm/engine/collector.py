"""A Mesa DataCollector that reads whole arrays instead of asking each agent."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import deepcopy
from itertools import repeat
from typing import Any

import mesa
import numpy as np
import pandas as pd
from numpy import ndarray

from trust_abm.engine.engine import Engine, engine_of
from trust_abm.engine.shares import Shares
from trust_abm.errors import InputError, warn
from trust_abm.rules.summary import COLUMNS, summarise
from trust_abm.support.notation import import_reference, is_reference
from trust_abm.views import AS_NODES

AGENT_COLUMNS = (
    "node",
    "behaviour",
    "degree",
    "delta",
    "utility",
    "total_utility",
    "games_led",
    "games_followed",
)
LATER_COLUMNS = ("variant", "born")  # a reporter of the same name takes the place of these
_UTILITY = COLUMNS.index("mean_utility")


class AgentRows(Mapping[int, list[tuple]]):
    """Arrays by round and name, which turn into Mesa's rows only when `batch_run` asks."""

    def __init__(self, rounds: Mapping[int, dict[str, ndarray]] | None = None) -> None:
        self.rounds = dict(rounds or {})

    def __getitem__(self, step: int) -> list[tuple]:
        columns = (column.tolist() for column in self.rounds[step].values())
        return list(zip(repeat(step), *columns, strict=False))

    def __iter__(self) -> Iterator[int]:
        return iter(self.rounds)

    def __len__(self) -> int:
        return len(self.rounds)


class Collector(mesa.DataCollector):
    """Collects COLUMNS each round, and AGENT_COLUMNS every `collect_agents` rounds."""

    def __init__(self, model: Any) -> None:
        super().__init__()
        parameters = model.parameters
        self.take_up(
            model,
            _reporters(parameters.model_reporters, "model_reporters", COLUMNS, [model]),
            _reporters(parameters.agent_reporters, "agent_reporters", AGENT_COLUMNS, model.agents),
        )
        if self.own_agent and not self._period:
            warn("agent_reporters collect nothing unless collect_agents is on.")

    def take_up(self, model: Any, own_model: dict[str, Any], own_agent: dict[str, Any]) -> None:
        """Start with no rows, and with the user's own reporters."""
        self._model, self._period = model, model.parameters.collect_agents
        self.own_model, self.own_agent = own_model, own_agent
        # Mesa and `batch_run` take the names of the columns from these.
        self.model_reporters = {**dict.fromkeys(COLUMNS), **own_model}
        if self._period:
            later = [name for name in LATER_COLUMNS if name not in own_agent]
            self.agent_reporters = dict.fromkeys(AGENT_COLUMNS) | own_agent | dict.fromkeys(later)
        self.model_vars: dict[str, list[Any]] = {name: [] for name in self.model_reporters}
        self._collection_steps: list[int] = []
        self._agent_records, self.shares = AgentRows(), Shares()
        self._labels: tuple[int, dict[str, ndarray]] = (-1, {})  # with the census that they are of

    def collect(self, model: Any) -> None:
        """Add the model's row, and the agents' rows if they are due."""
        engine, step = engine_of(model), model.steps
        row: Sequence[Any] = summarise(engine.state)
        if engine.latest.mean_utility is not None:
            row = (*row[:_UTILITY], engine.latest.mean_utility, *row[_UTILITY + 1 :])
        if self.own_model:
            row = (*row, *(self._report(how, model) for how in self.own_model.values()))
        if self._period and step % self._period == 0:
            self.collect_agents()
        self._collection_steps.append(step)
        for column, value in zip(self.model_vars.values(), row, strict=False):
            column.append(value)
        self.shares.record(engine, self.model_reporters, self.model_vars)

    def collect_agents(self) -> None:
        """Add the agents' rows."""
        engine = engine_of(self._model)
        agents = engine.state.agents
        if self._labels[0] != engine.census:
            self._labels = engine.census, _labels(engine)
        columns = self._labels[1] | {
            "degree": engine.state.ties.degree,
            "delta": agents.delta.copy(),
            "utility": agents.utility.copy(),
            "total_utility": agents.total_utility.copy(),
            "games_led": agents.led.copy(),
            "games_followed": agents.followed.copy(),
        }
        for name, how in self.own_agent.items():
            columns[name] = objects([self._report(how, agent) for agent in engine.agents])
        names = ("AgentID", *self.agent_reporters)
        self._agent_records.rounds[self._model.steps] = {name: columns[name] for name in names}

    def _report(self, how: str | Callable[[Any], Any], subject: Any) -> Any:
        """A copy of the value, which later rounds cannot change. An agent becomes its node."""
        value = getattr(subject, how, None) if isinstance(how, str) else how(subject)
        if isinstance(value, int | float | str | None):
            return value
        return deepcopy(value, {id(self._model): None, AS_NODES: True})

    def get_model_vars_dataframe(self) -> pd.DataFrame:
        """A row for each collected round, indexed by the round."""
        return pd.DataFrame(self.model_vars, index=pd.Index(self._collection_steps, dtype=int))

    def get_agent_vars_dataframe(self) -> pd.DataFrame:
        """A row for each agent and collected round, indexed by Step and AgentID."""
        if not self._period:
            raise InputError("No agent rows were collected. Use collect_agents=True.")
        rounds = self._agent_records.rounds
        columns = {
            name: np.concatenate([row[name] for row in rounds.values()] or [np.empty(0, int)])
            for name in ("AgentID", *self.agent_reporters)
        }
        steps = np.repeat(np.array([*rounds], int), [len(row["node"]) for row in rounds.values()])
        index = pd.MultiIndex.from_arrays(
            [steps, columns.pop("AgentID")], names=["Step", "AgentID"]
        )
        return pd.DataFrame(columns, index=index).infer_objects()

    def forget(self) -> None:
        """Drop the rows collected so far, to bound the memory of a long run."""
        self.__dict__.update(no_rows(self))


def no_rows(collector: mesa.DataCollector) -> dict[str, Any]:
    """The attributes in which any DataCollector keeps its rows, with none in them."""
    return {
        "model_vars": {name: [] for name in collector.model_vars},
        "_collection_steps": [],
        "_agent_records": type(collector._agent_records)(),
        "_agenttype_records": {},
        "tables": {
            name: {heading: column[:0] for heading, column in table.items()}
            for name, table in collector.tables.items()
        },
    }


def objects(values: Sequence[Any]) -> ndarray:
    """An array with one entry for each value, be that a list or a tuple."""
    return np.fromiter(values, object, len(values))


def _labels(engine: Engine) -> dict[str, ndarray]:
    """The columns that change only when agents come, go or take another class."""
    behaviours = {id(behaviour): behaviour for behaviour in engine.behaviours}
    kinds = {key: (cls, repr(settings)) for key, (cls, settings) in behaviours.items()}
    one_of_each = dict(zip(kinds.values(), behaviours.values(), strict=True))
    texts = {kind: behaviour.variant() for kind, behaviour in one_of_each.items()}
    variants = {key: texts[kind] for key, kind in kinds.items()}
    return {
        "AgentID": np.array([agent.unique_id for agent in engine.agents]),
        "node": objects(engine.roster.nodes),
        "behaviour": objects([behaviour.cls.__name__ for behaviour in engine.behaviours]),
        "variant": objects([variants[id(behaviour)] for behaviour in engine.behaviours]),
        "born": np.array(engine.born),
    }


def _reporters(
    given: Mapping[str, Any] | None, what: str, taken: tuple[str, ...], subjects: Any
) -> dict[str, Any]:
    reporters = {}
    for name, how in (given or {}).items():
        if name in taken:
            raise InputError(f"{what}: {name!r} is a built-in column. Choose another name.")
        if isinstance(how, str) and is_reference(how):
            how = import_reference(how, "reporter")
        if not (callable(how) or isinstance(how, str)):
            raise InputError(f"{what}: {name!r} must be a function or an attribute's name.")
        # In a mixed population an attribute may be missing on some agents, but not on all.
        if isinstance(how, str) and not any(hasattr(subject, how) for subject in subjects):
            raise InputError(
                f"The reporter {name!r} reads the attribute {how!r}, which does not exist. "
                "Check its spelling, and give it a value from the start."
            )
        reporters[name] = how
    return reporters
