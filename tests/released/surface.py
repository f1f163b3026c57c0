"""Lists the public surface: names, signatures, defaults, commands and flags."""

import argparse
import inspect
from dataclasses import fields, is_dataclass
from importlib import import_module

from trust_abm import cli

PACKAGES = ("", ".exploration", ".behaviours", ".evolution", ".analysis", ".experiments", ".viz")


def _plain(value):
    return repr(value) if isinstance(value, int | float | str | tuple | None) else "an object"


def _arguments(function):
    """[name, kind, default] for each argument. Keywords that are only passed on have no name."""
    try:
        arguments = inspect.signature(function).parameters.values()
    except ValueError:  # an exception, whose signature is Python's
        return []
    return [
        [
            "" if p.kind in (p.VAR_KEYWORD, p.VAR_POSITIONAL) else p.name,
            p.kind.name,
            "required" if p.default is p.empty else _plain(p.default),
        ]
        for p in arguments
        if not p.name.startswith("_")
    ]


def _members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("trust_abm")]
    names = {name for base in ours for name in vars(base)}
    names |= {field.name for field in fields(cls)} if is_dataclass(cls) else set()
    for name in sorted(name for name in names if not name.startswith("_")):
        member = getattr(cls, name, None)
        if inspect.isroutine(member):
            yield name, {"arguments": _arguments(member)}
        elif isinstance(member, int | float | str):
            yield name, {"value": member}
        else:
            yield name, {"settable": True} if getattr(member, "fset", None) else {}


def names():
    """What is promised of each public name."""
    found = {}
    for package in (import_module(f"trust_abm{suffix}") for suffix in PACKAGES):
        for name in package.__all__:
            value, path = getattr(package, name), f"{package.__name__}.{name}"
            maker = value.__init__ if name == "TrustModel" else value
            found[path] = {"arguments": _arguments(maker)}
            if inspect.isclass(value):
                found[path]["bases"] = [
                    base.__name__ for base in value.__mro__ if not base.__name__.startswith("_")
                ]
                found |= {f"{path}.{member}": about for member, about in _members(value)}
    return found


def flags(parser=None, command="trust-abm"):
    """What is promised of each flag and positional argument."""
    found = {}
    for action in (parser or cli._parser())._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                found |= flags(subparser, f"{command} {name}")
            continue
        for name in action.option_strings or [action.dest.upper()]:
            found[f"{command} {name}"] = {
                "values": action.nargs,
                "default": _plain(action.default),
                "required": action.required,
                "choices": list(action.choices or ()),
            }
    return found
