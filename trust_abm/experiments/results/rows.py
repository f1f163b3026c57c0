"""The kinds of row, and what a model has collected as an Arrow table of each."""

from typing import TYPE_CHECKING, Any
from urllib.parse import quote, unquote

import numpy as np
import pyarrow as pa

from trust_abm.errors import InputError
from trust_abm.experiments.results.tables import column

if TYPE_CHECKING:
    from trust_abm.engine.collecting import Rows

TABLES = "tables/"
_TAKEN = ("run", "replicate", "seed")  # a subclass's column of such a name gets a prefix


def kind_of(table: str) -> str:
    """A table's kind, which is also its folder."""
    return TABLES + quote(table, safe=" ").replace(".", "%2E")


def table_name(kind: str) -> str:
    """The name that the user knows a kind of row by."""
    return unquote(kind.removeprefix(TABLES))


def chosen_kind(agents: bool, summary: bool, table: str | None) -> str:
    """The kind of row that these arguments of `load_results` or `sweep` ask for."""
    asked = ["agents"] * bool(agents) + ["summary"] * bool(summary)
    asked += [kind_of(str(table))] * (table is not None)
    if len(asked) > 1:
        raise InputError("Ask for only one of agents, summary and table.")
    return asked[0] if asked else "model"


def as_tables(rows: "Rows", run: str) -> dict[str, pa.Table]:
    """By kind, for each that has rows."""
    found = {"model": {name: column(values) for name, values in rows.model.items()}}
    if rounds := list(rows.agents.values()):
        counts = [len(row["node"]) for row in rounds]
        names = dict.fromkeys(name for row in rounds for name in row)
        if "round" in names:
            raise InputError("The agent reporter 'round' is the rows' own column. Rename it.")
        found["agents"] = {"round": pa.array(np.repeat(list(rows.agents), counts))} | {
            name: _joined([row.get(name, np.full(len(row["node"]), None)) for row in rounds])
            for name in names
        }
    for name, table in rows.tables.items():
        if len({len(values) for values in table.values()}) > 1:
            raise InputError(f"The columns of the table {name!r} differ in length. Add whole rows.")
        found[kind_of(str(name))] = {header: column(values) for header, values in table.items()}
    return {kind: table for kind, columns in found.items() if len(table := _table(run, columns))}


def _joined(arrays: list[np.ndarray]) -> pa.Array:
    if all(array is arrays[0] for array in arrays):  # the nodes' names, say: converted only once
        return pa.concat_arrays([column(arrays[0])] * len(arrays))
    return column(np.concatenate(arrays))


def _table(run: str, columns: dict[Any, pa.Array]) -> pa.Table:
    named = {f"own_{name}" if name in _TAKEN else str(name): c for name, c in columns.items()}
    return pa.table({"run": pa.repeat(run, len(next(iter(columns.values()), ()))), **named})
