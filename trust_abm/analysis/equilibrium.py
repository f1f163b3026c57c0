"""A search for a mixed equilibrium of the metagame, which Theorem 2 says exists."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy import ndarray

from trust_abm.analysis.metagame import node_index, warn_of_caveat
from trust_abm.engine.view import View
from trust_abm.engine.what_if import WhatIf
from trust_abm.errors import InputError
from trust_abm.model import TrustModel
from trust_abm.rules.revise import BEST, DELTA, NOW
from trust_abm.support import checks

_PURE_STEPS_PER_CANDIDATE = 4
_BATCHES = 20  # for the standard error of the regret
_MOST_CELLS = 2**22


@dataclass(frozen=True)
class Equilibrium:
    """Where `find_equilibrium` ended, for the agents who are not fixed."""

    strategies: pd.DataFrame
    """Probabilities, by node and δ."""
    regrets: pd.Series
    """By node, the most that it would gain by one δ instead."""
    regret: float
    """The largest of the regrets."""
    regret_error: float
    """The standard error of `regret`: 0 for a pure profile, which is exact."""
    converged: bool
    """Whether `regret`, plus two standard errors, is within the tolerance."""
    iterations: int
    """The steps of the search."""


def find_equilibrium(
    model: TrustModel,
    *,
    tolerance: float = 0.1,
    iterations: int = 20_000,
    samples: int = 5_000,
    rng: int | None = 0,
) -> Equilibrium:
    """Search the model's candidates for δ, with δ known and one δ for each agent.

    It first follows best responses from the present profile, in case they come to rest.
    Failing that it runs `iterations` of regret matching, which need not converge, and
    measures the regret that is left on `samples` fresh profiles. The model is not changed.
    """
    tolerance = checks.number(tolerance, "tolerance", 0)
    iterations = checks.whole(iterations, "iterations", 1)
    samples = checks.whole(samples, "samples", _BATCHES)
    warn_of_caveat(model)
    search = _Search(model, checks.seed(rng))
    strategies, steps = search.pure()
    if strategies is not None:
        payoffs = search.payoffs(strategies)[None]
    else:
        strategies, steps = search.regret_matching(iterations), steps + iterations
        payoffs = np.array(
            [search.payoffs(strategies, samples // _BATCHES) for _ in range(_BATCHES)]
        )

    gains = _gains(payoffs, strategies)  # by batch, agent and δ
    regrets = gains.mean(axis=0).max(axis=1).clip(min=0)
    error = 0.0
    if len(gains) > 1:
        worst = gains.reshape(len(gains), -1)[:, gains.mean(axis=0).argmax()]
        error = float(worst.std(ddof=1) / np.sqrt(len(worst)))
    index, regret = node_index(model)[search.free], float(regrets.max())
    return Equilibrium(
        strategies=pd.DataFrame(strategies, index, pd.Index(search.deltas, name="delta")),
        regrets=pd.Series(regrets, index, name="regret"),
        regret=regret,
        regret_error=error,
        converged=regret + 2 * error <= tolerance,
        iterations=steps,
    )


def _gains(payoffs: ndarray, strategies: ndarray) -> ndarray:
    """What each δ earns above the agent's own mixture."""
    return payoffs - (payoffs * strategies).sum(axis=-1, keepdims=True)


class _Search:
    def __init__(self, model: TrustModel, seed: int) -> None:
        agents = View(model)
        self.what_if, self.rng = WhatIf(model, known=True), np.random.default_rng(seed)
        self.deltas, self.profile = self.what_if.deltas, agents.delta.copy()
        self.free = np.flatnonzero(~agents.fixed)
        if not len(self.free):
            raise InputError("Every agent is fixed, so there is nothing to search. Free one.")
        if len(self.free) * len(self.deltas) > _MOST_CELLS:
            raise InputError(
                f"The search holds at most {_MOST_CELLS:,} agents × candidates. "
                "Use a smaller network or fewer candidates."
            )

    def pure(self) -> tuple[ndarray | None, int]:
        """A profile at which best responses rest, if they do, and the steps taken."""
        places = self._nearest(self.profile[self.free])
        limit = _PURE_STEPS_PER_CANDIDATE * len(self.deltas)
        for step in range(1, limit + 1):
            self._adopt(places)
            answers = self.what_if.responses()[:, self.free]
            if np.array_equal(answers[BEST], answers[NOW]):
                return np.equal.outer(places, np.arange(len(self.deltas))).astype(float), step
            places = self._nearest(answers[DELTA])
        return None, limit

    def regret_matching(self, iterations: int) -> ndarray:
        """Regret matching+: each δ is played as much as it has been missed. Returns the mean."""
        missed = np.zeros((len(self.free), len(self.deltas)))
        total = np.zeros_like(missed)
        for t in range(1, iterations + 1):
            weights = missed + 1e-12  # uniform while nothing has been missed
            strategies = weights / weights.sum(axis=1, keepdims=True)
            total += t * strategies
            missed = np.maximum(missed + _gains(self.payoffs(strategies), strategies), 0)
        return total / total.sum(axis=1, keepdims=True)

    def payoffs(self, strategies: ndarray, profiles: int = 1) -> ndarray:
        """Each agent's payoff at each δ, averaged over profiles drawn from the strategies."""
        total, cumulative = np.zeros_like(strategies), strategies.cumsum(axis=1)[:, :-1]
        for _ in range(profiles):
            self._adopt((cumulative <= self.rng.random((len(strategies), 1))).sum(axis=1))
            total += self.what_if.curves(self.free)[0]
        return total / profiles

    def _nearest(self, deltas: ndarray) -> ndarray:
        return np.rint(deltas / self.deltas[1]).astype(int)

    def _adopt(self, places: ndarray) -> None:
        self.profile[self.free] = self.deltas[places]
        self.what_if.adopt(self.profile)
