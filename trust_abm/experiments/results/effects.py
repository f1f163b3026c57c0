"""What a sweep says of its parameters: paired differences, and Sobol's sensitivity indices."""

import json
import os
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from trust_abm.errors import InputError, unknown
from trust_abm.experiments.design import samples
from trust_abm.experiments.results.loading import ATTRIBUTE, load_results
from trust_abm.parameters import PARAMETERS

Source: TypeAlias = pd.DataFrame | str | os.PathLike[str]


class Design(NamedTuple):
    """How the runs of a table differ."""

    runs: pd.DataFrame  # each one's case and parameters, by its name
    axes: list[str]  # those columns that tell the settings apart
    about: dict[str, Any]  # what the manifest says, as far as the table still knows it

    @property
    def sampled(self) -> list[str]:
        """The axes whose values were drawn at random."""
        design = self.about.get("design", {})
        return [name for name in self.axes if design.get("sample") and name in self.together]

    @property
    def together(self) -> list[str]:
        """The columns of a sample or a table of settings."""
        names = self.about.get("design", {}).get("together", ())
        return [c for c in self.runs if c in names or c.removeprefix("parameter_") in names]


def design_of(table: pd.DataFrame) -> Design:
    """From a summary, or any table of rows that a sweep gave."""
    names = list(table.columns)
    if not {"run", "replicate", "seed"} <= set(names) or table.empty:
        raise InputError("Give a folder of results, or a table that a sweep returned.")
    _refuse_if_pooled(table, names[names.index("replicate") :])
    about = names[names.index("run") : names.index("replicate")]
    runs = table[about].drop_duplicates("run").set_index("run")
    design = Design(runs, [], json.loads(table.attrs.get(ATTRIBUTE, "{}")))
    # A column is left out if it follows from the earlier ones, as from a case.
    text, count = runs.map(str), 1
    for name in runs:
        before, count = count, len(text[[*design.axes, name]].drop_duplicates())
        if count > before or (name in design.together and text[name].nunique() > 1):
            design.axes.append(name)
    return design


def _refuse_if_pooled(table: pd.DataFrame, measures: list[str]) -> None:
    """`pd.concat` of two sweeps may leave runs that differ with nothing to tell them apart."""
    for name in map(str, measures):
        named = name == "case" or name.removeprefix("parameter_") in PARAMETERS
        if named and not table[name].notna().groupby(table["run"].to_numpy()).any().all():
            raise InputError(
                f"Only some of these runs have {name}, as if two sweeps had been joined. Fill it "
                "in, and move it before `replicate`, where the parameters stand."
            )
    if table[["run", "seed"]].drop_duplicates()["run"].duplicated().any():
        raise InputError(
            "Runs with different seeds share a name, as if two sweeps had been joined. Raise "
            "`replicates` in one sweep instead."
        )


def interval(values: pd.Series, by: Any) -> pd.DataFrame:
    """Each group's `mean`, and the `half` width of Student's 95% interval: NaN for one value."""
    groups = values.groupby(by, dropna=False).agg(["mean", "sem", "count"])
    return groups.assign(half=groups["sem"] * stdtrit(groups["count"] - 1, 0.975))


def paired_differences(
    results: Source, parameter: str, measure: str = "late_mean_delta", *, baseline: Any = None
) -> pd.DataFrame:
    """How a measure changes from the `baseline` value of a parameter to each other value.

    Runs are compared seed by seed, so the sweep must be `paired`, or list its seeds in `rng`.

    Args:
        results: A folder of results, or its summary.
        parameter: One that the sweep varies, or "case".
        measure: A column of the summary.
        baseline: By default, the parameter's first value.

    Returns:
        A row for each other setting, with the mean `difference`, its 95% interval from `low` to
        `high`, and the number of `pairs`.
    """
    summary = _summary(results, measure)
    design = design_of(summary)
    rows = paired_rows(summary, design, parameter, measure, baseline)
    axes = [parameter, *(name for name in design.axes if name != parameter)]
    found = interval(rows[measure], [rows[name] for name in axes])
    mean, half = found["mean"], found["half"]
    table = {"difference": mean, "low": mean - half, "high": mean + half, "pairs": found["count"]}
    return pd.DataFrame(table).reset_index()


def paired_rows(
    summary: pd.DataFrame, design: Design, parameter: str, measure: str, baseline: Any = None
) -> pd.DataFrame:
    """The runs that have a partner at the baseline, with their measure less the partner's."""
    if parameter not in design.axes:
        raise unknown("varied parameter", parameter, design.axes or ["(there are none)"])
    values = summary[parameter]
    at_base = matching(values, values.iloc[0] if baseline is None else baseline)
    keys = summary[["seed", *(name for name in design.axes if name != parameter)]].map(str)
    key = pd.Series(list(keys.itertuples(index=False, name=None)), summary.index)
    partners = dict(zip(key[at_base], summary[measure][at_base], strict=True))
    rows = summary[~at_base & key.map(partners.__contains__)]
    if rows.empty:
        raise InputError(
            f"No two runs share a seed and differ only in {parameter}. Sweep a grid with "
            "paired=True, or with --paired."
        )
    return rows.assign(**{measure: rows[measure] - key[rows.index].map(partners.__getitem__)})


def matching(values: pd.Series, wanted: Any) -> pd.Series:
    """Where a parameter has this value, given as it is or as text."""
    text = "none" if pd.isna(wanted) else str(wanted).lower()
    match = values.map(lambda value: "none" if pd.isna(value) else str(value).lower()) == text
    numbers = pd.to_numeric(pd.Series([*values, wanted], dtype=object), errors="coerce").to_numpy(
        float
    )
    match |= np.isclose(numbers[:-1], numbers[-1], rtol=1e-13, atol=0)
    if not match.any():
        raise unknown(f"value of {values.name},", wanted, map(str, values.unique()))
    return match


def sensitivity(results: Source, measure: str = "late_mean_delta") -> pd.DataFrame:
    """The share of a measure's variance that is due to each range of a `saltelli` sample.

    Args:
        results: A folder of results, or its whole summary.
        measure: A column of the summary.

    Returns:
        A row for each `parameter`, in each case and at each value of any other axis. `first` is
        the share due to it alone, and `total` includes its interactions; each has a 95% interval,
        as `first_low` to `first_high`. `noise` is the share that is chance, which is also the
        `total` of a parameter that does nothing but change the seed. It needs two replicates.
    """
    summary = _summary(results, measure)
    design = design_of(summary)
    sample = design.about.get("design", {}).get("sample")
    if not sample or samples.read_sample(sample)[0] != "saltelli":
        raise InputError("Sensitivity indices need a sweep with sample = 'saltelli(64)' or so.")
    names = sorted(design.together, key=lambda name: name.removeprefix("parameter_"))
    others = [name for name in design.axes if name not in names]
    groups = summary.groupby(others, sort=False, dropna=False) if others else [((), summary)]
    rows = [
        dict(zip(others, values, strict=True)) | row
        for values, group in groups
        for row in _indices(group, measure, names, samples.size(sample, len(names)))
    ]
    return pd.DataFrame(rows)


def _indices(runs: pd.DataFrame, measure: str, names: list[str], size: int) -> Iterator[dict]:
    found = runs.groupby("sample_row")[measure].agg(["mean", "sem"]).dropna(subset="mean")
    if len(found) < size:
        raise InputError(
            f"The indices need {measure} for all {size:,} settings of the sample, and it is there "
            f"for {len(found):,}. Finish the sweep."
        )
    means = found["mean"].to_numpy()
    if np.ptp(means) == 0:
        raise InputError(
            f"{measure} is the same in every setting, so there is nothing to share out."
        )
    problem = samples.problem(names)
    indices = samples.salib("analyze").analyze(problem, means, calc_second_order=False, seed=1)
    noise = (found["sem"] ** 2).mean() / means.var()
    for n, name in enumerate(names):
        row: dict[str, Any] = {"parameter": name}
        for ours, theirs in (("first", "S1"), ("total", "ST")):
            value, half = indices[theirs][n], indices[f"{theirs}_conf"][n]
            row |= {ours: value, f"{ours}_low": value - half, f"{ours}_high": value + half}
        yield row | {"noise": noise}


def _summary(results: Source, measure: str) -> pd.DataFrame:
    summary = results if isinstance(results, pd.DataFrame) else load_results(results, summary=True)
    if "run" not in summary or summary["run"].duplicated().any():
        raise InputError("Give a folder of results, or the table that summary=True gives.")
    if measure not in (numeric := summary.select_dtypes(["number", "bool"]).columns):
        if f"late_{measure}" in numeric:
            raise InputError(f"Say which {measure}: late_{measure}, final_… or overall_….")
        raise unknown("measure", measure, numeric)
    return summary.reset_index(drop=True).astype({measure: float})
