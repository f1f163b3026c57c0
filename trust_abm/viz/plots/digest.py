"""Boils the runs down to what the figures need, a piece at a time."""

import os
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa

from trust_abm.errors import InputError, unknown
from trust_abm.experiments.results.effects import Design, design_of, matching
from trust_abm.experiments.results.loading import RENAMED, Results
from trust_abm.experiments.results.measures import late_rounds

MAX_POINTS = 250
# Row 0 is the start, when nothing has been played.
_OF_PLAY = ("mean_utility", "games_played", "refusals")


class Digest(NamedTuple):
    """Each table has a `run` column, which is the index of the design's runs."""

    design: Design
    summary: pd.DataFrame
    measures: list[str]
    over_time: pd.DataFrame | None  # None if only the summary was given
    smoothing: str
    agents: dict[str, pd.DataFrame]  # mean `delta` and `payoff`, by degree and by behaviour


def digest_of(source: pd.DataFrame | str | os.PathLike[str], where: Mapping[str, Any]) -> Digest:
    """From a folder of results, its summary, or its table of model rows."""
    results = Results(source) if isinstance(source, str | os.PathLike) else None
    table: Any = results.frame("summary") if results else source
    names = set(table) if isinstance(table, pd.DataFrame) else set()
    if "node" in names or not names & {"round", "late_rounds"}:
        raise InputError("Give a folder of results, or the model rows that a sweep returned.")
    chosen = design_of(table).runs
    for name, wanted in where.items():
        if name not in chosen:
            raise unknown("parameter", name, chosen.columns)
        values = list(wanted) if pd.api.types.is_list_like(wanted) else [wanted]
        if not values:
            raise InputError(f"where gives no value of {name}. Give one, or a list.")
        chosen = chosen[np.any([matching(chosen[name], value) for value in values], axis=0)]
    table = table[table["run"].isin(chosen.index)]
    design = design_of(table)
    summary = _summary(table, design) if "round" in table else table.reset_index(drop=True)
    measures = [c.removeprefix("late_") for c in summary.loc[:, "late_rounds":] if c[:5] == "late_"]
    measures.remove("rounds")
    if results is None:
        curves, note = _over_time([table], summary, measures) if "round" in table else (None, "")
        return Digest(design, summary, measures, curves, note, {})
    results.runs = [run for run in results.runs if run.name in chosen.index]
    curves, note = _over_time(map(pa.Table.to_pandas, results.tables()), summary, measures)
    agents = _agents(results, summary)
    results.warn_if_unfinished()
    return Digest(design, summary, measures, curves, note, agents)


def _summary(rows: pd.DataFrame, design: Design) -> pd.DataFrame:
    """As much of the summary as the figures use. The table may have been cut or edited."""
    by_run = rows.groupby("run", sort=False)
    summary = design.runs.join(by_run[["replicate", "seed"]].first())
    last = summary["rounds"] = by_run["round"].max()
    # Unless the sweep has told, runs of one case and of different lengths have stopped early.
    cases = last.groupby(summary["case"] if "case" in summary else np.zeros(len(last)))
    longest = last == cases.transform("max")
    early = ~longest | (longest.groupby(cases.ngroup()).transform("sum") < 2)
    early &= cases.transform("nunique") > 1
    told, facts = design.about.get("runs", {}), []
    for run, end in last.items():
        whole, stopped, rest, *more = told.get(run, (end, early[run], 1, None, 0))
        stopped = stopped and end == whole
        facts.append((stopped, late_rounds(end, stopped, rest), *more))
    names = ["stopped", "late_rounds", "selfish_utility", "sample_row"]
    summary = summary.join(pd.DataFrame(facts, last.index, names).astype({names[2]: float}))
    if not (told and design.about["design"].get("sample")):
        del summary["sample_row"]
    numbers = rows.loc[:, "round":].select_dtypes(["number", "bool"]).astype(float)
    late = rows["round"] > rows["run"].map(last - summary["late_rounds"].clip(lower=1))
    means = numbers[late].drop(columns="round").groupby(rows["run"][late]).mean()
    means = means.rename(columns=RENAMED)
    return summary.join(means.add_prefix("late_")).reset_index()


def _over_time(
    pieces: Iterable[pd.DataFrame], summary: pd.DataFrame, measures: list[str]
) -> tuple[pd.DataFrame, str]:
    """Means over blocks of rounds, which are the same blocks for all the runs of a case."""
    runs = summary.set_index("run")
    cases = runs["case"] if "case" in runs else np.zeros(len(runs))
    end = runs["rounds"].groupby(cases).transform("max")
    width = np.ceil(end / MAX_POINTS).clip(lower=1).astype(int)
    sums, counts = [], []
    for rows in pieces:
        # A column is text in all runs if it is in one.
        columns = rows.rename(columns=RENAMED)[measures]
        numbers = columns.apply(pd.to_numeric, errors="coerce").astype(float)
        numbers.loc[rows["round"] == 0, numbers.columns.intersection(_OF_PLAY)] = np.nan
        block = -(-rows["round"] // rows["run"].map(width).astype(int))
        groups = numbers.groupby([rows["run"], block.rename("block")])
        sums.append(groups.sum())
        counts.append(groups.count())
    total, count = (pd.concat(parts).groupby(level=[0, 1]).sum() for parts in (sums, counts))
    means = (total / count).reset_index()
    # A run that has stopped stays in the mean, or the rest would seem to be all there were.
    stopped = runs[runs["stopped"]]
    blocks = [
        range(-(-last // width[run]) + 1, -(-end[run] // width[run]) + 1)
        for run, last in stopped["rounds"].items()
    ]
    held = stopped[[f"late_{name}" for name in measures]].set_axis(measures, axis=1)
    held = held.assign(block=blocks).explode("block").dropna(subset="block").reset_index()
    means = pd.concat(
        [means, held.astype({"block": int})] if len(held) else [means], ignore_index=True
    )
    size = means["run"].map(width).astype(int)
    first = ((means["block"] - 1) * size + 1).clip(lower=0)
    means["round"] = (first + np.minimum(means["block"] * size, means["run"].map(end))) / 2
    notes = [f"Points average up to {width.max():,} rounds."] * int(width.max() > 1)
    notes += ["Runs that stopped early are held at their last state."] * bool(len(held))
    return means, " ".join(notes)


def _agents(results: Results, summary: pd.DataFrame) -> dict[str, pd.DataFrame]:
    if "agents" not in results.kinds():
        return {}
    last = summary.set_index("run")["rounds"]
    parts: dict[str, list[pd.DataFrame]] = {"degree": [], "behaviour": []}
    for rows in map(pa.Table.to_pandas, results.tables("agents")):
        rows = rows[rows["round"] == rows["run"].map(last)]
        age = rows["round"] - (rows["born"].fillna(0) if "born" in rows else 0)
        rows = rows.assign(payoff=rows["total_utility"] / age.where(age > 0))
        for by, found in parts.items():
            found.append(rows.groupby(["run", by])[["delta", "payoff"]].agg(["sum", "count"]))
    tables = {}
    for by, found in parts.items():
        both = pd.concat(found).groupby(level=[0, 1]).sum()
        total, count = (both.xs(part, axis=1, level=1) for part in ("sum", "count"))
        tables[by] = (total / count).reset_index()
    return {by: table for by, table in tables.items() if table[by].nunique() > 1}
