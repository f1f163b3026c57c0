"""Makes each change to a running model and records it, whether a user or the schedule asks."""

from collections import deque
from collections.abc import Hashable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

from trust_abm.agent import TrustAgent
from trust_abm.engine import setting, ties
from trust_abm.engine.arrays import read_seed, streams
from trust_abm.engine.changes import Change, Pin, read_changes, read_pins
from trust_abm.engine.phases import Phase
from trust_abm.errors import InputError, warn
from trust_abm.parameters import read_delta
from trust_abm.rules.worth import new_desk
from trust_abm.support.bulk import no_collection
from trust_abm.views import seat_of

if TYPE_CHECKING:
    from trust_abm.engine.engine import Engine


class Timeline:
    """The changes that have been made, and those that are still to come.

    Of what a step itself does, only settings and pins are recorded. Making those twice does no
    harm, whereas a replay that has the same rewiring would add its ties and agents twice.
    """

    def __init__(self, engine: "Engine") -> None:
        self._engine = engine
        self.changes: list[Change] = []
        self.pins: list[Pin] = []
        self.ahead: deque[Change] = deque()
        self.pins_ahead: deque[Pin] = deque()

    def schedule(self, changes: Any, pins: Any) -> None:
        """Read the parameters `changes` and `pins`, and try them out as far as can be."""
        engine, top = self._engine, self._engine.model.parameters.delta_max
        self.pins_ahead = deque(read_pins(pins, engine.roster, top))
        self.ahead = deque(read_changes(changes))
        for _, name, value in self.ahead:
            if name in ("ties", "add", "remove", "replace", "whitewash"):
                break  # what comes later may name nodes and ties that are not there yet
            if name == "pin":
                read_pins([(0, *value)], engine.roster, top)
            elif name != "rng":
                setting.check(engine, name, value)

    def catch_up(self) -> None:
        """Make the changes that are due before the next step."""
        while self.ahead and self.ahead[0].round <= self._engine.model.steps:
            change = self.ahead.popleft()
            try:
                self.apply(change)
            except InputError as error:
                self.ahead.appendleft(change)
                raise InputError(f"{change.name} after round {change.round}: {error}") from None

    def impose_pins(self) -> None:
        """Impose what the parameter `pins` asks of this round."""
        while self.pins_ahead and self.pins_ahead[0].round < self._engine.model.steps:
            _, node, delta = self.pins_ahead.popleft()
            if node in self._engine.roster.index:
                self.pin(node, delta)
            else:
                warn(f"Node {node!r} has been removed, so its pin is skipped.")

    def apply(self, change: Change) -> None:
        """Make a recorded change now."""
        events: dict[str, Any] = {
            "pin": self.pin,
            "ties": self.change_ties,
            "replace": self.replace,
            "add": self.add,
        }
        _, name, value = change
        if name in events:
            events[name](*value)
        elif name == "rng":
            self.reseed(value)
        elif name == "whitewash":
            self._engine.model.whitewash(value)
        elif name == "remove":
            self.remove(self._engine.model.agent(value))
        else:
            self.set({name: value})

    def set(self, values: Mapping[str, Any]) -> None:
        self._engine.require("model.set")
        for name, value in setting.change(self._engine.settle(), values).items():
            self.record(name, value, True)

    def pin(self, node: Hashable, delta: Any) -> None:
        engine = self._engine
        agent = engine.agents[engine.roster.find(node, "model.pin")]
        if delta is not None:
            agent.delta = delta = read_delta(delta, "A pin's δ", engine.state.settings.delta_max)
        agent.fixed = delta is not None
        self.pins.append(Pin(engine.rounds_done, agent.node, delta))
        self.record("pin", (agent.node, delta), True)

    def reseed(self, rng: Any) -> None:
        engine, model = self._engine, self._engine.model
        engine.require("model.reset_rng")
        seed, state = read_seed(rng), engine.state
        chance = streams(seed)
        engine.dealer, engine.clock = chance.dealer, chance.clock
        engine.state = state._replace(settings=state.settings._replace(seed=chance.key))
        engine.desk = new_desk(engine.state)
        # In place, since Mesa's sets of agents hold these two, as a subclass may.
        bits = model.rng.bit_generator
        bits.state = type(bits)(seed).state
        model.random.seed(seed)
        self.record("rng", seed)

    def change_ties(self, add: Iterable[Any], remove: Iterable[Any]) -> None:
        engine = self._open("model.change_ties")
        with no_collection():
            added, removed = (ties.read_ties(engine.roster, given) for given in (add, remove))
            ties.change_ties(engine, added, removed)
            self.record("ties", (added, [tie[:2] for tie in removed]))

    def replace(self, node: Any, traits: Mapping[str, Any]) -> TrustAgent:
        engine = self._open("model.replace_agent")
        node, traits = ties.label(engine.roster, node, "replace_agent"), _lent(traits)
        agent = engine.population.replace(node, traits)
        self.record("replace", (node, traits))
        return agent

    def add(self, node: Any, others: Any, attributes: Any, traits: Mapping[str, Any]) -> TrustAgent:
        engine = self._open("model.add_agent")
        if isinstance(others, str) or not isinstance(others, Iterable):
            others = [others]
        tied = {
            ties.label(engine.roster, other, "add_agent"): dict(data)
            for other, data in (
                others if hasattr(others, "items") else dict.fromkeys(others, ())
            ).items()
        }
        attributes, traits = dict(attributes), _lent(traits)
        agent = engine.population.add(node, tied, attributes, traits)
        self.record("add", (node, tied, attributes, traits))
        return agent

    def remove(self, agent: TrustAgent) -> None:
        self._open("agent.remove").population.remove(agent)
        self.record("remove", agent.node)

    def _open(self, what: str) -> "Engine":
        """The engine, once it knows of any edits that were made to the graph itself."""
        engine = self._engine
        engine.require(what)
        return engine.settle() if ties.graph_was_edited(engine.roster.graph) else engine

    def record(self, name: str, value: Any, even_in_a_step: bool = False) -> None:
        if even_in_a_step or self._engine.phase == Phase.BETWEEN:
            self.changes.append(Change(self._engine.rounds_done, name, value))


def _lent(traits: Mapping[str, Any]) -> dict[str, Any]:
    """The traits, with an agent that is given as `agent_class` turned into its behaviour."""
    model = traits.get("agent_class")
    if not isinstance(model, TrustAgent):
        return dict(traits)
    cls, settings = seat_of(model).behaviour()
    return {**traits, "agent_class": (cls, settings) if settings else cls}


def apply(model: Any, change: Change) -> None:
    """Make a recorded change to the model now."""
    model._engine.timeline.apply(change)
