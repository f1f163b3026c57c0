"""The errors and warnings that the package raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A parameter or a file cannot be used. The message names the cause and the fix."""


class BehaviourError(ValueError):
    """An overridden method returned something that the rules do not allow."""


class NotANeighbor(InputError, KeyError):
    """A value by neighbour was asked of a stranger."""

    __str__ = InputError.__str__


class NetworkWarning(UserWarning):
    """Part of a network was dropped or merged on the way in."""


def unknown(what: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that is not among `known`, with the nearest one as a hint."""
    choices = list(known)
    close = get_close_matches(str(name), choices, n=1)
    hint = f" Did you mean {close[0]!r}?" if close else ""
    return InputError(f"Unknown {what} {name!r}.{hint} Choose from: {', '.join(choices)}.")
