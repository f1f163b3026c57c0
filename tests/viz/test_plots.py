"""The standard figures, read back from Matplotlib's own objects."""

import json
from itertools import product

import numpy as np
import pandas as pd
import pytest
from IPython.core.formatters import DisplayFormatter
from scipy import stats

from trust_abm import InputError, TrustModel
from trust_abm.analysis import selfish_baseline
from trust_abm.cli import main
from trust_abm.experiments import Experiment, load_results, sweep
from trust_abm.viz import plot_invasions, plot_results


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("results")
    experiment = Experiment(
        {"k": [1, 2, 3], "collect_agents": 5, "model_reporters": {"../size": "steps"}},
        rounds=10,
        replicates=4,
        title=r"From $5 to $\nonsense",
        cases=[{"name": "_plain"}, {"name": "$x^$", "agent_class": "50%=loyal"}],
    )
    sweep(experiment, out=out, workers=1)
    return out


def band_at(ax, line, x):
    corners = ax.collections[line].get_paths()[0].vertices
    heights = corners[corners[:, 0] == x, 1]
    return heights.min(), heights.max()


def student(values):
    return stats.ttest_1samp(values, 0).confidence_interval(0.95)


def test_lines_and_bands_are_means_and_student_intervals(folder):
    rows = load_results(folder).query("case == '_plain' and k == 2")
    for source in (folder, load_results(folder)):
        figures = plot_results(source, columns=["mean_utility"])
        ax = figures["mean_utility"].axes[0]
        values = rows.query("round == 7")["mean_utility"]
        assert ax.get_title() == "_plain"
        assert np.isnan(ax.lines[1].get_ydata()[0])  # nothing has been played at round 0
        assert ax.lines[1].get_ydata()[7] == pytest.approx(values.mean())
        assert band_at(ax, 1, 7) == pytest.approx(student(values))
        late = rows.query("round > 5").groupby("run")["mean_utility"].mean()
        assert band_at(figures["mean_utility_by_k"].axes[0], 0, 2) == pytest.approx(student(late))


def test_agents_are_drawn_by_degree_and_behaviour(folder):
    figures = plot_results(folder, where={"case": "$x^$", "k": "3.0"})
    rows = load_results(folder, agents=True).query("case != '_plain' and k == 3 and round == 10")
    expected = rows.groupby("degree")["total_utility"].mean() / 10
    line = figures["agent_payoff_by_degree"].axes[0].lines[0]
    np.testing.assert_allclose(line.get_xydata(), expected.reset_index())
    ticks = figures["agent_delta_by_behaviour"].axes[0].get_xticklabels()
    assert [tick.get_text() for tick in ticks] == ["Loyal", "TrustAgent"]
    assert "estimate_error" not in figures and "mean_delta_by_k" not in figures


def test_the_command_saves_figures_in_which_text_stays_text(folder, tmp_path, capsys):
    options = ["--out", str(tmp_path), "--format", "svg", "--columns", "../size"]
    assert main(["plot", str(folder), *options]) == 0
    assert sorted(capsys.readouterr().out.split()) == sorted(map(str, tmp_path.iterdir()))
    assert "_plain" in (tmp_path / "_size_by_k.svg").read_text("utf-8")


def test_one_long_run_is_averaged_in_blocks_and_has_no_band():
    rows = sweep({"network": "diad"}, rounds=1000, workers=1)
    figure = plot_results(rows)["mean_utility"]
    x, y = figure.axes[0].lines[0].get_xydata()[1]
    assert (x, y) == pytest.approx((2.5, rows["mean_utility"][1:5].mean()))
    assert "no confidence bands" in figure.get_supxlabel()


def test_too_many_lines_are_thinned_and_that_is_said():
    rows = sweep({"network": "diad", "delta": range(31)}, rounds=1, workers=1)
    figures = plot_results(rows, columns=["mean_delta"])
    starts = [line.get_ydata()[0] for line in figures["mean_delta"].axes[0].lines]
    assert (len(starts), starts[0], starts[-1]) == (20, 0, 30)
    assert "20 of 31 lines" in figures["mean_delta"].get_supxlabel()
    assert len(figures["mean_delta_by_delta"].axes[0].lines[0].get_xdata()) == 31


@pytest.mark.parametrize(
    "options, message",
    [
        ({"columns": ["mean_delt"]}, "Did you mean 'mean_delta'"),
        ({"where": {"kk": 1}}, "Unknown parameter 'kk'"),
        ({"where": {"k": 9}}, "Choose from: 1, 2, 3"),
        ({"where": {"k": [1, 9]}}, "Choose from: 1, 2, 3"),
        ({"where": {"k": []}}, "no value of k"),
        ({"format": "doc"}, "Choose from: png"),
    ],
)
def test_bad_options_are_refused(folder, options, message):
    with pytest.raises(InputError, match=message):
        plot_results(folder, **options)


def test_a_folder_without_results_is_refused(tmp_path, capsys):
    assert main(["plot", str(tmp_path)]) == 2
    assert "holds no results" in capsys.readouterr().err
    assert not any(tmp_path.iterdir())


def test_the_last_round_is_kept_and_a_selection_is_drawn_apart(tmp_path):
    out = tmp_path / "out"
    sweep(
        {"k": [1, 2], "cost": [0, 1], "collect_agents": 4},
        rounds=6,
        replicates=2,
        out=out,
        workers=1,
    )
    assert load_results(out, agents=True)["round"].unique().tolist() == [0, 4, 6]
    flags = ["--where", "k=2", "--where", "cost=1", "--columns", "mean_utility"]
    assert main(["plot", str(out), *flags]) == 0
    assert [path.name for path in (out / "figures").iterdir()] == ["k_2_cost_1"]
    figure = plot_results(out, where={"k": 2}, columns=["mean_utility"])["mean_utility"]
    assert "only k = 2" in figure.get_suptitle()
    payoffs = load_results(out).query("k == 2 and round > 0")["mean_utility"]
    assert figure.axes[0].get_ylim()[1] <= payoffs.max() + 0.2 * (payoffs.max() - payoffs.min())
    with pytest.raises(InputError, match="made without agent_reporters"):
        grid = {"k": [1, 2], "cost": [0, 1], "collect_agents": 4, "agent_reporters": "own=k"}
        sweep(grid, rounds=6, replicates=2, out=out, workers=1)


def table(grid, replicates, value, **options):
    """A summary with made-up late values, so that a figure's right answer is known."""
    rows = [
        {"run": f"{n}-{r}", **point, "replicate": r, "seed": r, "rounds": 9, "stopped": False}
        | {"late_rounds": 5, "selfish_utility": None, "late_mean_delta": value(r, **point)}
        for n, values in enumerate(product(*grid.values()))
        for point in [dict(zip(grid, values, strict=True))]
        for r in range(replicates)
    ]
    found = pd.DataFrame(rows)
    found.attrs["trust_abm"] = json.dumps(options)
    return found


def test_where_takes_several_values_and_a_notebook_gets_a_picture():
    summary = table({"k": [1, 2, 3, 4]}, 1, lambda r, k: 2 * k)
    [figure] = plot_results(summary, where={"k": [1, "4"]}).values()
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[1, 2], [4, 8]]
    assert DisplayFormatter().format(figure)[0]["image/png"].startswith(b"\x89PNG")


@pytest.mark.parametrize("draw", [plot_results, plot_invasions])
@pytest.mark.parametrize("given", [TrustModel, None, pd.DataFrame({"chance": [1]})])
def test_what_is_no_result_is_refused(draw, given):
    with pytest.raises(InputError, match="Give a "):
        draw(given)


def test_some_rows_of_an_invasion_table_are_drawn_in_their_cells():
    rest = {"low": 0.1, "high": 0.9, "neutral": 0.25, "verdict": "unclear"}
    rows = pd.DataFrame({"resident": 0, "mutant": [10, 30], "chance": [0.5, 0.125], **rest})
    ax = plot_invasions(rows).axes[0]
    assert [tick.get_text() for tick in ax.get_xticklabels()] == ["0", "10", "30"]
    np.testing.assert_equal(ax.images[0].get_array().filled(np.nan)[0], [np.nan, 1, -1])
    assert "▲" in ax.get_title()
    assert "▲" not in plot_invasions(rows.assign(verdict="not judged")).axes[0].get_title()


def test_many_parameters_are_averaged_over_with_an_interval_over_replicates():
    noise = [0.1, -0.3, 0.2]
    grid = {name: [0, 1] for name in "abcdefg"}
    summary = table(grid, 3, lambda r, a, b, c, **_: 9 + 4 * a + 2 * b + c + noise[r])
    figures = plot_results(summary)
    a, *_, g = figures["mean_delta_effects"].axes
    assert a.lines[0].get_ydata() == pytest.approx([10.5, 14.5])
    assert g.lines[0].get_ydata() == pytest.approx([12.5, 12.5])
    assert band_at(a, 0, 0) == pytest.approx(student(np.add(noise, 10.5)))
    assert "Averaged over" in figures["mean_delta_by_a"].get_supxlabel()
    cells = figures["mean_delta_map_a_b"].axes[0].collections[0].get_array()
    np.testing.assert_allclose(cells, [[9.5, 13.5], [11.5, 15.5]])


def test_a_sample_is_drawn_in_bins_with_an_interval_over_its_settings():
    about = {"design": {"sample": "sobol(8)", "together": ["x"]}}
    summary = table({"x": np.arange(8.0)}, 1, lambda r, x: 9 + x**2 / 9, **about)
    ax = plot_results(summary)["mean_delta_effects"].axes[0]
    halves = summary["late_mean_delta"].to_numpy().reshape(2, 4)
    np.testing.assert_allclose(ax.lines[0].get_xydata(), np.c_[[1.5, 5.5], halves.mean(axis=1)])
    assert band_at(ax, 1, 5.5) == pytest.approx(student(halves[1]))


def test_a_heat_map_shows_each_mean_to_the_digit_that_is_in_doubt():
    summary = table(
        {"k": [3, 1], "cost": [0, 5, 2]}, 2, lambda r, k, cost: k + cost + 0.123 + r / 50
    )
    figures = plot_results(summary.drop(index=[2, 3]), heat_map=["k", "cost"])
    ax = figures["mean_delta_map_k_cost"].axes[0]
    cells = ax.collections[0].get_array().filled(np.nan)
    np.testing.assert_allclose(cells, np.add([[1, 3], [3, 5], [6, np.nan]], 0.133))
    assert ax.texts[0].get_text() == "1.1\n±0.1"
    assert "not a full grid" in figures["mean_delta_effects"].get_supxlabel()
    with pytest.raises(InputError, match="two parameters"):
        plot_results(summary, heat_map=["k"])


def test_bands_stay_within_what_delta_can_be_and_pairs_narrow_them():
    about = {"model": "trust_abm:TrustModel", "design": {"paired": True}}
    figures = plot_results(table({"k": [1, 2]}, 3, lambda r, k: [0, 1, 25][r] + k, **about))
    assert band_at(figures["mean_delta_by_k"].axes[0], 0, 1) == (0, 30)
    _, _, (bars,) = figures["mean_delta_difference_by_k"].axes[0].containers[0]
    np.testing.assert_allclose(bars.get_segments()[0], [[2, 1], [2, 1]])


def test_the_band_of_a_share_stays_between_0_and_1():
    summary = table({"k": [1, 2]}, 2, lambda r, k: 0.2 + r / 2)
    summary["late_share_of_loyal"] = summary["late_mean_delta"]
    [figure] = plot_results(summary, columns=["share_of_loyal"]).values()
    assert band_at(figure.axes[0], 0, 1) == (0, 1)


def test_lines_differ_without_colour_and_payoff_has_its_baseline(folder):
    figures = plot_results(folder, columns=["mean_utility"], where={"case": "_plain"})
    lines = figures["mean_utility"].axes[0].lines[:3]
    assert len({str(line._unscaled_dash_pattern) for line in lines}) == 3
    expected = [selfish_baseline(TrustModel(k=k)) for k in (1, 2, 3)]
    assert figures["mean_utility_by_k"].axes[0].lines[1].get_ydata() == pytest.approx(expected)


class Climbing(TrustModel):
    def __init__(self, top=0, **parameters):
        super().__init__("diad", revision="never", **parameters)
        self.top = top - self.seed

    def rewire(self):
        for agent in self.agents:
            agent.delta += 1
        self.running = self.steps < self.top


def test_runs_that_stop_early_count_with_their_end_and_stay_in_the_mean(tmp_path):
    grid = {"top": [24, 30], "rng": [0, 2]}
    rows = sweep(grid, model=Climbing, rounds=100, out=tmp_path, workers=1)
    bare = rows.copy()
    bare.attrs = {}  # as after a trip through CSV
    for source in (tmp_path, rows, bare):
        figures = plot_results(source, columns=["mean_delta"])
        assert list(figures["mean_delta_by_top"].axes[0].lines[0].get_ydata()) == [23, 29]
        assert "stopped early" in figures["mean_delta_by_top"].get_supxlabel()
        assert list(figures["mean_delta"].axes[0].lines[0].get_ydata()[22:26]) == [22, 22.5, 23, 23]
