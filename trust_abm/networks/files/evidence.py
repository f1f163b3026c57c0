"""What the cells of a column show: whether it holds times, and whether two hold the same names."""

import math
import re
from collections import Counter
from collections.abc import Callable
from itertools import filterfalse, pairwise
from operator import eq

from trust_abm.networks.files.table import counts_up
from trust_abm.networks.files.values import is_missing, is_number, is_rare, to_label, to_number

Column = list[str]

FEW_ROWS = 10  # below this, columns look alike by chance
_DATE = re.compile(r"\d{4}-\d\d?-\d\d?\b.*|\d\d?[/.-]\d\d?[/.-](\d\d){1,2}\b.*|\d\d?:\d\d(:\d\d)?")
_CLOCKS = (
    (3e8, 2.6e9),  # Unix time from 1979 to 2052
    (3e11, 2.6e12),  # the same in milliseconds
    (19_000_101, 21_001_231),  # 20240131
)
# Columns that would match this often by chance, and never do, are the two ends of ties.
_TELLING_MATCHES = 8


def kinship(first: Column, second: Column) -> float:
    """The share of the names in either column that stand in both."""
    a, b = set(first) - {""}, set(second) - {""}
    return len(a & b) / max(len(a | b), 1)


def could_be_ends(first: Column, second: Column) -> bool:
    """Whether the columns draw on one set of names, and hardly any row has a name twice."""
    return kinship(first, second) >= 1 / 4 and 100 * sum(map(eq, first, second)) <= len(first)


def is_worded(column: Column) -> bool:
    """Whether the column has cells, and none of them is a number."""
    cells = [cell for cell in set(column) if not is_missing(cell)]
    return bool(cells) and not any(map(is_number, cells))


def is_clock(column: Column) -> bool:
    """Whether every cell is a date or a time of day, as text or as a computer's count."""
    if _is_mostly(_DATE.fullmatch, column):
        return True
    values = _numbers(column)
    return bool(values) and any(low < min(values) and max(values) < high for low, high in _CLOCKS)


def leading_times(columns: list[Column]) -> int:
    """How many columns, such as a time or a start and an end, stand before the ends of the ties."""
    if len(columns) > 2 and _is_contact_list(*columns[:3]):
        return 1
    return 2 if len(columns) > 3 and _is_spell_list(*columns[:4]) else 0


def trailing_times(source: Column, target: Column, third: Column) -> bool:
    """Whether a third column says when a tie was seen, and not how strong it is."""
    values = _numbers(third)
    if not values or len(values) < 2:
        return False
    if is_clock(third) or all(value in range(1900, 2101) for value in values):
        return True
    again = len(set(zip(source, target, strict=True))) < len(
        set(zip(source, target, third, strict=True))
    )
    return again and (_in_steps(third) or (_rises(third) and len(set(third)) >= 10))


def _is_contact_list(first: Column, a: Column, b: Column) -> bool:
    if "" in b:
        return False
    if _is_no_name(first) and not _is_no_name(a):
        return kinship(a, b) > 0 or is_worded(first)
    if _is_timer(first) and not (is_clock(a) or _step(a + b) >= 10 or any(map(eq, a, b))):
        return kinship(a, b) > 0 or (is_worded(a) == is_worded(b) and _are_large(b))
    if not _are_pairs(a, b):
        return False
    if _chance_matches(a, b) >= _TELLING_MATCHES:
        return kinship(a, b) > 2 * kinship(first, a) or any(map(eq, first, a))
    if 4 * kinship(first, a + b) > kinship(a, b):
        return False
    if is_worded(a) and is_worded(b):
        return True
    met_again = len(set(zip(a, b, strict=True))) < len(a) and _are_large(b)
    return (
        (is_clock(first) and not is_clock(a)) or _in_steps(first) or (_rises(first) and met_again)
    )


def _is_spell_list(start: Column, end: Column, a: Column, b: Column) -> bool:
    if _is_no_name(start) and _is_no_name(end):
        return not (is_clock(a) or _is_no_name(a) or "" in b)
    if not _could_be_spells(start, end, a, b):
        return False
    telling = _chance_matches(a, b) >= _TELLING_MATCHES and len({*a, *b}) > 4
    return is_clock(start) or _are_large(a + b) or (telling and not _ordered(a, b))


def _could_be_spells(start: Column, end: Column, a: Column, b: Column) -> bool:
    if not (_ordered(start, end) and _are_pairs(a, b)) or is_clock(a) or _is_no_name(a):
        return False
    # Not the names, or any other property, of the nodes in the first two columns.
    times = {*start, *end}
    varies = len(set(zip(start + end, a + b, strict=True))) > len(times)
    return varies or len({*a, *b}) < len(times)


def may_be_spells(start: Column, end: Column, a: Column, b: Column) -> bool:
    """Whether a start and an end could stand before ties: of larger ids, or of fewer."""
    times = len({*start, *end})
    if not _could_be_spells(start, end, a, b):
        # As nodes, few of these would have two ties.
        return times > 3 / 2 * len(start) > 6 and _ordered(start, end) and is_worded(a + b)
    if min(_numbers(a + b), default=0) > max(_numbers(end)):
        return True
    again = len(set(map(frozenset, zip(a, b, strict=True)))) < len(a)
    many = times > len({*a, *b}) and (again or times > len(start) + 1)
    return many and 2 * len(set(start)) > len(start)


def may_be_numbered(first: Column, a: Column, b: Column) -> bool:
    """Whether the first column counts rows, whose ties are among fewer nodes than that."""
    rows, nodes = len(first), len({*a, *b})
    if not (counts_up(first) and _are_pairs(a, b) and nodes <= rows > len(set(a))):
        return False
    different = len(set(zip(a, b, strict=True))) == rows >= FEW_ROWS
    return not is_tree(first, a) or (different and nodes < 3 / 4 * rows)


def is_tree(source: Column, target: Column) -> bool:
    """Whether each node is tied to an earlier one, or each to a later one, as along a path."""
    one_way = _ordered(source, target) or _ordered(target, source)
    return one_way and kinship(source, target) > 0 and not any(map(eq, source, target))


def _are_pairs(a: Column, b: Column) -> bool:
    """As `could_be_ends`; but in a few rows, which share few names, one will do."""
    few = len(a) < FEW_ROWS and kinship(a, b) > 0 and not any(map(eq, a, b))
    return (few or could_be_ends(a, b)) and len({*a, *b}) > 2 and "" not in b


def _is_no_name(column: Column) -> bool:
    """Whether the column holds dates, or numbers with fractions."""
    fractions = (to_label(cell) is None for cell in column if "." in cell and is_number(cell))
    return (any(fractions) and bool(_numbers(column))) or _is_mostly(_DATE.fullmatch, column)


def _are_large(column: Column) -> bool:
    """Whether these are no small numbers, which are more often weights than ids."""
    return min(_numbers(column), default=math.inf) > 20


def _chance_matches(a: Column, b: Column) -> float:
    counts = Counter(a)
    return sum(counts[cell] for cell in b) / len(b)


def _rises(column: Column) -> bool:
    """Whether the numbers rise, but for a rare new start, as of a second day."""
    values = _numbers(column)
    falls = sum(later < earlier for earlier, later in pairwise(values))
    return len(set(values)) > 1 and 50 * falls <= len(values)


def _in_steps(column: Column) -> bool:
    """Whether the numbers rise in steps of 10 or more, as a sensor's seconds do."""
    return _rises(column) and _step(column) >= 10 and len(set(column)) > 2


def _is_timer(column: Column) -> bool:
    return _rises(column) and (is_clock(column) or _step(column) >= 20)


def _step(column: Column) -> int:
    return math.gcd(*(to_label(cell) or 0 for cell in column))


def _ordered(first: Column, second: Column) -> bool:
    pairs = zip(map(to_number, first), map(to_number, second), strict=True)
    numbers = bool(_numbers(first) and _numbers(second))
    return numbers and all(a is None or b is None or a <= b for a, b in pairs)


def _numbers(column: Column) -> list[float]:
    """The numbers in a column of numbers. Any other column has none."""
    values = map(to_number, column) if _is_mostly(is_number, column) else ()
    return [value for value in values if value is not None]


def _is_mostly(test: Callable[[str], object], column: Column) -> bool:
    """Whether the cells pass, but for some blanks or a rare fault, which must not hide a layout."""
    blanks = faults = 0
    for cell in filterfalse(test, column):
        if is_missing(cell):
            blanks += 1
        elif not is_rare(faults := faults + 1, len(column)):
            return False
    return 2 * (blanks + faults) < len(column)
