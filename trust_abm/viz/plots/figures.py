"""The standard figures of a sweep's results."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations
from math import inf
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from trust_abm.errors import InputError, unknown, warn
from trust_abm.experiments.results.effects import paired_rows, sensitivity
from trust_abm.experiments.results.tables import SHARE
from trust_abm.parameters import PARAMETERS
from trust_abm.viz.plots.averages import Averager
from trust_abm.viz.plots.chart import chart, effects
from trust_abm.viz.plots.digest import Digest, digest_of
from trust_abm.viz.plots.heat_map import draw_map
from trust_abm.viz.plots.indices import indices
from trust_abm.viz.plots.look import FORMATS, Measure, save, text

_NAMES = {
    "mean_delta": "mean δ",
    "mean_utility": "payoff per agent per round",
    "games_played": "games per round",
    "share_high": "share of agents with high δ",
    "share_low": "share of agents with low δ",
    "estimate_error": "error of the estimates of δ",
    "refusals": "refusals per round",
    "changes_detected": "changes detected per round",
    "surprises": "surprises per round",
    "delta": "final δ",
    "payoff": "payoff per round",
}
_MAIN = ("mean_delta", "mean_utility")
_ON_REQUEST = ("changes_detected", "surprises")
_DELTAS = ("mean_delta", "delta", "estimate_error")
_COUNTS = ("games_played", "refusals", *_ON_REQUEST)
_FEW_AXES = 3  # with more, there are too many figures of one against another


def plot_results(
    results: pd.DataFrame | str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    columns: Sequence[str] | None = None,
    where: Mapping[str, Any] | None = None,
    format: str = "png",
    heat_map: Sequence[str] | None = None,
) -> dict[str, Figure]:
    """The figures by name: means over replicates, with 95% confidence bands.

    Args:
        results: A folder of results, or the model rows or the summary that a sweep gave.
        out: A folder in which to save each figure, under its name.
        columns: The measures to draw, instead of the standard ones.
        where: Draw only the runs with these values, as in `{"k": 2, "cost": [0, 1]}`.
        format: png, svg or pdf.
        heat_map: The two parameters of the heat maps, across and up. By default, each pair of
            up to three; or of more, the two with the largest effects.
    """
    if format not in FORMATS:
        raise unknown("format", format, FORMATS)
    digest = digest_of(results, where or {})
    title = str(digest.design.about.get("title", ""))
    if where:
        chosen = ", ".join(f"{name} = {value}" for name, value in where.items())
        title = f"{title} (only {chosen})".strip()
    drawer = _Drawer(digest, title, heat_map)
    figures: dict[str, Figure] = {}
    for name, figure in drawer.figures([columns] if isinstance(columns, str) else columns):
        stem = name = re.sub(r"\W+", "_", name)[:80]
        while name.lower() in map(str.lower, figures):
            name = f"{stem}_{len(figures)}"
        figures[name] = figure
    if out is not None:
        for name, figure in figures.items():
            save(figure, Path(out, f"{name}.{format}"), dpi=200)
    return figures


class _Drawer:
    """Chooses the figures that suit a design."""

    def __init__(self, digest: Digest, title: str, pair: Sequence[str] | None) -> None:
        self._digest, self._title, self._pair = digest, title, pair
        self._axes, self._design = digest.design.axes, digest.design.about.get("design", {})
        self._saltelli = str(self._design.get("sample")).lstrip().startswith("saltelli")
        self._runs = runs = digest.summary
        if self._saltelli and "sample_row" in runs:
            # Each block mixes its first and last settings, so only those two are independent.
            block = len(self._design["together"]) + 2
            self._runs = runs[(runs["sample_row"] % block).isin([0, block - 1])]
        self._averager = Averager(digest.design, self._runs)
        if pair is not None and (isinstance(pair, str) or len(pair) != 2 or pair[0] == pair[1]):
            raise InputError(f"A heat map takes two parameters, such as k and cost, not {pair!r}.")
        for name in set(pair or ()).difference(self._axes):
            raise unknown("varied parameter", name, self._axes)

    def figures(self, columns: Sequence[str] | None) -> Iterator[tuple[str, Figure]]:
        digest, averager = self._digest, self._averager
        for name in set(columns or ()).difference(digest.measures):
            raise unknown("numeric column", name, digest.measures)
        if digest.over_time is not None:
            curves = self._drawn(digest.over_time)
            telling = [name for name in digest.measures if _is_telling(name, curves[name])]
            for y in columns or telling:
                yield y, chart(curves, averager, "round", self._measure(y, digest.smoothing))
        for y in columns or [name for name in _MAIN if name in digest.measures]:
            yield from ((f"{y}_{name}", figure) for name, figure in self._late(y))
        for x, data in {} if columns else digest.agents.items():
            for y in ("delta", "payoff"):
                measure = self._measure(y, "At the last round.")
                yield f"agent_{y}_by_{x}", chart(self._drawn(data), averager, x, measure)

    def _drawn(self, rows: pd.DataFrame) -> pd.DataFrame:
        return rows[rows["run"].isin(self._runs["run"])]

    def _late(self, name: str) -> Iterator[tuple[str, Figure]]:
        summary, averager, axes = self._runs, self._averager, self._axes
        note = "Each run counts with the mean of its second half."
        if stopped := summary["stopped"].sum():
            note = f"{note[:-1]}; the {stopped:,} that stopped early, with their last state."
        y = self._measure(name, note)
        y = y._replace(column=f"late_{name}", label=f"late {y.label}")
        data = summary[["run", y.column]]
        for x in (x for x in axes if x not in averager.design.sampled):
            yield f"by_{x}", chart(data, averager, x, y)
        if len(axes) > 1 or averager.design.sampled:
            yield "effects", effects(data, averager, y)
        for across, up in self._pairs(data, y.column):
            yield f"map_{across}_{up}", draw_map(data, averager, across, up, y)
        if self._design.get("paired") and len(axes) <= _FEW_AXES:
            yield from self._differences(y)
        if self._saltelli:
            try:
                yield "sensitivity", indices(sensitivity(self._digest.summary, y.column), y)
            except InputError as error:
                warn(f"No sensitivity indices are drawn. {error}")

    def _differences(self, y: Measure) -> Iterator[tuple[str, Figure]]:
        summary, design = self._runs, self._digest.design
        for x in (x for x in self._axes if x not in design.sampled):
            with suppress(InputError):  # no two settings differ in this alone
                rows = paired_rows(summary, design, x, y.column)[["run", y.column]]
                label = f"{y.label}, less that at {x} = {text(summary[x].iloc[0])}"
                change = Measure(y.column, label, y.title, "Runs are compared seed by seed.")
                yield f"difference_by_{x}", chart(rows, self._averager, x, change, zero=True)

    def _pairs(self, data: pd.DataFrame, column: str) -> list[Any]:
        axes = [name for name in self._axes if name != "case"]
        if self._pair or len(axes) <= _FEW_AXES:
            return [self._pair] if self._pair else list(combinations(axes[::-1], 2))
        runs = self._averager.runs.loc[data["run"]]

        def effect(name: str) -> float:
            return data[column].groupby(runs[name].map(text).to_numpy()).transform("mean").var()

        return [sorted(axes, key=effect, reverse=True)[:2]]

    def _measure(self, name: str, note: str) -> Measure:
        bounds = (0.0, inf) if name in (*_DELTAS, *_COUNTS) else (-inf, inf)
        if name in ("share_high", "share_low") or name.startswith(SHARE):
            bounds = (0, 1)
        runs, about = self._digest.design.runs, self._digest.design.about
        if name in _DELTAS and "delta_max" in runs:
            bounds = (0, runs["delta_max"].max())
        elif name in _DELTAS and about.get("model") == "trust_abm:TrustModel":
            bounds = (0, PARAMETERS["delta_max"].default)
        label = _NAMES.get(name, re.sub(f"^{SHARE}", "share of ", name))
        return Measure(name, label, self._title, note, bounds, name == "mean_utility")


def _is_telling(name: str, values: pd.Series) -> bool:
    """The main measures, and the others unless they are zero throughout."""
    return name in _MAIN or (name not in _ON_REQUEST and values.abs().max() > 0)
