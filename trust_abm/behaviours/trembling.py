"""Mistakes, which tell the forgiving from the unforgiving."""

from trust_abm import Game, TrustAgent
from trust_abm.behaviours.settings import within


@within(slip=(0, 1))
class Trembling(TrustAgent):
    """Plays a row or column that it did not mean to, with the chance `slip` in each game."""

    slip = 0.05
    """The chance of a mistake in each game."""

    def lead(self, game: Game) -> int:
        return self._slipped(super().lead(game), game.A.shape[0])

    def follow(self, game: Game) -> int:
        return self._slipped(super().follow(game), game.A.shape[1])

    def _slipped(self, meant: int, options: int) -> int:
        if options > 1 and self.slip and self.random.random() < self.slip:
            return (meant + self.random.randrange(1, options)) % options
        return meant
