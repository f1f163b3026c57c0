"""Changes the parameters of a running model: all that are asked for, or none."""

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from trust_abm.engine import misuse, names
from trust_abm.engine.arrays import read_settings
from trust_abm.engine.changes import for_all, read_setting
from trust_abm.engine.pairings import Pairings
from trust_abm.engine.priors import read_prior
from trust_abm.engine.slots import between_strangers
from trust_abm.parameters import Parameters, read_k
from trust_abm.rules.learn import estimate_anew
from trust_abm.rules.revise import adopt_by_slot
from trust_abm.rules.state import VERSION, State
from trust_abm.support.notation import pairs_if_any

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine


def check(engine: "Engine", name: str, value: Any) -> Any:
    """The value as the engine uses it, for a parameter that only a network can check."""
    roster, state = engine.roster, engine.state
    # Shares are placed by the seed and the round, so a replay places them alike.
    rng = np.random.default_rng([state.settings.seed, engine.rounds_done, *name.encode()])
    match name:
        case "k":
            return roster.spread(value, name, read_k, state.agents.k.tolist(), rng)
        case "fixed":
            return roster.some(value, name, rng)
        case "exploration":
            return roster.spread(value, name, names.read_policy, [None] * len(roster), rng)
        case "games":
            ties = state.ties._replace(kind=np.zeros_like(state.ties.kind))
            return ties, Pairings(value, roster, ties, rewired=False)
        case "prior":
            return read_prior(value, state.settings.delta_max)
        case "rewiring":
            misuse.check_rewiring(engine.model, value)
            return names.read_rewiring(value, engine.model)
        case "evolution":
            return names.read_evolution(value, engine.model)
    return value


def change(engine: "Engine", given: Mapping[str, Any]) -> dict[str, Any]:
    """Take up the values, and return them as they were read."""
    values = {name: read_setting(name, value) for name, value in given.items()}
    new = {name: check(engine, name, value) for name, value in values.items()}
    parameters = replace(engine.model.parameters, **values)
    for name in values.keys() & {"k", "exploration"}:  # the rest, and newcomers, are as before
        named = pairs_if_any(values[name], name)
        if hasattr(named, "items") and "*" not in named:
            rest = {"*": for_all(engine.model.parameters, name)}
            parameters = replace(parameters, **{name: dict(named.items()) | rest})
    ties, pairings = new.get("games", (engine.state.ties, engine.pairings))
    state = engine.state._replace(ties=ties, prior=new.get("prior", engine.state.prior))
    if new.keys() & {"games", "cost", "candidates"}:
        state = state._replace(prospects=pairings.prospects(parameters))
    state = _with_settings(state, parameters)
    if new.keys() & {"games", "candidates", "revision"}:
        misuse.check_scale(state, pairings, parameters)

    # Nothing can fail from here on.
    engine.model.parameters, agents = parameters, state.agents
    if "k" in new:
        agents.k[:] = new["k"]
    if "fixed" in new:
        agents.fixed[:] = False
        agents.fixed[new["fixed"]] = True
    if "prior" in new and state.settings.learned:
        estimate_anew(state)
    if "games" in new:
        adopt_by_slot(state, np.arange(len(agents.k)), state.beliefs.shown)
    state.tally[VERSION] += 1
    engine.load(state, pairings)
    engine.rewiring = new.get("rewiring", engine.rewiring)
    engine.evolution = new.get("evolution", engine.evolution)
    if "exploration" in new:
        policies, named = engine.policies, new["exploration"]
        policies.copies = {i: own for i, own in policies.copies.items() if named[i] is None}
        both = zip(named, policies.templates, strict=True)
        policies.hand_out([old if policy is None else policy for policy, old in both])
    return values


def _with_settings(state: State, parameters: Parameters) -> State:
    """Agents who come to learn δ, or to know it, start from nothing that they learned before."""
    was, beliefs = state.settings, state.beliefs
    settings = read_settings(parameters, was.directed, was.seed)._replace(rumours=was.rumours)
    if settings.learned != was.learned:
        fresh = between_strangers(state.prior, settings, beliefs.shown, beliefs.truth)
        beliefs = beliefs._replace(**{n: fresh[n] for n in ("estimate", "bounds", "changed")})
    return state._replace(settings=settings, beliefs=beliefs)
