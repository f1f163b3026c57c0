from pathlib import Path

import pytest
from hypothesis import settings

from trust_abm.support import compiled

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

PUBLIC_NETWORKS = Path(__file__).parents[2] / "shared" / "networks"


@pytest.fixture(autouse=True)
def check_types(request, monkeypatch):
    """Hold each call of a kernel to its types, except in long runs, which take the fast path."""
    monkeypatch.setattr(compiled, "CHECK_TYPES", "long_runs" not in request.keywords)


@pytest.fixture
def public_networks(monkeypatch):
    """The folder of published network files, which also serves as the data folder."""
    if not PUBLIC_NETWORKS.is_dir():
        pytest.skip("the published network files are not in ../shared/networks")
    monkeypatch.setenv("TRUST_ABM_DATA", str(PUBLIC_NETWORKS))
    return PUBLIC_NETWORKS
