"""Tasks on a Dask cluster. Files and code go with each, and what it writes comes back."""

import os
import pickle
import sys
import tempfile
import threading
import time
import warnings
from collections.abc import Iterator
from concurrent.futures import CancelledError, Future
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import cache
from math import inf
from pathlib import Path
from typing import Any

from trust_abm import __version__
from trust_abm.errors import InputError
from trust_abm.support.cores import SHARED, cores
from trust_abm.support.writing import write_whole
from trust_abm.workers.local import Processes
from trust_abm.workers.task import Failure, Outcome, Pool, Task, perform

CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2
_SMALL_FILE = 200_000  # bytes; a larger one is sent once, and passed between the workers
_RESUME = "The finished runs are kept, and the same command will resume."
_ONE_AT_A_TIME = threading.Lock()


class Cluster(Pool):
    """A pool of whatever workers a scheduler has, which may come and go."""

    def __init__(self, scheduler: Any, wait: float) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError:
            raise InputError("A scheduler needs Dask: pip install 'dask[distributed]'.") from None
        self._killed, self._borrowed = KilledWorker, isinstance(scheduler, Client)
        try:
            if scheduler == "":  # Dask would start a cluster of its own
                raise ValueError("the address is empty")
            self._client = (
                scheduler
                if self._borrowed
                else Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
            )
        except (OSError, ValueError, TypeError) as error:
            raise InputError(
                f"Cannot reach a Dask scheduler at {scheduler!r}: {error}. Give the address "
                "that `dask scheduler` prints, such as tcp://HOST:8786."
            ) from None
        self._files: dict[Path, Any] = {}
        self._tasks: set[Any] = set()
        self._threads, self._counted, self._manned, self._wait = 1, -inf, time.monotonic(), wait

    def capacity(self) -> int:
        if time.monotonic() - self._counted > _RECOUNT_SECONDS:
            try:
                threads = sum(self._client.nthreads().values())
            except Exception as error:  # Dask has many ways to say so
                raise _lost(error) from None
            self._counted = time.monotonic()
            if threads or self._threads:
                self._manned = self._counted
            if self._threads and not threads:
                waiting = f"waiting up to {self._wait:,g} s for one"
                print(f"trust_abm: the cluster has no workers; {waiting}.", file=sys.stderr)
            if self._counted - self._manned > self._wait:
                raise ConnectionError(
                    f"The cluster has had no workers for {self._wait:,g} s. Start some. {_RESUME}"
                )
            self._threads = threads
        return 2 * max(self._threads, 1)

    def submit(self, task: Task) -> "Future[Outcome]":
        paths = [task.folder / name for name in task.sent] if task.folder else []
        sent = {path.name: path.read_bytes() for path in paths if path.exists()}
        # As bytes, nothing here is taken for a part of Dask's task graph. The paths stay behind,
        # since one from Windows cannot even be unpickled elsewhere.
        packed = pickle.dumps((replace(task.packed(), file=None, folder=None), sent))
        try:
            shared = task.file and self._shared(task.file)
            handle = self._client.submit(_remotely, __version__, packed, shared, pure=False)
        except RuntimeError as error:
            raise _lost(error) from None
        self._tasks.add(handle)
        future: Future[Outcome] = Future()
        handle.add_done_callback(lambda handle: self._collect(handle, task, future))
        return future

    def _shared(self, file: Path) -> Any:
        if file.stat().st_size <= _SMALL_FILE:
            return file.read_bytes()
        if file not in self._files:
            # A task, unlike scattered data, is made again if the workers that hold it die.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self._files = {file: self._client.submit(bytes, file.read_bytes(), pure=False)}
        return self._files[file]

    def _collect(self, handle: Any, task: Task, future: "Future[Outcome]") -> None:
        try:
            outcome, files = handle.result()
        except self._killed:
            future.set_result(Outcome(failure=Failure("Its workers died.", died=True)))
        except (CancelledError, OSError) as error:
            future.set_exception(_lost(error))
        except BaseException as error:
            advice = f"Install trust_abm {__version__} on each worker."
            future.set_exception(InputError(f"{type(error).__name__}: {error}. {advice}"))
        else:
            try:
                # What the task starts from comes last, as it may refer to the rest.
                for name in sorted(files, key=task.sent.__contains__):
                    write_whole(Path(task.folder or "", name), files[name])
            except OSError as error:
                future.set_exception(error)
            else:
                future.set_result(outcome)
        finally:
            self._tasks.discard(handle)
            handle.release()

    def close(self) -> None:
        with suppress(Exception):  # the scheduler may be gone
            if self._borrowed:
                self._client.cancel(list(self._tasks))
            else:
                self._client.close()


def _lost(error: BaseException) -> ConnectionError:
    return ConnectionError(f"The Dask scheduler was lost ({type(error).__name__}). {_RESUME}")


def _remotely(version: str, packed: bytes, shared: bytes | None) -> tuple[Outcome, dict]:
    if version != __version__:
        raise ImportError(f"A worker has trust_abm {__version__}")
    task, sent = pickle.loads(packed)
    with _one_core(), tempfile.TemporaryDirectory() as place:
        file, folder = Path(place, "shared"), Path(place, "folder")
        file.write_bytes(shared or b"")
        for name, data in sent.items():
            write_whole(folder / name, data)
        task = replace(task, file=file if shared else None, folder=folder, remote=True)
        # A thread cannot be stopped, so a task with a time limit gets a process.
        outcome = perform(task) if task.limit is None else _helper().submit(task).result()
        if failure := outcome.failure:
            if isinstance(failure.error, OSError):  # the worker's full disk is not the sweep's
                failure = failure._replace(error=None)
            return outcome._replace(failure=failure), {}
        return outcome, {path.name: path.read_bytes() for path in folder.glob("*")}


@contextmanager
def _one_core() -> Iterator[None]:
    """Play one task at a time, on one thread.

    A worker's threads share the modules that a task brings, and Dask may run a worker on each core.
    """
    with _ONE_AT_A_TIME:
        before, os.environ[SHARED] = os.environ.get(SHARED, "1"), str(cores())
        try:
            yield
        finally:
            os.environ[SHARED] = before  # the worker may be a thread of the user's own process


@cache
def _helper() -> Processes:
    return Processes(1)
