"""Line charts: a mean and its confidence band for each setting, by style and by panel."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullFormatter, StrMethodFormatter

from trust_abm.viz.plots import look
from trust_abm.viz.plots.averages import Averager
from trust_abm.viz.plots.look import COLOURS, Measure, at_most, is_numeric, lighten, plain

MAX_LINES, MAX_CATEGORIES, MAX_EFFECTS = 20, 30, 24
# Lines differ in these as well as in colour, for print in black and white.
_DASHES = ("-", (0, (5, 2)), (0, (5, 1.5, 1, 1.5)), (0, (2.5, 1.2)), (0, (9, 2, 1, 2, 1, 2)))
_MARKERS = "os^Dv<"
_SELFISH: dict[str, Any] = {"linestyle": (0, (1, 2)), "linewidth": 1.2}


def chart(data: pd.DataFrame, averager: Averager, x: str, y: Measure, zero: bool = False) -> Figure:
    """`y` against `x`, which is a column of `data` or else a parameter.

    The axis with the most values takes the lines, and others share out the panels as far as they
    fit. With `zero`, a line marks no difference.
    """
    runs, design = averager.runs[averager.runs.index.isin(data["run"].unique())], averager.design
    others = [
        name for name in design.axes if (name != x or x in data) and name not in design.sampled
    ]
    hue = max(reversed(others), key=lambda name: runs[name].nunique(dropna=False), default=None)
    split = look.fitting(runs, [name for name in others if name != hue])
    hues = [hue] if hue else []
    notes = [averager.note([x, *hues, *split]), y.note]
    ordered = hue is not None and is_numeric(runs[hue])
    lines = at_most(look.in_order(runs, hues), MAX_LINES, "lines", notes, spread=ordered)
    styles = _styles(lines, ordered, marked=x != "round")
    titles = look.in_order(runs, split)
    figure, grid = look.panels(len(titles), sharey=True)
    run = runs.index.get_indexer(data["run"])
    line = pd.Index(lines).get_indexer(look.names(runs, hues))[run]
    panel = pd.Index(titles).get_indexer(look.names(runs, split))[run]
    across = _Across(data, averager, x, notes)
    selfish = []
    for number, (ax, title) in enumerate(zip(grid, titles, strict=True)):
        selfish += across.draw(ax, y, styles, np.where(panel == number, line, -1))
        ax.set_title(plain(title, 42), fontsize="medium")
        if zero:
            ax.axhline(0, color="0.3", linewidth=0.8)
    _frame_the_runs(
        grid[0], pd.Series([*data[y.column].agg(["min", "max"]), *selfish, *[0] * zero])
    )
    look.label_left(grid, y.label)
    entries = {name.removeprefix(f"{hue} = "): style for name, style in styles.items() if hue}
    _legend(figure, hue or "", entries, selfish=bool(selfish))
    return look.caption(figure, y.title, notes)


def effects(data: pd.DataFrame, averager: Averager, y: Measure) -> Figure:
    """A panel for each parameter, with `y` averaged over all the others."""
    notes = [averager.note(averager.design.axes), y.note]
    notes.append("Each panel averages over the other parameters." + averager.caution())
    axes = at_most(averager.design.axes, MAX_EFFECTS, "parameters", notes)
    figure, grid = look.panels(len(axes), margin=1.5, sharey=True)
    selfish = []
    for ax, x in zip(grid, axes, strict=True):
        if x in averager.design.sampled:
            values = averager.design.runs[x][data["run"]]
            if is_numeric(values):
                ax.scatter(values, data[y.column], 4, "0.75", lw=0, zorder=0.8, rasterized=True)
        styles = _styles([""], False, marked=True)
        selfish += _Across(data, averager, x, notes).draw(ax, y, styles, np.zeros(len(data)))
    look.label_left(grid, y.label)
    _legend(figure, "", {}, selfish=bool(selfish))
    return look.caption(figure, y.title, notes)


class _Across:
    """Draws against one quantity."""

    def __init__(self, data: pd.DataFrame, averager: Averager, x: str, notes: list[str]) -> None:
        self._data, self._averager, self._x = data, averager, x
        xs = data[x] if x in data else averager.runs[x][data["run"]]
        self._categories = []
        if not is_numeric(xs):
            xs = xs.map(look.text)
            self._categories = at_most(list(xs.unique()), MAX_CATEGORIES, "values", notes)
            xs = xs.map({name: n for n, name in enumerate(self._categories)})
        self._xs = xs.to_numpy(float)

    def draw(self, ax: Axes, y: Measure, styles: dict[str, dict], line: np.ndarray) -> list[float]:
        """Draw the rows that have a line's number. Returns the heights of any selfish baselines."""
        baselines = []
        for number, style in enumerate(styles.values()):
            chosen = (line == number) & ~np.isnan(self._xs)
            rows, xs = self._data.loc[chosen, ["run", y.column]], self._xs[chosen]
            if self._categories:  # side by side, so that none hides another
                xs = xs + 0.6 * ((number + 0.5) / len(styles) - 0.5)
            if len(rows):
                found = self._averager.estimate(rows, y.column, [xs])
                _draw(ax, found, y, style, joined=not self._categories)
                selfish = self._averager.facts["selfish_utility"]
                if y.baseline and not (heights := selfish[rows["run"]]).hasnans:
                    baselines.append((heights.groupby(xs).mean(), style["color"]))
        alike = all(
            len(b) == len(baselines[0][0]) and np.allclose(b, baselines[0][0]) for b, _ in baselines
        )
        for heights, colour in baselines[:1] if alike and not self._categories else baselines:
            if self._categories or len(heights) == 1:
                ax.hlines(heights, heights.index - 0.12, heights.index + 0.12, colour, **_SELFISH)
            else:
                ax.plot(heights.index, heights, color="0.3" if alike else colour, **_SELFISH)
        self._dress(ax)
        return [height for heights, _ in baselines for height in (heights.min(), heights.max())]

    def _dress(self, ax: Axes) -> None:
        lighten(ax)
        ax.set_xlabel(plain(self._x))
        if names := self._categories:
            look.name_ticks(ax.xaxis, range(len(names)), names, 28)
            ax.set_xlim(-0.5, len(names) - 0.5)
        elif self._x in self._averager.logs and (self._xs > 0).all():
            ax.set_xscale("log")
            ax.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
            if self._xs.max() >= 10 * self._xs.min():
                ax.xaxis.set_minor_formatter(NullFormatter())
        elif (self._xs % 1 == 0).all():
            ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


def _styles(names: list[str], ordered: bool, marked: bool) -> dict[str, dict[str, Any]]:
    shades = colormaps["viridis"](np.linspace(0, 0.9, len(names)))
    return {
        name: {
            "color": shades[n] if ordered and len(names) > 4 else COLOURS[n % len(COLOURS)],
            "linestyle": _DASHES[n % len(_DASHES)],
            "marker": _MARKERS[n % len(_MARKERS)] if marked or len(names) > len(_DASHES) else "",
            "markevery": None if marked else (0.03 * (n % 5), 0.2),
            "markersize": 4,
            "linewidth": 1.4,
        }
        for n, name in enumerate(names)
    }


def _draw(ax: Axes, found: pd.DataFrame, y: Measure, style: dict, *, joined: bool) -> None:
    x, mean, half = found.index.to_numpy(float), found["mean"].to_numpy(), found["half"].to_numpy()
    # A subclass may have made the measure something else, and then its bounds do not hold.
    inside = not ((mean < y.bounds[0]) | (mean > y.bounds[1] * (1 + 1e-9))).any()
    low, high = (
        (mean + side).clip(*(y.bounds if inside else (-np.inf, np.inf))) for side in (-half, half)
    )
    if joined and len(found) > 1:
        ax.plot(x, mean, **style)
        ax.fill_between(x, low, high, color=style["color"], alpha=0.18, linewidth=0)
    else:
        bars = np.abs([mean - low, high - mean])
        marker = style["marker"] or "o"
        ax.errorbar(x, mean, bars, fmt=marker, markersize=5, capsize=3, color=style["color"])


def _legend(figure: Figure, title: str, entries: dict[str, dict], *, selfish: bool) -> None:
    handles = [
        Line2D([], [], **dict[str, Any](style, markevery=None)) for style in entries.values()
    ]
    handles += [Line2D([], [], color="0.3", **_SELFISH)] * selfish
    labels = [" " + plain(name, 32) for name in [*entries, *["selfish baseline"] * selfish]]
    if handles:
        figure.legend(handles, labels, title=plain(title), handlelength=3, **look.LEGEND)


def _frame_the_runs(ax: Axes, ys: pd.Series) -> None:
    """With two or three replicates a band can be wide enough to flatten every curve."""
    low, high = ax.get_ylim()
    if 0 < (room := 0.15 * (ys.max() - ys.min())) < np.inf:
        ax.set_ylim(max(low, ys.min() - room), min(high, ys.max() + room))
