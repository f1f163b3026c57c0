"""The five stages of a round.

Each runs a compiled loop, and calls Python only for the agents whose class overrides that
stage's method. Random draws never depend on who takes which path, or on the threads.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

from numpy import ndarray

from trust_abm.engine import collecting
from trust_abm.engine.dealing import Dealing
from trust_abm.engine.engine import Engine
from trust_abm.engine.overrides import Overrides
from trust_abm.engine.phases import Phase
from trust_abm.engine.threads import share
from trust_abm.errors import warn
from trust_abm.evolution.generations import check_inheritance
from trust_abm.rules import invite, learn, play, revise
from trust_abm.rules.state import REFUSALS, State
from trust_abm.rules.worth import Desk


class Stages:
    """Runs the stages over an engine's arrays."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._dealing = engine, Dealing(engine)

    def __getstate__(self) -> dict[str, Any]:
        return {"_engine": self._engine, "_dealing": self._dealing}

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

        # An agent's own `accept` may still look at the last round's games.
        early = engine.threads > 1 and "accept" not in self._own.by_method
        share(engine, len(who), work, [self._dealing.draw_early] if early else ())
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
        by_halves = "lead" in overridden or "follow" in overridden
        parts = play.LEAD if by_halves else play.LEAD | play.FOLLOW
        count, drawn = self._dealing.pair_up()
        if drawn:
            self._play(0, drawn, parts, partial(self._dealing.draw, drawn, count))
        else:
            self._dealing.draw(0, count)
        self._play(drawn, count, parts)
        if by_halves:
            self._own.move("lead", count)
            self._play(0, count, play.FOLLOW)
            self._own.move("follow", count)
        engine.latest.finished = count

    def _play(self, start: int, end: int, parts: int, *beside: Callable[[], None]) -> None:
        games = self._engine.games

        def work(state: State, _: Desk, first: int, stop: int) -> None:
            play.play(state, games, start + first, start + stop, parts)

        share(self._engine, end - start, work, beside)

    def update_bounds(self) -> None:
        """Both players of each game are paid, and learn from it."""
        engine, state, games = self._engine, self._engine.state, self._engine.games
        some = games.number[: engine.latest.finished]
        if state.settings.learned and engine.threads > 1:
            some = self._share_learning(some)
        else:
            play.pay(state, games)
        if state.settings.learned:
            learn.learn(state, games, some, learn.EVERYONE, self._round, learn.ALONE)
        if "observe" in self._own.by_method:
            self._own.observe()

    def _share_learning(self, every: ndarray) -> ndarray:
        """One thread pays while the others begin to learn. Returns the games that they put off."""
        engine, games = self._engine, self._engine.games
        done: dict[int, int] = {}  # the end of each piece that is, by its start

        def work(state: State, _: Desk, first: int, stop: int) -> None:
            unsure = 0
            while unsure in done:
                unsure = done[unsure]
            busy = games.slot.item(unsure), games.slot.item(first)
            learn.learn(state, games, every[first:stop], learn.EVERYONE, self._round, busy)
            done[first] = stop

        games.put_off[:] = False
        share(engine, len(every), work, [partial(play.pay, engine.state, games)])
        return every.take(games.put_off.nonzero()[0])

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
