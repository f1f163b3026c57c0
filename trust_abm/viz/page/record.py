"""A run's data, thinned as it grows so that memory stays bounded."""

from collections.abc import Sequence
from typing import Any, Generic, TypeVar

import numpy as np
import pandas as pd
from numpy import ndarray

from trust_abm.viz.page.snapshot import Collected

T = TypeVar("T")

MAX_MODEL_ROWS = 50_000
MAX_AGENT_ROWS = 250_000
MAX_AGENT_ROUNDS = 5_000
BASELINE = "selfish_utility"


class Thinned(Generic[T]):
    """Keeps every `stride`-th round and the latest. The stride doubles whenever it is full."""

    def __init__(self, capacity: int) -> None:
        self.capacity, self.stride = capacity, 1
        self._kept: dict[int, T] = {}
        self._latest: dict[int, T] = {}

    def add(self, round_: int, item: T) -> None:
        self._latest = {round_: item}
        if round_ % self.stride == 0:
            self._kept[round_] = item
            if round_ > self.capacity * self.stride:
                self.stride *= 2
                self._kept = {r: old for r, old in self._kept.items() if r % self.stride == 0}

    def by_round(self) -> dict[int, T]:
        return self._kept | self._latest


class Record:
    """The model's and the agents' rows. Each model row ends with the selfish baseline."""

    def __init__(self, columns: Sequence[str], agents: int, delta_max: float) -> None:
        self._columns, self._delta_max = [*columns, BASELINE], delta_max
        self._model: Thinned[tuple[Any, ...]] = Thinned(MAX_MODEL_ROWS)
        self._agents: Thinned[Collected] = Thinned(min(MAX_AGENT_ROUNDS, MAX_AGENT_ROWS // agents))

    def add(self, collected: Collected) -> None:
        self._model.add(collected.round, collected.row)
        self._agents.add(collected.round, collected)

    @property
    def strides(self) -> dict[str, int]:
        """The rounds between the rows of each table."""
        return {"model": self._model.stride, "agents": self._agents.stride}

    def kept(self) -> list[Collected]:
        """The rounds for which the agents' rows are still here."""
        return list(self._agents.by_round().values())

    def model_table(self) -> pd.DataFrame:
        """A row for each kept round."""
        rows = [(round_, *row) for round_, row in self._model.by_round().items()]
        return pd.DataFrame(rows, columns=["round", *self._columns])

    def agent_table(self) -> pd.DataFrame:
        """A row for each agent and kept round."""
        kept = self.kept()
        table = {name: np.concatenate([c.columns[name] for c in kept]) for name in kept[0].columns}
        rounds = np.repeat([c.round for c in kept], len(kept[0].columns["node"]))
        return pd.DataFrame({"round": rounds, **table}).infer_objects()

    def samples(self, rounds: Sequence[Collected]) -> dict[str, ndarray]:
        """What the plots need of some rounds. δ goes in 16 bits, as a share of δmax."""

        def column(name: str) -> ndarray:
            place = self._columns.index(name)
            return np.array([collected.row[place] for collected in rounds], float)

        def stacked(name: str) -> ndarray:
            return np.array([collected.columns[name] for collected in rounds], float, ndmin=2)

        earned = stacked("total_utility")
        return {
            "round": np.array([collected.round for collected in rounds], float),
            "meanDelta": column("mean_delta"),
            "error": column("estimate_error"),
            "baseline": column(BASELINE),
            "earned": earned.sum(axis=1) / max(earned.shape[1], 1),
            "levels": np.rint(stacked("delta") / self._delta_max * 0xFFFF).astype(np.uint16),
        }
