import gc
import inspect
import os
import subprocess
import sys
import weakref

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from helpers import agent_rows, model_rows, played

from trust_abm import InputError, NetworkWarning, TrustModel


def batch(parameters, **options):
    if "rng" in inspect.signature(mesa.batch_run).parameters:
        options["rng"] = [1]
    else:
        parameters = {**parameters, "rng": 1}
    rows = mesa.batch_run(TrustModel, parameters, max_steps=10, display_progress=False, **options)
    return pd.DataFrame(rows)


def test_batch_run_on_two_processes_gives_what_a_direct_run_gives():
    grid = {
        "k": [1, 3],
        "knowledge": ["known", "learned"],
        "fixed": "1, 2",
        "agent_class": "30%=loyal",
        "model_reporters": "regret=trust_abm.analysis:max_regret",
    }
    rows = batch(grid, number_processes=2, data_collection_period=1)
    assert len(rows) == 4 * 11 * 34
    for (k, knowledge), run in rows.groupby(["k", "knowledge"]):
        direct = played(10, **{**grid, "k": k, "knowledge": knowledge})
        expected = agent_rows(direct).join(model_rows(direct).rename_axis("Step"))
        found = run.set_index(["Step", "AgentID"])[expected.columns]
        assert found.to_numpy().tolist() == expected.to_numpy().tolist()


@pytest.mark.parametrize(
    "more",
    [
        {"personal_delta": True},
        {"games": ["prisoners_dilemma"], "cost": 0.5},
        {"network": [nx.DiGraph([(1, 2), (2, 3)])], "prior": "beta(2, 2)", "lead_to_learn": 1},
    ],
)
def test_batch_run_without_agent_rows_reports_the_last_step(more):
    rows = batch({"collect_agents": False, "knowledge": ["known", "learned"], **more})
    assert rows["Step"].tolist() == [10, 10] and (rows["games_played"] > 0).all()


@pytest.mark.parametrize("graph", [nx.path_graph(3), nx.Graph([("ann", "bo")])])
def test_a_bare_graph_in_batch_run_is_explained(graph):
    with pytest.raises(InputError, match="batch_run"):
        batch({"network": graph})


def test_one_seed_gives_one_result_in_any_process():
    code = (
        "from trust_abm import TrustModel\n"
        "model = TrustModel('southern_women', knowledge='learned', rng=7,\n"
        "    agent_class='30%=limited_capacity', rewiring='wither_and_meet(10)')\n"
        "model.run(40)\n"
        "print(model.agents.get('total_utility'))\n"
        "import sys; assert not {'solara', 'matplotlib', 'dask'} & set(sys.modules)"
    )
    outputs = {
        subprocess.check_output(
            [sys.executable, "-c", code], env={**os.environ, "PYTHONHASHSEED": s}
        )
        for s in "12"
    }
    assert len(outputs) == 1


def test_a_picked_seed_is_kept_and_repeats_the_run():
    for rng in (None, np.random.default_rng(1)):
        first = played(5, rng=rng)
        assert model_rows(first).equals(model_rows(played(5, rng=first.seed)))


def test_model_rows_sum_up_the_agents():
    model = played(30, knowledge="learned", delta={1: 30, 2: 10}, fixed=[3])
    rows, agents = model_rows(model), agent_rows(model).groupby("Step")
    assert len(rows) == 31 and rows.loc[0, "mean_delta"] == 40 / 34
    for column, expected in {
        "mean_delta": agents["delta"].mean(),
        "mean_utility": agents["utility"].mean(),
        "games_played": agents["games_followed"].sum(),
        "share_high": agents["delta"].agg(lambda delta: (delta >= 22.5).mean()),
        "share_low": agents["delta"].agg(lambda delta: (delta <= 3).mean()),
    }.items():
        assert rows[column].tolist() == pytest.approx(expected.tolist())
    errors = [abs(i.estimates[j] - j.delta) for i in model.agents for j in i.neighbors]
    assert rows["estimate_error"].iloc[-1] == pytest.approx(np.mean(errors))
    last = agent_rows(model).loc[30].set_index("node")
    assert last["degree"].to_dict() == dict(model.graph.degree)
    assert last["games_led"].tolist() == np.minimum(last["degree"], 2).tolist()


def test_agent_rows_can_be_thinned_or_left_out():
    assert agent_rows(played(10, collect_agents=4)).index.unique("Step").tolist() == [0, 4, 8]
    with pytest.raises(InputError, match="collect_agents=True"):
        agent_rows(played(1, collect_agents=False))


def test_reporters_record_the_value_of_the_moment():
    reporters = {"bounds": "bounds", "guests": "invited", "double": lambda agent: 2 * agent.k}
    rows = agent_rows(played(50, network="diad", knowledge="learned", agent_reporters=reporters))
    assert rows.loc[(0, 1), "bounds"] == {1: (0, 30)} != rows.loc[(50, 1), "bounds"]
    assert rows.loc[(50, 1), ["guests", "double"]].tolist() == [[1], 4]


def test_any_graph_runs_and_is_never_modified():
    graph = nx.Graph([((0, 1), "ann"), ("ann", 2.5), (7, frozenset({8})), (7, 7)])
    graph.add_node("alone", agent="mine")
    before = nx.to_dict_of_dicts(graph), {n: dict(d) for n, d in graph.nodes(data=True)}
    with pytest.warns(NetworkWarning, match="self-loop"):
        model = played(5, network=graph, delta={(0, 1): 3}, fixed=(0, 1), knowledge="learned")
    assert (nx.to_dict_of_dicts(graph), dict(graph.nodes(data=True))) == before
    assert model.agent((0, 1)).delta == 3 and model.agent("alone").total_utility == 0
    assert agent_rows(model).loc[5, "node"].tolist() == list(graph)


@pytest.mark.parametrize("more", [{}, {"knowledge": "learned", "personal_delta": True}])
def test_a_network_that_has_lost_all_its_ties_runs(more):
    model = TrustModel("diad", delta=4, **more)
    model.change_ties(remove=model.graph.edges)
    model.run(3)
    assert model_rows(model).iloc[-1].tolist()[:3] == [4, 0, 0]


def test_a_finished_model_is_freed():
    reference = weakref.ref(played(1))
    gc.collect()
    assert reference() is None


def test_a_reported_game_holds_nodes_and_not_a_copy_of_the_run():
    rows = agent_rows(played(3, network="diad", agent_reporters={"games": "games"}))
    assert [(g.leader, g.follower) for g in rows.loc[(3, 1), "games"]] == [(0, 1), (1, 0)]


def test_rows_keep_their_round_after_forgetting():
    model = played(10)
    model.datacollector.forget()
    model.run(2)
    assert model_rows(model).index.tolist() == [11, 12]
