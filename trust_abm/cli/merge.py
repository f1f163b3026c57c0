"""Join the folders of a sweep's shards into one, checking every run."""

import argparse
import sys
from glob import glob
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, help="The folder for the merged results.")
    parser.add_argument("folders", type=Path, nargs="+", help="What `sweep --shard` wrote.")


def main(arguments: argparse.Namespace) -> int:
    from trust_abm.experiments.results.merging import merge

    out = arguments.out.expanduser()
    folders = [path for folder in arguments.folders for path in _matches(folder.expanduser())]
    done, planned, lacking = merge(out, folders)
    print(f"{out} has {done:,} of its {planned:,} runs.")
    if done < planned:
        print(
            f"trust-abm: runs are missing from shard {', '.join(lacking)}. Finish that and merge "
            f"again, or play them here: trust-abm sweep {out}",
            file=sys.stderr,
        )
    return int(done < planned)


def _matches(folder: Path) -> list[Path]:
    """Windows' shells leave a `*` to the program."""
    found = [] if folder.exists() else sorted(glob(str(folder)))  # noqa: PTH207 (it may be absolute)
    return list(map(Path, found)) or [folder]
