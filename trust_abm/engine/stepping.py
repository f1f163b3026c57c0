"""One call of `model.step`, however Mesa makes it: it ends in a whole round, or says so."""

import _signal  # `signal` turns each handler into an enum, which would double a small round
from collections.abc import Callable
from signal import SIGINT
from typing import Any

from trust_abm.engine import collecting, misuse
from trust_abm.engine.engine import Engine
from trust_abm.engine.phases import Phase
from trust_abm.errors import InputError


def take_step(engine: Engine, step: Callable[[], None]) -> None:
    """Make the changes that are due, and then the step."""
    if engine.phase != Phase.BETWEEN:
        engine.require("model.step")
        raise InputError("model.step was called from within a step. Use super().step() there.")
    with _Patience():
        collecting.catch_up(engine)
        engine.timeline.catch_up()
        engine.settle()
        engine.phase = Phase.OPENING
        try:
            if engine.guests:
                misuse.watch_guests(engine, step)
            else:
                step()
            engine.require("A step")  # a subclass may have caught an error in mid-round
            engine.phase = Phase.CLOSING
            collecting.catch_up(engine)
        except BaseException as error:
            engine.fault = engine.fault or f"was cut short by {type(error).__name__}"
            engine.phase = Phase.BROKEN
            raise
        engine.phase = Phase.BETWEEN
    misuse.check_step(engine)


class _Patience:
    """Holds Ctrl-C back until the block ends. A second one is not held back."""

    def __enter__(self) -> None:
        self._held: tuple[Any, ...] = ()
        self._usual = _signal.getsignal(SIGINT)
        if not callable(self._usual) or isinstance(self._usual, _Patience):
            self._usual = None
            return
        try:
            _signal.signal(SIGINT, self)
        except ValueError:  # only the main thread is ever interrupted
            self._usual = None

    def __call__(self, *arguments: Any) -> None:
        if self._held:
            self._held = ()
            self._usual(*arguments)
        else:
            self._held = arguments

    def __exit__(self, *_: object) -> None:
        if self._usual:
            _signal.signal(SIGINT, self._usual)
            if self._held:
                self._usual(*self._held)
