from assessment.advice.robustness import belied, robustness
from assessment.route import assess
from tests.assessment.tables import Stated, cases_of, method_of

AT_THE_TOE = {"zone": "hinterland", "offset_m": 24.0, "toe_distance_m": 4.0}


def test_a_pass_is_belied_by_a_calculation_that_fails_it():
    # β = 4.61 falls to 3.11 with the pit: r = 1 + 0.216 × (9.3e-4 / 2e-6 - 1) = 101.
    effects = {
        name: {"shift_standing": 0.0, "shift_failed": s} for name, s in (("a", -1.5), ("b", 0))
    }
    assessed = assess(cases_of(a={}, b={}), method_of(Stated(**effects)))
    assert assessed.cases["verdict"].tolist() == ["sufficient", "sufficient"]
    assert belied(assessed).tolist() == [0]


def test_estimates_are_ranked_by_the_verdicts_that_hang_on_them():
    # At the toe r = 1.142, and 1.569 with the pit a class worse. IVv allows 1.5.
    cases, method = cases_of(a=AT_THE_TOE, b=AT_THE_TOE, published={}), method_of()
    in_a_group = cases[:1].assign(solitary=False)  # stands in for a zone that is worse
    fragile = robustness(assess(cases, method), in_a_group, method)
    assert fragile.ranking[["kind", "verdicts"]].to_numpy().tolist() == [
        ["influence", 2],
        ["pit_reach", 1],
    ]
    assert fragile.hangs_on.to_dict() == {(0, "STBI"): "1,2", (1, "STBI"): "1"}
