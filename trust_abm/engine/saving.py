"""The file of a saved model: a zip of `about.json` and a pickle of the model's contents.

Classes and functions go by name where they have one. The only name of the engine's that a file
holds is `part`, here, so everything else is free to move.
"""

import json
import os
import pickle
import sys
import zipfile
from pathlib import Path
from types import FunctionType
from typing import IO, Any

import cloudpickle
import mesa
import networkx as nx

from trust_abm import __version__
from trust_abm.agent import TrustAgent
from trust_abm.engine import collecting, copying
from trust_abm.engine.collector import Collector
from trust_abm.engine.contents import capture, restore, without
from trust_abm.engine.engine import Engine, engine_of
from trust_abm.engine.grid import Grid
from trust_abm.engine.phases import Phase
from trust_abm.engine.pickles import Finder, read_1_0_0
from trust_abm.engine.standing import Departed
from trust_abm.errors import InputError
from trust_abm.support.bulk import no_collection
from trust_abm.support.writing import replacing
from trust_abm.views import ByNeighbor, seat_of

KIND, FORMAT = "trust_abm model", 1
ABOUT, CONTENTS = "about.json", "contents.pickle"
_PYTHON = "{}.{}".format(*sys.version_info)
_GRAPH = ("graph", "_node", "_adj", "_succ", "_pred")


def part(name: str, *arguments: Any) -> Any:
    """Makes one of the things that a file holds by its role rather than by its class."""
    makers: dict[str, Any] = {
        "bare": object.__new__,
        "collector": lambda: object.__new__(Collector),
        "grid": lambda: object.__new__(Grid),
        "graph": lambda directed: nx.DiGraph() if directed else nx.Graph(),
        "agents": mesa.agent.AgentSet,
        "view": ByNeighbor,
        "departed": Departed,
        "attribute": _Attribute,
    }
    return makers[name](*arguments)


class _Attribute:
    """What Mesa makes of a reporter that is an attribute's name, but with no code in it."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __call__(self, agent: mesa.Agent) -> Any:
        return getattr(agent, self.name, None)


class _Saver(cloudpickle.Pickler):
    def __init__(self, file: IO[bytes], engine: Engine) -> None:
        super().__init__(file, protocol=5)
        self._engine = engine
        self.code: list[str] = []  # what has no name, and so goes as bytecode

    def reducer_override(self, value: Any) -> Any:
        engine, model = self._engine, self._engine.model
        if isinstance(value, type | FunctionType):
            return self._definition(value)
        if isinstance(value, TrustAgent) and isinstance(seat_of(value), Departed):
            return part, ("bare", type(value)), vars(value)
        if value is model or (isinstance(value, TrustAgent) and value.model is model):
            return part, ("bare", type(value))
        if value is engine.collector:
            return part, ("collector",)
        if value is engine.roster.graph:
            kept = {name: vars(value)[name] for name in _GRAPH if name in vars(value)}
            return part, ("graph", value.is_directed()), kept
        if isinstance(value, mesa.Model) and hasattr(value, "_engine"):
            raise pickle.PicklingError("it holds another model")
        match value:
            case Grid():
                return part, ("grid",), vars(value)
            case mesa.DataCollector():
                return part, ("bare", type(value)), without(vars(value), "collect")
            case ByNeighbor():
                return part, ("view", *value.__reduce__()[1])
            case Departed():
                return part, ("departed", value.name, value.numbers)
            case _Attribute():
                return part, ("attribute", value.name)
        if type(value).__name__ in ("AgentSet", "_HardKeyAgentSet"):  # its home has moved
            return part, ("agents", list(value), value.random)
        return super().reducer_override(value)

    def _definition(self, value: Any) -> Any:
        if value.__module__ == "mesa.datacollection" and value.__name__ == "attr_reporter":
            return part, ("attribute", value.__closure__[0].cell_contents)
        found: Any = sys.modules.get(value.__module__)
        for name in value.__qualname__.split("."):
            found = getattr(found, name, None)
        if found is value:
            return NotImplemented
        if value.__module__ != "builtins":
            self.code.append(value.__qualname__)
        return super().reducer_override(value)


def save(model: Any, path: str | os.PathLike[str]) -> None:
    """Write the model as it stands after its last whole round."""
    target = Path(path).expanduser()
    engine_of(model).require("model.save")
    if len(getattr(model, "_event_list", ())) > (engine_of(model).phase == Phase.BETWEEN):
        raise InputError("Mesa's scheduled events cannot be saved. Use the parameter changes.")
    if engine_of(model).phase != Phase.BETWEEN:
        model = copying.fork(model, history=True)
    if target.exists() and not (target.is_file() and (not target.stat().st_size or _about(target))):
        raise InputError(f"{path} is there already, and is not a saved model. Name another file.")
    engine = engine_of(model)
    collecting.catch_up(engine)
    target.parent.mkdir(parents=True, exist_ok=True)
    with replacing(target.resolve()) as draft, draft.open("wb") as file:
        with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            with archive.open(CONTENTS, "w", force_zip64=True) as member:
                code = _dump(engine, member)
            about = {"kind": KIND, "format": FORMAT, "release": __version__, "python": _PYTHON}
            archive.writestr(ABOUT, json.dumps(about | {"round": model.steps, "code": code}))
        file.flush()
        os.fsync(file.fileno())


def _dump(engine: Engine, file: IO[bytes]) -> list[str]:
    saver = _Saver(file, engine)
    try:
        with no_collection():
            saver.dump(capture(engine))
    except (TypeError, pickle.PicklingError, RecursionError) as error:
        raise InputError(
            f"The model cannot be saved: {error}. Keep such things, as open files, outside the "
            "model and its agents."
        ) from error
    return saver.code


def _about(path: Path) -> dict[str, Any] | None:
    try:
        with zipfile.ZipFile(path) as archive:
            about = json.loads(archive.read(ABOUT))
        return about if about["kind"] == KIND and type(about["format"]) is int else None
    except Exception:  # a damaged archive can fail in any way
        return None


def load(cls: type, path: str | os.PathLike[str]) -> Any:
    """The model in a file that `save` wrote, or in a pickle from release 1.0.0."""
    source = Path(path).expanduser()
    try:
        with source.open("rb") as file, no_collection():
            is_pickle = file.read(1) == pickle.PROTO
            file.seek(0)
            contents = read_1_0_0(file) if is_pickle else _contents(file, _about(source))
            model = restore(contents)
    except OSError as error:
        raise InputError(
            f"Cannot read {path}: {error.strerror or error}. Check the path."
        ) from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # a damaged pickle can fail in any way
        raise InputError(f"{path} is damaged, or is not a saved model: {error!r}.") from error
    if not isinstance(model, cls):
        raise InputError(f"{path} holds a {type(model).__name__}. Open it with TrustModel.load.")
    return model


def _contents(file: IO[bytes], about: dict[str, Any] | None) -> dict[str, Any]:
    if about is None:
        raise InputError("It is damaged, or is not a saved model. Give a file from model.save.")
    if about["format"] > FORMAT:
        raise InputError(
            f"It has format {about['format']}, from a later release. Upgrade trust_abm."
        )
    if about["code"] and about["python"] != _PYTHON:
        raise InputError(
            f"It holds the code of {about['code'][0]}, which only Python {about['python']} can "
            "run. Open it there. Classes and functions at the top level of a module go anywhere."
        )
    with zipfile.ZipFile(file) as archive:
        if archive.testzip():  # nothing is unpickled until its checksum is known to be right
            raise InputError("It is damaged. Restore it from a copy.")
        with archive.open(CONTENTS) as member:
            return Finder(member).load()
