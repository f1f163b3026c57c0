"""What all rules of selection share: the payoffs of a generation, inheritance and mutation."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from math import isfinite
from statistics import fmean
from typing import TYPE_CHECKING, Any, ClassVar

from numpy import ndarray

from trust_abm.agent import TrustAgent
from trust_abm.errors import InputError, unknown, warn
from trust_abm.support import checks
from trust_abm.support.keywords import restate_defaults
from trust_abm.support.notation import Call
from trust_abm.views import seat_of

if TYPE_CHECKING:
    from trust_abm.model import TrustModel

Payoffs = Mapping[TrustAgent, float]
Succession = Iterable[tuple[TrustAgent, TrustAgent]]  # who gives way, and whom it is to be like

_TRAITS = {"both": ("agent_class", "delta"), "delta": ("delta",), "behaviour": ("agent_class",)}
_MOST_BIRTHS = 10**7


@dataclass(kw_only=True, eq=False)
class Evolution:
    """A rule of selection, with the settings that all such rules share.

    For a rule of your own, subclass this and override `choose`, or subclass a built-in rule and
    override `payoffs`. Where δ is inherited, the model warns of each class that then sets its own.

    Args:
        over: What is inherited: `delta`, `behaviour` or `both`. The rest stays with the node.
        selection: Its strength. Fitness is exp(selection × payoff per round), so 0 is drift.
        mutation: The chance that each inherited trait is drawn anew.
        period: The rounds of a generation.
        births: How many are chosen to give way in each. They all do so at once.
        spread: The standard deviation of a mutation of δ. By default δ is drawn from all its range.
        behaviours: What a behaviour mutates into. By default, one of those that it starts with.
    """

    over: str = "both"
    selection: float = 0.1
    mutation: float = 0.01
    period: int = 1
    births: int = 1
    spread: float | None = None
    behaviours: Any = None

    imitates: ClassVar[bool] = False
    """Whether an agent who only takes another δ lives on, rather than give way to a child."""

    _began = -1  # the rounds that were done when this generation began
    _warned_of = frozenset[str]()  # the classes that were found to undo an inherited δ

    def __init_subclass__(cls) -> None:
        restate_defaults(cls, kw_only=True, eq=False)

    def __post_init__(self) -> None:
        self.over = self.over.name if isinstance(self.over, Call) else self.over
        if not isinstance(self.over, str) or self.over not in _TRAITS:
            raise unknown("value of over", self.over, _TRAITS)
        self.selection = checks.number(self.selection, "selection", 0)
        self.mutation = checks.number(self.mutation, "mutation", 0, 1)
        self.period = checks.whole(self.period, "period", 1)
        self.births = checks.whole(self.births, "births", 1, _MOST_BIRTHS)
        self.spread = None if self.spread is None else checks.positive(self.spread, "spread")
        if self.behaviours and self.over == "delta":
            raise InputError("With over=delta no behaviour mutates. Leave one of the two out.")

    def choose(self, model: "TrustModel", payoffs: Payoffs) -> Succession:
        """Pairs of an agent who gives way, and the agent that its successor takes after."""
        raise InputError(f"{type(self).__name__} must override choose(self, model, payoffs).")

    def payoffs(self, model: "TrustModel") -> dict[TrustAgent, float]:
        """Each agent's payoff per round in this generation, or the mean if it has yet to play."""
        engine, earned = model._engine.settle(), {}
        totals, done = engine.state.agents.total_utility.tolist(), engine.rounds_done
        for agent, born, total in zip(engine.agents, engine.born, totals, strict=True):
            if born < self._began:
                earned[agent] = (total - self._totals[agent.node]) / (done - self._began)
            elif born < done:
                earned[agent] = total / (done - born)
        if len(earned) == len(totals):
            return earned
        mean = fmean(earned.values() or [0])
        return {agent: earned.get(agent, mean) for agent in engine.agents}

    def __call__(self, model: "TrustModel") -> None:
        engine = model._engine.settle()
        done = engine.rounds_done
        if self._began < 0:
            kinds = {repr(behaviour): tuple(behaviour) for behaviour in engine.behaviours}
            self._pool = list(self.behaviours or kinds.values())
            self._begin(model, 0 if done == 1 else done)
        if done - self._began < self.period:
            return
        successors = {
            agent: self._mutated(model, self._inherited(parent))
            for agent, parent in self._chosen(model)
            if not agent.fixed
        }
        for agent, traits in successors.items():
            self._succeed(agent, traits)
        self._begin(model, done)

    def _chosen(self, model: "TrustModel") -> Succession:
        """The pairs of `choose`, with both of the methods that a subclass writes checked."""
        name, payoffs = type(self).__name__, self.payoffs(model)
        if not (isinstance(payoffs, Mapping) and all(map(isfinite, payoffs.values()))):
            raise InputError(f"{name}.payoffs must return a dict of agents and finite numbers.")
        pairs = self.choose(model, payoffs)
        for pair in pairs if isinstance(pairs, Iterable) else [pairs]:
            match pair:
                case TrustAgent() as agent, TrustAgent() as parent:
                    yield agent, parent
                case _:
                    raise InputError(
                        f"{name}.choose must give pairs of agents, not {pair!r}. "
                        "Write `yield agent, parent` for each agent who gives way."
                    )

    def _begin(self, model: "TrustModel", round_: int) -> None:
        engine = model._engine.settle()
        totals = engine.state.agents.total_utility.tolist()
        self._began = round_
        self._totals: dict[Hashable, float] = dict(zip(engine.roster.nodes, totals, strict=True))

    def _inherited(self, parent: TrustAgent) -> dict[str, Any]:
        traits = {"agent_class": seat_of(parent).behaviour(), "delta": parent.delta}
        return {name: traits[name] for name in _TRAITS[self.over]}

    def _mutated(self, model: "TrustModel", traits: dict[str, Any]) -> dict[str, Any]:
        chance, top = model.random, model.parameters.delta_max
        if "agent_class" in traits and chance.random() < self.mutation:
            traits["agent_class"] = chance.choice(self._pool)
        if "delta" in traits and chance.random() < self.mutation:
            if self.spread is None:
                traits["delta"] = chance.uniform(0, top)
            else:  # reflected at both ends, where cutting it off would pile mutants up
                moved = chance.gauss(traits["delta"], self.spread)
                traits["delta"] = abs((moved + top) % (2 * top) - top)
        return traits

    def _succeed(self, agent: TrustAgent, traits: dict[str, Any]) -> None:
        own = seat_of(agent).behaviour()
        born = not self.imitates or traits.get("agent_class", own) != own
        heir = agent.model.replace_agent(agent.node, **traits) if born else agent
        if traits.get("delta", heir.delta) == heir.delta:
            return
        # A behaviour's own opening δ must not undo the only trait that can evolve.
        if born and self.over == "both" and (self.behaviours or self._pool[1:]):
            self._warn_of_undoing(heir)
        else:
            heir.delta = traits["delta"]

    def _warn_of_undoing(self, agent: TrustAgent) -> None:
        name = type(agent).__name__
        if not (name in self._warned_of or agent.fixed or agent.model.imagined):
            self._warned_of |= {name}
            warn(
                f"δ is inherited, but each {name} sets its own, so its δ is not the work of "
                "evolution. For δ to evolve, use agent_class='steadfast', or standard agents with "
                "revision='never'. Otherwise give the evolution over=behaviour."
            )


def check_inheritance(model: "TrustModel", before: ndarray) -> None:
    """Rules act between rounds, so a δ that has moved within one was undone by an agent."""
    engine = model._engine
    for rule in engine.evolution:
        if isinstance(rule, Evolution) and rule.over != "behaviour":
            for index in (engine.state.agents.delta != before).nonzero()[0].tolist():
                rule._warn_of_undoing(engine.agents[index])
            return
