"""The page takes each round's rows out of the DataCollector. This warns code that wants them."""

from collections.abc import Iterator, Mapping
from types import CodeType, FunctionType
from typing import Any

from trust_abm.errors import warn
from trust_abm.model import TrustModel

_HISTORY = {"model_vars", *(f"get_{of}_dataframe" for of in ("model_vars", "agent_vars", "table"))}


def warn_of_readers(model: TrustModel, parameters: Mapping[str, Any]) -> None:
    """Name each function of the user's classes and parameters that reads the collected rows."""
    for function in _functions([type(model), *model.agent_types, parameters]):
        theirs = str(function.__module__).partition(".")[0] not in ("trust_abm", "mesa")
        if theirs and _reads_rows(function.__code__):
            warn(
                f"{function.__qualname__} reads the DataCollector, which the page empties after "
                "each round. If it is called during the run, this is not the run that you would "
                "get in Python: keep the history in an attribute of your own."
            )


def _functions(thing: Any) -> Iterator[FunctionType]:
    if isinstance(thing, FunctionType):
        yield thing
    elif isinstance(thing, Mapping | list | tuple):
        for item in thing.values() if isinstance(thing, Mapping) else thing:
            yield from _functions(item)
    elif callable(thing):
        for cls in (thing if isinstance(thing, type) else type(thing)).__mro__:
            for member in vars(cls).values():
                inner = getattr(member, "fget", getattr(member, "__func__", member))
                if isinstance(inner, FunctionType):
                    yield inner


def _reads_rows(code: CodeType) -> bool:
    inner = (constant for constant in code.co_consts if isinstance(constant, CodeType))
    return not _HISTORY.isdisjoint(code.co_names) or any(map(_reads_rows, inner))
