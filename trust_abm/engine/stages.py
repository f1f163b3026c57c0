"""The five stages of a round.

Each runs a compiled loop, and calls Python only for the agents whose class overrides that
stage's method. Random draws never depend on who takes which path, or on the threads.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from numpy import ndarray

from trust_abm.engine import collecting
from trust_abm.engine.engine import Engine
from trust_abm.engine.latest import LatestGames
from trust_abm.engine.overrides import Overrides
from trust_abm.engine.phases import Phase
from trust_abm.engine.threads import share
from trust_abm.errors import InputError, warn
from trust_abm.evolution.generations import check_inheritance
from trust_abm.game.sources import Independent
from trust_abm.rules import invite, learn, play, revise
from trust_abm.rules.state import REFUSALS, State, new_games
from trust_abm.rules.worth import Desk

MAX_PAYOFFS_IN_A_ROUND = 2**29  # 4 GB


class Stages:
    """Runs the stages over an engine's arrays."""

    def __init__(self, engine: Engine) -> None:
        self._engine = engine

    def __getstate__(self) -> dict[str, Engine]:
        return {"_engine": self._engine}

    def __enter__(self) -> "Stages":
        engine = self._engine
        if engine.phase != Phase.OPENING:
            engine.require("A round")
            warn("A step plays one round, so call super().step() once, and only from step.")
        engine.timeline.impose_pins()
        engine.settle().roles.review(engine.agents)
        self._round, engine.phase = engine.model.steps, Phase.PLAYING
        self._inherited = engine.state.agents.delta.copy() if engine.evolution else None
        return self

    def __exit__(self, failure: type | None, *_: object) -> None:
        engine = self._engine
        engine.phase = Phase.BROKEN if failure else Phase.CLOSING
        engine.fault = f"was cut short by {failure.__name__}" if failure else ""
        if self._inherited is not None and not failure:
            check_inheritance(engine.model, self._inherited)

    def _cast(self) -> None:
        """Work out who takes the Python path at each stage, if that may have changed."""
        if self._engine.roles.stale:
            self._engine.roles.stale = False
            self._own = Overrides(self._engine)

    def begin(self) -> None:
        """Agents with a `step` of their own take it."""
        self._cast()
        if "step" in self._own.by_method:
            self._engine.phase = Phase.STEPPING
            self._own.step()
            self._engine.phase = Phase.PLAYING
            self._cast()

    def invite(self) -> None:
        """Each agent invites up to k neighbours."""
        engine, who, round_ = self._engine, self._own.standard_inviters, self._round
        engine.policies.reread()
        # Python goes first and is written last, so it sees the last round's invitations whole.
        theirs = self._own.invitations() if len(who) < len(engine.agents) else None

        def work(state: State, _: Desk, first: int, stop: int) -> None:
            policy = invite.OWN_POLICY, invite.NO_PRIORITIES
            invite.invite(state, who[first:stop], round_, *policy, state.invited)

        self._dealt_early: tuple[int, Any] | None = None
        share(engine, len(who), work, [self._deal_early] if engine.threads > 1 else ())
        if theirs is not None:
            engine.state.invited[self._own.inviters_slots] = False
            engine.state.invited[theirs] = True

    def accept(self) -> None:
        """Each invitation is accepted or refused."""
        state, overridden = self._engine.state, "accept" in self._own.by_method
        if overridden or not state.prospects.safe or state.tally[REFUSALS]:
            invite.accept(state)
        if overridden:
            self._own.accept()

    def play(self) -> None:
        """A fresh game is drawn and played for each accepted invitation."""
        engine, overridden = self._engine, self._own.by_method
        count = self._deal()
        if "lead" in overridden or "follow" in overridden:
            self._play(count, play.LEAD)
            self._own.move("lead", count)
            self._play(count, play.FOLLOW)
            self._own.move("follow", count)
        else:
            self._play(count, play.LEAD | play.FOLLOW)
        engine.latest.finished = count

    def _play(self, count: int, parts: int) -> None:
        games = self._engine.games
        share(self._engine, count, lambda state, _, a, b: play.play(state, games, a, b, parts))

    def _deal_early(self) -> None:
        """Payoffs come from one stream, so a thread draws them while the others invite.

        It takes the number of games to be last round's. If it is not, they are drawn again.
        """
        engine, count = self._engine, self._engine.latest.finished
        (source, *others), overridden = engine.pairings.sources, "accept" in self._own.by_method
        if (
            type(source) is Independent
            and not (others or overridden)
            and count <= len(engine.games.row)
        ):
            self._dealt_early = count, engine.dealer.bit_generator.state
            source.draw(engine.dealer, engine.games.payoffs[:count])

    def _deal(self) -> int:
        engine = self._engine
        count = invite.pair_up(engine.state, engine.slots)
        if count > len(engine.games.row):
            rows, columns = engine.pairings.shape
            if count * 2 * rows * columns > MAX_PAYOFFS_IN_A_ROUND:
                raise InputError(
                    f"{count:,} games of {rows}×{columns} hold over {MAX_PAYOFFS_IN_A_ROUND:,} "
                    "payoffs. Use smaller games, a lower k or a smaller network."
                )
            engine.games = new_games(engine.slots, count, (rows, columns))
        engine.latest = LatestGames.of_round(engine)
        if self._dealt_early:
            if self._dealt_early[0] == count:
                return count
            engine.dealer.bit_generator.state = self._dealt_early[1]
        engine.pairings.deal(engine.dealer, engine.slots[:count], engine.games.payoffs[:count])
        return count

    def update_bounds(self) -> None:
        """Both players of each game are paid, and learn from it."""
        engine, state, games = self._engine, self._engine.state, self._engine.games
        every = games.number[: engine.latest.finished]
        if state.settings.learned and engine.threads > 1:
            self._share_learning(every, True, partial(play.pay, state, games))
            self._share_learning(every[games.second[: len(every)]], False)
        else:
            play.pay(state, games)
            if state.settings.learned:
                learn.learn(state, games, every, learn.EVERYONE, self._round, False)
        if "observe" in self._own.by_method:
            self._own.observe()

    def _share_learning(self, some: ndarray, put_off: bool, *beside: Callable[[], None]) -> None:
        games, how = self._engine.games, (learn.EVERYONE, self._round, put_off)

        def work(state: State, _: Desk, first: int, stop: int) -> None:
            learn.learn(state, games, some[first:stop], *how)

        share(self._engine, len(some), work, beside)

    def revise(self) -> None:
        """The agents who are due revise their δ, all in answer to the same state."""
        engine, due = self._engine, self._due()
        engine.phase = Phase.REVISING
        if due is None:
            return
        own = self._own.by_method.get("revise")
        who = (due if own is None else due & ~own).nonzero()[0]
        deltas = engine.respond(who)
        if own is not None:
            self._own.revise(due)

        def work(state: State, _: Desk, first: int, stop: int) -> None:
            if deltas is None:
                revise.adopt_by_slot(state, who[first:stop], engine.planned)
            else:
                revise.adopt(state, who[first:stop], deltas[first:stop])

        share(engine, len(who), work)

    def collect(self) -> None:
        """The round's rows are collected."""
        collecting.after_round(self._engine)

    def _due(self) -> ndarray | None:
        engine = self._engine
        parameters, fixed = engine.model.parameters, engine.state.agents.fixed
        match parameters.revision:
            case "every_round":
                return ~fixed
            case "epoch" if self._round % parameters.epoch == 0:
                return ~fixed
            case "random":
                return (engine.clock.random(len(fixed)) < parameters.revision_probability) & ~fixed
        return None
