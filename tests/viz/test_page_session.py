"""The page's Python side, through the requests that the browser makes."""

import io
import re
import sys
import threading
import time
import weakref
from importlib import import_module

import mesa
import networkx as nx
import numpy as np
import pytest
from viz.page_stand_in import Page, assert_repeats

from trust_abm import TrustAgent, TrustModel, load_network
from trust_abm.parameters import PARAMETERS
from trust_abm.viz.page import record
from trust_abm.viz.page.scenarios import PAPER

SUBSIDISED = """
from trust_abm import TrustModel

class Subsidised(TrustModel):
    def __init__(self, subsidy=0, **parameters):
        super().__init__(**parameters)
        self.agent(1).delta, self.agent(1).fixed = subsidy, True
"""


class Saint(TrustAgent):
    """Always trusts."""

    def revise(self):
        return 30


class Clumsy(TrustAgent):
    def revise(self):
        return 1 / (self.model.steps < 3)


def arcs(wiring, slots):
    return set(
        zip(wiring["owner"][slots].tolist(), wiring["neighbor"][slots].tolist(), strict=True)
    )


def test_frames_hold_every_round_of_the_same_run_made_without_the_page():
    frames = Page(knowledge="learned").play(700)
    model = TrustModel(knowledge="learned", rng=7)
    model.run(700)
    rows = model.datacollector.get_model_vars_dataframe().iloc[1:]
    seen = {
        key: np.concatenate([f["samples"][key] for f in frames]) for key in frames[0]["samples"]
    }
    assert seen["round"].tolist() == list(range(1, 701))
    assert seen["meanDelta"].tolist() == pytest.approx(rows["mean_delta"].tolist(), rel=1e-12)
    assert seen["error"].tolist() == rows["estimate_error"].tolist()
    assert seen["earned"] == pytest.approx(rows["mean_utility"].cumsum().to_numpy())
    assert seen["baseline"] == pytest.approx(12 * 67 / 34, abs=0.01)
    deltas = [model.agent(node).delta for node in range(1, 35)]
    assert frames[-1]["delta"] == pytest.approx(deltas)
    assert seen["levels"][-1] / record.TOP_LEVEL * 30 == pytest.approx(deltas, abs=1e-3)


def test_arrows_are_the_games_played_and_the_invitations_refused():
    page = Page(agent_class="limited_capacity")
    frame, wiring = page.play(5)[-1], page.opened["frame"]["ties"]
    played = {(a.node - 1, b.node - 1) for a, b in page.model.pairs}
    sent = {(a.node - 1, b.node - 1) for a in page.model.agents for b in a.invited}
    assert arcs(wiring, frame["accepted"]) == played
    assert arcs(wiring, frame["refused"]) == sent - played != set()


def test_changed_ties_are_sent_once_and_move_the_baseline():
    page = Page(rewiring="wither_and_meet(period=5)", tie_break="lexicographic")
    assert all(frame["ties"] is None for frame in page.play(4))
    frame = page.play(1)[-1]
    graph = page.model.graph
    assert arcs(frame["ties"], ...) == {
        (a - 1, b - 1) for a, b in graph.to_directed(as_view=True).edges
    }
    assert set(graph.edges) != set(load_network("karate").edges)
    selfish = 12 * sum(min(2, degree) for _, degree in graph.degree) / 34
    assert frame["samples"]["baseline"][-1] == pytest.approx(selfish, abs=0.01)
    assert page.play(1)[-1]["ties"] is None


def story(title, rounds):
    """The mean δ of each round, and the model at the end."""
    scenario = next(s for s in PAPER if s.title == title)
    model = TrustModel(**scenario.parameters, rng=1)
    model.run(rounds)
    return model.datacollector.get_model_vars_dataframe()["mean_delta"].to_numpy(), model


def test_each_scenario_shows_what_its_line_promises():
    def richest(model):
        return max(model.agents, key=lambda agent: agent.total_utility).node

    assert story("The rise to full trust", 95)[0][-1] == 30
    cycles = story("Lexicographic cycles", 400)[0][150:]
    assert cycles.max() > 28 and cycles.min() < 3
    held, model = story("Fixed leaders", 400)
    assert held[20:].min() > 12 and {0, 30} <= {a.delta for a in model.agents if not a.fixed}
    assert 20 < story("Learned δ", 4000)[0][-1] < 29
    assert story("Abundance", 300)[0].max() < 8
    star = story("The star", 200)[1]
    assert [star.agent(node).delta for node in range(6)] == [0, 30, 30, 30, 30, 30]
    assert richest(star) == 0
    assert richest(story("The seven-agent example", 500)[1]) == 4
    evolved = story("Evolution", 1000)[0]
    assert evolved[0] == 0 and evolved[700:].mean() > 20
    assert story("Loyalty against foresight", 10)[0][-1] > 10  # the loyal alone are at 3.3


@pytest.mark.parametrize("number", range(len(PAPER)))
def test_applying_a_scenarios_own_texts_changes_nothing(number):
    page = Page()
    page.ask("choose", scenario=number)
    before = page.play(6)[-1]
    assert page.apply()["settings"]["edited"] is False
    assert page.play(6)[-1]["payoff"].tolist() == before["payoff"].tolist()


def test_reset_repeats_the_seed_without_the_pins():
    page = Page()
    first = page.play(10)[-1]
    page.ask("pin", agent=0, delta="30")
    page.ask("reset")
    assert page.play(10)[-1]["payoff"].tolist() == first["payoff"].tolist()
    assert page.model.pins == []


def test_there_is_a_control_for_every_parameter_that_can_be_typed():
    names = [control["name"] for control in Page().session.menu()["controls"]]
    rest = {"changes", "collect_agents", "collect_games", "model_reporters", "agent_reporters"}
    assert set(PARAMETERS) - set(names) == rest


def test_every_suggestion_works():
    page = Page()
    for control in page.session.menu()["controls"]:
        for text, remark in control["suggestions"]:
            if not (control["name"] == "network" and remark):  # published ones need their files
                texts = {"network": "diad", "knowledge": "learned", control["name"]: text}
                page.ask("apply", texts=texts, seed="")
                page.play(2)
                page.ask("inspect", agent=1)


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        ({"k": "0"}, "k must be"),
        ({"delta": "nan"}, "delta"),
        ({"fixed": "99"}, "Unknown node"),
        ({"seed": "-1"}, "seed"),
        ({"network": "karte"}, "Unknown network"),
        ({"network": "ring(4000000)"}, "20,000 nodes"),
        ({"network": "complete(5000)"}, "300,000 ties"),
        ({"network": "lattice(2000)"}, "20,000 nodes"),
        ({"network": "barabasi_albert(20000, 500)"}, "300,000 ties"),
        ({"network": "lattice(rows=200, columns=200)"}, "20,000 nodes"),
        ({"network": "erdos_renyi(1000, 0.7)"}, "300,000 ties"),
    ],
)
def test_a_bad_value_gives_a_message_and_keeps_the_run(texts, message):
    page = Page()
    page.play(3)
    assert message in page.apply(**texts)["error"]
    assert page.play(1)[-1]["round"] == 4


@pytest.mark.parametrize(
    "texts",
    [
        {"agent_class": "bait:X"},
        {"agent_class": '1=faker, 30%=" bait:X(a=1)"'},
        {"exploration": "*=bait:X"},
        {"games": "bait:X"},
        {"agent_class": "trembling(bait:X)"},
        {"evolution": "moran(behaviours=['bait:X'])"},
        {"evolution": r"moran(behaviours=['bait\x3aX'])"},
        {"rewiring": "bait:X() #=1"},
        {"rewiring": "bait.py:X"},
        {"model_reporters": "a=bait:X"},
        {"network": "bait.csv"},
        {"node_table": "bait.csv"},
        {"network": "karate", "network_options": "node_table=bait.csv"},
        {"network": "karate", "network_options": 'network_options="node_table=bait.csv"'},
    ],
)
def test_typed_text_neither_imports_code_nor_reads_a_path(bait, texts):
    assert "error" in Page().apply(**texts)
    assert "bait" not in sys.modules


@pytest.mark.parametrize("games", ["edge.game", "(edge . game)", "edge.\uff47ame"])
def test_an_uploaded_attribute_cannot_import_code(bait, games):
    page = Page()
    reply = page.upload("network", "n.csv", "source,target,game\na,b,bait:X\n", games=games)
    assert "cannot name code" in reply["error"]
    assert "bait" not in sys.modules


def test_what_the_launcher_named_stays_usable(bait):
    page = Page(agent_class="1=bait:X", node_table="bait.csv")
    assert "error" not in page.apply(k="3", agent_class="50%=bait:X, 2=faker")
    assert (page.model.agent(2).delta, page.model.agent(2).k) == (6, 3)
    assert "cannot import" in page.apply(agent_class="bait:Y")["error"]


def test_a_launchers_class_and_graph_survive_edits_and_go_by_name():
    page = Page(agent_class=Saint, network=nx.path_graph("abcd"))
    assert "error" not in page.apply(agent_class="a=Saint, 25%=faker")
    classes = [type(agent).__name__ for agent in page.model.agents]
    assert classes[0] == "Saint" and sorted(classes[1:]) == ["Faker", "TrustAgent", "TrustAgent"]


def test_a_model_subclass_keeps_its_own_arguments_and_may_end_the_run():
    class Brief(TrustModel):
        def __init__(self, network="star(3)", *, last, **parameters):
            super().__init__(network, **parameters)
            self.last = last

        def step(self):
            super().step()
            self.running = self.steps < self.last

    page = Page(Brief, last=2)
    assert "error" not in page.apply(directed="true")
    page.play(2)
    frame = page.ask("advance", rounds=5)["frame"]
    assert (frame["round"], frame["over"], len(frame["delta"])) == (2, True, 4)
    assert "top level of a module" in page.attempt("download", what="experiment")["error"]


def test_a_failing_class_stops_the_run_with_a_message_until_reset():
    page = Page(agent_class=Clumsy)
    page.play(2)
    reply = page.attempt("advance", rounds=1)
    assert "ZeroDivisionError" in reply["error"] and reply["frame"]["over"]
    assert page.table("model")["round"].tolist() == [0, 1, 2]
    assert not page.go_to(1)["over"]
    assert not page.ask("reset")["frame"]["over"]


def test_an_upload_comes_in_pieces_with_its_options_table_and_notes():
    page = Page()
    page.ask("choose", scenario=2)  # its fixed agents are not in the new network
    for offset, piece in ((0, b"x y\na b\nb"), (9, b" c\nc c\n")):
        page.ask("upload", field="network", name="../ties.txt", offset=offset, data=piece)
    reply = page.apply(network="../ties.txt", network_options="header=true")
    assert reply["frame"]["run"]["names"] == ["a", "b", "c"]
    assert "self-loop" in " ".join(reply["notes"])
    page.upload("node_table", "nodes.csv", "node,delta,k,fixed\nb,12,1,yes\n")
    b = page.model.agent("b")
    assert (b.delta, b.k, b.fixed) == (12, 1, True)
    page.apply(delta="3")
    assert (page.model.agent("b").delta, page.model.agent("b").k) == (3, 1)


@pytest.mark.parametrize("text", ["", '{"nodes": []}', "<graphml><node"])
def test_a_bad_upload_is_named_in_the_message_and_keeps_the_run(text):
    page = Page()
    page.play(3)
    error = page.upload("network", "my friends.txt", text)["error"]
    assert error.startswith("my friends.txt") and "trust_abm_" not in error
    assert page.model.steps == 3


@pytest.mark.parametrize("uploaded", [False, True])
def test_the_experiment_file_repeats_the_run_with_its_pins(tmp_path, uploaded):
    page = Page(knowledge="learned", agent_class="25%=grim_trigger", cost=1)
    if uploaded:
        ties = "from,to\nZoë,007\n007,=A1\n=A1,Zoë\nZoë,x:y\nx:y,007\n"
        page.upload("network", "n.csv", ties, directed="true")
        page.upload("node_table", "t.csv", "node,delta,k\nZoë,9,1\n")
    for agent, delta in ((0, 4.5), (2, "30"), (0, None)):
        page.ask("pin", agent=agent, delta=delta)
        page.play(15)
    assert_repeats(page, tmp_path)


def test_the_experiment_file_names_a_model_subclass(tmp_path, monkeypatch):
    (tmp_path / "subsidised.py").write_text(SUBSIDISED)
    monkeypatch.syspath_prepend(tmp_path)
    page = Page(import_module("subsidised").Subsidised, subsidy=9)
    assert page.play(5)[-1]["delta"][0] == 9
    assert_repeats(page, tmp_path)


def test_the_agents_table_keeps_names_as_text_and_has_the_launchers_reporters():
    page = Page(agent_reporters={"limit": "k"})
    page.upload("network", "n.csv", "from,to\n=1+1,Zoë\n")
    page.play(2)
    table = page.table("agents")
    assert table["node"].tolist() == ["'=1+1", "Zoë"] * 3
    assert table["round"].tolist() == [0, 0, 1, 1, 2, 2]
    assert set(table["limit"]) == {2}


def test_a_long_runs_data_is_thinned_and_says_so(monkeypatch):
    monkeypatch.setattr(record, "MAX_MODEL_ROWS", 100)
    monkeypatch.setattr(record, "MAX_AGENT_ROWS", 34 * 20)
    page = Page()
    frame = page.play(301)[-1]
    assert frame["strides"] == {"model": 4, "agents": 16}
    assert re.search(r"agents-every-16-rounds\.csv$", page.file("agents")[0])
    assert page.table("model")["round"].tolist() == [*range(0, 301, 4), 301]
    kept = [*range(0, 301, 16), 301]
    assert page.table("agents")["round"].unique().tolist() == kept
    assert page.model.datacollector.get_model_vars_dataframe().empty
    # A notebook that is opened again gets its run back, with the history.
    assert page.ask("open")["frame"]["samples"]["round"].tolist() == kept


def test_a_generator_is_refused_before_it_builds_anything(monkeypatch):
    page = Page()
    monkeypatch.setattr(nx, "barabasi_albert_graph", lambda *_, **__: pytest.fail("it was built"))
    assert "300,000 ties" in page.apply(network="barabasi_albert(20000, 500)")["error"]
    assert len(load_network("star(20001)")) == 20002  # the page's limit is the page's alone


def test_cancel_stops_a_slow_build_and_keeps_the_run():
    building, stopped = threading.Event(), threading.Event()

    class Slow(TrustAgent):
        def __init__(self, model, node):
            super().__init__(model, node)
            try:
                while model.parameters.cost:
                    building.set()
                    time.sleep(0.01)
            except BaseException:
                stopped.set()
                raise

    page = Page(agent_class=Slow)
    page.play(3)
    assert page.session.answer("apply", {"texts": page.texts | {"cost": "1"}, "seed": ""})[
        "pending"
    ]
    assert building.wait(30)
    page.ask("cancel")
    assert stopped.wait(30)
    assert page.play(1)[-1]["round"] == 4


def test_a_closed_session_frees_its_model():
    page = Page()
    page.play(3)
    model = weakref.ref(page.model)
    page.session.close()
    assert model() is None


def test_the_models_warnings_are_notes_for_each_tab_and_only_once(recwarn):
    for page in (Page(), Page()):
        assert "delta_max" in " ".join(page.apply(games="exponential(4000)")["notes"])
        assert page.ask("advance", rounds=1)["notes"] == []
    assert "If you mean 1000" in " ".join(page.apply(games="", cost="1.000")["notes"])
    assert not recwarn.list


def test_code_that_reads_the_collected_rows_is_told_that_they_are_gone():
    class Trendy(TrustAgent):
        def revise(self):
            return max([0, *(self.model.datacollector.model_vars[n][-1] for n in ["mean_delta"])])

    class Keeper(TrustModel):
        @property
        def so_far(self):
            return self.datacollector.get_agent_vars_dataframe()

    reporters = {"rows": lambda model: model.steps and len(model.datacollector.model_vars)}
    notes = Page(Keeper, agent_class={1: Trendy}, model_reporters=reporters).opened["notes"]
    named = [note.partition(" reads the DataCollector")[0].rpartition(">.")[2] for note in notes]
    assert named == ["Keeper.so_far", "Trendy.revise", "<lambda>"]
    assert Page(agent_class={1: Saint, 2: "foresighted"}, evolution="moran").opened["notes"] == []


def test_gephi_gets_the_present_round_with_the_pages_layout():
    page = Page()
    frame = page.play(30)[-1]
    graph = nx.read_gexf(io.BytesIO(page.file("network")[1]), node_type=int)
    nodes = [graph.nodes[node] for node in range(1, 35)]
    assert [node["delta"] for node in nodes] == pytest.approx(frame["delta"])
    places = [[node["viz"]["position"][axis] for axis in "xy"] for node in nodes]
    assert places == pytest.approx(page.opened["frame"]["run"]["positions"] * (1000, -1000))


def test_a_subclass_with_its_own_datacollector_is_drawn_rewound_and_downloaded():
    class Counting(TrustModel):
        def __init__(self, **parameters):
            super().__init__(**parameters)
            self.datacollector = mesa.DataCollector({"twice": lambda model: 2 * model.steps})
            self.datacollector.collect(self)

        def step(self):
            super().step()
            self.datacollector.collect(self)

    page = Page(Counting, k=3)
    then = page.play(3)[-1]
    page.play(2)
    assert page.go_to(3)["delta"].tolist() == then["delta"].tolist()
    assert page.table("model")["twice"].tolist() == [0, 2, 4, 6, 8, 10]
