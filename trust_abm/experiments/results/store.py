"""A folder of results while it is written. A run is done exactly when its files are there."""

import os
import shutil
import tomllib
from contextlib import suppress
from itertools import count
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from trust_abm.errors import warn
from trust_abm.experiments.results import checkpoints, seals
from trust_abm.experiments.results.manifest import (
    NAME,
    Manifest,
    NoManifest,
    read_manifest,
    run_name,
    run_names,
    write_manifest,
)
from trust_abm.experiments.results.pieces import piece
from trust_abm.experiments.results.survey import (
    RUN_NAME,
    Survey,
    kinds_in,
    names_in,
    run_file,
    some,
)
from trust_abm.experiments.results.tables import common_schema
from trust_abm.support.writing import write_whole

SCRATCH, CHECKPOINTS, FAILURES = ".unfinished", "checkpoints", "failures"
SET_ASIDE, SHORTER, EXPERIMENT = "set_aside", "shorter", "experiment.toml"
_RECORD = "# The experiment of this folder, as the latest sweep ran it.\n"


def is_record(path: Path) -> bool:
    """Whether a sweep wrote this experiment file."""
    with suppress(OSError), path.open("rb") as file:
        return file.read(len(_RECORD) - 1) == _RECORD[:-1].encode()
    return False


class Store:
    """A locked folder of results. All its files of one kind have the same columns and types."""

    def __init__(self, folder: Path) -> None:
        self.folder, self.scratch = folder, folder / SCRATCH
        self._schemas: dict[str, pa.Schema] = {}

    def workplace(self, run: str) -> Path:
        """The folder of a run that is under way."""
        return self.folder / CHECKPOINTS / run

    def take_stock(self, manifest: Manifest) -> set[str]:
        """The finished runs, once every byte is checked, and all other runs' files are away."""
        survey = Survey(self.folder, manifest)
        done, files = set(), set()
        samples: dict[str, dict[str, str]] = {}  # a run for each kind and set of types
        for run, found in survey.whole_runs():
            done.add(run.name)
            for kind, seal in found.items():
                files.add((kind, run.name))
                samples.setdefault(kind, {}).setdefault(seal.types, run.name)
        planned = set(run_names(manifest))
        for kind in kinds_in(self.folder):
            for name in names_in(self.folder, kind):
                if (kind, name) not in files:
                    path = run_file(self.folder, kind, name)
                    if name not in planned:
                        survey.faults[name] = f"{path} is no run of this experiment"
                    self.set_aside(path)
        if survey.faults:
            warn(
                f"These files were moved to {self.folder / SET_ASIDE}, and count as not played:\n"
                + some(list(survey.faults.values()))
            )
        for kind, runs in samples.items():
            paths = [run_file(self.folder, kind, run) for run in runs.values()]
            self._schemas[kind] = common_schema(map(pq.read_schema, paths))
            if paths[1:]:  # from format 1, or a sweep was killed while it widened them
                self._widen(kind)
        return done

    def set_aside(self, path: Path) -> None:
        """Move a file out of the way, over nothing."""
        place = self.folder / SET_ASIDE / path.relative_to(self.folder)
        names = (place.with_stem(f"{place.stem} ({n})") if n > 1 else place for n in count(1))
        _move(path, next(name for name in names if not name.exists()))

    def shelve(self, old: Manifest, longer: dict[str, str]) -> None:
        """Move runs that are to be longer to folders of their own, and hand on their ends."""
        entries, kinds = [e for e in old["settings"] if e["id"] in longer], kinds_in(self.folder)
        for rounds in {entry["rounds"] for entry in entries}:
            shelf = self.folder / SHORTER / str(rounds)
            here = {entry["id"]: entry for entry in entries if entry["rounds"] == rounds}
            earlier = {}
            with suppress(NoManifest):
                earlier = {entry["id"]: entry for entry in read_manifest(shelf)["settings"]}
            write_manifest(shelf, {**old, "settings": list((earlier | here).values())})
            for key, n in ((key, n) for key, e in here.items() for n in range(len(e["seeds"]))):
                run, heir = run_name(key, n), self.workplace(run_name(longer[key], n))
                if (self.workplace(run) / checkpoints.NAME).exists() and not heir.exists():
                    self.workplace(run).rename(heir)
                if run_file(self.folder, "model", run).exists():
                    (heir / checkpoints.FINISHED).unlink(missing_ok=True)
                for kind in kinds:
                    if (path := run_file(self.folder, kind, run)).exists():
                        if heir.exists() and not piece(heir, kind).exists():
                            _link(path, piece(heir, kind))
                        _move(path, run_file(shelf, kind, run))

    def begin(self, manifest: Manifest) -> None:
        """Write the manifest, and drop the reports of earlier failures."""
        if len(manifest["versions"]) > 1:
            old, new = manifest["versions"][-2:]
            if changes := [f"{k} {v}, not {new.get(k)}" for k, v in old.items() if new.get(k) != v]:
                warn(f"Some runs in {self.folder} were made with {'; '.join(changes)}.")
        try:
            read_manifest(self.folder)
        except NoManifest:
            if (self.folder / NAME).exists():
                self.set_aside(self.folder / NAME)
        write_manifest(self.folder, manifest)
        for report in self.folder.glob(f"{FAILURES}/*.txt"):
            if RUN_NAME.fullmatch(report.stem):
                report.unlink()
        with suppress(OSError):  # it may hold the user's notes
            (self.folder / FAILURES).rmdir()

    def record(self, text: str) -> None:
        """Keep the experiment's file. One that says the same, or is the user's own, stays."""
        path = self.folder / EXPERIMENT
        with suppress(OSError, ValueError):
            if tomllib.loads(path.read_text("utf-8")) == tomllib.loads(text):
                return
        if is_record(path) or not path.exists():
            write_whole(
                path, (_RECORD + text.removeprefix(_RECORD)).encode("utf-8", "backslashreplace")
            )

    def commit(self, run: str, place: Path) -> None:
        """Move a run's files into place. The model's go last, as they mark the run done."""
        about = seals.read(piece(place, "model"), verify=False)
        for kind in [*about["kinds"], "model"]:
            draft = piece(place, kind)
            schema = self._schemas.get(kind)
            if schema is None or seals.read(draft, verify=False)["types"] != seals.types_of(schema):
                schemas = filter(None, [schema, pq.read_schema(draft)])
                self._schemas[kind] = common_schema(schemas)
                if schema is not None and schema != self._schemas[kind]:
                    self._widen(kind)
                _conform(draft, self._schemas[kind])
            _move(draft, run_file(self.folder, kind, run))
        for left in place.iterdir():
            if left.name != checkpoints.NAME:
                left.unlink()
        if (place / checkpoints.NAME).exists():
            (place / checkpoints.FINISHED).touch()
        else:
            place.rmdir()

    def fail(self, run: str, report: str) -> None:
        """Keep the reason for a failure."""
        (self.folder / FAILURES).mkdir(exist_ok=True)
        (self.folder / FAILURES / f"{run}.txt").write_text(report, "utf-8", "backslashreplace")

    def _widen(self, kind: str) -> None:
        """Other tools take the types of all files from the first, and would read 0.5 as 0."""
        for name in names_in(self.folder, kind):
            with suppress(seals.Damaged):  # the next sweep or reader will name it
                _conform(run_file(self.folder, kind, name), self._schemas[kind])


def _conform(path: Path, schema: pa.Schema) -> None:
    if seals.read(path, verify=False)["types"] != seals.types_of(schema):
        about, rows = seals.read(path), pq.read_metadata(path).num_rows
        seals.write(path, seals.tables_in(path), schema, about, rows)


def _move(path: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    path.replace(target)


def _link(path: Path, target: Path) -> None:
    try:
        os.link(path, target)
    except OSError:  # not every disk can
        shutil.copyfile(path, target)
