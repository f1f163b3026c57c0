"""Times our round beside an empty Mesa step and the floor of drawing the payoffs.

python benchmarks/rounds.py [scaling] [rounds] [overrides] [threads] [changes] [start]
"""

import gc
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any

import mesa
import numpy as np

from trust_abm import Game, TrustAgent, TrustModel, load_network

LEARNED: dict[str, Any] = {"knowledge": "learned", "revision": "epoch"}
KNOWN: dict[str, Any] = {"knowledge": "known", "revision": "every_round"}
# The network, k, and the rounds of one timing under LEARNED: whole epochs, so revision counts.
WORK = [("karate", 2, 1000), ("facebook_ego", 3, 300), ("barabasi_albert(100000, 5)", 3, 100)]


class Idle(mesa.Agent):
    def rest(self) -> None:
        pass


class Empty(mesa.Model):
    def __init__(self, count: int) -> None:
        super().__init__(rng=1)
        Idle.create_agents(self, count)

    def step(self) -> None:
        for _ in range(5):
            self.agents.do("rest")


def side_by_side(
    steps: list[Callable[[], Any]], rounds: int, repeats: int = 5, average: Any = np.median
) -> list[float]:
    """The seconds per call of each, taking turns so that all share the machine's load."""
    times = np.zeros((repeats, len(steps)))
    for repeat in range(repeats):
        for n, step in enumerate(steps):
            started = time.perf_counter()
            for _ in range(rounds):
                step()
            times[repeat, n] = (time.perf_counter() - started) / rounds
    return average(times, axis=0).tolist()


def warm(network: Any, k: int, **parameters: Any) -> TrustModel:
    model = TrustModel(network, k=k, collect_agents=False, rng=1, **parameters)
    model.run(2)
    next(iter(model.agents)).revise()
    gc.collect()
    return model


class Inviter(TrustAgent):
    def invite(self) -> list[TrustAgent]:
        return super().invite()


class Reviser(TrustAgent):
    def revise(self) -> Any:
        return super().revise()


class AllSix(Inviter, Reviser):
    def accept(self, leader: TrustAgent) -> bool:
        return super().accept(leader)

    def lead(self, game: Game) -> int:
        return super().lead(game)

    def follow(self, game: Game) -> int:
        return super().follow(game)

    def observe(self, game: Game) -> None:
        super().observe(game)


def networks() -> list[tuple[str, Any, int, int]]:
    return [(name, load_network(name), k, count) for name, k, count in WORK]


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def duration(seconds: float) -> str:
    return f"{seconds * 1e6:.0f} µs" if seconds < 2e-3 else f"{seconds * 1e3:.1f} ms"


def rounds() -> None:
    header("network", "setting", "our round", "empty Mesa step", "floor", "ours ÷ empty")
    for name, graph, k, count in networks():
        for label, setting in (("learned, epoch", LEARNED), ("known, every round", KNOWN)):
            model, rng = warm(graph, k, **setting), np.random.default_rng(1)
            payoffs = np.empty(8 * len(model.pairs))
            steps: list[Callable[[], Any]] = [
                model.step,
                Empty(len(graph)).step,
                partial(rng.standard_exponential, out=payoffs),
            ]
            times = side_by_side(steps, count if setting is LEARNED else count // 10)
            row(name, label, *map(duration, times), f"{times[0] / times[1]:.2f}")


def threads() -> None:
    header("setting", "one thread", "two threads", "ratio", "two ÷ floor")
    graph = load_network(WORK[-1][0])
    for label, setting in (("learned, epoch", LEARNED), ("known, every round", KNOWN)):
        one, two = (warm(graph, 3, threads=count, **setting) for count in (1, 2))
        two.fork().run(100 if setting is LEARNED else 0)  # compile what two threads need
        floor = partial(np.random.default_rng(1).standard_exponential, out=np.empty(2_400_000))
        # Turns are short, since the machine's speed drifts. Together they cover whole epochs.
        turns = 60 if setting is LEARNED else 6
        times = side_by_side([one.step, two.step, floor], 5, turns, np.mean)
        row(label, *map(duration, times[:2]), *(f"{a / b:.2f}" for a, b in pairwise(times)))


def changes() -> None:
    header("network", "a learned round", "fork", "replace", "one tie", "a birth and a death")
    for name, graph, k, _ in networks():
        model = warm(graph, k, **LEARNED)
        a, b = list(model.graph.edges)[-1]

        def toggle(model: TrustModel = model, tie: tuple = (a, b)) -> None:
            how = "remove" if model.graph.has_edge(*tie) else "add"
            model.change_ties(**{how: [tie]})

        def visit(model: TrustModel = model, host: Any = a) -> None:
            model.add_agent(-1, ties=[host]).remove()
            model.agent(host).bounds.get(-1)  # which has the arrays rebuilt

        steps: list[Any] = [
            model.step,
            partial(model.fork, history=False),
            partial(model.replace_agent, b),
        ]
        row(name, *map(duration, side_by_side([*steps, toggle, visit], 2)))


def overrides() -> None:
    header("network", "setting", "1% `invite`", "1% `revise`", "all six, everyone")
    for name, graph, k, count in networks():
        few = list(graph)[len(graph) // 200 :: 100] if len(graph) > 100 else [2]
        for label, setting in (("learned, epoch", LEARNED), ("known, every round", KNOWN)):
            plain = warm(graph, k, **setting)
            classes = [dict.fromkeys(few, cls) for cls in (Inviter, Reviser)]
            models = [plain, *(warm(graph, k, agent_class=c, **setting) for c in classes)]
            turn = count if setting is LEARNED else count // 10
            base, *times = side_by_side([model.step for model in models], turn, 3)
            everyone = warm(graph, k, agent_class=AllSix, **setting)
            times += side_by_side([everyone.step], count // 100, 3)
            row(name, label, *(f"{seconds / base:.2f}×" for seconds in times))


def scaling() -> None:
    header("network", "set-up per edge", "learned, per edge", "known, per edge", "peak memory")
    for family in ("erdos_renyi({n}, {p})", "barabasi_albert({n}, 5)"):
        for n in (10_000, 100_000, 1_000_000):
            # A process for each, so that the peak memory is this network's alone.
            subprocess.run([sys.executable, __file__, family.format(n=n, p=10 / n)], check=True)


def scale(network: str) -> None:
    warm("karate", 3, **LEARNED)
    times = []
    for setting, count in ((LEARNED, 100), (KNOWN, 10)):
        started = time.perf_counter()
        model = TrustModel(network, k=3, collect_agents=False, rng=1, **setting)
        times += [time.perf_counter() - started, *side_by_side([model.step], count, 1)]
        edges = model.graph.number_of_edges()
        del model
        gc.collect()
    peak = float("nan")
    if sys.platform != "win32":
        import resource

        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
    per_edge = (f"{times[n] / edges * 1e9:,.0f} ns" for n in (0, 1, 3))
    row(network, *per_edge, f"{peak:.1f} GB")


def start() -> None:
    header("command", "seconds")
    program = str(Path(sys.executable).with_name("trust-abm"))
    with tempfile.TemporaryDirectory() as cache:
        for label, arguments, repeats in [
            ("the first `trust-abm run --knowledge learned`", ["run", "--knowledge", "learned"], 1),
            ("`trust-abm run`, warm", ["run"], 5),
            ("`trust-abm --help`", ["--help"], 5),
        ]:
            environment = {**os.environ, "TRUST_ABM_CACHE": cache}
            call = partial(
                subprocess.run,
                [program, *arguments],
                env=environment,
                check=True,
                capture_output=True,
            )
            row(label, f"{side_by_side([call], 1, repeats)[0]:.2f}")


if __name__ == "__main__":
    # Scaling goes first: a child's peak memory starts from its parent's.
    parts = {part.__name__: part for part in (scaling, rounds, overrides, threads, changes, start)}
    for argument in sys.argv[1:] or parts:
        parts.get(argument, partial(scale, argument))()
