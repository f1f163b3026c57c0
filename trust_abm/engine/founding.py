"""From a new model's parameters and seed to its engine."""

from collections.abc import Collection
from typing import Any

from trust_abm.engine import misuse, names
from trust_abm.engine.arrays import new_agents, new_state, streams
from trust_abm.engine.engine import Engine
from trust_abm.engine.roster import Roster
from trust_abm.networks.drawn import for_run
from trust_abm.networks.load import load_network
from trust_abm.parameters import PARAMETERS


def found(model: Any, given: Collection[str]) -> Engine:
    """The engine, with agents who have their places but whose `__init__` has yet to run."""
    p, chance = model.parameters, streams(model.seed)
    source = {name: getattr(p, name) for name in ("directed", "node_table", "network_options")}
    roster = Roster(load_network(for_run(p.network, model.seed), **source))

    def for_each_node(name: str, read: Any) -> list[Any]:
        rest = [read(PARAMETERS[name].default, name)] * len(roster)
        return roster.spread(getattr(p, name), name, read, rest, chance.shares)

    behaviours = for_each_node("agent_class", names.read_behaviour)
    policies = for_each_node("exploration", names.read_policy)
    state, pairings = new_state(roster, p, new_agents(roster, p, given, chance), chance.key)
    agents = [behaviour.shell() for behaviour in behaviours]
    engine = Engine(model, roster, state, pairings, agents, behaviours, policies)
    engine.dealer, engine.clock = chance.dealer, chance.clock
    engine.rewiring = names.read_rewiring(p.rewiring, model)
    engine.evolution = names.read_evolution(p.evolution, model)
    misuse.check_rewiring(model, engine.rewiring)
    misuse.check_scale(state, pairings, p)
    return engine
