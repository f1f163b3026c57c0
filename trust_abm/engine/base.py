"""The plumbing under `TrustModel`: it builds the engine, and hooks into both versions of Mesa."""

from collections.abc import Mapping
from functools import partial
from typing import Any, Self

import mesa

from trust_abm.agent import TrustAgent
from trust_abm.engine import collecting, copying, misuse
from trust_abm.engine.arrays import read_seed
from trust_abm.engine.collector import Collector
from trust_abm.engine.engine import Engine
from trust_abm.engine.founding import found
from trust_abm.engine.grid import Grid
from trust_abm.engine.phases import Phase
from trust_abm.engine.stages import Stages
from trust_abm.engine.stepping import take_step
from trust_abm.errors import InputError
from trust_abm.parameters import PARAMETERS, read_parameters
from trust_abm.support.bulk import no_collection

_MESA_3_3_IDS = getattr(mesa.Agent, "_ids", None)


class BaseModel(mesa.Model):
    """All of `TrustModel` that is not the model."""

    _engine: Engine

    def __init__(self, network: Any, rng: Any, given: Mapping[str, Any]) -> None:
        if "network" in given and network is not PARAMETERS["network"].default:
            raise InputError("network is given twice. Keep one.")
        self.parameters = read_parameters({"network": network, **given})
        self.seed = read_seed(rng)
        misuse.check_model_class(self, given)
        super().__init__(rng=self.seed)
        self.agent_id_counter = 1
        with no_collection():
            self._take_up(found(self, given))
            self.grid = Grid(self._engine.roster.graph)
            self._engine.welcome(self._engine.agents)
        self._engine.timeline.schedule(self.parameters.changes, self.parameters.pins)
        self._engine.collector = built_in = collecting.adopt(Collector(self), self)
        built_in.collect(self)
        if not isinstance(self.__dict__.get("datacollector"), mesa.DataCollector):
            self.datacollector = built_in

    def _take_up(self, engine: Engine) -> None:
        self._engine, self._stages = engine, Stages(engine)
        self.__dict__.setdefault("changes", engine.timeline.changes)
        self.__dict__["pins"] = engine.timeline.pins

    def __setattr__(self, name: str, value: Any) -> None:
        if name in PARAMETERS:
            misuse.check_assignment(self, name, value)
        elif name == "datacollector":
            collecting.adopt(value, self)
        super().__setattr__(name, value)

    # Mesa's hooks

    def _wrapped_step(self, *arguments: Any, **keywords: Any) -> None:
        take_step(self._engine, partial(super()._wrapped_step, *arguments, **keywords))

    def _advance_time(self, until: float) -> None:
        """Mesa 3.5 comes here from `step`, and straight from `run_for` and `run_until`."""
        if self._engine.phase == Phase.OPENING or until <= self.time:
            return super()._advance_time(until)
        while self.time < until:
            take_step(self._engine, partial(super()._advance_time, min(self.time // 1 + 1, until)))
        return None

    def register_agent(self, agent: mesa.Agent) -> None:
        if _MESA_3_3_IDS is not None:  # it keeps every model alive, and no copy has its count
            _MESA_3_3_IDS.pop(self, None)
            object.__setattr__(agent, "unique_id", self.agent_id_counter)
            self.__dict__["agent_id_counter"] += 1
        super().register_agent(agent)
        if not isinstance(agent, TrustAgent):
            self._engine.guests.append(agent)

    def reset_randomizer(self, seed: int | None = None) -> None:
        self.reset_rng(self.seed if seed is None else seed)

    # Copies

    def __getstate__(self) -> copying.Pickled:
        return copying.state_of(self)

    def __setstate__(self, state: copying.Pickled) -> None:
        copying.revive(self, state)

    def __copy__(self) -> Self:
        return copying.fork(self, history=True)  # a shallow copy would share the arrays
