"""A folder's files are the runs that they claim to be, and read rightly in any tool."""

import errno
import json
import shutil
import zlib
from pathlib import Path

import mesa
import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from experiments.sweep_support import command, quick, snapshot, write_experiment

from trust_abm import InputError, TrustModel
from trust_abm.analysis import selfish_baseline
from trust_abm.experiments import Experiment, load_results, sweep, sweep_many
from trust_abm.experiments.results import measures, seals

GRID = {"network": "example", "k": [1, 2], "collect_agents": 2}
FORMAT_1 = Path(__file__).parent / "format_1"


def resume(folder, grid=GRID, **changes):
    return sweep_many(
        {folder: Experiment(grid, **{"rounds": 5, "replicates": 2, **changes})}, workers=1
    )


def assert_same(folder, other):
    for kind in ({}, {"agents": True}, {"summary": True}):
        found, expected = (load_results(place, **kind) for place in (folder, other))
        pd.testing.assert_frame_equal(found, expected, check_exact=True)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    resume(folder)
    return folder


@pytest.fixture
def copy(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def flip(path, position, bit=0):
    data = bytearray(path.read_bytes())
    data[position] ^= 1 << bit
    path.write_bytes(data)


def test_a_flipped_bit_in_any_byte_is_noticed(copy):
    path = min(copy.glob("model/*"))
    with path.open("r+b", buffering=0) as file:
        for position, byte in enumerate(path.read_bytes()):
            for value in (byte ^ 1 << position % 8, byte):
                file.seek(position)
                file.write(bytes([value]))
                if value != byte:
                    with pytest.raises(seals.Damaged):
                        seals.read(path)
    assert seals.read(path)["run"] == path.stem


def test_a_checksum_covers_a_large_file_and_a_large_seal(tmp_path, monkeypatch):
    monkeypatch.setattr(seals, "_CHUNK", 999)
    path, table = tmp_path / "a.parquet", pa.table({"x": np.random.default_rng(0).random(3000)})
    for note in ("", "long" * 5000):
        seals.write(path, [table], table.schema, {"note": note}, len(table))
        head, tail = path.read_bytes().split(b'"file_crc32": "')
        assert int(tail[:8], 16) == zlib.crc32(head + b'"file_crc32": "00000000' + tail[8:])
        assert seals.read(path)["note"] == note
        flip(path, 5000)
        with pytest.raises(seals.Damaged):
            seals.read(path)


def test_small_and_large_files_load_in_order_across_batches(tmp_path, monkeypatch):
    monkeypatch.setattr(seals, "_FILES_AT_ONCE", 2)
    cases = [{"name": str(rounds), "rounds": rounds} for rounds in (1, 600, 2, 3, 0)]
    sweep_many({tmp_path: Experiment({"network": "example"}, cases=cases)}, workers=1)
    assert max(path.stat().st_size for path in tmp_path.glob("model/*")) > seals._TAIL
    for columns in (None, ["mean_utility"]):
        found = load_results(tmp_path, columns=columns)
        assert list(found["case"].unique()) == [case["name"] for case in cases]
        for run, rows in found.groupby("run"):
            stored = pd.read_parquet(tmp_path / "model" / f"{run}.parquet")
            np.testing.assert_array_equal(rows["mean_utility"], stored["mean_utility"])


def test_bad_files_are_named_set_aside_and_played_again(copy, original, tmp_path):
    resume(tmp_path / "other", seed=1, replicates=3)
    names = sorted(path.name for path in copy.glob("model/*"))
    shutil.copy(tmp_path / "other/model" / names[0], copy / "model")
    shutil.copy(copy / "model" / names[3], copy / "model" / names[1])
    flip(copy / "agents" / names[2], 40)
    stray = shutil.copy(next(tmp_path.glob("other/model/*-2.parquet")), copy / "model")

    said = f"(?s){names[0]} is from another sweep.*{names[1]} holds the model rows of run"
    with pytest.warns(UserWarning, match=f"{said}.*{names[2]} does not match its checksum"):
        assert load_results(copy, agents=True)["run"].nunique() == 1
    with pytest.warns(UserWarning, match=f"{said}.*{names[2]}.*{Path(stray).name} is no run"):
        assert resume(copy) == (3, 1)
    assert len(list(copy.glob("set_aside/model/*"))) == 4
    assert_same(copy, original)


def test_a_file_made_with_other_code_is_not_taken(tmp_path):
    files = [write_experiment(tmp_path / n, 'agent_class = "own_agents:Climber"') for n in "ab"]
    (tmp_path / "b" / "amounts.py").write_text("STEP = 2\n")
    sweep_many({file.with_suffix(""): file for file in files}, workers=1)
    shutil.copy(min(tmp_path.glob("b/study/model/*")), tmp_path / "a/study/model")
    with pytest.warns(UserWarning, match="your code was different"):
        assert load_results(tmp_path / "a/study")["mean_delta"].max() == 9


@pytest.mark.parametrize(
    "harm",
    [
        Path.unlink,
        lambda path: path.write_bytes(path.read_bytes()[:200]),
        lambda path: path.write_text(path.read_text().replace('"k": 1', '"k": 3')),
    ],
)
def test_a_lost_manifest_is_rebuilt(copy, original, harm):
    harm(copy / "manifest.json")
    with pytest.warns(UserWarning, match="lost its manifest"):
        assert_same(copy, original)
    before = snapshot(copy)
    with pytest.raises(InputError, match="other seeds"):
        resume(copy, seed=1)
    assert snapshot(copy) == before
    with pytest.warns(UserWarning, match="is rebuilt"):
        assert resume(copy) == (0, 4)
    assert_same(copy, original)


@pytest.mark.filterwarnings("ignore:Some runs", "ignore:The manifest")
@pytest.mark.parametrize("lost", [False, True])
def test_format_1_is_upgraded_with_its_data_whole(tmp_path, lost):
    copy = shutil.copytree(FORMAT_1, tmp_path / "copy")
    if lost:
        (copy / "stored/manifest.json").unlink()
        with pytest.raises(InputError, match="other seeds"):
            sweep(copy / "stored.toml", seed=99, out=copy / "stored", workers=1)
    assert sweep_many({copy / "stored": copy / "stored.toml"}, workers=1) == (0, 2)
    manifest = json.loads((copy / "stored/manifest.json").read_text())
    assert manifest["format"] == 2
    assert manifest["versions"][0]["trust_abm"] == "1.0.0"
    assert all(seals.read(path) for path in copy.glob("stored/*/*.parquet"))
    assert_same(copy / "stored", FORMAT_1 / "stored")


def test_a_folder_reads_rightly_in_pandas_polars_and_duckdb(tmp_path):
    duckdb, polars = pytest.importorskip("duckdb"), pytest.importorskip("polars")
    reporters = {"x": lambda model: {1: None, 2: 0, 3: 0.5, 4: 2}[model.agents[0].k]}
    cases = [
        {"name": "numbers", "k": [1, 2, 3, 4], "network": "diad", "model_reporters": reporters},
        {"name": "more", "network": nx.path_graph("ab"), "model_reporters": "y=steps"},
    ]
    experiment = Experiment({"collect_agents": True}, rounds=1, cases=cases)
    sweep_many({tmp_path: experiment}, workers=1)
    assert load_results(tmp_path)["x"].sum() == 5
    for kind, columns in (
        ("model", ["run", "round", "x", "y"]),
        ("agents", ["run", "round", "node"]),
    ):
        files = f"{tmp_path}/{kind}/*.parquet"
        expected, *found = (
            frame[columns]
            .astype({"round": int})
            .astype(dict.fromkeys({"x", "y"} & {*columns}, float))
            .sort_values(columns, ignore_index=True)
            for frame in (
                load_results(tmp_path, agents=kind == "agents"),
                pd.read_parquet(tmp_path / kind),
                polars.read_parquet(files).to_pandas(),
                duckdb.read_parquet(files).df(),
            )
        )
        for frame in found:
            pd.testing.assert_frame_equal(frame, expected, check_dtype=False)


def test_the_share_of_a_behaviour_that_never_lived_is_zero(tmp_path):
    def shares(*names):
        return {f"share_of_{name}": lambda _: 1 / len(names) for name in names}

    grid = {"network": "diad", "model_reporters": [shares("a"), shares("a", "b"), {}]}
    quick(grid, rounds=1, out=tmp_path)
    for found in (load_results(tmp_path), pd.read_parquet(tmp_path / "model")):
        assert sorted(found["share_of_b"].fillna(9)) == [0, 0, 0.5, 0.5, 9, 9]
    assert list(load_results(tmp_path, summary=True)["late_share_of_b"].fillna(9)) == [0, 0.5, 9]


def test_the_summary_is_what_the_rows_come_to(original):
    rows, summary = load_results(original), load_results(original, summary=True)
    assert list(summary)[:6] == list(rows)[:6] and len(summary) == 4
    for span, kept in (("late", "round > 2"), ("final", "round == 5"), ("overall", "round > 0")):
        expected = rows.query(kept).loc[:, "mean_delta":].groupby(rows["run"], sort=False).mean()
        np.testing.assert_allclose(summary[[f"{span}_{name}" for name in expected]], expected)
    assert summary["selfish_utility"][3] == selfish_baseline(TrustModel("example", k=2))
    assert list(load_results(original, summary=True, columns="refusals"))[-4:] == [
        "selfish_utility",
        *(f"{span}_refusals" for span in measures.SPANS),
    ]
    pd.testing.assert_frame_equal(pd.read_parquet(original / "summary.parquet"), summary)
    text = pd.read_csv(original / "summary.csv", encoding="ascii").astype({"stopped": bool})
    pd.testing.assert_frame_equal(text, summary, check_dtype=False)
    assert all(name.isidentifier() and len(name) <= 32 for name in text)  # as Stata needs


def test_the_baseline_of_the_start_is_not_given_for_a_run_that_changed():
    summary = quick({"changes": ["epoch@1=5", "cost@2=1", "k@1=8, k@2=2"]}, summary=True)
    assert list(summary["selfish_utility"].isna()) == [False, True, True]


class Tutorial(TrustModel):
    def __init__(self, **parameters):
        super().__init__(**parameters)
        self.datacollector = mesa.DataCollector(
            {"step": "steps", "seed": "seed"}, {"own_k": "k"}, tables={"../log": ["when", "k"]}
        )

    def step(self):
        super().step()
        self.datacollector.add_table_row("../log", {"when": self.steps, "k": "=1"})
        self.datacollector.collect(self)


def test_every_table_and_a_subclasss_own_collector_are_stored(tmp_path, monkeypatch):
    monkeypatch.setattr(measures, "ROWS_AT_ONCE", 100)
    grid = {"network": "example", "k": 1, "collect_games": True, "collect_agents": True}
    frame = quick(grid, model=Tutorial, rounds=7, out=tmp_path)
    assert list(frame["step"]) == list(frame["round"]) == list(range(8))
    assert list(frame["own_seed"]) == list(frame["seed"])
    assert set(load_results(tmp_path, agents=True)["own_k"]) == {1}
    model = Tutorial(**grid, rng=frame["seed"][0])
    model.run(7)
    for name in ("games", "../log"):
        expected = model.datacollector.get_table_dataframe(name)
        found = load_results(tmp_path, table=name)
        pd.testing.assert_frame_equal(found[list(expected)], expected)
    assert set(found["parameter_k"]) == {1}
    with pytest.raises(InputError, match="Did you mean 'games'"):
        load_results(tmp_path, table="game")


def test_run_keeps_games_and_exports_the_network(tmp_path, capsys):
    run = ["run", "--rounds", 3, "--collect-games", "--export-network"]
    assert command(*run, tmp_path / "a.graphml", "--out", tmp_path / "out") == 0
    assert command("sweep", tmp_path / "out", "--csv") == 0
    games, rows = pd.read_csv(tmp_path / "out/games.csv"), load_results(tmp_path / "out")
    assert list(games.groupby("round").size()) == list(rows["games_played"][1:])
    graph = nx.read_graphml(tmp_path / "a.graphml")
    assert graph.size(weight="games") == len(games)
    before = snapshot(tmp_path)
    for target in ("a.graphml", "a.txt", "a.graphml/b.gml"):
        assert command(*run, tmp_path / target, "--rounds", 10**9) == 2
    assert snapshot(tmp_path) == before


def test_the_users_own_files_stay(tmp_path):
    (tmp_path / ".ipynb_checkpoints").mkdir()
    (tmp_path / "slurm-1.out").touch()
    (tmp_path / "thesis.tex").touch()
    with pytest.raises(InputError, match=r"other files: thesis\.tex\."):
        resume(tmp_path)
    (tmp_path / "thesis.tex").unlink()
    resume(tmp_path, replicates=1)
    (tmp_path / "failures").mkdir()
    own = [tmp_path / name for name in ("failures/notes.txt", "summary.csv", "experiment.toml")]
    for path in own:
        path.write_text("mine")
    with pytest.warns(UserWarning, match="summary.csv is a file of yours"):
        resume(tmp_path)
    assert {path.read_text() for path in own} == {"mine"}


def test_a_disk_without_locks_is_named_and_used(tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl")

    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", no_locks)
    with pytest.warns(UserWarning, match="has no locks"):
        assert resume(tmp_path, replicates=1) == (2, 0)


def test_shards_merge_into_the_data_of_one_sweep(original, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    body = 'network = "example"\nk = [1, 2]\ncollect_agents = 2'
    file = write_experiment(tmp_path, body, "rounds = 5\nreplicates = 2")
    for shard in ("1/3", "2/3", "3/3"):
        assert command("sweep", file, "--shard", shard, "--workers", 1) == 0
    assert (
        command("sweep", file, "--shard", "2/3", "--seed", 1, "--out", "odd", "--workers", 1) == 0
    )
    shards = sorted(tmp_path.glob("study-shard-*-of-3"))
    with pytest.warns(UserWarning, match="only shard 1 of 3"):
        assert load_results(shards[0])["run"].nunique() == 2
    for arguments, message in [
        (["sweep", file, "--shard", "0/3"], "from 1 to n"),
        (["sweep", file, "--shard", "2/3", "--out", shards[0]], "it is shard 1/3"),
        (["merge", "all", shards[0], "odd"], "different seeds"),
        (["merge", *shards], "is a shard"),
    ]:
        assert command(*arguments) == 2 and message in capsys.readouterr().err
    assert not Path("all").exists()
    for again in ([], ["--shard", "1/3"]):
        assert command("sweep", shards[0], *again) == 0
        assert "0 runs played and 2 already done" in capsys.readouterr().out

    damaged = next(shards[2].glob("agents/*"))
    flip(damaged, 30)
    with pytest.warns(UserWarning, match=damaged.name):
        assert command("merge", "all", *shards) == 1
    assert "missing from shard 3/3" in capsys.readouterr().err
    flip(damaged, 30)
    assert command("merge", "all", "study-shard-*") == 0  # as Windows' shells pass it
    assert_same("all", original)
    assert Path("all/summary.csv").read_bytes() == (original / "summary.csv").read_bytes()
    assert command("sweep", "all") == 0 and "0 runs played" in capsys.readouterr().out
