"""Stored results and CSV."""

import csv
import io
import json
import shutil
import warnings
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from experiments.sweep_support import command, write_experiment

from trust_abm import InputError, __version__
from trust_abm.experiments import load_results, sweep, write_csv

# Never regenerate these: every later release must read and extend them.
FORMAT_1 = Path(__file__).parent / "format_1"
FORMAT_2 = FORMAT_1.with_name("format_2")


def test_format_1_is_read():
    frame = load_results(FORMAT_1 / "stored")
    assert list(frame)[:4] == ["run", "case", "network", "delta"]
    assert list(frame["round"]) == [0, 1, 2] * 2
    assert list(frame["mean_delta"]) == [0] * 3 + [5] * 3
    agents = load_results(FORMAT_1 / "stored", agents=True)
    assert list(agents["parameter_delta"]) == list(agents["delta"]) == [0] * 4 + [5] * 4


@pytest.mark.filterwarnings("ignore:Some runs")
def test_format_1_is_extended(tmp_path, capsys):
    copy = shutil.copytree(FORMAT_1, tmp_path / "copy")
    assert command("sweep", copy / "stored.toml", "--replicates", 2, "--workers", 1) == 0
    assert "2 runs played and 2 already done" in capsys.readouterr().out


def test_format_2_is_read_and_extended(tmp_path, capsys):
    copy = shutil.copytree(FORMAT_2, tmp_path / "copy")
    summary = load_results(copy, summary=True)
    assert list(summary["start"]) == list(summary["late_mean_delta"]) == [0, 5]
    assert list(summary["selfish_utility"].round()) == [12, 12] and summary["seed"].nunique() == 1
    assert list(load_results(copy)["round"]) == [0, 1, 2] * 2
    assert list(load_results(copy, agents=True)["delta"]) == [0] * 4 + [5] * 4
    assert list(load_results(copy, table="games")["leader_delta"]) == [0] * 4 + [5] * 4
    (copy / "manifest.json").unlink()
    with warnings.catch_warnings(action="ignore"):  # of that, and of other releases
        assert command("sweep", copy, "--replicates", 2, "--workers", 1) == 0
    assert "2 runs played and 2 already done" in capsys.readouterr().out


def test_the_manifest_says_what_was_run(tmp_path):
    graphs = [nx.path_graph(3), nx.Graph([(0, 2), (2, 1)])]
    frame = sweep({"network": graphs, "k": 1}, rounds=0, replicates=2, out=tmp_path, workers=1)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    first, second = manifest["settings"]
    assert (manifest["format"], manifest["versions"][0]["trust_abm"]) == (2, __version__)
    assert first["seeds"] + second["seeds"] == list(frame["seed"])
    assert first["parameters"]["k"] == 1 and first["network"]["edges"] == 2
    assert first["network"]["sha256"] != second["network"]["sha256"]


@pytest.mark.parametrize(
    "old, new, message",
    [
        ('"format": 1', '"format": 3', "later release"),
        ('"seeds"', '"seed"', "damaged"),
        ('"id": "', '"id": "../', "damaged"),
        ('"python"', '"snake"', "damaged"),
        ("{", "", "damaged"),
    ],
)
def test_a_manifest_that_cannot_be_trusted_is_refused(tmp_path, old, new, message):
    path = shutil.copytree(FORMAT_1 / "stored", tmp_path / "copy") / "manifest.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        load_results(path.parent)


def test_a_damaged_file_is_named(tmp_path):
    folder = shutil.copytree(FORMAT_1 / "stored", tmp_path / "copy")
    file = next(folder.glob("model/*"))
    file.write_bytes(b"PAR1 nonsense PAR1")
    with pytest.raises(InputError, match=file.name):
        load_results(folder)


def test_csv_export_holds_the_same_numbers(tmp_path):
    file = write_experiment(tmp_path, "k = [1, 2]\ncollect_agents = 3\ncost = 20")
    assert command("sweep", file, "--workers", 1, "--csv") == 0
    for kind in ("model", "agents"):
        read = pd.read_csv(tmp_path / "study" / f"{kind}.csv")
        stored = load_results(tmp_path / "study", agents=kind == "agents")
        pd.testing.assert_frame_equal(read, stored, check_dtype=False, rtol=1e-13)


@pytest.mark.parametrize("kind", [object, "string", "category"])
def test_text_stays_text_in_a_spreadsheet(tmp_path, kind):
    texts = ["=1+1", "+1", "-x", "@a", " =b", "\t=c", "a\r=d", 'e,"=f"', "δ", None]
    frame = pd.DataFrame({"=name": pd.Series(texts, dtype=kind), "gain": -np.arange(1.0, 11)})
    write_csv(frame, tmp_path / "a.csv")
    with (tmp_path / "a.csv").open(encoding="utf-8-sig", newline="") as file:
        names, gains = zip(*csv.reader(file), strict=True)
    assert names == ("'=name", *("'" + text for text in texts[:6]), *texts[6:9], "")
    assert gains[1] == "-1.0"


def test_a_named_index_and_mixed_values_are_written():
    stream = io.StringIO()
    write_csv(pd.DataFrame({"x": [1, 2, 3]}, pd.Index([-1, "=a", (0, 1)], name="node")), stream)
    assert stream.getvalue().splitlines() == ["node,x", "-1,1", "'=a,2", '"(0, 1)",3']
