"""The picture of who invades whom."""

import os

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from trust_abm.errors import InputError
from trust_abm.viz.plots.look import Picture, save
from trust_abm.viz.plots.look import check_picture as check_picture

_COLUMNS = {"resident", "mutant", "chance", "low", "high", "neutral", "verdict"}
_FURTHEST = 3  # the colours end at 2³ times the neutral chance, and at that fraction of it


def plot_invasions(table: pd.DataFrame, out: str | os.PathLike[str] | None = None) -> Figure:
    """Who invades whom, as a grid with the chance of each mutant among each kind of residents.

    Args:
        table: What `invasion_table` returned, or some of its rows, or the same read from a file.
        out: A file in which to save the figure, as png, svg or pdf.
    """
    table = table.reset_index() if isinstance(table, pd.DataFrame) else pd.DataFrame()
    if table.empty or not _COLUMNS.issubset(table):
        raise InputError("Give a table that invasion_table returned, with at least one row.")
    table = table.astype({"resident": str, "mutant": str})
    names = list(dict.fromkeys([*table["resident"], *table["mutant"]]))
    size, longest = len(names), max(map(len, names))
    figure = Picture((max(size, 4) * 0.85 + 2 + longest / 12, size * 0.6 + 1.6 + longest / 24))
    figure.set_layout_engine("constrained")
    axes, ratios = figure.subplots(), np.full((size, size), np.nan)
    for _, row in table.iterrows():
        i, j = names.index(row["resident"]), names.index(row["mutant"])
        ratios[i, j] = np.log2(max(row["chance"] / row["neutral"], 2**-_FURTHEST))
        ink = "white" if abs(ratios[i, j]) > 1.9 else "black"
        mark = {"invades": " ▲", "resisted": " ▼"}.get(row["verdict"], "")
        weight = "bold" if mark else "normal"
        chance, span = f"{row['chance']:.3f}{mark}", f"{row['low']:.3f}–{row['high']:.3f}"
        axes.text(j, i - 0.02, chance, size=9, weight=weight, ha="center", color=ink)
        axes.text(j, i + 0.26, span, size=7, ha="center", color=ink)
    image = axes.imshow(ratios, "RdBu_r", vmin=-_FURTHEST, vmax=_FURTHEST, aspect="auto")
    image.cmap = image.cmap.with_extremes(bad="0.8")
    places = range(size)
    axes.set_xticks(places, names, rotation=30, ha="right", parse_math=False)
    axes.set_yticks(places, names, parse_math=False)
    axes.set(xlabel="mutant", ylabel="residents")
    figure.suptitle("The chance that one mutant takes over")
    judged = (table["verdict"] != "not judged").any()
    key = "▲ invades, ▼ is resisted: the 95% interval excludes" if judged else "Not judged against"
    axes.set_title(f"{key} 1/N = {table['neutral'].iloc[0]:.3f}", size=9)
    bar = figure.colorbar(image, label="times the neutral chance", extend="both")
    bar.set_ticks(range(-_FURTHEST, _FURTHEST + 1), labels=["⅛", "¼", "½", "1", "2", "4", "8"])
    if out is not None:
        save(figure, out, dpi=130)
    return figure
