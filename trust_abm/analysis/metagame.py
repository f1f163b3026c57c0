"""The metagame of choosing δ (section IV-B): payoff curves and regret.

Without a horizon, all figures are expected values from the tables, for agents who follow the
standard rules and do not explore.
"""

from collections.abc import Hashable, Iterable
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from trust_abm.agent import TrustAgent
from trust_abm.analysis.foresight import Foresight
from trust_abm.behaviours import Steadfast
from trust_abm.engine.view import View
from trust_abm.engine.what_if import WhatIf
from trust_abm.errors import InputError, warn
from trust_abm.model import TrustModel
from trust_abm.parameters import read_delta
from trust_abm.rules.revise import BEST, DELTA, NOW
from trust_abm.support.notation import split


def selfish_baseline(model: TrustModel) -> float:
    """The expected payoff per agent and round if all were standard agents with a known δ of 0."""
    what_if = WhatIf(model, known=True, deltas=np.zeros(1))
    what_if.adopt(np.zeros(len(what_if.everyone)))
    return float(what_if.responses()[NOW].mean())


def payoff_curve(
    model: TrustModel,
    node: Hashable,
    deltas: Iterable[float] | None = None,
    *,
    horizon: int | None = None,
    replicates: int = 10,
    rng: int | None = 0,
) -> pd.DataFrame:
    """A node's expected `payoff` and `games` per round, indexed by its own δ.

    The others keep their δ. Under learned δ this is the curve that the agent sees, from its
    estimates and its neighbours' gossip. `deltas` defaults to the best response's candidates.

    With a `horizon` the node holds each δ for that many rounds, on `replicates` forks in which
    the others go on as they would. `low` and `high` are then the payoff's 95% interval, and
    `deltas` defaults to seven values and its own. The highest payoff was partly lucky: `regret`
    measures it again on fresh forks.
    """
    grid, agent = _grid(model, deltas), model.agent(node)
    if horizon is not None and not model.imagined:
        columns = Foresight(model, horizon, replicates, rng).curve(agent.node, grid)
        return pd.DataFrame(columns).set_index("delta")
    warn_of_caveat(model, node)
    what_if = WhatIf(model, known=False, deltas=grid)
    payoff, games = what_if.curves(np.array([View(model).place(agent)]))
    index = pd.Index(what_if.deltas, name="delta")
    curve = pd.DataFrame({"payoff": payoff[0], "games": games[0]}, index=index)
    return curve if horizon is None else curve.assign(low=payoff[0], high=payoff[0])


def regret(
    model: TrustModel,
    *,
    believed: bool = False,
    nodes: Iterable[Hashable] | None = None,
    deltas: Iterable[float] | None = None,
    horizon: int | None = None,
    replicates: int = 10,
    rng: int | None = 0,
) -> pd.DataFrame:
    """What each agent, or each of `nodes`, would gain by changing its δ alone.

    The columns are `delta`, `payoff`, `best_response`, `best_payoff` and `regret`. They use
    the true δ of all, or with `believed` the estimates. With `personal_delta` the response
    is by neighbour, and `best_response` is its mean.

    With a `horizon` they are measured as in `payoff_curve`, and `payoff` is what the agent earns
    by going on as it would. The best of `deltas` is then judged on fresh forks, so `regret` can
    be negative. `low` and `high` are its 95% interval.
    """
    if horizon is None and deltas is not None:
        raise InputError("deltas needs a horizon. Without one, regret tries all the candidates.")
    if horizon is not None and believed:
        raise InputError("A horizon measures what really happens, not what is believed. Drop one.")
    view, index = View(model), node_index(model)
    places: Any = slice(None)
    if nodes is not None:
        places = [view.place(model.agent(node)) for node in _listed(nodes, "nodes")]
    if horizon is not None and not model.imagined:
        foresight = Foresight(model, horizon, replicates, rng)
        return pd.DataFrame(
            foresight.regrets(list(index[places]), _grid(model, deltas)), index[places]
        )
    warn_of_caveat(model, *(() if nodes is None else index[places]))
    personal = model.parameters.personal_delta
    answers = WhatIf(model, known=not believed).responses(personal=personal)
    gain = answers[BEST] - answers[NOW]
    columns = {
        "delta": view.delta.copy(),
        "payoff": answers[NOW],
        "best_response": answers[DELTA],
        "best_payoff": answers[BEST],
        "regret": gain,
    }
    ends = {} if horizon is None else {"low": gain, "high": gain}
    return pd.DataFrame(columns | ends, index=index).iloc[places]


def _grid(model: TrustModel, deltas: Iterable[Any] | None) -> np.ndarray | None:
    if deltas is None:
        return None
    top = model.parameters.delta_max
    return np.unique([read_delta(delta, "deltas", top) for delta in _listed(deltas, "deltas")])


def _listed(values: Any, name: str) -> list[Any]:
    if isinstance(values, str):
        values = split(values)
    if not (listed := list(values) if isinstance(values, Iterable) else [values]):
        raise InputError(f"{name} is empty. Give at least one value, or leave it out.")
    return listed


def caveat(model: TrustModel, *nodes: Hashable) -> str | None:
    """Why the formula may not hold for these nodes, or with none named for anyone."""
    own = [model.agent(node) for node in nodes]
    neighbors = [other for agent in own for other in agent.neighbors] if own else View(model).agents
    learned, revised = model.parameters.knowledge == "learned", model.parameters.revision != "never"
    for agents, methods in (
        ([*neighbors, *own], ["invite", "accept", "lead", "follow"]),
        (neighbors, ["step", *["observe"] * learned]),
        ([other for other in neighbors if revised and not other.fixed], ["revise"]),
    ):
        for agent, name in product(agents, methods):
            method = getattr(agent, name)
            harmless = getattr(TrustAgent, name), Steadfast.revise
            if getattr(method, "__func__", method) not in harmless:
                return (
                    f"This assumes standard agents, but {type(agent).__name__} has its own {name}."
                )
    return None


def warn_of_caveat(model: TrustModel, *nodes: Hashable) -> None:
    """Say so if the formula may not hold."""
    if not model.imagined and (text := caveat(model, *nodes)):
        warn(f"{text} Give payoff_curve or regret a horizon, to measure what really happens.")


def max_regret(model: TrustModel) -> float:
    """The largest regret of an agent who may revise: 0 at an equilibrium. Fit for a reporter."""
    free = ~View(model).fixed
    return float(regret(model)["regret"].to_numpy()[free].max(initial=0))


def node_index(model: TrustModel) -> pd.Index:
    """The node labels, in the order of the arrays."""
    return pd.Index(list(View(model).nodes), name="node", tupleize_cols=False)
