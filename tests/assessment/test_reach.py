import numpy as np
import pytest

from assessment.reach import in_reach
from tests.assessment.tables import cases_of

FAR = {"zone": "hinterland", "offset_m": 80.0, "toe_distance_m": 60.0}


@pytest.mark.parametrize(
    ("facts", "exit_point", "reached"),
    [
        (FAR | {"toe_distance_m": 50.0004}, np.nan, True),
        (FAR, 90, False),
        (FAR | {"mechanism": "STPH"}, 90, True),
        (FAR | {"mechanism": "STPH"}, 70, False),
        (FAR | {"zone": "unknown"}, np.nan, True),
        ({"zone": "outside"}, np.nan, False),
        ({"removed": True}, np.nan, False),
    ],
)
def test_what_is_in_reach(facts, exit_point, reached):
    assert in_reach(cases_of(a=facts), 50, np.nan, exit_point).item() == reached
