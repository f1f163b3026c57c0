"""Experiment files: what is refused, and that one run can be written down and repeated."""

from datetime import date
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from experiments.sweep_support import assert_is_the_run, command, write_experiment
from hypothesis import given, settings
from hypothesis import strategies as st

from trust_abm import InputError, TrustModel
from trust_abm.analysis import max_regret
from trust_abm.behaviours import Loyal, WitherAndMeet
from trust_abm.experiments import Experiment, sweep
from trust_abm.experiments.design.toml_file import single_run_toml
from trust_abm.exploration import EpsilonGreedy

RUNS = Path(__file__).parents[2] / "runs"


@pytest.mark.parametrize(
    "top, body, message",
    [
        ("replicate = 3", "", "Did you mean 'replicates'?"),
        ("", 'knowlege = "known"', "Did you mean 'knowledge'?"),
        ("", 'knowledge = ["known", "lerned"]', "Did you mean 'learned'?"),
        ("k = 2", "", "Put it under [parameters]"),
        ("", "rounds = 2", "above [parameters]"),
        ("", "seed = 2", "above [parameters]"),
        ("rounds = 1.5", "", "rounds must be a whole number"),
        ("title = 3", "", "title must be text"),
        ("", "k = []", "empty list"),
        ("", "k = [1, 0]", "With k=0: k must be"),
        ("", "k = [2, 2.0]", "the same runs"),
        ("", "k = two", "not valid TOML"),
        ("", "delta = [5, 20]\ndelta_max = [30, 10]", "With delta=20.0, delta_max=10.0"),
        ("", 'network = ["karate", "diad"]\ndelta = "34=1"', "Unknown node '34'"),
        ("", 'network = "karat"', "Did you mean 'karate'?"),
        ("", 'network = "lost.csv"', "There is no file"),
        ("", 'network = { "$graph" = 3 }', "Cannot read the $graph table"),
        ("", 'games = ["exponential(4)", "exponential(-1)"]', "a mean above 0"),
        ("", 'agent_class = "own_agents:Nobody"', "Cannot import"),
        ("", 'model_reporters = { seed = "seed" }', "a sweep's own column"),
        ('model = "own_agents:Climber"', "", "subclass of TrustModel"),
        ("replicates = 2", "rng = 1", "would repeat one another"),
        ("replicates = 600000", "k = [1, 2]", "1,200,000 runs"),
        ("", "[[cases]]\nk = 1", "Give case 1 a name"),
        ("", '[[cases]]\nname = "a"\n[[cases]]\nname = "a"', "Give case 2 a name"),
        ("", '[[cases]]\nname = "a"\nepok = 1', "Case 'a': Unknown parameter 'epok'"),
    ],
)
def test_a_mistake_is_caught_before_anything_is_written(tmp_path, capsys, top, body, message):
    file = write_experiment(tmp_path, body, top)
    assert command("sweep", file, "--workers", 1, "--out", tmp_path / "new" / "out") == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize(
    "data, message",
    [(b"", "format = 2"), (b"format = 3\nnew = 1", "later release"), (b"# \xe9", "UTF-8")],
)
def test_a_file_of_another_kind_is_refused(tmp_path, data, message):
    (tmp_path / "a.toml").write_bytes(data)
    with pytest.raises(InputError, match=message):
        Experiment.read(tmp_path / "a.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_saved_on_windows(tmp_path, encoding):
    text = (RUNS / "example.toml").read_text("utf-8")
    (tmp_path / "a.toml").write_text(text, encoding, newline="\r\n")
    read, original = (Experiment.read(p) for p in (tmp_path / "a.toml", RUNS / "example.toml"))
    assert vars(read) | {"folder": None} == vars(original) | {"folder": None}


def test_paths_and_modules_are_found_beside_the_file(tmp_path, monkeypatch):
    body = 'network = "ties.csv"\nnode_table = "nodes.csv"\nagent_class = "own_agents.py:Climber"'
    file = write_experiment(tmp_path / "project", body)
    file.with_name("nodes.csv").write_text("node,delta\n1,10\n")
    write_experiment(tmp_path, "")
    (tmp_path / "amounts.py").write_text("STEP = 0\n")
    (tmp_path / "ties.csv").write_text("1,2\n")
    monkeypatch.chdir(tmp_path)
    frame = sweep("project/study.toml", workers=1, replicates=1)
    assert list(frame["mean_delta"][:2]) == [2, 3.5]


def repeat(folder, parameters, rounds=12):
    file = folder / "run.toml"
    file.write_text(single_run_toml(parameters, seed=11, rounds=rounds), "utf-8")
    frame = sweep(file, workers=1)
    assert set(frame["seed"]) == {11} and len(frame) == rounds + 1
    assert_is_the_run(frame, **parameters)
    return file


def odd_graph():
    graph = nx.Graph(name="odd")
    graph.add_edges_from([("z", 1), ("1", "a, b=c"), (1, "1"), ((0, 1), "*"), ("*", "z"), (1, "*")])
    graph.add_node('"50%"', delta=4, since=date(2020, 1, 1), note=None)
    nx.set_edge_attributes(graph, np.float64(2.5), "weight")
    return graph


@pytest.mark.parametrize(
    "parameters",
    [
        {},
        {"delta": {1: 30, 2: np.float64(0.1)}, "fixed": (1, 2), "k": {34: 5}, "node_table": None},
        {"fixed": (), "pins": [], "directed": None, "lead_to_learn": None},
        {"agent_class": {"30%": Loyal}, "rewiring": WitherAndMeet(4, chance=0.9)},
        {"knowledge": "learned", "exploration": EpsilonGreedy(0.4)},
        {"games": ([[3, 0], [5, 1]], np.array([[3, 5], [0, 1]]))},
        {"games": {(1, 2): "uniform(0, 50)", "*": "normal(3, 1)"}},
        {"node_table": pd.DataFrame({"node": [1, 2], "delta": [9, 3]})},
        {"model_reporters": {"regret": max_regret}},
        {"network": nx.gn_graph(8, seed=1), "directed": False},
        {"network": nx.gn_graph(8, seed=1)},
        {
            "network": odd_graph(),
            "delta": {1: 3, "1": 5, (0, 1): 7, "*": 9},
            "fixed": (0, 1),
            "pins": [(2, "a, b=c", 20), (5, "a, b=c", None), (3, (0, 1), 1)],
            "games": "exponential(edge.weight)",
        },
    ],
)
def test_a_single_run_is_repeated_exactly(tmp_path, parameters):
    repeat(tmp_path, parameters)


def test_a_run_with_pins_made_on_the_way_is_repeated(tmp_path):
    model = TrustModel(rng=11)
    for delta in (30, None, 2):
        model.run(4)
        model.pin(12, delta)
    frame = sweep(repeat(tmp_path, {"pins": model.pins}), workers=1)
    assert list(frame["mean_utility"]) == model.datacollector.model_vars["mean_utility"]


def test_a_single_run_finds_its_network_file_from_anywhere(tmp_path, monkeypatch):
    monkeypatch.chdir(write_experiment(tmp_path / "data", "").parent)
    repeat(tmp_path, {"network": "ties.csv"})


nodes = st.integers(-3, 3) | st.text(max_size=3) | st.tuples(st.integers(0, 1), st.text(max_size=1))


@settings(max_examples=40)
@given(st.lists(st.lists(nodes, min_size=2, max_size=2, unique=True), min_size=1), st.booleans())
def test_an_embedded_graph_keeps_every_order(tmp_path_factory, edges, directed):
    graph = nx.DiGraph() if directed else nx.Graph()
    graph.add_edges_from((u, v, {"weight": n / 3}) for n, (u, v) in enumerate(edges))
    file = tmp_path_factory.getbasetemp() / "graph.toml"
    file.write_text(single_run_toml({"network": graph}, seed=0, rounds=1), "utf-8")
    [read] = Experiment.read(file).parameters["network"]
    assert read.is_directed() == directed
    assert [(u, list(row.items())) for u, row in read.adjacency()] == [
        (u, list(row.items())) for u, row in graph.adjacency()
    ]


def test_what_has_no_name_is_refused():
    with pytest.raises(InputError, match=r"rewiring: .* module:Name"):
        single_run_toml({"rewiring": lambda model: None}, seed=0, rounds=1)


@pytest.mark.parametrize(
    "name, out", [("example", "example"), ("runs/example.toml", "runs/example")]
)
def test_a_shipped_experiment_runs_by_name_from_anywhere(tmp_path, monkeypatch, capsys, name, out):
    monkeypatch.chdir(tmp_path)
    for tally in ("6 runs played", "6 already done"):
        assert command("sweep", name, "--rounds", 1, "--replicates", 1, "--workers", 1) == 0
        assert tally in capsys.readouterr().out and (tmp_path / out / "model").is_dir()
    with pytest.raises(InputError, match="Did you mean 'abundance'"):
        Experiment.read("abundanse")
    (tmp_path / "faker").write_text("format = 1\ntitle = 'Mine'")
    assert Experiment.read("faker").title == "Mine"


def test_the_users_own_file_or_folder_comes_before_a_shipped_name(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name in ("loyalty", "costs"):
        (tmp_path / f"{name}.toml").write_text("format = 1\ntitle = 'Mine'")
    assert Experiment.read("loyalty").title == "Mine"
    with pytest.raises(InputError, match=r"Did you mean 'costs\.toml'"):
        Experiment.read("costs")
    assert command("sweep", "--k", 1, "--rounds", 0, "--workers", 1, "--out", "invasion") == 0
    assert command("sweep", "invasion") == 0 and "1 already done" in capsys.readouterr().out


def test_a_path_may_start_at_home(tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    write_experiment(tmp_path, "", "rounds = 0")
    assert Experiment.read("~/study.toml").rounds == 0
    for name in ("~/study.toml", "~/study"):
        assert command("sweep", name, "--workers", 1) == 0
    assert (tmp_path / "study" / "summary.csv").exists()
