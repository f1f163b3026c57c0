"""Asks a class for all its agents' answers at once, and checks them as any others are checked."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy import ndarray

from trust_abm.agent import TrustAgent
from trust_abm.crowd import AtOnce, Crowd, Toward, by_position, places_of
from trust_abm.engine import verdicts
from trust_abm.errors import BehaviourError, fault
from trust_abm.rules import invite

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine

Groups = list[tuple[AtOnce, ndarray]]


def split(engine: "Engine", method: str, who: Iterable[int]) -> tuple[list[int], Groups]:
    """Of these agents, those who answer one by one, and those who answer together."""
    alone: list[int] = []
    groups: dict[tuple[AtOnce, type], list[int]] = {}
    classes: dict[int, type] = {}
    for index in who:
        rule = getattr(getattr(engine.agents[index], method), "__func__", None)
        if type(rule) is AtOnce:
            key = id(engine.behaviours[index])
            cls = classes.get(key) or classes.setdefault(key, _class_of(engine, index))
            groups.setdefault((rule, cls), []).append(index)
        else:
            alone.append(index)
    return alone, [(rule, np.array(members)) for (rule, _), members in groups.items()]


def _class_of(engine: "Engine", index: int) -> type:
    """The agent's class, or a twin that has its settings, so that `cls.threshold` is right."""
    cls: Any
    cls, settings = engine.behaviours[index]
    items = tuple((name, tuple(v) if isinstance(v, list) else v) for name, v in settings.items())
    return _with_settings(cls, items) if items else cls


@lru_cache(maxsize=256)
def _with_settings(cls: type, items: tuple[tuple[str, Any], ...]) -> type:
    return type(cls)(cls.__name__, (cls,), dict(items))


def ask(engine: "Engine", rule: AtOnce, who: ndarray) -> tuple[ndarray, Any]:
    """The crowd's slots, and its checked answer: invitations, δ by agent, or `Toward`."""
    crowd, cls = Crowd(engine, who), _class_of(engine, who[0])
    answer, slots = rule.rule(cls, crowd), places_of(crowd)[1]
    name = f"{rule.method}_all"

    def array(value: Any, kinds: str, count: int, what: str) -> ndarray:
        found = np.asarray(by_position(value, (engine.roster.nodes[index] for index in who)))
        if found.shape != (count,) or (count and found.dtype.kind not in kinds):
            raise BehaviourError(
                f"{cls.__name__}.{name}: it must return {what}, which is {count:,} values, not "
                f"{'None' if value is None else f'{found.dtype} of shape {found.shape}'}."
            )
        return found

    def refuse(bad: ndarray, owners: ndarray, problem: str) -> None:
        if bad.any():
            raise fault(engine.agents[owners[bad.argmax()]], name, problem)

    state = engine.state
    if rule.method == "invite":
        marks = array(answer, "b", len(slots), "True or False for each tie").astype(bool)
        too_many = np.bincount(crowd.owner[marks], minlength=len(who)) > state.agents.k[who]
        refuse(too_many, who, "it invited more than k. Pick with crowd.best.")
        if state.settings.directed:
            problem = "it invited a neighbour to whom no arc leads. Keep to crowd.invitable."
            refuse(marks & ~crowd.invitable, state.ties.owner[slots], problem)
        return slots, marks
    by_tie, top = isinstance(answer, Toward), state.settings.delta_max
    owners = state.ties.owner[slots] if by_tie else who
    what = "a δ for each tie" if by_tie else "a δ for each agent, or else crowd.toward(by_tie)"
    deltas = array(answer.deltas if by_tie else answer, "iuf", len(owners), what).astype(float)
    refuse(~((deltas >= 0) & (deltas <= top)), owners, f"it must return a δ from 0 to {top:g}.")
    return slots, Toward(deltas) if by_tie else deltas


def ask_alone(engine: "Engine", rule: AtOnce, index: int) -> Any:
    """One agent's answer, as its own method would give it."""
    _, answer = ask(engine, rule, np.array([index]))
    neighbors = engine.circles[index].agents
    if rule.method == "invite":  # last round's partners come first, and then the most promising
        crowd = Crowd(engine, np.array([index]))
        order = np.lexsort((-crowd.expected_as_leader, ~crowd.led))
        return [neighbors[d] for d in order[answer[order]].tolist()]
    if isinstance(answer, Toward):
        return dict(zip((other.node for other in neighbors), answer.deltas.tolist(), strict=True))
    return answer.item()


def inherited(engine: "Engine", cls: type, method: str, crowd: Crowd) -> Any:
    """What `super()` gives within a rule for all: the next method, be it ours or a user's."""
    who, slots = places_of(crowd)
    methods = [vars(base)[method] for base in cls.__mro__ if method in vars(base)]
    last = max((n for n, m in enumerate(methods) if type(m) is AtOnce), default=len(methods) - 2)
    following, state = methods[last + 1], engine.state
    standard = following is methods[-1]
    if method == "invite":
        if standard and not (state.settings.learned and state.agents.own_policy[who].any()):
            policy = invite.OWN_POLICY, invite.NO_PRIORITIES
            invite.invite(state, who, engine.model.steps, *policy, engine.marks)
            return engine.marks[slots]
        chosen = [slot for a in crowd.agents for slot in verdicts.slots(a, following(a))]
        return np.isin(slots, chosen)
    if standard:
        deltas = engine.respond(who)
        return Toward(engine.planned[slots]) if deltas is None else deltas
    answers = [following(agent) for agent in crowd.agents]
    if not any(isinstance(answer, Mapping) for answer in answers):
        return np.array(list(map(verdicts.delta, crowd.agents, answers)), float)
    for agent, answer in zip(crowd.agents, answers, strict=True):
        verdicts.plan(agent, _by_neighbor(agent, answer))
    return Toward(engine.planned[slots])


def _by_neighbor(agent: TrustAgent, answer: Any) -> Mapping[Any, Any]:
    return answer if isinstance(answer, Mapping) else dict.fromkeys(agent.neighbors, answer)
