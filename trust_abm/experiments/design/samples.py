"""Samples of several ranges at once: `latin_hypercube(200)`, `sobol(256)` or `saltelli(64)`."""

from collections.abc import Mapping
from importlib import import_module
from typing import Any

from trust_abm.errors import InputError, unknown
from trust_abm.experiments.design.ranges import MAX_RUNS, Range, sampled, takes_whole_numbers
from trust_abm.support import checks
from trust_abm.support.notation import build, parse_call

METHODS = ("latin_hypercube", "sobol", "saltelli")


def read_sample(text: Any) -> tuple[str, int]:
    """The method and its n."""
    call = parse_call(str(text), "sample")
    if call.name not in METHODS:
        raise unknown("sample", call.name, METHODS)
    n = build(call, {call.name: lambda n: checks.whole(n, "A sample's n", 2, MAX_RUNS)}, "sample")
    if call.name != "latin_hypercube" and n & (n - 1):
        raise InputError(
            f"A {call.name} sample is balanced only if n is a power of 2. Write "
            f"{call.name}({2 ** n.bit_length()})."
        )
    return call.name, n


def size(text: str, ranges: int) -> int:
    """How many settings the sample has."""
    method, n = read_sample(text)
    return n * (ranges + 2) if method == "saltelli" else n


def draw(text: str, ranges: Mapping[str, Range], seed: int) -> list[dict[str, Any]]:
    """The settings. Each range has its dimension by its name, whatever the order of the file."""
    from scipy.stats import qmc

    method, n = read_sample(text)
    names = sorted(ranges)
    if method == "saltelli":
        shares = salib("sample").sample(problem(names), n, calc_second_order=False, seed=seed)
    else:
        engine = qmc.Sobol if method == "sobol" else qmc.LatinHypercube
        shares = engine(len(names), rng=seed).random(n)
    columns = [
        sampled(ranges[name], column, takes_whole_numbers(name))
        for name, column in zip(names, shares.T.tolist(), strict=True)
    ]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


def problem(names: list[str]) -> dict[str, Any]:
    """The unit cube, as SALib takes it."""
    return {"num_vars": len(names), "names": names, "bounds": [[0, 1]] * len(names)}


def salib(part: str) -> Any:
    """SALib's module for Sobol's method: its "sample" or its "analyze"."""
    try:
        return import_module(f"SALib.{part}.sobol")
    except ImportError:
        raise InputError("Sensitivity indices need SALib: pip install SALib.") from None
