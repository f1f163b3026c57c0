"""Draw the standard figures of a sweep's results, with confidence bands."""

import argparse
import re
from functools import partial
from pathlib import Path

from trust_abm.cli.options import Joined
from trust_abm.support.notation import parse_pairs, split


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("results", type=Path, help="The folder that sweep, or run --out, wrote.")
    add("--out", type=Path, help="The folder for the figures (default: RESULTS/figures).")
    add("--format", choices=("png", "svg", "pdf"), default="png", help="(default: png)")
    joined = partial(add, default="", action=Joined)
    joined("--columns", help="The measures to draw, as in 'mean_delta, surprises'.")
    joined("--where", help="Draw only the runs with these values, as in 'k=2'.")
    joined("--heat-map", help="The two parameters of the heat maps, as in 'k, cost'.")


def main(arguments: argparse.Namespace) -> None:
    columns, where = split(arguments.columns), parse_pairs(arguments.where, "--where")

    from trust_abm.experiments.results.manifest import NAME
    from trust_abm.experiments.results.store import EXPERIMENT
    from trust_abm.viz.plots.figures import plot_results

    results = arguments.results.expanduser()
    if results.suffix == ".toml" and not results.is_dir():
        is_record = results.name == EXPERIMENT and results.with_name(NAME).exists()
        results = results.parent if is_record else results.with_suffix("")
    # A selection gets a folder of its own, and leaves the figures of the whole alone.
    selection = re.sub(r"\W+", "_", arguments.where).strip("_")[:80]
    out = arguments.out or results / "figures" / selection
    how = {"format": arguments.format, "heat_map": split(arguments.heat_map) or None}
    for name in plot_results(results, out, columns=columns, where=where, **how):
        print(out / f"{name}.{arguments.format}")
