"""Tables as programs print them and people type them: in brackets, or with colons."""

import csv
import json
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from io import StringIO
from itertools import chain, islice

from trust_abm.errors import InputError
from trust_abm.networks.files.delimited import read_delimited
from trust_abm.networks.files.table import Table
from trust_abm.networks.files.text import lines
from trust_abm.networks.files.values import tidy
from trust_abm.networks.options import Options
from trust_abm.networks.report import Report

_QUOTED = r""""(?:[^"\\\n]|\\.)*+"|(?<!\w)'[^'\n]*'"""
_ROW = re.compile(rf"[\[(](?!\s*\{{)((?:{_QUOTED}|[^\[\]()])*+)[\])],?")
_CELL = re.compile(rf"\s*+({_QUOTED}|\{{[^{{}}]*\}}|[^,;]+)")
_WORD = re.compile(rf"{_QUOTED}|\S+")
_OPENING = re.compile(r"\s*+(\w+\()?\[\s*+(?=[\[(])")
_CLOSING = re.compile(r"\s*+\](,\s*dtype=[^=]*)?\)?\s*")
_R_COLUMN = re.compile(r"\[,(\d+)\]")
_R_ROW = re.compile(r"^ *\[(\d+),\]", re.MULTILINE)
_COLON = re.compile(r'[^:,;\t"]+:(\s.*)?')


def read_printed(text: str, options: Options, report: Report) -> Table | None:
    """The table that the text prints, or None if it is no printout."""
    for rewrite, delimiter, layout in () if options.delimiter else _FORMS:
        if plain := rewrite(text, options.skip):
            layout = layout if options.format in (None, "json") else options.format
            options = replace(options, format=layout, delimiter=delimiter)
            table = read_delimited(plain, options, report)
            del report.read_as["delimiter"]  # which is not the file's
            return table
    return None


def _list_of_rows(text: str, skip: int) -> str | None:
    """`[[0, 1], [1, 2]]`, as JSON, Python and NumPy write a list of ties or a matrix."""
    if not (opening := _OPENING.match(text)):
        return None
    body = text[opening.end() :]
    if not _CLOSING.fullmatch(_ROW.sub("", body)):
        raise InputError(
            "It is a printed list that leaves rows out, or has more than plain values in them. "
            "Save the network as an edge list or GraphML, or the matrix with np.savetxt."
        )
    return _tabbed(_cells(row[1]) for row in _ROW.finditer(body))


def _row_on_each_line(text: str, skip: int) -> str | None:
    """`(0, 1)` on each line, as a loop of `print` writes ties."""
    if not _all_match(_ROW, text, skip):
        return None
    rows = (_ROW.fullmatch(line.strip()) for line in lines(text))
    return _tabbed(_cells(row[1]) if row else () for row in rows)


def _console_of_r(text: str, skip: int) -> str | None:
    """A matrix under `[,1] [,2]` or beside `[1,]`, which become the labels of `write.table`."""
    first, second = islice(chain(_content(text, skip), ["", ""]), 2)
    if not (_R_COLUMN.match(first) or _R_ROW.match(second)):
        return None
    headers = sum(map(bool, map(_R_COLUMN.match, _content(text, skip))))
    if headers > 1 or _R_ROW.findall(text).count("1") > 1 or "[ reached " in text:
        raise InputError(
            "It is a matrix that R printed in several blocks, or only in part. Save it with "
            "write.csv."
        )
    return _R_ROW.sub(r"\1", _R_COLUMN.sub(r"V\1", text))


def _with_colons(text: str, skip: int) -> str | None:
    """`Ann: Bob, Cy` on each line, where some of those named have a line of their own."""
    if not _all_match(_COLON, text, skip):
        return None
    parts = {line: line.split(":", 1) for line in _content(text, skip)}
    commas = any(" " in node.strip() or re.search("[,;]", named) for node, named in parts.values())
    rows = {
        line: [node.strip(), *_cells(named.strip(" []") + "," * commas)]
        for line, (node, named) in parts.items()
    }
    if {row[0] for row in rows.values()}.isdisjoint(n for row in rows.values() for n in row[1:]):
        return None
    return _tabbed(rows.get(line.strip(), ()) for line in lines(text))


def _all_match(pattern: re.Pattern[str], text: str, skip: int) -> bool:
    return any(_content(text, skip)) and all(map(pattern.fullmatch, _content(text, skip)))


def _content(text: str, skip: int) -> Iterable[str]:
    stripped = map(str.strip, islice(lines(text), skip, None))
    return (line for line in stripped if line and line[0] not in "#%")


def _cells(row: str) -> list[str]:
    """The values between commas, or with none between spaces, without their quotes."""
    found = (_CELL if re.search("[,;]", re.sub(_QUOTED, "", row)) else _WORD).findall(row.strip())
    return [_unquoted(cell) if cell[0] in "\"'" else cell.strip() for cell in found]


def _unquoted(cell: str) -> str:
    with suppress(ValueError):
        return tidy(json.loads(cell))
    return cell[1:-1] if cell[-1] == cell[0] else cell


def _tabbed(rows: Iterable[Iterable[str]]) -> str:
    text = StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(rows)
    return text.getvalue()


# Each way to rewrite a text as a plain table, its delimiter, and its layout if that is known.
_FORMS = (
    (_list_of_rows, "\t", None),
    (_row_on_each_line, "\t", None),
    (_console_of_r, " ", None),
    (_with_colons, "\t", "adjacency_list"),
)
