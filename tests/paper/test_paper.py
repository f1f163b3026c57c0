"""`trust-abm reproduce`, as a user runs it. No test may download a network."""

import base64
import json
import re
import shutil
import subprocess
import sys
from dataclasses import replace
from html import unescape
from itertools import product
from pathlib import Path

import numpy as np
import pytest

from trust_abm.cli import main
from trust_abm.errors import InputError
from trust_abm.experiments import Experiment, load_results, sweep_many
from trust_abm.experiments.design import shipped
from trust_abm.experiments.design.advice import advise
from trust_abm.experiments.design.plan import make_plan
from trust_abm.networks import published
from trust_abm.paper import judging, measures, reproduction
from trust_abm.paper.evidence import Evidence, Reading
from trust_abm.paper.parts import PARTS, ROBUSTNESS, choose_parts, learning
from trust_abm.paper.report import explanations, opening, pages

ROOT = Path(__file__).parents[2]
MARK = '{"kind": "trust_abm reproduction", "format": 1, "seed": 1}'


def reproduce(out, *flags):
    return main(["reproduce", "--offline", "--workers", "1", "--out", *map(str, (out, *flags))])


def claims_in(out):
    found = json.loads((out / "claims.json").read_text("utf-8"))["claims"]
    return {f"{claim['part']}/{claim['name']}": claim for claim in found}


def forbid_downloads(patch, data):
    patch.setenv("TRUST_ABM_DATA", str(data))
    patch.setattr(published, "_download", lambda *_: pytest.fail("A download was tried."))


@pytest.fixture(autouse=True)
def no_networks(monkeypatch, tmp_path):
    forbid_downloads(monkeypatch, tmp_path / "no data")


@pytest.fixture
def own_runs(monkeypatch, tmp_path):
    """Has the command read a copy of the experiments, after some changes to their text."""

    def change(*edits):
        for path, (pattern, replacement) in product(shipped.copy_runs(tmp_path / "runs"), edits):
            path.write_text(re.sub(pattern, replacement, path.read_text("utf-8")), "utf-8")
        monkeypatch.setattr(shipped, "_PACKAGE", tmp_path)

    return change


@pytest.fixture
def no_figures(monkeypatch):
    """For a test of something else, as drawing is most of the cost of a small part."""
    monkeypatch.setattr(pages, "plates", lambda section: [])


@pytest.fixture(scope="module")
def begun(tmp_path_factory):
    """A folder as 1.0.0 leaves it, and when each of its runs was written."""
    out = tmp_path_factory.mktemp("paper") / "report"
    released = Experiment.read(ROOT / "tests/released/v1_0_0/experiments/paper_karate.toml")
    sweep_many({out / "runs" / "karate": replace(released, replicates=3)}, workers=1)
    (out / "reproduction.json").write_text(MARK)
    return out, {path: path.stat().st_mtime_ns for path in out.rglob("*-*.parquet")}


@pytest.fixture(scope="module")
def report(begun):
    """Three replicates of the paper's main parts, and of one whose network is missing."""
    out, parts = begun[0], "karate,vertex_1,star,learning,residence_hall"
    with pytest.MonkeyPatch.context() as patch:
        forbid_downloads(patch, out.parent / "no data")
        patch.setattr(learning, "REPLIES", (2, learning.WIDE))  # the points of a chart
        assert reproduce(out, "--only", parts, "--replicates", 3) == 0
    return out


def test_the_example_agrees_with_the_paper_and_with_closed_forms(no_figures, tmp_path, capsys):
    assert reproduce(tmp_path, "--only", "example", "--json") == 0
    printed = json.loads(capsys.readouterr().out)
    assert printed == json.loads((tmp_path / "claims.json").read_text("utf-8"))
    claims = claims_in(tmp_path)
    cells = [c for c in claims.values() if c["claim"].startswith("Payoff")]
    assert len(cells) == 40
    assert sum(c["verdict"] == "agrees" for c in cells) >= 38  # each has a 99% chance
    assert {c["verdict"] for c in claims.values() if c["rule"] == "exact"} == {"agrees"}
    assert claims["example/selfish_7"]["value"] == pytest.approx(3 * (2 + 17 / 6), abs=0.2)
    expected = claims["example/agent_7_expected"]
    assert expected["value"] == pytest.approx(100 * (6 / (2 + 17 / 6) - 1), abs=0.3)
    assert (expected["verdict"], expected["causes"]) == ("differs", ["one run"])


def test_a_wrong_model_fails(own_runs, tmp_path):
    own_runs((r"exponential\(2\)", "exponential(0.5)"), ("= 1000", "= 200"))  # λ read as a rate
    assert reproduce(tmp_path / "out", "--only", "example", "--replicates", 3) == 0
    cells = [c for c in claims_in(tmp_path / "out").values() if c["claim"].startswith("Payoff")]
    assert {(cell["verdict"], *cell["causes"]) for cell in cells} == {("differs", "unexplained")}


def test_values_are_those_of_the_stored_runs(report):
    rows = load_results(report / "runs" / "karate").query("case == 'lexicographic' and round > 0")
    means = rows.groupby(rows["evaluation_samples"].astype(str).str.startswith("1000"))
    claim = claims_in(report)["karate/lexicographic_payoff"]
    ours = [claim["value"], claim["with_noise"]["value"]]
    assert ours == pytest.approx(means["mean_utility"].mean().tolist())


def test_the_procedure_and_its_fits_are_those_of_the_stored_runs(report):
    rows = load_results(report / "runs" / "karate", columns=["mean_utility"])
    rows = rows.query("case == 'epoch_by_reputation' and round > 0")
    assert set(rows["following"]) == {"reputation"}
    found = claims_in(report)["karate/epoch_payoff"]["procedure"]
    assert found["value"] == pytest.approx(rows["mean_utility"].mean())
    so_far = rows.pivot(index="round", columns="run", values="mean_utility").expanding().mean()
    so_far = so_far.loc[100::100]
    half = 9.925 * so_far.std(axis=1) * (1 + 1 / 3) ** 0.5  # Student's 99% point for 3 runs
    fits = so_far.index[(so_far.mean(axis=1) - 27.540).abs() <= half + 0.0005]
    assert found["fit"] == {"rounds": fits.tolist(), "network": False}
    assert 0 < len(fits) < len(so_far)


def test_the_baseline_is_one_learned_round_and_a_gain_has_its_error(report):
    claims = claims_in(report)
    baseline, gain = claims["karate/selfish_payoff"], claims["karate/known_gain"]
    # A separate implementation gives 22.03, with a standard deviation of 1.57.
    assert baseline["procedure"]["value"] == pytest.approx(22.03, abs=0.6)
    assert np.ptp(baseline["procedure"]["one_run"]) == pytest.approx(2 * 2.68 * 1.57, rel=0.25)
    assert np.ptp(gain["procedure"]["one_run"]) > 30 > 10 > np.ptp(gain["one_run"])
    assert gain["procedure"]["weak"] and gain["derived_from"] == ["known_payoff", "selfish_payoff"]


def test_a_folder_from_1_0_0_keeps_its_runs_and_its_fields(begun, report):
    assert begun[1] and all(path.stat().st_mtime_ns == time for path, time in begun[1].items())
    assert (report / "reproduction.json").read_text() == MARK
    found = json.loads((report / "claims.json").read_text("utf-8"))
    assert (found["format"], found["replicates"], found["seed"]) == (1, 3, 1)
    assert list(found["not_run"]) == ["residence_hall"]
    claims = found["claims"]
    fields = "part name where claim paper unit rule range value interval one_run verdict with_noise"
    assert all(claim.keys() >= set(fields.split()) for claim in claims)
    for key, verdicts in (
        ("verdicts", [claim["verdict"] for claim in claims]),
        ("verdicts_with_noise", [(claim["with_noise"] or claim)["verdict"] for claim in claims]),
    ):
        assert found[key] == {
            v: verdicts.count(v) for v in ("agrees", "differs", "unclear", "not run")
        }


def test_neither_a_gain_nor_a_fit_is_counted_as_agreement(report):
    found = json.loads((report / "claims.json").read_text("utf-8"))
    outcomes = [claim["procedure"] for claim in found["claims"] if not claim["derived_from"]]
    agree = [each for each in outcomes if each["verdict"] == "agrees" and not each["fit"]]
    assert found["standings_by_procedure"]["agrees"] == len(agree)
    assert found["standings_by_procedure"]["fits"] == 5  # the karate club's, which have no length


def test_a_figure_replays_the_very_run_that_was_stored(report):
    experiment = Experiment.read(shipped.shipped_folder() / "paper_karate.toml")
    runs = Evidence.read(experiment, report / "runs" / "karate").under(Reading.NOISY)("leaders")
    assert np.array_equal(runs.replay(1, 40), runs.agents()[1, :41])


@pytest.mark.parametrize(
    ("name", "stated", "noisy", "procedure", "causes"),
    [
        ("karate/selfish_payoff", "differs", None, "agrees", ["baseline"]),
        ("karate/leaders_payoff", "agrees", "agrees", "fits", ["length"]),
        ("karate/known_low", "differs", "agrees", "agrees", ["noise"]),
        ("karate/known_s_curve", "differs", "agrees", "agrees", ["noise"]),
        ("karate/vertex_12_margin", "differs", None, "differs", ["noise"]),
        ("karate/lexicographic_cycles", "agrees", "agrees", "agrees", []),
        ("karate/leaders_cycles", "agrees", "agrees", "agrees", []),
        ("karate/vertex_12_games", "agrees", None, "agrees", []),
        ("vertex_1/known_flat", "agrees", None, "agrees", []),
        ("star/leaves_4", "agrees", "agrees", "agrees", []),
        ("star/diad", "agrees", "agrees", "agrees", []),
        ("learning/p_upper", "agrees", None, "agrees", []),
        ("learning/wide_lower", "agrees", None, "agrees", []),
        ("residence_hall/known_payoff", "not run", None, "not run", []),
    ],
)
def test_verdicts(report, name, stated, noisy, procedure, causes):
    claim = claims_in(report)[name]
    assert (claim["verdict"], (claim["with_noise"] or {}).get("verdict")) == (stated, noisy)
    assert (claim["procedure"]["standing"], claim["causes"]) == (procedure, causes)


def test_the_page_holds_every_claim_and_figure_and_asks_for_nothing(report):
    page = (report / "report.html").read_text("utf-8")
    assert '<a href="https://arxiv.org/abs/2103.01460">' in page
    links = re.findall(r'(?:src|href)="([^"]*)"', page.replace('<a href="https:', ""))
    assert all(link.startswith(("data:", "#")) for link in links)
    assert all(f'id="{link[1:]}"' in page for link in links if link.startswith("#"))
    shown = {base64.b64decode(link.partition(",")[2]) for link in links if "image/png" in link}
    assert len(shown) == 12
    assert shown == {path.read_bytes() for path in (report / "figures").iterdir()}
    tables = page[page.index('id="karate"') :]
    assert tables.count('<td class="paper">') == len(claims_in(report))
    assert "--offline forbids a download" in page
    assert "<td>23.647</td>" in page  # 12 × 67/34, the exact selfish payoff
    assert "18.24%" in page
    assert "<td>16.5 to 17.3%</td>" in page  # 27.540 and 27.747 over that
    holds, fails = page[: page.index("The gains are")].split("What does not")
    assert "trust cycles" in holds and "selfish baselines" in fails
    assert "agrees too easily" in page and "only 4 of the paper's 12 parts" in unescape(page)


@pytest.mark.parametrize("part", ["abundance", "facebook_ego", "highland_tribes"])
def test_the_long_parts_run_when_cut_short(part, published_file, own_runs, tmp_path, request):
    if part == "highland_tribes":  # whose figures are those of the Southern women, below
        request.getfixturevalue("no_figures")
    if part != "abundance":
        published_file(part)
    own_runs((r"rounds = \d+", "rounds = 200"), (r"k = \[1, .*, 17]", "k = [2, 17]"))
    assert reproduce(tmp_path / "out", "--only", part, "--replicates", 2) == 0
    claims = claims_in(tmp_path / "out")
    assert all(claim["value"] is not None for claim in claims.values())
    sure = {"abundance": "known_drop", "facebook_ego": "known_high"}.get(part, "size")
    assert claims[f"{part}/{sure}"]["verdict"] == "agrees"
    page = (tmp_path / "out" / "report.html").read_text("utf-8")
    assert ("stated sizes<small>1 agrees" in page) == (sure == "size")  # no evidence of trust


def test_the_stand_in_only_fits(own_runs, tmp_path):
    own_runs((r"rounds = \d+", "rounds = 100"))
    assert reproduce(tmp_path / "out", "--only", "southern_women", "--replicates", 2) == 0
    size = claims_in(tmp_path / "out")["southern_women/size"]
    assert (size["value"], size["causes"]) == ("15 and 46", ["network"])
    assert (size["procedure"]["standing"], size["procedure"]["fit"]["network"]) == ("fits", True)


def test_robustness_is_kept_apart_from_the_papers_claims(own_runs, tmp_path, capsys):
    cases = '[[cases]]\nname = "few"\ncandidates = 31\n'
    cases += '[[cases]]\nname = "one row"\ngames = "exponential(4, rows=1)"\ncandidates = 11\n'
    own_runs((r'(?s)\[\[cases]]\nname = "as in the paper".*', cases))
    page = tmp_path / "notes.md"
    flags = "--only", "robustness", "--replicates", 2, "--markdown", page
    assert reproduce(tmp_path / "out", *flags) == 0
    assert "lexicographic ties in 1 of 2 variations (not with one row)" in capsys.readouterr().out
    found = json.loads((tmp_path / "out" / "claims.json").read_text("utf-8"))
    assert (len(found["robustness"]), found["claims"], found["verdicts"]["agrees"]) == (16, [], 0)
    # A step of 1 a round takes 27 rounds to 90% of 30. A leader with one row never gains by less δ.
    assert re.search(r"\| few \| 100% / 100% \|.*\| 27 / ", page.read_text("utf-8"))
    assert "| **0** / **0** |" in page.read_text("utf-8")


@pytest.mark.filterwarnings("error")
def test_no_setting_is_warned_of_in_a_reproduction_or_in_a_sweep_of_its_file(tmp_path):
    part = PARTS[ROBUSTNESS]
    whole = Experiment.read(shipped.shipped_folder() / part.file)
    file = replace(whole, cases=whole.cases[:2], replicates=2)
    swept, extended = (
        make_plan(each, tmp_path) for each in (file, *part.load().experiments(part, file).values())
    )
    advise(swept), advise(extended)
    assert len(extended.settings) == 2 * 8


def test_robustness_is_run_only_when_asked_for():
    assert {part.name for part in choose_parts(None)} == PARTS.keys() - {ROBUSTNESS}
    assert choose_parts(["paper", "robustness"]) == list(PARTS.values())


@pytest.mark.parametrize("part", PARTS.values(), ids=PARTS)
def test_each_claim_has_a_name_of_its_own(part):
    names = [claim.name for claim in part.load().claims(part)]
    assert len(set(names)) == len(names) > 0


@pytest.mark.filterwarnings("ignore:These files were moved")
def test_it_resumes_and_gives_the_same_result(own_runs, no_figures, tmp_path, capsys):
    own_runs(("= 1000", "= 20"))
    out = tmp_path / "out"
    flags = "--only", "example", "--replicates"
    reproduce(out, *flags, 3)
    first = claims_in(out)
    lost, cut, *_ = (out / "runs" / "example" / "model").iterdir()
    lost.unlink()
    cut.write_bytes(cut.read_bytes()[:-99])
    reproduce(out, *flags, 4)
    assert "7 runs played and 13 already done" in capsys.readouterr().out
    assert claims_in(out) != first
    reproduce(out, *flags, 3)
    assert claims_in(out) == first


def test_a_network_that_cannot_be_had_is_listed_with_the_reason(monkeypatch, tmp_path, capsys):
    def fail(name):
        raise InputError(f"{name} <b>broke</b>.")

    monkeypatch.setattr(reproduction, "load_network", fail)
    assert reproduce(tmp_path, "--only", "southern_women") == 0
    assert "not run: southern_women <b>broke</b>." in capsys.readouterr().out
    assert "&lt;b&gt;broke" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("report.html", "mine", "holds other files"),
        ("reproduction.json", "[", "damaged"),
        ("reproduction.json", '{"kind": "trust_abm reproduction", "format": 2}', "another release"),
        ("reproduction.json", '{"kind": "trust_abm reproduction", "format": 1, "seed": 7}', "d 7"),
    ],
)
def test_someone_elses_folder_is_left_alone(tmp_path, capsys, name, text, message):
    (tmp_path / name).write_text(text)
    assert reproduce(tmp_path) == 2
    assert message in capsys.readouterr().err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {name: text}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--only", "karat"], "Did you mean 'karate'"),
        (["--only", ","], "at least one part"),
        (["--replicates", "1"], "from 2 to"),
        (["--workers", "0"], "--workers"),
        (["--seed", "x"], "--seed"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(tmp_path, capsys, flags, message):
    assert reproduce(tmp_path / "out", *flags) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_only_the_marked_part_of_a_markdown_page_is_replaced(own_runs, no_figures, tmp_path):
    own_runs(("= 1000", "= 20"))
    page = tmp_path / "notes.md"
    flags = "--only", "example", "--replicates", 2, "--markdown", page
    page.write_text("Mine")
    assert reproduce(tmp_path / "out", *flags) == 2
    assert page.read_text() == "Mine"
    page.write_text("Before\n<!-- results -->\nstale\n<!-- end of results -->\nAfter")
    assert reproduce(tmp_path / "out", *flags) == 0
    text = page.read_text("utf-8")
    assert text.startswith("Before\n") and text.endswith("\nAfter") and "stale" not in text
    claims = tmp_path / "notes_claims.md"
    assert "| Table II | The reply to a₁ when δ₂ = 2 | a₂ | a₂ | agrees |" in claims.read_text(
        "utf-8"
    )
    claims.write_text("Mine")
    assert reproduce(tmp_path / "out", *flags) == 2
    assert claims.read_text() == "Mine"


def test_the_docs_have_every_claim_and_variation():
    page = (ROOT / "docs" / "paper.md").read_text("utf-8")
    claims = (ROOT / "docs" / "paper_claims.md").read_text("utf-8").replace("*", "")
    for part in PARTS.values():
        for claim in part.load().claims(part):
            if part.name == ROBUSTNESS:
                assert f"| {claim.where} |" in page
            else:
                assert f"| {claim.where} | {claim.text} | {claim.rule.says}" in claims
    assert all((ROOT / "docs" / path).exists() for path in re.findall(r"\]\((images/.*?)\)", page))


def test_the_docs_have_the_words_that_the_command_writes_today():
    text = "".join((ROOT / "docs" / f"paper{end}.md").read_text("utf-8") for end in ("", "_claims"))
    words = [*opening.THEMES, opening.WHY, opening.gains_in_words(), explanations.INFERRED]
    words += [*explanations.PROCEDURE.values(), *measures.DEFINITIONS.values()]
    words += [rule.explanation for rule in judging.RULES]
    words += [each for cause in explanations._WORDS.values() for each in cause[:2]]
    for part in PARTS.values():
        words += [part.load().ASSUMED, *(claim.note for claim in part.load().claims(part))]
    assert [each for each in words if each not in text] == []


def test_the_experiments_can_be_copied_but_a_changed_copy_is_kept(tmp_path, capsys):
    command = ["reproduce", "--offline", "--copy-runs", str(tmp_path)]
    assert main(command) == main(command) == 0
    assert all(Experiment.read(tmp_path / part.file) for part in PARTS.values() if part.file)
    (tmp_path / "paper_star.toml").write_text("mine")
    (tmp_path / "abundance.toml").unlink()
    assert main(command) == 2
    assert "paper_star.toml is there already" in capsys.readouterr().err
    assert (tmp_path / "paper_star.toml").read_text() == "mine"
    assert not (tmp_path / "abundance.toml").exists()


def test_an_installed_package_finds_the_experiments_inside_itself(monkeypatch, tmp_path):
    inside = shutil.copytree(
        shipped.shipped_folder(),
        tmp_path / "trust_abm" / "runs",
        ignore=lambda _, names: [name for name in names if not name.endswith(".toml")],
    )
    monkeypatch.setattr(shipped, "_PACKAGE", inside.parent)
    assert shipped.shipped_folder() == inside


def test_the_command_is_light_until_it_runs():
    code = "import sys, trust_abm.cli.reproduce; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
