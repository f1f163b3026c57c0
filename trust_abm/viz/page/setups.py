"""A setup: everything that it takes to build, and so to repeat, one of the page's runs."""

import inspect
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from contextvars import copy_context
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple
from unicodedata import normalize

import networkx as nx

from trust_abm.engine.changes import Change, read_changes, read_pins
from trust_abm.engine.engine import engine_of
from trust_abm.errors import InputError
from trust_abm.model import TrustModel
from trust_abm.networks.drawn import for_run
from trust_abm.networks.generators import SIZE_CHECK
from trust_abm.networks.load import load_with_report, names_a_file
from trust_abm.parameters import PARAMETERS

MAX_NODES = 20_000
MAX_TIES = 300_000
MAX_UPLOAD_BYTES = 50_000_000

_SOURCE = ("network", "node_table", "network_options", "directed")
_THE_PAGES_OWN = ("collect_agents", "pins", "changes")


class Upload(NamedTuple):
    """A file from the browser."""

    name: str
    data: bytes


class Embedded(NamedTuple):
    """A network that came inside an experiment file from the browser."""

    source: Upload
    graph: nx.Graph


@dataclass(frozen=True)
class Setup:
    """The model's class and seed, and its parameters with the network already read."""

    model_class: type[TrustModel]
    seed: int
    parameters: Mapping[str, Any]
    portable: Mapping[str, Any]  # the same, with the network by name where a name says it all
    notes: list[str]  # what was dropped or merged on the way in
    timed: Mapping[str, Any]  # `pins` and `changes`, which the page makes itself
    uploaded: bool = False  # the network, or its attributes, came from the browser

    def build(self) -> TrustModel:
        """A model at round 0."""
        model = self.model_class(**self.parameters, rng=self.seed)
        check_size(len(model.graph), model.graph.number_of_edges())
        return model

    def planned(self, model: TrustModel) -> list[Change]:
        """The changes that the parameters call for, in the order in which a model makes them."""
        pins = read_pins(self.timed["pins"], engine_of(model).roster, model.parameters.delta_max)
        held = [(round_, "pin", (node, delta)) for round_, node, delta in pins]
        return read_changes([*read_changes(self.timed["changes"]), *held])

    def check(self, changes: list[Change]) -> None:
        """Refuse at once the changes that would fail or run code when their round came."""
        for _, name, value in changes:
            if name == "games" and self.uploaded:
                _refuse_code(self.parameters["network"], value)
        if changes:
            with suppress(TypeError):  # a subclass need not take the keyword
                self.model_class(**self.parameters, changes=changes, rng=self.seed)


def prepare(model_class: type[TrustModel], given: Mapping[str, Any], seed: int) -> Setup:
    """Read the network. Only what is `given` reaches the model, so node attributes still count."""
    rest = {k: v for k, v in given.items() if k not in (*_SOURCE, *_THE_PAGES_OWN)}
    timed = {name: given.get(name, ()) for name in ("pins", "changes")}
    source = {name: given[name] for name in _SOURCE if name in given}
    if not source:
        return Setup(model_class, seed, rest, rest, [], timed)
    source.setdefault("network", _default_network(model_class))
    with on_disk(source) as settings:
        drawn, context = for_run(settings.pop("network"), seed), copy_context()
        context.run(SIZE_CHECK.set, check_size)
        graph, report = context.run(load_with_report, drawn, **settings)
    check_size(len(graph), graph.number_of_edges())
    uploaded = any(isinstance(value, Upload | Embedded) for value in source.values())
    if uploaded:
        _refuse_code(graph, rest.get("games"))
    parameters = {"network": graph, **rest}
    network = source["network"]
    named = isinstance(network, str) and not names_a_file(network) and "node_table" not in source
    portable = source | rest if named else parameters
    return Setup(model_class, seed, parameters, portable, report.notes, timed, uploaded)


def check_size(nodes: float, ties: float = 0) -> None:
    """Refuse a network that a browser could not draw at a useful rate."""
    if nodes > MAX_NODES or ties > MAX_TIES:
        raise InputError(
            f"The page draws networks of up to {MAX_NODES:,} nodes and {MAX_TIES:,} ties. "
            "Use a smaller one here, and trust-abm run for this one."
        )


def may_name_code(text: str) -> bool:
    """Whether `module:Name` could be anywhere in it. In quotes, an escape can spell the colon."""
    return ":" in text or "\\" in text


def _default_network(model_class: type[TrustModel]) -> Any:
    own = inspect.signature(model_class).parameters.get("network")
    return own.default if own and own.default is not own.empty else PARAMETERS["network"].default


@contextmanager
def on_disk(source: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The settings with a path for each upload. Errors name the upload and not that path."""
    settings, names = dict(source), {}
    # On Windows a file cannot be deleted while a reader that has failed still holds it open.
    with TemporaryDirectory(prefix="trust_abm_", ignore_cleanup_errors=True) as folder:
        for key, upload in source.items():
            if isinstance(upload, Embedded):
                settings[key] = upload.graph
            elif isinstance(upload, Upload):
                # Of the browser's name only the endings are kept, which hint at the format.
                endings = [end for end in upload.name.split(".")[1:][-2:] if end.isalnum()]
                path = settings[key] = Path(folder, ".".join([key, *(e[:20] for e in endings)]))
                path.write_bytes(upload.data)
                names[str(path)] = upload.name
        try:
            yield settings
        except InputError as error:
            message = str(error)
            for written, name in names.items():
                message = message.replace(written, name)
            raise InputError(message) from None


def _refuse_code(graph: nx.Graph, games: Any) -> None:
    """`games="edge.game"` reads each game from an attribute, which could name a module."""
    for attribute in re.findall(r"\.\s*(\w+)", normalize("NFKC", str(games))):  # as Python reads it
        for *_, value in (*graph.nodes(data=attribute), *graph.edges(data=attribute)):
            if isinstance(value, str) and may_name_code(value):
                raise InputError(
                    f"An uploaded file cannot name code, as {value!r} does. Write each game "
                    "out, as in exponential(4)."
                )
