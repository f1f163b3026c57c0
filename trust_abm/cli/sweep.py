"""Run a grid or sample of parameters, from a file or from flags. The same command resumes it."""

import argparse
import sys
from functools import partial
from pathlib import Path

from trust_abm.cli.options import flag
from trust_abm.errors import warn
from trust_abm.parameters import PARAMETERS

_HOW = ("workers", "scheduler", "accept_edits", "time_limit", "checkpoint", "wait", "shard")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, switch = parser.add_argument, partial(parser.add_argument, action="store_true")
    add("file", type=Path, nargs="?", help="A TOML file, a shipped name, or a folder to resume.")
    switch("--list", help="List the shipped experiments.")
    add("--out", type=Path, help="The folder for the results (default: FILE without .toml).")
    switch("--csv", help="Also write each kind of row as CSV: model.csv, agents.csv and so on.")
    switch("--quiet", help="Show no progress bar.")

    add = parser.add_argument_group("the experiment (each replaces the file's)").add_argument
    add("--rounds", help="The rounds of each run (default: 1000).")
    add("--replicates", help="The runs of each setting (default: 1).")
    add("--seed", help="The master seed (default: 0).")
    add("--model", metavar="MODULE:CLASS", help="A subclass of TrustModel.")
    add("--title", help="What heads the figures.")
    add("--paired", action="store_const", const=True, help="Use the same seeds in each setting.")
    add("--sample", help="Sample the ranges: 'latin_hypercube(200)', 'sobol(256)', 'saltelli(64)'.")
    add("--settings", type=Path, metavar="FILE", help="A table with a row for each setting.")
    add("--stop", metavar="RULE", help="End runs that have come to rest, as in 'rest(100)'.")

    add = parser.add_argument_group("where and how it runs").add_argument
    add("--workers", help="How many processes to use (default: one for each core).")
    add("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster with this scheduler.")
    add("--wait", metavar="SECONDS", help="How long a cluster may lack workers (default: 600).")
    add("--shard", metavar="I/N", help="Play only the ith of every n runs, for `merge` to join.")
    add("--time-limit", metavar="SECONDS", help="Stop a run after this long, as failed.")
    add("--checkpoint", metavar="SECONDS", help="How often to save a run, or never (default: 60).")
    add("--accept-edits", action="store_true", help="Keep finished runs after edits to your code.")

    add = parser.add_argument_group(
        "model parameters",
        "Each takes values to sweep, as in --k 1 2 5; or a range, as in --k 1..10, --cost "
        "0..2,step=0.5 or --epoch 1..1000,count=4,log=true. `trust-abm run --help` explains them.",
    ).add_argument
    for name in PARAMETERS:
        add(flag(name), nargs="*", action="extend", default=argparse.SUPPRESS, metavar="VALUE")
    add(
        "--vary",
        nargs="+",
        action="append",
        metavar=("NAME", "VALUE"),
        help="The values of a subclass's parameter, or of {NAME} in another parameter's text.",
    )


def main(arguments: argparse.Namespace) -> int:
    from trust_abm.experiments.design.experiment import Experiment
    from trust_abm.experiments.design.shipped import shipped_files
    from trust_abm.workers.notices import once

    if arguments.list:
        for name, file in shipped_files().items():
            print(f"{name:<24}{Experiment.read(file).title}")
        return 0
    with once():
        return _sweep(arguments)


def _sweep(arguments: argparse.Namespace) -> int:
    from trust_abm.cli.sweep_design import of_shard, stated
    from trust_abm.experiments import RunsFailed, sweep_many
    from trust_abm.experiments.results.export import export_folder

    status, how = 0, {name: getattr(arguments, name) for name in _HOW}
    experiment, out = stated(arguments)
    if arguments.out:
        out = arguments.out
    else:
        out, how["shard"] = of_shard(out, arguments.shard)
    try:
        progress = False if arguments.quiet else None
        played, kept = sweep_many({out: experiment}, progress=progress, **how)
        print(f"{played:,} runs played and {kept:,} already done. The results are in {out}")
        if played and not arguments.csv and (stale := out.expanduser() / "model.csv").exists():
            warn(f"{stale} is of the earlier runs. Add --csv to write the rows anew.")
    except RunsFailed as error:
        print(f"trust-abm: {error}", file=sys.stderr)
        status = 1
    except KeyboardInterrupt:
        print("trust-abm: the finished runs are kept; the same command resumes.", file=sys.stderr)
        raise
    for path in export_folder(out) if arguments.csv else ():
        print(f"Wrote {path}")
    return status
