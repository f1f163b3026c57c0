"""The three rules by which a claim is judged. Each turns a measurement into an outcome."""

from dataclasses import dataclass
from enum import StrEnum
from math import inf, sqrt
from typing import Any, ClassVar, NamedTuple

import numpy as np
from scipy.special import stdtrit

from trust_abm.analysis.estimate import Estimate, mean

# Over a hundred figures are judged as single runs. At 95% a faithful model would miss several.
ONE_RUN_LEVEL = 0.99
ABOUT = 0.05
ENOUGH_REPLICATES = 10  # with fewer, the interval for one run is so wide that little can fail
_ENOUGH_FOR_QUANTILES = 1000
_DIGITS = 9  # beyond these, a difference is the arithmetic's own


class Verdict(StrEnum):
    AGREES = "agrees"
    FITS = "fits"  # only ever a standing, which no rule gives
    DIFFERS = "differs"
    UNCLEAR = "unclear"
    NOT_RUN = "not run"


class Fit(NamedTuple):
    """What had to be chosen, with the paper's figure in view, for a run to give that figure."""

    rounds: tuple[int, ...] = ()  # each length that does
    network: bool = False  # whether it takes the stand-in for the network


@dataclass(frozen=True)
class Outcome:
    """Our side of a claim. `value` is None where a sample gives only a limit."""

    verdict: Verdict
    value: float | str | None = None
    interval: tuple[float, float] | None = None  # 95%, of the mean; None if nothing was sampled
    one_run: tuple[float, float] | None = None
    weak: bool = False  # it agrees, but so would a figure that is not even about the same
    fit: Fit | None = None

    @property
    def standing(self) -> Verdict:
        """The verdict on the runs as they were played, unless the claim only fits."""
        return Verdict.FITS if self.fit else self.verdict


@dataclass(frozen=True)
class OneRun:
    """A figure that the paper took from a single run, as it is printed."""

    says: str
    kind: ClassVar[str] = "one run"
    explanation: ClassVar[str] = (
        "A figure from one of the paper's runs. It agrees if one more run of ours could have "
        f"given it: if it lies, to its printed digits, in our {ONE_RUN_LEVEL:.0%} prediction "
        "interval for a single run. The agreement is weak if that interval spans more than "
        f"±{ABOUT:.0%} of the figure. The 95% interval of our mean is shown but is not the test, "
        "as it shrinks to nothing with more replicates while the paper's own error stays."
    )

    @property
    def decimals(self) -> int:
        return len(self.says.partition(".")[2])

    def judge(self, measured: Any) -> Outcome:
        estimate, (low, high) = mean(measured), one_run_interval(measured)
        rounding = 0.5 * 10**-self.decimals
        agrees = low - rounding <= float(self.says) <= high + rounding
        weak = agrees and high - low > 2 * ABOUT * abs(float(self.says))
        return Outcome(_either(agrees), estimate.value, estimate[1:], (low, high), weak)


@dataclass(frozen=True)
class Within:
    """A statement in words, and the range in which it puts a statistic."""

    says: str
    low: float = -inf
    high: float = inf
    strictly: bool = False
    kind: ClassVar[str] = "range"
    explanation: ClassVar[str] = (
        "A statement in words, put as a range for a statistic. It agrees if our 95% interval lies "
        "inside the range, differs if it lies outside, and is unclear otherwise. Where the paper "
        f"gives no numbers the range is ours; “about” is taken as within {ABOUT:.0%}."
    )

    def judge(self, measured: Any) -> Outcome:
        sampled = isinstance(measured, Estimate) or np.ndim(measured) > 0
        if not sampled:
            measured = Estimate(*[float(measured)] * 3)
        value, *ends = measured if isinstance(measured, Estimate) else mean(measured)
        low, high = (round(end, _DIGITS) for end in ends)
        if self._holds(low) and self._holds(high):
            verdict = Verdict.AGREES
        elif self._holds(low) or self._holds(high) or low < self.low <= self.high < high:
            verdict = Verdict.UNCLEAR
        else:
            verdict = Verdict.DIFFERS
        return Outcome(verdict, value, (low, high) if sampled else None)

    def _holds(self, value: float) -> bool:
        return self.low < value < self.high if self.strictly else self.low <= value <= self.high


@dataclass(frozen=True)
class Exactly:
    """Something that chance does not enter, as text."""

    says: str
    kind: ClassVar[str] = "exact"
    explanation: ClassVar[str] = "A count, a list or a fraction. It agrees if ours is the same."

    def judge(self, measured: Any) -> Outcome:
        return Outcome(_either(str(measured) == self.says), str(measured))


Rule = OneRun | Within | Exactly
RULES: tuple[type[Rule], ...] = (OneRun, Within, Exactly)


def about(says: str, value: float) -> Within:
    """The paper's "approximately"."""
    return Within(says, (1 - ABOUT) * value, (1 + ABOUT) * value)


def above(says: str, value: float = 0.0) -> Within:
    """The paper's "more than"."""
    return Within(says, low=value, strictly=True)


def one_run_interval(values: Any) -> tuple[float, float]:
    """Where the next value will fall: Student's prediction interval, or with many, quantiles."""
    sample, tail = np.asarray(values, float), (1 - ONE_RUN_LEVEL) / 2
    count = len(sample)
    if count >= _ENOUGH_FOR_QUANTILES:
        return float(np.quantile(sample, tail)), float(np.quantile(sample, 1 - tail))
    half = stdtrit(count - 1, 1 - tail) * sample.std(ddof=1) * sqrt(1 + 1 / count)
    return float(sample.mean() - half), float(sample.mean() + half)


def _either(agrees: bool) -> Verdict:
    return Verdict.AGREES if agrees else Verdict.DIFFERS
