"""What an installation needs, read from the files: its dependencies, and nothing from POSIX."""

import ast
import re
import sys
import tomllib
from functools import cache
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

import trust_abm

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
FOR_USERS = [
    Requirement(line)
    for lines in (PROJECT["dependencies"], *(EXTRAS[name] for name in EXTRAS.keys() - {"dev"}))
    for line in lines
]
PARTS = {"solara-ui": "solara", "solara-server": "solara", "distributed": "dask"}

NOT_ON_WINDOWS = re.compile(
    r"""(curses|fcntl|grp|posix|pty|pwd|readline|resource|syslog|termios|tty)(\..*)?
    | signal\.(SIG(?!(ABRT|FPE|ILL|INT|SEGV|TERM|_DFL|_IGN)$).*|ITIMER_.*|pthread_.*
        |alarm|pause|[gs]etitimer)
    | os\.(fork.*|register_at_fork|killpg|[gs]ete?[ug]id|[gs]et(sid|pgid|pgrp|priority)|sched_.*
        |wait[34]?|WNOHANG|nice|getloadavg|uname|sysconf|mkfifo|f?chown|f?statvfs|p(read|write)
        |sync|fdatasync|O_(DIRECTORY|NOFOLLOW|NONBLOCK|CLOEXEC))
    | select\.e?poll | socket\.AF_UNIX | time\.(tzset|clock_gettime.*)""",
    re.VERBOSE,
)


@cache
def trees(folder):
    files = sorted((ROOT / folder).rglob("*.py"))
    assert files
    return {file.relative_to(ROOT).as_posix(): ast.parse(file.read_bytes()) for file in files}


def imported(node):
    if isinstance(node, ast.Import):
        return [alias.name for alias in node.names]
    if isinstance(node, ast.ImportFrom):
        return [f"{node.module}.{alias.name}" for alias in node.names]
    return []


def needed_to_import(node):
    """The modules and attributes that importing this code asks for, whatever the system."""
    yield from imported(node)
    if isinstance(node, ast.Attribute):
        yield ast.unparse(node)
    children = ast.iter_child_nodes(node)
    if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda):
        children = [node.args, *getattr(node, "decorator_list", [])]
    elif isinstance(node, ast.If | ast.IfExp | ast.BoolOp):
        condition = node.values[0] if isinstance(node, ast.BoolOp) else node.test
        if re.search(r"sys\.platform|os\.name|hasattr|__main__", ast.unparse(condition)):
            children = [condition]
    elif isinstance(node, ast.Try) and node.handlers:
        children = node.handlers
    for child in children:
        yield from needed_to_import(child)


def posix_only(tree):
    return set(filter(NOT_ON_WINDOWS.fullmatch, needed_to_import(tree)))


@pytest.mark.parametrize("folder", ["trust_abm", "tests", "benchmarks", "docs"])
def test_importing_needs_nothing_that_windows_lacks(folder):
    assert not {file: names for file, tree in trees(folder).items() if (names := posix_only(tree))}


@pytest.mark.parametrize(
    "code, found",
    [
        ("import resource", {"resource"}),
        ("from os import fork, getpid", {"os.fork"}),
        ("@each(signal.SIGINT, signal.SIGKILL)\ndef test(): pass", {"signal.SIGKILL"}),
        ("class A:\n def f(self, user=os.geteuid()): os.killpg()", {"os.geteuid"}),
        ("if slow: import fcntl", {"fcntl"}),
        ("if sys.platform != 'win32': import fcntl", set()),
        ("root = hasattr(os, 'geteuid') and os.geteuid() == 0", set()),
    ],
)
def test_that_check_sees_what_would_fail(code, found):
    assert posix_only(ast.parse(code)) == found


def test_each_package_that_the_source_imports_is_declared():
    nodes = (node for tree in trees("trust_abm").values() for node in ast.walk(tree))
    modules = {name.partition(".")[0] for node in nodes for name in imported(node)}
    modules -= {"trust_abm", *sys.stdlib_module_names}
    declared = {canonicalize_name(requirement.name) for requirement in FOR_USERS}
    homes = packages_distributions()
    assert "numba" in modules
    for module in modules:
        names = {canonicalize_name(home) for home in homes.get(module, [module])}
        assert {PARTS.get(name, name) for name in names} & declared, module


def test_each_dependency_has_a_floor():
    for requirement in FOR_USERS:
        assert {">=", "=="} & {limit.operator for limit in requirement.specifier}, requirement


def test_the_citation_is_not_behind_the_release():
    cited = re.search(r"^version: (.*)", (ROOT / "CITATION.cff").read_text("utf-8"), re.M)
    assert Version(cited[1]) >= Version(trust_abm.__version__)


def test_windows_is_given_the_commands_that_are_tried_on_linux():
    readme = (ROOT / "README.md").read_text("utf-8")
    bash, windows = (
        "".join(re.findall(rf"^```{language}\n(.*?)^```", readme, re.M | re.S))
        for language in ("bash", "powershell")
    )
    tried = {step.strip() for step in re.split(r"&&|#.*|\n", bash)}
    assert windows
    for line in windows.splitlines():
        command = re.sub(r"^\.venv\\Scripts\\(python -m )?", "", line)
        assert re.sub(r"^py (-3\S* )?", "python3 ", command) in tried
