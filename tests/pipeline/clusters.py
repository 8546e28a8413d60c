"""A Dask cluster on this machine."""

from contextlib import contextmanager

import dask
from distributed import LocalCluster

SETTINGS = {"distributed.comm.timeouts.connect": "5s", "distributed.worker.profile.enabled": False}


@contextmanager
def two_workers(folder):
    with (
        dask.config.set(SETTINGS),
        LocalCluster(
            n_workers=2,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address="127.0.0.1:0",
            local_directory=folder,
        ) as cluster,
    ):
        yield cluster
