"""What all figures share: colours, panels, and text that stays text."""

import os
import textwrap
from collections.abc import Sequence
from io import BytesIO
from math import ceil, inf
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure

from trust_abm.errors import unknown
from trust_abm.support.writing import write_whole

# Okabe and Ito's colours, which readers with colour blindness can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
FORMATS = ("png", "svg", "pdf")
MAX_PANELS = 12
LEGEND: dict[str, Any] = {"loc": "outside right center", "frameon": False}


class Measure(NamedTuple):
    """What is drawn, and how it is explained."""

    column: str
    label: str
    title: str
    note: str = ""
    bounds: tuple[float, float] = (-inf, inf)  # which no band passes
    baseline: bool = False  # whether it is a payoff, to be set against the selfish one


class Picture(Figure):
    """A figure that a notebook shows, though pyplot has never been imported."""

    def _repr_png_(self) -> bytes:
        self.savefig(file := BytesIO(), format="png")
        return file.getvalue()


def check_picture(path: str | os.PathLike[str]) -> str:
    """The format that the path's suffix names."""
    if (suffix := Path(path).suffix[1:]).lower() not in FORMATS:
        raise unknown("suffix of a picture", suffix, FORMATS)
    return suffix.lower()


def save(figure: Figure, path: str | os.PathLike[str], dpi: int) -> None:
    """Write the figure whole or not at all, making its folder if need be."""
    figure.savefig(file := BytesIO(), format=check_picture(path), dpi=dpi)
    write_whole(Path(path).expanduser(), file.getvalue())


def lighten(ax: Axes) -> None:
    """The look of every chart: two sides of a frame, and a faint grid behind the data."""
    ax.spines[["top", "right"]].set_visible(False)
    ax.grid(axis="y", color="0.9")
    ax.set_axisbelow(True)


def panels(count: int, *, margin: float = 4.2, **shared: Any) -> tuple[Figure, list[Axes]]:
    """A figure with this many axes."""
    columns = 2 if count == 4 else min(count, 3 if count < 10 else 4)
    rows = ceil(count / columns)
    width = max(margin + 3.2 * columns, 7.4)
    figure = Picture(figsize=(width, 1.7 + 2.8 * rows), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)
    for unused in grid[count:]:
        unused.remove()
    return figure, grid[:count]


def label_left(grid: list[Axes], label: str) -> None:
    """Name the y axis of each row of panels."""
    for ax in grid:
        if ax.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            ax.set_ylabel(plain(label, 24 if len(grid) > 3 else 40))


def name_ticks(axis: Axis, places: Sequence[int], labels: list[str], width: int) -> None:
    """Put names along an axis. Across, they slant if they are too long to stand side by side."""
    crowded = axis is axis.axes.xaxis and sum(map(len, labels)) > 36
    slant: dict[str, Any] = {"rotation": 35, "ha": "right"} if crowded else {}
    axis.set_ticks(places, [plain(label, width) for label in labels], **slant)


def at_most(found: list, most: int, what: str, notes: list[str], spread: bool = False) -> list:
    """The names; if they are too many, the first ones or some from end to end, with a note."""
    if len(found) <= most:
        return found
    notes.append(f"Only {most} of {len(found):,} {what} are drawn: choose others with 'where'.")
    last = len(found) - 1 if spread else most - 1
    return [found[n] for n in np.linspace(0, last, most).round().astype(int)]


def caption(figure: Figure, title: str, notes: list[str]) -> Figure:
    """Put the title above, and the notes below."""
    width = int(figure.get_figwidth() * 10)
    figure.suptitle(plain(title, width))
    footer = plain(" ".join(filter(None, notes)), int(1.5 * width), lines=5)
    figure.supxlabel(footer, fontsize="small", color="0.35")
    return figure


def fitting(runs: pd.DataFrame, axes: list[str], most: int = MAX_PANELS) -> list[str]:
    """The axes that share out the panels: all, if they fit; or else only the cases, if those do.

    The figure averages over the rest.
    """
    for chosen in (axes, [name for name in axes if name == "case"]):
        if len(runs[chosen].map(str).drop_duplicates()) <= most:
            return chosen
    return []


def is_numeric(values: pd.Series) -> bool:
    """Whether the values have a place on a number line."""
    return values.dtype.kind in "iuf" and not values.isna().any()


def text(value: Any) -> str:
    """A parameter's value, for a reader."""
    if pd.isna(value):
        return "none"
    return f"{value:.9g}" if isinstance(value, float) else str(value)


def names(runs: pd.DataFrame, columns: list[str]) -> pd.Series:
    """For each run, these parameters in words."""
    found = pd.Series("", index=runs.index, dtype=object)
    for number, name in enumerate(columns):
        prefix = ", " * bool(number) + ("" if name == "case" else f"{name} = ")
        found += prefix + runs[name].map(text).astype(object)
    return found


def in_order(runs: pd.DataFrame, columns: list[str]) -> list[str]:
    """The distinct `names`: numbers ascending, and anything else as the experiment has it."""
    ranks = {
        c: runs[c] if is_numeric(runs[c]) else runs[c].map(text).factorize()[0] for c in columns
    }
    order = pd.DataFrame(ranks, runs.index).sort_values(columns).index
    return list(names(runs, columns)[order].unique())


def plain(words: str, width: int = 60, lines: int = 3) -> str:
    """Wrapped, and with no `$` left for Matplotlib to take for mathematics."""
    wrapped = textwrap.wrap(words, width, max_lines=lines, placeholder=" …")
    return "\n".join(wrapped).replace("$", r"\$")
