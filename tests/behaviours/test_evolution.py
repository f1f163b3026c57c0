"""Evolution, against what is known of it."""

import pickle
import warnings
from collections import Counter

import mesa
import networkx as nx
import numpy as np
import pytest
from helpers import agent_rows, calls_super, model_rows, played, same_run

from trust_abm import InputError, TrustAgent, TrustModel, load_network
from trust_abm.behaviours import Loyal
from trust_abm.evolution import DeathBirth, Evolution, Fermi, ImitateBest, Moran

STILL = {"revision": "never"}
RULES = [
    "moran(mutation=0.3, births=2)",
    "death_birth(period=3, mutation=0.3, spread=4)",
    "fermi(births=3, mutation=0.3, behaviours=[loyal(threshold=1), trembling(imitator)])",
    "imitate_best(period=2), turnover(0.05, delta=uniform(0, 9))",
]


def shares(model):
    return model_rows(model).filter(like="share_of_").rename(columns=lambda name: name[9:])


@pytest.mark.filterwarnings("ignore:δ is inherited")
@pytest.mark.parametrize("rule", RULES)
def test_forks_pickles_files_and_replays_go_on_alike(rule, tmp_path):
    given = {"network": "example", "knowledge": "learned", "agent_class": "50%=faker", **STILL}
    model = played(7, evolution=rule, delta="uniform", **given)
    model.save(tmp_path / "run")
    copies = [model.fork(), pickle.loads(pickle.dumps(model)), TrustModel.load(tmp_path / "run")]
    copies.append(played(7, evolution=rule, delta="uniform", changes=model.changes, **given))
    other = model.fork(rng=2)
    for each in (model, other, *copies):
        each.run(12)
    assert all(same_run(model, each) for each in copies) and not same_run(model, other)


def test_rows_show_who_played_and_shares_count_them():
    model = played(
        40, agent_class="30%=loyal, 30%=loyal(threshold=1)", evolution="moran(births=3)", **STILL
    )
    rows = agent_rows(model)
    assert (rows["born"] > 0).any() and (rows.loc[1:, "games_led"] > 0).all()
    counted = rows.groupby(["Step", "variant"]).size().unstack(fill_value=0) / 34
    names = {
        "default": "trust_agent",
        "threshold=0.5": "loyal",
        "threshold=1": "loyal(threshold=1)",
    }
    assert counted.rename(columns=names).to_dict() == shares(model).to_dict()


def test_shares_begin_with_evolution_and_outlast_it(tmp_path):
    model = played(1, network="ring(4)", agent_class="0=faker, *=loyal(threshold=0.5)")
    assert shares(model).empty
    model.set(evolution="turnover(0)")
    model.step()
    model.set(evolution=None)
    model.save(tmp_path / "run")
    for each in (model, TrustModel.load(tmp_path / "run")):
        for name in ("imitator", Loyal):
            each.replace_agent(0, agent_class=name)
            each.step()
        assert shares(each).fillna(-1).to_dict("list") == {
            "faker": [-1, -1, 0.25, 0, 0],
            "loyal": [-1, -1, 0.75, 0.75, 1],
            "imitator": [-1, -1, 0, 0.25, 0],
        }


def test_a_reporter_keeps_its_name_though_it_be_a_shares():
    own = {"share_of_trust_agent": "steps"}
    model = played(2, agent_class="1=faker", evolution="turnover(0)", model_reporters=own)
    assert shares(model).to_dict("list") == {"trust_agent": [0, 1, 2], "faker": [1 / 34] * 3}


def test_batch_run_has_the_shares_of_mutants_that_never_came():
    given = {"evolution": "moran(mutation=0, behaviours=[faker])", "collect_agents": False}
    rows = mesa.batch_run(TrustModel, given | STILL, max_steps=3, display_progress=False)
    assert (rows[-1]["share_of_trust_agent"], rows[-1]["share_of_faker"]) == (1, 0)


def test_payoffs_are_per_round_of_the_generation_or_of_a_shorter_life():
    class Watch(Evolution):
        period = 4

        def choose(self, model, payoffs):
            model.seen = {agent.node: payoff for agent, payoff in payoffs.items()}
            return []

    model = played(3, network="ring(4)", **STILL)
    model.set(evolution=Watch)
    model.run(6)
    model.replace_agent(1)
    model.run(2)
    model.replace_agent(2)
    model.step()
    earned = agent_rows(model).reset_index().pivot(index="Step", columns="node", values="utility")
    known = {0: earned[0].loc[8:11].mean(), 1: earned[1].loc[10:11].mean()}
    known[3] = earned[3].loc[8:11].mean()
    assert model.seen == pytest.approx(known | {2: np.mean([*known.values()])})


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (Moran, {(0, 1): 2 / 7 / 2, (2, 1): 2 / 7 / 2, (1, 0): 1 / 7, (1, 2): 4 / 7}),
        (DeathBirth, {(0, 1): 1 / 3, (2, 1): 1 / 3, (1, 0): 1 / 15, (1, 2): 4 / 15}),
        (Fermi, {(0, 1): 2 / 9, (2, 1): 1 / 9, (1, 0): 1 / 18, (1, 2): 1 / 9}),
    ],
)
def test_who_takes_after_whom_on_a_path_with_fitness_1_2_4(rule, expected):
    model, count = TrustModel(nx.path_graph(3), rng=1), 20_000
    payoffs = {agent: 1e4 + agent.node for agent in model.agents}
    chosen = rule(selection=np.log(2), births=count).choose(model, payoffs)
    found = Counter((a.node, b.node) for a, b in chosen if a is not b)
    assert {pair: n / count for pair, n in found.items()} == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("over", ["delta", "behaviour", "both"])
@pytest.mark.parametrize("rule", ["moran", "fermi"])
def test_only_what_is_named_is_inherited_and_the_fixed_never_give_way(rule, over):
    model = played(
        25, network="diad", agent_class={0: "loyal(threshold=2)"}, delta={0: 7}, k={0: 3},
        fixed=[0], evolution=f"{rule}(over={over}, selection=0, mutation=0)", **STILL,
    )  # fmt: skip
    first, heir = model.agent(0), model.agent(1)
    assert (first.unique_id, first.delta, heir.k) == (1, 7, 2)
    assert heir.delta == (0 if over == "behaviour" else 7)
    assert getattr(heir, "threshold", None) == (None if over == "delta" else 2)
    assert (heir.unique_id == 2) == ((rule, over) == ("fermi", "delta"))  # an imitator lives on


def test_mutation_has_its_rate_and_spread():
    given = {"network": "ring(2000)", "collect_agents": False, **STILL}
    anywhere = played(2, delta=3, evolution="imitate_best(mutation=0.25)", **given)
    mutants = [delta for delta in anywhere.agents.get("delta") if delta != 3]
    assert len(mutants) == pytest.approx(500, abs=60) and abs(np.mean(mutants) - 15) < 1.2
    near = played(2, evolution="imitate_best(mutation=1, spread=2)", **given)
    assert np.mean(near.agents.get("delta")) == pytest.approx(2 * (2 / np.pi) ** 0.5, abs=0.08)


def test_turnover_has_its_rate_and_hands_on_no_earnings():
    model = played(
        41,
        agent_class="earned_opportunities(price=30)",
        evolution="turnover(0.1, delta=4)",
        **STILL,
    )
    assert model.agent_id_counter - 35 == pytest.approx(40 * 34 * 0.1, abs=33)
    assert {agent.first_k for agent in model.agents} == {2} and max(model.agents.get("k")) > 5
    assert {agent.delta for agent in model.agents if agent.unique_id > 34} == {4}


class NowakMay(ImitateBest):
    def payoffs(self, model):  # each pair plays twice, and so does each agent with itself
        return {a: payoff + 2 * (a.delta > 0) for a, payoff in super().payoffs(model).items()}


def test_nowak_and_mays_lattice_is_their_automaton_and_settles_at_0_318():
    side = 50
    model = TrustModel(
        f"lattice({side}, periodic=true, diagonals=true)", k=8, delta="90%=30", rng=1,
        games="matrix([[1, 0], [1.9, 1e-6]], [[1, 1.9], [0, 1e-6]])", collect_agents=False,
        evolution=NowakMay, **STILL,
    )  # fmt: skip

    def around(grid):
        return np.array([np.roll(grid, (i, j), (0, 1)) for i in (0, 1, -1) for j in (0, 1, -1)])

    def cooperators():
        return np.reshape(model.agents.get("delta"), (side, side)) > 0

    kind, history = cooperators(), []
    for round_ in range(400):
        if round_ < 25:
            model.step()
            assert (cooperators() == kind).all()
        payoff = around(kind).sum(axis=0) * np.where(kind, 1, 1.9)
        kind = np.take_along_axis(around(kind), around(payoff).argmax(axis=0)[None], 0)[0]
        history.append(kind.mean())
    assert np.mean(history[100:]) == pytest.approx(12 * np.log(2) - 8, abs=0.015)


@pytest.mark.parametrize(("rows", "columns"), [(1, 4), (2, 3), (3, 3), (4, 5)])
@pytest.mark.parametrize("periodic", [False, True])
def test_the_lattice_with_diagonals_is_the_kings_graph(rows, columns, periodic):
    line = nx.cycle_graph if periodic else nx.path_graph
    kings = nx.strong_product(*(line(n) if n > 2 else nx.path_graph(n) for n in (rows, columns)))
    graph = load_network(f"lattice({rows}, {columns}, {periodic}, diagonals=true)")
    assert nx.utils.edges_equal(
        [(divmod(u, columns), divmod(v, columns)) for u, v in graph.edges], kings.edges
    )


class Sulks(TrustAgent):
    def observe(self, game):
        self.delta_toward[game.leader if game.follower is self else game.follower] = 0


class Keeps(TrustAgent):
    def revise(self):
        return self.delta


@pytest.mark.parametrize(
    ("name", "rounds", "given"),
    [
        ("TrustAgent", 1, {}),
        ("TrustAgent", 4, {"changes": "revision@2=epoch", "epoch": 4, **STILL}),
        ("CallsSuper", 1, {"agent_class": calls_super("revise")}),
        ("Imitator", 1, {"agent_class": "imitator", "evolution": "fermi(over=delta)"}),
        ("TitForTat", 1, {"agent_class": "50%=tit_for_tat, *=steadfast"}),
        ("Faker", 1, {"agent_class": "faker", **STILL}),
        ("Faker", 1, {"agent_class": "1=faker, *=steadfast", "evolution": "moran(period=99)"}),
        ("TremblingFaker", 1, {"agent_class": "trembling(faker)", **STILL}),
        ("Sulks", 1, {"agent_class": Sulks, **STILL}),
        ("Faker", 2, {"evolution": "moran(mutation=1, behaviours=[faker])", **STILL}),
        ("Faker", 2, {"evolution": "moran, turnover(1, behaviours=[faker])", **STILL}),
        ("TitForTat", 2, {"evolution": "fermi(mutation=1, behaviours=[tit_for_tat])", **STILL}),
    ],
)
def test_a_class_that_undoes_an_inherited_delta_is_named_at_once_and_only_once(name, rounds, given):
    given = {"network": "example", "delta": "uniform(0, 9)", "evolution": "moran"} | given
    with warnings.catch_warnings(action="error"):
        model = played(rounds - 1, **given)
    with pytest.warns(UserWarning, match=f"each {name} sets its own"):
        model.step()
    with warnings.catch_warnings(action="error"):
        model.run(3), model.fork().run(3)


@pytest.mark.parametrize(
    "given",
    [
        {"evolution": "moran(over=behaviour)", "agent_class": "50%=faker"},
        {"evolution": "turnover(0.5)"},
        {"evolution": "moran(mutation=1), fermi(mutation=1)", "agent_class": Keeps},
        {"agent_class": "50%=whitewasher(stay=2), *=earned_opportunities", **STILL},
        {"agent_class": "tit_for_tat", "pins": "1@2=5", **STILL},
        {"agent_class": "1=faker, *=steadfast", "fixed": [1], "evolution": "moran(over=delta)"},
    ],
)
def test_nothing_is_said_where_no_inherited_delta_is_undone(given):
    given = {"network": "example", "delta": "uniform", "evolution": "moran(mutation=0.5)"} | given
    with warnings.catch_warnings(action="error"):
        model = played(4, **given)
        model.agent(2).delta = 1
        model.run(4)


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("morn", "Did you mean 'moran'"),
        ("moran(over=deltas)", "Did you mean 'delta'"),
        ("moran(mutation=2)", "mutation must"),
        ("fermi(0.5)", "Write fermi"),
        ("fermi(period=0)", "period must"),
        ("fermi(behaviours=[loyl])", "Did you mean 'loyal'"),
        ("fermi(over=delta, behaviours=[loyal])", "no behaviour mutates"),
        ("imitate_best(selection=3)", "Drop selection"),
        ("turnover(delta=31)", "at most delta_max"),
        (3, "function of the model"),
    ],
)
def test_a_bad_rule_is_refused_at_once(rule, message):
    with pytest.raises(InputError, match=message):
        TrustModel("diad", evolution=rule)


@pytest.mark.parametrize("rule", ["moran", "death_birth", "fermi"])
def test_an_opening_delta_does_not_stop_delta_from_evolving(rule):
    def deltas(over, agent_class):
        evolution = f"{rule}(over={over}, mutation=1, births=40, selection=0)"
        model = played(2, network="ring(4)", agent_class=agent_class, evolution=evolution, **STILL)
        return set(model.agents.get("delta"))

    two = "50%=steadfast(level=3), *=steadfast(level=9)"
    assert len(deltas("both", "steadfast(level=3)")) == len(deltas("delta", two)) == 4
    assert deltas("behaviour", two) <= {3, 9}


@pytest.mark.parametrize(
    ("method", "result"),
    [
        ("choose", lambda model: None),
        ("choose", lambda model: tuple(model.agents)),
        ("choose", lambda model: [(0, 1)]),
        ("payoffs", lambda model: dict.fromkeys(model.agents, np.nan)),
    ],
)
def test_a_slip_in_a_rule_of_ones_own_is_named(method, result):
    mine = type("Mine", (ImitateBest,), {method: lambda self, model, *_: result(model)})
    with pytest.raises(InputError, match=f"Mine.{method} must"):
        played(2, network="diad", evolution=mine, **STILL)


@pytest.mark.parametrize("rule", RULES)
def test_a_loner_and_a_pinned_agent_keep_their_delta_among_arcs_and_losses(rule):
    graph = nx.DiGraph([(0, 1), (1, 2), (2, 0), (3, 2)])
    graph.add_node(4)
    rule = rule.partition("(")[0] + "(mutation=0)"
    given = {"games": "uniform(-9000, 30)", "delta": {4: 11, "*": "uniform(0, 9)"}, **STILL}
    model = played(8, network=graph, evolution=rule, pins="2@0=7", **given)
    assert [model.agent(node).delta for node in (2, 4)] == [7, 11]
    assert model.agents.get("delta").count(11) == 1
