"""Live changes, rewinding, links and experiment files: each must give the very same run."""

import random
import sys
from urllib.parse import quote

import numpy as np
import pytest
from viz.page_stand_in import Page, assert_repeats

from trust_abm import TrustAgent, TrustModel
from trust_abm.viz.page import moment, shelf
from trust_abm.viz.page.scenarios import PAPER

TURNS = [
    ("k", ["1", "3", "10"]),
    ("cost", ["0", "1.5", "7"]),
    ("knowledge", ["known", "learned"]),
    ("tie_break", ["random", "lexicographic"]),
    ("revision", ["never", "every_round", "random"]),
]


class Saint(TrustAgent):
    def revise(self):
        return 30


@pytest.fixture
def many_copies(monkeypatch):
    """A copy after every frame, with room for four."""
    monkeypatch.setattr(moment, "_PLAY_PER_COPY", 0)
    monkeypatch.setattr(moment, "MAX_COPIES", 4)


def meddled(page):
    """Live changes and pins, then a branch that drops one of each, and more changes."""
    page.play(10)
    page.ask("set", name="k", value="4")
    page.ask("pin", agent=2, delta="12.5")
    page.play(10)
    page.ask("set", name="knowledge", value="learned")
    page.play(10)
    page.ask("set", name="cost", value="5")
    page.ask("pin", agent=0, delta=30)
    page.play(10)
    page.go_to(25)
    assert page.ask("set", name="tie_break", value="lexicographic")["frame"]["branched"]
    page.play(10)
    page.ask("pin", agent=2, delta=None)
    page.play(10)
    return page


def assert_same(page, other):
    for what in ("model", "agents"):
        assert other.file(what) == page.file(what)


def test_a_branch_is_the_run_that_the_model_gives_for_its_changes():
    model = TrustModel(rng=7)
    model.run(10)
    model.set(k=4)
    model.pin(3, 12.5)
    model.run(10)
    model.set(knowledge="learned")
    model.run(5)
    model.set(tie_break="lexicographic")
    model.run(10)
    model.pin(3, None)
    model.run(10)
    page = meddled(Page())
    assert page.session.run.changes == page.model.changes == model.changes
    rows = model.datacollector.get_model_vars_dataframe()
    assert page.table("model")["mean_utility"].tolist() == pytest.approx(
        rows["mean_utility"].tolist(), rel=1e-12
    )


@pytest.mark.parametrize(
    "launched", [{}, {"agent_class": {"20%": Saint}, "pins": "5@3=9", "changes": "cost@4=1"}]
)
def test_a_link_and_the_experiment_file_repeat_changes_pins_and_a_branch(launched, tmp_path):
    page = meddled(Page(**launched))
    assert_repeats(page, tmp_path)
    linked, opened = Page(**launched), Page(**launched)
    for other in (linked, opened):
        other.apply(seed="99", k="5")
    assert linked.ask("follow", address=f"{page.address}&round=45")["goal"] == 45
    assert opened.load(page.file("experiment")[1])["goal"] == 45
    for other in (linked, opened):
        other.go_to(45)
        assert_same(page, other)


@pytest.mark.parametrize("number", range(len(PAPER)))
def test_each_scenarios_address_and_file_give_it_back(number):
    page, other = Page(), Page()
    settings = page.ask("choose", scenario=number)["settings"]
    assert other.ask("follow", address=page.address)["settings"] == settings
    assert other.ask("follow", address=f"scenario={PAPER[number].slug}")["settings"] == settings
    assert other.load(page.file("experiment")[1])["settings"]["texts"] == settings["texts"]


def test_an_uploaded_network_comes_back_from_the_file_and_from_a_link_while_the_lab_has_it(
    monkeypatch,
):
    page, other = Page(), Page()
    page.upload(
        "network", "n.csv", "from,to\nZoë,007\n007,a=b\na=b,Zoë\nZoë,x:y\n", directed="true"
    )
    meddled(page)
    assert "error" not in other.load(page.file("experiment")[1])
    for address in (other.address, page.address):
        other.go_to(45)
        assert_same(page, other)
        other.ask("follow", address=address)
    other.go_to(45)
    assert_same(page, other)
    assert len(other.apply(k="1")["frame"]["delta"]) == 4
    monkeypatch.setattr(shelf, "MAX_BYTES", 50)
    other.upload("network", "m.csv", "from,to\na,b\n")
    assert "does not have" in other.attempt("follow", address=page.address)["error"]


def test_an_edit_keeps_the_runs_own_file_though_another_of_its_name_was_uploaded(tmp_path):
    (tmp_path / "n.csv").write_text("from,to\na,b\n")
    page = Page(network=tmp_path / "n.csv")
    page.upload("network", "n.csv", "from,to\nc,d\n")
    earlier = page.address
    for action, how, names in (
        ("follow", {"address": earlier}, ["c", "d"]),
        ("choose", {"scenario": 0}, ["a", "b"]),
    ):
        page.upload("network", "n.csv", "from,to\ne,f\n")
        page.ask(action, **how)
        assert page.apply(k="1")["frame"]["run"]["names"] == names


def test_an_address_that_cannot_hold_the_run_says_so():
    page = Page()
    page.load(b"format = 1\n[parameters]\nrng = 1\ngames = [[[[1, 2]], [[3, 4]]]]\n")
    assert "cannot be written as text" in page.attempt("follow", address=page.address)["error"]


def test_the_page_opens_a_file_with_pins_as_release_1_wrote_it():
    page = Page()
    text = b"""format = 1
title = "One run"
rounds = 5
[parameters]
rng = 1
network = "star(5)"
pins = [[[2, 0, 12.5], [4, 0, "free"]]]
collect_agents = 1
"""
    page.go_to(page.load(text)["goal"])
    assert page.table("agents").query("node == 0")["delta"].tolist() == [0, 0, 0, 12.5, 12.5, 0]


@pytest.mark.parametrize(
    "launched",
    [
        {},
        {"rewiring": "wither_and_meet(period=7)"},
        {"agent_class": "30%=faker", "evolution": "moran(over=behaviour, births=2)"},
    ],
)
def test_any_round_looks_the_same_on_a_return_and_the_copies_stay_few(many_copies, launched):
    rng, page, seen = random.Random(len(launched)), Page(**launched), {}

    def look():
        frame = page.ask("resume")["frame"]
        arrays = {name: frame[name].tolist() for name in ("delta", "payoff", "accepted", "fixed")}
        return arrays, frame["live"], page.ask("inspect", agent=0)["agent"]

    for _ in range(25):
        page.play(rng.randint(1, 4))
        name, values = rng.choice(TURNS)
        page.ask("set", name=name, value=rng.choice(values))
        seen[page.model.steps] = look()
    assert 2 <= len(page.session.run._copies._kept) <= 4
    for round_ in rng.sample(sorted(seen), 8):
        assert page.go_to(round_)["end"] == max(seen)
        assert look() == seen[round_]


def test_a_model_that_cannot_be_copied_is_rewound_from_the_start(many_copies):
    class Talker(TrustAgent):
        def step(self):
            self.lines = (line for line in "ab")

    page = Page(agent_class=Talker)
    then = page.play(5)[-1]
    page.play(5)
    assert page.go_to(5)["payoff"].tolist() == then["payoff"].tolist()


def test_a_class_that_does_not_repeat_is_found_out():
    draws = iter(np.linspace(0, 30, 1000))

    class Fickle(TrustAgent):
        def revise(self):
            return next(draws)

    page = Page(network="diad", agent_class=Fickle)
    page.play(10)
    reply = page.ask("advance", to=4)
    assert "went otherwise" in reply["notes"][0] and reply["frame"]["end"] == 4


def test_a_bad_change_does_not_branch():
    page = Page()
    page.play(9)
    page.go_to(3)
    assert "k must be" in page.attempt("set", name="k", value="0")["error"]
    assert "Unknown live control" in page.attempt("set", name="games", value="a:b")["error"]
    assert page.play(1)[-1]["end"] == 9 and "changes" not in page.address


@pytest.mark.parametrize(
    "address",
    [
        "agent_class=bait:X",
        "agent_class=" + quote("1=faker, 30%=bait:X"),
        "network=bait.csv",
        "node_table=bait.csv",
        "network=karate&network_options=node_table=bait.csv",
        "model_reporters=a=bait:X",
        "changes=games@1=bait:X",
        "changes=rewiring@0=bait:X",
        'changes=exploration@0="1=bait:X, 2=thompson"',
        "changes=network@0=bait.csv",
        "changes=k@1=__import__('bait')",
        "changes=pin@1=99=3",
        "k=2&k=3",
        "scenario=your-model",
        "round=-1",
    ],
)
def test_an_address_is_held_to_the_forms_rules(bait, address):
    page = Page()
    page.play(2)
    assert "traceback" not in page.attempt("follow", address=address)["error"]
    assert "bait" not in sys.modules and page.model.steps == 2


GRAPH = """network = {"$graph" = {edges = [[1, 2, {game = "bait:X"}]]}}\n"""


@pytest.mark.parametrize(
    ("top", "parameters"),
    [
        ('model = "bait:X"', ""),
        ("", 'agent_class = "bait:X"'),
        ("", 'agent_class = {"1" = ["bait:X"]}'),
        ("", 'agent_class = [{"$dict" = [[1, "bait:X"]]}]'),
        ("", 'model_reporters = {a = "bait:X"}'),
        ("", 'network = "bait.csv"'),
        ("", 'node_table = "bait.csv"'),
        ("", 'network = "karate"\nnetwork_options = {node_table = "bait.csv"}'),
        ("", 'changes = "games@0=bait:X"'),
        ("", 'changes = {"1" = {rewiring = "bait:X"}}'),
        ("", 'changes = [[[0, "replace", [1, {agent_class = "bait:X"}]]]]'),
        ("", GRAPH + 'games = "edge.game"'),
        ("", GRAPH + 'changes = "games@3=edge.game"'),
        ("", "k = [1, 2]"),
        ("", "cost = {from = 0, to = 2, step = 1}"),
        ("replicates = 3", ""),
        ("", "k = "),
    ],
)
def test_an_experiment_file_is_held_to_the_forms_rules(bait, top, parameters):
    text = f"format = 2\n{top}\n[parameters]\nrng = 1\n{parameters}\n"
    error = Page().load(text.encode())["error"]
    assert "traceback" not in error and "bait" not in sys.modules
