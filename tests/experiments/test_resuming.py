"""Whatever stops a sweep, the same command finishes it, and no other experiment is harmed."""

import json
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import pandas as pd
import psutil
import pytest
from experiments.sweep_support import (
    command,
    is_running,
    snapshot,
    start,
    until,
    waiting_at,
    write_experiment,
)

from trust_abm import InputError, __version__
from trust_abm.experiments import load_results, sweep
from trust_abm.experiments.results.manifest import versions

GATED = 'network = "ties.csv"\nagent_class = "own_agents:Gated"\nk = [1, 2, 3]\ncollect_agents = 1'


def in_processes(workers):
    """With a time limit, even one worker is a process. Each takes seconds to start."""
    return "--workers", workers, "--time-limit", 600


def assert_same_as_unbroken(file, out):
    for agents in (False, True):
        expected = sweep(file, workers=1, agents=agents)
        pd.testing.assert_frame_equal(load_results(out, agents=agents), expected, check_exact=True)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such signals")
@pytest.mark.parametrize("sign, status, workers", [("SIGINT", 130, 2), ("SIGKILL", -9, 1)])
def test_resumes_after_a_signal_and_leaves_no_worker(tmp_path, capsys, sign, status, workers):
    file, out = write_experiment(tmp_path, GATED), tmp_path / "study"
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job would not
    how = {"env": {"GATE": str(tmp_path)}, "preexec_fn": heed}
    with start("sweep", file, *in_processes(workers), **how) as process:
        try:
            until(lambda: len(waiting_at(tmp_path)) == workers)
            until(lambda: len(list(out.glob("model/*"))) == 4)
            assert command("sweep", file) == 2
            assert "Another sweep is writing" in capsys.readouterr().err
        finally:
            process.send_signal(getattr(signal, sign))
        errors = process.communicate(timeout=60)[1]
    assert process.returncode == status and "Traceback" not in errors
    until(lambda: not any(map(is_running, waiting_at(tmp_path))), 20)
    with pytest.warns(UserWarning, match="4 of its 6 runs"):
        assert set(load_results(out)["k"]) == {1, 2}

    kept = snapshot(out / "model")
    assert command("sweep", file, "--workers", 1) == 0
    assert "2 runs played and 4 already done" in capsys.readouterr().out
    assert kept.items() <= snapshot(out / "model").items()
    assert not (out / ".unfinished").exists()
    assert_same_as_unbroken(file, out)


def test_a_killed_worker_costs_nothing_and_nor_does_an_edit_midway(tmp_path, monkeypatch):
    file = write_experiment(tmp_path, GATED)
    monkeypatch.setenv("GATE", str(tmp_path))
    with ThreadPoolExecutor(1) as thread:
        status = thread.submit(command, "sweep", file, *in_processes(1))
        try:
            pid = until(lambda: waiting_at(tmp_path))[0]
            (tmp_path / "amounts.py").write_text("STEP = 4\n")
            (tmp_path / "ties.csv").unlink()
            psutil.Process(pid).kill()
        finally:
            (tmp_path / "open").touch()
    assert status.result() == 0
    assert_same_as_unbroken(write_experiment(tmp_path, GATED), tmp_path / "study")


def test_resumes_after_a_full_disk(tmp_path):
    resource = pytest.importorskip("resource")
    cases = '\n[[cases]]\nname = "short"\n[[cases]]\nname = "long"\nrounds = 400'
    file = write_experiment(tmp_path, "collect_agents = 1" + cases)
    sweep({"personal_delta": [False, True], "knowledge": "learned", "cost": 5}, rounds=1, workers=1)

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (30_000, 30_000))

    process = start("sweep", file, *in_processes(1), preexec_fn=small_disk)
    errors = process.communicate(timeout=120)[1]
    assert process.returncode == 2 and "Traceback" not in errors
    assert "Cannot write the results" in errors and "resume" in errors
    assert len(list(tmp_path.glob("study/model/*"))) == 2
    assert command("sweep", file, "--workers", 1) == 0
    assert_same_as_unbroken(file, tmp_path / "study")


def test_failed_runs_are_reported_and_the_rest_go_on(tmp_path, capfd, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")  # as for a pipe on Windows
    body = 'agent_class = "own_agents:Fragile"\nnetwork = "diad"\nk = [2, 3, 1]'
    file = write_experiment(tmp_path, body, top="rounds = 2")
    assert command("sweep", file, "--workers", 2, "--csv") == 1
    errors = capfd.readouterr().err
    assert "2 of 3 runs failed" in errors and "Traceback (" not in errors
    assert "k=2; replicate 0, seed" in errors and "ZeroDivisionError: no luck" in errors
    assert "k=3" in errors and "exit status 7" in errors
    reports = "".join(path.read_text() for path in tmp_path.glob("study/failures/*"))
    assert 'raise ZeroDivisionError("no luck")' in reports
    assert set(pd.read_csv(tmp_path / "study" / "model.csv")["k"]) == {1}

    file.write_text(file.read_text().replace("[2, 3, 1]", "[1]"))
    assert command("sweep", file) == 0
    assert not (tmp_path / "study" / "failures").exists()


def test_a_script_needs_no_main_guard_and_resumes_in_another_process(tmp_path):
    script = """
from trust_abm import TrustAgent
from trust_abm.experiments import Experiment, sweep_many
import os
model = os.getpid()  # not what `self.model` means
LEVELS = {"low", "high"}
class Mine(TrustAgent):
    def revise(self):
        return len(LEVELS) + self.model.steps
grid = {"agent_class": [Mine, "1=__main__:Mine"], "network": "diad"}
print(*sweep_many({"out": Experiment(grid, 3)}, workers=1, time_limit=600))
"""
    outputs = [
        subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
        for _ in range(2)
    ]
    assert [output.stdout for output in outputs] == ["2 0\n", "0 2\n"], outputs
    assert load_results(tmp_path / "out")["mean_delta"].max() == 5


@pytest.fixture
def done(tmp_path):
    body = (
        'network = "ties.csv"\nagent_class = "own_agents:Climber"\nk = [1, 2]\ncollect_agents = 3'
    )
    file = write_experiment(tmp_path / "project", body)
    assert command("sweep", file, "--workers", 1) == 0
    return file


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_a_grid_grows_without_repeating_a_run(done, capsys):
    file = done.parent.rename(done.parent.with_name("moved")) / done.name
    out = file.with_suffix("")
    kept = snapshot(out / "model")
    edit(file, "k = [1, 2]", 'k = [3, "2", 1.0]\ncost = [0, 1]')
    edit(file, "replicates = 2", 'replicates = 3\ntitle = "Renamed"')
    edit(
        file.with_name("own_agents.py"),
        "class Climber(TrustAgent):",
        "class New: ...\n# Hm\n\nclass Climber(TrustAgent):",
    )
    edit(
        file.with_name("own_agents.py"), "        return min(", '        "Up."\n        return min('
    )
    assert command("sweep", file, "--workers", 1) == 0
    assert "14 runs played and 4 already done" in capsys.readouterr().out
    assert kept.items() <= snapshot(out / "model").items()
    assert_same_as_unbroken(file, out)

    assert sweep(file, replicates=1, out=out)["run"].nunique() == 6
    assert load_results(out)["run"].nunique() == 18


@pytest.mark.parametrize(
    "name, old, new, reason",
    [
        ("study.toml", "rounds = 6", "rounds = 5", "have 6 rounds"),
        ("study.toml", "rounds = 6", "rounds = 6\nseed = 1", "other seeds"),
        ("study.toml", "[1, 2]", "[2, 3]", "k=1"),
        ("study.toml", "agents = 3", "agents = 2", "collect_agents=3"),
        ("ties.csv", "4,5", "1,5", "the network or its node table has changed"),
        ("own_agents.py", "STEP, 30", "STEP, 20", "own_agents:Climber.revise has been edited"),
        ("amounts.py", "1.5", "2.5", "has been edited"),
    ],
)
def test_another_experiment_is_refused(done, capsys, name, old, new, reason):
    before = snapshot(done.with_suffix(""))
    edit(done.with_name(name), old, new)
    assert command("sweep", done, "--workers", 1) == 2
    assert reason in capsys.readouterr().err
    assert snapshot(done.with_suffix("")) == before


def test_an_edit_may_be_accepted_and_is_then_on_record(done):
    edit(done.with_name("own_agents.py"), "STEP, 30", "STEP, 20")
    kept = snapshot(done.with_suffix("") / "model")
    assert command("sweep", done, "--workers", 1, "--replicates", 3, "--accept-edits") == 0
    assert command("sweep", done) == 0
    assert kept.items() < snapshot(done.with_suffix("") / "model").items()
    manifest = json.loads((done.with_suffix("") / "manifest.json").read_text())
    assert [setting["edited"] for setting in manifest["settings"]] == [True, True]


def test_files_that_are_lost_or_cut_short_are_made_again(done, capsys):
    out = done.with_suffix("")
    cut, lost = sorted(out.glob("model/*"))[0], sorted(out.glob("agents/*"))[-1]
    cut.write_bytes(cut.read_bytes()[:-100])
    lost.unlink()
    with pytest.warns(UserWarning, match=f"{cut.name} is cut short"):
        assert command("sweep", done, "--workers", 1) == 0
    assert "2 runs played and 2 already done" in capsys.readouterr().out
    assert_same_as_unbroken(done, out)


def test_resuming_with_other_releases_is_said_and_recorded(done, monkeypatch):
    out = done.with_suffix("")
    kept = snapshot(out / "model")
    monkeypatch.setitem(versions(), "trust_abm", "99")
    with pytest.warns(UserWarning, match=f"made with trust_abm {__version__}, not 99[.]$"):
        sweep(done, out=out, replicates=3, workers=1)
    assert kept.items() < snapshot(out / "model").items()
    found = json.loads((out / "manifest.json").read_text())["versions"]
    assert [each["trust_abm"] for each in found] == [__version__, "99"]


@pytest.mark.parametrize("name", ["thesis.txt", "manifest.json"])
def test_a_folder_with_other_files_is_left_alone(tmp_path, name):
    (tmp_path / name).write_text("{}")
    for place in (tmp_path, tmp_path / name, tmp_path / name / "below"):
        with pytest.raises(InputError, match="folder"):
            sweep({}, out=place)
        assert command("run", "--rounds", 10**9, "--out", place) == 2
    assert [path.name for path in tmp_path.iterdir()] == [name]
