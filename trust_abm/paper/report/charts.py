"""The kinds of chart that the report draws."""

from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from itertools import product
from typing import Any

import networkx as nx
import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from numpy import ndarray
from PIL import Image

from trust_abm.paper.evidence import Evidence, Reading, Runs
from trust_abm.paper.findings import lengths
from trust_abm.paper.judging import one_run_interval
from trust_abm.paper.measures import DELTA_MAX
from trust_abm.viz.plots.look import COLOURS, lighten

BLUE, ORANGE = COLOURS[:2]
READINGS = {Reading.STATED: BLUE, Reading.PROCEDURE: ORANGE}
_WIDTH, _DPI = 10, 110
_REVISIONS_SHOWN = 150  # of known δ, which as stated moves too fast for a whole run to be legible

Painter = Callable[[Axes, Runs, slice], None]  # which draws the rounds in the slice


def panels(rows: int = 1, columns: int = 2, height: float = 3.1, **shared: bool) -> list[Axes]:
    """The axes of a new figure, row by row."""
    figure = Figure(figsize=(_WIDTH, rows * height), layout="constrained")
    grid = list(figure.subplots(rows, columns, squeeze=False, **shared).flat)  # type: ignore[call-overload]
    for ax in grid:
        lighten(ax)
    return grid


def figure_of(ax: Axes) -> Figure:
    assert isinstance(ax.figure, Figure)
    return ax.figure


def png(figure: Figure) -> bytes:
    """With a palette, which makes the file a third of the size."""
    raw, packed = BytesIO(), BytesIO()
    figure.savefig(raw, format="tiff", dpi=_DPI)
    image = Image.open(raw).convert("RGB")
    image.quantize(128, Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE).save(packed, "png")
    return packed.getvalue()


def over_time(runs: Evidence, paint: Painter, headings: Mapping[str, str]) -> Figure:
    """A row for each case, on one scale: as stated on the left, by the procedure on the right."""
    grid = panels(len(headings), height=3.1 if len(headings) == 1 else 2.5, sharey=True)
    for ax, (case, reading) in zip(grid, product(headings, READINGS), strict=True):
        setting = runs.under(reading)(case)
        # Known δ is on two schedules, so only its revisions can be set side by side.
        known = setting.parameters.knowledge == "known"
        step, end = (setting.step, _REVISIONS_SHOWN) if known else (1, setting.rounds)
        paint(ax, setting, slice(0, min(end * step, setting.rounds) + 1, step))
        ax.set_title(f"{headings[case]}\n{reading.value}".strip(), fontsize="medium")
        label = f"revision, of {setting.rounds // step:,} in all" if known else "round"
        ax.set(xlim=(0, end), ylim=(-1, DELTA_MAX + 1), xlabel=label)
    for ax in grid[1::2]:
        ax.set_ylabel("")
    return figure_of(grid[0])


def each_agent(ax: Axes, runs: Runs, shown: slice) -> None:
    """Every agent's δ in the first replicate, and their mean."""
    delta = runs.replay(0, shown.stop - 1)[shown]
    ax.plot(delta, color=BLUE, linewidth=0.7, alpha=0.4)
    ax.plot(delta.mean(axis=1), color="black", linewidth=1.3)
    ax.set_ylabel("δ")


def by_degree(ax: Axes, runs: Runs, shown: slice) -> None:
    """The mean δ of each degree in the first replicate."""
    delta, degree = runs.replay(0, shown.stop - 1)[shown], runs.by_agent("degree")
    degrees = np.unique(degree)
    colours = [ORANGE, *colormaps["viridis"](np.linspace(0.85, 0, len(degrees) - 1))]
    for value, colour in zip(degrees, colours, strict=True):
        ax.plot(delta[:, degree == value].mean(axis=1), color=colour, linewidth=1.2, label=value)
    ax.set_ylabel("mean δ")
    if not figure_of(ax).legends:
        figure_of(ax).legend(title="degree", loc="outside right center", frameon=False, fontsize=8)


def mean_of_agents(ax: Axes, runs: Runs, shown: slice) -> None:
    """Mean δ: the first replicate in black, over the others."""
    delta = runs.mean_delta[:, shown]
    ax.plot(delta[1:].T, color=BLUE, linewidth=0.7, alpha=0.3)
    ax.plot(delta[0], color="black", linewidth=1.3)
    ax.set_ylabel("mean δ")


def band(ax: Axes, x: Sequence[float], rows: Any, colour: str, label: str, **line: Any) -> None:
    """A line in its interval, from a row of value, low and high for each x."""
    value, low, high = np.reshape(rows, (-1, 3)).T
    ax.plot(x, value, color=colour, label=label, **line)
    ax.fill_between(x, low, high, color=colour, alpha=0.18, linewidth=0)


def against_length(ax: Axes, runs: Runs, colour: str, label: str) -> None:
    """The payoff had the runs stopped sooner, with the interval for one run."""
    payoffs = map(runs.payoff_over, lengths(runs))
    band(ax, lengths(runs), [(p.mean(), *one_run_interval(p)) for p in payoffs], colour, label)


def network(
    ax: Axes, graph: nx.Graph, labels: dict | None = None, shade: ndarray | None = None
) -> None:
    """The graph, with the nodes darker where `shade`, a δ, is higher."""
    depth = Normalize(-DELTA_MAX / 4, 2 * DELTA_MAX)(
        np.zeros(len(graph)) if shade is None else shade
    )
    nx.draw_networkx(
        graph,
        nx.kamada_kawai_layout(graph),
        ax=ax,
        labels=labels,
        node_color=colormaps["Blues"](depth),
        node_size=330 if len(graph) > 10 else 650,
        edgecolors=BLUE,
        edge_color="0.65",
        font_size=9,
    )
    ax.margins(0.04 if len(graph) > 10 else 0.12)
    ax.set_axis_off()
