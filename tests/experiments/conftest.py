import pytest

from trust_abm.workers import dispatch


@pytest.fixture
def one_pool(monkeypatch, shared_pool):
    """Starting workers is most of a test's cost, so those that ask for this share two."""
    new_pool = dispatch.new_pool

    def shared(workers, *others, **options):
        return new_pool(workers, *others, **options) if workers == 1 else shared_pool

    monkeypatch.setattr(dispatch, "new_pool", shared)


@pytest.fixture(scope="package")
def shared_pool():
    pool = dispatch.new_pool(2, None)
    close, pool.close = pool.close, lambda: None
    yield pool
    close()
