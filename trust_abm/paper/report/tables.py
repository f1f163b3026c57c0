"""The tables that test the causes. The first row of each is its head."""

from collections.abc import Iterator, Sequence
from math import exp, inf

import numpy as np
from scipy.integrate import quad
from scipy.special import chdtrc

from trust_abm.analysis.estimate import mean
from trust_abm.paper.causes import Cause, due_to, matching
from trust_abm.paper.claims import SETTINGS
from trust_abm.paper.evidence import Evidence, Reading
from trust_abm.paper.judging import Verdict
from trust_abm.paper.parts import robustness
from trust_abm.paper.report import wording
from trust_abm.paper.reproduction import Reproduction, Section

Rows = Iterator[Sequence[str]]

# Each selfish player gets the larger of two exponentials, which is 1.5 times their mean.
_SELFISH, _MEAN = 2 * 1.5, 4


def ceiling() -> float:
    """The most that any δ can expect to gain: a game's best cell against selfish play."""
    # The mean of the largest of four joint payoffs, each the sum of two exponentials
    return quad(lambda x: 1 - (1 - exp(-x) * (1 + x)) ** 4, 0, inf)[0] / _SELFISH - 1


def gains(result: Reproduction) -> Rows:
    """The paper's gains, and what its own payoffs gain over the exact baseline."""
    yield "Network", "Paper's baseline", "Exact", "Paper's gains", "Corrected"
    for section, _ in matching(result, "*/selfish_payoff"):
        cases = [case for case in SETTINGS if f"{case}_gain" in section.findings]
        printed = [_says(section, f"{case}_gain") for case in cases]
        paper, runs = f"{_says(section, 'selfish_payoff'):.3f}", _runs(section)
        for name, network in ((section.part.name, runs), ("or a 42-edge stand-in", runs.stand_in)):
            if network:
                exact = _exact(network)
                mended = [100 * (_says(section, f"{case}_payoff") / exact - 1) for case in cases]
                spans = (f"{min(each):.1f} to {max(each):.1f}%" for each in (printed, mended))
                yield name, paper, f"{exact:.3f}", *spans


def baselines(result: Reproduction) -> Rows:
    """Each baseline against one round with δ learned and, as a control, with δ known."""
    yield "Network", "Paper", "One learned round", "z", "One known round", "z"
    scores = []
    for section, _ in matching(result, "*/selfish_payoff"):
        paper, selfish = _says(section, "selfish_payoff"), _runs(section)("selfish")
        samples = selfish.first_rounds, selfish.series("mean_utility")[:, 1:]
        scores.append([(paper - each.mean()) / each.std(ddof=1) for each in samples])
        cells = [
            wording.signs(cell)
            for each, z in zip(samples, scores[-1], strict=True)
            for cell in (f"{each.mean():.2f}, sd {each.std(ddof=1):.2f}", f"{z:+.1f}")
        ]
        yield section.part.name, f"{paper:.3f}", *cells
    learned, known = (f"p = {p:.2g}" for p in chdtrc(len(scores), np.square(scores).sum(axis=0)))
    yield "all together, by χ²", "", learned, "", known, ""


def noise(result: Reproduction) -> Rows:
    """What the noise alone does to the claims that it mends, in the first part that has any."""
    found = due_to(result, Cause.NOISE)
    yield f"Claim, in {found[0][0].part.name}", "Paper", "As stated", "With the noise"
    for section, finding in found:
        if section is found[0][0] and finding.noisy:
            claim = finding.claim
            values = (wording.value(each, claim) for each in (finding.stated, finding.noisy))
            yield claim.text, wording.says(claim), *values


def learned_payoffs(result: Reproduction) -> Rows:
    """From the stated model to the procedure, one step at a time."""
    yield "Network", "Revised", "Paper", "As stated", "With the noise", "And by reputation"
    for section, finding in matching(result, "*/epoch_payoff", "*/probability_payoff"):
        case = str(finding.claim.payoff_of)
        means = (_mean(_runs(section).under(reading)(case).payoff) for reading in Reading)
        revised = "each epoch" if case == "epoch" else "by chance"
        yield section.part.name, revised, finding.claim.rule.says, *means


def known_payoffs(result: Reproduction) -> Rows:
    """The same with δ known, and with the other slow schedule where the appendix allows it."""
    yield (
        "Network",
        "Ties",
        "Paper",
        "As stated",
        "With the noise",
        "And each epoch",
        "Or by chance",
    )
    for section, finding in matching(result, "*/known_payoff", "*/lexicographic_payoff"):
        case, runs = str(finding.claim.payoff_of), _runs(section)
        means = [_mean(runs.under(reading)(case).payoff) for reading in Reading]
        other = ""
        if case == "known" and section.part.module == "appendix_c":
            other = _mean(runs.under(Reading.NOISY)("known_by_probability").payoff)
        ties = "random" if case == "known" else case
        yield section.part.name, ties, finding.claim.rule.says, *means, other


def fits(result: Reproduction) -> Rows:
    """The payoffs that depend on a length."""
    yield "Network", "Setting", "Paper's length", "As stated", "By the procedure"
    for section, finding in due_to(result, Cause.LENGTH):
        case = str(finding.claim.payoff_of)
        rounds = _runs(section).under(Reading.PROCEDURE)(case).rounds
        stated = f"{rounds:,}" if finding.claim.length_stated else "not stated"
        standings = map(wording.standing, (finding.stated, finding.procedure))
        yield section.part.name, SETTINGS[case], stated, *standings


def stand_in(result: Reproduction) -> Rows:
    """The Southern women's payoffs on both networks, by the procedure and at the stated lengths."""
    yield "Setting", "Paper", "46 edges", "The stand-in"
    for section, finding in matching(result, "southern_women/*_payoff"):
        if case := finding.claim.payoff_of:
            both = _runs(section), _runs(section).stand_in
            means = (_mean(each.under(Reading.PROCEDURE)(case).payoff) for each in both if each)
            yield SETTINGS[case], finding.claim.rule.says, *means


def robust(section: Section) -> Iterator[tuple[str, list[list[tuple[str, Verdict | None]]]]]:
    """By variation, a cell for each conclusion and for the climb, with a value by schedule."""
    for row in robustness.variations(section.part):
        cells: list[list[tuple[str, Verdict | None]]] = []
        for name, conclusion in robustness.CONCLUSIONS.items():
            outcomes = [each.stated for each in robustness.cell(section.findings, row, name)]
            texts = (wording.plus_or_minus(o.value, *o.interval or ()) for o in outcomes)
            cells.append(
                [(t + conclusion.unit, o.verdict) for t, o in zip(texts, outcomes, strict=True)]
            )
        climbs = robustness.rounds_to_climb(_runs(section), row)
        cells.append(
            [("–" if c is None else wording.plus_or_minus(*mean(c)), None) for c in climbs]
        )
        yield row, cells


def _runs(section: Section) -> Evidence:
    assert section.evidence
    return section.evidence


def _says(section: Section, name: str) -> float:
    return float(section.findings[name].claim.rule.says)


def _exact(runs: Evidence) -> float:
    agents = runs("selfish").model.agents
    return _SELFISH * _MEAN * float(np.mean([min(agent.k, agent.degree) for agent in agents]))


def _mean(payoffs: np.ndarray) -> str:
    return wording.plus_or_minus(*mean(payoffs), decimals=2)
