"""A range of numbers, to step through or to sample from."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from trust_abm.errors import InputError, unknown
from trust_abm.parameters import PARAMETERS
from trust_abm.support import checks
from trust_abm.support.notation import parse_pairs

MAX_RUNS = 1_000_000
KEYS = {"from": "low", "to": "high", "step": "step", "count": "count", "log": "log"}
_TEXT = re.compile(r"\s*([-+]?\.?\d[\d.e+-]*?)\s*\.\.\s*([-+]?\.?\d[\d.e+-]*)\s*(?:,(.*))?")
_DIGITS = 9  # of a value that is not a short decimal anyway


@dataclass(frozen=True)
class Range:
    """The numbers from `low` to `high`, both included, for a sweep to step through or sample.

    Steps are decimal, so `list(Range(0, 0.3, 0.1))` is `[0, 0.1, 0.2, 0.3]`.

    Attributes:
        step: The distance between two values, or with `log` their ratio. By default, 1.
        count: How many evenly spaced values there are, instead.
        log: Whether the spacing, or the sampling, is even in the logarithm.
    """

    low: float
    high: float
    step: float | None = None
    count: int | None = None
    log: bool = False

    def __post_init__(self) -> None:
        log, step, count = checks.flag(self.log, "A range's log"), self.step, self.count
        low = (checks.positive if log else checks.number)(self.low, "The start of a range")
        vars(self).update(  # which a frozen class allows
            low=_plain(low),
            high=_plain(checks.number(self.high, "The end of a range", low)),
            step=None if step is None else _plain(checks.positive(step, "A range's step")),
            count=None if count is None else checks.whole(count, "A range's count", 2, MAX_RUNS),
            log=log,
        )
        if self.step and self.count:
            raise InputError("A range takes a step or a count. Keep one.")
        if log and self.step and self.step <= 1:
            raise InputError("The step of a log range is a ratio, so it must be above 1.")

    def __iter__(self) -> Iterator[float]:
        return iter(steps_of(self))


def steps_of(span: Range, whole: bool = False) -> list[float]:
    """The values. With `whole`, those that a count gives are rounded."""
    if span.count:
        values = [_at(span, n / (span.count - 1)) for n in range(span.count)]
        return list(dict.fromkeys(map(round, values) if whole else values))
    if not span.step and (span.log or span.low % 1 or span.high % 1):
        raise InputError(f"Give the range from {span.low} to {span.high} a step or a count.")
    # In decimals, three steps of 0.1 make 0.3.
    low, high, step = (Decimal(str(x)) for x in (span.low, span.high, span.step or 1))
    steps = (high / low).ln() / step.ln() if span.log else (high - low) / step
    if steps >= MAX_RUNS:
        raise InputError(f"A range has over {MAX_RUNS:,} values. Give it a larger step.")
    numbers = range(int(steps + Decimal("1e-20")) + 1)
    return [_plain(float(low * step**n if span.log else low + n * step)) for n in numbers]


def sampled(span: Range, shares: list[float], whole: bool) -> list[float]:
    """The value that lies each share, from 0 to below 1, of the way along."""
    if span.step or span.count or (whole and not span.log):
        levels = steps_of(span, whole)
        return [levels[int(share * len(levels))] for share in shares]
    return [round(_at(span, share)) if whole else _at(span, share) for share in shares]


def _at(span: Range, share: float) -> float:
    low, high = span.low, span.high
    if share in (0, 1) or low == high:
        return high if share else low
    value = low * (high / low) ** share if span.log else low + (high - low) * share
    scale = min(value, high - low) if span.log else high - low
    return _plain(round(value, _DIGITS - 1 - math.floor(math.log10(scale))))


def from_table(table: dict[str, Any]) -> Range:
    """The range that a file's `{ from = 1, to = 10 }` means."""
    for key in table.keys() - KEYS.keys():
        raise unknown("key of a range", key, KEYS)
    return Range(**{KEYS[key]: value for key, value in table.items()})


def from_text(text: str) -> Range | None:
    """The range that a flag's `1..10` or `0..2,step=0.5` means, if it is one."""
    if not (found := _TEXT.fullmatch(text)):
        return None
    return from_table({"from": found[1], "to": found[2], **parse_pairs(found[3] or "", text)})


def takes_whole_numbers(name: str) -> bool:
    """Whether the parameter takes no fractions."""
    with suppress(InputError, KeyError):
        return name in ("k", "rng") or type(PARAMETERS[name].read(2.0)) is int
    return False


def _plain(value: float) -> float:
    return int(value) if float(value).is_integer() and abs(value) < 2**53 else value
