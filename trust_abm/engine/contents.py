"""What a saved model holds: plain data and the user's objects, but nothing of Mesa's making.

The keys here are those of the file's format. The model and its agents are bare objects until
`restore` fills them in.
"""

from collections import deque
from dataclasses import replace
from os import PathLike
from typing import Any

import mesa
import numpy as np

from trust_abm.behaviours import GrimTrigger
from trust_abm.engine import collecting
from trust_abm.engine.arrays import blank_agents, new_state
from trust_abm.engine.changes import Change, Pin
from trust_abm.engine.collector import AgentRows
from trust_abm.engine.copying import set_clock
from trust_abm.engine.engine import Engine
from trust_abm.engine.latest import LatestGames
from trust_abm.engine.names import Behaviour
from trust_abm.engine.roster import Roster
from trust_abm.engine.shares import PREFIX
from trust_abm.engine.slots import by_slot
from trust_abm.engine.standing import NUMBERS
from trust_abm.parameters import Parameters
from trust_abm.rules.revise import adopt_by_slot
from trust_abm.rules.state import TRUTHFUL

Contents = dict[str, Any]

# The model's attributes that the engine or Mesa makes anew; and those that only Mesa 3.5 does.
_NOT_KEPT = (
    *("_engine", "_stages", "parameters", "pins"),
    *("step", "_user_step", "_seed", "_rng", "_agents", "_all_agents", "_agents_by_type"),
)
_OF_MESA_3_5 = (
    *("_time", "time", "_simulator", "_event_list", "_event_generators", "_default_schedule"),
    *("_scenario", "data_registry", "subscribers", "_batch_context", "_suppress"),
)


def kept(attributes: dict[str, Any]) -> dict[str, Any]:
    """Those of a model's attributes that a file holds."""
    return without(attributes, *_NOT_KEPT, *_OF_MESA_3_5 * ("_default_schedule" in attributes))


def capture(engine: Engine) -> Contents:
    """All that it takes to go on from here."""
    model, state, timeline = engine.model, engine.state, engine.timeline
    parameters, collector = model.parameters, engine.collector
    # The graph holds all that these gave, and a table's pickle may not open in a later pandas.
    if not isinstance(parameters.network, str | PathLike):
        parameters = replace(parameters, network=engine.roster.graph)
    if not isinstance(parameters.node_table, str | PathLike):
        parameters = replace(parameters, node_table=None)
    plain = {id(behaviour): tuple(behaviour) for behaviour in engine.behaviours}
    return {
        "model": model,
        "attributes": {
            name: value
            for name, value in kept(vars(model)).items()
            if value is not timeline.changes
        },
        "parameters": vars(parameters),
        "graph": engine.roster.graph,
        "agents": engine.agents,
        "agent_attributes": [without(agent.__dict__, "_seat") for agent in engine.agents],
        "registered": list(model.agents),
        "behaviours": [plain[id(behaviour)] for behaviour in engine.behaviours],
        "born": engine.born,
        "policies": engine.policies.templates,
        "own_policies": engine.policies.copies,
        "rewiring": engine.rewiring,
        "evolution": engine.evolution,
        "streams": (engine.dealer, engine.clock, state.settings.seed),
        "by_agent": {name: getattr(state.agents, name) for name in NUMBERS},
        "by_slot": by_slot(state),
        "tally": state.tally,
        "kinds": None if engine.pairings.uniform else engine.pairings.kinds(),
        "latest": engine.latest.plain(),
        "changes": _tuples(timeline.changes),
        "changes_ahead": _tuples(timeline.ahead),
        "pins": _tuples(timeline.pins),
        "pins_ahead": _tuples(timeline.pins_ahead),
        "collector": collector,
        "reporters": (collector.own_model, collector.own_agent),
        "rounds": collector._collection_steps,
        "model_rows": collector.model_vars,
        "agent_rows": collector._agent_records.rounds,
        "tables": collector.tables,
    }


def without(attributes: dict[str, Any], *names: str) -> dict[str, Any]:
    return {name: value for name, value in attributes.items() if name not in names}


def _tuples(records: Any) -> list[tuple]:
    return list(map(tuple, records))


def restore(contents: Contents) -> Any:
    """The model, filled in without running any `__init__` of the user's."""
    model, attributes = contents["model"], contents["attributes"]
    model.parameters = parameters = Parameters(**contents["parameters"])
    mesa.Model.__init__(model, rng=attributes["seed"])
    model.__dict__.update(attributes)
    model.agents.random = model.random
    set_clock(model)

    agents, graph = contents["agents"], contents["graph"]
    for agent, own in zip(agents, contents["agent_attributes"], strict=True):
        agent.__dict__.update(own)
    _grudges_by_agent(agents)
    roster = Roster(graph, [agent.node for agent in agents])
    dealer, clock, key = contents["streams"]
    arrays = blank_agents(len(agents))
    state, pairings = new_state(roster, parameters, arrays, key, rewired=True)
    for key_, targets in (("by_agent", arrays._asdict()), ("by_slot", by_slot(state))):
        for name, values in contents[key_].items():
            targets[name][:] = values.reshape(targets[name].shape)
    state.tally[:] = contents["tally"]
    if contents.get("kinds") is not None:  # the attributes may have been edited since
        pairings.restore_kinds(*contents["kinds"])
        state = state._replace(prospects=pairings.prospects(parameters))
    rumours = bool(np.any(state.beliefs.gossip != TRUTHFUL))
    state = state._replace(settings=state.settings._replace(rumours=rumours))
    adopt_by_slot(state, state.ties.degree.nonzero()[0], state.beliefs.shown)

    typed = {id(plain): Behaviour(*plain) for plain in contents["behaviours"]}
    behaviours = [typed[id(plain)] for plain in contents["behaviours"]]
    engine = Engine(model, roster, state, pairings, agents, behaviours, contents["policies"])
    model._take_up(engine)
    engine.dealer, engine.clock, engine.rewiring = dealer, clock, contents["rewiring"]
    engine.evolution = contents.get("evolution", [])
    engine.born, engine.latest = contents["born"], LatestGames.from_plain(contents["latest"])
    engine.policies.copies = contents["own_policies"]
    engine.policies.hand_out(contents["policies"])
    for index, agent in enumerate(agents):
        engine.roles.recast(index, agent)
    _register(model, contents["registered"])
    timeline = engine.timeline
    timeline.changes += map(Change._make, contents["changes"])
    timeline.pins += map(Pin._make, contents["pins"])
    timeline.ahead = deque(map(Change._make, contents["changes_ahead"]))
    timeline.pins_ahead = deque(map(Pin._make, contents["pins_ahead"]))
    _restore_rows(engine, contents)
    return model


def _grudges_by_agent(agents: list[Any]) -> None:
    """Earlier files have a grim trigger remember nodes."""
    at = {agent.node: agent for agent in agents}
    for agent in agents:
        for name in ("_met", "_caught") if isinstance(agent, GrimTrigger) else ():
            known = vars(agent)[name]
            vars(agent)[name] = type(known)(
                at.get(other, other) for other in known if other in at or hasattr(other, "pos")
            )


def _register(model: Any, agents: list[mesa.Agent]) -> None:
    count, ids = model.agent_id_counter, [agent.unique_id for agent in agents]
    for agent, unique_id in zip(agents, ids, strict=True):
        mesa.Model.register_agent(model, agent)
        agent.unique_id = unique_id
    model.agent_id_counter = count


def _restore_rows(engine: Engine, contents: Contents) -> None:
    model, collector = engine.model, contents["collector"]
    mesa.DataCollector.__init__(collector)
    collector.take_up(model, *contents["reporters"])
    collector._collection_steps, collector.tables = contents["rounds"], contents["tables"]
    blank = [None] * len(contents["rounds"])  # for a column that is newer than the file
    rows = contents["model_rows"]
    shares = [name for name in rows if name.startswith(PREFIX) and name not in collector.own_model]
    collector.shares.columns = shares
    collector.model_reporters |= dict.fromkeys(shares)
    collector.model_vars = {
        name: rows.get(name, blank.copy()) for name in collector.model_reporters
    }
    collector._agent_records = AgentRows(contents["agent_rows"])
    engine.collector = collector
    for each in (collector, model.datacollector):
        collecting.adopt(each, model, up_to_date=True)
