"""A sweep gives each setting the id, seeds and labels that an earlier release gave it."""

import json
import sys
from pathlib import Path

import pytest
from planning import manifest
from released import runs, sweeps

from trust_abm.experiments import Experiment

STORED = Path(__file__).parent / "v1_0_0"
SETTINGS = json.loads((STORED / "sweeps.json").read_text("utf-8"))
BYTECODE = STORED / "sweeps_python_{}_{}.json".format(*sys.version_info)


@pytest.fixture(scope="module")
def manifests(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sweeps")
    return {name: manifest(e, folder) for name, e in sweeps.experiments(folder).items()}


def test_each_setting_keeps_its_id_seeds_and_labels(manifests):
    assert manifests.keys() == SETTINGS.keys()
    for name, then in SETTINGS.items():
        assert sweeps.identities(manifests[name]) == list(map(json.dumps, then)), name


def test_so_does_each_with_a_parameter_of_1_1_0(tmp_path):
    then = json.loads((STORED.with_name("v1_1_0") / "sweeps.json").read_text("utf-8"))
    for name, parameters in runs.settings_1_1(tmp_path).items():
        now = manifest(Experiment(parameters, replicates=2), tmp_path)
        assert sweeps.identities(now) == then[name], name


@pytest.mark.skipif(not BYTECODE.exists(), reason="no bytecode is stored for this Python")
def test_unedited_code_is_not_taken_for_edited(manifests, tmp_path):
    then = json.loads(BYTECODE.read_text("utf-8"))
    now = {name: sweeps.code(found) for name, found in manifests.items()}
    assert {name: code for name, code in now.items() if any(code)} == then["code"]
    nameless = manifest(sweeps.nameless(), tmp_path)
    assert [sweeps.identities(nameless), sweeps.code(nameless)] == then["nameless"]


def test_the_stored_sweeps_use_every_parameter():
    used = {name for settings in SETTINGS.values() for *_, labels in settings for name in labels}
    surface = json.loads((STORED / "surface.json").read_text("utf-8"))
    arguments = surface["names"]["trust_abm.TrustModel"]["arguments"]
    assert used >= {name for name, _, _ in arguments} - {"self", "rng"}
