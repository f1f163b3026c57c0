import os
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import psutil

from trust_abm import TrustModel
from trust_abm.cli import main
from trust_abm.engine.engine import engine_of
from trust_abm.experiments import sweep

MEASURES = ["mean_delta", "mean_utility", "games_played", "estimate_error"]
# Just large enough for two threads.
THREADED = {
    "network": "complete(202)",
    "threads": 2,
    "model_reporters": {"threads_used": lambda model: engine_of(model).threads},
}

# With k = 3 a run of `Gated` waits until the folder that GATE names has a file "open", so a
# test can stop a sweep at a known point.
AGENTS = """
import os, time
from pathlib import Path
from trust_abm import TrustAgent
from amounts import STEP

class Climber(TrustAgent):
    def revise(self):
        return min(self.delta + STEP, 30)

class Gated(Climber):
    def revise(self):
        if self.node == 1 and self.model.steps == 3 and self.k == 3 and "GATE" in os.environ:
            gate = Path(os.environ["GATE"])
            (gate / f"waiting-{os.getpid()}").touch()
            while not (gate / "open").exists():
                time.sleep(0.02)
        return super().revise()

class Fragile(TrustAgent):
    def revise(self):
        if self.k == 2:
            raise ZeroDivisionError("no luck")
        if self.k == 3:
            os._exit(7)
        print("chatter about \\u03b4")
        return 1
"""


def write_experiment(folder, body, top="rounds = 6\nreplicates = 2", format=1):
    """An experiment file, with a network and a user's modules beside it."""
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "own_agents.py").write_text(AGENTS)
    (folder / "amounts.py").write_text("STEP = 1.5\n")
    (folder / "ties.csv").write_text("source,target\n1,2\n2,3\n3,1\n3,4\n4,5\n")
    file = folder / "study.toml"
    file.write_text(f"format = {format}\n{top}\n[parameters]\n{body}\n", encoding="utf-8")
    return file


def quick(parameters, **options):
    return sweep(parameters, **{"rounds": 5, "workers": 1, **options})


def command(*arguments):
    return main(list(map(str, arguments)))


def start(*arguments, env=(), **options):
    return subprocess.Popen(
        [sys.executable, "-m", "trust_abm.cli", *map(str, arguments)],
        env={**os.environ, **dict(env)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        **options,
    )


def until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.02)
    return found


def waiting_at(gate):
    return [int(path.name.split("-")[1]) for path in gate.glob("waiting-*")]


def is_running(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def snapshot(folder):
    """Each file's content and time of writing."""
    files = (path for path in Path(folder).rglob("*") if path.is_file() and path.name != ".lock")
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in files}


def assert_is_the_run(rows, cls=TrustModel, **parameters):
    """The rows are exactly those of the model, run by hand with their seed."""
    model = cls(**parameters, rng=int(rows["seed"].iloc[0]))
    model.run(rows["round"].max())
    expected = model.datacollector.get_model_vars_dataframe()
    np.testing.assert_array_equal(rows[MEASURES], expected[MEASURES])
    return model
