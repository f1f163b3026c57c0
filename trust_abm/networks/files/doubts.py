"""What is said when the ends of ties were guessed, and the guess fits the table badly."""

from operator import eq

from trust_abm.errors import InputError
from trust_abm.networks.files import evidence
from trust_abm.networks.files.evidence import FEW_ROWS, Column, is_clock, is_worded, kinship
from trust_abm.networks.files.headers import SPAN
from trust_abm.networks.files.questions import NO_ANSWER
from trust_abm.networks.files.table import Row, Table, listed, plain
from trust_abm.networks.files.values import is_integer, is_missing, is_number, to_entry
from trust_abm.networks.report import Report, shown

_FEWEST_ROWS = 4  # a triangle fits every layout


def check_shape(table: Table, columns: list[Column], report: Report) -> None:
    """With no header, refuse rows that may be names with spaces, neighbours or a matrix."""
    hint = table.options.hint
    if len(columns) > 2 < len(table.rows) and all(map(are_ticks, columns)):
        raise InputError(
            "It holds only 0s and 1s, and is not square. If its rows and columns are two kinds of "
            f"node, pass {hint('format=matrix, project=left')} to join rows that share a column."
        )
    lone = not table.options.incomplete and "" in columns[1]  # which an edge list would refuse
    if len(columns) > 2 and (_may_be_relation if lone else is_relation)(*columns[:3]):
        raise InputError(
            f"The middle of {table.where(0).lower()}, {shown(table.rows[0])}, seems to be a kind "
            f"of tie, as in a SIF file. If so, pass {hint('format=sif')}; if it is a node, "
            f"{hint('columns=[1, 2, 3]')}."
        )
    widths = set(map(len, table.rows)) - {1}
    spaced = table.delimiter == " "
    for index, row in enumerate(table.rows if widths - {2} else ()):
        if len(row) < 3 or row[2].startswith("{"):
            continue
        worded = (spaced or len(row) > min(widths)) and not (
            is_number(row[2]) or is_missing(row[2])
        )
        if worded or (len(row) > 3 and min(widths) < len(row) - 1):
            raise InputError(
                f"{table.where(index)}, {shown(row)}, is not two names and a weight. Put double "
                "quotes around a name that holds a space or the delimiter; or pass "
                f"{hint('columns=[1, 2]')} if the first two cells are the ends, or "
                f"{hint('format=adjacency_list')} if each line is a node and its neighbours."
            )
    if spaced and len(widths) > 1:
        report.say(
            "Its lines differ in length, and the third cell was read as a weight. If each line "
            f"is a node and its neighbours, pass {hint('format=adjacency_list')}."
        )


def is_relation(first: Column, middle: Column, last: Column) -> bool:
    """Whether the middle column surely holds kinds of tie, between the ends in the other two."""
    shared = kinship(first, last)
    alike = shared > 0 if is_worded(last) else shared >= 1 / 4 and not any(map(eq, first, last))
    return alike and len(set(middle)) < len(middle) and _stands_between(first, middle, last)


def _may_be_relation(first: Column, middle: Column, last: Column) -> bool:
    """As `is_relation`, where the rows are too few to share names or to repeat a kind."""
    kinds = len(set(middle) - {""})
    if kinds >= FEW_ROWS or not _stands_between(first, middle, last) or is_clock(last):
        return False
    if kinship(first, last):
        return True
    if is_worded(last):
        return kinds == 1 and len(set(last)) == len(last) > 2
    return kinds <= 2 and all(map(is_integer, filter(None, last)))


def _stands_between(first: Column, middle: Column, last: Column) -> bool:
    """Whether words of their own stand between names of one kind, which are seldom the same."""
    apart = is_worded(middle) and not kinship(middle, first + last)
    loops = sum(map(eq, first, last))
    return apart and is_worded(first) == is_worded(last) and 10 * loops <= len(first)


def note_unused(
    table: Table, header: Row, chosen: tuple[int, ...], columns: list[Column], report: Report
) -> None:
    """Say so if guessed ends leave names unused, or make a network that is hardly one."""
    source, target = (columns[column] for column in chosen[:2])
    rest = [column for column in range(chosen[1] + 1, len(columns)) if any(columns[column])]
    if not rest:
        return
    hint, after = table.options.hint, [columns[column] for column in rest[:2]]
    confirm = hint(f"columns={listed(chosen, header)}")
    once_each = len(set(source)) == len(source) >= _FEWEST_ROWS
    names = [column for column in rest if _could_name(source, target, columns[column])]
    if any(is_worded(columns[c]) or _are_choices(source, target, columns[c]) for c in names):
        every = listed([*chosen[:2], *names], header)
        report.say(
            f"Column {names[0] + 1} also seems to name nodes, and made no ties. If each row is a "
            f"node and its neighbours, pass {hint(f'format=survey, columns={every}')}; if not, "
            f"{confirm}."
        )
    spans = not header or SPAN.fullmatch(plain(header[chosen[0]]))
    if spans and after[1:] and evidence.may_be_spells(source, target, *after):
        report.say(
            "Its first two columns were read as nodes, and may be a start and an end. If so, pass "
            f"{hint(f'columns={listed(rest[:2], header)}')}; if not, {confirm}."
        )
    elif not header and once_each and evidence.may_be_numbered(source, target, after[0]):
        report.say(
            f"Its first column counts the rows, and was read as nodes. Pass {confirm} to confirm "
            f"that, or {hint(f'columns={listed([chosen[1], *rest[:2]])}')} to pass over it."
        )
    elif _may_be_relation(source, target, after[0]):
        ends = listed((chosen[0], rest[0]), header)
        report.say(
            f"Its ties go to {shown(target[0])} and the like. If that is a kind of tie and no "
            f"node, pass {hint(f'columns={ends}') if header else hint('format=sif')}; if it is a "
            f"node, {confirm}."
        )
    elif once_each and any(is_worded(columns[c]) for c in rest) and _are_hubs(target, source):
        report.say(
            f"Every node has one tie, to one of a few such as {shown(target[0])}, so it may be a "
            f"node table and no network. If these are the ties, pass {confirm}."
        )


def _could_name(source: Column, target: Column, column: Column) -> bool:
    """Whether a further column holds known nodes, and other ones than the ends in its own row."""
    codes = set(filter(NO_ANSWER.fullmatch, column)) - set(source)
    cells = [cell for cell in column if not (is_missing(cell) or cell in codes)]
    known = {*source, *target}
    rows = zip(column, source, target, strict=True)
    if not cells or any(cell in row for cell, *row in rows if cell and cell not in codes):
        return False
    if is_worded(column):
        return 2 * sum(cell in known for cell in cells) > len(cells)
    return known.issuperset(cells)


def _are_choices(source: Column, target: Column, column: Column) -> bool:
    """Whether numbers that are all ids are a respondent's second choice, and not weights."""
    if not len(set(source)) == len(source) >= _FEWEST_ROWS or evidence.is_tree(source, target):
        return False
    if len(source) < FEW_ROWS:  # where any small weights are also ids
        return len(set(column)) > 1 and set(target) <= set(source)
    return kinship(source, column) > 1 / 3


def are_ticks(column: Column) -> bool:
    """Whether the column only says yes or no."""
    return all(to_entry(cell) in (0, 1) for cell in column)


def _are_hubs(target: Column, source: Column) -> bool:
    few = len(target) >= FEW_ROWS and 4 < 4 * len(set(target)) <= len(target)
    return few and is_worded(target) and not kinship(source, target)
