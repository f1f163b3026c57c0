"""Ranges, samples, tables of settings, fresh graphs, paired seeds and the stop rule."""

import json
import shutil
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from experiments.sweep_support import assert_is_the_run, command, quick, write_experiment
from hypothesis import given
from hypothesis import strategies as st
from mesa import batch_run
from planning import manifest
from released import sweeps as released
from scipy import stats

from trust_abm import InputError, TrustAgent, TrustModel, load_network
from trust_abm.analysis import compare_behaviours, select_seeds
from trust_abm.experiments import (
    Experiment,
    Range,
    load_results,
    paired_differences,
    sensitivity,
    sweep,
    sweep_many,
)
from trust_abm.experiments.design.experiment import points
from trust_abm.experiments.design.restating import restate
from trust_abm.experiments.results.effects import design_of

FRESH = "barabasi_albert(12, 2, seed=run)"


def values(experiment):
    return pd.DataFrame(point.parameters for point in points(experiment))


def warnings_of(parameters, **options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        quick(parameters, **{"rounds": 0, **options})
    return [str(warning.message) for warning in caught]


@pytest.mark.parametrize(
    "call", ["barabasi_albert(12, 2, {})", "erdos_renyi(12, mean_degree=4, seed={})"]
)
def test_a_run_draws_its_graph_from_its_seed(call):
    for seed in (1, 2**70):
        model = TrustModel(call.format("run"), rng=seed)
        assert nx.utils.edges_equal(model.graph.edges, load_network(call.format(seed)).edges)
    with pytest.raises(InputError, match="this is no run"):
        load_network(call.format("run"))


def test_fresh_graphs_in_batch_run_sweeps_and_analyses():
    ties = {"ties": lambda model: str(sorted(model.graph.edges))}
    grid = {"network": FRESH, "collect_agents": False, "model_reporters": [ties]}
    rows = batch_run(TrustModel, grid | {"k": [1, 2, 3]}, max_steps=1, display_progress=False)
    assert len({row["ties"] for row in rows}) == 3

    given = {"network": FRESH, "node_table": pd.DataFrame({"node": [3], "delta": [12]})}
    frame = quick(given | {"directed": True, "model_reporters": ties}, replicates=3)
    assert frame["ties"].nunique() == 3 and frame["mean_delta"][0] == 1
    for _, run in frame.groupby("run"):
        assert_is_the_run(run, **given, directed=True)

    still = {"rounds": 1, "replicates": 3, "network": FRESH}
    fresh, shared = (
        compare_behaviours(["loyal", "faker"], **still | {"network": network})
        for network in (FRESH, FRESH.replace("run", "0"))
    )
    assert not fresh.equals(shared)
    with pytest.raises(InputError, match="on one graph"):
        select_seeds(1, **still)


@pytest.mark.parametrize(
    "parameters, replicates, message",
    [
        ({"network": "barabasi_albert(9, 2)", "k": [1, 2]}, 2, "one and the same graph"),
        ({"network": "barabasi_albert(9, 2)", "rng": [1, 2]}, 1, "one and the same graph"),
        ({"network": "barabasi_albert(9, 2)"}, 1, None),
        ({"network": ["barabasi_albert(9, 2, 0)", FRESH, "ring(5)"]}, 2, None),
        ({"exploration": ["epsilon_greedy", "epsilon_first"]}, 1, "differ only by chance"),
        ({"prior": "beta(2, 2)"}, 1, "no effect without knowledge = learned"),
        ({"prior": "beta(2, 2)", "knowledge": ["known", "learned"]}, 1, None),
        ({"lead_to_learn": [1, 2], "knowledge": ["known", "learned"]}, 1, "in 2 of the 4"),
        ({"lead_to_learn": [1, 2], "changes": "knowledge@3=learned"}, 1, None),
        ({"cost": np.arange(0, 0.35, 0.1)}, 1, "cost == 0.3 finds nothing"),
        ({"epoch": [5, 9]}, 1, "epoch has no effect"),
        ({"epoch": [5, 9], "revision": "epoch"}, 1, None),
        ({"games": "exponential(400)", "k": [1, 2]}, 2, "delta_max"),
    ],
)
def test_what_would_mislead_is_said_once(parameters, replicates, message):
    found = warnings_of({"network": "diad", **parameters}, replicates=replicates)
    assert [message in text for text in found] == [True] * bool(message), found


@pytest.mark.parametrize(
    "axis, expected",
    [
        (Range(1, 4), [1, 2, 3, 4]),
        (Range(0, 0.5, 0.1), [0, 0.1, 0.2, 0.3, 0.4, 0.5]),
        (Range(-1, 1, 0.7), [-1, -0.3, 0.4]),
        (Range(0, 1, count=5), [0, 0.25, 0.5, 0.75, 1]),
        (Range(0.01, 10, count=4, log=True), [0.01, 0.1, 1, 10]),
        (Range(1, 1000, 10, log=True), [1, 10, 100, 1000]),
    ],
)
def test_a_range_includes_its_ends_and_has_short_decimals(axis, expected):
    assert list(axis) == expected


@given(st.integers(-99, 99), st.integers(1, 99), st.integers(0, 40))
def test_a_range_steps_as_whole_numbers_do(start, step, count):
    ends = start / 100, (start + count * step) / 100
    assert list(Range(*ends, step / 100)) == [(start + n * step) / 100 for n in range(count + 1)]


@pytest.mark.parametrize(
    "top, body, message",
    [
        ("", "cost = { from = 0, to = 0.5 }", "cost: Give the range from 0 to 0.5 a step"),
        ("", "cost = { from = 2, to = 1 }", "The end of a range"),
        ("", "cost = { from = 0, to = 1, log = true, count = 3 }", "above 0"),
        ("", "cost = { from = 0, to = 1, stepp = 1 }", "Did you mean 'step'"),
        ("", "cost = { from = 0, to = 1, step = 1e-9 }", "over 1,000,000 values"),
        ("", "k = { from = 0, to = 2 }", "k must be"),
        ("", 'network = "ring({n})"\nm = [3]', "Unknown parameter 'm'"),
        ("", 'network = "ring({n})"', "ring({n})"),
        ('sample = "sobol(100)"', "cost = { from = 0, to = 1 }", "sobol(128)"),
        ('sample = "sobol(4)"', "cost = [0, 1]", "needs ranges"),
        ('sample = "latin(4)"', "cost = { from = 0, to = 1 }", "Unknown sample"),
        ('stop = "rest(50)"', 'revision = "epoch"', "rest(100)"),
        ('stop = "rest(50)"', 'revision = "never"', "Leave stop out"),
        ('stop = "rest(50)"', 'evolution = "fermi(over=behaviour)"', "Under evolution"),
        ('settings = "ties.csv"', "", "Unknown parameter 'source'"),
        ("", "changes = [{ round = 1, k = 1 }, { round = 2, k = 3 }]", "one run or several"),
        ("x = " + "[" * 3000 + "]" * 3000, "", "more than 50 deep"),
        ("", "k = " + "{a=" * 3000 + "1" + "}" * 3000, "more than 50 deep"),
        ("", "k" + ".a" * 3000 + " = 1", "more than 50 deep"),
        ("", "k = { a" + ".a" * 3000 + " = 1 }", "more than 50 deep"),
        ("", "k" + ".a" * 100 + " = 1", "more than 50 deep"),
    ],
    ids=lambda text: text[:30],
)
def test_a_bad_design_is_refused(tmp_path, capsys, top, body, message):
    assert command("sweep", write_experiment(tmp_path, body, top, 2), "--workers", 1) == 2
    assert message in capsys.readouterr().err and not (tmp_path / "study").exists()


def test_a_file_has_ranges_and_variables_and_the_seeds_of_a_list(tmp_path):
    body = """
        k = [7, { from = 1, to = 4, count = 3, log = true }]
        network = "ring({n})"
        n = { from = 3, to = 5, step = 2 }
    """
    frame = sweep(write_experiment(tmp_path, body, "rounds = 0", 2), workers=1)
    by_hand = quick({"k": [7, 1, 2, 4], "network": ["ring(3)", "ring(5)"]}, rounds=0)
    pd.testing.assert_frame_equal(frame.drop(columns="n"), by_hand)
    assert list(frame["n"]) == [3, 5] * 4


def test_a_thousand_with_a_point_is_doubted(tmp_path):
    with pytest.warns(UserWarning, match="rounds: 1.000 is read as 1"):
        assert Experiment.read(write_experiment(tmp_path, "", "rounds = 1.000")).rounds == 1
    with warnings.catch_warnings(action="error"):
        read = Experiment.read(write_experiment(tmp_path, "cost = 1.000", "rounds = 1.0"))
    assert type(read.parameters["cost"][0]) is float


@pytest.mark.parametrize("sample", ["latin_hypercube(16)", "sobol(16)"])
def test_a_sample_has_one_value_in_each_stratum(sample):
    ranges = {"cost": Range(2, 6), "delta_max": Range(1, 100, log=True), "k": Range(1, 4)}
    found = values(Experiment(ranges | {"knowledge": ["known"]}, sample=sample))
    assert sorted((found["cost"] - 2) // 0.25) == list(range(16))
    assert sorted(np.log10(found["delta_max"]) // 0.125) == list(range(16))
    assert sorted(found["k"]) == sorted([1, 2, 3, 4] * 4)
    turned = values(Experiment(dict(reversed(ranges.items())), sample=sample))
    assert found[list(ranges)].equals(turned[list(ranges)])
    assert not found["cost"].equals(values(Experiment(ranges, sample=sample, seed=1))["cost"])


def test_a_sobol_sample_grows_and_may_repeat_a_setting(tmp_path):
    for sample, tally in (("sobol(4)", (4, 0)), ("sobol(8)", (4, 4))):
        experiment = Experiment({"network": "diad", "k": Range(1, 2)}, 0, sample=sample)
        assert sweep_many({tmp_path: experiment}, workers=1) == tally
    assert load_results(tmp_path, summary=True)["seed"].nunique() == 8


class Formula(TrustModel):
    def __init__(self, a=0, b=0, **parameters):
        self.y = a + 2 * b
        super().__init__("diad", model_reporters={"y": "y"}, **parameters)


def test_sensitivity_indices_match_a_closed_form():
    pytest.importorskip("SALib")
    ranges = dict.fromkeys("ba", Range(0, 1))
    played = quick(ranges, model=Formula, sample="saltelli(2)", rounds=0, summary=True)

    def unplayed(sample):
        found = values(Experiment(ranges, model=Formula, sample=sample))
        found.insert(0, "run", found.index)
        found.attrs["trust_abm"] = played.attrs["trust_abm"].replace("saltelli(2)", sample)
        y = found["a"] + 2 * found["b"]
        return found.assign(replicate=0, seed=0, sample_row=found.index, final_y=y)

    expected = sensitivity(unplayed("saltelli(2)"), "final_y")
    pd.testing.assert_frame_equal(sensitivity(played[::-1], "final_y"), expected)
    found = sensitivity(unplayed("saltelli(256)"), "final_y").set_index("parameter")
    for name in ("first", "total"):  # the variances are 1/12 and 4/12
        np.testing.assert_allclose(found[name][["a", "b"]], [0.2, 0.8], atol=0.02)
    assert found["total_low"]["b"] < 0.8 < found["total_high"]["b"]
    with pytest.raises(InputError, match="all 8 settings"):
        sensitivity(played[1:], "final_y")


@pytest.mark.parametrize(
    "text",
    [
        "k,cost,lead_to_learn\n1,0.5,none\n3,,2\n",
        "\ufeffMy design\n\nK;Cost;Lead to learn\r\n1;0,5;none\r\n3;;2\r\n",
        '"","k","cost","lead_to_learn"\n"1",1,0.5,none\n"2",3,NA,2\n',
    ],
)
def test_a_table_gives_a_setting_for_each_row(tmp_path, text):
    (tmp_path / "rows.csv").write_text(text, "utf-8", newline="")
    body = 'cost = 9\nlead_to_learn = 7\nknowledge = "learned"'
    frame = sweep(write_experiment(tmp_path, body, 'rounds = 0\nsettings = "rows.csv"'), workers=1)
    found = frame[["k", "cost", "lead_to_learn"]].fillna(-1)
    assert found.to_numpy().tolist() == [[1, 0.5, -1], [3, 9, 2]]


def test_a_data_frame_of_settings_is_crossed_with_the_grid():
    table = pd.DataFrame({"k": [1, 3], "cost": [0.5, None]})
    found = values(Experiment({"delta": [0, 5], "cost": 2}, settings=table))
    assert found[["k", "cost", "delta"]].to_numpy().tolist() == [
        [k, cost, delta] for k, cost in ((1, 0.5), (3, 2)) for delta in (0, 5)
    ]


def test_paired_differences_are_those_of_a_paired_t_test():
    grid = {"network": FRESH, "k": [1, 2], "cost": [0, 1]}
    summary = quick(grid, replicates=4, paired=True, summary=True)
    assert summary["seed"].nunique() == 4
    found = paired_differences(summary.drop(index=5), "k", "late_mean_utility", baseline=2)
    assert found[["k", "cost", "pairs"]].to_numpy().tolist() == [[1, 0, 4], [1, 1, 3]]
    one, two = (summary.query(f"k == {k} and cost == 0")["late_mean_utility"] for k in (1, 2))
    expected = one.mean() - two.mean(), *stats.ttest_rel(one, two).confidence_interval()
    assert tuple(found.loc[0, ["difference", "low", "high"]]) == pytest.approx(expected)
    with pytest.raises(InputError, match="paired=True"):
        paired_differences(quick(grid, rounds=0, summary=True), "k")


def test_joined_sweeps_are_not_pooled_in_silence():
    plain, costly = quick({"k": [1, 2]}), quick({"k": [1, 2], "cost": 1})
    with pytest.raises(InputError, match="Only some of these runs have cost"):
        design_of(pd.concat([plain, costly]))
    assert design_of(pd.concat([costly, plain]).fillna({"cost": 0})).axes == ["k", "cost"]
    with pytest.raises(InputError, match="different seeds share a name"):
        design_of(pd.concat([plain, quick({"k": [1, 2]}, seed=1)]))


class Climber(TrustAgent):
    def revise(self):
        return min(self.delta + 5, 20)


@pytest.mark.parametrize(
    "stop, more, last",
    [
        ("rest(3)", {}, 7),
        ("rest(1, tolerance=5)", {}, 1),
        ("rest(3)", {"changes": "cost@10=1"}, 14),
        ("rest(40)", {}, 30),
    ],
)
def test_a_run_at_rest_stops_and_is_summarised_by_its_rest(stop, more, last):
    grid = {"network": "diad", "agent_class": Climber, **more}
    [run] = quick(grid, rounds=30, stop=stop, summary=True).to_dict("records")
    assert (run["rounds"], run["stopped"]) == (last, last < 30)
    assert run["late_mean_delta"] == min(5 * last, 20)
    assert run["seed"] == quick(grid, rounds=0)["seed"][0]


def test_a_change_that_comes_after_the_last_round_is_named():
    with pytest.warns(UserWarning, match="change of k after round 5 has no effect.* 2 rounds"):
        quick({"network": "diad", "changes": "cost@1=1, k@5=3"}, rounds=2)


def test_repeated_flags_add_up_and_a_stale_export_is_named(tmp_path):
    flags = ["--network", "diad", "--rounds", 1, "--workers", 1, "--out", tmp_path, "--k", 1]
    assert command("sweep", *flags, "--csv") == 0
    with pytest.warns(UserWarning, match="csv is of the earlier runs"):
        assert command("sweep", *flags, "--vary", "k", 2, "--vary", "k", 3) == 0
    assert list(load_results(tmp_path, summary=True)["k"]) == [1, 2, 3]


def test_a_folder_resumes_before_its_first_run_is_done_and_only_a_folder_of_results(tmp_path):
    file, out = tmp_path / "experiment.toml", tmp_path / "experiment"
    file.write_text('format = 1\nrounds = 1\n[parameters]\nnetwork = "diad"\n')
    (tmp_path / "model").mkdir()  # the user's own code
    assert command("sweep", file, "--workers", 1) == 0
    for again in (out, out / "experiment.toml"):
        shutil.rmtree(out / "model")
        assert command("sweep", again, "--workers", 1) == 0
        assert len(load_results(out)) == 2 and not (out / "experiment").exists()


@pytest.mark.filterwarnings("ignore:cost has the value")
def test_a_rounding_error_makes_no_other_value(tmp_path):
    computed = {"cost": 0.1 * 3, "delta": {1: 0.1 * 3}, "games": f"uniform(0, {8.1 * 3})"}
    typed = {"cost": 0.3, "delta": "1=0.3", "games": "uniform(0, 24.3)"}
    for folder, grids in (("a", (computed, typed, computed)), ("b", (typed, computed))):
        tallies = [sweep_many({tmp_path / folder: Experiment(g, 0)}, workers=1) for g in grids]
        assert tallies == [(1, 0), (0, 1), (0, 1)][: len(grids)]
    with pytest.raises(InputError, match=r"cost=0\.3,"):
        quick(typed | {"cost": 0.3 + 1e-12}, rounds=0, out=tmp_path / "b")


def test_changes_have_one_id_however_they_are_spelt(tmp_path):
    bodies = [
        'changes = "k@2=1, cost@2=1, pin@3=4=9, fixed@4=5"',
        "changes = { 2 = { cost = 1.0, k = 1 }, 3 = { pin = [4, 9] }, 4 = { fixed = [5] } }",
        'changes = [[[4, "fixed", 5], [2, "k", "1"], [2, "cost", 1], [3, "pin", ["4", 9]]]]',
    ]
    frames = [sweep(write_experiment(tmp_path, body, "rounds = 6"), workers=1) for body in bodies]
    assert len({frame["run"][0] for frame in frames}) == 1
    assert_is_the_run(frames[1], changes=frames[1]["changes"][0])
    for model in (None, Formula):
        empty = ({}, {"changes": ""}, {"changes": [[]]}, {"changes": {}}, {"changes": None})
        assert len({quick(grid, model=model, rounds=0)["run"][0] for grid in empty}) == 1


def test_flags_make_a_sweep_and_its_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    flags = "--k 1..3 --cost 0,0.5 --network ring({n}) --vary n 4 --collect-agents --paired"
    assert command("sweep", *flags.split(), "--replicates", 2, "--rounds", 1, "--workers", 1) == 0
    summary = load_results("sweep_k_cost", summary=True)
    grid = {"k": [1, 2, 3], "cost": [0, 0.5], "network": "ring({n})", "collect_agents": 1, "n": 4}
    expected = quick(grid, rounds=1, replicates=2, paired=True, summary=True)
    pd.testing.assert_frame_equal(summary, expected)
    for again in ("sweep_k_cost", "sweep_k_cost/experiment.toml"):
        assert command("sweep", again) == 0
        assert "0 runs played and 12 already done" in capsys.readouterr().out
    assert command("sweep", "sweep_k_cost", "--k", "1..4", "--workers", 1) == 0
    assert "4 runs played" in capsys.readouterr().out
    assert len(json.loads((tmp_path / "sweep_k_cost/manifest.json").read_text())["dates"]) == 2
    assert command("sweep") == 2 and command("sweep", "--k") == 2
    assert command("sweep", "--k", "3..1") == 2 and "k 3..1: The end" in capsys.readouterr().err
    monkeypatch.chdir("sweep_k_cost")
    assert command("sweep", ".", "--shard", "1/16", "--workers", 1) == 0
    assert (tmp_path / "sweep_k_cost-shard-1-of-16").is_dir()


@pytest.mark.parametrize("rest", ['[[cases]]\nname = "a"\nk = 1', "[[settings]]\nk = 1"])
def test_a_flag_that_would_do_nothing_is_refused(tmp_path, capsys, rest):
    assert command("sweep", write_experiment(tmp_path, rest), "--k", 3) == 2
    assert "k, so the flag would not" in capsys.readouterr().err


def test_plot_finds_the_results_of_a_file_or_of_their_own_record(tmp_path, monkeypatch):
    from trust_abm.viz.plots import figures

    drawn = []
    monkeypatch.setattr(
        figures, "plot_results", lambda folder, *_, **__: drawn.append(folder) or ()
    )
    file = write_experiment(tmp_path, "", "rounds = 0")
    assert command("sweep", file, "--workers", 1) == 0
    for name in (file, tmp_path / "study", tmp_path / "study" / "experiment.toml"):
        assert command("plot", name) == 0
    assert drawn == [tmp_path / "study"] * 3


@pytest.mark.filterwarnings("ignore")
def test_a_recorded_experiment_has_the_same_runs_or_says_that_it_cannot(tmp_path):
    (tmp_path / "out").mkdir()
    file, same = tmp_path / "out" / "experiment.toml", 0
    for name, experiment in list(released.experiments(tmp_path).items())[15::3]:
        file.write_text(restate(experiment, file.parent), "utf-8")
        if "$python" in file.read_text("utf-8"):
            with pytest.raises(InputError, match="an object in Python"):
                Experiment.read(file)
            continue
        then, now = (manifest(e, tmp_path)["settings"] for e in (experiment, Experiment.read(file)))
        assert [(e["id"], e["seeds"]) for e in then] == [(e["id"], e["seeds"]) for e in now], name
        same += 1
    assert same > 30
