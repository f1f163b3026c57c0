"""Which columns of an edge list are the two ends of a tie."""

import re
from itertools import combinations

from trust_abm.errors import InputError
from trust_abm.networks.files import evidence
from trust_abm.networks.files.doubts import are_ticks, check_shape, is_relation, note_unused
from trust_abm.networks.files.evidence import Column, could_be_ends, is_worded, kinship
from trust_abm.networks.files.headers import (
    COUNTS,
    SPAN,
    TIME,
    UNNAMED,
    WEIGHTS,
    matrix_advice,
    named_ends,
    numbered_ends,
)
from trust_abm.networks.files.table import Row, Table, counts_up, listed, plain
from trust_abm.networks.report import Report, shown

_ABOUT_TIES = (*WEIGHTS, "type", "label", "time", "timestamp", "date")
_USUAL_ENDS = re.compile(
    r"i j|u v|(send|from|source)\w* (rec|to|target)\w*|(person|node|actor|user|ego)\w* \w+"
)


def choose_columns(table: Table, header: Row, report: Report) -> tuple[int, ...]:
    """The columns of the source, the target and, if its place says so, the weight."""
    if table.options.columns:
        chosen = tuple(table.position(name, header) for name in table.options.columns)
        if chosen[0] == chosen[1]:
            raise InputError("columns names one column twice. Give the two ends of a tie.")
        return chosen
    if ends := named_ends(header):
        # From and to also head a span of time, and then the next two headers name the people.
        span = tuple(map(plain, header[:2])) == ("from", "to")
        if span and (named_ends(header[2:]) or numbered_ends(header[2:])) == (0, 1):
            return _after_times(table, header, [0, 1, 2, 3], table.sample(), report) or ends
        return ends
    columns = table.sample()
    columns += [[""] * len(columns[0])] * (max(len(header), 2) - len(columns))
    titled = [column for column, name in enumerate(header) if name]
    if not header:
        chosen = _by_place(table, list(range(len(columns))), columns, report)
    elif len(titled) > 2 and all(UNNAMED.fullmatch(plain(header[column])) for column in titled):
        chosen = _by_place(table, titled, columns, report)
    elif ends := numbered_ends(header):
        _refuse_third(table, header, chosen := ends)
    else:
        chosen = _by_header(table, header, columns, report)
    note_unused(table, header, chosen, columns, report)
    return chosen


def _by_place(
    table: Table, free: list[int], columns: list[Column], report: Report
) -> tuple[int, ...]:
    """The first two columns and then a weight, unless some of them hold times."""
    if ends := _after_times(table, (), free, columns, report):
        return ends
    if free[0] == 0:
        check_shape(table, columns, report)
    if len(free) > 2 and evidence.trailing_times(*(columns[column] for column in free[:3])):
        report.say(
            "Its third column seems to hold times, so it was not read as weights. Pass "
            f"{table.options.hint(f'columns={listed(free[:2])}')} to confirm that, or "
            f"{table.options.hint(f'columns={listed(free[:3])}')} if they are weights."
        )
        return tuple(free[:2])
    return tuple(free[:3])


def _by_header(table: Table, header: Row, columns: list[Column], report: Report) -> tuple[int, ...]:
    """The first two columns whose headers do not say that they are something else."""
    names = [plain(name) for name in header]
    if len(header) <= 2:
        if names[1:] and names[1] in WEIGHTS:
            raise InputError(
                f"Its header, {shown(header)}, has a weight and only one end of a tie. Add the "
                f"other end, or pass {table.options.hint('columns=[1, 2]')} if the second column "
                "names nodes."
            )
        return 0, 1
    free = [i for i, name in enumerate(header) if name and names[i] not in _ABOUT_TIES]
    for lead in (2, 1):
        if free[lead + 1 :] and _headed_as_times(
            names, free[:lead], free[lead : lead + 2], columns
        ):
            return free[lead], free[lead + 1]
    if ends := _after_times(table, header, free, columns, report):
        return ends
    if len(free) >= 2:
        # A source column with no target is a mistake, unless the next column stands in for it.
        alone = any(names[column] in ("source", "target") for column in free)
        only = all(names[column] in COUNTS for column in free[2:])
        if (only and not alone) or _overlap(table.column(free[0]), table.column(free[1])):
            return free[0], free[1]
        if free[2:] and is_relation(*(columns[column] for column in free[:3])):
            return free[0], free[2]
    pairs = list(combinations(free, 2)) or [(0, 1)]
    best = max(pairs, key=lambda pair: _likeness(*(columns[column] for column in pair)))
    offers = " or ".join(
        table.options.hint(f"columns={listed(pair, header)}")
        for pair in dict.fromkeys([best, pairs[0]])
        if not all(map(are_ticks, columns[pair[1] :]))  # as in a matrix, whose cells name no one
    )
    raise InputError(
        f"Its header, {shown(header)}, does not say which columns are the ends of a tie. Call "
        f"them source and target{offers and f', or name them, as in {offers}'}."
        + matrix_advice(table)
    )


def _headed_as_times(
    names: list[str], lead: list[int], pair: list[int], columns: list[Column]
) -> bool:
    """Whether the headers show times, or a tie's number, before a pair of ends."""
    usual = _USUAL_ENDS.fullmatch(" ".join(names[column] for column in pair))
    a, b = (columns[column] for column in pair)
    alike = kinship(a, b) > 0 or (is_worded(a) and is_worded(b))
    if re.fullmatch(r"[iu]|(send|from|source).*", names[pair[0]]) and counts_up(columns[lead[-1]]):
        return bool(usual)
    return bool(usual or alike) and all(
        (TIME.fullmatch(names[column]) or (usual and SPAN.fullmatch(names[column])))
        and (not is_worded(columns[column]) or evidence.is_clock(columns[column]))
        for column in lead
    )


def _after_times(
    table: Table, header: Row, free: list[int], columns: list[Column], report: Report
) -> tuple[int, ...]:
    """The ends of a contact list, `t i j`, or of a spell list; or () if it is neither."""
    lead = evidence.leading_times([columns[column] for column in free[:4]])
    if not lead:
        return ()
    ends = free[lead : lead + 2]
    if lead == 1 and not header and table.counts_rows(free[0]):
        ends = free[1:4]  # a data frame's row numbers, and then any edge list
    report.say(
        f"Its first column{'s do' if lead > 1 else ' does'} not seem to name nodes, but to hold "
        f"times or the like, so the ties were read from columns {ends[0] + 1} and {ends[1] + 1}. "
        f"Pass {table.options.hint(f'columns={listed(ends, header)}')} to confirm that, or "
        f"{table.options.hint(f'columns={listed(free[: 2 if header else 3], header)}')} if the "
        "first two are the ends."
    )
    return tuple(ends)


def _refuse_third(table: Table, header: Row, ends: tuple[int, int]) -> None:
    """Refuse `author1, author2, author3`, of which an edge list would use only two."""
    stem = plain(header[ends[0]])[:-1]
    alike = [
        column for column, name in enumerate(header) if re.fullmatch(rf"{stem}\d+", plain(name))
    ]
    if len(alike) > 2:
        raise InputError(
            f"Its header, {shown(header)}, may be a node and its neighbours, or a tie. Pass "
            f"{table.options.hint(f'format=survey, columns={listed(alike, header)}')} for the "
            f"first, or {table.options.hint(f'columns={listed(ends, header)}')} for the second."
        )


def _likeness(first: Column, second: Column) -> tuple[bool, bool, bool]:
    shared = _overlap(first, second)
    return shared and could_be_ends(first, second), shared, is_worded(first) and is_worded(second)


def _overlap(first: Column, second: Column) -> bool:
    """Whether two columns draw on one set of names, as the ends of ties do."""
    return bool(set(second) - {"0", "1", ""}) and not set(first).isdisjoint(second)
