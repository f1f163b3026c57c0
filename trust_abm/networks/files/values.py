"""Numbers as people write them. A whole column decides what its commas and points mean."""

import math
import re
from collections.abc import Collection
from datetime import datetime, time
from typing import Any
from unicodedata import normalize

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", "?", "."}
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,18}")
_WHOLE_FLOAT = re.compile(r"-?(0|[1-9][0-9]*)\.0{1,2}|-?[0-9]\.[0-9]+[eE]\+[0-9]+")
_DIGITS = r"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:[{groups} '’\u202f][0-9]{{3}})+)"
_NUMBER = {
    mark: re.compile(
        rf"[-+−]?(?:{_DIGITS.format(groups=groups)}(?:[{sign}][0-9]*)?|[{sign}][0-9]+)"
        r"(?:[eE][-+]?[0-9]+)?"
    )
    for mark, sign, groups in (("point", ".", ","), ("comma", ",", "."))
}
_PLAIN = {
    "point": str.maketrans("−", "-", ", '’\u202f"),
    "comma": str.maketrans("−,", "-.", ". '’\u202f"),
}
_LONGEST_NUMBER = 100
TICKS = {"x": 1, "true": 1, "yes": 1, "false": 0, "no": 0}


def is_missing(text: str) -> bool:
    """Whether the text stands for no value, in a column of numbers."""
    return text.lower() in _MISSING


def is_rare(count: int, total: int) -> bool:
    """Whether so few odd cells are faults in a column, and no sign of another kind of column."""
    return count <= max(1, total / 50)


def is_integer(text: str) -> bool:
    """Whether the text is a 64-bit int, written as Python would write it."""
    return _INTEGER.fullmatch(text) is not None and abs(int(text)) < 2**63


def to_label(text: str) -> int | None:
    """The int that a label means: 7, or the 7.0 and 7.000e+00 of a program with only floats."""
    if is_integer(text):
        return int(text)
    if _WHOLE_FLOAT.fullmatch(text) and float(text).is_integer() and abs(float(text)) < 2**53:
        return int(float(text))
    return None


def is_number(text: str) -> bool:
    """Whether the text is a number, with either decimal mark."""
    return to_number(text) is not None


def to_number(text: str, mark: str = "point") -> int | float | None:
    """The finite number that the text means, with `mark` as the decimal mark where it can be."""
    if len(text) <= _LONGEST_NUMBER:
        if text.isascii() and text.isdigit():
            return int(text)
        for reading in (mark, "comma" if mark == "point" else "point"):
            if _NUMBER[reading].fullmatch(text):
                digits = text.translate(_PLAIN[reading])
                value = int(digits) if digits.lstrip("+-").isdigit() else float(digits)
                return value if math.isfinite(value) else None
    return None


def to_entry(text: str) -> float | None:
    """The value of a cell that says whether there is a tie: a number, a tick, or 0 if missing."""
    return 0 if is_missing(text) else TICKS.get(text.lower(), to_number(text))


def decimal_mark(texts: Collection[str]) -> str | None:
    """The mark that some of the numbers can only be read with, if they agree."""
    marks = {fits[0] for fits in map(_marks, texts) if len(fits) == 1}
    return marks.pop() if len(marks) == 1 else None


def is_doubtful(text: str) -> bool:
    """Whether the text is like 1,234 or 1.234, a thousand times more in some countries."""
    return len(_marks(text)) == 2


def _marks(text: str) -> list[str]:
    marked = "," in text or "." in text
    return [mark for mark, pattern in _NUMBER.items() if marked and pattern.fullmatch(text)]


def cell_text(value: Any) -> str:
    """A cell of a workbook or a DataFrame, as it would stand in a CSV file."""
    if isinstance(value, float) and value.is_integer() and abs(value) < 2**63:
        return str(int(value))
    if isinstance(value, datetime) and value.time() == time():
        return value.date().isoformat()
    return "" if value is None else tidy(str(value)).strip()


def tidy(text: str) -> str:
    """The text with one spelling for what looks the same: spaces, accents, unseen marks."""
    if text.isascii():
        return text
    text = text.replace("\xa0", " ").replace("\ufeff", "").replace("\u200b", "")
    return normalize("NFC", text)
