"""One run on the page: plays it against the clock, rewinds it, and turns it into frames."""

from collections.abc import Sequence
from time import perf_counter
from typing import Any

import numpy as np

from trust_abm.agent import TrustAgent
from trust_abm.analysis import selfish_baseline
from trust_abm.engine.changes import Change, read_changes
from trust_abm.errors import InputError, warn
from trust_abm.model import TrustModel
from trust_abm.viz.page import snapshot
from trust_abm.viz.page.cast import Cast
from trust_abm.viz.page.forgetting import warn_of_readers
from trust_abm.viz.page.moment import Copies, Moment
from trust_abm.viz.page.record import BASELINE, Collected, Record, samples
from trust_abm.viz.page.setups import Setup

FRAME_SECONDS = 0.03  # the most simulation in a frame, unless one round takes longer
TRAVEL_SECONDS = 0.25  # the same, on the way to a chosen round


class Run:
    """A setup and a list of changes, which together decide every round.

    `now` is at one of the rounds so far. Play from an earlier one repeats what came, and a
    change there starts a branch, which takes its place.
    """

    now: Moment

    def __init__(self, setup: Setup, changes: Sequence[Change] | None = None) -> None:
        self.setup = setup
        began = perf_counter()
        model = setup.build()
        self._copies, self.record = Copies(perf_counter() - began), Record()
        self.changes = setup.planned(model) if changes is None else list(changes)
        setup.check(self.changes)
        warn_of_readers(model, setup.parameters)
        self._first_cast = Cast.first(model)
        self._basis: Any = None
        self._unsent: list[Collected] = []
        self._sent: dict[str, Any] = {}
        self._branched = False
        self._begin(model)

    @property
    def model(self) -> TrustModel:
        return self.now.model

    @property
    def over(self) -> bool:
        """Whether it can go no further."""
        return self.now.broken or not self.model.running

    def agent(self, lane: int) -> TrustAgent | None:
        """Whoever is in this lane now."""
        found = np.flatnonzero(self.now.cast.lanes == lane)
        return self.now.agents[found[0]] if len(found) else None

    def play(self, rounds: int, seconds: float = FRAME_SECONDS) -> None:
        """Play up to this many rounds: as many as fit in the time."""
        began, now = perf_counter(), self.now
        for _ in range(rounds):
            if self.over:
                break
            now.broken = True
            now.step()
            self._collect()
            now.broken = False
            if perf_counter() > began + seconds:
                break
        if rounds and not self.over:
            self._copies.offer(now, perf_counter() - began)

    def approach(self, round_: int) -> None:
        """Go to this round, or as far toward it as the time allows."""
        nearest, now = self._copies.before(round_), self.now
        back = round_ < now.round or (now.broken and round_ <= self.record.end)
        if nearest and (back or nearest.round > now.round):
            self.now = nearest.fork()
            self.now.catch_up(self.changes)
        elif back:
            self._begin(self.setup.build())
        self.play(round_ - self.now.round, TRAVEL_SECONDS)

    def change(self, name: str, value: Any) -> None:
        """Make a change now, and drop whatever was to come."""
        now = self.now
        if self.over:
            raise InputError("The run has stopped. Rewind it, or press Reset.")
        now.make(*read_changes([(now.round, name, value)]))
        self.changes = [*self.changes[: now.done - 1], self.model.changes[-1]]
        self._branch()

    def frame(self, whole: bool = False) -> dict[str, Any]:
        """The present state and the new rounds. What seldom changes is there only if it has.

        A `whole` frame has everything, with all the rounds so far.
        """
        now, sent = self.now, {} if whole else self._sent
        rounds = self.record.kept() if whole else self._unsent
        self._sent = {"cast": now.cast, "view": now.view, "edition": now.view.edition}
        self._sent["changes"] = self.changes
        recast = sent.get("cast") is not now.cast
        rewired = sent.get("view") is not now.view or sent["edition"] != now.view.edition
        rewired = rewired or sent["cast"].lanes is not now.cast.lanes
        delta_max = self.model.parameters.delta_max
        constants = {"deltaMax": delta_max, "directed": self.model.graph.is_directed()}
        branched, self._branched, self._unsent = self._branched, False, []
        return {
            **snapshot.present(now.view),
            "round": now.round,
            "end": self.record.end,
            "over": self.over,
            "branched": branched,
            "live": snapshot.live(self.model),
            "payoff": now.payoff.astype(np.float32),
            "run": now.cast.described() | constants if recast else None,
            "ties": snapshot.wiring(now.view) if rewired else None,
            "changes": None
            if sent.get("changes") is self.changes
            else [snapshot.mark(change) for change in self.changes],
            "samples": samples(rounds, delta_max),
            "strides": self.record.strides,
        }

    def _begin(self, model: TrustModel) -> None:
        self.now = Moment(model, self._first_cast)
        self._collect()

    def _branch(self) -> None:
        if self.now.round < self.record.end:
            self._copies.cut(self.now.round)
            self.record.cut(self.now.last)
            self._branched, self._unsent = True, [self.now.last]

    def _collect(self) -> None:
        now = self.now
        view, (row, columns) = now.view, now.take_rows()
        if (basis := (view, view.edition, view.k.tobytes())) != self._basis:
            self._basis, self._baseline = basis, selfish_baseline(now.model)
        row[BASELINE] = self._baseline
        now.selfish += self._baseline if now.round else 0
        now.last = Collected(
            now.round, row, columns, now.cast, view.delta.copy(), now.earned, now.selfish
        )
        if now.round > self.record.end or not self.record.end:
            self.record.add(now.last)
            self._unsent.append(now.last)
        elif self.record.contradicts(now.last):
            self._branch()
            warn(
                f"Round {now.round:,} went otherwise than before, so the later rounds are "
                "dropped. For a run to repeat, your classes must draw only from the model's "
                "random and rng, and keep their state in the agents or the model."
            )
        now.catch_up(self.changes)
