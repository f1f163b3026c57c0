"""A reproduction's findings as text."""

from collections.abc import Iterable
from math import inf
from typing import Any

from trust_abm.paper.claims import Claim
from trust_abm.paper.evidence import Reading
from trust_abm.paper.findings import EPOCH, Finding, count
from trust_abm.paper.judging import OneRun, Outcome, Verdict, Within


def signs(text: str) -> str:
    """With a true minus."""
    return text.replace("-", "−")


def plus_or_minus(value: Any, low: float = 0, high: float = 0, decimals: int = 0) -> str:
    """A mean and the half width of its interval, unless that rounds to nothing."""
    half = round((high - low) / 2, decimals)
    return signs(f"{round(value, decimals) + 0.0:.{decimals}f}") + f" ± {half:.{decimals}f}" * (
        half > 0
    )


def number(value: float, claim: Claim) -> str:
    """As many decimals as the paper prints, or as the size of the value calls for."""
    if isinstance(claim.rule, OneRun):
        decimals = 1 if claim.unit else 3
    else:
        decimals = 1 if abs(value) >= 10 else 2 if abs(value) >= 0.1 or not value else 3
    return plus_or_minus(value, decimals=decimals)


def span(ends: tuple[float, float] | None, claim: Claim) -> str:
    """An interval, or nothing if it has no width."""
    if ends is None or round(ends[1] - ends[0], 6) == 0:
        return ""
    return f"{number(ends[0], claim)} to {number(ends[1], claim)}{claim.unit}"


def value(outcome: Outcome, claim: Claim) -> str:
    """Our value, with its unit."""
    if isinstance(outcome.value, str):
        return outcome.value
    if outcome.value is None:
        return "too rare to estimate" if outcome.interval else ""
    return number(outcome.value, claim) + claim.unit


def says(claim: Claim) -> str:
    """The paper's figure or words."""
    return claim.rule.says + (claim.unit if isinstance(claim.rule, OneRun) else "")


def condition(claim: Claim) -> str:
    """The range that stands for the paper's words, if it is such a claim."""
    rule = claim.rule
    if not isinstance(rule, Within):
        return ""
    low, high = (signs(f"{end:.3g}") for end in (rule.low, rule.high))
    if rule.high == inf:
        text = f"{'>' if rule.strictly else '≥'} {low}"
    else:
        text = f"≤ {high}" if rule.low == -inf else f"{low} to {high}"
    return "" if text == rule.says else text + claim.unit


def standing(outcome: Outcome) -> str:
    """Such as "agrees, weakly" or "fits at 1,400 to 2,600 rounds"."""
    if outcome.fit is None:
        return outcome.verdict + ", weakly" * outcome.weak
    text, lengths = "fits" + " on the stand-in" * outcome.fit.network, outcome.fit.rounds
    if len(lengths) < 2:
        return text + "".join(f" at {length:,} rounds" for length in lengths)
    gaps = lengths[-1] - lengths[0] >= EPOCH * len(lengths)
    return f"{text} at {lengths[0]:,} to {lengths[-1]:,} rounds" + ", with gaps" * gaps


def tally(findings: Iterable[Finding], reading: Reading = Reading.STATED) -> str:
    """Such as "12 agree, 3 differ"."""
    words = {Verdict.AGREES: "agree", Verdict.FITS: "fit", Verdict.DIFFERS: "differ"}
    counts = count(findings, reading).items()
    return ", ".join(f"{n} {words.get(v, v) if n > 1 else v}" for v, n in counts if n)


def tallies(findings: Iterable[Finding]) -> str:
    """As stated, and by the procedure if that is not the same."""
    findings = list(findings)
    stated, procedure = tally(findings), tally(findings, Reading.PROCEDURE)
    return stated if stated == procedure else f"{stated}; by the procedure {procedure}"
