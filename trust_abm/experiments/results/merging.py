"""Joins the folders of a sweep's shards into one."""

import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from trust_abm.errors import InputError, warn
from trust_abm.experiments.design.restating import moved
from trust_abm.experiments.results.export import write_summary
from trust_abm.experiments.results.folder import open_store
from trust_abm.experiments.results.manifest import (
    FORMAT,
    Manifest,
    NoManifest,
    python_of,
    read_manifest,
    run_names,
)
from trust_abm.experiments.results.pieces import piece
from trust_abm.experiments.results.rebuilding import find_manifest
from trust_abm.experiments.results.recording import resumable
from trust_abm.experiments.results.store import CHECKPOINTS, EXPERIMENT, Store
from trust_abm.experiments.results.survey import Run, Survey, names_in, run_file, some


def merge(out: Path, folders: Sequence[Path]) -> tuple[int, int, list[str]]:
    """Copy each sound run into `out`, which may have some already. The shards stay as they are.

    Returns how many runs it then has and should have, and the shards that the rest are in.
    """
    sources = {f: read_manifest(f) for f in folders if f.resolve() != out.resolve()}
    if not sources:
        raise InputError("Name the new folder first, and then the folders of the shards.")
    (first, manifest), *_ = sources.items()
    with resumable(), open_store(out) as store:
        everyone = dict(sources)
        with suppress(NoManifest):
            everyone[out] = find_manifest(store.folder)
        if out not in everyone and names_in(store.folder):
            raise InputError(f"{out} holds other runs. Name a new folder for the merged results.")
        if everyone.get(out, {}).get("shard"):
            raise InputError(f"{out} is a shard. Name a new folder first, and then the shards.")
        for folder, other in everyone.items():
            _check_alike(first, manifest, folder, other)
        surveys = [Survey(folder, other) for folder, other in everyone.items()]
        found = _sound_runs(surveys)
        merged = _merged(list(everyone.values()))
        store.begin(merged)
        done = store.take_stock(merged)
        for name, (survey, run) in found.items():
            if name not in done:
                _copy(survey, run, store)
        with suppress(OSError, ValueError):
            store.record(moved((first / EXPERIMENT).read_text("utf-8"), first, store.folder))
        write_summary(store.folder)
    names, count = run_names(merged), manifest.get("shard", (1, 1))[1]
    lacking = {n % count + 1 for n, name in enumerate(names) if name not in found}
    return len(found), len(names), [f"{n}/{count}" for n in sorted(lacking)]


def _check_alike(first: Path, manifest: Manifest, folder: Path, other: Manifest) -> None:
    if other["format"] < FORMAT:
        raise InputError(f"{folder} has format 1, which has no checksums. Sweep it again first.")
    aspects = {"id": "settings or rounds", "seeds": "seeds or replicates"}
    if python_of(manifest) == python_of(other):
        aspects["code"] = "versions of your code"
    for key, what in aspects.items():
        if [e[key] for e in manifest["settings"]] != [e[key] for e in other["settings"]]:
            raise InputError(
                f"{folder} and {first} are not of one experiment: they have different {what}. "
                "Nothing was merged."
            )


def _sound_runs(surveys: list[Survey]) -> dict[str, tuple[Survey, Run]]:
    found: dict[str, tuple[Survey, Run]] = {}
    for survey in surveys:
        for run, seals in survey.whole_runs():
            home, twin = found.setdefault(run.name, (survey, run))
            if twin.seal and twin.seal.values.tobytes() != seals["model"].values.tobytes():
                raise InputError(
                    f"Run {run.name} came out differently in {home.folder} and {survey.folder}, "
                    "so it depends on more than its seed. Nothing was merged."
                )
    if faults := [fault for survey in surveys for fault in survey.faults.values()]:
        warn(f"These files were left out:\n{some(faults)}")
    return found


def _merged(manifests: list[Manifest]) -> Manifest:
    merged = {key: value for key, value in manifests[0].items() if key != "shard"}
    versions = [found for manifest in reversed(manifests) for found in manifest["versions"]]
    merged["versions"] = [
        found for n, found in enumerate(versions) if found not in versions[n + 1 :]
    ]
    merged["dates"] = sorted({date for manifest in manifests for date in manifest.get("dates", ())})
    for entry, *twins in zip(*(manifest["settings"] for manifest in manifests), strict=True):
        if any(twin.get("edited") for twin in twins):
            entry["edited"] = True
    return merged


def _copy(survey: Survey, run: Run, store: Store) -> None:
    place = store.workplace(run.name)
    shutil.rmtree(place, ignore_errors=True)
    with suppress(FileNotFoundError):  # its end, from which a longer run can go on
        shutil.copytree(survey.folder / CHECKPOINTS / run.name, place)
    place.mkdir(parents=True, exist_ok=True)
    for kind in (*survey.kinds(run), "model"):
        shutil.copyfile(run_file(survey.folder, kind, run.name), piece(place, kind))
    store.commit(run.name, place)
