"""Faked generosity, which the paper reports from Barclay's experiments (section V-A)."""

from math import inf

from trust_abm import TrustAgent
from trust_abm.behaviours.settings import within


@within(build=(0, inf), spend=(0, inf))
class Faker(TrustAgent):
    """Builds a reputation at δmax for `build` rounds, spends it at 0 for `spend`, and repeats.

    It switches on its own clock and not on the model's schedule, so that it can cash in
    between its neighbours' revisions.
    """

    build = 80
    """The rounds at δmax."""
    spend = 20
    """The rounds at 0."""

    def step(self) -> None:
        super().step()
        if not self.fixed:
            building = (self.model.steps - 1) % max(self.build + self.spend, 1) < self.build
            self.delta = self.model.parameters.delta_max if building else 0.0

    def revise(self) -> float:
        return self.delta
