"""The Python half of each stage: it calls the methods that agents override, and takes the answers.

Where the compiled loop has already worked out what `super()` would say, that is left in
`Engine.ready`, so that asking costs no call of a kernel.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cache, partial
from itertools import pairwise, repeat
from operator import is_
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import ndarray

from trust_abm.crowd import Toward
from trust_abm.engine import crowds, verdicts
from trust_abm.engine.shortcuts import Ready
from trust_abm.game.choice import FOLLOWER, LEADER
from trust_abm.rules import invite, learn, revise
from trust_abm.support.bulk import rare_collection
from trust_abm.views import note_moves

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine


class Overrides:
    """Who overrides what, as it stands when this is made."""

    def __init__(self, engine: "Engine") -> None:
        self._engine, state = engine, engine.state
        self.by_method = engine.roles.overrides()  # each by agent
        state.agents.observes[:] = np.logical_not(self.by_method.get("observe", False))
        own = self.by_method.get("invite", False) | state.agents.own_policy & state.settings.learned
        self.standard_inviters = np.flatnonzero(~own)
        self.inviters_slots = np.flatnonzero(own[state.ties.owner] if own.any() else [])
        self._inviters = crowds.split(engine, "invite", np.flatnonzero(own).tolist())
        self._revisers = crowds.split(engine, "revise", self._who("revise"))
        self._steppers = self._who("step")

    def _who(self, method: str) -> list[int]:
        return np.flatnonzero(self.by_method.get(method, ())).tolist()

    @contextmanager
    def _asking(self, method: str) -> Iterator[Ready]:
        self._engine.ready = ready = Ready(self._engine.state, method)
        with rare_collection():
            yield ready
        self._engine.ready = Ready(self._engine.state)

    def step(self) -> None:
        for index in self._steppers:
            self._engine.agents[index].step()

    def invitations(self) -> ndarray:
        """The slots that they invite."""
        alone, groups = self._inviters
        found = [self._own_invitations(np.array(alone)) if alone else np.empty(0, np.int64)]
        for rule, who in groups:
            theirs, marks = crowds.ask(self._engine, rule, who)
            found.append(theirs[marks])
        return np.concatenate(found)

    def _own_invitations(self, who: ndarray) -> ndarray:
        engine, state, agents = self._engine, self._engine.state, self._engine.agents
        own, in_python = self.inviters_slots, state.agents.own_policy[who]
        engine.marks[own] = False
        policy = invite.OWN_POLICY, invite.NO_PRIORITIES
        invite.invite(state, who[~in_python], engine.model.steps, *policy, engine.marks)
        usual = own[engine.marks[own]]
        guests = list(map(agents.__getitem__, state.ties.neighbor[usual].tolist()))
        spans = pairwise([0, *usual.searchsorted(state.ties.start[who + 1]).tolist()])
        kept, others = np.ones(len(usual), bool), []
        with self._asking("invite") as ready:
            for index, unknown, (a, b) in zip(who.tolist(), in_python.tolist(), spans, strict=True):
                ready.index, ready.answer = -1 if unknown else index, guests[a:b]
                answer = agents[index].invite()
                alike = type(answer) is list and len(answer) == b - a
                alike = alike and all(map(is_, answer, ready.answer))
                if not (alike and ready.holds("invite", index, None)):
                    kept[a:b] = False
                    others += verdicts.slots(agents[index], answer)
        return np.concatenate([usual[kept], np.array(others, np.int64)])

    def _ask(self, method: str, who: ndarray, subjects: list[Any], usual: ndarray) -> list[Any]:
        """Call each of these agents' method on its subject. `usual` is what `super()` says."""
        numbers = who.tolist()
        calls = map(getattr, map(self._engine.agents.__getitem__, numbers), repeat(method))
        questions = zip(calls, numbers, subjects, usual.tolist(), strict=True)
        with self._asking(method) as now:
            now.subjects_of = cache(partial(_grouped, numbers, subjects))
            answers = [call(now.subject) for call, now.index, now.subject, now.answer in questions]
            now.subjects_of = None
        return answers

    def accept(self) -> None:
        state, agents = self._engine.state, self._engine.agents
        slots = state.invited.nonzero()[0]
        slots = slots[self.by_method["accept"][state.ties.neighbor[slots]]]
        followers = state.ties.neighbor[slots]
        leaders = list(map(agents.__getitem__, state.ties.owner[slots].tolist()))
        answers = self._ask("accept", followers, leaders, ~state.refused[slots])
        if not set(map(type, answers)) <= {bool, np.bool}:
            for follower, answer in zip(followers, answers, strict=True):
                verdicts.answer(agents[follower], answer)
        state.refused[slots] = np.logical_not(answers)

    def move(self, method: str, count: int) -> None:
        """Ask for the rows, or for the columns, of the round's games."""
        if method not in self.by_method:
            return
        engine, arrays, ties = self._engine, self._engine.games, self._engine.state.ties
        role = LEADER if method == "lead" else FOLLOWER
        players = (ties.owner, ties.neighbor)[role][arrays.slot[:count]]
        numbers = self.by_method[method][players].nonzero()[0]
        games, moves = engine.latest.games(numbers), (arrays.row, arrays.column)[role]
        if role == FOLLOWER:
            note_moves(games, "row", arrays.row[numbers])
        choices = self._ask(method, players[numbers], games, moves[numbers])
        fewest = min(source.shape[role] for source in engine.pairings.sources)
        if not (set(map(type, choices)) <= {int} and set(choices) <= set(range(fewest))):
            for player, game, choice in zip(players[numbers], games, choices, strict=True):
                verdicts.move(engine.agents[player], method, choice, game.A.shape[role])
        moves[numbers] = choices

    def observe(self) -> None:
        engine, state, players = self._engine, self._engine.state, self._engine.latest.players()
        asked = self.by_method["observe"][players]
        numbers = engine.games.number[: len(asked)][asked[:, LEADER] | asked[:, FOLLOWER]]
        news = np.zeros((len(numbers), 2), bool)
        if state.settings.learned:
            learn.find_news(state, engine.games, numbers, news)
            # News from one game of a pair may make news of the other.
            slots = engine.slots[numbers]
            slots = np.column_stack([slots, state.ties.reverse[slots]])
            engine.marks[:] = False
            engine.marks[slots[news]] = True
            news = engine.marks[slots]
        games, asked = engine.latest.finished_games(numbers), asked[numbers]
        subjects = list(map(games.__getitem__, asked.nonzero()[0].tolist()))
        self._ask("observe", players[numbers][asked], subjects, news[asked])

    def revise(self, due: ndarray) -> None:
        """All are asked before any new δ is taken up."""
        engine, (alone, groups) = self._engine, self._revisers
        is_due = due.item
        answers = [(index, engine.agents[index].revise()) for index in alone if is_due(index)]
        groups = [(rule, who[due[who]]) for rule, who in groups]
        together = [(who, *crowds.ask(engine, rule, who)) for rule, who in groups if len(who)]
        single, personal = {}, []
        for index, answer in answers:
            if type(answer) is float or not isinstance(answer, Mapping):
                single[index] = verdicts.delta(engine.agents[index], answer)
            else:
                verdicts.plan(engine.agents[index], answer)
                personal.append(index)
        if single:
            revise.adopt(engine.state, np.array([*single]), np.array([*single.values()], float))
        if personal:
            revise.adopt_by_slot(engine.state, np.array(personal), engine.planned)
        for who, slots, answer in together:
            if isinstance(answer, Toward):
                engine.planned[slots] = answer.deltas
                revise.adopt_by_slot(engine.state, who, engine.planned)
            else:
                revise.adopt(engine.state, who, answer)


def _grouped(keys: list[int], values: list[Any]) -> dict[int, list[Any]]:
    groups = defaultdict(list)
    for key, value in zip(keys, values, strict=True):
        groups[key].append(value)
    return groups
