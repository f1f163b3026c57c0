"""The reference to the commands and to the model's parameters, as Markdown."""

import argparse
import re
from collections.abc import Iterable, Iterator

from trust_abm.cli import _parser
from trust_abm.parameters import PARAMETERS
from trust_abm.support.keywords import About


def parameters() -> str:
    """A table of the model's parameters."""
    rows = [
        (f"`{name}`", "none" if it.default in (None, ()) else f"`{it.default}`", _meaning(it))
        for name, it in PARAMETERS.items()
    ]
    return _table(("Parameter", "Default", "Meaning"), rows)


def _meaning(parameter: About) -> str:
    choices = ", ".join(f"`{choice}`" for choice in parameter.choices or ())
    return _plain(parameter.help) + (f" One of {choices}." if choices else "")


def commands() -> str:
    """A section for each command of `trust-abm`."""
    return "\n\n".join(_sections(_parser(), level=2))


def _sections(parent: argparse.ArgumentParser, level: int) -> Iterator[str]:
    for action in parent._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, parser in action.choices.items():
                yield f"{'#' * level} {name}"
                yield _plain(parser.description)
                yield from _arguments(parser)
                yield from _sections(parser, level + 1)


def _arguments(parser: argparse.ArgumentParser) -> Iterator[str]:
    """The command's own arguments. The model's flags stand once, with the parameters."""
    rows, of_model = [], False
    for action in sorted(parser._actions, key=lambda action: bool(action.option_strings)):
        if isinstance(action, argparse._HelpAction | argparse._SubParsersAction):
            continue
        if action.dest in PARAMETERS and _repeats_the_parameter(action):
            of_model = True
        elif action.help != argparse.SUPPRESS:
            rows.append((f"`{_usage(action)}`", _plain((action.help or "") % vars(action))))
    if rows:
        yield _table(("Argument", "Meaning"), rows)
    if of_model:
        yield f"`{parser.prog}` also takes [the model's parameters](parameters.md) as flags."


def _usage(action: argparse.Action) -> str:
    names = (
        "{" + ",".join(map(str, action.choices)) + "}" if action.choices else action.dest.upper()
    )
    names = action.metavar or names
    words = [] if action.nargs == 0 else [names] if isinstance(names, str) else list(names)
    more = ["..."] if action.nargs in ("*", "+") else []
    return " ".join([*action.option_strings, *words, *more])


def _repeats_the_parameter(action: argparse.Action) -> bool:
    return not action.help or action.help.replace("%%", "%").startswith(
        PARAMETERS[action.dest].help
    )


def _plain(text: str) -> str:
    """Help that was written for a terminal, with nothing in it taken for markup but its code."""
    parts = re.split(r"(`.*?`)", " ".join(text.split()))
    parts[::2] = [re.sub(r"([*<\[])", r"\\\1", part) for part in parts[::2]]
    return "".join(parts)


def _table(header: tuple[str, ...], rows: Iterable[tuple[str, ...]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(c.replace('|', '&#124;') for c in line)} |" for line in lines)
