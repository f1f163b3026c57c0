"""From delimited text to a table: which delimiter, which lines are comments, what is quoted."""

import csv
import re
from collections.abc import Container, Iterable, Iterator
from itertools import chain, islice, repeat

from trust_abm.errors import InputError
from trust_abm.networks import limits
from trust_abm.networks.files.table import SAMPLE, Row, Table
from trust_abm.networks.files.text import lines, pieces
from trust_abm.networks.files.values import is_number
from trust_abm.networks.options import Options, as_text
from trust_abm.networks.report import Report

_MARKERS = ("#", "%")
# `# note` is a comment, but `#python` and `#1` may be names.
_COMMENT = re.compile(r'[#%]($|[\s#%=*!"-])')
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;\t]*', re.IGNORECASE)
_WORD = re.compile(r"""(\{.*\}\s*$)|"((?:[^"]|"")*)"(?!\S)|'([^']*)'(?!\S)|(\#\s.*)|(\S+)""")
_PROTECTED = re.compile(r'"[^"]*"|\s\{.*\}\s*$|\s#\s.*')
_WITH_DICT = re.compile(r"""([^"{]*)(\{'[^']*': .*\})\s*""")  # which NetworkX does not quote
_SPECIAL = "\"'{#%"
_NOT_A_WORD = re.compile(r'"[^"]*"|\b(NA|NaN|TRUE|FALSE)\b|\de[-+]')
_NEEDS_CARE = re.compile(r"""["'{#]""")
_SPACED_DECIMALS = re.compile(r"[^\s,]+ +[^\s,]+( +[-+]?\d+(,\d+)?)+")


def read_delimited(
    text: str, options: Options, report: Report, names: Container[str] = ()
) -> Table:
    """The rows of a text. A line that starts with one of `names` is never a comment."""
    limits.within(text.count("\n") - SAMPLE, limits.MAX_EDGES, "lines")
    table = Table(options)
    marked: dict[int, str] = {}
    # Below the last comment or quote, which in a large file is mostly near the top, lines need
    # only be split.
    plain = _after_lines(
        text, max(map(text.rfind, _SPECIAL + (options.comments or ""))), options.skip + SAMPLE
    )
    content = _content(text[:plain], table, marked)
    top = list(islice(content, SAMPLE))
    if top and (hint := _EXCEL_HINT.fullmatch(top[0][1].strip("\n "))):
        table.delimiter = hint[1]
        del top[0]
    sample = [line for number, line in top if number not in marked and line.strip()]
    delimiter = options.delimiter or table.delimiter or _sniff(sample or [*marked.values()])
    table.delimiter = delimiter
    report.read_as["delimiter"] = as_text("delimiter", delimiter)
    content = chain(top, content)
    if delimiter == " ":
        table.extend((number, words(line)) for number, line in content)
    else:
        limits.within(text.count(delimiter), limits.MAX_CELLS, "cells")
        table.extend(_cells(content, delimiter))
    line = text.count("\n", 0, plain) + 1
    for piece in pieces(text, plain):
        table.extend_from(line, rows := _split(piece, delimiter))
        line += len(rows)
    table.quotes_text = any('"' in line for line in sample) and not any(map(_has_bare_word, sample))
    if '"NA"' in text:
        table.quoted_na = {number for number, line in enumerate(lines(text), 1) if '"NA"' in line}
    _settle_marked(table, marked, names, report)
    table.trim_margin()
    return table


def words(line: str) -> list[str]:
    """Split at white space, but not in quotes nor in the `{...}` that NetworkX ends a line with."""
    if not _NEEDS_CARE.search(line):
        return line.split()
    return [
        (braces or double.replace('""', '"') or single or bare).strip()
        for braces, double, single, comment, bare in _WORD.findall(line)
        if not comment
    ]


def _split(piece: str, delimiter: str) -> list[Row]:
    """A row for each line of a text that has no quotes and no comments."""
    mark = None if delimiter == " " else delimiter
    rows: Iterable[Iterable[str]] = map(str.split, piece.split("\n"), repeat(mark))
    if mark and re.search(rf"[^\S\n{re.escape(mark)}]", piece):
        rows = (map(str.strip, row) for row in rows)
    return list(map(tuple, rows))


def _after_lines(text: str, position: int, count: int) -> int:
    """Where the text goes on after the line of this position, and `count` further lines."""
    for _ in range(count + 1):
        if (position := text.find("\n", position + 1)) < 0:
            return len(text)
    return position + 1


def _has_bare_word(line: str) -> bool:
    return any(map(str.isalpha, _NOT_A_WORD.sub("", line[:10_000])))


def _content(text: str, table: Table, marked: dict[int, str]) -> Iterator[tuple[int, str]]:
    """The numbered lines that are not plainly comments. Those that may be go into `marked`."""
    chosen = table.options.comments
    markers = _MARKERS if chosen is None else tuple(chosen)
    at_top = True
    for number, line in enumerate(lines(text), 1):
        if number <= table.options.skip:
            continue
        bare = line.strip()
        if bare.startswith(markers):
            if chosen is not None or _COMMENT.match(bare):
                if at_top:
                    table.comments.append(bare)
                continue
            marked[number] = bare
        elif at_top and not bare:
            continue
        else:
            at_top = False
        yield number, line


def _sniff(sample: list[str]) -> str:
    """The first delimiter that most lines hold outside quotes."""
    bare = [_PROTECTED.sub("q", line[:10_000]).strip(" ") for line in sample]
    for delimiter in "\t;|,":
        holding = [line for line in bare if delimiter in line.strip("\t")]
        # A title may stand above as few as two rows.
        if not holding or (2 * len(holding) <= len(bare) and holding != bare[-len(holding) :]):
            continue
        if delimiter == "," and all(map(_SPACED_DECIMALS.fullmatch, holding)):
            continue
        if len(holding) == 1 and len(bare) > 2:
            continue
        if delimiter == "\t" and _spaces_and_tabs_mix(bare):
            break
        if delimiter in "\t;|" and _commas_are_steadier(bare, delimiter):
            continue
        return delimiter
    return " "


def _spaces_and_tabs_mix(sample: list[str]) -> bool:
    """Whether tabs only line up the columns of a file that is split at any white space."""
    rows = [line.split() for line in sample[1:] or sample]
    if len({len(row) for row in rows}) > 1:
        return False
    tabbed = [[cell.strip() for cell in line.rstrip().split("\t")] for line in sample]
    uneven = {len(row) for row in tabbed} != {2} and all(len(row) == 2 for row in rows)
    return uneven or (
        all(map(is_number, chain(*rows))) and any(" " in row[0] for row in tabbed[-len(rows) :])
    )


def _commas_are_steadier(sample: list[str], rival: str) -> bool:
    """Whether every line has as many commas, and the rival is missing from the first."""
    counts = {line.count(",") for line in sample}
    return rival not in sample[0] and len(counts) == 1 and counts != {0}


def _cells(content: Iterable[tuple[int, str]], delimiter: str) -> Iterator[tuple[int, list[str]]]:
    content = iter(content)
    for number, line in content:
        if "{" in line and (tail := _WITH_DICT.fullmatch(line)) and tail[1].endswith(delimiter):
            yield number, [*map(str.strip, tail[1][:-1].split(delimiter)), tail[2]]
            continue
        if '"' not in line:
            yield number, [cell.strip() for cell in line.split(delimiter)]
            continue
        # The reader draws further lines only while a quoted cell is open.
        following = (f"{part}\n" for _, part in chain([(number, line)], content))
        past_the_end = map(_unclosed, [number])
        reader = csv.reader(
            chain(following, past_the_end), delimiter=delimiter, skipinitialspace=True
        )
        try:
            yield number, [cell.strip() for cell in next(reader)]
        except csv.Error:
            _unclosed(number)


def _unclosed(number: int) -> str:
    raise InputError(f"Line {number} opens a double quote that is not closed. Close or remove it.")


def _settle_marked(
    table: Table, marked: dict[int, str], names: Container[str], report: Report
) -> None:
    """Drop the lines such as `#text` that are comments, and keep those that start with a name."""
    if not marked:
        return
    doubtful = [index for index, line in enumerate(table.lines) if line in marked]
    sure = [row for row, line in zip(table.rows, table.lines, strict=True) if line not in marked]
    inner = {cell for row in table.rows for cell in row[1:] if cell.startswith(_MARKERS)}
    numbered = bool(sure) and all(row[0].isdigit() for row in sure[1:] or sure)
    widths = {len(row) for row in sure[:SAMPLE]} or {table.usual_width()}
    comments, kept, skipped = set(), [], []
    for order, index in enumerate(doubtful):
        row, line = table.rows[index], marked[table.lines[index]]
        if row[0] in inner or row[0] in names or row[0] in _MARKERS:
            continue
        fits = len(row) in widths and len(row) > 1
        if fits and not numbered:
            if index or any(row[0][1:] in other for other in sure):  # or else it is a header
                kept.append(line)
            continue
        comments.add(index)
        if order == index:
            table.comments.append(line)
        if fits and is_number(row[1]):
            skipped.append(line)
    table.drop(comments)
    if kept:
        report.count(
            "Read {n} line{s} starting with # or % as data, the first {example}. If such lines "
            f"are comments, pass {table.options.hint('comments=#%')}.",
            kept[0],
            len(kept),
        )
    if skipped:
        report.count(
            "Skipped {n} line{s} starting with # or %, the first {example}. If such lines are "
            f"data, pass {table.options.hint('comments=none')}.",
            skipped[0],
            len(skipped),
        )
