"""A worker process: tasks come on standard input, and outcomes leave on standard output."""

import gc
import os
import pickle
import sys
import threading
from contextlib import suppress
from queue import SimpleQueue
from typing import BinaryIO


def serve() -> None:
    """Work until the sweep closes the pipe or dies."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # The user's code may read and print as it likes without touching the pipes.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    sys.stdout = sys.stderr  # which takes any letter, whatever the encoding of a pipe
    inbox: SimpleQueue[bytes] = SimpleQueue()
    threading.Thread(target=_listen, args=(requests, inbox), daemon=True).start()

    gc.disable()
    import trust_abm.model  # noqa: F401 (loaded while the sweep is still busy)
    from trust_abm.workers.task import perform

    gc.freeze()  # the cycle collector need never scan the libraries
    gc.enable()
    outcome = None  # which says that the worker is ready
    while True:
        with suppress(OSError):
            pickle.dump(outcome, answers)
            answers.flush()
        outcome = perform(pickle.loads(inbox.get()))
        sys.stdout.flush()


def _listen(requests: BinaryIO, inbox: "SimpleQueue[bytes]") -> None:
    """The pipe closes however the sweep ends, so not even kill -9 leaves workers running."""
    try:
        while True:
            inbox.put(pickle.load(requests))
    finally:
        os._exit(0)
