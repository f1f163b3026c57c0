"""A measure over two parameters."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from trust_abm.viz.plots import look
from trust_abm.viz.plots.averages import Averager
from trust_abm.viz.plots.look import Measure, plain

_MAX_PANELS, _MAX_TICKS, _MAX_WRITTEN = 6, 12, 12


def draw_map(data: pd.DataFrame, averager: Averager, across: str, up: str, y: Measure) -> Figure:
    """Each cell is a mean. Other parameters share out the panels, or are averaged over."""
    runs, design = averager.binned(2).loc[data["run"]], averager.design
    others = [name for name in design.axes if name not in (across, up, *design.sampled)]
    split = look.fitting(runs, others, _MAX_PANELS)
    titles, columns, rows = (look.in_order(runs, names) for names in (split, [across], [up]))
    keys = [look.names(runs, names) for names in (split, [up], [across])]
    cells = pd.MultiIndex.from_product([titles, rows, columns])
    found = averager.estimate(data, y.column, keys).reindex(cells)
    means, halves = (found[c].to_numpy().reshape(len(titles), len(rows), -1) for c in found)
    figure, grid = look.panels(len(titles), margin=2.5, sharey=True)
    if len(grid) == 1:
        figure.set_figheight(5.6)
    scale = Normalize(found["mean"].min(), found["mean"].max())
    written = max(len(rows), len(columns)) <= (_MAX_WRITTEN if len(grid) == 1 else _MAX_WRITTEN / 2)
    for ax, title, mean, half in zip(grid, titles, means, halves, strict=True):
        mesh = ax.pcolormesh(mean, shading="nearest", norm=scale, cmap="viridis")
        ax.set_title(plain(title, 42), fontsize="medium")
        ax.set_xlabel(plain(across))
        for axis, name, values in ((ax.xaxis, across, columns), (ax.yaxis, up, rows)):
            places = range(0, len(values), -(-len(values) // _MAX_TICKS))
            look.name_ticks(
                axis, places, [values[n].removeprefix(f"{name} = ") for n in places], 24
            )
        if written:
            _write(ax, mean, half, scale)
    look.label_left(grid, up)
    figure.colorbar(mesh, ax=grid, label=plain(y.label))
    notes = [averager.note([across, up, *split]), y.note]
    if {across, up} & {*design.sampled}:
        notes.append("Close values share a cell, named by its median.")
    if not written and found["half"].notna().any():
        notes.append(f"The widest interval is ±{found['half'].max():.2g}.")
    return look.caption(figure, y.title, notes)


def _write(ax: Axes, means: np.ndarray, halves: np.ndarray, scale: Normalize) -> None:
    for (row, column), mean in np.ndenumerate(means):
        if np.isfinite(mean):
            colour = "black" if scale(mean) > 0.6 else "white"
            words = rounded(mean, float(halves[row, column]), (scale.vmax or 0) - (scale.vmin or 0))
            ax.text(column, row, words, ha="center", va="center", fontsize="x-small", color=colour)


def rounded(mean: float, half: float, spread: float) -> str:
    """The mean to the first digit that is in doubt, and no finer than the colours can show."""
    doubt = np.nanmax([half, spread / 100]) or abs(mean) / 100 or 1
    digits = max(-int(np.floor(np.log10(doubt))), 0)
    error = "\n±?" if np.isnan(half) else f"\n±{half:.{digits}f}"
    return f"{round(mean, digits) + 0:.{digits}f}{error}"
