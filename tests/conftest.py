import pytest
from hypothesis import settings
from threadpoolctl import threadpool_limits

import engine  # noqa: F401  (loads the BLAS libraries that are limited below)

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=25, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def one_thread():
    """The matrices are small, so more threads only add noise and waiting."""
    with threadpool_limits(1):
        yield
