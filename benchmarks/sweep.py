"""How much faster `trust-abm sweep` is on two cores than on one.

    python benchmarks/sweep.py

The whole command is timed once, start-up included, with the compiled rules already cached.
Start-up weighs more on a short sweep, so a short and a longer one are both timed.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from trust_abm.experiments import load_results

FLAGS = "--network barabasi_albert(333,8,0) --k 1..4 --knowledge known learned --revision epoch"
SETTINGS = 8


def seconds(out: Path, **options: int) -> float:
    command = [sys.executable, "-m", "trust_abm.cli", "sweep", *FLAGS.split(), "--quiet"]
    command += [f"--{name}={value}" for name, value in {"out": out, **options}.items()]
    started = time.perf_counter()
    subprocess.run(command, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--replicates", type=int, nargs="+", default=[10, 40])
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        seconds(Path(scratch, "compiling"), rounds=101, workers=1)
        print("| Runs | Rounds | One worker | Two workers | Ratio |\n" + "| --: " * 5 + "|")
        for replicates, rounds in [(1, 1), *((n, 1000) for n in arguments.replicates)]:
            outs = {n: Path(tempfile.mkdtemp(dir=scratch)) for n in (1, 2)}
            one, two = (
                seconds(out, replicates=replicates, rounds=rounds, workers=n)
                for n, out in outs.items()
            )
            if not load_results(outs[1]).equals(load_results(outs[2])):
                raise SystemExit("The results depend on the number of workers.")
            runs = SETTINGS * replicates
            print(f"| {runs} | {rounds:,} | {one:.1f} s | {two:.1f} s | {one / two:.2f} |")


if __name__ == "__main__":
    main()
