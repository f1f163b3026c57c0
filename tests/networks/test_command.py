"""`trust-abm networks`."""

import io
import json
import sys
import warnings

import pytest

from trust_abm.cli import main


@pytest.fixture
def run(capsys, monkeypatch):
    monkeypatch.setattr(warnings, "formatwarning", warnings.formatwarning)

    def run(*arguments):
        status = main(["networks", *map(str, arguments)])
        return status, *capsys.readouterr()

    return run


def test_the_list(run, tmp_path):
    status, text, _ = run()
    assert status == 0
    for part in ("built in", "to download", "Zachary (1977)", "ring(n, k=2)", str(tmp_path)):
        assert part in text
    listed = {network["name"]: network for network in json.loads(run("--json")[1])["networks"]}
    assert (listed["karate"]["at_hand"], listed["facebook_ego"]["at_hand"]) == (True, False)
    assert listed["facebook_ego"]["file"] == "0.edges"


def test_a_description(run, write):
    arguments = (
        write("x;y\na;b\nb;c\nd;d\n"),
        "--directed",
        "--node-table",
        write("node,k\nb,2\n", "nodes.csv"),
        "--network-options=header=true, delimiter=semicolon",
    )
    facts = json.loads(run(*arguments, "--json")[1])
    assert [facts[key] for key in ("nodes", "edges", "components", "isolated")] == [4, 2, 2, 1]
    assert facts["degree"] == {"min": 0, "mean": 0.5, "max": 1}
    assert facts["node_attributes"] == {"k": 1}
    text = run(*arguments)[1]
    for part in ("2, directed", "delimiter=semicolon", "Dropped 1 self-loop"):
        assert part in text


@pytest.mark.parametrize(
    "arguments", [["absent.csv"], ["--directed"], ["karate", "--network-options", "heder=true"]]
)
def test_bad_input_is_one_line_and_status_2(run, arguments):
    status, out, error = run(*arguments)
    assert (status, out, error.count("\n")) == (2, "", 1)


def test_a_terminal_without_accents(run, write, monkeypatch):
    terminal = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", terminal)
        assert run(write("José,Bob\n"))[0] == 0
    assert rb"Jos\xe9" in terminal.buffer.getvalue()
