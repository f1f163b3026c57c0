"""Checks a behaviour's settings when an agent is made."""

from collections.abc import Callable
from functools import wraps
from numbers import Real
from typing import Any, TypeVar

from trust_abm import InputError

C = TypeVar("C", bound=type)


def within(**ranges: tuple[float, float]) -> Callable[[C], C]:
    """A class decorator that holds each named setting to its (lowest, highest) value."""

    def decorate(cls: Any) -> Any:
        original = cls.__init__

        @wraps(original)
        def checked(self: Any, *arguments: Any, **keywords: Any) -> None:
            original(self, *arguments, **keywords)
            for name, (low, high) in ranges.items():
                value = getattr(self, name)
                if not (isinstance(value, Real) and low <= float(value) <= high):
                    raise InputError(
                        f"{cls.__name__}'s {name} must be from {low:g} to {high:g}, not {value!r}."
                    )

        cls.__init__ = checked
        return cls

    return decorate
