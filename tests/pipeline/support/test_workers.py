import time

import pytest
from distributed import LocalCluster

from pipeline.errors import InputError
from pipeline.support.workers import start_workers


def test_a_scheduler_that_goes_away_is_named():
    options = {"protocol": "tcp", "host": "127.0.0.1", "dashboard_address": None}
    with (
        LocalCluster(n_workers=0, processes=False, **options) as cluster,
        pytest.raises(InputError, match="went away"),
        start_workers(None, cluster.scheduler_address) as spread,
    ):
        results = spread(time.sleep, [(0,)])
        cluster.close()
        next(results)
