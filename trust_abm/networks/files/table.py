"""Rows of text cells, from a delimited file, a workbook or a DataFrame."""

import re
from array import array
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import zip_longest
from operator import itemgetter
from typing import Any

from trust_abm.errors import InputError
from trust_abm.networks import limits
from trust_abm.networks.files.values import decimal_mark, is_doubtful, is_missing, to_number
from trust_abm.networks.options import Options, by_name
from trust_abm.networks.report import shown

Row = tuple[str, ...]

TOP = 30  # how far down a header may stand
SAMPLE = 200
_NARROW = 3
_SPREAD = 5000
_TRUTH = {"true": True, "false": False}
_CODE = re.compile(r"[-+]?0[0-9]")  # a leading zero, which a number would lose


def plain(name: str) -> str:
    """A header without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.lower())


def counts_up(cells: list[str]) -> bool:
    """Whether the cells are the numbers from 0 or 1, in order."""
    first = int(cells[:1] == ["1"])
    return all(cell == str(count) for count, cell in enumerate(cells, first))


def listed(columns: Sequence[int], header: Row = ()) -> str:
    """The value of the option `columns` that names these."""
    names = (header[c] if header[c:] and header.index(header[c]) == c else "" for c in columns)
    return f"[{', '.join(map(by_name, names, columns))}]"


class Table:
    """The rows that are not blank, without blank cells at their ends, and where each stood."""

    def __init__(self, options: Options, unit: str = "Line") -> None:
        self.options = options
        self.unit = unit
        self.delimiter: str | None = None
        self.comments: list[str] = []  # those above the first row
        self.quotes_text = False  # as R does, so that a bare NA is no name
        self.quoted_na: set[int] = set()  # the lines where NA is in quotes, and so a name
        self.rows: list[Row] = []
        self.lines = array("q")
        self._wide_cells = 0

    def extend(self, rows: Iterable[tuple[int, list[str]]]) -> None:
        """Add numbered rows. In wide ones equal cells share a string, to keep a matrix small."""
        share = {"": ""}.setdefault
        add_row, add_line = self.rows.append, self.lines.append
        for line, row in rows:
            if len(row) > _NARROW:
                self._wide_cells += len(row)
                limits.within(self._wide_cells, limits.MAX_CELLS, "cells")
                row = list(map(share, row, row))
                if (
                    any(row[limits.MAX_MATRIX_SIDE + 1 :])
                    and self.options.format != "adjacency_list"
                ):
                    limits.check_matrix(len(row))
            while row and not row[-1]:
                row.pop()
            if row:
                add_row(tuple(row))
                add_line(line)

    def extend_from(self, line: int, rows: list[Row]) -> None:
        """Add the rows of this line and the next ones: at once, if none needs care."""
        if set(map(len, rows)) <= {1, 2, _NARROW} and all(map(itemgetter(-1), rows)):
            self.rows += rows
            self.lines.extend(range(line, line + len(rows)))
        else:
            self.extend(enumerate(map(list, rows), line))

    def trim_margin(self) -> None:
        """Remove the blank columns to the left of a table that does not start in the corner."""
        if self.rows and not any(row[0] for row in self.rows):
            margin = min(next(i for i, cell in enumerate(row) if cell) for row in self.rows)
            self.rows = [row[margin:] for row in self.rows]

    def drop_first(self, count: int) -> None:
        """Remove rows from the top."""
        del self.rows[:count], self.lines[:count]

    def drop_title(self, count: int) -> None:
        """Remove rows from the top, and have any later hint skip them too."""
        if 0 < count < len(self.rows):
            skip = {f"{self.options.prefix}skip": str(self.lines[count - 1])}
            self.options = replace(self.options, given={**self.options.given, **skip})
        self.drop_first(count)

    def drop(self, indices: set[int]) -> None:
        """Remove rows from anywhere."""
        if indices:
            self.rows = [row for i, row in enumerate(self.rows) if i not in indices]
            self.lines = array("q", (n for i, n in enumerate(self.lines) if i not in indices))

    def take_header(self) -> Row:
        """Remove the first row, and its repeats in joined files. No row may be wider than it."""
        header = self.rows[0]
        self.drop({index for index, row in enumerate(self.rows) if row == header})
        # R writes no header over its row numbers. Between commas, a decimal comma looks the same.
        if self.delimiter != "," and self.usual_width() == len(header) + 1 and self.counts_rows(0):
            header = ("", *header)
        for index, row in enumerate(self.rows):
            if len(row) > len(header):
                raise InputError(
                    f"{self.where(index)} has {len(row)} cells, {shown(row)}, and the header has "
                    f"{len(header)}. Give every column a header, and put double quotes around a "
                    "cell that holds the delimiter."
                )
        return header

    def find(self, test: Callable[[Row], object]) -> int | None:
        """The index of the first row near the top that passes the test."""
        return next((index for index, row in enumerate(self.rows[:TOP]) if test(row)), None)

    def usual_width(self) -> int:
        """The commonest number of cells in a row near the top; of two, the larger."""
        widths = Counter(map(len, self.rows[:SAMPLE]))
        return max(widths, key=lambda width: (width > 1, widths[width], width), default=0)

    def counts_rows(self, column: int) -> bool:
        """Whether the column counts up from 0 or 1."""
        return counts_up(self.column(column))

    def where(self, index: int) -> str:
        """The place of a row, for a message."""
        return f"{self.unit} {self.lines[index]}"

    def position(self, wanted: str, header: Sequence[str]) -> int:
        """The index of the column that the user gave by name, or by position from 1."""
        for names, name in ((header, wanted), ([plain(cell) for cell in header], plain(wanted))):
            if name and name in names:
                return names.index(name)
        width = len(header) or max(map(len, self.rows))
        if wanted in map(str, range(1, width + 1)):
            return int(wanted) - 1
        choices = f"one of {', '.join(map(shown, header))}, or " if header else ""
        raise InputError(
            f"It has no column {shown(wanted)}. Give {choices}a position from 1 to {width}."
        )

    def column(self, column: int) -> list[str]:
        """The cells of a column."""
        try:
            return list(map(itemgetter(column), self.rows))
        except IndexError:  # some rows end before it
            return [row[column] if column < len(row) else "" for row in self.rows]

    def sample(self) -> list[list[str]]:
        """The columns of some thousands of rows, spread over the table."""
        rows = self.rows[:: 1 + len(self.rows) // _SPREAD]
        return [list(column) for column in zip_longest(*rows, fillvalue="")]

    def values(self, column: int, name: str, numeric: bool = False) -> list[Any]:
        """A column as numbers or booleans if all of it is such, or else as text; None if blank."""
        cells = self.column(column)
        texts = [text for text in dict.fromkeys(cells) if not is_missing(text)]
        found: dict[str, Any] = self.numbers(texts, lambda text: self.where(cells.index(text)))
        if len(found) < len(texts) and numeric:
            text = texts[len(found)]
            raise InputError(
                f"{self.where(cells.index(text))} has {shown(text)} as its {name}, which must be "
                "a finite number. Correct it, or leave it blank."
            )
        if not numeric and (len(found) < len(texts) or any(map(_CODE.match, texts))):
            if all(text.lower() in _TRUTH for text in texts):
                found = {text: _TRUTH[text.lower()] for text in texts}
            else:
                return [cell or None for cell in cells]
        return list(map(found.get, cells))

    def numbers(self, texts: list[str], where: Callable[[str], str]) -> dict[str, Any]:
        """The number that each text means, up to the first that is none."""
        found: dict[str, Any] = {}
        for text in texts:
            if (value := to_number(text)) is None:
                return found
            found[text] = value
        mark = self.options.decimal or decimal_mark(texts) or self._usual_mark(texts, where)
        return found if mark == "point" else {text: to_number(text, mark) for text in texts}

    def _usual_mark(self, texts: list[str], where: Callable[[str], str]) -> str:
        """The decimal mark for numbers that do not show it, from the rest of the table."""
        doubtful = next(filter(is_doubtful, texts), None)
        if doubtful is None:
            return "point"
        usual = decimal_mark({cell for row in self.rows[:SAMPLE] for cell in row})
        if usual == "point" or (usual is None and "." in doubtful):
            return "point"
        # Semicolons are what spreadsheets write where the comma is the decimal mark.
        if self.delimiter == ";" or (usual == "comma" and "," in doubtful):
            return "comma"
        raise InputError(
            f"{where(doubtful)} has {shown(doubtful)}, which may have decimals or thousands. Say "
            f"which mark is the decimal one: {self.options.hint('decimal=comma')} or "
            f"{self.options.hint('decimal=point')}."
        )
