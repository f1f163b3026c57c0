"""Faked generosity, which the paper reports from Barclay's experiments (section V-A)."""

from trust_abm import TrustAgent


class Faker(TrustAgent):
    """Builds a reputation at δmax for `build` rounds, spends it at 0 for `spend`, and repeats.

    It switches on its own clock and not on the model's schedule, so that it can cash in
    between its neighbours' revisions.
    """

    build = 80
    spend = 20

    def invite(self) -> list[TrustAgent]:
        if not self.fixed:
            building = (self.model.steps - 1) % max(self.build + self.spend, 1) < self.build
            self.delta = self.model.parameters.delta_max if building else 0.0
        return super().invite()

    def revise(self) -> float:
        return self.delta
