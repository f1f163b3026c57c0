"""Adjacency matrices in a table. The cell in row i and column j is the tie from i to j."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import chain

from trust_abm.errors import InputError
from trust_abm.networks.files import matrix_forms as forms
from trust_abm.networks.files import squares
from trust_abm.networks.files.evidence import FEW_ROWS
from trust_abm.networks.files.table import Row, Table, counts_up, plain
from trust_abm.networks.files.values import (
    TICKS,
    is_integer,
    is_missing,
    is_number,
    to_entry,
    to_label,
)
from trust_abm.networks.listing import Listing, Tie, bare_nodes
from trust_abm.networks.report import Report, shown

_DOUBTFUL_SIGNS = 2


def read_matrix(table: Table, report: Report) -> Listing:
    """A square matrix, or a two-mode one whose rows and columns have different labels."""
    table.drop_title(forms.title_rows(table))
    if not table.rows:
        return Listing.of({})
    whole = forms.without_other_columns(table.rows)
    if whole != table.rows and (
        table.rows[1][len(whole) + 1 :] or not counts_up(table.column(0)[1:])
    ):
        report.say("Left out the columns beside the matrix that do not label its rows.")
    table.rows = forms.without_totals(whole)
    if table.rows != whole:
        report.say("Left out the totals at the edge of the matrix.")
    rows, columns, margin = _take_labels(table, report)
    nodes = bare_nodes(chain(rows, columns))
    two_mode = len(nodes) == len(rows) + len(columns)
    _check_labels(table, rows, columns, two_mode, report)
    weights = _weights(table, len(columns), margin)
    weighted = any(weight != 1 for weight in weights.values())

    def ties() -> Iterator[Tie]:
        for source, row in zip(rows, table.rows, strict=True):
            for target, cell in zip(columns, row[margin:], strict=False):
                if cell in weights:
                    yield source, target, {"weight": weights[cell]} if weighted else {}

    if two_mode:
        for side, names in enumerate((rows, columns)):
            nodes.update((name, {"bipartite": side}) for name in names)
        return Listing.of(nodes, edges=ties())
    return Listing.of(nodes, arcs=ties())


def _check_labels(
    table: Table, rows: Sequence[str], columns: Sequence[str], two_mode: bool, report: Report
) -> None:
    options = table.options
    if not (two_mode or options.project) and (odd := set(rows) ^ set(columns)):
        name = next(name for name in chain(rows, columns) if name in odd)
        raise InputError(
            f"{shown(name)} labels a {'row' if name in rows else 'column'} of the matrix and no "
            f"{'column' if name in rows else 'row'}. Give both the same labels; or, if they are "
            f"two kinds of node, pass {options.hint('format=matrix, project=left')}."
        )
    if two_mode and not (options.format or options.project):
        report.say(
            f"Its {len(rows):,} rows and {len(columns):,} columns were read as two kinds of node. "
            f"Pass {options.hint('format=matrix')} to confirm that, or "
            f"{options.hint('format=matrix, project=left')} to join rows that share a column."
            + f" If each row is a tie after its number, pass {options.hint('columns=[2, 3]')}."
            * (counts_up(list(rows)) and not squares.has_ids_beside_ticks(table.rows))
        )
    if total := next(
        (name for name in (*rows, *columns) if forms.TOTAL.fullmatch(plain(name))), None
    ):
        report.say(f"Read {shown(total)} as a node. If it holds totals, remove it from the matrix.")


def _take_labels(table: Table, report: Report) -> tuple[Sequence[str], Sequence[str], int]:
    """Remove the header. Return the rows' labels, the columns', and how many cells label a row."""
    first, header = table.rows[0], table.options.header
    if not header and forms.has_only_margin(table.rows):
        return _distinct(table.column(0), "row"), table.column(0), 1
    if not (_has_header(table, report) if header is None else header):
        height, width = len(table.rows), max(map(len, table.rows))
        if width != height and not (table.options.project or forms.is_bare(table.rows)):
            raise InputError(
                f"The matrix has {height} rows and {width} columns, and no labels. Make it square; "
                f"or, if they are two kinds of node, pass {table.options.hint('project=left')}."
            )
        _note_small(table, report)
        width = width if table.options.project else height
        return list(map(str, range(height))), list(map(str, range(width))), 0
    table.drop_first(1)
    width = max(map(len, table.rows), default=0)
    if column := forms.label_column(first, table.rows):
        padded = (row + ("",) * (column + 1 - len(row)) for row in [first, *table.rows])
        first, *table.rows = ((row[column], *row[:column], *row[column + 1 :]) for row in padded)
    rows = table.column(0)
    spelling = {label.casefold(): label for label in rows}
    if len(spelling) == len(rows):
        first = tuple(spelling.get(label.casefold(), label) for label in first)
    unlabelled = first[0] and len(rows) == len(first) >= width and None not in map(to_entry, rows)
    unlabelled = unlabelled and not squares.has_ids_beside_ticks(table.rows)
    if unlabelled and (forms.is_bare(table.rows) or not forms.is_two_mode([first, *table.rows])):
        _note_small(table, report)
        return _distinct(first, "column"), first, 0
    cornerless = first[0] and (width > len(first) or set(rows) == set(first))
    columns = list(first if cornerless else first[1:])
    if not table.options.project and len(columns) <= len(rows) <= max(len(columns), width - 1):
        rows, columns = _matched(table, rows, columns, report)
    return _distinct(rows, "row"), _distinct(columns, "column"), 1


def _note_small(table: Table, report: Report) -> None:
    """Say so if a square with no labels beside it may be a few ties with their attributes."""
    rows, hint = table.rows, table.options.hint
    if len(rows) >= FEW_ROWS or table.options.format:
        return
    like_ties = not (
        squares.is_hollow(rows) or squares.is_symmetric(rows) or squares.is_binary(rows)
    )
    if like_ties or (len(rows) == 2 and all(map(is_integer, rows[0]))):
        report.say(
            f"It was read as a matrix of {len(rows)} nodes. Pass {hint('format=matrix')} to "
            f"confirm that, or {hint('format=edge_list')} if each row is a tie."
        )


def _has_header(table: Table, report: Report) -> bool:
    rows, first = table.rows, table.rows[0]
    if forms.label_column(first, rows[1:]) is not None or forms.has_both(rows):
        return True
    one_short = len(first) + 1 in (len(rows), max(map(len, rows))) and len(set(first)) == len(first)
    if not forms.is_bare(rows) and (one_short or not all(map(is_number, first))):
        return True
    signs = forms.signs_of_labels(rows)
    large = all((to_label(cell) or 0) > 9 for cell in first[1:])  # as ids are, more than weights
    labelled = signs > _DOUBTFUL_SIGNS or (signs == _DOUBTFUL_SIGNS and large)
    if signs == _DOUBTFUL_SIGNS:
        report.say(
            f"Its first row and column were read as {'labels' if labelled else 'ties'}, and could "
            f"be either. Pass {table.options.hint('header=true')} if they are labels, or "
            f"{table.options.hint('header=false')} if they are ties."
        )
    return labelled


def _matched(
    table: Table, rows: list[str], columns: list[str], report: Report
) -> tuple[list[str], list[str]]:
    """The labels of a square matrix, spelt alike if they stand for the same nodes."""
    columns = columns + [""] * (len(rows) - len(columns))
    for one, other in ((rows, columns), (columns, rows)):
        if one.count("") == 1 and len(spare := set(other) - set(one)) == 1:
            one[one.index("")] = spare.pop()
    if rows == columns and rows.count("") == 1:
        rows[rows.index("")] = place = str(rows.index("") + 1)
        report.say(f"Node {place} of the matrix has no label, and goes by that number.")
        return rows, rows
    if set(rows) == set(columns):
        return rows, columns
    if same := forms.respelt(columns, rows):
        return rows, same
    body = [row[1:] for row in table.rows]
    symmetric, hollow = len(rows) > 2 and squares.is_symmetric(body), squares.is_hollow(body)
    if _only_count(columns) or counts_up(rows):
        same_nodes = symmetric or hollow
    else:
        same_nodes = symmetric and hollow and set(rows).isdisjoint(columns)
    if not same_nodes:
        return rows, columns
    if not symmetric:
        report.say(
            "Its rows and columns are labelled differently, and were read as the same nodes."
        )
    made_up = _only_count(columns) and not counts_up(columns)
    labels = columns if counts_up(rows) and not made_up else rows
    return labels, labels


def _only_count(labels: list[str]) -> bool:
    return counts_up([label.removeprefix("V").removeprefix("X") for label in labels])


def _distinct(labels: Sequence[str], kind: str) -> Row:
    for label, count in Counter(labels).items():
        if not label or count > 1:
            fault = f"{count} {kind}s labelled {shown(label)}" if label else f"an unlabelled {kind}"
            raise InputError(f"The matrix has {fault}. Give each {kind} a label of its own.")
    return tuple(labels)


def _weights(table: Table, columns: int, margin: int) -> dict[str, float]:
    """The value of each distinct cell that is a tie."""

    def where(cell: str) -> str:
        return table.where(next(i for i, row in enumerate(table.rows) if cell in row[margin:]))

    for index, row in enumerate(table.rows):
        if len(row) - margin > columns:
            raise InputError(
                f"{table.where(index)} has {len(row) - margin} entries, and the matrix has "
                f"{columns} columns. Remove the extra ones, or label their columns."
            )
    cells = dict.fromkeys(chain.from_iterable(row[margin:] for row in table.rows))
    ticks = {cell: TICKS[cell.lower()] for cell in cells if cell.lower() in TICKS}
    texts = [cell for cell in cells if cell not in ticks and not is_missing(cell)]
    numbers = table.numbers(texts, where)
    if len(numbers) < len(texts):
        odd = texts[len(numbers)]
        raise InputError(
            f"{where(odd)} has {shown(odd)} in the matrix. Write a number, or 0 for no tie."
        )
    if numbers.keys() - {"0", "1"} or "1" in numbers:  # then an x crosses out the diagonal
        ticks = {cell: value for cell, value in ticks.items() if cell.lower() != "x"}
    return {cell: value for cell, value in (ticks | numbers).items() if value}
