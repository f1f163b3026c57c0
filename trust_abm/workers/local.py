"""Tasks in worker processes on this machine."""

import json
import os
import pickle
import subprocess
import sys
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from queue import Queue

from trust_abm.support.cores import SHARED, cores, most_threads
from trust_abm.workers.task import Failure, Outcome, Pool, Task

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from trust_abm.workers.worker import serve; serve()"
)
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class Processes(Pool):
    """Workers that each have a pipe of their own.

    Unlike in the standard library's pools, one's death is traced to its task and disturbs no
    other, and the user's script is not run again in each, so it needs no `__main__` guard.
    """

    def __init__(self, count: int) -> None:
        self._count, self._closed = count, False
        # This process may itself be a worker, with only a share of the cores to hand on.
        self._sharers = count * (cores() // most_threads())
        self._lock = threading.Lock()
        self._started: set[subprocess.Popen] = set()
        self._ready: set[subprocess.Popen] = set()
        self._idle: Queue[subprocess.Popen] = Queue()
        self._threads = ThreadPoolExecutor(count)
        for _ in range(count):
            self._idle.put(self._start())

    def capacity(self) -> int:
        return 2 * self._count

    def submit(self, task: Task) -> "Future[Outcome]":
        return self._threads.submit(self._perform, pickle.dumps(task.packed()), task.limit)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for process in self._started:
                process.kill()
        self._threads.shutdown(cancel_futures=True)
        for process in self._started:
            _bury(process)

    def _start(self) -> subprocess.Popen:
        process = subprocess.Popen(
            [sys.executable, "-P", "-c", _START, json.dumps(list(map(str, sys.path)))],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=_ONE_THREAD | dict(os.environ) | {SHARED: str(self._sharers)},
            start_new_session=True,  # Ctrl-C is for the sweep to handle
            creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
        )
        self._started.add(process)
        return process

    def _perform(self, task: bytes, limit: float | None) -> Outcome:
        process = self._idle.get()
        timer = threading.Timer(min(limit or 0, threading.TIMEOUT_MAX), process.kill)
        try:
            assert process.stdin and process.stdout
            if process not in self._ready:  # the wait for its imports is not the task's
                pickle.load(process.stdout)
                self._ready.add(process)
            if limit is not None:
                timer.start()
            pickle.dump(task, process.stdin)
            process.stdin.flush()
            return pickle.load(process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            status = _bury(process)
            with self._lock:
                if not self._closed:
                    self._started.discard(process)
                    process = self._start()
            if limit is not None and timer.finished.wait(0.1):
                return Outcome(failure=Failure("It was stopped at the time limit."))
            how = f"signal {-status}" if status < 0 else f"exit status {status}"
            message = f"Its worker died with {how}, even when it ran alone."
            return Outcome(failure=Failure(message, died=True))
        finally:
            timer.cancel()
            self._idle.put(process)


def _bury(process: subprocess.Popen) -> int:
    with suppress(subprocess.TimeoutExpired):
        process.wait(1)
    process.kill()
    for pipe in filter(None, (process.stdin, process.stdout)):
        with suppress(OSError):
            pipe.close()
    return process.wait()
