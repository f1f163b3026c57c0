"""What a value is, however it was spelt and in whichever process. Seeds follow from this."""

import hashlib
import inspect
import json
import os
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from functools import cached_property, partial
from numbers import Integral, Real
from types import CodeType, ModuleType
from typing import Any

from trust_abm.experiments.user_code import is_users
from trust_abm.notation import Call

_ADDRESS = re.compile(r" at 0x[0-9a-fA-F]+")
_BOOKKEEPING = ("_abc_impl", "_datasets", "_ids")  # what Python and Mesa add to a class


def digest(description: Any) -> str:
    """The SHA-256 of a description, in hexadecimal."""
    return hashlib.sha256(json.dumps(description, sort_keys=True).encode()).hexdigest()


def describe(value: Any) -> Any:
    """The value as plain JSON data. Classes and functions appear by name."""
    return _Walk(with_code=False).describe(value)


def code_of(value: Any) -> tuple[dict[str, str], set[str]]:
    """A hash of each of the user's classes and functions within a value, and their modules."""
    walk = _Walk(with_code=True)
    walk.describe(value)
    return walk.code, walk.modules


class _Walk:
    def __init__(self, *, with_code: bool) -> None:
        self._with_code = with_code
        self._inside: set[int] = set()
        self.code: dict[str, str] = {}
        self.modules: set[str] = set()

    def describe(self, value: Any) -> Any:
        if value is None or isinstance(value, bool | str):
            return value
        if isinstance(value, Real):
            return _number(value)
        if id(value) in self._inside:
            return "itself"
        self._inside.add(id(value))
        try:
            return self._compound(value)
        finally:
            self._inside.discard(id(value))

    def _compound(self, value: Any) -> Any:
        inner = self.describe
        if inspect.isclass(value) or inspect.isfunction(value):
            return self._definition(value)
        match value:
            case Mapping():
                pairs = ([inner(key), inner(item)] for key, item in value.items())
                return {"dict": sorted(pairs, key=lambda pair: json.dumps(pair[0]))}
            case list() | tuple() | range():
                return [inner(item) for item in value]
            case set() | frozenset():
                return sorted(map(inner, value), key=json.dumps)
            case Call():
                return inner([value.name, value.args, value.kwargs])
            case os.PathLike():
                return os.fspath(value)
            case ModuleType():
                return value.__name__
            case CodeType():
                return self._bytecode(value, None)
        if hasattr(value, "to_dict"):  # pandas
            return inner(value.to_dict())
        if hasattr(value, "tolist"):  # NumPy
            return inner(value.tolist())
        return [inner(type(value)), inner(_state(value))]

    def _definition(self, value: Any) -> str:
        name = f"{value.__module__}:{value.__qualname__}"
        if "<" in name and not self._with_code:
            # Lambdas, and what a factory makes, share a name, and differ in what they hold.
            return f"{name} {digest(code_of(value)[0])[:12]}"
        if (
            self._with_code
            and is_users(value.__module__)
            and ("<" in name or name not in self.code)
        ):
            self.modules.add(value.__module__)
            body = self._class(value) if inspect.isclass(value) else self._function(value)
            self.code[name] = digest([self.code.get(name), body])[:16]
        return name

    def _class(self, cls: type) -> Any:
        members = {
            name: member
            for name, member in vars(cls).items()
            if inspect.isfunction(member) or not (name.startswith("__") or name in _BOOKKEEPING)
        }
        return self.describe([cls.__bases__, members])

    def _function(self, function: Any) -> Any:
        names = list(_names(function.__code__))
        used = {name: function.__globals__[name] for name in names if name in function.__globals__}
        for module in [m for m in used.values() if inspect.ismodule(m) and is_users(m.__name__)]:
            self.modules.add(module.__name__)
            used |= {f"{module.__name__}.{n}": vars(module)[n] for n in names if n in vars(module)}
        held = []
        for cell in function.__closure__ or ():
            with suppress(ValueError):  # not yet assigned
                held.append(cell.cell_contents)
        data = {name: item for name, item in used.items() if not name.startswith("__")}
        return [
            self._bytecode(function.__code__, function.__doc__),
            self.describe([function.__defaults__, function.__kwdefaults__, held, data]),
        ]

    def _bytecode(self, code: CodeType, docstring: str | None) -> Any:
        constants = [None if isinstance(c, str) and c == docstring else c for c in code.co_consts]
        return [code.co_code.hex(), code.co_names, self.describe(constants)]


def _number(value: Any) -> int | float:
    return int(value) if isinstance(value, Integral) or float(value).is_integer() else float(value)


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _state(value: Any) -> Any:
    """What tells an object from others of its class."""
    wrapped: dict[Any, Callable[[Any], Any]] = {
        partial: lambda p: [p.func, p.args, p.keywords],
        property: lambda p: [p.fget, p.fset],
        cached_property: lambda p: p.func,
    }
    if type(value) in wrapped:
        return wrapped[type(value)](value)
    if hasattr(value, "__func__"):  # a method
        return [value.__func__, getattr(value, "__self__", None)]
    if hasattr(value, "__wrapped__"):  # as by functools.cache and Numba
        return value.__wrapped__
    if all(hasattr(value, name) for name in ("dist", "args", "kwds")):  # SciPy's distributions
        return [value.dist.name, value.args, value.kwds]
    home = type(value).__module__
    if is_users(home) or home.startswith("trust_abm.") or callable(value):
        with suppress(TypeError):
            if state := object.__getstate__(value):
                return state
    return _ADDRESS.sub("", repr(value))
