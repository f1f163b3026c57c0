"""How fast a large folder of results loads, and whether a long run or sweep needs more memory.

    python benchmarks/results.py
    python benchmarks/results.py --folder FOLDER --no-memory

Playing 20,000 runs would take minutes, so one run's rows are stored under each run's name, by
the code that stores any run. A folder that is named is kept, and made only once. Loading is the
best of three. Memory is not measured on Windows.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

RSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10
SETTINGS = 200
SWEEP = "sweep --network barabasi_albert(333,8,0) --rounds 20 --workers 1 --quiet --replicates"
RUN = "run --network diad --seed 0 --rounds"
FOR_MEMORY = [(RUN, 20_000), (RUN, 2_000_000), (SWEEP, 80), (SWEEP, 800)]


def fill(folder: Path, runs: int) -> None:
    import pyarrow as pa

    from trust_abm.experiments import Experiment, Range
    from trust_abm.experiments.results.folder import open_store
    from trust_abm.experiments.running.backlog import Backlog
    from trust_abm.experiments.running.options import Options
    from trust_abm.workers.task import Outcome

    grid = {"k": Range(1, 10), "cost": Range(0, 2, count=SETTINGS // 10)}
    with open_store(folder) as store:
        backlog = Backlog(Experiment(grid, 2, runs // SETTINGS), store, Options().checked())
        backlog.begin()
        first = None
        for task in backlog.tasks():
            first = first or task.call.recorder(task).play(2)
            rows = first.last["model"]
            rows = rows.set_column(0, "run", pa.repeat(task.call.run, len(rows)))
            store.workplace(task.call.run).mkdir(parents=True, exist_ok=True)
            backlog.finish(task, Outcome(first._replace(last={"model": rows})))
        backlog.end()


def time_loading(folder: Path) -> None:
    from trust_abm.experiments import load_results

    for what, summary in (("the summary", True), ("all rows", False)):
        times = []
        for _ in range(3):
            wall, cpu = time.perf_counter(), time.process_time()
            rows = len(load_results(folder, summary=summary))
            times.append((time.perf_counter() - wall, time.process_time() - cpu))
        print("loading {} ({:,} rows): {:.2f} s, {:.2f} s of CPU".format(what, rows, *min(times)))


def start(command: str, size: int, scratch: str) -> subprocess.Popen:
    out = ["--out", f"{scratch}/{size}"] * (command == SWEEP)
    arguments = [sys.executable, "-m", "trust_abm.cli", *command.split(), str(size), *out]
    return subprocess.Popen(arguments, stdout=subprocess.DEVNULL)


def peak_memory(process: subprocess.Popen) -> float:
    """In MB, once it has ended."""
    if sys.platform == "win32":
        raise SystemExit("Windows does not tell a child's peak memory.")
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"This failed: {process.args!r}")
    return usage.ru_maxrss / RSS_PER_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", type=Path)
    parser.add_argument("--runs", type=int, default=20_000)
    parser.add_argument("--no-memory", action="store_true", default=sys.platform == "win32")
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        # They start first, since a child's peak memory starts from its parent's, and they end
        # before anything is timed. Compiling would raise their peak, so that is done beforehand.
        wanted = [] if arguments.no_memory else FOR_MEMORY
        for command in dict(wanted):
            start(command, 1, scratch).wait()
        processes = {what: start(*what, scratch) for what in wanted}
        folder = arguments.folder or Path(scratch, "many")
        if not (folder / "summary.csv").exists():
            fill(folder, arguments.runs)
        for (command, size), process in processes.items():
            what = "sweep of {:,} runs" if command == SWEEP else "run of {:,} rounds"
            print(f"peak memory of a {what.format(size)}: {peak_memory(process):.0f} MB")
        time_loading(folder)


if __name__ == "__main__":
    main()
