"""When data are collected: once for each round, by ours and by a subclass's own DataCollector.

Row n is the state after round n, wherever and however often a subclass calls `collect`.
"""

from array import array
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import mesa
import numpy as np
from numpy import ndarray

from trust_abm.engine.collector import Collector, no_rows, objects
from trust_abm.engine.engine import Engine, engine_of
from trust_abm.engine.phases import Phase
from trust_abm.errors import InputError
from trust_abm.game.choice import FOLLOWER, LEADER

GAMES = "games"
# The columns of that table, and the type of each: whole numbers, floats, or any object.
GAME_COLUMNS = {
    "round": "q",
    "leader": "",
    "follower": "",
    "leader_delta": "d",
    "follower_delta": "d",
    "believed_delta": "d",
    "row": "q",
    "column": "q",
    "leader_payoff": "d",
    "follower_payoff": "d",
}


class OncePerRound:
    """Stands in for one collector's `collect`."""

    def __init__(self, collector: mesa.DataCollector, round_: int) -> None:
        self.collector, self.round = collector, round_  # the last that was collected
        self.by_user = False  # the subclass's `step` collects, so there is no need to hurry
        self._added: list[tuple[Any, int, int]] = []  # to the columns of tables, by that collection

    def __call__(self, model: Any) -> None:
        phase = model._engine.phase if hasattr(model, "_engine") else None
        self.by_user |= phase not in (Phase.BETWEEN, None)
        if phase in (Phase.BETWEEN, Phase.CLOSING):
            self.record(model)

    def record(self, model: Any) -> None:
        """Collect, in place of any earlier row for this round."""
        collector, step = self.collector, model.steps
        rounds, tables = collector._collection_steps, collector.tables
        if rounds and rounds[-1] == step:
            for column in (rounds, *collector.model_vars.values()):
                column.pop()
            for column, first, stop in self._added:
                del column[first:stop]
        count = len(rounds)
        ends = [(c, len(c)) for table in tables.values() for c in table.values()] if tables else ()
        try:
            type(collector).collect(collector, model)
        except Exception:
            for column in (rounds, *collector.model_vars.values()):
                del column[count:]
            if step or isinstance(collector, Collector):
                raise
            _collect_what_there_is(collector, model)
        # Mesa 3.3 keeps no such list, and 3.5 puts its time there. A subclass may skip rounds.
        rounds[count:] = [] if count in map(len, collector.model_vars.values()) else [step]
        self._added = [(column, end, len(column)) for column, end in ends] if ends else []
        self.round = step


def _collect_what_there_is(collector: mesa.DataCollector, model: Any) -> None:
    """Row 0, with a blank for each reporter that needs a first round."""
    for name, column in collector.model_vars.items():
        alone = mesa.DataCollector({name: collector.model_reporters[name]})
        with suppress(Exception):
            alone.collect(model)
        column += alone.model_vars[name] or [None]


def adopt(collector: Any, model: Any, *, up_to_date: bool = False) -> Any:
    """Make a DataCollector keep one row for each of this model's rounds."""
    if isinstance(collector, mesa.DataCollector) and "collect" not in vars(collector):
        rounds = vars(collector).setdefault("_collection_steps", [])
        if {len(column) for column in collector.model_vars.values()} == {1} and not up_to_date:
            rounds[:], up_to_date = [model.steps], True  # it collected before it was assigned
        collector.collect = OncePerRound(collector, model.steps if up_to_date else -1)
        # Known in advance, a reporter with a memory is not asked twice in the first round.
        users = (cls for cls in type(model).__mro__ if not cls.__module__.startswith("trust_abm."))
        codes = (getattr(vars(cls).get("step"), "__code__", None) for cls in users)
        names = {name for code in codes if code for name in code.co_names}
        collector.collect.by_user = {"datacollector", "collect"} <= names
        if hasattr(model, "parameters") and model.parameters.collect_games:
            _games_table(collector)
    return collector


def _collectors(engine: Engine) -> Sequence[Any]:
    own = engine.model.datacollector
    adopted = own is not engine.collector and isinstance(own, mesa.DataCollector)
    return (engine.collector, own) if adopted else (engine.collector,)


def after_round(engine: Engine) -> None:
    """Collect the round that was just played, unless the subclass is known to do that."""
    model, collectors = engine.model, _collectors(engine)
    period = model.parameters.collect_games
    if period and model.steps % period == 0:
        _add_games(_games_table(collectors[-1]), engine)
    for collector in collectors:
        if not collector.collect.by_user:
            collector.collect.record(model)
    if model.datacollector is not collectors[-1] and hasattr(model.datacollector, "collect"):
        model.datacollector.collect(model)  # something that only looks like a DataCollector


def catch_up(engine: Engine) -> None:
    """Collect the latest round, where nobody has."""
    model = engine.model
    for collector in _collectors(engine):
        if collector.collect.round != model.steps:
            collector.collect.record(model)


def _games_table(collector: mesa.DataCollector) -> dict[str, Any]:
    if GAMES not in collector.tables:  # an array takes a quarter of the room of a list
        collector.tables[GAMES] = {
            n: array(code) if code else [] for n, code in GAME_COLUMNS.items()
        }
    if list(collector.tables[GAMES]) != list(GAME_COLUMNS):
        raise InputError(f"collect_games fills the table {GAMES!r}. Give yours another name.")
    return collector.tables[GAMES]


def _add_games(table: dict[str, Any], engine: Engine) -> None:
    latest, count = engine.latest, engine.latest.finished
    games, pairs = latest.arrays, latest.pairs()
    row, column = games.row[:count], games.column[:count]
    payoffs = games.payoffs[np.arange(count), :, row, column] - latest.cost
    values = {
        "round": np.full(count, latest.round),
        "leader_delta": games.deltas[:count, LEADER],
        "follower_delta": games.deltas[:count, FOLLOWER],
        "believed_delta": games.believed[:count],
        "row": row,
        "column": column,
        "leader_payoff": payoffs[:, LEADER],
        "follower_payoff": payoffs[:, FOLLOWER],
    }
    for name, numbers in values.items():
        more = array(GAME_COLUMNS[name], numbers.astype(GAME_COLUMNS[name]).tobytes())
        try:
            table[name] += more
        except BufferError:  # somebody holds a NumPy view of it
            table[name] = table[name] + more
    table["leader"] += [leader.node for leader, _ in pairs]
    table["follower"] += [follower.node for _, follower in pairs]


class Rows(NamedTuple):
    """What was collected: our columns, and those of a subclass's own DataCollector."""

    model: dict[str, list[Any]]  # by column, with "round" first
    agents: dict[int, dict[str, ndarray]]  # by round and column
    tables: dict[str, dict[str, Any]]  # by name and column, each a list or an array


def take_rows(model: Any, *, last: bool = False) -> Rows:
    """Move all rows out of the model, between rounds, so that its memory stays bounded.

    With `last`, the agents' rows of this round are among them even if they are not due.
    """
    engine = engine_of(model)
    catch_up(engine)
    ours, *theirs = collectors = _collectors(engine)
    period, rounds = model.parameters.collect_agents, ours._collection_steps
    if last and period and model.steps % period:
        ours.collect_agents()
    rows = Rows({"round": rounds, **ours.model_vars}, {}, {})
    for step, columns in ours._agent_records.rounds.items():
        rows.agents[step] = {name: c for name, c in columns.items() if name != "AgentID"}
        for own in theirs:
            rows.agents[step] |= _own_agent_columns(own, step, columns["AgentID"])
    for own in theirs:
        if "round" in own.model_vars:
            raise InputError(
                "The reporter 'round' has the name of the rows' own column. Rename it."
            )
        for name, values in own.model_vars.items():
            by_round = dict(zip(own._collection_steps, values, strict=False))
            rows.model[name] = [by_round.get(step) for step in rounds]
    for collector in collectors:
        for name, table in collector.tables.items():
            rows.tables[name] = {
                h: np.array(c) if type(c) is array else c for h, c in table.items()
            }
        vars(collector).update(no_rows(collector))
    return rows


def _own_agent_columns(own: Any, step: int, ids: ndarray) -> dict[str, ndarray]:
    groups = [(own.agent_reporters, own._agent_records.get(step, ()))]
    for kind, reporters in own.agenttype_reporters.items():
        groups.append((reporters, own._agenttype_records.get(step, {}).get(kind, ())))
    found: dict[str, dict[int, Any]] = {}
    for names, records in groups:
        for place, name in enumerate(names, 2):  # a record starts with its step and the agent's id
            found.setdefault(name, {}).update({record[1]: record[place] for record in records})
    return {name: objects([by_id.get(i) for i in ids.tolist()]) for name, by_id in found.items()}
