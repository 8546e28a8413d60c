import numpy as np
import pandas as pd

from assessment.primary.verdicts import object_verdicts, worst_cases


def table(*rows):
    return pd.DataFrame(rows, columns=["object", "mechanism", "verdict", "r", "p_ref"]).assign(
        r_simple=lambda cases: cases["r"]
    )


def test_the_worst_verdict_counts_and_then_the_highest_r_and_probability():
    cases = table(
        (0, "STBI", "sufficient", 90.0, 1e-3),
        (0, "STPH", "assess_further", 2.0, 1e-7),
        (1, "STBI", "assess_further", 50.0, 1e-3),
        (1, "STPH", "insufficient", 2.0, 1e-7),
        (2, "STBI", "sufficient", 1.1, 1e-3),
        (2, "STPH", "sufficient", 1.2, 1e-7),
        (3, "STBI", "sufficient", 1.1, 1e-7),
        (3, "STPH", "sufficient", 1.1, 1e-6),
        (4, "STBI", "assess_further", 500.0, 1e-3),
        (4, "STPH", "assess_further", np.nan, 1e-7),
    )
    assert worst_cases(cases, ["object"])["mechanism"].tolist() == ["STPH"] * 5


def test_an_object_with_an_unknown_part_has_no_risk_class():
    objects = object_verdicts(
        table(
            (0, "STBI", "sufficient", 1.05, 1e-7),
            (0, "STPH", "sufficient", 2.0, 1e-7),
            (1, "STBI", "sufficient", 1.05, 1e-7),
            (1, "STPH", "assess_further", np.nan, 1e-7),
            (2, "STBI", "not_applicable", 1.0, 1e-7),
        )
    ).fillna("")
    assert objects["risk_class"].tolist() == ["III", "", "I"]
    assert objects["governing_mechanism"].tolist() == ["STPH", "STPH", ""]
