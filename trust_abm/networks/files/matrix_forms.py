"""The forms in which a table is a matrix, each with its test of fit."""

import re
from collections.abc import Sequence
from itertools import chain, pairwise
from math import isclose

from trust_abm.networks import limits
from trust_abm.networks.files.headers import COUNTS, WEIGHTS, named_ends
from trust_abm.networks.files.squares import (
    SAMPLE_ROWS,
    SURELY_WIDE,
    beside_labels,
    diagonal,
    entry,
    is_binary,
    is_hollow,
    is_like_ties,
    is_square,
    is_symmetric,
)
from trust_abm.networks.files.table import Row, Table, counts_up, plain
from trust_abm.networks.files.values import is_number, to_entry, to_label

TOTAL = re.compile(r"(row|col|column|grand)?(total|sum)s?")
_MAY_BE_TOTAL = re.compile(r"|all|(in|out)?degree|given|received")
_TITLE_ROWS = 5


def is_matrix(table: Table) -> bool:
    """Whether the table is a matrix in any of its forms."""
    if table.options.columns or table.find(named_ends) is not None:
        return False
    top = title_rows(table)
    rows = without_totals(without_other_columns(table.rows[top : top + limits.MAX_MATRIX_SIDE + 3]))
    forms = (_repeats_header, is_bare, _has_only_header, has_only_margin, has_both, is_two_mode)
    return len(rows) > 1 and any(fits(rows) for fits in forms)


def _repeats_header(rows: list[Row]) -> bool:
    """The same labels above the columns and beside the rows."""
    return label_column(rows[0], rows[1:]) is not None


def is_bare(rows: list[Row]) -> bool:
    """No labels, as from `np.savetxt`."""
    if len(rows) < 2 or to_entry(rows[0][0]) is None or not is_square(rows):
        return False
    if len(rows) == 2:  # as an edge list, one tie both ways; or else nodes with fractions
        weights = [to_entry(cell) or 0 for row in rows for cell in row]
        one_tie = is_symmetric(rows) and set(weights) != {0, 1}
        return len(weights) == 4 and is_hollow(rows) and (one_tie or any(w % 1 for w in weights))
    cornered = not rows[0][0] and diagonal(rows) != {""}
    return not cornered and is_like_ties(rows)


def _has_only_header(rows: list[Row]) -> bool:
    """Labels above the columns, as from `to_csv(index=False)`."""
    header, body = rows[0], rows[1:]
    if not (header[0] and len(set(header)) == len(header) == len(body) and is_bare(body)):
        return False
    return "weight" not in map(plain, header) or is_hollow(body) or is_symmetric(body)


def has_only_margin(rows: list[Row]) -> bool:
    """Labels beside the rows, as from `to_csv(header=False)`."""
    body = beside_labels(rows)
    if len(body) < 2 or not is_square(body):
        return False
    if len(body) < SURELY_WIDE:
        return is_hollow(body) and (len(body) > 2 or is_symmetric(body))
    return is_hollow(body) or is_symmetric(body) or is_binary(body)


def has_both(rows: list[Row]) -> bool:
    """Labels that are spelt in two ways, as R's `V1` or `X101` over the rows `1` or `101`."""
    header, body = rows[0], beside_labels(rows[1:])
    if len(header) - len(body) not in (0, 1) or len(body) < 2 or not is_square(body):
        return False
    cornered = len(header) > len(body) and header[0]
    if cornered and (is_number(header[0]) or header[0] in body[0][:1] or len(body) < 3):
        return False
    if respelt(header[-len(body) :], [row[0] for row in rows[1:]]):
        return is_like_ties(body) or not any(entry(body, i, i) for i in range(len(body)))
    return is_hollow(body) or (len(body) >= SURELY_WIDE and is_symmetric(body))


def is_two_mode(rows: list[Row]) -> bool:
    """People by clubs, say, as R's `table` and pandas's `crosstab` count them."""
    header, body = rows[0], beside_labels(rows[1 : 10 * SAMPLE_ROWS])
    width = max(map(len, body), default=0)
    if width < 2 or len(body) < 2 or len(header) - width not in (0, 1):
        return False
    columns = [
        [entry(body, row, column) for row in range(len(body))]
        for column in range(min(width, SAMPLE_ROWS))
    ]
    faults = sum(column.count(None) for column in columns)  # one is to be reported as such
    if faults > (len(body) > 3) or {*WEIGHTS, *COUNTS} & set(map(plain, header)):
        return False
    counts = len(body) > 3 and all(
        len(body) / 4 <= column.count(0) < len(body) for column in columns
    )
    if len(header) > width and header[0]:  # then the first column may be one end of a tie
        return counts and width > 2 and not is_binary(body) and not is_number(header[0])
    named = not any(is_number(row[0]) for row in rows[1:SAMPLE_ROWS]) and not header[-1].isdigit()
    # As an edge list beside a data frame's index, it would have loops or repeats.
    pairs = list(zip(*columns[:2], strict=True))
    faulty = len(set(pairs)) < len(pairs) or any(a == b for a, b in pairs)
    labelled = not counts_up([row[0] for row in rows[1:]])
    zeros = sum(0 in column for column in columns) > 1
    cornerless = len(header) == width and not any(map(is_number, header))
    odd = (counts and faulty) or (labelled and zeros and (faulty or cornerless))
    return {*chain(*columns)} <= {0, 1, None} or named or odd


def label_column(header: Row, rows: list[Row]) -> int | None:
    """The column whose cells repeat the header, which is what marks a labelled matrix."""
    labels = {cell.casefold() for cell in header} - {""}
    sample = rows[:SAMPLE_ROWS]
    if len(sample) < 2 or max(len(header), len(sample[0])) < 3:
        return None
    if header[0] and not is_number(header[0]) and None not in map(to_entry, header):
        return None  # a row of entries such as NA or FALSE
    if all(map(is_number, header[1:])):  # numbers match by chance, so all of them must
        own = [row[0].casefold() for row in rows]
        cornerless = len(rows[0]) > len(header) and set(own) == labels
        cornered = not is_number(header[0]) and set(own) == set(header[1:])
        return 0 if len(set(own)) == len(own) and (cornerless or cornered) else None
    for column in range(1 if is_number(header[0]) else len(header) + 1):
        cells = {row[column].casefold() for row in sample if column < len(row)}
        shared = [cell for cell in cells & labels if not is_number(cell)]
        if len(shared) > max(1, len(sample) / 2):
            # The first ties of an edge list share names too, but they have names beside them.
            beside = [cell for row in sample for i, cell in enumerate(row[:3]) if i != column]
            entries = (
                2 * sum(to_entry(cell) is not None for cell in beside) > len(beside) or not beside
            )
            weighed = len(header) == 3 and header[0] and is_number(header[2])
            return column if entries and not weighed else None
    return None


def signs_of_labels(rows: list[Row]) -> int:
    """How many things suggest that a first row and column of equal numbers are labels.

    They are also equal in every symmetric matrix that has no labels.
    """
    (corner, *header), body = rows[0], beside_labels(rows[1:])
    ids = [label for label in map(to_label, header) if label is not None]
    if header != [row[0] for row in rows[1:]] or not len(ids) == len(body) > 1:
        return 0
    wide = len(body) >= SURELY_WIDE
    if not wide and (corner in header or not any(to_entry(cell) for row in body for cell in row)):
        return 0
    signs = (
        all(earlier < later for earlier, later in pairwise(ids)) and len(ids) > 2,
        counts_up(list(map(str, ids))) and len(ids) > 2,
        is_binary(body),
        not is_symmetric(body),
        to_entry(corner) != entry(body, 0, 0),
        wide,
    )
    return sum(signs)


def respelt(columns: Sequence[str], rows: Sequence[str]) -> list[str]:
    """The row that each column stands for, if R has made names of them: X101, V1 or Ann.Li."""
    spellings = {prefix + plain(row): row for prefix in ("v", "x", "") for row in rows}
    found = [spellings.get(plain(column), "") for column in columns]
    return found if sorted(found) == sorted(rows) else []


def title_rows(table: Table) -> int:
    """How many rows stand above the matrix."""
    rows = table.rows[: _TITLE_ROWS + SAMPLE_ROWS]
    for top, row in enumerate(rows[:_TITLE_ROWS]):
        if not all(map(is_number, row[1:])) and label_column(row, rows[top + 1 :]) is not None:
            return top
    size = str(len(table.rows) - 1)
    if rows[1:] and (rows[0] == (size,) or (rows[0] == (size, size) and len(rows[1]) > 2)):
        return 1
    if table.delimiter != " " or not rows:
        return table.find(lambda row: sum(map(bool, row)) > 1 or set(row) <= {"", "0"}) or 0
    # Split at spaces, a title has many cells too.
    shapes = (len(rows[-1]), len(rows[-1]) - 1)
    return table.find(lambda row: len(row) in shapes or all(map(is_number, row))) or 0


def without_other_columns(rows: list[Row]) -> list[Row]:
    """Without what stands beside the matrix and its labels: row numbers, traits or remarks."""
    size, header = len(rows) - 1, rows[0] if rows else ()
    extra = max(map(len, rows[:2]), default=0) - size
    if size < 3 or extra < 2 or len(header) - size not in (extra, extra - 1):
        return rows
    remarks = any(to_entry(cell) is None for row in rows[1:] for cell in row[size + 1 :][:1])
    if remarks and set(header[1 : size + 1]) == {row[0] for row in rows[1:]}:
        return [row[: size + 1] for row in rows]
    corner = header[0] if len(header) == size + extra else ""
    numbered = extra == 2 and not corner and counts_up([row[0] for row in rows[1:]])
    titled = not is_number(header[0]) and all(to_entry(cell) is None for cell in header[1:-size])
    for column in range(min(extra, *map(len, rows[1:])))[::-1]:
        trimmed = [("", *header[-size:]), *((row[column], *row[extra:]) for row in rows[1:])]
        if titled and respelt(header[-size:], [row[0] for row in trimmed[1:]]):
            return trimmed
        if numbered and column and (_repeats_header(trimmed) or has_both(trimmed)):
            return trimmed
    return rows


def without_totals(rows: list[Row]) -> list[Row]:
    """Without a last row or column that adds up the others."""
    if len(rows) < 4 or len(rows[0]) < 3 or len(rows[1]) < 4:
        return rows
    header, body = rows[0], [row[1:] for row in rows[1:]]
    height, width = len(body), max(map(len, body))

    def adds_up(cells: list[tuple[int, int]]) -> bool:
        entries = [entry(body, *cell) for cell in cells]
        *parts, total = (value or 0 for value in entries)
        return entries.count(None) == 1 or isclose(sum(parts), total, rel_tol=1e-3)

    def is_total(label: str) -> bool:
        return bool(TOTAL.fullmatch(plain(label)) or _MAY_BE_TOTAL.fullmatch(plain(label)))

    column = all(adds_up([(i, j) for j in range(width)]) for i in range(height - 1)[:SAMPLE_ROWS])
    row = (column or is_total(rows[-1][0])) and all(
        adds_up([(i, j) for i in range(height)]) for j in range(width - 1)[:SAMPLE_ROWS]
    )
    # Under any name, a node's tie to itself is not the sum of all ties.
    corner = row and column and entry(body, height - 1, width - 1) and not is_number(header[-1])
    if row and (corner or is_total(rows[-1][0])):
        rows = rows[:-1]
    if column and (corner or is_total(header[-1])):
        rows = [header[:-1], *(row[:width] for row in rows[1:])]
    return rows
