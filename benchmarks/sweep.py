"""How much faster `trust-abm sweep` is on two cores than on one, and whether its memory grows.

    python benchmarks/sweep.py

The whole command is timed, start-up included, with the compiled rules already cached.
Start-up weighs more on a short sweep, so a short and a longer one are both timed.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

EXPERIMENT = """
format = 1
rounds = 1000

[parameters]
network = "barabasi_albert(333, 8)"
k = [1, 2, 3, 4]
knowledge = ["known", "learned"]
revision = "epoch"
"""
SETTINGS = 8
TARGET = 1.7
RSS_PER_MB = 2**20 if sys.platform == "darwin" else 2**10


def sweep(file: Path, *options: object) -> tuple[Path, float, float]:
    """The new folder, the seconds taken, and the peak memory of the largest process in MB."""
    out = Path(tempfile.mkdtemp(dir=file.parent))
    command = [sys.executable, "-m", "trust_abm.cli", "sweep", file, "--out", out, *options]
    started = time.perf_counter()
    process = subprocess.Popen([*map(str, command), "--quiet"], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("The sweep failed.")
    return out, time.perf_counter() - started, usage.ru_maxrss / RSS_PER_MB


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, nargs="+", default=[25, 100])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "benchmark.toml")
        file.write_text(EXPERIMENT)
        sweep(file, "--rounds", 1, "--workers", 2)  # compiles, if need be
        start_up = [sweep(file, "--rounds", 1, "--workers", n)[1] for n in (1, 2)]
        print("start-up: {:.1f} s with one worker, {:.1f} s with two".format(*start_up))

        for replicates in (10, 200):
            peak = sweep(file, "--rounds", 20, "--replicates", replicates, "--workers", 1)[2]
            print(f"peak memory over {SETTINGS * replicates:,} short runs: {peak:.0f} MB")

        for replicates in arguments.replicates:
            (one, alone, _), (two, shared, _) = (
                sweep(file, "--replicates", replicates, "--workers", n) for n in (1, 2)
            )
            net = (alone - start_up[0]) / (shared - start_up[1])
            print(
                f"{SETTINGS * replicates} runs: {alone:.1f} s with one worker, {shared:.1f} s "
                f"with two: ratio {alone / shared:.2f}, or {net:.2f} without start-up "
                f"(the target is {TARGET})"
            )
        # Imported last: a child's peak memory starts from its parent's.
        from trust_abm.experiments import load_results

        print(f"same results: {load_results(one).equals(load_results(two))}")


if __name__ == "__main__":
    main()
