"""Section V on the karate club: Figures 6 to 9, 12 and 13."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy import ndarray

from trust_abm.analysis import payoff_curve
from trust_abm.paper import claims as usual
from trust_abm.paper.claims import NO_CYCLES, S_CURVE, SETTINGS, Claim, fixed, statistic
from trust_abm.paper.evidence import Evidence
from trust_abm.paper.judging import Exactly, Within, about, above
from trust_abm.paper.measures import BAND, DELTA_MAX, HIGH, LOW, late, second_half, time_to
from trust_abm.paper.parts import Part
from trust_abm.paper.parts.example import games_followed

ASSUMED = (
    "The paper gives no lengths for these runs. Ours have 1,000 rounds when δ is known and, as in "
    "Appendix C, 50 epochs or 3,000 rounds when it is learned. Nor does it say how many values a "
    "best response tries (here 91) or how agents explore (here ε-decreasing)."
)
_LEADERS = 5


def claims(part: Part) -> Iterator[Claim]:
    yield usual.baseline("§V-B", "22.792")
    yield from usual.payoffs("known", "§V-B", "27.578", "21.0")
    yield from usual.payoffs("lexicographic", "§V-A", "26.535")
    yield from usual.payoffs("leaders", "§V-A", "26.884")
    yield from usual.payoffs("epoch", "§V-B", "27.540", "20.8")
    yield from usual.payoffs("probability", "§V-B", "27.747", "21.7")
    yield from _random_ties()
    yield from _lexicographic_ties()
    yield from _learned("epoch", "Fig. 12")
    yield from _learned("probability", "Fig. 13")
    yield usual.sharp_rise("epoch", "Fig. 12, App. C")
    yield Claim(
        "fewer_revisions",
        "Fig. 12",
        "Revisions that learning saves, by epochs, on the way to a high mean δ",
        above("fewer value changes"),
        lambda runs: _climb(runs("known").climb) - _climb(runs("epoch").climb),
    )
    yield Claim(
        "ties_do_not_matter",
        "Fig. 13",
        "Late mean δ under random ties, less that under lexicographic ones, when δ is learned",
        Within("identical", -1.5, 1.5),
        lambda runs: (
            late(runs("probability_random_ties").mean_delta) - late(runs("probability").mean_delta)
        ),
    )


def _random_ties() -> Iterator[Claim]:
    setting = SETTINGS["known"]
    yield statistic("known", "s_curve", "Fig. 6", S_CURVE)
    yield statistic("known", "cycles", "Fig. 6", NO_CYCLES)
    note = "“About 9/10” is also put as all but 1 to 3 of the karate club, so it allows 33 of 34."
    nine_tenths = replace(about("about 9/10", 90), high=100 * 33 / 34)
    yield statistic("known", "high", "§V-A", nine_tenths, note=note)
    yield statistic("known", "high", "App. C", above("over 90%", 90), "over")
    yield Claim(
        "known_low",
        "Fig. 6",
        f"Agents at a low δ, late: {setting}",
        Within("1 to 3", 1, 3),
        lambda runs: late((runs("known").agents() <= LOW).sum(axis=2)),
    )
    yield Claim(
        "degree_2_low",
        "Fig. 7",
        f"Agents of degree 2 at a low δ, late: {setting}",
        Within("0 to 2", high=2),
        lambda runs: late(_low(runs, "degree", 2)),
    )
    yield Claim(
        "vertex_12_low",
        "Fig. 7",
        f"Late rounds that vertex 12 spends at a low δ: {setting}",
        above("only occasional jumps to 30", 50),
        lambda runs: 100 * late(_low(runs, "node", 12)),
        "%",
    )
    yield fixed(
        "vertex_12_games",
        "§V-A",
        "Invitations that vertex 12 expects when all have δ = 30",
        Exactly("1/8"),
        lambda runs: games_followed(runs, "known", 12, delta=DELTA_MAX),
    )
    yield fixed(
        "vertex_12_margin",
        "§V-A",
        "What vertex 12 gains by δ = 0 over δ = 30, when all others have 30",
        above("a gain"),
        vertex_12_margin,
    )


def _lexicographic_ties() -> Iterator[Claim]:
    yield statistic("lexicographic", "s_curve", "Fig. 8", S_CURVE)
    yield statistic("lexicographic", "cycles", "Fig. 8", Within("repeating cycles", low=2))
    note = "Leaders stop the cycle of “all agents”. Smaller ones may go on, as Figure 9 shows."
    yield statistic("leaders", "cycles", "Fig. 9", NO_CYCLES, note=note)
    yield Claim(
        "leaders_followed",
        "Fig. 9",
        "Agents beside the five leaders whose late δ is always high",
        Within("many", low=_LEADERS),
        lambda runs: (second_half(runs("leaders").agents()) >= HIGH).all(1).sum(1) - _LEADERS,
    )
    yield Claim(
        "leaders_pay",
        "§V-A",
        "What the five leaders add to the payoff",
        above("an improvement"),
        lambda runs: runs("leaders").payoff - runs("lexicographic").payoff,
    )


def _learned(case: str, where: str) -> Iterator[Claim]:
    yield statistic(case, "high", "Abstract", above("most or all", 50))
    yield statistic(case, "cycles", where, NO_CYCLES)
    yield statistic(case, "band", where, Within("rarely below", low=95))
    oscillation = Within("oscillation in [23, 30]", low=(BAND[1] - BAND[0]) / 2)
    yield statistic(case, "swing", where, oscillation)


def vertex_12_margin(runs: Evidence) -> float:
    """The expected payoff of vertex 12 at δ = 0 less that at δmax, where all the others are."""
    payoff = payoff_curve(runs.model("known", delta=DELTA_MAX), 12, [0, DELTA_MAX])["payoff"]
    return float(payoff.iloc[0] - payoff.iloc[1])


def _low(runs: Evidence, column: str, value: int) -> ndarray:
    known = runs("known")
    return (known.agents()[:, :, known.by_agent(column) == value] <= LOW).sum(axis=2)


def _climb(mean_delta: ndarray) -> ndarray:
    return np.array([time_to(series, HIGH) for series in mean_delta])
