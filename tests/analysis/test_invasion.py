"""The chance of a takeover, against the exact Markov chain."""

import json
from itertools import product

import networkx as nx
import numpy as np
import pytest

from trust_abm import InputError, cli
from trust_abm.analysis import fixation, invasion_table
from trust_abm.viz import plot_invasions

# With k as large as any degree, each pair plays this twice a round. δ = 30 cooperates.
GAME = {"games": "matrix([[3, 0], [5, 1]], [[3, 5], [0, 1]])", "k": 9, "revision": "never"}
PAYOFF = {(1, 1): 3, (1, 0): 0, (0, 1): 5, (0, 0): 1}


def exact(graph, rule, selection):
    """By node, the chance that one defector there takes over from cooperators."""
    size = len(graph)
    states = list(product((0, 1), repeat=size))
    moves = np.zeros((len(states), len(states)))
    for number, state in enumerate(states):
        paid = [2 * sum(PAYOFF[state[i], state[j]] for j in graph[i]) for i in range(size)]
        fit = np.exp(selection * np.array(paid))
        for parent, place in graph.to_directed().edges:
            chance = {
                "moran": fit[parent] / fit.sum() / graph.degree[parent],
                "death_birth": fit[parent] / fit[list(graph[place])].sum() / size,
                "fermi": fit[parent] / (fit[parent] + fit[place]) / graph.degree[place] / size,
            }[rule]
            after = (*state[:place], state[parent], *state[place + 1 :])
            moves[number, states.index(after)] += chance
        moves[number, number] += 1 - moves[number].sum()
    ends = np.linalg.matrix_power(moves, 2**20)[:, 0]
    return [ends[states.index(tuple(int(i != j) for j in range(size)))] for i in range(size)]


@pytest.mark.parametrize(
    ("graph", "rule", "node"),
    [
        (nx.star_graph(3), "moran", None),
        (nx.star_graph(3), "death_birth", 0),
        (nx.cycle_graph(4), "fermi", None),
    ],
)
def test_takeovers_follow_the_markov_chain(graph, rule, node):
    chances = exact(graph, rule, 0.2)
    found = fixation(
        0, 30, network=graph, evolution=f"{rule}(selection=0.2)", node=node, warm_up=0,
        replicates=200, **GAME,
    )  # fmt: skip
    assert 0.25 < found.low < (np.mean(chances) if node is None else chances[node]) < found.high


def test_a_neutral_mutant_takes_over_with_chance_1_in_n():
    found = fixation("imitator", "imitator", network="ring(3)", warm_up=0, replicates=300)
    assert found.low < 1 / 3 < found.high < found.low + 0.12


def test_the_command_prints_and_draws_who_invades_whom(tmp_path, capsys):
    flags = ["--network", "diad", "--games", GAME["games"], "--delta-max", "9", "--warm-up", "2"]
    flags += ["--evolution", "moran(selection=9)", "--replicates", "8", "--json"]
    picture = tmp_path / "new" / "table.svg"
    assert cli.main(["analyse", "invasion", "0", "9", *flags, "--plot", str(picture)]) == 0
    rows = json.loads(capsys.readouterr().out)["answer"]
    assert [(row["mutant"], row["chance"], row["verdict"]) for row in rows] == [
        ("δ = 9", 0, "resisted"),
        ("δ = 0", 1, "invades"),
    ]
    assert "1.000 ▲" in picture.read_text("utf-8")
    assert cli.main(["analyse", "fixation", "0", "9", *flags]) == 0
    assert json.loads(capsys.readouterr().out)["answer"] == rows[1:]
    assert cli.main(["analyse", "invasion", "0", "9", "--plot", "table.txt"]) != 0


def test_undecided_runs_widen_the_interval_and_are_pointed_out():
    with pytest.warns(UserWarning, match="undecided"):
        table = invasion_table(
            "loyal, 4", network="ring(5)", evolution="moran(period=9)", rounds=2, replicates=3,
            warm_up=0,
        )  # fmt: skip
    assert (
        table[["low", "high", "undecided", "verdict"]].values.tolist() == [[0, 1, 3, "unclear"]] * 2
    )
    labels = plot_invasions(table.reset_index()).axes[0].get_yticklabels()
    assert [label.get_text() for label in labels] == ["loyal", "δ = 4"]


@pytest.mark.parametrize(
    ("behaviours", "given", "message"),
    [
        ("loyal, loyal(threshold=0.5)", {}, "different behaviours"),
        ("loyal, loyl", {}, "Did you mean"),
        ("0, 31", {}, "delta_max"),
        ("0, 3", {"fixed": [1]}, "nobody is fixed"),
        ("0, 3", {"network": nx.Graph([(0, 1), (2, 3)])}, "connected"),
        ("0, 3", {"evolution": None}, "needs an evolution"),
        ("0, 3", {"evolution": "turnover(0.1)"}, "needs an evolution"),
        ("0, 3", {"pins": "1@1=3"}, "pinned"),
        ("0, 3", {"agent_class": "loyal"}, "Leave that out"),
    ],
)
def test_contests_that_cannot_end_are_refused(behaviours, given, message):
    with pytest.raises(InputError, match=message):
        invasion_table(behaviours, **given)


def test_a_graph_that_is_drawn_in_pieces_is_refused_in_whichever_run():
    given = {"network": "erdos_renyi(4, 0.7, seed=run)", "warm_up": 0, "rounds": 500}
    assert fixation(0, 30, replicates=1, **given).high > 0
    with pytest.raises(InputError, match="connected"):
        fixation(0, 30, replicates=30, **given)


def test_a_good_place_is_not_taken_for_an_advantage():
    # These two are alike, and yet whoever has the hub takes over far more often than 1/N.
    table = invasion_table(
        "steadfast, 0", network="star(5)", evolution="fermi", node=0, warm_up=0, replicates=10
    )
    assert (table["low"] > table["neutral"]).all() and set(table["verdict"]) == {"not judged"}
