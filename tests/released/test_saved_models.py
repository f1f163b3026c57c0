"""Models that earlier releases stored open whole, and go on as they would have."""

import json
import lzma
from pathlib import Path

import pytest
from released import runs
from released.test_released import assert_same_outcome, stored

from trust_abm import TrustModel

STORED = Path(__file__).parent / "v1_0_0"
FORMAT_1 = Path(__file__).parent / "saved_format_1"


@pytest.mark.parametrize("mesa_version", ["3_3", "3_5"])
def test_a_pickle_of_1_0_0(mesa_version, tmp_path):
    packed = (STORED / f"learned_mesa_{mesa_version}.pickle.xz").read_bytes()
    (tmp_path / "old.pickle").write_bytes(lzma.decompress(packed))
    old = TrustModel.load(tmp_path / "old.pickle")
    old.save(tmp_path / "new.trust")
    for model in (old, TrustModel.load(tmp_path / "new.trust")):
        assert_same_outcome(runs.outcome(model), stored("learned")["as pickled"])
        model.run(25)
        assert_same_outcome(runs.outcome(model), stored("learned")["25 rounds on"])
        assert model.pins == [(10, 12, 30), (35, 12, None)]
        assert runs.outcome(model)["agents"]["variant"][0] == "threshold=1"


@pytest.mark.parametrize("mesa_version", ["3_3", "3_5"])
def test_a_saved_model_of_format_1(mesa_version):
    model = TrustModel.load(FORMAT_1 / f"mesa_{mesa_version}.trust")
    model.run(15)
    assert_same_outcome(runs.outcome(model), json.loads((FORMAT_1 / "outcome.json").read_bytes()))
