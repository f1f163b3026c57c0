"""Cells that should hold one name, and hold none, several or a faulty one."""

import re
from collections import Counter
from collections.abc import Collection
from itertools import filterfalse, islice
from statistics import fmean

from trust_abm.errors import InputError
from trust_abm.networks.files.questions import nominates
from trust_abm.networks.files.table import SAMPLE, Row, Table
from trust_abm.networks.files.values import is_missing, is_number, is_rare, to_label
from trust_abm.networks.options import as_text
from trust_abm.networks.report import Report, shown

_SEPARATORS = ",;|\n/ "
_TYPED_LIST = re.compile(r",? and |[,;]")
_COUNTRY = re.compile(r"[A-Z]{2}")  # NA is Namibia
# What a spreadsheet's failed formula leaves, half of a printed pair, or the fence around a paste.
_NO_NAME = re.compile(r"#(REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!)|[(\[][^)\]]+|```\w*")
_FEWEST_NAMES = 4  # of which one word is a stray among numbers
_CASES = "Kept apart {n} name{s} that another matches but for case, the first {example}."
_STRAYS = "Read {n} odd cell{s} as naming a node, the first {example}. If it is none, correct it."


def mend_ends(
    table: Table, header: Row, ends: tuple[int, int], names: list[str], report: Report
) -> list[str] | None:
    """Leave one name at each end of each row.

    Return the names that this leaves with no tie, or None if there was nothing to mend.
    """
    title = "".join(header[ends[1] :][:1])
    plural = title.lower().endswith("s") and nominates(title)
    several = _split_cells(table, ends, names, plural, report)
    if several:
        names = list({*table.column(ends[0]), *table.column(ends[1])})
    nobody = _nobody(table, ends, names, report)
    if not (several or nobody or "" in names):
        return None
    lone = _take_rows_with(table, ends, nobody | {""} if several else nobody)
    return lone + _take_incomplete(table, ends, report)


def check_names(table: Table, names: Collection[str], report: Report) -> None:
    """Refuse a name that an open quote has let run on, and note those that look mistyped."""
    words = list(filterfalse(str.isdigit, names))
    spellings: dict[str, str] = {}
    for name in words:
        if "\n" in name and table.delimiter is not None:
            index = next((i for i, row in enumerate(table.rows) if name in row), None)
            where = "It" if index is None else table.where(index)  # a lone name has lost its row
            raise InputError(
                f"{where} has a name that runs over several lines, {shown(name)}. "
                "Close or remove its double quote."
            )
        if (first := spellings.setdefault(name.casefold(), name)) != name:
            report.count(_CASES, (first, name))
    strays = list(islice((n for n in words if not (is_number(n) or is_missing(n))), SAMPLE))
    if len(names) < _FEWEST_NAMES or not is_rare(len(strays), min(len(names), SAMPLE)):
        strays = list(filter(_NO_NAME.fullmatch, words))
    for name in strays:
        report.count(_STRAYS, name)


def note_nobody(table: Table, doubtful: set[str], sure: set[str], report: Report) -> None:
    """Say that the doubtful cells were taken for no answer, as the sure ones were."""
    hint = table.options.hint
    report.say(
        f"Read {' and '.join(map(shown, sorted(doubtful)))} as a missing name, which makes no tie. "
        f"Pass {hint('missing=' + as_text('missing', sorted(doubtful | sure)))} to confirm that, "
        f"or {hint('missing=' + as_text('missing', sorted(sure)))} if a node is called so."
    )


def _is_name(table: Table, index: int, cell: str, nobody: set[str]) -> bool:
    return cell not in nobody or (cell == "NA" and table.lines[index] in table.quoted_na)


def _nobody(table: Table, ends: tuple[int, int], names: list[str], report: Report) -> set[str]:
    """The cells, such as NA, that stand for no node."""
    if table.options.missing is not None:
        return set(table.options.missing)
    marks = set(filter(is_missing, names)) - {""}
    if not marks:
        return marks
    others = [name for name in names if not is_missing(name)]
    if others and all(name.isdigit() or to_label(name) is not None for name in others):
        nobody = marks
    elif all(map(_COUNTRY.fullmatch, others)) and not table.quotes_text:
        return set()
    else:
        sources, targets = (Counter(table.column(end)) for end in ends)
        # No answer stands on one side, again and again.
        nobody = {
            m for m in marks if not (sources[m] and targets[m]) and sources[m] + targets[m] > 1
        }
        if table.quotes_text:
            nobody |= marks & {"NA"}
        elif "NA" in marks - nobody and not table.quoted_na and _is_suspect(sources, targets):
            report.say(
                "Read 'NA' as the name of a node. If it stands for a missing name, pass "
                f"{table.options.hint('missing=NA')}; if not, {table.options.hint('missing=none')}."
            )
    cells = ((index, row[end]) for index, row in enumerate(table.rows) for end in ends if row[end:])
    nobody = {cell for index, cell in cells if not _is_name(table, index, cell, nobody)}
    if nobody:
        note_nobody(table, nobody, set(), report)
    return nobody


def _is_suspect(sources: Counter[str], targets: Counter[str]) -> bool:
    """Whether NA is only ever named, or has more ties than any node."""
    (hub, most), *rest = (sources + targets).most_common(2)
    return not sources["NA"] or (hub == "NA" and most > max(2, *(count for _, count in rest), 0))


def _take_rows_with(table: Table, ends: tuple[int, int], nobody: set[str]) -> list[str]:
    """Remove the rows that have one of these at an end, and return their other ends."""
    lone: list[str] = []
    found = set()
    if nobody:
        for index, pair in enumerate(zip(*map(table.column, ends), strict=True)):
            named = [cell for cell in pair if _is_name(table, index, cell, nobody)]
            if len(named) < 2:
                found.add(index)
                lone += filter(None, named)
    table.drop(found)
    return lone


def _take_incomplete(table: Table, ends: tuple[int, int], report: Report) -> list[str]:
    """Remove the rows that lack an end. Return the names in them that are to be nodes."""
    pairs = zip(*map(table.column, ends), strict=True)
    found = [index for index, pair in enumerate(pairs) if not all(pair)]
    if not found:
        return []
    row, hint = table.rows[found[0]], table.options.hint
    if table.options.incomplete is None:
        advice = _delimiter_advice(table)
        if len(found) < len(table.rows):
            advice += (
                f" Or pass {hint('incomplete=node')} to read such rows as nodes with no ties, or "
                f"{hint('incomplete=skip')} to skip them."
            )
        raise InputError(
            f"{table.where(found[0])}, {shown(row)}, does not name both ends of a tie. Complete "
            f"it.{advice}"
        )
    lone = _take_rows_with(table, ends, {""})
    if table.options.incomplete == "skip":
        report.count("Skipped {n} incomplete row{s}, the first {example}.", row, len(found))
        return []
    return lone


def _delimiter_advice(table: Table) -> str:
    """The option for a character that every row holds, if there is one."""
    for character in ",;\t|: " if table.delimiter else "":
        if all(character in "".join(row) for row in table.rows[:SAMPLE]):
            hint = table.options.hint(f"delimiter={as_text('delimiter', character)}")
            return f" If the cells were split wrongly, pass {hint}."
    return ""


def _split_cells(
    table: Table, ends: tuple[int, int], names: list[str], plural: bool, report: Report
) -> bool:
    """Give each name in a target such as `Ben, Cal` a row of its own. Return whether any was."""
    separator = table.options.split
    if separator is None and (separator := _separator(table, ends, names, plural)):
        report.say(
            "Its targets hold several names, and were split. Pass "
            f"{table.options.hint('split=' + as_text('split', separator))} to confirm that, or "
            f"{table.options.hint('split=none')} if each cell is one name."
        )
    if not separator:
        return False
    target, cells = ends[1], table.column(ends[1])
    rows = [
        (line, [*row[:target], *[""] * (target - len(row)), name, *row[target + 1 :]])
        for line, row, cell in zip(table.lines, table.rows, cells, strict=True)
        for name in _parts(cell, separator) or [""]
    ]
    table.drop_first(len(table.rows))
    table.extend(rows)
    return True


def _separator(table: Table, ends: tuple[int, int], names: list[str], plural: bool) -> str | None:
    """A character that splits targets, and hardly any source, into the names of other nodes."""
    text = "\0".join(names).replace(" and ", ",")
    for separator in (each for each in _SEPARATORS if each in text):
        sources, targets = (set(table.column(end)) for end in ends)
        cells = [_parts(cell, separator) for cell in targets - sources if not is_missing(cell)]
        cells = [parts for parts in cells if parts[1:]]
        if not cells or 10 * sum(separator in cell for cell in sources) > len(sources):
            continue
        known = fmean(part in sources or part in targets for parts in cells for part in parts)
        if separator in " /":  # which names hold far more often than commas
            several = known > 3 / 4 and len(cells) > 1
        else:
            several = plural or known > (1 / 4 if max(map(len, cells)) > 2 else 1 / 2)
        if several:
            return separator
    return None


def _parts(cell: str, separator: str) -> list[str]:
    """The names in a cell, which may be a printed list such as `['Ben', 'Cal']`."""
    if cell[:1] + cell[-1:] in ("[]", "{}"):
        return [part.strip("'\"") for part in _parts(cell[1:-1], separator)]
    parts = _TYPED_LIST.split(cell) if separator == "," else cell.split(separator)
    return [part.strip() for part in parts if part.strip()]
