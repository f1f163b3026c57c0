"""Which of a folder's files are the finished runs that its manifest lists."""

import os
import re
from array import array
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from trust_abm.experiments.results import seals
from trust_abm.experiments.results.manifest import Manifest, python_of, run_name
from trust_abm.experiments.results.rows import TABLES

RUN_NAME = re.compile(r"[0-9a-f]{16}-\d+")


class Seal(NamedTuple):
    """What is kept in memory of a file's seal."""

    columns: tuple[str, ...]  # the run's own; the file may have more, to match the other runs'
    types: str
    kinds: tuple[str, ...] = ()  # this and the rest are only in the model's file
    summary: dict[str, Any] | None = None
    measures: tuple[str, ...] = ()
    values: Any = None


class Run(NamedTuple):
    """A finished run. `setting` counts along the manifest's settings."""

    name: str
    setting: int
    replicate: int
    seed: int
    seal: Seal | None  # None in format 1


def run_file(folder: Path, kind: str, run: str) -> Path:
    """The file of one run's rows of one kind."""
    return folder / kind / f"{run}.parquet"


def kinds_in(folder: Path) -> list[str]:
    """The kinds of row for which there is a folder, with the model's last."""
    tables = sorted(f"{TABLES}{path.name}" for path in folder.glob(f"{TABLES}*"))
    return [kind for kind in (*tables, "agents", "model") if (folder / kind).is_dir()]


def names_in(folder: Path, kind: str = "model") -> list[str]:
    """The runs for which there is a file of this kind, sound or not."""
    names = os.listdir(folder / kind) if (folder / kind).is_dir() else []  # noqa: PTH208
    stems = (name.removesuffix(".parquet") for name in names if name.endswith(".parquet"))
    return sorted(filter(RUN_NAME.fullmatch, stems))


class Survey:
    """Looks at the files. `faults` gathers a sentence for each run that has a bad one."""

    def __init__(self, folder: Path, manifest: Manifest) -> None:
        self.folder, self.manifest, self._python = folder, manifest, python_of(manifest)
        self.faults: dict[str, str] = {}

    def runs(self, verify: bool = True) -> Iterator[Run]:
        """The runs with a sound file of the model's rows, and all their other files present."""
        present = lru_cache(None)(lambda kind: set(names_in(self.folder, kind)))
        for setting, entry in enumerate(self.manifest["settings"]):
            for replicate, seed in enumerate(entry["seeds"]):
                if (name := run_name(entry["id"], replicate)) in present("model"):
                    run = Run(name, setting, replicate, seed, None)
                    sound, seal = self.check(run, "model", verify)
                    run = Run(name, setting, replicate, seed, seal)
                    if sound and all(name in present(kind) for kind in self.kinds(run)):
                        yield run

    def whole_runs(self) -> Iterator[tuple[Run, dict[str, Any]]]:
        """The runs whose every file is sealed and sound, each with its seals by kind."""
        for run in self.runs():
            found = {kind: self.check(run, kind)[1] for kind in self.kinds(run)}
            if run.seal and all(found.values()):
                yield run, found | {"model": run.seal}

    def kinds(self, run: Run) -> tuple[str, ...]:
        """The kinds of row that the run has besides the model's."""
        if run.seal:
            return run.seal.kinds
        parameters = self.manifest["settings"][run.setting]["parameters"]
        return ("agents",) if parameters.get("collect_agents") else ()

    def check(self, run: Run, kind: str, verify: bool = True) -> tuple[bool, Seal | None]:
        """Whether the run's file of this kind is sound, and its seal."""
        path = f"{self.folder}{os.sep}{kind}{os.sep}{run.name}.parquet"
        try:
            about = seals.read(path, verify=verify)
            self._identify(about, run, kind)
        except FileNotFoundError:
            return False, None
        except seals.Damaged as error:
            if isinstance(error, seals.Unsealed) and self.manifest["format"] == 1:
                return True, None
            self.faults[run.name] = f"{path} {error}"
            return False, None
        return True, seal_of(about)

    def _identify(self, about: seals.About, run: Run, kind: str) -> None:
        entry = self.manifest["settings"][run.setting]
        if (about.get("run"), about.get("kind")) != (run.name, kind):
            raise seals.Damaged(f"holds the {about.get('kind')} rows of run {about.get('run')}")
        if about["seed"] != run.seed:
            raise seals.Damaged(f"is from another sweep, with seed {about['seed']}, not {run.seed}")
        code = about["setting"]["code"]
        edited = any(entry["code"].get(name) != code[name] for name in code)
        if edited and not entry.get("edited") and python_of(about) == self._python:
            raise seals.Damaged("is from another sweep, in which your code was different")


def seal_of(about: seals.About) -> Seal:
    """The lists of names are shared between runs."""
    get = about.get
    columns, kinds = _shared(*get("columns", ())), _shared(*get("kinds", ()))
    measures, values = _shared(*get("measures", ())), array("d", get("values", ()))
    return Seal(columns, get("types", ""), kinds, get("summary"), measures, values)


@lru_cache(256)
def _shared(*names: str) -> tuple[str, ...]:
    return names


def some(lines: list[str], most: int = 10) -> str:
    """The first few lines, indented, for a message."""
    more = [f"and {len(lines) - most:,} more"] * (len(lines) > most)
    return "\n".join(f"  {line}" for line in lines[:most] + more)
