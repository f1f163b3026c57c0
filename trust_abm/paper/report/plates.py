"""The figures of each part of the paper, numbered as there."""

from collections.abc import Callable, Iterator
from itertools import chain
from textwrap import fill
from typing import NamedTuple

import numpy as np
from matplotlib.figure import Figure

from trust_abm.analysis.estimate import mean
from trust_abm.paper.claims import SETTINGS
from trust_abm.paper.evidence import Evidence, Reading
from trust_abm.paper.judging import ONE_RUN_LEVEL, one_run_interval
from trust_abm.paper.measures import DELTA_MAX, second_half
from trust_abm.paper.parts import Part, abundance, appendix_c, example, learning, vertex_1
from trust_abm.paper.report import charts
from trust_abm.paper.report.charts import BLUE, ORANGE, READINGS, figure_of, over_time, panels
from trust_abm.paper.reproduction import Section
from trust_abm.viz.plots.look import COLOURS

_SHOWS: dict[charts.Painter, str] = {
    charts.each_agent: "Each agent's δ in the first replicate, under their mean in black",
    charts.by_degree: "Mean δ by degree in the first replicate",
    charts.mean_of_agents: "Mean δ in each replicate, the first in black",
}
_MOST_LINES = 40  # the paper too draws only the mean of larger networks

Drawing = tuple[str, str, Figure]  # with its name and caption
Drawn = Iterator[Drawing]


class Plate(NamedTuple):
    """A figure, whose file is `name`.png."""

    name: str
    caption: str
    png: bytes


def plates(section: Section) -> list[Plate]:
    """The section's figures: none, if it was not run."""
    if section.evidence is None or section.part.module not in _PAINTERS:
        return []
    drawn = chain(_PAINTERS[section.part.module](section.evidence, section.part), _lengths(section))
    return [Plate(name, caption, charts.png(figure)) for name, caption, figure in drawn]


def _lengths(section: Section) -> Drawn:
    claims = [each.claim for each in section.findings.values() if each.claim.payoff_of]
    if not claims or section.evidence is None:
        return
    runs, stand_in = section.evidence, section.evidence.stand_in
    grid = panels(1, len(claims), height=3.4, sharex=True, sharey=True)
    for ax, claim in zip(grid, claims, strict=True):
        case = str(claim.payoff_of)
        for reading, colour in READINGS.items():
            charts.against_length(ax, runs.under(reading)(case), colour, reading.value)
        if stand_in:
            fitted = stand_in.under(Reading.PROCEDURE)(case)
            charts.against_length(ax, fitted, COLOURS[2], "the same, on the stand-in")
        ax.axhline(float(claim.rule.says), color="black", linestyle="--", label="the paper")
        ax.set_title(fill(SETTINGS[case], 100 // len(claims)), fontsize="small")
        ax.set(xlabel="rounds in the run")
    grid[0].set(ylabel="payoff", xlim=(0, None))
    figure = figure_of(grid[0])
    figure.legend(
        *grid[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False
    )
    caption = (
        f"The payoff against the run's length, with {ONE_RUN_LEVEL:.0%} intervals for one run."
    )
    yield f"length_{section.part.name}", f"{section.part.title}. {caption}", figure


def _example(runs: Evidence, part: Part) -> Drawn:
    first, *grid = panels(2, 3, height=2.7)
    charts.network(first, runs.model("selfish").graph)
    agents = np.arange(1, 8)
    for ax, (case, (table, heading, printed)) in zip(grid, example.TABLES.items(), strict=True):
        low, high = np.array([one_run_interval(x) for x in example.earned(runs, case).T[:7]]).T
        ax.bar(agents, high - low, 0.6, low, color=BLUE, alpha=0.35)
        ax.plot(agents, np.array(printed.split()[:7], float), "o", color=ORANGE, markersize=4)
        ax.set_title(f"Table {table}: {heading}", fontsize="medium")
        ax.set(xticks=agents, xlabel="agent", ylabel="payoff per round")
    ends = np.ravel([ax.dataLim.intervaly for ax in grid])
    for ax in grid:
        ax.set_ylim(ends.min() - 1, ends.max() + 1)
    caption = (
        "Figure 1 and Tables I and III. The paper's payoffs (dots), and our "
        f"{ONE_RUN_LEVEL:.0%} intervals for one run (bars)."
    )
    yield "figure_01", caption, figure_of(first)


def _numbered(runs: Evidence, number: int, case: str, paint: charts.Painter) -> Drawing:
    caption = f"Figure {number}: {SETTINGS[case]}. {_SHOWS[paint]}."
    return f"figure_{number:02}", caption, over_time(runs, paint, {case: ""})


def _karate(runs: Evidence, part: Part) -> Drawn:
    (ax,), leaders = panels(1, 1, height=5.5), runs("leaders")
    charts.network(ax, leaders.model.graph, shade=leaders.by_agent("delta"))
    yield "figure_04", "Figure 4. The karate club, with Figure 9's leaders darker.", figure_of(ax)
    yield _numbered(runs, 6, "known", charts.each_agent)
    yield _numbered(runs, 7, "known", charts.by_degree)
    yield _numbered(runs, 8, "lexicographic", charts.each_agent)
    yield _numbered(runs, 9, "leaders", charts.by_degree)
    yield _numbered(runs, 12, "epoch", charts.each_agent)
    yield _numbered(runs, 13, "probability", charts.each_agent)


def _facebook(runs: Evidence, part: Part) -> Drawn:
    yield _numbered(runs, 10, "known", charts.mean_of_agents)
    yield _numbered(runs, 14, "epoch", charts.mean_of_agents)


def _vertex_1(runs: Evidence, part: Part) -> Drawn:
    for number, rounds in ((5, None), (11, vertex_1.LATE)):
        grid = panels()
        for which, (ax, label) in enumerate(zip(grid, ("payoff", "games"), strict=True)):
            known = vertex_1.curves(runs, None)[which][0]
            ax.plot(vertex_1.DELTAS, known, color=BLUE, label="known δ")
            if rounds:
                learned = vertex_1.curves(runs, rounds)[which][0]
                ax.plot(vertex_1.DELTAS, learned, color=ORANGE, label="learned δ")
                ax.legend(frameon=False)
            ax.set(xlabel="δ of vertex 1", ylabel=f"expected {label} per round")
        knowledge = f"learned for {rounds:,} rounds" if rounds else "known"
        caption = f"Figure {number}. Vertex 1 in the first replicate, with δ {knowledge}."
        yield f"figure_{number:02}", caption, figure_of(grid[0])


def _star(runs: Evidence, part: Part) -> Drawn:
    shown = {
        "star, k = 1": runs("scarce", k=1),
        "star, k = 4": runs("scarce", k=4),
        "star, k = 5": runs("plenty"),
        "diad": runs("diad"),
    }
    grid = panels(1, len(shown), height=2.6)
    for ax, (title, setting) in zip(grid, shown.items(), strict=True):
        delta = second_half(setting.agents()).mean(axis=(0, 1))
        labels = {n: f"{d:.0f}" for n, d in zip(setting.by_agent("node"), delta, strict=True)}
        charts.network(ax, setting.model.graph, labels, delta)
        ax.set_title(title, fontsize="medium")
    caption = "Figures 15 and 16, with each agent's late δ in the model as stated."
    yield "figure_15-16", caption, figure_of(grid[0])


def _abundance(runs: Evidence, part: Part) -> Drawn:
    grid = panels(sharey=True)
    for ax, case in zip(grid, abundance.CASES, strict=True):
        for reading, colour in READINGS.items():
            delta = abundance.late_by_k(runs.under(reading), case)
            means = list(map(mean, delta.values()))
            charts.band(ax, list(delta), means, colour, reading.value, marker="o", markersize=4)
        ax.set_title(f"{case} δ", fontsize="medium")
        ax.set(xlabel="invitations in a round, k", xticks=list(delta), ylim=(-1, DELTA_MAX + 1))
    grid[0].set_ylabel("late mean δ")
    grid[1].legend(frameon=False)
    caption = "Trust against the number of invitations in the karate club, with 95% intervals."
    yield "abundance", caption, figure_of(grid[0])


def _learning(runs: Evidence, part: Part) -> Drawn:
    game, chances = panels(height=3.5)
    (leader,), (follower,) = learning.wide_games(runs.seed, 1)
    game.plot(follower, leader, ".", color="0.7", markersize=3)
    for reply, colour, label in (
        (follower.argmax(), BLUE, "greedy reply"),
        ((leader + follower).argmax(), ORANGE, "best joint reply"),
    ):
        game.plot(follower[reply], leader[reply], "o", color=colour, label=label)
    game.set(xlabel="follower's payoff", ylabel="leader's payoff")
    game.legend(loc="lower left", framealpha=1)
    times = [learning.uniform_times(replies, runs.seed) for replies in learning.REPLIES]
    for name, colour in (("lower", BLUE), ("upper", ORANGE)):
        _, low, high = np.array([getattr(each, f"p_{name}") for each in times], float).T * 100
        label = f"{name} bound"
        chances.errorbar(
            learning.REPLIES, (low + high) / 2, (high - low) / 2, color=colour, label=label
        )
    chances.set(xscale="log", xlabel="the follower's replies, n", ylabel="chance in one game, %")
    chances.legend(frameon=False)
    caption = (
        f"Figure 19, a row of {learning.WIDE:,} uniform replies; and the chance of a bound within "
        f"{learning.WIDE_EPSILON} of δ = {learning.WIDE_DELTA} as the replies grow in number."
    )
    yield "figure_19", caption, figure_of(game)


def _appendix_c(runs: Evidence, part: Part) -> Drawn:
    first = appendix_c.PRINTED[part.name].first_figure
    small = len(runs("known").model.agents) <= _MOST_LINES
    paint = charts.each_agent if small else charts.mean_of_agents
    rows = {case: f"Figure {n}: {SETTINGS[case]}" for n, case in enumerate(appendix_c.CASES, first)}
    caption = f"Figures {first} to {first + 3}. {_SHOWS[paint]}."
    yield f"figure_{first}-{first + 3}", caption, over_time(runs, paint, rows)


_PAINTERS: dict[str, Callable[[Evidence, Part], Drawn]] = {
    "example": _example,
    "karate": _karate,
    "vertex_1": _vertex_1,
    "facebook": _facebook,
    "star": _star,
    "abundance": _abundance,
    "learning": _learning,
    "appendix_c": _appendix_c,
}
