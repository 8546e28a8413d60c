import json

import numpy as np
import pandas as pd
import pytest

from assessment.assembly import official
from assessment.assembly.combine import at_least_once, grade, section_factor
from assessment.categories import category_bounds
from assessment.reliability import beta_from_probability


def load(shared_data, name):
    return json.loads((shared_data / "assembly" / name).read_text(encoding="utf-8"))


def test_the_boi_benchmarks(shared_data):
    differing, classes = [], 0
    for traject in load(shared_data, "boi2023.json")["trajects"]:
        norms, found = (traject["p_signal"], traject["p_max"]), []
        for mechanism in traject["mechanisms"]:
            rows = pd.DataFrame(mechanism["sections"])
            p = rows[["p_section", "p_profile"]].to_numpy(dtype=float).T
            found.append(official.boi_mechanism(*p, mechanism["method"], mechanism["N_traject"]))
            if found[-1] != pytest.approx(mechanism["expected_p_partial"], rel=1e-5, abs=1e-15):
                differing.append((traject["traject"], mechanism["code"]))
            for value, expected in zip(p[0], rows["expected_class"], strict=True):
                if expected not in ("NR", "ND"):
                    assert official.boi_class(value, *norms) == expected.replace("+0", "0")
                    classes += expected != "D"
        total = official.boi_traject(found, [m["correlated"] for m in traject["mechanisms"]])
        assert total == pytest.approx(traject["expected"]["p_partial"], rel=1e-4)
        assert grade(total, *norms) == traject["expected"]["grade_partial"]
    assert classes == 738
    assert [code for _, code in differing] == ["STPH"]  # that workbook leaves a section out


def test_the_wbi_values(shared_data):
    data = load(shared_data, "wbi2017.json")
    for case in data["sections_to_mechanism"]:
        p = official.wbi_mechanism(case["p_sections"], case["N"])
        assert p == pytest.approx(case["expected_p"], abs=case["tolerance"])
        if "omega" in case:
            found = official.wbi_category(p, case["p_signal"], case["p_lower"], case["omega"])
            assert found == case["expected_category"]
    for case in data["mechanism_category_upper_limits"]:
        for name, limit in case["expected"].items():
            found = official.wbi_category(limit, case["p_signal"], case["p_lower"], case["omega"])
            assert found == name or limit == 1
    for case in data["vrtool_profile_to_section"]:
        n = section_factor(case["L"], case["a"], case["b"], "fraction")
        beta = beta_from_probability(at_least_once(case["p_profile"], n))
        assert beta == pytest.approx(case["expected_beta"], abs=1e-5)


def test_the_layout_takes_the_worst_and_shows_gaps():
    rows = [("X", 0, 60, "+I"), ("X", 60, 100, "-II"), ("Y", 0, 80, "0")]
    sections = pd.DataFrame(rows, columns=["mechanism", "from_m", "to_m", "class"])
    layout = official.combined_layout(sections, 100, (*official.BOI_CLASSES, "D"))
    np.testing.assert_array_equal(layout.to_m, [60, 80, 100])
    assert layout.combined.tolist() == ["0", "-II", "D"]


def test_the_wbi_limits_of_sections_and_grades(shared_data):
    data = load(shared_data, "wbi2017.json")
    for case in data["section_category_upper_limits"]:
        bounds = category_bounds(case["p_signal"], case["p_lower"], case["omega"], case["N"])
        assert [*bounds, 1] == pytest.approx(list(case["expected"].values()), rel=2e-3)
    for case in data["traject_grade_upper_limits"]:
        norms, limits = (case["p_signal"], case["p_lower"]), list(case["expected"].values())
        assert [grade(0.999 * p, *norms) for p in limits] == list(case["expected"])
        assert [grade(1.001 * p, *norms) for p in limits[:-1]] == list(case["expected"])[1:]
