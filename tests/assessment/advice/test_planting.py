import pandas as pd

from assessment.advice.planting import permit_bands, planting_verdicts
from tests.assessment.tables import Stated, cases_of, method_of

PASS, OPEN, FAIL = "sufficient", "assess_further", "insufficient"


def test_the_ground_between_two_places_takes_the_stricter_permit():
    places = pd.DataFrame(
        [
            (0, 0.0, PASS, PASS),
            (0, 2.0, "not_applicable", PASS),
            (0, 4.0, PASS, PASS),
            (0, 6.0, PASS, FAIL),
            (0, 8.0, OPEN, PASS),
            (0, 10.0, FAIL, FAIL),
            (1, 0.0, PASS, PASS),
            (1, 2.0, PASS, PASS),
        ],
        columns=["stretch", "offset_m", "low", "tall"],
    )
    assert permit_bands(places).to_numpy().tolist() == [
        [0, 0, 4, "tree_20m"],
        [1, 0, 2, "tree_20m"],
        [0, 4, 6, "tree_10m"],
        [0, 6, 8, "unknown"],
        [0, 8, 10, "no_tree"],
    ]


def test_a_calculation_goes_before_the_estimate_and_the_worst_category_permits_nothing():
    harm = {"shift_standing": 0.0, "shift_failed": -1.5}
    trees = cases_of(estimated={}, calculated={}, worst={"p_ref": 0.01})
    verdicts = planting_verdicts(trees, method_of(Stated(calculated=harm, worst=harm)))
    assert verdicts["verdict"].tolist() == [PASS, FAIL, OPEN]
