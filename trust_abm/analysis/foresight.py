"""Payoff curves and regret as measured on forks, for agents of any kind."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy import ndarray

from trust_abm.analysis.estimate import mean
from trust_abm.behaviours.lookahead import GAMES, PAYOFF, measure, play_on
from trust_abm.model import TrustModel
from trust_abm.support import checks

_VALUES = 7  # of δ, unless they are given


class Foresight:
    """Measures over `horizon` rounds, in `replicates` futures that are not the model's own."""

    def __init__(self, model: TrustModel, horizon: Any, replicates: Any, rng: Any) -> None:
        self._model, self._horizon = model, checks.whole(horizon, "horizon", 1)
        shape = 2, checks.whole(replicates, "replicates", 2, 10**6)
        seeds = np.random.default_rng(checks.seed(rng)).integers(2**63, size=shape)
        self._seeds, self._fresh_seeds = seeds.tolist()

    def curve(self, node: Hashable, deltas: ndarray | None) -> dict[str, Any]:
        """Columns, with a row for each δ that the node might hold."""
        tried, earned = self._try(node, deltas)
        payoff, low, high = zip(*map(mean, earned[..., PAYOFF].T), strict=True)
        games = earned[..., GAMES].mean(axis=0)
        return {"delta": tried, "payoff": payoff, "games": games, "low": low, "high": high}

    def regrets(self, nodes: Sequence[Hashable], deltas: ndarray | None) -> list[dict[str, Any]]:
        """A row for each node: its best δ to hold, against going on as it would."""
        futures = map(self._model.imagine, self._fresh_seeds)
        usual = np.array([play_on(future, nodes, self._horizon)[:, PAYOFF] for future in futures])
        return [self._regret(node, deltas, usual[:, n]) for n, node in enumerate(nodes)]

    def _regret(self, node: Hashable, deltas: ndarray | None, usual: ndarray) -> dict[str, Any]:
        tried, earned = self._try(node, deltas)
        winner = tried[earned[..., PAYOFF].mean(axis=0).argmax()]
        # The winner was partly lucky, so it is judged in futures that had no say in picking it.
        best = measure(self._model, node, [winner], self._horizon, self._fresh_seeds)[:, 0, PAYOFF]
        return {
            "delta": self._model.agent(node).delta,
            "payoff": usual.mean(),
            "best_response": winner,
            "best_payoff": best.mean(),
            **dict(zip(("regret", "low", "high"), mean(best - usual), strict=True)),
        }

    def _try(self, node: Hashable, deltas: ndarray | None) -> tuple[list[float], ndarray]:
        if deltas is None:
            spaced = np.linspace(0, self._model.parameters.delta_max, _VALUES)
            deltas = np.union1d(spaced, [self._model.agent(node).delta])
        tried = deltas.tolist()
        return tried, measure(self._model, node, tried, self._horizon, self._seeds)
