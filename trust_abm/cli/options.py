"""Flags that several commands share: one for each parameter, and the seed."""

import argparse
import json
import warnings
from typing import Any

from trust_abm.parameters import PARAMETERS, read_parameters
from trust_abm.support import checks

SEED_HELP = "The random seed. Without it, one is picked and printed."

_LISTS = {
    "k",
    "delta",
    "fixed",
    "pins",
    "changes",
    "agent_class",
    "exploration",
    "network_options",
    "model_reporters",
    "agent_reporters",
}
# `--directed` alone means true
SWITCHES = {"directed", "personal_delta", "collect_agents", "collect_games"}


class Joined(argparse.Action):
    """A flag that holds a list, so that giving it twice adds to it."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option_string: Any = None) -> None:
        earlier = getattr(namespace, self.dest, "")
        setattr(namespace, self.dest, f"{earlier}, {values}" if earlier else values)


def flag(name: str) -> str:
    """The flag for a parameter or an argument."""
    return "--" + name.replace("_", "-")


def add_parameters(parser: argparse.ArgumentParser) -> None:
    """Add `--seed` and a flag for each parameter. Values stay text, which the model reads."""
    parser.add_argument("--seed", help=SEED_HELP)
    group = parser.add_argument_group("model parameters")
    for name, about in PARAMETERS.items():
        default = "" if about.default in (None, ()) else f" (default: {about.default})"
        switch: dict[str, Any] = {"nargs": "?", "const": "true"} if name in SWITCHES else {}
        group.add_argument(
            flag(name),
            action=Joined if name in _LISTS else "store",
            default=argparse.SUPPRESS,
            metavar="{" + ",".join(about.choices) + "}" if about.choices else "VALUE",
            help=(about.help + default).replace("%", "%%"),
            **switch,
        )


def given_parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    """The parameters that were given. The rest must stay out: node attributes may set them."""
    given = {name: value for name, value in vars(arguments).items() if name in PARAMETERS}
    parameters = read_parameters(given)  # a bad value is reported before the slow imports
    for name in given:
        if (need := PARAMETERS[name].only_when) and getattr(parameters, need[0]) != need[1]:
            warnings.warn(
                f"{flag(name)} has no effect without {flag(need[0])} {need[1]}.", stacklevel=2
            )
    return given


def seed(arguments: argparse.Namespace) -> int:
    """The seed that was given, or a new one."""
    return checks.seed(arguments.seed, "--seed")


def print_json(data: Any) -> None:
    """Print strict JSON, in which a number that is not finite is null."""
    print(json.dumps(json.loads(json.dumps(data), parse_constant=lambda _: None), indent=2))
