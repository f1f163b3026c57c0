"""Tables with a tie on each row: plain, SNAP, Gephi, NodeXL, contact lists and KONECT."""

import re
from itertools import chain

import numpy as np
from numpy import ndarray

from trust_abm.errors import InputError
from trust_abm.networks.files.all_pairs import tie_column
from trust_abm.networks.files.ends import choose_columns
from trust_abm.networks.files.headers import take_header
from trust_abm.networks.files.names import check_names, mend_ends
from trust_abm.networks.files.table import Row, Table, plain
from trust_abm.networks.files.values import is_integer, to_entry
from trust_abm.networks.files.weights import (
    Columns,
    attributes,
    find_columns,
    holds_numbers,
    note_distrust,
)
from trust_abm.networks.limits import check_size
from trust_abm.networks.listing import Listing, bare_nodes, numbered
from trust_abm.networks.report import Report

_KONECT = re.compile(r"%\s*(sym|asym|bip)\b", re.IGNORECASE)
_TWO_WAY = {"directed": False, "undirected": True, "mutual": True, "": False}
_SAYS_DIRECTION = re.compile(r"#\s*(un)?directed (graph|network)", re.IGNORECASE)


def read_edge_list(table: Table, report: Report) -> Listing:
    """A tie on each row. Columns other than its ends become its attributes."""
    header = take_header(table, report)
    report.read_as["header"] = "true" if header else "false"
    if not table.rows:
        return Listing.of({})
    chosen = choose_columns(table, header, report)
    names, ends = _nodes_and_ends(table, header, (chosen[0], chosen[1]), report)
    check_names(table, names, report)
    columns = find_columns(table, header, chosen)
    two_way, says_directed = _take_directions(table, columns)
    deciding = tie_column(table, columns, ends, report)
    if deciding is not None and holds_numbers(table, deciding):
        columns.weight = deciding
    if columns.weight is None and not table.options.columns:
        note_distrust(table, columns, report)
    listing = Listing(bare_nodes(names), ends, attributes(table, columns), two_way, says_directed)
    if deciding is None:
        return listing
    return listing.only(np.array([bool(to_entry(cell)) for cell in table.column(deciding)]))


def is_konect(table: Table) -> bool:
    """Whether the table starts with KONECT's line of what kind it is."""
    return any(map(_KONECT.match, table.comments[:1]))


def read_konect(table: Table, report: Report) -> Listing:
    """KONECT's `out.` files: a kind, perhaps the counts, and then `from to [weight [time]]`."""
    kind = next(filter(None, map(_KONECT.match, table.comments)), None)
    if kind is None:
        raise InputError("A KONECT file starts with a line such as `% sym unweighted`.")
    _nodes_and_ends(table, (), (0, 1), report)
    sides = ("L", "R") if kind[1].lower() == "bip" and not table.options.project else ("", "")
    names, ends = numbered((sides[0] + row[0], sides[1] + row[1]) for row in table.rows)
    nodes = bare_nodes(names)
    counts = re.findall(r"[^\s,;]+", "".join(table.comments[1:2])[1:])
    if len(counts) == 3 and all(map(is_integer, counts)):
        check_size(int(counts[1]) + int(counts[2]) * bool(sides[0]))
        for side, count in zip(sides, counts[1:], strict=True):
            for number in range(1, int(count) + 1):
                nodes.setdefault(f"{side}{number}", {})
        if int(counts[0]) != len(table.rows):
            report.say(f"It announces {counts[0]} ties and lists {len(table.rows)}.")
    if sides[0]:
        for name, data in nodes.items():
            data["bipartite"] = sides.index(name[0])
    directed = kind[1].lower() == "asym"
    ties = attributes(table, Columns((), (0, 1), {2: "weight", 3: "time"}))
    return Listing(nodes, ends, ties, np.full(len(ties), not directed), directed)


def _nodes_and_ends(
    table: Table, header: Row, ends: tuple[int, int], report: Report
) -> tuple[list[str], ndarray]:
    """The names, and the ends of each row among them. Rows that are no one tie are mended."""
    names, pairs = numbered(zip(*map(table.column, ends), strict=True))
    if (lone := mend_ends(table, header, ends, names, report)) is None:
        return names, pairs
    names, pairs = numbered(zip(*map(table.column, ends), strict=True))
    return list(dict.fromkeys(chain(names, lone))), pairs


def _take_directions(table: Table, columns: Columns) -> tuple[ndarray, bool]:
    """Whether each tie goes both ways, and whether the file calls the others directed.

    Gephi says so in the column Type, Kumu in Direction, and SNAP in a comment.
    """
    for column, name in columns.names.items():
        if plain(name) in ("type", "direction"):
            kinds = [cell.lower() for cell in table.column(column)]
            if any(kinds) and set(kinds) <= _TWO_WAY.keys():
                if gephi := plain(name) == "type":
                    del columns.names[column]
                return np.array([_TWO_WAY[kind] for kind in kinds]), gephi
    said = next(filter(None, map(_SAYS_DIRECTION.match, table.comments)), None)
    return np.full(len(table.rows), bool(said and said[1])), bool(said)
