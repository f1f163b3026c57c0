"""A long run goes on from where it was stopped, or from where it ended, to the same data."""

import json
import signal
import threading

import pandas as pd
import pytest
from experiments.sweep_support import command, quick

from trust_abm import InputError, TrustModel
from trust_abm.experiments import load_results
from trust_abm.experiments.results import manifest, measures

GRID = {"network": "example", "knowledge": "learned", "collect_agents": 3, "collect_games": True}
KINDS = ({}, {"agents": True}, {"summary": True}, {"table": "games"})
ROUNDS = []  # every round that is played, in any model


@pytest.fixture(autouse=True)
def interrupt_at(monkeypatch):
    """Also makes rows leave the model every few rounds."""
    monkeypatch.setattr(measures, "ROWS_AT_ONCE", 100)
    stops, rewire = [], TrustModel.rewire

    def counting(model):
        if model.steps in stops:
            stops.clear()
            raise KeyboardInterrupt
        ROUNDS.append(model.steps)
        rewire(model)

    monkeypatch.setattr(TrustModel, "rewire", counting)
    ROUNDS.clear()
    return stops.append


def played(**options):
    ROUNDS.clear()
    quick(GRID, **{"checkpoint": 0, **options})
    return ROUNDS[:]


def assert_unbroken(folder, **options):
    quick(GRID, out=folder.with_name("unbroken"), **options)
    for kind in KINDS:
        found, expected = (
            load_results(folder.with_name(n), **kind) for n in (folder.name, "unbroken")
        )
        pd.testing.assert_frame_equal(found, expected, check_exact=True)


def test_a_run_stopped_near_its_end_goes_on_from_there(tmp_path, interrupt_at):
    interrupt_at(10)
    with pytest.raises(KeyboardInterrupt):
        played(rounds=11, out=tmp_path / "out")
    assert TrustModel.load(next(tmp_path.glob("out/checkpoints/*/model.trust"))).steps == 9
    assert played(rounds=13, out=tmp_path / "out") == [10, 11, 12, 13]
    assert_unbroken(tmp_path / "out", rounds=13)


def test_sigterm_stops_a_sweep_as_ctrl_c_does(tmp_path, monkeypatch, capsys):
    def terminate(model):
        assert signal.getsignal(signal.SIGTERM) is not signal.SIG_DFL
        if model.parameters.k == 2:
            signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr(TrustModel, "rewire", terminate)
    assert command("sweep", "--k", 1, 2, "--rounds", 1, "--workers", 1, "--out", tmp_path) == 130
    assert "same command resumes" in capsys.readouterr().err
    assert len(list(tmp_path.glob("model/*"))) == 1
    assert signal.getsignal(signal.SIGTERM) is signal.SIG_DFL


def test_rounds_are_raised_without_starting_over_and_nothing_is_lost(tmp_path):
    out = tmp_path / "out"
    played(rounds=7, out=out)
    short = load_results(out, agents=True)
    assert played(rounds=8, out=out) == [8]
    assert played(rounds=12, out=out, replicates=2) == [9, 10, 11, 12, *range(1, 13)]
    assert_unbroken(out, rounds=12, replicates=2)
    pd.testing.assert_frame_equal(load_results(out / "shorter/7", agents=True), short)
    with pytest.raises(InputError, match="raised, not lowered"):
        played(rounds=11, out=out)


def test_a_quick_run_keeps_no_model_and_is_lengthened_from_its_start(tmp_path):
    played(rounds=2, out=tmp_path, checkpoint="never")
    assert not (tmp_path / "checkpoints").exists()
    assert played(rounds=3, out=tmp_path) == [1, 2, 3]


@pytest.mark.parametrize("name", ["model.trust", "agents@0.parquet"])
def test_a_damaged_checkpoint_is_not_used(tmp_path, interrupt_at, name):
    interrupt_at(8)
    with pytest.raises(KeyboardInterrupt):
        played(rounds=8, out=tmp_path / "out")
    path = next(tmp_path.glob(f"out/checkpoints/*/{name}"))
    data = bytearray(path.read_bytes())
    data[200] ^= 1
    path.write_bytes(data)
    with pytest.warns(UserWarning, match="starts again"):
        assert played(rounds=8, out=tmp_path / "out")[0] == 1
    assert_unbroken(tmp_path / "out", rounds=8)


def test_a_deleted_run_is_played_again_and_not_taken_from_its_end(tmp_path):
    played(rounds=2, out=tmp_path)
    next(tmp_path.glob("model/*")).unlink()
    assert played(rounds=2, out=tmp_path) == [1, 2]


@pytest.mark.parametrize("other", ["seed", "release"])
def test_a_checkpoint_that_does_not_fit_is_named(tmp_path, interrupt_at, monkeypatch, other):
    interrupt_at(3)
    with pytest.raises(KeyboardInterrupt):
        played(rounds=3, out=tmp_path)
    if other == "release":
        monkeypatch.setitem(manifest.versions(), "trust_abm", "99")
    with pytest.warns(UserWarning, match=f"starts again.*{other}"):
        assert played(rounds=3, out=tmp_path, seed=5 * (other == "seed")) == [1, 2, 3]


def test_a_model_that_cannot_be_saved_still_runs(tmp_path):
    class Locked(TrustModel):
        def step(self):
            self.lock = threading.Lock()
            super().step()

    with pytest.warns(UserWarning, match="no checkpoints") as caught:
        frame = quick({}, model=Locked, replicates=2, out=tmp_path, checkpoint=0)
    assert len(frame) == 12 and len(caught) == 1


def test_run_goes_on_with_the_seed_that_it_picked(tmp_path, capsys, interrupt_at):
    run = ["run", "--rounds", 9, "--json", "--collect-agents"]
    interrupt_at(8)
    assert command(*run, "--out", tmp_path, "--checkpoint", 0) == 130
    ROUNDS.clear()
    assert command(*run, "--out", tmp_path) == 0 and ROUNDS == [8, 9]
    resumed = json.loads(capsys.readouterr().out)
    assert command(*run, "--seed", resumed["seed"]) == 0
    assert resumed | {"seconds": 0} == json.loads(capsys.readouterr().out) | {"seconds": 0}


@pytest.mark.parametrize("stored", [False, True])
def test_a_longer_run_holds_no_more_rows(tmp_path, monkeypatch, capsys, stored):
    monkeypatch.setattr(measures, "_BLOCK", 64)
    expected = TrustModel(rng=0)
    expected.run(350)
    rows, held = expected.datacollector.get_model_vars_dataframe(), []
    monkeypatch.setattr(
        TrustModel, "rewire", lambda m: held.append(len(m.datacollector.model_vars["mean_delta"]))
    )
    assert (
        command("run", "--rounds", 350, "--seed", 0, "--json", *["--out", tmp_path] * stored) == 0
    )
    found = json.loads(capsys.readouterr().out)
    assert max(held) == 100
    assert found["late_delta"] == pytest.approx(rows["mean_delta"][176:].mean(), rel=1e-12)
    assert found["mean_utility"] == pytest.approx(rows["mean_utility"][1:].mean(), rel=1e-12)
