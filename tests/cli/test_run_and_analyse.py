import json
import os
import subprocess
import sys

import pytest
from helpers import mean_payoff, played

from trust_abm.cli import main
from trust_abm.parameters import PARAMETERS


@pytest.fixture
def command(capsys):
    def run(*arguments):
        status = main(arguments)
        return status, *capsys.readouterr()

    return run


def test_run_reports_what_the_model_gives(command):
    flags = "--rounds 50 --seed 3 --k 3 --knowledge learned --personal-delta --json"
    status, out, _ = command("run", *flags.split())
    summary = json.loads(out)
    model = played(50, rng=3, k=3, knowledge="learned", personal_delta=True)
    assert status == 0 and summary["mean_utility"] == mean_payoff(model)
    games = sum(min(3, agent.degree) for agent in model.agents)
    assert summary["selfish_utility"] == pytest.approx(12 * games / 34, abs=0.005)


def test_a_picked_seed_is_printed_and_repeats_the_run(command):
    _, first, err = command("run", "--rounds", "5")
    _, again, _ = command("run", "--rounds", "5", "--seed", err.split()[-1])
    assert "selfish baseline" in first
    assert first.splitlines()[2:] == again.splitlines()[2:]


def test_a_class_is_found_in_the_working_directory(command, tmp_path, monkeypatch):
    source = "import trust_abm\nclass Seven(trust_abm.TrustAgent):\n    def revise(self): return 7"
    (tmp_path / "sevens.py").write_text(source)
    monkeypatch.chdir(tmp_path)
    _, out, _ = command(
        "run", "--rounds", "2", "--agent-class", "50%=sevens:Seven", "--json", "--fixed", ""
    )
    assert 3.5 <= json.loads(out)["final_delta"] < 7.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run --delta nan", "finite"),
        ("run --rounds 0", "--rounds"),
        ("run --seed x", "--seed"),
        ("run --revision epcoh", "Did you mean 'epoch'"),
        ("run --network no/such/file.csv", "file.csv"),
        ("analyse curve 99", "Unknown node"),
        ("analyse learning-time --epsilon 0", "epsilon"),
    ],
)
def test_bad_input_is_one_line_and_status_2(command, arguments, message):
    status, out, err = command(*arguments.split())
    assert status == 2 and not out and message in err and "Traceback" not in err


@pytest.mark.parametrize(
    ("arguments", "check"),
    [
        ("curve 12 --delta 30 --candidates 2", lambda rows: rows[1]["games"] == 1.125),
        ("regret --network diad --delta 30", lambda rows: rows[0]["best_response"] == 0),
        ("equilibrium --network star(3)", lambda found: found["converged"]),
        ("learning-time --samples 400000", lambda found: 60 < found["bound"]["value"] < 72),
        ("learning-time --samples 5", lambda found: found["bound"]["high"] is None),
        ("seeds 1 --network diad --rounds 4", lambda rows: rows[0]["gain"] == 15),
        ("compare faker=16 loyal --rounds 5", lambda rows: {r["agents"] for r in rows} == {32, 2}),
    ],
)
def test_each_question_answers_as_text_and_as_json(command, arguments, check):
    status, out, _ = command("analyse", *arguments.split())
    assert status == 0 and "--seed" in out.splitlines()[-1]
    _, out, _ = command("analyse", *arguments.split(), "--json", "--seed", "1")
    assert check(json.loads(out)["answer"])


def test_help_lists_every_parameter_and_loads_nothing_heavy():
    code = (
        "import atexit, sys\n"
        "atexit.register(lambda: print({'numpy', 'networkx', 'mesa'} & set(sys.modules)))\n"
        "from trust_abm.cli import main; main(['run', '--help'])"
    )
    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}  # a pipe there has no δ
    out = subprocess.check_output([sys.executable, "-c", code], encoding="cp1252", env=windows)
    assert all("--" + name.replace("_", "-") in out for name in PARAMETERS)
    assert out.endswith("set()\n")


def test_no_gain_is_claimed_once_the_ties_have_changed(command):
    _, out, _ = command("run", "--rounds", "60", "--rewiring", "wither_and_meet", "--json")
    summary = json.loads(out)
    assert summary["gain"] is None and summary["ties"] == 78


def test_a_flag_with_no_effect_warns(command):
    with pytest.warns(UserWarning, match="--prior has no effect without --knowledge learned"):
        command("run", "--rounds", "1", "--prior", "beta(2, 2)")


def test_a_repeated_list_flag_adds_up(command):
    flags = "--rounds 1 --revision never --delta 1=17 --delta 2=17 --json"
    assert json.loads(command("run", *flags.split())[1])["final_delta"] == 1
