import pandas as pd

from assessment.advice.planting import permit_bands, planting_verdicts
from tests.assessment.tables import Stated, cases_of, effect, method_of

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


def test_a_permit_rests_on_a_calculation_and_on_the_requirement_or_table_2_4():
    trees = {
        "estimated": ({}, None, OPEN),
        "slight": ({}, effect(failed=-0.1), PASS),
        "ample": ({"p_ref": 1e-12}, effect(failed=-1.5), PASS),
        "only the category stays": ({}, effect(failed=-0.5), FAIL),
        "between": ({}, effect(failed=(-0.1, -0.5)), OPEN),
        "between on a strong dike": ({"p_ref": 1e-10}, effect(failed=(-1.0, -2.0)), OPEN),
        "contradicted": ({}, effect(failed=-1.5, beta_without=2.0), OPEN),
        "worst category": ({"p_ref": 0.01}, effect(failed=-1.5), OPEN),
        "far": ({"zone": "hinterland", "toe_distance_m": 40.0}, effect(), "not_applicable"),
    }
    cases = cases_of(**{name: facts for name, (facts, _, _) in trees.items()})
    calculate = Stated(**{name: harm for name, (_, harm, _) in trees.items() if harm})
    verdicts = planting_verdicts(cases, method_of(calculate))["verdict"]
    assert verdicts.tolist() == [expected for _, _, expected in trees.values()]


def test_a_rule_permits_no_tree_on_a_regional_dike_whose_model_was_not_used():
    far = {"ipo_class": "I", "zone": "hinterland", "offset_m": 35.0, "toe_distance_m": 15.0}
    trees = cases_of(no_model=far, unused=far | {"section": 2})
    assert planting_verdicts(trees, method_of())["verdict"].tolist() == [PASS, OPEN]
