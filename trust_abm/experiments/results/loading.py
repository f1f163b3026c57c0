"""Reads a folder of results as tidy tables."""

import json
import os
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from trust_abm.errors import InputError, unknown, warn
from trust_abm.experiments.results import format_1, seals
from trust_abm.experiments.results.manifest import Manifest, heading, short
from trust_abm.experiments.results.measures import SPANS
from trust_abm.experiments.results.rebuilding import find_manifest
from trust_abm.experiments.results.rows import TABLES, chosen_kind, kind_of, table_name
from trust_abm.experiments.results.survey import Run as Run
from trust_abm.experiments.results.survey import Seal, Survey, seal_of, some
from trust_abm.experiments.results.tables import SHARE, column, common_schema, conform, with_zeros
from trust_abm.support.bulk import no_collection

ATTRIBUTE = "trust_abm"  # in a table's `attrs`: JSON of what plots need besides its rows
RENAMED = {"rounds": "own_rounds"}  # a measure of that name would give a second `late_rounds`
_ALWAYS = ("run", "round", "node")
_FACTS = {"rounds": int, "stopped": bool, "late_rounds": int, "agents": int, "ties": int}
_FACTS |= {"selfish_utility": float}


def load_results(
    folder: str | os.PathLike[str],
    *,
    agents: bool = False,
    columns: Sequence[str] | None = None,
    summary: bool = False,
    table: str | None = None,
) -> pd.DataFrame:
    """What `sweep` or `trust-abm run --out` wrote: a row for each run and round.

    The columns are `run`, `case` if there are cases, the parameters, `replicate`, `seed`,
    `round` and the measures. A parameter that shares a measure's name, such as `delta` in
    agent rows, is called `parameter_delta`.

    Args:
        agents: Give a row for each run, collected round and agent instead.
        columns: The measures to read, to save memory. By default, all.
        summary: Give one row for each run instead, with each measure's `late_`, `final_` and
            `overall_` value.
        table: Give the rows of this table instead, such as "games".
    """
    kind = chosen_kind(agents, summary, table)
    with no_collection():
        results = Results(folder, verify=kind == "model")
        found = results.frame(kind, columns)
    results.warn_if_unfinished()
    return found


class Results:
    """The finished runs of a folder, in the order of their experiment.

    Without `verify` only the seals of the model's files are read, which is enough for a summary.
    """

    def __init__(
        self, folder: str | os.PathLike[str], manifest: Manifest | None = None, verify: bool = True
    ) -> None:
        self.folder = Path(folder).expanduser()
        self.manifest = manifest or find_manifest(self.folder)
        self.planned = sum(len(entry["seeds"]) for entry in self.manifest["settings"])
        self._survey = Survey(self.folder, self.manifest)
        self.runs = list(self._survey.runs(verify))
        self._found = len(self.runs)

    def warn_if_unfinished(self) -> None:
        """Say what is missing from what has been read."""
        notes, faults = [], list(self._survey.faults.values())
        if self.manifest.get("rebuilt"):
            notes.append(f"{self.folder} has lost its manifest, so runs may be missing unseen.")
        if shard := self._found < self.planned and self.manifest.get("shard"):
            notes.append("{} is only shard {} of {}. Merge the shards.".format(self.folder, *shard))
        elif 0 < self._found < self.planned:
            notes.append(f"{self.folder} has {self._found:,} of its {self.planned:,} runs.")
        if faults or (notes and not shard):
            notes.append("Run the sweep again for the rest.")
        if faults:
            notes.append(f"These files were left out:\n{some(faults)}")
        if notes:
            warn(" ".join(notes))

    def kinds(self) -> list[str]:
        """The kinds of row that some run has."""
        others = {kind for run in self.runs for kind in self._survey.kinds(run)}
        return ["model"] * bool(self.runs) + sorted(others)

    def frame(self, kind: str = "model", columns: Sequence[str] | None = None) -> pd.DataFrame:
        """All the rows of a kind at once, or the "summary"."""
        about = heading(self.manifest)
        if kind == "summary":
            found = self.summary(columns).to_pandas()
        else:
            found = pa.concat_tables(self.tables(kind, columns)).to_pandas()
        if kind == "model":
            facts = ("rounds", "stopped", "late_rounds", "selfish_utility")
            entries = self.manifest["settings"]
            about["runs"] = {
                run.name: [*(summary[name] for name in facts), entries[run.setting].get("row", 0)]
                for run in self.runs
                if (summary := run.seal.summary if run.seal else None)
            }
        found.attrs[ATTRIBUTE] = json.dumps(about)  # as text, which pandas need never copy
        return found

    def summary(self, columns: Sequence[str] | None = None) -> pa.Table:
        """A row for each run."""
        runs = self._finished()
        found = [r.seal or seal_of(format_1.summarise(self.folder, self.manifest, r)) for r in runs]
        groups: dict[tuple[str, ...], list[int]] = {}
        for row, seal in enumerate(found):
            groups.setdefault(seal.measures, []).append(row)
        measures = list(dict.fromkeys(name for names in groups for name in names))
        values = np.full((len(runs), len(measures), len(SPANS)), np.nan)
        for names, rows in groups.items():
            block = np.frombuffer(b"".join(found[row].values for row in rows))
            places = np.ix_(rows, [measures.index(name) for name in names])
            values[places] = block.reshape(len(rows), len(names), len(SPANS))
        shares = [n for n, name in enumerate(measures) if name.startswith(SHARE)]
        values[:, shares] = with_zeros(values[:, shares])
        measures = [RENAMED.get(name, name) for name in measures]
        facts = [seal.summary or {} for seal in found]
        table = {"run": pa.array([run.name for run in runs])} | {
            name: pa.array([each[name] for each in facts], pa.from_numpy_dtype(kind))
            for name, kind in _FACTS.items()
        }
        if self.manifest.get("design", {}).get("sample"):
            entries = self.manifest["settings"]
            table["sample_row"] = pa.array([entries[run.setting].get("row", 0) for run in runs])
        known = [*table, *measures, *(f"{span}_{name}" for span in SPANS for name in measures)]
        wanted = self._wanted(columns, known)
        for s, span in enumerate(SPANS):
            for m, name in enumerate(measures):
                if name in wanted or f"{span}_{name}" in wanted:
                    table[f"{span}_{name}"] = pa.array(values[:, m, s], from_pandas=True)
        return _labelled(pa.table(table), self._labels(runs, known), np.arange(len(runs)))

    def tables(
        self, kind: str = "model", columns: Sequence[str] | None = None
    ) -> Iterator[pa.Table]:
        """The rows, run after run, in pieces of bounded size that all have the same columns."""
        files = self._files(kind)
        schema = self._schema(files)
        labels = self._labels([run for run, _, _ in files], schema.names)
        wanted = self._wanted(columns, schema.names)
        schema = pa.schema([field for field in schema if field.name in (*_ALWAYS, *wanted)])
        read = None if columns is None else schema.names
        waiting: list[pa.Table] = []
        owners: list[int] = []
        rows = 0

        def joined() -> pa.Table:
            places = np.repeat(owners, [len(table) for table in waiting])
            return _labelled(pa.concat_tables(waiting).combine_chunks(), labels, places)

        paths, types = [path for _, path, _ in files], seals.types_of(schema)
        for number, tables in enumerate(seals.tables_in_each(paths, read)):
            _, path, seal = files[number]
            with format_1.reading(path):
                for table in tables:
                    if rows >= seals.ROWS_AT_ONCE or len(waiting) >= 1000:
                        yield joined()
                        waiting, owners, rows = [], [], 0
                    waiting.append(
                        table if seal and seal.types == types else conform(table, schema)
                    )
                    owners.append(number)
                    rows += len(table)
        yield joined()

    def _finished(self) -> list[Run]:
        if not self.runs:
            faults = f"\n{some(list(self._survey.faults.values()))}".rstrip()
            raise InputError(f"{self.folder} has no finished run yet. Run the sweep again.{faults}")
        return self.runs

    def _files(self, kind: str) -> list[tuple[Run, str, Seal | None]]:
        found, start = [], f"{self.folder / kind}{os.sep}"
        for run in self._finished():
            if kind == "model" or kind in self._survey.kinds(run):
                sound, seal = (True, run.seal) if kind == "model" else self._survey.check(run, kind)
                found += [(run, f"{start}{run.name}.parquet", seal)] * sound
        if found:
            return found
        if kind in self.kinds():
            faults = some(list(self._survey.faults.values()))
            raise InputError(f"Run the sweep again, to make these files anew:\n{faults}")
        if kind in _HOW_TO_COLLECT:
            raise InputError(
                "{} has no {} rows. Sweep with {} = true, or with a number n to keep every nth "
                "round.".format(self.folder, *_HOW_TO_COLLECT[kind])
            )
        names = [table_name(kind) for kind in self.kinds() if kind.startswith(TABLES)]
        raise unknown("table", table_name(kind), names or ["(there are none)"])

    def _schema(self, files: list[tuple[Run, str, Seal | None]]) -> pa.Schema:
        """The runs' own columns in the order of the runs, whichever of them finished first."""
        schemas = {}
        for _, path, seal in files:
            if (key := (seal.columns, seal.types) if seal else path) not in schemas:
                with format_1.reading(path):
                    schema = pq.read_schema(path)
                schemas[key] = pa.schema(map(schema.field, seal.columns)) if seal else schema
        return common_schema(schemas.values())

    def _wanted(self, columns: Sequence[str] | None, own: list[str]) -> Sequence[str]:
        wanted = own if columns is None else [columns] if isinstance(columns, str) else columns
        if columns is not None:
            for name in set(wanted).difference(own, self._labels(self.runs[:1], own).column_names):
                raise unknown("column", name, own)
        return wanted

    def _labels(self, runs: list[Run], taken: list[str]) -> pa.Table:
        """For each run, the columns that say which it is."""
        entries = self.manifest["settings"]
        cases = [entry.get("case") for entry in entries]
        columns = {"case": cases} if any(cases) else {}
        for name in dict.fromkeys(name for entry in entries for name in entry["parameters"]):
            columns[name] = [short(entry["parameters"].get(name)) for entry in entries]
        clash = {*taken, "replicate", "seed"}
        settings = pa.array([run.setting for run in runs], pa.int64())
        found = {
            f"parameter_{name}" if name in clash else name: column(values).take(settings)
            for name, values in columns.items()
        }
        fits = all(run.seed < 2**63 for run in self.runs)
        found["replicate"] = [run.replicate for run in runs]
        return pa.table(found | {"seed": [run.seed if fits else str(run.seed) for run in runs]})


_HOW_TO_COLLECT = {
    "agents": ("agent", "collect_agents"),
    kind_of("games"): ("game", "collect_games"),
}


def _labelled(rows: pa.Table, labels: pa.Table, places: Any) -> pa.Table:
    """The rows, with their runs' labels put after `run`."""
    columns = [rows[0], *labels.take(places).columns, *rows.columns[1:]]
    return pa.table(columns, ["run", *labels.column_names, *rows.column_names[1:]])
