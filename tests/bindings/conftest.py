"""What several test files share."""

import pytest


@pytest.fixture(scope="module")
def cluster():
    from dask.distributed import Client, LocalCluster

    # A scheduler serves its status over HTTP even without a dashboard.
    with (
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            processes=True,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as workers,
        Client(workers) as client,
    ):
        yield client
