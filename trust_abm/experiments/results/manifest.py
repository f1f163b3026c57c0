"""`manifest.json`: what a folder of results holds."""

import json
import os
import platform
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trust_abm import __version__
from trust_abm.errors import InputError
from trust_abm.experiments.design.experiment import sampled_ranges
from trust_abm.experiments.design.ranges import Range
from trust_abm.support.writing import replacing
from trust_abm.workers.hashing import digest

if TYPE_CHECKING:
    from trust_abm.experiments.design.plan import Plan, Setting

Manifest = dict[str, Any]

NAME = "manifest.json"
KIND = "trust_abm results"
FORMAT = 2
MAX_LABEL = 200  # a label is repeated on every row; the manifest has it whole
_LIBRARIES = ("mesa", "numpy", "numba", "scipy", "networkx", "pandas", "pyarrow")
_SETTING = {"id": str, "rounds": int, "parameters": dict, "seeds": list, "code": dict}


class NoManifest(InputError):
    """The manifest is missing or damaged."""


def read_manifest(folder: Path) -> Manifest:
    """The folder's manifest, checked."""
    path = folder / NAME
    if not path.is_file():
        advice = "Run its sweep again" if (folder / "model").is_dir() else "Give a sweep's folder"
        raise NoManifest(f"{folder} holds no results: it has no {NAME}. {advice}.")
    later = False
    with suppress(ValueError, LookupError, TypeError, AttributeError, RecursionError):
        manifest = json.loads(path.read_bytes())
        later = manifest["kind"] == KIND and manifest["format"] > FORMAT and manifest["format"]
        sound = manifest["kind"] == KIND and python_of(manifest) and manifest["settings"]
        if manifest["format"] != 1:
            sound = sound and manifest["checksum"] == digest(manifest["settings"])
        if sound and not later and all(map(_is_setting, manifest["settings"])):
            return manifest
    if later:
        raise InputError(f"{folder} has format {later}, from a later release. Upgrade trust_abm.")
    raise NoManifest(
        f"{path} is damaged, or is not a manifest of trust_abm. Run its sweep again to rebuild "
        "it, or use another folder."
    )


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """Write it whole or not at all, unless it is there already."""
    head = {
        key: manifest[key] for key in manifest if key not in ("settings", "checksum", "rebuilt")
    }
    tail = {"checksum": digest(manifest["settings"]), "settings": manifest["settings"]}
    text, path = json.dumps(head | tail, indent=1).encode(), folder / NAME
    if not (path.exists() and path.read_bytes() == text):
        folder.mkdir(parents=True, exist_ok=True)
        with replacing(path) as draft, draft.open("wb") as file:
            file.write(text)
            file.flush()
            os.fsync(file.fileno())


def _is_setting(entry: Any) -> bool:
    typed = all(isinstance(entry[name], kind) for name, kind in _SETTING.items())
    seeds = all(type(seed) is int or seed is None for seed in entry["seeds"])
    return typed and seeds and entry["id"].isalnum()


def run_name(setting: str, replicate: int) -> str:
    """A run's name, in the `run` column and on disk."""
    return f"{setting}-{replicate}"


def run_names(manifest: Manifest) -> list[str]:
    """Of all the runs that the manifest plans, in its order."""
    return [run_name(e["id"], n) for e in manifest["settings"] for n in range(len(e["seeds"]))]


@cache
def versions() -> dict[str, str]:
    """The releases at work here."""
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"trust_abm": __version__, "python": platform.python_version(), **libraries}


def manifest_of(plan: "Plan", shard: tuple[int, int] | None = None) -> Manifest:
    """The manifest of a new folder."""
    experiment = plan.experiment
    return {
        "kind": KIND,
        "format": FORMAT,
        "title": experiment.title,
        "description": experiment.description,
        "seed": experiment.seed,
        "model": plan.model,
        "design": _design(plan),
        **({"shard": list(shard)} if shard else {}),
        "dates": [],
        "versions": [dict(versions())],
        "settings": [_entry(setting) for setting in plan.settings],
    }


def _design(plan: "Plan") -> dict[str, Any]:
    experiment = plan.experiment
    grids = (experiment.parameters, *experiment.cases)
    rows = experiment.settings or [sampled_ranges(experiment)]
    found = {name: getattr(experiment, name) for name in ("paired", "sample", "stop")} | {
        "together": list(dict.fromkeys(name for row in rows for name in row)),
        "log": sorted({n for g in grids for n, a in g.items() if isinstance(a, Range) and a.log}),
    }
    return {key: value for key, value in found.items() if value}


def _entry(setting: "Setting") -> dict[str, Any]:
    network = setting.network
    about = ("sha256", "nodes", "edges")
    return {
        "id": setting.key,
        "case": setting.case,
        "rounds": setting.rounds,
        "parameters": setting.labels,
        "network": network and {name: getattr(network, name) for name in about},
        "code": setting.code,
        **({"row": setting.row} if setting.row else {}),
        "seeds": setting.seeds,
    }


def heading(manifest: Manifest) -> dict[str, Any]:
    """What the manifest says of the whole experiment, in brief."""
    found = {key: manifest.get(key) for key in ("seed", "model")}
    return {"title": manifest.get("title", ""), **found, "design": manifest.get("design", {})}


def stamp(manifest: Manifest, position: int, replicate: int) -> dict[str, Any]:
    """What each file of a run says of it, which is enough to rebuild the manifest."""
    entry, releases = manifest["settings"][position], manifest["versions"][-1]
    setting = {key: value for key, value in entry.items() if key != "seeds"}
    setting["parameters"] = {name: short(label) for name, label in entry["parameters"].items()}
    return {
        "format": FORMAT,
        "run": run_name(entry["id"], replicate),
        "replicate": replicate,
        "seed": entry["seeds"][replicate],
        "position": position,
        "setting": setting,
        "experiment": heading(manifest),
        "versions": [{name: releases.get(name) for name in ("trust_abm", "python")}],
    }


def python_of(manifest: Manifest) -> list[str]:
    """The version of Python that last wrote a manifest, or a stamp."""
    return manifest["versions"][-1]["python"].split(".")[:2]


def short(label: Any) -> Any:
    """A label that is fit to repeat on every row."""
    if isinstance(label, str) and len(label) > MAX_LABEL:
        return f"{label[: MAX_LABEL - 10]}… {digest(label)[:8]}"
    return label
