"""Every parameter of the model: its name, default, range and help text.

The model, the command line, experiment files and the page all read this one list.
It imports nothing heavy.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from math import inf
from typing import Any

from trust_abm.errors import InputError, unknown
from trust_abm.support import checks
from trust_abm.support.notation import parse_pairs, unquote

MAX_K = 10**9
MAX_CANDIDATES = 1001


@dataclass(frozen=True)
class Parameter:
    """What is known of one parameter."""

    name: str
    default: Any
    help: str
    # Returns the value in its proper type. None for what can only be checked on a network.
    check: Callable[[Any, str], Any] | None = None
    choices: tuple[str, ...] = ()
    only_when: tuple[str, str] | None = None  # it has no effect unless this parameter is this

    def read(self, value: Any) -> Any:
        """The value, checked as far as it can be alone. Text is read as the value it names."""
        if self.default is None and (value is None or _is_none(value)):
            return None
        if self.choices and not (isinstance(value, str) and value in self.choices):
            raise unknown(self.name, value, self.choices)
        return self.check(value, self.name) if self.check else value


def _is_none(value: Any) -> bool:
    return isinstance(value, str) and value.lower() in {"", "none"}


def _about(default: Any, help: str, check: Any = None, **more: Any) -> Any:
    return field(default=default, metadata={"help": help, "check": check, **more})


def _number(low: float = -inf, high: float = inf) -> Callable[[Any, str], float]:
    return partial(checks.number, low=low, high=high)


def _whole(low: float, high: float = 10**15) -> Callable[[Any, str], int]:
    return partial(checks.whole, low=low, high=high)


def _pairs(value: Any, name: str) -> dict[str, Any]:
    if isinstance(value, str):
        # Error messages spell the option as name="…", which people paste whole.
        return parse_pairs(unquote(value.strip().removeprefix(f"{name}=")), name)
    if not isinstance(value, Mapping):
        raise InputError(f"{name} must be a dict, or text like 'name=value', not {value!r}.")
    return dict(value)


def _period(value: Any, name: str) -> int:
    try:
        return int(checks.flag(value, name))
    except InputError:
        return checks.whole(value, f"{name}, if not true or false,", 0)


_LEARNED = ("knowledge", "learned")


@dataclass(frozen=True)
class Parameters:
    """The settings of one model, as `model.parameters` holds them."""

    network: Any = _about(
        "karate", "A network's name, a generator such as star(5), a file, or a NetworkX graph."
    )
    directed: bool | None = _about(
        None,
        "Whether i→j lets only i invite j. By default only a NetworkX DiGraph is directed.",
        checks.flag,
    )
    node_table: Any = _about(None, "A table of node attributes, such as delta, k and fixed.")
    network_options: Mapping[str, Any] | None = _about(
        None, "How to read an ambiguous file, such as 'header=true, encoding=cp1252'.", _pairs
    )
    k: Any = _about(2, "The most invitations that an agent sends in a round. May be by node.")
    delta: Any = _about(0.0, "The starting δ. May be by node, as in '1=30, 2=5'.")
    delta_max: float = _about(30.0, "The highest δ allowed.", checks.positive)
    games: Any = _about(
        "exponential(4)",
        "The payoffs: exponential(mean), uniform(low, high), normal(mean, sd), "
        "prisoners_dilemma, matrix(A, B), roles(leader, follower), or a sampler.",
    )
    cost: float = _about(0.0, "What each player pays for each game.", _number(0))
    knowledge: str = _about(
        "known",
        "Whether agents know their neighbours' δ or learn it from play.",
        choices=("known", "learned"),
    )
    revision: str = _about(
        "every_round",
        "When agents revise their δ.",
        choices=("never", "every_round", "epoch", "random"),
    )
    epoch: int = _about(
        100, "The rounds between epoch revisions, and between restarts of exploration.", _whole(1)
    )
    revision_probability: float = _about(
        0.01,
        "Each agent's chance to revise after a round.",
        _number(0, 1),
        only_when=("revision", "random"),
    )
    tie_break: str = _about(
        "random",
        "Who is invited among equals: anyone, drawn anew each round, or the earlier node.",
        choices=("random", "lexicographic"),
    )
    exploration: Any = _about(
        "epsilon_decreasing",
        "The exploration policy: epsilon_decreasing, epsilon_greedy, epsilon_first, "
        "thompson_sampling, change_aware, or your own. May be by node.",
        only_when=_LEARNED,
    )
    prior: Any = _about(
        "uniform",
        "The prior on a neighbour's δ: uniform, beta(a, b), normal(mean, sd), "
        "exponential(mean), or a SciPy distribution.",
        only_when=_LEARNED,
    )
    lead_to_learn: float | None = _about(
        None,
        "A leader whose bounds on the follower are wider than this picks the row that "
        "teaches it most.",
        _number(0),
        only_when=_LEARNED,
    )
    personal_delta: bool = _about(
        False, "Whether a revising agent picks a separate δ for each neighbour.", checks.flag
    )
    candidates: int = _about(
        91, "How many evenly spaced values of δ a best response tries.", _whole(2, MAX_CANDIDATES)
    )
    evaluation_samples: int | None = _about(
        None,
        "Give each evaluation in a best response the noise of this many fresh games "
        "(the paper: 1000).",
        _whole(1),
    )
    fixed: Any = _about((), "The nodes that never revise, as in '30, 31', '30-34' or '25%'.")
    pins: Any = _about((), "δ to hold from a round on, as in '12@100=30, 12@200=free' for node 12.")
    agent_class: Any = _about(
        "trust_agent",
        "A TrustAgent subclass, a behaviour's name or module:Class. May be by node or share, "
        "as in '1=faker, 30%=grim_trigger'.",
    )
    rewiring: Any = _about(
        None, "What changes the network after each round: wither_and_meet, or a function."
    )
    collect_agents: int = _about(
        True, "Whether to collect a row for each agent. A number n keeps every nth round.", _period
    )
    model_reporters: Mapping[str, Any] | None = _about(
        None, "Further model-level columns, by name: a function or an attribute's name.", _pairs
    )
    agent_reporters: Mapping[str, Any] | None = _about(
        None, "Further agent-level columns, by name: a function or an attribute's name.", _pairs
    )


PARAMETERS = {f.name: Parameter(f.name, f.default, **f.metadata) for f in fields(Parameters)}


def read_parameters(given: Mapping[str, Any]) -> Parameters:
    """Check the names, and the values that can be checked without a network."""
    for name in given:
        if name == "seed":
            raise InputError("The seed is called rng, as in Mesa: TrustModel(rng=1).")
        if name not in PARAMETERS:
            raise unknown("parameter", name, PARAMETERS)
    return Parameters(**{name: PARAMETERS[name].read(value) for name, value in given.items()})
