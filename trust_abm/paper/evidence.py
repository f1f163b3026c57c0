"""The finished runs of one part, as arrays."""

from dataclasses import dataclass, field, replace
from enum import Enum
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow.parquet as pq
from numpy import ndarray

from trust_abm.analysis.trials import Trials
from trust_abm.engine.view import View
from trust_abm.experiments.design.experiment import Experiment, Point, points
from trust_abm.experiments.results.loading import Results, Run
from trust_abm.experiments.results.store import run_file
from trust_abm.model import TrustModel
from trust_abm.parameters import read_parameters

NOISE = 1000  # the games on which the paper bases each evaluation
FIRST_ROUNDS = 10  # for each replicate: one round is cheap, and its spread is what is judged


class Reading(Enum):
    """The ways to run the paper. The second is a step from the first to the third."""

    STATED = "as stated"
    NOISY = "with the noise alone"
    PROCEDURE = "by the authors' procedure"


class Runs:
    """The replicates of one setting."""

    def __init__(self, folder: Path, point: Point, runs: list[Run]) -> None:
        self._folder, self._point, self._runs = folder, point, runs
        self.parameters = read_parameters(point.parameters)
        self._stack = cache(self._read_all)

    def series(self, column: str) -> ndarray:
        """A model-level column, by replicate and round. Round 0 is the start."""
        return self._stack("model", column)

    @property
    def mean_delta(self) -> ndarray:
        return self.series("mean_delta")

    @property
    def step(self) -> int:
        """The rounds from one revision to the next, between which δ stands still."""
        return self.parameters.epoch if self.parameters.revision == "epoch" else 1

    @property
    def climb(self) -> ndarray:
        """Mean δ, by replicate and revision."""
        return self.mean_delta[:, :: self.step]

    @property
    def payoff(self) -> ndarray:
        """Each replicate's payoff per agent and round."""
        return self.payoff_over(self.rounds)

    def payoff_over(self, rounds: int) -> ndarray:
        """What that would be, had the runs stopped after so many rounds."""
        return self.series("mean_utility")[:, 1 : rounds + 1].mean(axis=1)

    @cached_property
    def first_rounds(self) -> ndarray:
        """The payoff in the first round of fresh runs in which δ has to be learned."""
        trials = Trials(self._point.parameters | {"knowledge": "learned"}, self._runs[0].seed)
        payoffs = []
        for model in map(trials.model, trials.seeds(FIRST_ROUNDS * len(self._runs))):
            model.step()
            payoffs.append(model.datacollector.model_vars["mean_utility"][-1])
        return np.array(payoffs)

    @property
    def rounds(self) -> int:
        return self._point.rounds

    def agents(self, column: str = "delta") -> ndarray:
        """An agent-level column, by replicate, collected round and agent."""
        return self._stack("agents", column).reshape(len(self._runs), -1, len(self.model.agents))

    def replay(self, replicate: int, rounds: int) -> ndarray:
        """Each δ by round and agent, from playing the run again, which is cheaper than storing."""
        parameters: dict[str, Any] = self._point.parameters | {"collect_agents": False}
        model = TrustModel(**parameters, rng=self._runs[replicate].seed)
        view = View(model)
        delta = [view.delta.copy()]
        for _ in range(rounds):
            model.step()
            delta.append(view.delta.copy())
        return np.array(delta)

    @cached_property
    def model(self) -> TrustModel:
        """The first replicate before its first round, for the network and the agents' order."""
        return TrustModel(**self._point.parameters, rng=self._runs[0].seed)

    def by_agent(self, attribute: str) -> ndarray:
        """Something that never changes, such as `node` or `degree`."""
        return np.array([getattr(agent, attribute) for agent in self.model.agents])

    def _read_all(self, kind: str, column: str) -> ndarray:
        return np.stack([_column(run_file(self._folder, kind, r.name), column) for r in self._runs])


def _column(path: Path, name: str) -> ndarray:
    """The file is sound: the sweep has just checked it, or played it again."""
    with pq.ParquetFile(path) as file:
        return file.read([name], use_threads=False)[name].to_numpy()


@dataclass(frozen=True)
class Evidence:
    """What a part's claims are measured on, under one reading."""

    replicates: int
    seed: int
    settings: list[tuple[Point, Runs]] = field(default_factory=list)
    stand_in: "Evidence | None" = None  # the same runs on a network that was fitted
    reading: Reading = Reading.STATED

    @classmethod
    def read(cls, experiment: Experiment, folder: Path) -> "Evidence":
        """The experiment's runs in the folder, which may hold more replicates than are asked."""
        runs = [run for run in Results(folder).runs if run.replicate < experiment.replicates]
        settings = [
            (point, Runs(folder, point, [run for run in runs if run.setting == number]))
            for number, point in enumerate(points(experiment))
        ]
        return cls(experiment.replicates, experiment.seed, settings)

    def under(self, reading: Reading) -> "Evidence":
        """The same evidence, for another reading."""
        return replace(self, reading=reading)

    def __call__(self, case: str, **parameters: Any) -> Runs:
        """The runs of a case, at these values of its grid.

        The procedure has a case of its own, such as known_by_epoch, or else only adds the noise.
        """
        names = [case]
        if self.reading is Reading.PROCEDURE:
            names = [f"{case}_by_epoch", f"{case}_by_reputation", case]
        fits = {
            (point.case, point.parameters.get("evaluation_samples") == NOISE): runs
            for point, runs in self.settings
            if parameters.items() <= point.parameters.items()
        }
        noisy = self.reading is not Reading.STATED
        # A case in which nobody revises has no noisy form, as nobody evaluates anything.
        for key in [*((name, noisy) for name in names), (case, False)]:
            if key in fits:
                return fits[key]
        raise KeyError(case)

    @property
    def baseline(self) -> ndarray:
        """The payoff of selfishness, in each of some runs."""
        selfish = self("selfish")
        return selfish.first_rounds if self.reading is Reading.PROCEDURE else selfish.payoff

    def values(self, case: str, parameter: str) -> list[Any]:
        """The values that a case sweeps."""
        return list(dict.fromkeys(given[parameter] for given in self._parameters(case)))

    def model(self, case: str, **changes: Any) -> TrustModel:
        """A new model with the case's first values, for what needs no run."""
        return TrustModel(**self._parameters(case)[0] | changes, rng=self.seed)

    def _parameters(self, case: str) -> list[dict[str, Any]]:
        return [point.parameters for point, _ in self.settings if point.case == case]
