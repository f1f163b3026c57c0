"""Carries the page's code to the browser, and its requests to a session."""

from pathlib import Path
from typing import Any

import anywidget
import numpy as np
import traitlets

_STATIC = Path(__file__).with_name("static")


def _sources(pattern: str) -> dict[str, str]:
    return {path.name: path.read_text("utf-8") for path in sorted(_STATIC.glob(pattern))}


class LabWidget(anywidget.AnyWidget):
    """One tab's page."""

    _esm = (_STATIC / "loader.js").read_text("utf-8")
    _css = "\n".join(_sources("*.css").values())

    session = traitlets.Any()
    standalone = traitlets.Bool(False).tag(sync=True)  # it has the window to itself
    modules = traitlets.Dict().tag(sync=True)
    menu = traitlets.Dict().tag(sync=True)

    def __init__(self, session: Any, **traits: Any) -> None:
        super().__init__(session=session, modules=_sources("*.js"), menu=session.menu(), **traits)
        self.on_msg(self._answer)

    def _answer(self, _: Any, message: dict[str, Any], received: list[Any]) -> None:
        arguments = {**message["arguments"], **({"data": received[0]} if received else {})}
        buffers: list[bytes] = []
        reply = _packed(self.session.answer(message["action"], arguments), buffers)
        self.send({"view": message["view"], "number": message["number"], "reply": reply}, buffers)


def _packed(value: Any, buffers: list[bytes]) -> Any:
    """The value as JSON, with its arrays moved to `buffers`."""
    if isinstance(value, np.ndarray):
        buffers.append(value.tobytes())
        return {"buffer": len(buffers) - 1, "dtype": value.dtype.name}
    if isinstance(value, dict):
        return {key: _packed(item, buffers) for key, item in value.items()}
    return value
