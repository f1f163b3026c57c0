"""Holds later releases to what each release offered and computed. Never regenerate `v1_*/`."""

import json
from pathlib import Path

import pytest
from released import runs, surface

RELEASES = {"v1_0_0": runs.settings, "v1_1_0": runs.settings_1_1}
POSITIONAL = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


def stored(name, release="v1_0_0"):
    return json.loads((Path(__file__).parent / release / f"{name}.json").read_text("utf-8"))


def assert_same_outcome(now, then):
    """Later releases may add columns."""
    for part, columns in then.items():
        for name, values in columns.items():
            exact = not isinstance(values[0], float)
            assert now[part][name] == (values if exact else pytest.approx(values, rel=1e-9)), name


def broken_calls(then, now):
    """How a call that fitted the old arguments could fail or change under the new."""
    old, new = ([name for name, kind, _ in a if kind in POSITIONAL] for a in (then, now))
    if new[: len(old)] != old:
        yield f"the order was {old}"
    defaults = {name: default for name, _, default in now}
    for name, _, default in then:
        if name not in defaults or default not in ("required", defaults[name]):
            yield f"{name or 'further arguments'}={default} was taken"
    known = {name for name, _, _ in then}
    for name, default in defaults.items():
        if name and name not in known and default == "required":
            yield f"{name} is newly required"


@pytest.mark.parametrize("release", RELEASES)
def test_every_public_name_still_takes_the_same_calls(release):
    names = surface.names()
    for name, then in stored("surface", release)["names"].items():
        now = names[name]
        assert not list(broken_calls(then.get("arguments", []), now.get("arguments", []))), name
        assert set(then.get("bases", ())) <= set(now.get("bases", ())), name
        assert all(now[key] == then[key] for key in then.keys() & {"value", "settable"}), name


@pytest.mark.parametrize("release", RELEASES)
def test_every_command_still_takes_the_same_flags(release):
    flags, released = surface.flags(), stored("surface", release)["flags"]
    for name, then in released.items():
        now = flags[name]
        assert now["default"] == then["default"], name
        assert now["values"] in {None: (None, "?", "+", "*")}.get(then["values"], [then["values"]])
        assert not now["choices"] or set(then["choices"]) <= set(now["choices"]), name
    commands = {name.rpartition(" ")[0] for name in released}
    for name, now in flags.items():
        if now["required"] and name.rpartition(" ")[0] in commands:
            assert released[name]["required"], name


@pytest.mark.parametrize(("release", "name"), [(r, n) for r in RELEASES for n in stored("runs", r)])
def test_a_seed_gives_the_run_that_it_gave(release, name, tmp_path):
    model = runs.play(RELEASES[release](tmp_path)[name])
    assert_same_outcome(runs.outcome(model), stored("runs", release)[name])


def test_the_stored_runs_use_every_parameter(tmp_path):
    used = set()
    for release, settings in RELEASES.items():
        used |= {name for parameters in settings(tmp_path).values() for name in parameters}
        arguments = stored("surface", release)["names"]["trust_abm.TrustModel"]["arguments"]
        assert used == {name for name, _, _ in arguments} - {"self", "rng"}
