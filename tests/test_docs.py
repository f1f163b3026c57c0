"""Runs each page's examples, in order, as a script in an empty folder.

A Python block is run, unless it starts with `# file: NAME`, which any block may do to be saved
instead. In a bash block the `trust-abm` lines are run, except `serve`, which does not end, and
slow ones, which end in a comment. Those, and the lines of any other block, are only parsed.
"""

import re
import runpy
import shlex
import shutil
import sys
from importlib import import_module
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

from trust_abm import cli
from trust_abm.parameters import PARAMETERS
from trust_abm.workers import dispatch

ROOT = Path(__file__).parents[1]
NOTEBOOK = ROOT / "docs/tutorial/own_network.ipynb"
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def text(page):
    if page == NOTEBOOK:
        return "\n\n".join(cell.source for cell in nbformat.read(page, 4).cells)
    return page.read_text(encoding="utf-8")


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", text(page), re.M | re.S)


def commands(body):
    return re.findall(r"^trust-abm (.*)", body.replace("\\\n", " "), re.M)


def steps(page):
    for language, body in blocks(page):
        if saved := re.match(r"# file: (\S+)\n", body):
            write = f"write_text({body[saved.end() :]!r}, 'utf-8')"
            yield f"__import__('pathlib').Path({saved[1]!r}).{write}"
            yield "__import__('importlib').invalidate_caches()"
        elif language == "python":
            yield body
        elif language == "bash":
            for line in commands(body):
                if not line.startswith("serve") and "#" not in line:
                    call = f"__import__('trust_abm.cli').cli.main({shlex.split(line)!r})"
                    yield f"assert {call} == 0, {line!r}"


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """A reader's working folder, whose modules are forgotten afterwards."""
    (tmp_path / "runs").mkdir()
    for file in ROOT.glob("runs/*.*"):
        shutil.copy(file, tmp_path / "runs")
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    # Starting workers would be most of the time, and .ci/wheel runs the README's sweeps with them.
    monkeypatch.setattr(dispatch, "Processes", lambda *_: dispatch.Pool())
    yield tmp_path
    for file in tmp_path.glob("*.py"):
        sys.modules.pop(file.stem, None)


@pytest.mark.filterwarnings("error::UserWarning", "ignore::UserWarning:solara")
@pytest.mark.parametrize("page", [page for page in PAGES if any(steps(page))], ids=name_of)
def test_examples_run(page, folder):
    script = folder / "examples.py"
    script.write_text("\n".join(steps(page)), encoding="utf-8")
    runpy.run_path(str(script), run_name="__main__")


def test_every_command_that_is_shown_parses():
    parser = cli._parser()
    lines = [line for page in PAGES for _, body in blocks(page) for line in commands(body)]
    assert len(lines) > 30
    for line in lines:
        parser.parse_args(shlex.split(line, comments=True))


def test_the_notebook_runs_and_finds_what_it_says(tmp_path):
    notebook = nbformat.read(NOTEBOOK, 4)
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in notebook.cells)
    assert notebook.metadata.keys() <= {"kernelspec", "language_info"}
    said = """
        by_k = effect.set_index("k")
        assert (by_k.loc[[2, 3, 6], "difference"] == 0).all() and (by_k["low"][[4, 5]] > 10).all()
        assert (runs[runs["k"] <= 3]["late_staff_delta"] == 30).all()
        check = paired_differences(again, "case", "late_staff_delta")
        assert (check["low"] > 10).all() and (check["high"] - check["low"] < 1e-9).all()
    """
    notebook.cells.append(nbformat.v4.new_code_cell(said))
    client = NotebookClient(notebook, resources={"metadata": {"path": tmp_path}})
    client.km = client.create_kernel_manager()
    client.km.kernel_spec.argv[0] = sys.executable  # whatever kernels the user has installed
    client.execute(cleanup_kc=True)
    (drawing,) = [cell for cell in notebook.cells if "figure" in cell.metadata]
    assert "image/png" in drawing.outputs[-1].data
    assert (NOTEBOOK.parent / drawing.metadata.figure).exists()


@pytest.mark.parametrize("page", [*PAGES, NOTEBOOK], ids=name_of)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text(page)):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text(linked), re.M)
            assert anchor in {re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings}


def test_the_map_of_the_paper_names_real_code_and_tests():
    table = text(ROOT / "docs/model/code.md")
    rows = [line.split("|")[2:4] for line in table.splitlines() if line.startswith("| ")][2:]
    assert len(rows) > 20
    for row in rows:
        for folder, cell in zip(("trust_abm", "tests"), row, strict=True):
            for file, name in re.findall(r"`([\w/]+\.py)(?:: (\w+))?`", cell):
                assert name in text(ROOT / folder / file)


def test_every_parameter_is_in_the_reference():
    page = text(ROOT / "docs/reference/parameters.md")
    assert not [name for name in PARAMETERS if f"`{name}`" not in page]


def test_the_api_reference_has_every_public_name():
    """The build lists all of `__all__`, so only a whole module could be missed."""
    listed = re.findall(r"<!-- fill: api (\S+) -->", text(ROOT / "docs/reference/api.md"))
    shown = {name for module in listed for name in import_module(module).__all__}
    for file in [*ROOT.glob("trust_abm/*.py"), *ROOT.glob("trust_abm/*/__init__.py")]:
        if "\n__all__ = " in text(file):
            module = ".".join(file.relative_to(ROOT).with_suffix("").parts)
            assert set(import_module(module.removesuffix(".__init__")).__all__) <= shown
