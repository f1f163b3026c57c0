"""Tables with a node and its neighbours on each row: nomination surveys and adjacency lists."""

from collections.abc import Sequence
from itertools import chain

from trust_abm.errors import InputError
from trust_abm.networks.files.headers import take_header
from trust_abm.networks.files.names import check_names, note_nobody
from trust_abm.networks.files.questions import NO_ANSWER, Survey, find_survey
from trust_abm.networks.files.table import Table, listed
from trust_abm.networks.files.values import is_missing, to_label
from trust_abm.networks.limits import check_size
from trust_abm.networks.listing import Listing, bare_nodes
from trust_abm.networks.report import Report, shown


def is_survey(table: Table) -> bool:
    """Whether the header has columns such as friend1 and friend2, which name the respondents."""
    return (
        not table.options.columns and table.options.header is not False and bool(find_survey(table))
    )


def read_survey(table: Table, report: Report) -> Listing:
    """A respondent on each row, and those named. Other columns describe the respondent."""
    options, found = table.options, None if table.options.header is False else find_survey(table)
    if found:
        table.drop_title(found.top)
        table.rows[0] = found.header
    header = table.take_header() if found else take_header(table, report)
    if not table.rows:
        return Listing.of({})
    if options.columns:
        ego, *named = (table.position(name, header) for name in options.columns)
    elif found:
        ego, *named = _only_question(table, found)
    else:
        ego, *named = range(max(map(len, table.rows)))
    listing = _nominations(table, ego, named, report, coded=True)
    answers = {
        ego,
        *named,
        *(c for each in (found.questions if found else ()) for c in each.columns),
    }
    for column, name in enumerate(header):
        if name and column not in answers:
            for node, value in zip(table.column(ego), table.values(column, name), strict=True):
                if value is not None and node in listing.nodes:
                    listing.nodes[node].setdefault(name, value)
    return listing


def is_adjacency_list(table: Table) -> bool:
    """Whether the table starts with the comments of NetworkX's write_adjlist."""
    return any(comment.startswith("# GMT ") for comment in table.comments[:2])


def read_adjacency_list(table: Table, report: Report) -> Listing:
    """A node on each row, followed by its neighbours."""
    table.drop_first(bool(table.options.header))
    for index, row in enumerate(table.rows):
        if row[0].endswith(":") or ": " in row[0]:
            raise InputError(
                f"{table.where(index)} has a colon after its node. Separate the node from its "
                "neighbours as those are separated from each other."
            )
        if row[-1].startswith("{") and row[-1].endswith("}"):
            raise InputError(
                "It seems to be NetworkX's multiline adjacency list, which is not read. Write the "
                "network with write_edgelist or write_graphml."
            )
    return _nominations(table, 0, None, report, coded=False)


def _nominations(
    table: Table, ego: int, named: Sequence[int] | None, report: Report, coded: bool
) -> Listing:
    """A tie from each row's node to each name in the `named` columns, or in all the others."""
    egos = table.column(ego)
    answers = [
        row[1:] if named is None else [row[c] for c in named if row[c:]] for row in table.rows
    ]
    check_size(edges=sum(map(len, answers)))
    nobody = _nobody(table, set(chain(*answers)) - {*egos, ""}, egos if coded else None, report)
    rows = [
        [node, *(name for name in row if name and name not in nobody)]
        for node, row in zip(egos, answers, strict=True)
    ]
    for index, row in enumerate(rows):
        if not row[0] and row[1:]:
            raise InputError(f"{table.where(index)} has neighbours and no node. Add its name.")
    nodes = bare_nodes(filter(None, chain(*rows)))
    check_names(table, nodes, report)
    return Listing.of(nodes, arcs=((row[0], name, {}) for row in rows for name in row[1:]))


def _nobody(table: Table, strangers: set[str], egos: list[str] | None, report: Report) -> set[str]:
    """Of the answers that have no row of their own, those that name no one.

    In a survey, whose `egos` are given, these are also codes such as 0, -9 and 999 that lie
    outside the range of its ids.
    """
    if table.options.missing is not None:
        return set(table.options.missing)
    nobody = set(filter(is_missing, strangers))
    sure = set() if egos is None or table.quoted_na else set(nobody)
    if egos is not None:
        ids = [label for label in map(to_label, egos) if label is not None] or [1]
        codes = filter(NO_ANSWER.fullmatch, strangers)
        nobody |= {code for code in codes if not min(ids) < float(code) < max(ids)}
    if nobody != sure:
        note_nobody(table, nobody - sure, sure, report)
    return nobody


def _only_question(table: Table, found: Survey) -> list[int]:
    """The respondents' column, and then those of the one question."""
    first, header, hint = found.questions[0], found.header, table.options.hint
    if found.questions[1:]:
        each = [question.columns for question in found.questions]
        choices = (
            hint(f"format=survey, columns={listed([first.ego, *columns], header)}")
            for columns in [*each[:5], list(chain(*each))]
        )
        raise InputError(
            "It is a survey with several questions that name people. Choose one of them, or all: "
            f"{' or '.join(choices)}."
        )
    if not (first.sure or table.options.format):
        raise InputError(
            f"Its header, {shown(header)}, may be a node and its neighbours, or a tie and its "
            f"number. Pass {hint('format=survey')} for the first, or "
            f"{hint(f'columns={listed(first.columns, header)}')} for the second."
        )
    return [first.ego, *first.columns]
