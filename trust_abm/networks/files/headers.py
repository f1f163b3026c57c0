"""What stands above the ties of a table: a title, a size line or a header, and what it says."""

import re
from collections.abc import Callable
from itertools import combinations

from trust_abm.errors import InputError
from trust_abm.networks.files.delimited import words
from trust_abm.networks.files.evidence import is_clock
from trust_abm.networks.files.table import SAMPLE, TOP, Row, Table, counts_up, plain
from trust_abm.networks.files.values import is_integer, is_missing, is_number, to_entry
from trust_abm.networks.report import Report, shown

WEIGHTS = ("weight", "weights", "edgeweight", "w", "value", "strength", "sign")
COUNTS = ("rating", "freq", "frequency", "count", "counts")  # weights that keep their names
TIME = re.compile(
    r"t[01]?|.*(time|timestamp|date)|time.*|onset|terminus|year|month|week|day|hour|minute|wave|step|round|period"
)
# These head the ends of a tie as often as they head its time.
SPAN = re.compile(r"t?(start|begin|end|stop|finish)")
UNNAMED = re.compile(r"(v|var|col|column)\d+")  # what a program calls columns that have no name

_ENDS = (
    ("source", "target"),
    ("from", "to"),
    ("src", "dst"),
    ("src", "dest"),
    ("src", "trg"),
    ("src", "tgt"),
    ("source", "destination"),
    ("origin", "destination"),
    ("ego", "alter"),
    ("sender", "receiver"),
    ("sender", "recipient"),
    ("follower", "followee"),
    ("truster", "trustee"),
    ("trustor", "trustee"),
    ("tail", "head"),
)
# Words that head a column of nodes, and are hardly ever the name of one.
_ROLE = "node|vertex|id|name|user|person|agent|actor|friend|member|student|author|label"
_FILLER = re.compile(r"node|vertex|id|name|user|label")
_NUMBERED_ROLE = re.compile(rf"((?:{_ROLE})+|v|var|col|column)(1|2|a|b|i|j)")
_ROLES = re.compile(rf"({_ROLE}|respondent|nomination|nominee|choice)+s?")
_RESPONDENT = ("id", "name", "respondent", "ego", "pupil")
_RELATIONS = ("relation", "relationship", "predicate", "interaction")
_FIGURES = re.compile(r"\W*\d[\d\WeE]*")
_SURELY_A_SIZE = 10  # ties


def named_ends(row: Row) -> tuple[int, int] | None:
    """The two columns whose headers say beyond doubt that they are the ends."""
    exact = [plain(cell) for cell in row[:TOP]]
    for names in (exact, [_FILLER.sub("", name) for name in exact]):
        for source, target in _ENDS:
            if source in names and target in names:
                return names.index(source), names.index(target)
    return None


def numbered_ends(row: Row) -> tuple[int, int] | None:
    """Columns such as node1 and node2, or person_a and person_b."""
    matches = [(i, m) for i, c in enumerate(row[:TOP]) if (m := _NUMBERED_ROLE.fullmatch(plain(c)))]
    for (i, first), (j, second) in combinations(matches, 2):
        if first[1] == second[1] and first[2] + second[2] in ("12", "ab", "ij"):
            return i, j
    return None


def take_header(table: Table, report: Report) -> Row:
    """Remove all that stands above the ties. Return the header, or () if there is none."""
    if table.options.header is False or _take_size_line(table, report):
        return ()
    start = table.find(named_ends)
    if start is None and table.rows[1:] and not any(table.rows[0][:2]):
        start = table.find(numbered_ends)  # NodeXL heads groups of columns in a row above
    if start is not None and (start == 0 or not _recurs(table, start)):
        table.drop_first(start)
        return table.take_header()
    title = _take_title(table)
    if table.rows and (table.options.header or _starts_with_header(table)):
        return table.take_header()
    if title:
        report.say(f"Skipped {shown(title)} above the ties, as a title.")
    return commented_header(table, named_ends)


def commented_header(table: Table, test: Callable[[Row], object]) -> Row:
    """A header such as SNAP's `# FromNodeId ToNodeId`, in the last comment above the rows."""
    for comment in table.comments[-1:]:
        for text in (comment.lstrip("#% \t"), comment):
            cells = words(text) if table.delimiter == " " else text.split(table.delimiter)
            header = tuple(cell.strip() for cell in cells)
            widest = max(map(len, table.rows), default=0) if test(header) else None
            if widest == len(header) or (
                widest and widest < len(header) and table.delimiter != " "
            ):
                return header
    return ()


def matrix_advice(table: Table) -> str:
    """What to add to a question about a table that may be a matrix of two kinds of node."""
    entries = [cell for row in table.rows[1:SAMPLE] for cell in row[1:]]
    if len(table.rows[0]) < 3 or None in map(to_entry, entries):
        return ""
    return f" If the table is a matrix, pass {table.options.hint('format=matrix, header=true')}."


def _take_size_line(table: Table, report: Report) -> bool:
    """Remove the counts of the nodes and the ties, if the file surely starts with them."""
    rows, options = table.rows, table.options
    lines = 2 if rows[1:] and len(rows[0]) == len(rows[1]) == 1 else 1
    cells, ties = [cell for row in rows[:lines] for cell in row], len(rows) - lines
    if ties < 2 or options.header or options.incomplete or not all(map(is_integer, cells)):
        return False
    sizes = list(map(int, cells))
    listed = next((size for size in sizes[::-1] if ties in (size, 2 * size)), None)
    if sizes[1:] and listed is not None:
        sizes.remove(listed)
    if len(set(sizes)) > 1 or (cells[1:] and listed is None) or cells[3:]:
        return False
    names = {cell for row in rows[lines:] for cell in row[:2]}
    top = max(map(int, names)) if all(map(is_integer, names)) else len(names)
    if len(rows[0]) != len(rows[-1]) or cells[2:]:  # it is shaped like no tie, or like a loop
        sure = len(names) <= sizes[0] + 1 or (listed is not None and not cells[1:])
    elif sizes[0] in (len(names), top, top + 1) and top <= sizes[0] and ties > 2:
        sure = (listed or 0) > top + 1 and (ties >= _SURELY_A_SIZE or sizes[0] == len(names))
        if not sure and (table.delimiter != "," or sizes[0] == len(names)):
            report.say(
                f"{table.where(0)}, {shown(rows[0])}, was read as a tie, and may count the nodes "
                f"and the ties. If so, pass {options.hint(f'skip={table.lines[0]}')}; if not, "
                f"{options.hint('header=false')}."
            )
    else:
        return False
    if sure:
        report.say(f"Skipped {shown(' '.join(cells))} above the ties, as the network's size.")
        table.drop_title(lines)
    return sure


def _take_title(table: Table) -> str:
    """Remove the rows at the top that are neither ties nor the header just above them."""
    width = table.usual_width()

    def is_tie(index: int) -> bool:
        first, *rest = table.rows[index][:2]  # a target may be several numbers
        return (is_number(first) and all(map(_FIGURES.fullmatch, rest))) or _recurs(table, index)

    def is_shaped(index: int) -> bool:
        row = table.rows[index]
        too_wide = table.delimiter == " " and len(row) > width
        full = len(row) >= width and sum(map(bool, row)) > 1
        return (full and not too_wide) or numbered_ends(row) is not None

    def is_faulty(index: int) -> bool:
        row = table.rows[index]  # a tie with a bad first cell, and not a data frame's `,0,1`
        return len(row) > 2 and all(map(is_number, row[1:])) and not counts_up(list(row[1:]))

    top = range(min(TOP, len(table.rows)))
    start = next((index for index in top if is_shaped(index) or is_tie(index)), 0)
    if len(table.rows) > 2 and all(is_number(c) for row in table.rows[-2:] for c in row[:2]):
        first_tie = next(filter(is_tie, top), 0)  # among numbers, no row of words is a tie
        while first_tie and is_shaped(first_tie - 1) and is_faulty(first_tie - 1):
            first_tie -= 1
        start = max(start, first_tie - (first_tie > 0 and is_shaped(first_tie - 1)))
    title = " ".join(table.rows[0]) if start else ""
    table.drop_title(start)
    return title


def _starts_with_header(table: Table) -> bool:
    first, rest = table.rows[0], table.rows[1:SAMPLE]
    wanted = [plain(name) for name in table.options.columns if not name.isdigit()]
    if wanted and set(wanted) <= set(map(plain, first)):
        return True
    if len(first) < 2:
        return False
    if not rest:
        return not first[0]
    if not first[0] and len(first) > 2:  # the corner over a DataFrame's index
        return True
    for column, cell in enumerate(first[2:], 2):
        values = [row[column] for row in rest if column < len(row) and not is_missing(row[column])]
        if values and None not in map(to_entry, values) and to_entry(cell) is None:
            return not any(map(is_number, first[:2])) and not _recurs(table, 0)
    below = [cell for row in rest for cell in row[:2]]
    numbers_fit = any(map(is_number, first[:2])) and any(map(is_number, below))
    if numbers_fit or any(map(is_number, first[2:])) or _recurs(table, 0):
        return False
    numbered = [all(is_number(row[:2][end]) for row in rest) for end in (0, -1)]
    if all(numbered) or (any(numbered) and len(rest) > 2):
        return True
    names = [plain(cell) for cell in first[:2]]
    if TIME.fullmatch(names[0]) and (numbered[0] or is_clock([row[0] for row in rest])):
        return True
    if (names[0] in _RESPONDENT and not is_number(first[1])) or names[1] in _RELATIONS:
        return True
    stems = [plain(cell).rstrip("0123456789") for cell in (*first[:2], *below)]
    if numbered_ends(first) or all(map(_ROLES.fullmatch, names)):
        # Over node3 and node4, node1 and node2 are a tie.
        return not (stems[0] != names[0] and stems[0] in stems[2:])
    coded = all(re.search(r"\d", cell) for cell in below) and stems[:2] == names
    if len(rest) < 3 and len(set(below)) == len(below) and not (any(numbered) or coded):
        return False  # nothing but a few separate pairs
    hint = table.options.hint
    raise InputError(
        f"{table.where(0)}, {shown(first)}, may be a header or a tie: its names appear nowhere "
        f"else. Pass {hint('header=true')} or {hint('header=false')}; or "
        f"{hint(f'skip={table.lines[0]}')} if it is a title." + matrix_advice(table)
    )


def _recurs(table: Table, index: int) -> bool:
    """Whether a name in this row is an end of another tie."""
    own = table.rows[index]
    names = set(own[:2]) - {""}
    return any(row != own and not names.isdisjoint(row[:2]) for row in table.rows)
