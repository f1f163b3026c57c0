"""Seeded runs that between them use every parameter of releases 1.0.0 and 1.1.0."""

import networkx as nx
import pandas as pd

from trust_abm import TrustAgent, TrustModel

ROUNDS = 60
LEARNED = {"knowledge": "learned", "revision": "epoch", "epoch": 10}


class Moody(TrustAgent):
    """Draws from both of Mesa's generators, and keeps count."""

    moods = 0

    def revise(self):
        self.moods += 1
        return (super().revise() + self.random.random() + self.rng.random()) / 2


def common_luck(rng, size):
    shared = rng.exponential(2, (size, 2, 2))
    return shared + rng.random((size, 2, 2)), shared + rng.random((size, 2, 2))


def top_delta(model):
    return max(model.agents.get("delta"))


def _arcs():
    return nx.DiGraph((i, (i + step) % 9) for i in range(9) for step in (1, 2, 4))


def _graded():
    graph = nx.wheel_graph(9)
    nx.set_node_attributes(graph, {n: 3 + n / 4 for n in graph}, "quality")
    nx.set_edge_attributes(graph, {(u, v): 2 + (u + v) % 3 for u, v in graph.edges}, "weight")
    return graph


def settings(folder):
    """Each run's parameters, by name. A run that reads a file finds it in `folder`."""
    (folder / "ties.csv").write_text("a,b\nb,c\nc,d\nd,a\na,c\nd,e\n")
    table = pd.DataFrame({"node": list("abcde"), "delta": [0, 5, 9, 2, 30], "k": [1, 2, 1, 2, 1]})
    return {
        "default": {},
        "lexicographic": {"tie_break": "lexicographic", "delta": "30-34=30", "fixed": "30-34"},
        "shares": {"delta": "25%=30", "fixed": "25%", "k": "50%=1, *=3"},
        "coarse": {"delta_max": 12, "candidates": 13, "delta": 2.5, "network": "star(5)"},
        "never": {"revision": "never", "delta": 4, "games": "uniform(0, 9, rows=3, columns=4)"},
        "random revision": {"revision": "random", "revision_probability": 0.2},
        "noisy": {"evaluation_samples": 1000, "network": "barabasi_albert(30, 2)"},
        "personal": {"personal_delta": True},
        "pins": {"pins": "12@10=30, 1@20=0, 12@40=free"},
        "risky": {"games": "normal(0, 4)", "cost": 1.5, **LEARNED},
        "directed": {"network": _arcs(), "directed": True, **LEARNED},
        "file": {
            "network": str(folder / "ties.csv"),
            "network_options": "header=false",
            "node_table": table,
        },
        "unequal": {"network": _graded(), "games": "exponential(partner.quality)"},
        "weighted": {"network": _graded(), "games": "exponential(edge.weight)", **LEARNED},
        "by pair": {"games": "1>2=prisoners_dilemma, *=roles(exponential(4), uniform(0, 8))"},
        "sampler": {"games": common_luck, "delta_max": 3, "network": "example"},
        "learned": LEARNED,
        "policies": {
            "exploration": "25%=epsilon_greedy(0.3), 25%=epsilon_first(3), 25%=change_aware",
            **LEARNED,
        },
        "thompson": {"exploration": "thompson_sampling", "prior": "beta(2, 5)", **LEARNED},
        "probing": {"lead_to_learn": 5, "personal_delta": True, "evaluation_samples": 50} | LEARNED,
        "behaviours": {
            "agent_class": "1=faker(build=8, spend=2), 2=no_gossip(patience=3), 3=imitator, "
            "4=earned_opportunities(price=300), 20%=loyal, 20%=limited_capacity",
        },
        "reciprocity": {"agent_class": "30%=grim_trigger, 30%=tit_for_tat", **LEARNED},
        "own agent": {"agent_class": {"50%": Moody}, **LEARNED},
        "rewiring": {"rewiring": "wither_and_meet(period=10, chance=0.5)", **LEARNED},
        "reporters": {
            "collect_agents": 20,
            "model_reporters": {"top": top_delta},
            "agent_reporters": {"limit": "k"},
        },
    }


def settings_1_1(folder):
    """The same for what 1.1.0 added. Each value is text, so a sweep can take them too."""
    held = {"delta": "uniform(0, 30)", "revision": "never"}
    mixed = "20%=bandit(trial=2), 20%=shunner, 20%=trembling(loyal), 10%=liar, 10%=whitewasher"
    return {
        "reputation": {"following": "reputation", "threads": 2, "collect_games": 10, **LEARNED},
        "drawn": {"network": "barabasi_albert(20, 2, seed=run)", "delta": "beta(2, 5)"},
        "changes": {"changes": "k@10=4, cost@20=1, knowledge@30=learned, pin@35=3=30, rng@40=7"},
        "moran": {"evolution": "moran(mutation=0.2, spread=2, births=2)", **held},
        "death and birth": {"evolution": "death_birth(period=2), turnover(0.02)", **held},
        "imitation": {"evolution": "imitate_best(period=15, mutation=0.1)", **held},
        "fermi": {"agent_class": mixed, "evolution": "fermi(over=behaviour)", **LEARNED},
        "foresight": {"agent_class": "3=foresighted(horizon=3, values=3), 50%=steadfast(level=5)"},
    }


def outcome(model):
    """The totals of the model's columns, the agents' last rows, and the first agent's bounds."""
    rows = model.datacollector.get_model_vars_dataframe()
    agents = model.datacollector.get_agent_vars_dataframe()
    return {
        "model": {name: [column.sum().item()] for name, column in rows.items()},
        "agents": agents.loc[model.steps].reset_index().to_dict("list"),
        "also": {
            "rows": [len(rows), len(agents)],
            "bounds": [end for pair in next(iter(model.agents)).bounds.values() for end in pair],
        },
    }


def play(parameters):
    model = TrustModel(**parameters, rng=2026)
    model.run(ROUNDS)
    return model
