"""Times a round under users' own ideas, as a multiple of the standard round beside it.

python benchmarks/ideas.py [WORD ...]    only the rows whose names hold one of these words
"""

import gc
import sys
import time
from collections.abc import Iterator
from typing import Any

import networkx as nx
import numpy as np
from rounds import KNOWN, LEARNED, AllSix, header, row

from trust_abm import Crowd, TrustAgent, TrustModel, load_network

TURNS, ROUNDS = 20, 5  # so the timed rounds span the climb of δ, and one epoch


class Conformist(TrustAgent):
    @classmethod
    def revise_all(cls, crowd: Crowd) -> Any:
        mean = crowd.sum(crowd.estimates) / crowd.get("degree")
        return np.minimum(mean + 0.3, 30)


class Climber(TrustAgent):
    @classmethod
    def invite_all(cls, crowd: Crowd) -> Any:
        return crowd.best(crowd.estimates + crowd.of_neighbors("degree") / 10)


def ideas() -> Iterator[tuple[str, dict[str, Any], dict[str, Any]]]:
    """A name, the idea, and the setting that it is compared in."""
    for games in ("exponential(partner.q)", "exponential(edge.w)"):
        yield games, {"games": games}, KNOWN
    for name in ("loyal", "grim_trigger", "tit_for_tat", "limited_capacity"):
        yield name, {"agent_class": name}, KNOWN
    yield "wither_and_meet(period=5)", {"rewiring": "wither_and_meet(period=5)"}, KNOWN
    yield "`revise_all`", {"agent_class": Conformist}, KNOWN
    yield "`invite_all`", {"agent_class": Climber}, KNOWN
    yield "all six methods, learned", {"agent_class": AllSix}, LEARNED


def graded() -> nx.Graph:
    graph, rng = load_network("barabasi_albert(2000, 5)"), np.random.default_rng(1)
    nx.set_node_attributes(graph, {node: rng.uniform(3, 5) for node in graph}, "q")
    nx.set_edge_attributes(graph, {edge: rng.uniform(3, 5) for edge in graph.edges}, "w")
    return graph


def seconds(*models: TrustModel) -> list[float]:
    """Each model's processor time for a round, taking turns so that all share the load."""
    gc.collect()  # what set-up left is no part of a round
    totals = np.zeros(len(models))
    for _ in range(TURNS):
        for n, model in enumerate(models):
            started = time.process_time()
            model.run(ROUNDS)
            totals[n] += time.process_time() - started
    return (totals / TURNS / ROUNDS).tolist()


if __name__ == "__main__":
    network = graded()
    header("idea", "its round", "the standard round", "multiple")
    for name, idea, setting in ideas():
        if any(word in name for word in sys.argv[1:] or [""]):
            both = [
                TrustModel(network, k=3, collect_agents=False, rng=1, **setting, **more)
                for more in (idea, {})
            ]
            for model in both:  # compile whatever it needs
                model.fork().run(2)
                model.fork().agent(1).revise()
            own, standard = seconds(*both)
            row(name, f"{own * 1e3:.1f} ms", f"{standard * 1e3:.2f} ms", f"{own / standard:.1f}")
