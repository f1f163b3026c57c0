"""The half page with which the report opens. Which list a statement is in follows from the runs."""

from collections.abc import Iterator
from typing import NamedTuple

from trust_abm.paper.causes import Cause, causes, matching
from trust_abm.paper.findings import Finding
from trust_abm.paper.judging import ENOUGH_REPLICATES, Verdict
from trust_abm.paper.parts import GROUPS, ROBUSTNESS, robustness
from trust_abm.paper.report.tables import ceiling
from trust_abm.paper.report.wording import tallies
from trust_abm.paper.reproduction import Reproduction, Section

# What the paper says, and the patterns of its claims. A claim belongs to the first that it fits.
THEMES = {
    "The selfish baselines, and so the gains": "*/selfish_payoff",
    "The payoffs of agents who revise δ": "*_payoff",
    "The figures' finer points: S-curves, a few agents near δ = 0, learned δ oscillating above 23, "
    "and leaders raising the payoff": "*_s_curve */two_curves karate/known_high karate/*_low "
    "*/vertex_12_margin *_swing *_band */epoch_delta */probability_delta */leaders_pay",
    "The Southern women's 42 edges, and some of them giving up trust": "southern_women/size "
    "southern_women/known_low",
    "Appendix C's other networks have the stated sizes": "*/size",
    "One trusting agent expects to gain over 25%": "example/agent_7_expected",
    "The payoff curve of vertex 1, and Appendix A's times to learn δ": "vertex_1/* learning/*",
    "Tables I to III, and the gain of 14.5% from a modest δ": "example/*",
    "Abundance lowers trust": "star/* abundance/*",
    "Under lexicographic ties trust cycles, and five fixed leaders stop that": "*/lexicographic_* "
    "*/leaders_*",
    "Competition makes most agents highly trustworthy, with δ known or learned": "*",
}
WHY = (
    "The authors' code suggests that each baseline is a single round, that learners take trust to "
    "cost them nothing as followers, and that known δ is revised only every 100 rounds. The noise "
    "in their best responses accounts for the figures' finer points."
)


class Theme(NamedTuple):
    """A statement of the paper, with the findings that bear on it."""

    text: str
    findings: list[Finding]

    @property
    def holds(self) -> bool:
        return all(
            each.stated.standing in (Verdict.AGREES, Verdict.UNCLEAR) for each in self.findings
        )


def themes(result: Reproduction) -> list[Theme]:
    """Those that the parts which were run speak to: the broadest first."""
    found = []
    taken: set[int] = set()
    for text, patterns in THEMES.items():
        findings = [f for _, f in matching(result, *patterns.split()) if id(f) not in taken]
        taken.update(map(id, findings))
        if findings := [each for each in findings if not each.claim.derived_from]:
            found.append(Theme(text, findings))
    return [t for t in reversed(found) if t.holds] + [t for t in found if not t.holds]


def scope(result: Reproduction) -> str:
    """A caution, unless all of the paper was run."""
    run, parts = sum(not each.reason for each in result.of_the_paper.values()), len(GROUPS["paper"])
    return f"They cover only {run} of the paper's {parts} parts." if run < parts else ""


def gains_in_words() -> str:
    """What goes before the table of gains."""
    return (
        "The selfish payoff is known exactly, and as no play beats a game's best cell, trust "
        f"can raise the expected mean payoff by at most {ceiling():.2%}. The corrected gains are "
        "those of the paper's own payoffs over the exact baseline."
    )


def account(result: Reproduction) -> str:
    """What becomes of the claims that differ as stated."""
    fates = [
        "unexplained"
        if Cause.UNEXPLAINED in causes(section, finding)
        else finding.procedure.standing
        for section, finding in matching(result, "*")
        if finding.stated.standing == Verdict.DIFFERS and not finding.claim.derived_from
    ]
    agree, fit, left = map(fates.count, (Verdict.AGREES, Verdict.FITS, "unexplained"))
    other = len(fates) - agree - fit - left
    worse = sum(
        each.stated.standing == Verdict.AGREES != each.procedure.standing
        for each in result.findings
        if not each.claim.derived_from
    )
    counts = {
        f"{agree} {'agrees' if agree == 1 else 'agree'} by the procedure": agree,
        f"{fit} only {'fits' if fit == 1 else 'fit'}, at a chosen length or network": fit,
        f"{other} {'has' if other == 1 else 'have'} another tested cause": other,
        f"{left} {'is' if left == 1 else 'are'} unexplained": left,
    }
    told = "; ".join(text for text, number in counts.items() if number)
    sentences = [f"Of the claims that differ as stated ({len(fates)}), {told}."] * bool(fates)
    if worse:
        sentences.append(f"The procedure falls short on {worse} that agree as stated.")
    hall = [f for _, f in matching(result, "residence_hall/*_payoff") if f.claim.payoff_of]
    if hall and all(each.procedure.standing == Verdict.AGREES for each in hall):
        sentences.append(
            "Its best evidence is the residence hall, the one network with lengths of its own in "
            f"the paper, where all {len(hall)} payoffs agree."
        )
    return " ".join(sentences)


def summary(result: Reproduction) -> str:
    """For the terminal: a line for each part, and the totals."""
    width = max(map(len, result.sections))
    lines = [
        f"{name:{width}}  "
        + (f"not run: {each.reason}" if each.reason else tallies(each.findings.values()))
        for name, each in result.of_the_paper.items()
    ]
    if result.findings:
        lines += ["", f"In all, gains aside: {tallies(result.findings)}.", account(result)]
    if ROBUSTNESS in result.sections:
        lines += robust(result.sections[ROBUSTNESS])
    if result.replicates < ENOUGH_REPLICATES:
        lines.append(f"With fewer than {ENOUGH_REPLICATES} replicates, a figure agrees too easily.")
    lines.append(f"{result.runs.played:,} runs played and {result.runs.kept:,} already done.")
    return "\n".join(lines)


def robust(section: Section) -> Iterator[str]:
    """For each conclusion, the variations in which it does not hold on both schedules."""
    rows = robustness.variations(section.part)
    for name, conclusion in robustness.CONCLUSIONS.items():
        verdicts = {
            row: {each.stated.verdict for each in robustness.cell(section.findings, row, name)}
            for row in rows
        }
        fails = [row for row in rows if Verdict.DIFFERS in verdicts[row]]
        unclear = [row for row in rows if Verdict.UNCLEAR in verdicts[row] and row not in fails]
        but = "; ".join(
            f"{word} with {' or '.join(which)}"
            for word, which in (("not", fails), ("unclear", unclear))
            if which
        )
        text = f"{conclusion.rule.says} in {len(rows) - len(fails + unclear)} of {len(rows)}"
        yield f"{text} variations ({but})." if but else f"{text} variations."
