"""The API reference. Sphinx's autodoc reads docstrings as reStructuredText; ours are Markdown."""

import inspect
import re
from collections.abc import Iterator
from dataclasses import MISSING, fields, is_dataclass
from functools import cached_property
from importlib import import_module
from typing import Any

from sphinx.pycode import ModuleAnalyzer
from sphinx.util import logging
from sphinx.util.inspect import signature, stringify_signature

logger = logging.getLogger(__name__)
WIDEST_TYPE = 60  # a longer annotation hides the argument that it should explain
MADE_BY_THE_MODEL = ("Crowd", "Game")  # how they are made is not public
SECTION = re.compile(r"^(Args|Attributes|Returns|Raises|Warns):\n((?: {4}.*\n?)+)", re.M)


def api(module_name: str) -> str:
    """Each name in the module's `__all__`. One that has no docstring fails a strict build."""
    module = import_module(module_name)
    parts = [_directive("module", module_name, ""), inspect.getdoc(module) or ""]
    things = {name: getattr(module, name) for name in module.__all__}
    for name, thing in sorted(things.items(), key=lambda item: _is_error(item[1])):
        if not thing.__doc__:
            logger.warning("%s.%s has no docstring", module_name, name)
        parts.append(_class(name, thing) if inspect.isclass(thing) else _function(name, thing))
    return "\n\n".join(parts)


def _function(name: str, function: Any) -> str:
    return _directive("function", name + _signature(function), inspect.getdoc(function) or "")


def _class(name: str, cls: type) -> str:
    body = [inspect.cleandoc(cls.__doc__ or "")]
    if bases := [base.__name__ for base in cls.__bases__ if _is_public(base)]:
        body.append(f"A subclass of {' and '.join(f'`{base}`' for base in bases)}.")
    if _is_error(cls):
        return _directive("exception", name, "\n\n".join(body))
    call = "" if name in MADE_BY_THE_MODEL else _signature(cls)
    return _directive("class", name + call, "\n\n".join([*body, *_members(cls)]))


def _is_error(thing: Any) -> bool:
    return inspect.isclass(thing) and issubclass(thing, BaseException)


def _is_public(cls: type) -> bool:
    if not cls.__module__.startswith("trust_abm"):
        return cls not in (object, tuple)
    homes = ("trust_abm", ".".join(cls.__module__.split(".")[:2]))
    return any(cls.__name__ in getattr(import_module(home), "__all__", ()) for home in homes)


def _members(cls: type) -> Iterator[str]:
    """Its own attributes and settings, then its properties and methods that have a docstring."""
    notes = ModuleAnalyzer.for_module(cls.__module__).find_attr_docs()
    defaults = {field.name: field.default for field in fields(cls)} if is_dataclass(cls) else {}
    members = dict.fromkeys(inspect.get_annotations(cls), MISSING) | dict(vars(cls))
    for name in members:
        member = defaults.get(name, members[name])
        if name.startswith("_"):
            continue
        if isinstance(member, classmethod | staticmethod) or inspect.isfunction(member):
            if member.__doc__:
                kind = "method" if inspect.isfunction(member) else type(member).__name__
                call = _signature(getattr(cls, name), bound=kind == "method")
                yield _directive(kind, name + call, inspect.cleandoc(member.__doc__))
        elif isinstance(member, property | cached_property):
            yield _directive("property", name, inspect.getdoc(member) or "")
        elif not any(callable(getattr(base, name, None)) for base in cls.__bases__):
            plain = isinstance(member, int | float | str | tuple | None)
            note = "\n".join(notes.get((cls.__qualname__, name), ()))
            yield _directive("attribute", name, note, f":value: {member!r}\n" if plain else "")


def _signature(thing: Any, bound: bool = False) -> str:
    found = signature(thing, bound_method=bound)
    arguments = [
        each if len(str(each.annotation)) <= WIDEST_TYPE else each.replace(annotation=each.empty)
        for each in found.parameters.values()
    ]
    text = stringify_signature(
        found.replace(parameters=arguments),
        show_return_annotation=not inspect.isclass(thing),
        unqualified_typehints=True,
    )
    return re.sub(r"ndarray\[.*?dtype\[.*?\]\]", "ndarray", text)


def _section(found: re.Match[str]) -> str:
    """An indented section, which Markdown would take for code, as a list."""
    title, text = found[1], re.sub(r"\n {8,}", " ", found[2])
    if title == "Returns":
        return f"**Returns:** {' '.join(text.split())}\n"
    entry = r"^ {4}([\w*, ]+):"
    text = re.sub(entry, lambda names: f"- `{names[1].replace(', ', '`, `')}`:", text, flags=re.M)
    return f"**{title.replace('Args', 'Arguments')}**\n\n{text}"


def _directive(kind: str, title: str, body: str, options: str = "") -> str:
    body = SECTION.sub(_section, body)
    fence = "```"
    while fence in body:
        fence += "`"
    return f"{fence}{{py:{kind}}} {title}\n{options}\n{body}\n{fence}"
