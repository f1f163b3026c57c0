"""Beyond the paper: its four conclusions, tried with one thing changed at a time."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any, NamedTuple

from numpy import ndarray

from trust_abm.experiments import Experiment
from trust_abm.experiments.design.shipped import shipped_folder
from trust_abm.paper.claims import Claim, fixed
from trust_abm.paper.evidence import Evidence, Reading, Runs
from trust_abm.paper.findings import Finding
from trust_abm.paper.judging import Within, above
from trust_abm.paper.measures import climb, collapses, late
from trust_abm.paper.parts import Part

ASSUMED = (
    "The paper has none of these runs. Each row changes one thing in its run on the karate club, "
    "and the random graphs, of 40 nodes, are drawn afresh for each replicate. Each cell has two "
    "schedules. In the first all revise together: every round for 1,000 rounds, or with δ learned, "
    "for 50 epochs. In the second each revises by chance: with probability 1/2 for 2,000 rounds, "
    "or with δ learned, 1/100 for 3,000. The climb is for known δ and random ties, and has a dash "
    "if in any run δ does not climb, or settles below half of δmax."
)
SCHEDULES = ("together", "by chance")

_BY_CHANCE: dict[str, Any] = {"revision": "random", "revision_probability": 0.5, "rounds": 2000}
_KNOWN: dict[str, dict[str, Any]] = {
    "scarce": {"knowledge": "known"},
    "lexicographic": {"knowledge": "known", "tie_break": "lexicographic"},
    "abundant": {"knowledge": "known", "k": 6},
}
_SETTINGS: dict[tuple[str, str], dict[str, Any]] = {
    **{(name, "together"): changes for name, changes in _KNOWN.items()},
    **{(name, "by chance"): changes | _BY_CHANCE for name, changes in _KNOWN.items()},
    ("learned", "together"): {"knowledge": "learned", "revision": "epoch", "rounds": 5000},
    ("learned", "by chance"): {"knowledge": "learned", "revision": "random", "rounds": 3000},
}


class Conclusion(NamedTuple):
    """A column of the table. `measure` gets a setting's runs by its name."""

    rule: Within
    text: str
    unit: str
    measure: Callable[[Callable[[str], Runs]], ndarray]


def _trust(runs: Runs) -> ndarray:
    return 100 * late(runs.mean_delta) / runs.parameters.delta_max


def _collapses(runs: Runs) -> ndarray:
    return collapses(runs.mean_delta, runs.parameters.delta_max / 3)


CONCLUSIONS = {
    "rises": Conclusion(
        above("Trust rises", 50),
        "late mean δ as a share of δmax",
        "%",
        lambda runs: _trust(runs("scarce")),
    ),
    "cycles": Conclusion(
        above("It cycles under lexicographic ties", 1),
        "collapses by δmax/3, less those under random ties",
        "",
        lambda runs: _collapses(runs("lexicographic")) - _collapses(runs("scarce")),
    ),
    "abundance": Conclusion(
        above("Abundance lowers it", 5),
        "what that share loses from k = 2 to k = 6",
        "%",
        lambda runs: _trust(runs("scarce")) - _trust(runs("abundant")),
    ),
    "learning": Conclusion(
        above("Learning does not stop it", 50),
        "that share when δ is learned",
        "%",
        lambda runs: _trust(runs("learned")),
    ),
}


def variations(part: Part) -> list[str]:
    """The rows of the table, which are the cases of the part's file."""
    return [case["name"] for case in Experiment.read(shipped_folder() / str(part.file)).cases]


def experiments(part: Part, shipped: Experiment) -> dict[str, Experiment]:
    """Each of the file's cases in each setting."""
    cases = [
        {**case, **changes, "name": _name(case["name"], *key)}
        for case, (key, changes) in product(shipped.cases, _SETTINGS.items())
    ]
    return {part.name: replace(shipped, cases=cases)}


def claims(part: Part) -> Iterator[Claim]:
    for row, name, schedule in product(variations(part), CONCLUSIONS, SCHEDULES):
        rule, text, unit, _ = CONCLUSIONS[name]
        measure = partial(_measure, row, name, schedule)
        yield fixed(_name(row, name, schedule), row, f"{text}, {schedule}", rule, measure, unit)


def cell(findings: Mapping[str, Finding], row: str, conclusion: str) -> list[Finding]:
    """A conclusion in one variation, on each schedule."""
    return [findings[_name(row, conclusion, schedule)] for schedule in SCHEDULES]


def rounds_to_climb(evidence: Evidence, row: str) -> Iterator[ndarray | None]:
    """On each schedule, each replicate's climb with δ known and random ties, if all have one."""
    for schedule in SCHEDULES:
        runs = _runs(evidence, row, schedule, "scarce")
        rounds = climb(runs.mean_delta)
        yield rounds if (rounds <= runs.rounds).all() and (_trust(runs) > 50).all() else None


def _name(row: str, what: str, schedule: str) -> str:
    return f"{row}: {what}, {schedule}"


def _runs(evidence: Evidence, row: str, schedule: str, setting: str) -> Runs:
    # This reading finds the row that has noise, and the others as they are.
    return evidence.under(Reading.NOISY)(_name(row, setting, schedule))


def _measure(row: str, name: str, schedule: str, evidence: Evidence) -> ndarray:
    return CONCLUSIONS[name].measure(partial(_runs, evidence, row, schedule))
