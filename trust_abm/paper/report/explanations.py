"""Each cause in words, with the table that tests it and the claims that it bears on."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from trust_abm.paper.causes import Cause, Found, due_to
from trust_abm.paper.evidence import NOISE
from trust_abm.paper.report import tables
from trust_abm.paper.reproduction import Reproduction

CODE = "https://github.com/kzr-soze/SocialNetworkGames"
INFERRED = (
    "That code has no driver for most of the figures, so we cannot know what produced each. We ran "
    "none of it: the procedure is our own model, with the changes below and nothing tuned. It "
    "leaves out smaller ones, in how their agents explore, tighten bounds and break ties."
)
PROCEDURE = {
    "Noise": (
        f"Each payoff in a best response is the mean of {NOISE:,} fresh games, as the paper also "
        f"says. We add a normal error of that size (evaluation_samples = {NOISE}), where the "
        "model as stated uses the expectations that those means estimate."
    ),
    "Baseline": "The payoff of selfishness is that of the first round of a run with δ learned.",
    "Reputation": (
        "A learner who tries a δ lets it decide who would invite it, but values the games that it "
        'follows at each leader\'s present estimate of it (following = "reputation").'
    ),
    "Schedule": "Known δ is revised every 100 rounds, and not every round.",
}


class Explanation(NamedTuple):
    """A section of the report. The table's first row is its head."""

    cause: Cause
    title: str
    text: str
    findings: Found
    table: list[Sequence[str]]


_WORDS: dict[Cause, tuple[str, str, Callable[[Reproduction], tables.Rows] | None]] = {
    Cause.BASELINE: (
        "The baselines look like single rounds",
        "A selfish game is worth exactly three times the mean payoff to its two players together, "
        "so selfish agents earn 12 × Σ min(k, degree)/N. The authors' driver prints the mean "
        "payoff after its first round. With δ learned, everyone then has δ = 0 but is believed to "
        "have 15, so leaders choose badly, and one round is noisy. The table gives each printed "
        "baseline in standard deviations (z) of such a round, and of one with δ known as a "
        "control. Any one agreement is weak, and the test is all of them together. A gain over "
        "such a baseline has its error, so that nearly any gain would agree.",
        tables.baselines,
    ),
    Cause.NOISE: (
        "The noise makes the S-curves, the dropouts and the oscillation",
        "What the paper saw appears once the noise alone is added. An accurate best response "
        "outbids its rivals by one step of the candidates, which is a straight line; as the cost "
        "of more δ fades, a noisy one overshoots by more and more. Vertex 12 does better at δ = 30 "
        "than at 0, by a margin well inside the noise, and the best of many noisy estimates is "
        "often a low δ. A game seldom asks anyone to give up more than 15, so lower bounds stall "
        "there, and estimates midway between that and δmax. An accurate learner just outbids those "
        "and rests, and a noisy one lands anywhere above them. Fixed leaders stop the cycle by "
        "splitting the club into high and low, which pays only against the faster cycle of noisy "
        "agents, who spend more of their time near 0.",
        tables.noise,
    ),
    Cause.REPUTATION: (
        "Learners value the games that they follow by their reputation",
        "The paper says that a reviser assumes its reputation will come to match its new δ. In the "
        "authors' code the games that it follows are worth the same at every δ, so trust seems to "
        "cost a follower nothing, and it comes sooner. The table gives the payoff with its 95% "
        "interval, at Appendix C's lengths.",
        tables.learned_payoffs,
    ),
    Cause.SCHEDULE: (
        "Known δ is revised slowly too",
        "Section V revises known δ every round. The authors' code revises it by epochs or by "
        "chance, as it does learned δ, and Appendix C counts a run with known δ in epochs. The "
        "selfish start then weighs heavily in a run's mean. The verdicts are for epochs, to which "
        "the code is set; the appendix also allows revision by chance for its random ties.",
        tables.known_payoffs,
    ),
    Cause.LENGTH: (
        "Some payoffs fit only at some lengths",
        "Every run starts selfish, so its mean payoff grows with its length, and some length fits "
        "nearly any figure. That is why a fit is not counted as agreement. Section V states no "
        "lengths. Appendix C states 50 epochs, and later speaks of reducing them from 100; one "
        "published driver is set to 20.",
        tables.fits,
    ),
    Cause.NETWORK: (
        "The Southern women's network is not the paper's",
        "Joining the women who shared three events gives 46 edges, where the paper counts 42. Its "
        "payoffs are also a thirtieth lower than elsewhere, as they would be if one woman had a "
        "single partner. Leaving out one record of attendance gives such a network. We found that "
        "stand-in by search, so it is an example and no more.",
        tables.stand_in,
    ),
    Cause.ONE_RUN: (
        "One trusting agent's 25% is one run's figure",
        "Table I divides one run by another, and one of ours could give its figure. In expectation "
        "agent 7 goes from 2 + 17/6 games a round to 6, each worth about the same: a gain of 24%.",
        None,
    ),
    Cause.UNEXPLAINED: ("What is unexplained", "Nothing that we tried accounts for:", None),
}


def explanations(result: Reproduction) -> Iterator[Explanation]:
    """Those that some claim of the parts which were run calls for."""
    for cause, (title, text, table) in _WORDS.items():
        if not (found := due_to(result, cause)):
            continue
        if cause is Cause.LENGTH:
            text += _doubts(found)
        if cause is Cause.UNEXPLAINED:
            claims = (f"{s.part.name}, “{f.claim.rule.says}” ({f.claim.text})" for s, f in found)
            text += f" {'; '.join(claims)}."
        yield Explanation(cause, title, text, found, list(table(result)) if table else [])


def _doubts(found: Found) -> str:
    fits = [each.procedure.fit.rounds for _, each in found if each.procedure.fit]
    against = sum(each.claim.length_stated for _, each in found)
    text = f" Why {against} of these need a shorter run than the paper states is unexplained."
    best = Counter(length for lengths in fits for length in lengths).most_common(1)
    return text * (against > 0) + "".join(
        f" By the procedure, no one length fits more than {most} of these {len(fits)}."
        for _, most in best
        if most < len(fits)
    )
