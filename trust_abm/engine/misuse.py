"""Warnings about what looks as if it would work, and does nothing or misleads."""

import inspect
from collections.abc import Callable, Collection
from typing import TYPE_CHECKING, Any

import mesa
import numpy as np

from trust_abm.agent import TrustAgent
from trust_abm.engine.changes import how_to_change
from trust_abm.engine.pairings import Pairings
from trust_abm.errors import warn
from trust_abm.parameters import PARAMETERS, Parameters
from trust_abm.rules.state import State

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine

# What the compiled rules never ask an agent, and the method in which to use it instead.
_NEVER_ASKED = {
    "expected_as_leader": "invite",
    "expected_as_follower": "accept",
    "neighbors": "invite",
    "invitable": "invite",
    "estimates": "observe",
    "bounds": "observe",
    "delta_toward": "revise",
    "utility": "revise",
    "advance": "step",
}
# δmax as a multiple of the payoffs' scale: the least that is not far off, the paper's, the most.
_LEAST, _USUAL, _MOST = 1, 7, 50


def check_agent_class(cls: type) -> None:
    """An override that no rule calls matters only to the class's own methods."""

    def overrides(name: str) -> bool:
        return getattr(cls, name, None) is not getattr(TrustAgent, name, None)

    for name, method in _NEVER_ASKED.items():
        if overrides(name) and not overrides(method):
            warn(
                f"{cls.__name__}.{name} changes nothing, as the standard rules do not use it. "
                f"Override {method} too, and use it there."
            )
    for method in ("step", "accept", "lead", "follow", "observe"):
        if inspect.ismethod(getattr(cls, f"{method}_all", None)) and not overrides(method):
            warn(
                f"{cls.__name__}.{method}_all is never called: only invite_all and revise_all are. "
                f"Override {method}."
            )


def check_agent_attribute(agent: TrustAgent, name: str) -> None:
    """A parameter of the model is no attribute of an agent, unless a user's class makes it one."""
    added = set(type(agent).__mro__) - set(TrustAgent.__mro__)
    if all(cls.__module__.startswith("trust_abm.") for cls in added):
        warn(f"agent.{name} = ... does not change the parameter. {how_to_change(name)}.")


def check_model_class(model: Any, given: Collection[str]) -> None:
    """Neither a class attribute nor an argument that is only kept sets a parameter."""
    cls, code = type(model), getattr(type(model).__init__, "__code__", None)
    arguments = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount] if code else ()
    for name in PARAMETERS.keys() - given:
        holder = model if name in arguments else cls
        if isinstance(getattr(holder, name, None), int | float | str):
            warn(f"{cls.__name__}.{name} sets no parameter. Pass {name}= to super().__init__.")


def check_rewiring(model: Any, rewiring: Any) -> None:
    """The parameter is used only by the standard `rewire`."""
    *own, _ = (vars(cls)["rewire"] for cls in type(model).__mro__ if "rewire" in vars(cls))
    codes = [method.__code__ for method in own if inspect.isfunction(method)]
    if rewiring and any({"rewire", "rewiring"}.isdisjoint(code.co_names) for code in codes):
        warn(f"rewiring does nothing unless {type(model).__name__}.rewire calls super().rewire().")


def check_step(engine: "Engine") -> None:
    """Mesa lets a step do anything, and anyone take agents out of `model.agents`."""
    model = engine.model
    if model.steps == 1 and not engine.latest.round:
        warn(f"{type(model).__name__}.step played no round. Call super().step() in it.")
    if len(model.agents) < len(engine.roster.index):
        warn("Agents who were taken out of model.agents still play. Use agent.remove().")


def check_assignment(model: Any, name: str, value: Any) -> None:
    """A subclass may keep what it likes as it is made, and later the value that is in force."""
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if frame.f_code.co_name == "__init__" and frame.f_locals.get("self") is model:
            return
    if "_engine" not in vars(model):
        return
    in_force = getattr(model.parameters, name)

    def is_in_force(held: Any) -> bool:
        return held is in_force or (isinstance(held, int | float | str) and held == in_force)

    earlier, timeline = vars(model).get(name, in_force), model._engine.timeline
    # An attribute that held something else is the subclass's own, which only shares the name.
    mirrors = is_in_force(earlier) or earlier is timeline.changes or earlier is timeline.pins
    if mirrors and not is_in_force(value):
        warn(f"model.{name} = ... does not change the parameter. {how_to_change(name)}.")


class _Watch:
    """Stands in for an agent's `step` until that is first called."""

    def __init__(self, agent: mesa.Agent) -> None:
        self.agent = agent

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        del self.agent.step
        return self.agent.step(*arguments, **keywords)


def watch_guests(engine: "Engine", step: Callable[[], None]) -> None:
    """Make the step, and say if it passed over new agents of other kinds that have a `step`."""
    guests, engine.guests = engine.guests, []
    guests = [g for g in guests if type(g).step is not mesa.Agent.step and "step" not in vars(g)]
    for guest in guests:
        guest.step = _Watch(guest)
    try:
        step()
    finally:
        idle = [guest for guest in guests if isinstance(vars(guest).get("step"), _Watch)]
        for guest in idle:
            del guest.step
    for name in {type(guest).__name__ for guest in idle if guest in engine.model.agents}:
        warn(
            f"{name}.step was not called: the model steps only TrustAgents. Call it from your "
            "model's own step, or subclass TrustAgent and use model.add_agent."
        )


def check_scale(state: State, pairings: Pairings, parameters: Parameters) -> None:
    """δ is in units of payoff, so its range and its steps mean little on another scale."""
    scale, top = pairings.scale(state.prospects), parameters.delta_max
    if parameters.revision == "never" or not scale > 0:
        return
    step = top / (parameters.candidates - 1)
    if not _LEAST <= top / scale <= _MOST:
        suggested = np.format_float_positional(_USUAL * scale, 1, fractional=False, trim="-")
        warn(
            f"delta_max is {top:g}, but these payoffs vary by about {scale:.2g}, so high and low "
            f"trust say little. δ is in units of payoff: try delta_max={suggested}."
        )
    elif step > scale:
        warn(
            f"The candidates for δ are {step:.3g} apart, but these payoffs vary by only about "
            f"{scale:.2g}. Try candidates={PARAMETERS['candidates'].default}."
        )
