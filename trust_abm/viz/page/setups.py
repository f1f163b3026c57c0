"""A setup: everything that it takes to build, and so to repeat, one of the page's runs."""

import inspect
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

import networkx as nx

from trust_abm.errors import InputError
from trust_abm.model import TrustModel
from trust_abm.networks.load import load_with_report, names_a_file
from trust_abm.parameters import PARAMETERS
from trust_abm.support.notation import is_reference

MAX_NODES = 20_000
MAX_TIES = 300_000
MAX_UPLOAD_BYTES = 50_000_000

_SOURCE = ("network", "node_table", "network_options", "directed")


class Upload(NamedTuple):
    """A file from the browser."""

    name: str
    data: bytes


@dataclass(frozen=True)
class Setup:
    """The model's class and seed, and its parameters with the network already read."""

    model_class: type[TrustModel]
    seed: int
    parameters: Mapping[str, Any]
    portable: Mapping[str, Any]  # the same, with the network by name where a name says it all
    notes: list[str]  # what was dropped or merged on the way in

    def build(self) -> TrustModel:
        """A model at round 0."""
        model = self.model_class(**self.parameters, rng=self.seed)
        check_size(len(model.graph), model.graph.number_of_edges())
        return model


def prepare(model_class: type[TrustModel], given: Mapping[str, Any], seed: int) -> Setup:
    """Read the network. Only what is `given` reaches the model, so node attributes still count."""
    rest = {k: v for k, v in given.items() if k not in (*_SOURCE, "collect_agents")}
    source = {name: given[name] for name in _SOURCE if name in given}
    if not source:
        return Setup(model_class, seed, rest, rest, [])
    source.setdefault("network", _default_network(model_class))
    with _on_disk(source) as settings:
        graph, report = load_with_report(settings.pop("network"), **settings)
    check_size(len(graph), graph.number_of_edges())
    if any(isinstance(value, Upload) for value in source.values()):
        _refuse_code(graph, rest.get("games"))
    parameters = {"network": graph, **rest}
    network = source["network"]
    named = isinstance(network, str) and not names_a_file(network) and "node_table" not in source
    return Setup(
        model_class, seed, parameters, source | rest if named else parameters, report.notes
    )


def check_size(nodes: float, ties: float = 0) -> None:
    """Refuse a network that a browser could not draw at a useful rate."""
    if nodes > MAX_NODES or ties > MAX_TIES:
        raise InputError(
            f"The page draws networks of up to {MAX_NODES:,} nodes and {MAX_TIES:,} ties. "
            "Use a smaller one here, and trust-abm run for this one."
        )


def _default_network(model_class: type[TrustModel]) -> Any:
    own = inspect.signature(model_class).parameters.get("network")
    return own.default if own and own.default is not own.empty else PARAMETERS["network"].default


@contextmanager
def _on_disk(source: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """The settings with a path for each upload. Errors name the upload and not that path."""
    settings, names = dict(source), {}
    with TemporaryDirectory(prefix="trust_abm_") as folder:
        for key, upload in source.items():
            if isinstance(upload, Upload):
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
    if isinstance(games, str):
        attribute = games.strip().partition(".")[2]
        for *_, value in (*graph.nodes(data=attribute), *graph.edges(data=attribute)):
            if isinstance(value, str) and is_reference(value):
                raise InputError(
                    f"An uploaded file cannot name code, as {value!r} does. Write each game "
                    "out, as in exponential(4)."
                )
