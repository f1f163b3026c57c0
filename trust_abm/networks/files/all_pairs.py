"""Tables that list every pair of nodes, with a column in which 0 means no tie."""

import re
from math import comb

import numpy as np
from numpy import ndarray

from trust_abm.errors import InputError
from trust_abm.networks.files.headers import TIME
from trust_abm.networks.files.table import Table, listed, plain
from trust_abm.networks.files.values import is_missing, is_rare, to_entry
from trust_abm.networks.files.weights import Columns
from trust_abm.networks.report import Report, shown

_TIE = re.compile(r"(?<![a-z])(tie|link|edge|connected|friend\w*|knows)$", re.IGNORECASE)
_FEWEST_PAIRS = 6  # a triangle lists every pair by chance
_MANY_PAIRS = 45  # those of ten nodes
_NEARLY_ALL = 0.95


def tie_column(table: Table, columns: Columns, ends: ndarray, report: Report) -> int | None:
    """The column that says which rows are ties, or None if all are."""
    options, hint = table.options, table.options.hint
    called_so = any(_TIE.search(name) for name in columns.names.values())
    fewest = 3 if called_so else _FEWEST_PAIRS
    if options.zero == "keep" or not columns.names or len(ends) < fewest * (not options.zero):
        return None
    zeros = _columns_with_zeros(table, columns)
    if columns.weight is not None and columns.weight not in zeros:
        return None
    if not zeros:
        _note_complete(table, ends, report)
        return None
    if not options.zero and (coverage := _coverage(ends, fewest)) < _NEARLY_ALL:
        _note_zeros(table, columns, zeros, ends, coverage, report)
        return None
    column, *others = zeros
    if others:
        choices = (listed((*columns.ends, each), columns.header) for each in list(zeros)[:5])
        raise InputError(
            "It lists pairs that are no ties, and several columns could say which are. Choose "
            f"one, as in {' or '.join(hint(f'columns={choice}') for choice in choices)}; or pass "
            f"{hint('zero=keep')} if every row is a tie."
        )
    for index, cell in enumerate(table.column(column)):
        if to_entry(cell) is None:
            raise InputError(
                f"{table.where(index)} has {shown(cell)} as its {columns.names[column]}. Write a "
                "number, or 0 for no tie."
            )
    if not options.zero:
        report.say(
            f"It lists every pair, so a {shown(columns.names[column])} of 0 was read as no tie. "
            f"Pass {hint('zero=drop')} to confirm that, or {hint('zero=keep')} if every row is one."
        )
    return column


def _columns_with_zeros(table: Table, columns: Columns) -> dict[int, float]:
    """The share of zeros in each column that could say which rows are ties."""
    free = [
        column
        for column, name in columns.names.items()
        if column == columns.weight or not (columns.settled or TIME.fullmatch(plain(name)))
    ]
    sample = {} if table.options.zero else dict(enumerate(table.sample()))
    shares = {c: _share_of_zeros(sample.get(c) or table.column(c), len(free) == 1) for c in free}
    return {
        c: share
        for c, share in shares.items()
        if share and (c == columns.weight or not table.counts_rows(c))
    }


def _note_zeros(
    table: Table,
    columns: Columns,
    zeros: dict[int, float],
    ends: ndarray,
    coverage: float,
    report: Report,
) -> None:
    """Say so if 0 seems to mean no tie, though not all pairs are listed."""
    column = next(iter(zeros)) if columns.weight is None else columns.weight
    dense = coverage > 1 / 2 and (column == columns.weight or len(columns.names) == 1)
    usual = 1 / 2 if dense else 3 / 4 if column == columns.weight else 1
    mostly = len(ends) >= _MANY_PAIRS and zeros[column] > usual
    if mostly or _TIE.search(columns.names[column]) or _has_misspelling(ends):
        hint = table.options.hint
        report.say(
            f"Rows with 0 as their {shown(columns.names[column])} were read as ties all the same. "
            f"If they are none, pass {hint('zero=drop')}; if they are, {hint('zero=keep')}."
        )


def _has_misspelling(ends: ndarray) -> bool:
    """Whether there are as many rows as pairs, if a name that stands once is a misspelling."""
    mentions = np.bincount(ends.ravel())
    size = np.count_nonzero(mentions > 1)
    return len(mentions) == size + 1 and len(ends) in (comb(size, 2), size * (size - 1), size**2)


def _note_complete(table: Table, ends: ndarray, report: Report) -> None:
    """Say so if all pairs became ties, and no other column was used."""
    pairs, literals = comb(ends.max(initial=0) + 1, 2), table.rows and table.rows[0][-1][0] == "{"
    if _MANY_PAIRS <= pairs <= len(ends) and not literals and _coverage(ends, 1) >= _NEARLY_ALL:
        report.say(
            "It lists every pair, so the network is complete. If a column says which pairs are "
            "ties, write 0 there for the others. If all are, pass "
            f"{table.options.hint('zero=keep')}."
        )


def _share_of_zeros(cells: list[str], only: bool) -> float:
    """Of a column of numbers or ticks, with some that are not 0. Of any other column, 0."""
    values = {cell: to_entry(cell) for cell in set(cells)}
    strays = sum(values[cell] is None for cell in cells)  # a few are faults, to be reported
    if not (is_rare(strays, len(cells)) and any(values.values())):
        return 0
    share = sum(values[cell] == 0 for cell in cells) / len(cells)
    written = any(value == 0 and not is_missing(cell) for cell, value in values.items())
    return share if written or (only and share > 1 / 2) else 0


def _coverage(ends: ndarray, fewest: int) -> float:
    """The share of all pairs that is listed: within each group, or else across two kinds."""
    from scipy.sparse import coo_array, csgraph  # slow to import, and seldom needed

    size, others = ends.max() + 1, ends[ends[:, 0] != ends[:, 1]]
    times = coo_array((np.ones(len(others), int), tuple(others.T)), (size, size)).tocsr()
    if not times.nnz or np.mean(times.data == times.data[0]) < _NEARLY_ALL:
        return 0  # these are events, of which some pairs have more than others
    groups = np.bincount(csgraph.connected_components(times, directed=False)[1])
    within = (times + times.T).nnz / (groups * (groups - 1)).sum()
    rows, columns = (np.bincount(end, minlength=size) > 0 for end in ends.T)
    across = times.nnz / (rows.sum() * columns.sum() - (rows & columns).sum())
    return max(
        within * (len(ends) >= fewest * len(groups)),
        across * (min(rows.sum(), columns.sum()) > 1 and len(ends) > _FEWEST_PAIRS),
    )
