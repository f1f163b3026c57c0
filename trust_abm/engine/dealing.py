"""Lists a round's games, and draws their payoffs.

Payoffs come from one stream, so only one thread can draw them. It draws the first half while the
others invite, and the second while they play the first.
"""

from typing import Any

from trust_abm.engine.engine import Engine
from trust_abm.engine.latest import LatestGames
from trust_abm.errors import InputError
from trust_abm.game.sources import Independent
from trust_abm.rules import invite
from trust_abm.rules.state import new_games

MAX_PAYOFFS_IN_A_ROUND = 2**29  # 4 GB


class Dealing:
    """Fills the engine's `games`."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._drawn = engine, 0
        self._before: Any = None  # the dealer's state before those were drawn

    def draw_early(self) -> None:
        """Draw half as many games as the last round had, if drawing in parts changes nothing."""
        engine = self._engine
        source, *others = engine.pairings.sources
        if type(source) is Independent and len(set(source.families)) == 1 and not others:
            self._drawn = min(engine.latest.finished // 2, len(engine.games.row))
            self._before = engine.dealer.bit_generator.state
            self.draw(0, self._drawn)

    def pair_up(self) -> tuple[int, int]:
        """Make room for the round's games. Say how many they are, and how many are drawn."""
        engine, drawn, self._drawn = self._engine, self._drawn, 0
        count = invite.pair_up(engine.state, engine.slots)
        if drawn and not drawn <= count <= len(engine.games.row):
            engine.dealer.bit_generator.state, drawn = self._before, 0
        if count > len(engine.games.row):
            rows, columns = engine.pairings.shape
            if count * 2 * rows * columns > MAX_PAYOFFS_IN_A_ROUND:
                raise InputError(
                    f"{count:,} games of {rows}×{columns} hold over {MAX_PAYOFFS_IN_A_ROUND:,} "
                    "payoffs. Use smaller games, a lower k or a smaller network."
                )
            engine.games = new_games(engine.slots, count, (rows, columns))
        engine.latest = LatestGames.of_round(engine)
        return count, drawn

    def draw(self, first: int, stop: int) -> None:
        """Draw the games with these numbers."""
        engine, some = self._engine, slice(first, stop)
        engine.pairings.deal(engine.dealer, engine.slots[some], engine.games.payoffs[some])
