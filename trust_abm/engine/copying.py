"""Copies of a model: forks, and what pickle, deepcopy and joblib need to make theirs."""

import io
import pickle
from random import Random
from types import CellType, FunctionType, ModuleType
from typing import Any
from weakref import WeakKeyDictionary, WeakSet, WeakValueDictionary, ref

import mesa
import numpy as np

from trust_abm import __version__
from trust_abm.engine.collector import AgentRows, no_rows
from trust_abm.engine.engine import Engine, engine_of
from trust_abm.engine.phases import Phase
from trust_abm.errors import InputError
from trust_abm.game.expected import Prospects
from trust_abm.rules.state import Ties
from trust_abm.support.bulk import no_collection

# The release, the model's attributes, and each agent's.
Pickled = tuple[str, dict[str, Any], list[dict[str, Any]]]
STATE_OF_1_0_0 = "_state_of_1_0_0"
_READ_ONCE = ("network", "node_table", "prior")
_PLAIN = (
    int,
    float,
    str,
    type(None),
    tuple,
    list,
    dict,
    set,
    np.ndarray,
    np.random.Generator,
    Random,
)
_UNCHANGING = (type, FunctionType, ModuleType, property, ref, Prospects, Ties)


def state_of(model: Any) -> Pickled:
    """The model takes care of its agents' attributes, so that agents may hold agents freely."""
    return __version__, vars(model), [agent.__dict__ for agent in engine_of(model).agents]


def revive(model: Any, state: Pickled) -> None:
    """Fill in a copy, and mend what copying may have done to its arrays."""
    if not isinstance(state[0], str):
        model.__dict__[STATE_OF_1_0_0] = state  # only `TrustModel.load` gets this far
        return
    if state[0] != __version__:
        raise InputError("A pickle opens only in the release that made it. Use model.save.")
    _, attributes, agents = state
    vars(model).update(attributes)
    engine: Engine = attributes["_engine"]
    for agent, own in zip(engine.agents, agents, strict=True):
        agent.__dict__.update(own)
    arrays = _writable(engine.state)
    if not arrays.settings.learned:  # joblib makes two arrays of one that has two names
        arrays = arrays._replace(beliefs=arrays.beliefs._replace(estimate=arrays.beliefs.truth))
    edition = engine.edition
    engine.load(arrays, engine.pairings)
    engine.edition = edition
    if engine.phase == Phase.PLAYING:
        engine.phase, engine.fault = Phase.BROKEN, "was under way when this copy was made"
    elif engine.phase not in (Phase.BETWEEN, Phase.BROKEN):
        # A copy that was made within a step stands after the last round that was played through.
        model.steps, engine.phase = engine.rounds_done, Phase.BETWEEN
        set_clock(model)


def _writable(part: Any) -> Any:
    """Compiled code writes without asking, so a read-only or mapped array is copied."""
    if isinstance(part, tuple):
        return part._make(map(_writable, part))  # type: ignore[attr-defined]
    if isinstance(part, np.ndarray) and not (type(part) is np.ndarray and part.flags.carray):
        return np.array(part, order="C")
    return part


def set_clock(model: Any) -> None:
    """Mesa 3.5 plays the round that it scheduled when the last one returned. Schedule it anew."""
    if schedule := getattr(model, "_default_schedule", None):
        model.time = float(model.steps)
        schedule._current_event.cancel()
        schedule._schedule_next(model.time + 1)


def fork(model: Any, *, history: bool) -> Any:
    """A copy that shares with the model only code, and data that never change."""
    engine = engine_of(model)
    engine.require("model.fork", Phase.STEPPING, Phase.REVISING)
    pickler = _Forker(file := io.BytesIO(), engine, history)
    try:
        with no_collection():
            pickler.dump(model)
            file.seek(0)
            return _Twin(file, pickler.shared).load()
    except (TypeError, pickle.PicklingError, RecursionError) as error:
        raise InputError(
            f"The model cannot be copied: {error}. Keep such things, as open files, outside the "
            "model and its agents."
        ) from error


def _shared(number: int) -> Any:
    """Stands in the pickle for the look-up that `_Twin` does."""


class _Forker(pickle.Pickler):
    """Pickling in memory is several times as fast as `deepcopy`."""

    def __init__(self, file: io.BytesIO, engine: Engine, history: bool) -> None:
        super().__init__(file, pickle.HIGHEST_PROTOCOL)
        self._model, self._history = engine.model, history
        self.shared: list[Any] = []
        labels = (node for node in engine.roster.nodes if not isinstance(node, int | str))
        given = (getattr(engine.model.parameters, name) for name in _READ_ONCE)
        self._as_is = set(map(id, (*given, *engine.pairings.sources, *labels)))

    def reducer_override(self, value: Any) -> Any:
        if value is _shared:
            return NotImplemented
        if type(value) is FunctionType and any(map(self._is_state, value.__closure__ or ())):
            return _twin_of, (self._share(value)[1][0], _shared, value.__closure__)
        if type(value) is CellType:
            if self._is_state(value):
                return CellType, (), [value.cell_contents], None, None, _fill_cell
            return self._share(value)
        if type(value) is ref and self._is_ours(value()):
            return ref, (value(),)
        if type(value) in (WeakSet, WeakKeyDictionary, WeakValueDictionary):
            return type(value), (list(value) if type(value) is WeakSet else dict(value),)
        if isinstance(value, _UNCHANGING) or id(value) in self._as_is:
            return self._share(value)
        if type(value) is np.ndarray and not value.dtype.hasobject:
            return self._share(value.copy())
        if type(value) is AgentRows:
            return self._share(AgentRows(value.rounds))
        if not self._history and isinstance(value, mesa.DataCollector):
            return object.__new__, (type(value),), value.__dict__ | no_rows(value)
        return NotImplemented

    def _share(self, value: Any) -> tuple[Any, tuple[int]]:
        self.shared.append(value)
        return _shared, (len(self.shared) - 1,)

    def _is_ours(self, value: Any) -> bool:
        return value is self._model or (
            isinstance(value, mesa.Agent) and value.model is self._model
        )

    def _is_state(self, cell: CellType) -> bool:
        """Whether a closure keeps plain data there, or the model as `lambda m: self.count` does."""
        try:
            held = cell.cell_contents
        except ValueError:  # not yet assigned
            return False
        return isinstance(held, _PLAIN) or self._is_ours(getattr(held, "__self__", held))


def _twin_of(number: int, look_up: Any, cells: tuple[CellType, ...]) -> FunctionType:
    function = look_up(number)
    twin = FunctionType(function.__code__, function.__globals__, None, function.__defaults__, cells)
    twin.__kwdefaults__ = function.__kwdefaults__
    twin.__qualname__, twin.__dict__ = function.__qualname__, function.__dict__
    return twin


def _fill_cell(cell: CellType, held: list[Any]) -> None:
    (cell.cell_contents,) = held


class _Twin(pickle.Unpickler):
    def __init__(self, file: io.BytesIO, shared: list[Any]) -> None:
        super().__init__(file)
        self._shared = shared

    def find_class(self, module: str, name: str) -> Any:
        is_shared = (module, name) == (__name__, _shared.__name__)
        return self._shared.__getitem__ if is_shared else super().find_class(module, name)
