"""Sobol's sensitivity indices, as bars."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from trust_abm.viz.plots import look
from trust_abm.viz.plots.look import COLOURS, Measure, plain

_BARS = {"first": ("alone", "", 0.2), "total": ("with its interactions", "///", -0.2)}


def indices(table: pd.DataFrame, y: Measure) -> Figure:
    """From what `sensitivity` gave, with a panel for each value of any other axis."""
    panel = look.names(table, list(table.columns[: table.columns.get_loc("parameter")]))
    notes = ["Sobol's indices, with 95% bootstrap intervals.", y.note]
    titles = look.at_most(list(panel.unique()), look.MAX_PANELS, "panels", notes)
    if table["noise"].isna().any():
        notes.append("With one replicate, chance cannot be told from interactions.")
    order = table.groupby("parameter")["total"].mean().sort_values().index
    figure, grid = look.panels(len(titles), sharex=True, sharey=True)
    for ax, title in zip(grid, titles, strict=True):
        rows = table[panel == title].set_index("parameter").loc[order]
        for colour, (name, (label, hatch, shift)) in zip(COLOURS, _BARS.items(), strict=False):
            # An estimate can fall outside what a share can be.
            value, low, high = (rows[name + end].clip(0, 1) for end in ("", "_low", "_high"))
            places, bars = np.arange(len(rows)) + shift, [value - low, high - value]
            ax.barh(places, value, 0.4, xerr=bars, fc=colour, ec="white", hatch=hatch, label=label)
        if rows["noise"].notna().all():
            ax.axvline(min(rows["noise"].iloc[0], 1), color="0.3", linestyle=":", label="chance")
        look.name_ticks(ax.yaxis, range(len(order)), list(order), 24)
        ax.set_xlabel(plain(f"share of the variance of {y.label}", 36))
        ax.set_title(plain(title, 42), fontsize="medium")
        ax.spines[["top", "right"]].set_visible(False)
    figure.legend(*grid[0].get_legend_handles_labels(), **look.LEGEND)
    return look.caption(figure, y.title, notes)
