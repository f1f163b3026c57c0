"""Graph objects, built-in names and generators, and the limits on size."""

import copy
import gc
import gzip
import os
import pickle
import subprocess
import sys
from pathlib import Path

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from trust_abm import InputError, NetworkWarning, load_network
from trust_abm.networks import limits
from trust_abm.networks.catalogue import NAMED
from trust_abm.networks.load import load_with_report, names_a_file

labels = st.sampled_from([0, 1, "1", "a", (0, 1), frozenset({2}), 2.5])
kinds = st.sampled_from([nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])


@given(st.lists(st.tuples(labels, labels)), kinds, st.sampled_from([None, True, False]))
def test_any_graph_becomes_its_simple_form_and_is_left_alone(pairs, kind, directed):
    source = kind([(0, "z"), *pairs], name="mine")
    source.add_node("alone", quality=1)
    before = copy.deepcopy(source)
    graph, _ = load_with_report(source, directed=directed)

    one_way = source.is_directed() if directed is None else directed
    expected = (nx.DiGraph if one_way else nx.Graph)(source)
    expected.remove_edges_from(list(nx.selfloop_edges(expected)))
    assert type(graph) is type(expected)
    assert nx.utils.graphs_equal(graph, expected)
    assert list(graph) == list(source)

    graph.graph["name"] = graph.nodes["alone"]["quality"] = "changed"
    for u, v, data in graph.edges(data=True):
        data["seen"] = (u, v)
    backwards = graph.pred if one_way else graph.adj
    assert all(backwards[v][u]["seen"] == (u, v) for u, v in graph.edges)
    assert sum(map(len, backwards.values())) == sum(map(len, graph.adj.values()))
    assert nx.utils.graphs_equal(source, before)


@pytest.mark.parametrize("directed", [False, True])
def test_a_copy_keeps_the_order_of_neighbours(directed):
    source = load_network("watts_strogatz(30, 4, 0.5)", directed=directed)
    graph = pickle.loads(pickle.dumps(load_network(source)))
    assert [list(graph[node]) for node in graph] == [list(source[node]) for node in source]


def test_loops_and_parallel_edges_are_said():
    with pytest.warns(NetworkWarning, match="1 self-loop, the first at node 2") as caught:
        load_network(nx.Graph([(1, 2), (2, 2)]))
    assert caught[0].filename == __file__
    with pytest.warns(NetworkWarning, match="1 repeated edge"):
        graph = load_network(nx.MultiGraph([(1, 2, {"weight": 5}), (1, 2, {"weight": 6})]))
    assert graph[1][2] == {"weight": 5}


@pytest.mark.parametrize("source", [3, (0, 1), "Valjean", "3.5", None, frozenset()])
def test_a_stray_node_points_to_batch_run(source):
    with pytest.raises(InputError, match=r"batch_run.*wrap it in a list"):
        load_network(source)


@pytest.mark.parametrize(
    ("source", "options", "error"),
    [
        (nx.Graph(), {}, "empty"),
        (nx.empty_graph(3), {}, "no edges"),
        (nx.Graph([(1, 1)]), {}, "no edges.*self-loop"),
        ("Karat", {}, "Did you mean 'karate'"),
        ("friends.csv", {}, "no file .*friends.csv"),
        ("https://example.org/a.csv", {}, "Download the file"),
        (Path(__file__).parent, {}, "folder"),
        ("", {}, "Unknown network"),
        ("karate", {"heder": True}, "Did you mean 'header'"),
        ("karate", {"header": "maybe"}, "header must be true or false"),
        ("karate", {"directed": "up"}, "directed must be true or false"),
        ("karate", {"encoding": "klingon"}, "Unknown encoding"),
        ("karate", {"format": "graphm"}, "Did you mean 'graphml'"),
        ("karate", {"delimiter": "ab"}, "one character"),
        ("karate", {"columns": "a"}, "two ends"),
        ("karate", {"shared": 2}, "project to left"),
        ("karate", {"header": True, "network_options": "header=false"}, "Keep one"),
        ("ring(5)", {"seed": 1}, "brackets"),
        ("stra(5)", {}, "Did you mean 'star'"),
        ("star", {}, r"Write star\(n\)"),
        ("star(0)", {}, "at least 1"),
        ("star(2.5)", {}, "whole number"),
        ("star(2 + 3)", {}, "plain values"),
        ("star(__import__('os').getpid())", {}, "plain values"),
        ("ring(10, 3)", {}, "even"),
        ("erdos_renyi(10)", {}, "one of p and mean_degree"),
        ("erdos_renyi(10, 1.5)", {}, "from 0 to 1"),
        ("erdos_renyi(10, 1e-300)", {}, "no edges"),
        ("barabasi_albert(5, 5)", {}, "from 1 to 4"),
        ("watts_strogatz(1000, 998, 0.5)", {}, "at most half"),
        ("block_model(5, 0.5, 0.5)", {}, "must be a list"),
    ],
)
def test_bad_input(source, options, error):
    with pytest.raises(InputError, match=error):
        load_network(source, **options)
    assert gc.isenabled()


def test_file_options_for_a_name_are_said_to_be_unused():
    with pytest.warns(NetworkWarning, match="not used"):
        load_network("karate", header=True)


def test_names_a_file():
    assert all(map(names_a_file, ["a.csv", "friends(1).csv", "out.x", "d/karate", Path("karate")]))
    assert not any(map(names_a_file, ["karate", "facebook", " star(5) ", "stra(5)", nx.Graph()]))


@pytest.mark.parametrize("name", ["karate", "example", "diad", "southern_women"])
def test_built_ins_have_their_stated_counts_and_are_fresh(name):
    load_network(name).clear()
    graph = load_network(name)
    assert (len(graph), graph.number_of_edges()) == (NAMED[name].nodes, NAMED[name].edges)
    assert NAMED[name].at_hand
    assert not any(data for _, _, data in graph.edges(data=True))


def test_the_papers_labels(ties):
    karate = load_network("karate")
    assert list(karate) == list(range(1, 35))
    assert (karate.degree(1), karate.degree(34), list(karate[12])) == (16, 17, [1])
    assert " ".join(ties(load_network("example"))) == (
        "1-2 1-5 1-7 2-3 2-4 2-5 3-5 3-7 4-5 4-6 4-7 6-7"
    )
    assert ties(load_network("star(3)")) == ["0-1", "0-2", "0-3"]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("complete(6)", nx.complete_graph(6)),
        ("ring(7)", nx.cycle_graph(7)),
        ("ring(9, k=4)", nx.power(nx.cycle_graph(9), 2)),
        ("watts_strogatz(9, 4, 0)", nx.power(nx.cycle_graph(9), 2)),
        ("lattice(3)", nx.grid_2d_graph(3, 3)),
        ("lattice(3, 5, periodic=true)", nx.grid_2d_graph(3, 5, periodic=True)),
        ("lattice(2, 4, true)", nx.grid_2d_graph(2, 4, periodic=True)),
        ("erdos_renyi(5, 1)", nx.complete_graph(5)),
        ("block_model([2, 3], 0, 1)", nx.complete_bipartite_graph(2, 3)),
        ("block_model([3, 3], 1, 0)", nx.caveman_graph(2, 3)),
    ],
)
def test_regular_generators(ties, text, expected):
    assert ties(load_network(text)) == ties(nx.convert_node_labels_to_integers(expected))


def test_random_generators_have_their_expected_counts():
    assert load_network("barabasi_albert(200, 3)").number_of_edges() == 3 * 197
    assert load_network("watts_strogatz(200, 6, 0.3)").number_of_edges() == 600
    sparse = load_network("erdos_renyi(2000, mean_degree=10)")
    assert sparse.number_of_edges() == pytest.approx(10_000, abs=400)  # four deviations
    blocks = load_network("block_model([100, 200], 0.2, 0.05)")
    across = sum(blocks.nodes[u]["block"] != blocks.nodes[v]["block"] for u, v in blocks.edges)
    assert across == pytest.approx(0.05 * 100 * 200, abs=125)
    assert blocks.number_of_edges() - across == pytest.approx(0.2 * (4950 + 19900), abs=250)


RANDOM = [
    "erdos_renyi(30, 0.2)",
    "barabasi_albert(30, 2)",
    "watts_strogatz(30, 4, 0.3)",
    "block_model([15, 15], 0.4, 0.1)",
]


@pytest.mark.parametrize("text", RANDOM)
def test_the_seed_chooses_the_graph(ties, text):
    default, same, other = (load_network(text[:-1] + end) for end in (")", ",seed=0)", ",seed=1)"))
    assert ties(default) == ties(same) != ties(other)


def test_order_does_not_depend_on_the_hash_seed(write, capsys):
    path = write("from,to\na,x\nb,x\nc,x\nd,y\na,y\nc,y\n")
    sources = [str(path), "southern_women", *RANDOM]
    script = (
        "from trust_abm import load_network as load\n"
        f"print([load(s).adj for s in {sources}], load({sources[0]!r}, project='left').adj)"
    )
    other = "2" if os.environ.get("PYTHONHASHSEED") == "1" else "1"
    there = subprocess.check_output(
        [sys.executable, "-c", script], env=os.environ | {"PYTHONHASHSEED": other}, text=True
    )
    exec(script, {})
    assert capsys.readouterr().out == there


@pytest.mark.parametrize(
    "text",
    [
        "star(1e9)",
        "complete(10000)",
        "ring(1000000, 100)",
        "lattice(1e200)",
        "erdos_renyi(1000000, 0.5)",
        "barabasi_albert(1000000, 50)",
        "watts_strogatz(1e300, 4, 0.1)",
        "block_model([100000, 100000], 0.5, 0)",
    ],
)
def test_generators_past_the_limits(text):
    with pytest.raises(InputError, match="past the limit"):
        load_network(text)


@pytest.mark.parametrize(
    "text",
    [
        "*Vertices 999999999\n",
        "*Vertices 6000\n*Matrix\n",
        "% sym unweighted\n% 1 999999999 999999999\n1 2\n",
        "%%MatrixMarket matrix coordinate real general\n999999999 999999999 1\n",
        "%%MatrixMarket matrix coordinate real general\n9 9 999999999\n",
        "%%MatrixMarket matrix array real general\n6000 6000\n",
        ("0 " * 6000 + "\n") * 3,
    ],
    ids=range(7),
)
def test_files_that_announce_too_much(read, text):
    with pytest.raises(InputError, match="past the limit"):
        read(text)


def test_limits_on_bytes_lines_and_projections(read, monkeypatch):
    monkeypatch.setattr(limits, "MAX_BYTES", 10_000)
    monkeypatch.setattr(limits, "MAX_EDGES", 100)
    for data in (b" " * 10_001, gzip.compress(b" " * 10_001)):
        with pytest.raises(InputError, match="limit of 10,000 bytes"):
            read(data)
    with pytest.raises(InputError, match="limit of 100 lines"):
        read("1 2\n" * 1000)
    with pytest.raises(InputError, match="limit of 100 edges"):
        read("".join(f"{member} 0\n" for member in range(1, 20)), project="left")
