"""The chance that one mutant takes over a population, and who invades whom."""

from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

import networkx as nx
import numpy as np
import pandas as pd

from trust_abm.agent import TrustAgent
from trust_abm.analysis.estimate import Estimate, proportion
from trust_abm.analysis.trials import Trials
from trust_abm.behaviours import Steadfast, combine
from trust_abm.engine.names import Behaviour, read_behaviour, read_evolution
from trust_abm.engine.view import View
from trust_abm.errors import InputError, warn
from trust_abm.evolution import Evolution, Turnover
from trust_abm.model import TrustModel
from trust_abm.support import checks
from trust_abm.support.notation import split

_LOST, _WON, _UNDECIDED = range(3)


class _Marked(TrustAgent):
    """Tells a mutant from residents who behave just as it does."""


class _Rules(NamedTuple):
    evolution: Any
    warm_up: int
    rounds: int
    node: Hashable | None


def fixation(mutant: Any, resident: Any = "trust_agent", **how: Any) -> Estimate:
    """The chance that one mutant takes over. Each is a behaviour, or a δ that is never revised.

    The keywords are those of `invasion_table`. With the residents' own behaviour as the mutant it
    gives the neutral chance, which is the control for a mutant that comes at a given `node`.
    """
    row = contests([(resident, mutant)], **how).iloc[0]
    return Estimate(*map(float, row[["chance", "low", "high"]]))


def invasion_table(behaviours: Iterable[Any], **how: Any) -> pd.DataFrame:
    """A row for each `resident` and `mutant` among these behaviours, or values of δ.

    Each has the `chance` of a takeover with its 95% interval `low` to `high`, the `neutral`
    chance 1/N, the runs that were `undecided`, and a `verdict`: invades, resisted or unclear.

    Args:
        evolution: The rule of selection, `moran` by default. Nothing mutates meanwhile.
        replicates: The runs for each pair, 200 by default.
        warm_up: The rounds that the residents play before the mutant comes, 100 by default.
        rounds: After this many more, 100,000 by default, a run is undecided.
        node: Where the mutant comes. By default that is drawn for each run. At one node the
            neutral chance need not be 1/N, so the verdict is then `not judged`.

    `rng`, `workers`, `scheduler` and `progress` are as for `compare_behaviours`. All other keywords
    are the model's.
    """
    listed = split(behaviours) if isinstance(behaviours, str) else list(behaviours)
    names = [_label(each) for each in listed]
    if len(names) < 2 or len(set(names)) < len(names):
        raise InputError(f"Give two or more different behaviours or values of δ, not {names}.")
    return contests(list(permutations(listed, 2)), **how)


def contests(
    pairs: list[tuple[Any, Any]],
    *,
    evolution: Any = "moran",
    replicates: int = 200,
    warm_up: int = 100,
    rounds: int = 100_000,
    node: Hashable | None = None,
    rng: int | None = 0,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
    **parameters: Any,
) -> pd.DataFrame:
    """The rows of `invasion_table` for these pairs of a resident and a mutant."""
    if "agent_class" in parameters:
        raise InputError("The residents take the place of agent_class. Leave that out.")
    trials, count = Trials(parameters, rng), checks.whole(replicates, "replicates", 1, 10**7)
    sample = trials.sample
    _check_network(sample)
    if View(sample).fixed.any() or parameters.get("pins"):
        raise InputError("A takeover needs a network in which nobody is fixed or pinned.")
    if all(isinstance(rule, Turnover) for rule in read_evolution(evolution)):
        raise InputError("A takeover needs an evolution in which kinds spread, such as moran.")
    labels = [tuple(map(_label, pair)) for pair in pairs]
    lengths = checks.whole(warm_up, "warm_up", 0), checks.whole(rounds, "rounds", 1)
    rules = _Rules(evolution, *lengths, node if node is None else sample.agent(node).node)
    trials.warn_of_a_shared_graph()

    how = {"workers": workers, "scheduler": scheduler, "progress": progress}
    contest = partial(_contest, pairs, rules)
    with trials.mapped(contest, [pairs, evolution], total=count * len(pairs), **how) as play:
        ends = play((seed, n) for n in range(len(pairs)) for seed in trials.seeds(count))
    rows = [_row(each, 1 / len(View(sample).nodes)) for each in np.reshape(ends, (-1, count))]
    table = pd.DataFrame(rows, pd.MultiIndex.from_tuples(labels, names=["resident", "mutant"]))
    if node is not None:
        table["verdict"] = "not judged"
    if undecided := table["undecided"].sum():
        warn(
            f"{undecided:,} runs were undecided after {rules.rounds:,} rounds. The intervals allow "
            "for either end to them, but the chance counts them as lost. Raise rounds."
        )
    return table


def _check_network(model: TrustModel) -> None:
    if not nx.is_connected(model.graph.to_undirected(as_view=True)):
        raise InputError(
            "A takeover needs a connected network, in every run. Give it more ties, or take one "
            "component."
        )


def _row(ends: np.ndarray, neutral: float) -> dict[str, Any]:
    _, won, undecided = np.bincount(ends, minlength=3).tolist()
    low, high = proportion(won, len(ends)).low, proportion(won + undecided, len(ends)).high
    verdict = "invades" if low > neutral else "resisted" if high < neutral else "unclear"
    chance = {"chance": won / len(ends), "low": low, "high": high, "neutral": neutral}
    return chance | {"undecided": undecided, "verdict": verdict}


def _contest(pairs: list[Any], rules: _Rules, trials: Trials, seed: int, number: int) -> int:
    """How one run ends."""
    resident, mutant = map(_behaviour, pairs[number])
    if mutant == resident:
        mutant = Behaviour(combine(_Marked, mutant.cls), mutant.settings)
    model = trials.model(seed, agent_class=resident)
    if trials.drawn:
        _check_network(model)
    model.run(rules.warm_up)
    view = View(model)
    place = model.random.choice(view.nodes) if rules.node is None else rules.node
    model.replace_agent(place, agent_class=mutant)
    model.set(evolution=_without_mutation(rules.evolution))
    census = -1
    for _ in range(rules.rounds):
        if not model.running:
            break
        model.step()
        if census != view.census:
            census, present = view.census, view.behaviours
            if (mutants := present.count(mutant)) in (0, len(present)):
                return _WON if mutants else _LOST
    return _UNDECIDED


def _without_mutation(evolution: Any) -> list[Any]:
    rules = read_evolution(evolution)
    for rule in rules:
        if isinstance(rule, Evolution):
            rule.over, rule.mutation = "behaviour", 0.0
        if isinstance(rule, Evolution | Turnover):
            rule.behaviours = None
    return rules


def _behaviour(value: Any) -> Behaviour:
    with suppress(TypeError, ValueError):
        float(value)
        value = Steadfast, {"level": checks.number(value, "δ")}
    return read_behaviour(value, "mutant or resident")


def _label(value: Any) -> str:
    behaviour = _behaviour(value)
    level = behaviour.settings.get("level") if behaviour.cls is Steadfast else None
    return f"δ = {level:g}" if isinstance(level, int | float) else behaviour.name()
