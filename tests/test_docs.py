"""Runs each page's examples, in order, in an empty folder.

A Python block is run, unless it starts with `# file: NAME`, which any block may do to be saved
instead. In a bash block the `trust-abm` lines are run, except `serve`, which does not end, and
slow ones, which end in a comment.
"""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from trust_abm.parameters import PARAMETERS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
# Starting workers would be most of these pages' time, and .ci/wheel runs their sweeps with workers.
ON_ONE_CORE = ("README.md", "paper.md") if hasattr(os, "sched_setaffinity") else ()


def text(page):
    return page.read_text(encoding="utf-8")


def steps(page):
    for language, body in re.findall(r"^```(\w*)\n(.*?)^```", text(page), re.M | re.S):
        if saved := re.match(r"# file: (\S+)\n", body):
            yield f"open({saved[1]!r}, 'w', encoding='utf-8').write({body[saved.end() :]!r})"
            yield "__import__('importlib').invalidate_caches()"
        elif language == "python":
            yield body
        elif language == "bash":
            for line in body.replace("\\\n", " ").splitlines():
                if re.fullmatch(r"trust-abm (?!serve)[^#]*", line):
                    call = f"__import__('trust_abm.cli').cli.main({shlex.split(line)[1:]!r})"
                    yield f"assert {call} == 0, {line!r}"


@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=lambda p: p.name)
def test_examples_run(page, tmp_path):
    (tmp_path / "runs").mkdir()
    for file in ROOT.glob("runs/*.*"):
        shutil.copy(file, tmp_path / "runs")
    environment = {**os.environ, "MPLBACKEND": "Agg", "TRUST_ABM_DATA": str(tmp_path / "data")}
    code = list(steps(page))
    if page.name in ON_ONE_CORE:
        code.insert(0, f"__import__('os').sched_setaffinity(0, [{min(os.sched_getaffinity(0))}])")
    command = [sys.executable, "-c", "\n".join(code)]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(linked), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_the_map_of_the_paper_names_real_code_and_tests():
    table = text(ROOT / "docs/model/rules.md").partition("## From the paper to the code")[2]
    rows = [line.split("|")[2:4] for line in table.splitlines() if line.startswith("| ")][2:]
    assert len(rows) > 20
    for row in rows:
        for folder, cell in zip(("trust_abm", "tests"), row, strict=True):
            for file, name in re.findall(r"`([\w/]+\.py)(?:: (\w+))?`", cell):
                assert name in text(ROOT / folder / file)


def test_every_parameter_is_in_the_reference():
    page = text(ROOT / "docs/reference/parameters.md")
    assert not [name for name in PARAMETERS if f"`{name}`" not in page]
