"""The columns of an edge list beside its ends: which is the weight, and their values."""

import ast
import re
from dataclasses import dataclass, replace

from trust_abm.errors import InputError
from trust_abm.networks.files.headers import COUNTS, WEIGHTS
from trust_abm.networks.files.table import Row, Table, listed, plain
from trust_abm.networks.files.values import is_missing, is_number, to_number
from trust_abm.networks.listing import Attributes
from trust_abm.networks.report import Report, shown

_RATING = re.compile(r"(?<![a-z])rating(?![a-z])", re.IGNORECASE)
_OPINION = re.compile(
    r"rating|trust|score|sentiment|valence|polarity|affinity|liking|vote", re.IGNORECASE
)
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


@dataclass
class Columns:
    """What each column of an edge list holds."""

    header: Row
    ends: tuple[int, int]
    names: dict[int, str]  # of the attributes
    weight: int | None = None
    settled: bool = False  # the user or the header calls that column the weight


def find_columns(table: Table, header: Row, chosen: tuple[int, ...]) -> Columns:
    """The columns beside the `chosen` ends. The weight is chosen too, or found by its header."""
    width = len(header) or max(map(len, table.rows), default=0)
    names = {
        column: header[column] if header else f"column{column + 1}"
        for column in range(width)
        if column not in chosen[:2] and (not header or header[column] or column in chosen)
    }
    columns = Columns(header, (chosen[0], chosen[1]), names)
    for column in chosen[2:] or _headed(names, WEIGHTS):
        # A column of words such as "strong" is no weight. One with a number in it is.
        if any(map(is_number, table.column(column))):
            columns.names = {c: name for c, name in names.items() if name != "weight"}
            columns.names[column] = "weight"
            return replace(columns, weight=column, settled=bool(header or table.options.columns))
    rated = [column for column, name in names.items() if _RATING.search(name)]
    counted = _headed(names, ("n",)) if len(names) == 1 else []  # as dplyr's count writes
    for column in () if chosen[2:] else _headed(names, COUNTS) + rated + counted:
        if holds_numbers(table, column):
            return replace(columns, weight=column)
    return columns


def note_distrust(table: Table, columns: Columns, report: Report) -> None:
    """Say so if nothing is the weight, and a column such as `trust` has negative numbers."""
    for column, name in columns.names.items():
        if _OPINION.search(name) and any(
            (to_number(c) or 0) < 0 for c in set(table.column(column))
        ):
            signed, bare = (
                table.options.hint(f"columns={listed(chosen, columns.header)}")
                for chosen in ((*columns.ends, column), columns.ends)
            )
            report.say(
                f"Rows with a negative {shown(name)} were read as ties. To drop them and take it "
                f"for the weight, pass {signed}; to keep them, {bare}."
            )


def holds_numbers(table: Table, column: int) -> bool:
    """Whether the column has numbers, and no other values."""
    cells = [cell for cell in set(table.column(column)) if not is_missing(cell)]
    return bool(cells) and all(map(is_number, cells))


def attributes(table: Table, columns: Columns) -> list[Attributes]:
    """The attributes of each row. A weight with a name of its own is there under both."""
    openings = "{" if table.delimiter in (" ", "\t") else () if columns.header else ("{}", "{'")
    if all(len(row) == 3 and row[2].startswith(openings) for row in table.rows):
        return [_literal(table, index) for index in range(len(table.rows))]
    named = list(columns.names.items())
    if columns.weight is not None and "weight" not in columns.names.values():
        named.append((columns.weight, "weight"))
    found: list[Attributes] = [{} for _ in table.rows]
    for column, name in named:
        numeric = name == "weight" and any(map(is_number, table.column(column)))
        for data, value in zip(found, table.values(column, name, numeric), strict=True):
            if value is not None:
                data[name] = value
    return found


def _headed(names: dict[int, str], words: tuple[str, ...]) -> list[int]:
    return [column for word in words for column, name in names.items() if plain(name) == word]


def _literal(table: Table, index: int) -> Attributes:
    """The dict that NetworkX's write_edgelist puts after a tie. It is parsed, not run."""
    text = table.rows[index][2]
    try:
        found = {} if text == "{}" else ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text[:10_000]))
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        found = None
    if not isinstance(found, dict):
        raise InputError(
            f"{table.where(index)} ends in {shown(text)}, which is not a dict of plain values. "
            "Correct it, or write the file again with data=False."
        )
    return found
