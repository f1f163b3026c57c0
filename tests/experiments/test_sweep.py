"""What a sweep returns, against the model run by hand."""

import gc
import json
import weakref

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from experiments.sweep_support import MEASURES, assert_is_the_run, command, quick, write_experiment
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from trust_abm import InputError, TrustAgent, TrustModel
from trust_abm.behaviours import Loyal
from trust_abm.experiments import (
    Experiment,
    RunsFailed,
    load_results,
    sweep,
    sweep_many,
)
from trust_abm.experiments.results import measures
from trust_abm.exploration import EpsilonGreedy


def seeds(parameters, **options):
    return list(quick(parameters, **{"rounds": 0, **options})["seed"])


class Stubborn(TrustAgent):
    level = 4

    def revise(self):
        return self.level


class Taxed(TrustModel):
    def __init__(self, network="example", tax=0.0, **parameters):
        super().__init__(network, cost=tax, **parameters)

    def step(self):
        super().step()
        self.running = self.steps < 3


def test_every_run_is_the_model_run_by_hand():
    frame = quick({"k": [1, 3], "knowledge": ["known", "learned"], "cost": 0.5}, replicates=2)
    assert list(frame)[:7] == ["run", "k", "knowledge", "cost", "replicate", "seed", "round"]
    assert frame["run"].nunique() == frame["seed"].nunique() == 8
    for (k, knowledge, _), rows in frame.groupby(["k", "knowledge", "replicate"]):
        assert list(rows["round"]) == list(range(6))
        assert_is_the_run(rows, k=k, knowledge=knowledge, cost=0.5)


def test_workers_change_nothing_and_see_classes_as_they_are_now(monkeypatch, one_pool):
    monkeypatch.setattr(Stubborn, "level", 9)
    parameters = {
        "network": [nx.wheel_graph("abcde"), nx.path_graph("vwxyz"), "karate"],
        "agent_class": [Stubborn, {"50%": Loyal}],
        "model_reporters": {"most": lambda model: max(a.utility for a in model.agents)},
    }
    alone, shared = (quick(parameters, replicates=2, workers=n) for n in (1, 2))
    pd.testing.assert_frame_equal(alone, shared, check_exact=True)
    assert set(shared.query("agent_class == 'Stubborn' and round > 0")["mean_delta"]) == {9}
    assert shared["network"].nunique() == 3


@pytest.mark.parametrize(
    "name, spellings",
    [
        ("k", [3, 3.0, "3", np.int64(3), " 3.0"]),
        ("cost", [1, 1.0, "1", np.float32(1)]),
        ("delta", [{1: 5, 2: 3}, {"2": 3.0, "1": "5"}, "1=5,2=3", pd.Series({1: 5, 2: 3})]),
        ("games", ["uniform(0,8)", "uniform( 0.0, 8 )"]),
        ("network", ["star(4)", "star(n = 4)", nx.star_graph(4)]),
        ("fixed", ["1-3", [3, 2, 1], {1, 2, 3}]),
        ("pins", ["2@1=4", [(1, 2, 4.0)]]),
        ("personal_delta", [True, "true", 1]),
        ("agent_class", [Loyal, "loyal", "trust_abm.behaviours:Loyal"]),
        ("exploration", [EpsilonGreedy(0.3), "epsilon_greedy(0.3)", "epsilon_greedy(epsilon=.3)"]),
    ],
)
def test_a_seed_follows_from_the_value_and_not_its_spelling(name, spellings):
    found = {seeds({name: [value]})[0] for value in spellings}
    assert len(found) == 1
    assert found != set(seeds({}))


def test_a_seed_ignores_order_defaults_length_and_what_is_recorded():
    plain = seeds({"k": 1, "cost": 2})
    assert seeds({"cost": 2, "k": 1, "epoch": 100, "network": "karate", "fixed": [[]]}) == plain
    assert seeds({"k": 1, "cost": 2, "collect_agents": 2}, rounds=1)[:1] == plain
    assert seeds({"k": 1, "cost": 2}, seed=1) != plain


def test_seeds_are_those_of_the_first_release():
    """If these change, no stored sweep resumes and no published one repeats."""
    parameters = {"network": "example", "k": 1, "delta": "1=2.5", "games": "uniform(0, 8)"}
    parameters |= {"agent_class": "30%=loyal(threshold=1)", "exploration": "epsilon_greedy(0.2)"}
    assert seeds(parameters, seed=7, replicates=2) == [99889340967597, 13768905298128]


@settings(max_examples=10)
@given(st.lists(st.integers(0, 30), min_size=2, max_size=4, unique=True), st.integers(0, 2**70))
def test_a_run_does_not_depend_on_the_rest_of_the_grid(deltas, seed):
    whole = quick({"network": "diad", "delta": deltas}, seed=seed, replicates=2)
    part = quick({"network": "diad", "delta": deltas[-1]}, seed=seed)
    pd.testing.assert_frame_equal(whole.iloc[-12:-6].reset_index(drop=True), part)


def test_objects_that_look_alike_are_told_apart():
    def fixed_at(level):
        return type("Fixed", (TrustAgent,), {"revise": lambda self: level, "__qualname__": "<f>"})

    frame = quick({"agent_class": [fixed_at(1), fixed_at(2)], "prior": [stats.gamma(2), "uniform"]})
    last = frame[frame["round"] == 5]
    assert list(last["agent_class"]) == ["Fixed", "Fixed", "Fixed (2)", "Fixed (2)"]
    assert list(last["mean_delta"]) == [1, 1, 2, 2]
    assert list(last["prior"][:2]) == ["gamma(2)", "uniform"]


def test_rng_gives_the_seeds_outright():
    frame = quick({"k": [1, 2], "rng": [5, 2**80]})
    assert list(frame["seed"].unique()) == ["5", str(2**80)]
    assert_is_the_run(frame.query("k == 1 and replicate == 1"), k=1)


def test_cases_cross_the_grid_and_may_overlap():
    cases = [
        {"name": "few", "k": 1, "rounds": 2},
        {"name": "plain"},
        {"name": "costly", "cost": [0, 1], "k": 2},
    ]
    frame = sweep(Experiment({"k": [2, 3]}, rounds=4, cases=cases), workers=1)
    found = frame.groupby(["run", "case", "k", "cost"], sort=False)["round"].max()
    assert [(*key[1:], rounds) for key, rounds in found.items()] == [
        ("few", 1, 0, 2),
        ("plain", 2, 0, 4),
        ("plain", 3, 0, 4),
        ("costly", 2, 0, 4),
        ("costly", 2, 1, 4),
    ]


def test_rounds_that_do_not_reach_a_case_are_named():
    experiment = Experiment(cases=[{"name": "few", "rounds": 1}, {"name": "plain", "k": 1}])
    with pytest.warns(UserWarning, match="keep their own rounds: few[.]"):
        assert list(quick(experiment, rounds=2, summary=True)["rounds"]) == [1, 2]


def test_node_attributes_stand_in_for_what_is_not_given():
    graph = nx.path_graph(4)
    graph.nodes[0]["delta"] = 8
    cases = [{"name": "attributes"}, {"name": "zero", "delta": 0}]
    frame = sweep(Experiment({"network": graph}, rounds=0, cases=cases), workers=1)
    assert list(frame["mean_delta"]) == [2, 0]
    assert frame["seed"].nunique() == 2 and pd.isna(frame["delta"][0])


def test_a_subclass_with_its_own_parameters_network_and_end():
    frame = quick({"tax": [0, 2]}, model=Taxed)
    assert frame["round"].max() == 3
    assert_is_the_run(frame[frame["tax"] == 2], Taxed, tax=2)
    with pytest.raises(InputError, match="Did you mean 'tax'"):
        quick({"taxx": 1}, model=Taxed)


def test_agent_rows_are_thinned_and_keep_both_deltas(tmp_path):
    frame = quick({"delta": [0, 6], "collect_agents": 2}, out=tmp_path, agents=True)
    rows = frame[frame["parameter_delta"] == 6]
    model = TrustModel(delta=6, rng=rows["seed"].iloc[0])
    model.run(5)
    expected = model.datacollector.get_agent_vars_dataframe().reset_index()
    expected = expected[expected["Step"].isin([0, 2, 4, 5])]  # every second round, and the last
    assert list(rows["round"]) == list(expected["Step"])
    for name in model.datacollector.agent_reporters:
        assert list(rows[name]) == list(expected[name])
    few = load_results(tmp_path, agents=True, columns=["utility"])
    assert list(few)[-3:] == ["round", "node", "utility"]
    pd.testing.assert_frame_equal(
        few[["run", "node", "utility"]], frame[["run", "node", "utility"]]
    )


def test_agent_rows_are_off_unless_asked_for(tmp_path):
    quick({}, out=tmp_path)
    with pytest.raises(InputError, match="collect_agents"):
        load_results(tmp_path, agents=True)


def test_long_runs_stream_even_if_a_reporter_changes_type(tmp_path, monkeypatch):
    parameters = {
        "network": [nx.Graph([("a", 1), (1, (2, 3))])],
        "collect_agents": True,
        "model_reporters": {
            "late": lambda m: None if m.steps < 5 else m.steps if m.steps < 9 else 0.5
        },
        "agent_reporters": {"bounds": "bounds"},
    }
    whole = quick(parameters, rounds=12, agents=True)
    monkeypatch.setattr(measures, "ROWS_AT_ONCE", 8)
    frame = quick(parameters, rounds=12, out=tmp_path)
    np.testing.assert_array_equal(frame["late"], [np.nan] * 5 + [5, 6, 7, 8] + [0.5] * 4)
    pd.testing.assert_frame_equal(load_results(tmp_path, agents=True), whole)
    assert pq.ParquetFile(next(tmp_path.glob("agents/*"))).num_row_groups == 6
    assert list(whole["node"][:3]) == ["a", "1", "[2, 3]"]
    assert json.loads(whole["bounds"][0]).keys() == {"1"}


def test_no_run_sees_what_another_did_to_the_network():
    class Growing(TrustModel):
        def __init__(self, network, **parameters):
            network.add_edge(0, len(network))
            super().__init__(network, **parameters)

    frame = quick(
        {"network": "diad", "collect_agents": 9}, model=Growing, replicates=2, agents=True
    )
    assert list(frame["node"][frame["round"] == 0]) == [0, 1, 2] * 2


def test_no_model_outlives_its_run():
    models = weakref.WeakSet()

    class Tracked(TrustModel):
        def step(self):
            models.add(self)
            super().step()

    assert quick({"network": "diad"}, model=Tracked, replicates=3)["run"].nunique() == 3
    gc.collect()
    assert not models


def test_a_failed_run_leaves_the_others_in_the_error():
    class Unlucky(TrustAgent):
        def revise(self):
            return 1 / (self.k - 1)

    with pytest.raises(
        RunsFailed, match=r"(?s)2 of 4 runs.*k=1.*ZeroDivision.*in revise"
    ) as caught:
        quick({"k": [1, 2], "agent_class": Unlucky}, replicates=2)
    assert set(caught.value.results["k"]) == {2} and len(caught.value.failures) == 2


def test_many_experiments_keep_their_own_modules_apart(tmp_path, one_pool):
    files = [
        write_experiment(tmp_path / name, 'agent_class = "own_agents:Climber"') for name in "ab"
    ]
    (tmp_path / "b" / "amounts.py").write_text("STEP = 2\n")
    folders = {file.parent / "out": file for file in files}
    assert sweep_many(folders, workers=2) == (4, 0)
    assert [load_results(out)["mean_delta"].max() for out in folders] == [9, 12]
    assert sweep_many(folders) == (0, 4)


def test_run_writes_what_a_sweep_would(tmp_path, capsys):
    run = ["run", "--rounds", 8, "--seed", 4, "--k", 3, "--collect-agents", 4, "--json"]
    summaries = []
    for extra in ([], ["--out", tmp_path], ["--out", tmp_path]):
        assert command(*run, *extra) == 0
        summaries.append(json.loads(capsys.readouterr().out) | {"seconds": 0})
    assert summaries[0] == summaries[1] == summaries[2]
    for agents in (False, True):
        swept = quick({"k": 3, "collect_agents": 4, "rng": 4}, rounds=8, agents=agents)
        pd.testing.assert_frame_equal(load_results(tmp_path, agents=agents), swept)
    assert set(MEASURES) <= set(load_results(tmp_path))
