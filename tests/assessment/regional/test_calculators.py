"""The tables and worked examples of the annexes, and hand calculations where they have none."""

from collections import Counter

import pandas as pd
import pytest
from pytest import approx

from assessment.errors import AssessmentError
from assessment.regional.factors import NORMS, safety_factors
from assessment.regional.observations import TRACKS, judge_observations
from assessment.regional.residual_width import residual_width
from assessment.regional.schematisation import PRINTED, schematisation_factor
from assessment.regional.waves import waves
from assessment.regional.wind import design_wind
from assessment.tree_load import tree_load


def test_the_wave_table(shared_data):
    table = pd.read_csv(shared_data / "waves" / "table.csv")
    ours = pd.DataFrame(waves(*table.iloc[:, :4].to_numpy().T))
    error = ours - table[ours.columns]
    assert error.pop("fetch_m").abs().max() < 1
    assert (error.abs() <= 0.02).all(axis=1).mean() >= 0.98
    assert error.min().min() > -0.02  # never on the unsafe side
    assert error.max().max() < 0.18


@pytest.mark.parametrize(
    ("name", "printed", "tolerance"),
    [
        ("p_breach", (2e-2, 6.7e-3, 2e-3, 6.7e-4, 2e-4), {"rel": 0.01}),
        ("beta_breach", (2.05, 2.47, 2.88, 3.21, 3.54), {"abs": 0.006}),
        ("p_breach_stbi", (1.6e-2, 5.3e-3, 1.6e-3, 5.3e-4, 1.6e-4), {"rel": 0.01}),
        ("beta_breach_stbi", (2.14, 2.55, 2.95, 3.27, 3.60), {"abs": 0.006}),
        ("p_slide", (8e-2, 2.67e-2, 8e-3, 2.67e-3, 8e-4), {"rel": 0.01}),
        ("beta_slide", (1.41, 1.93, 2.41, 2.79, 3.16), {"abs": 0.006}),
        ("damage_factor", (0.8, 0.85, 0.9, 0.95, 1.0), {}),
    ],
)
def test_the_tables_of_annex_1(name, printed, tolerance):
    assert [getattr(safety_factors(c), name) for c in NORMS] == approx(printed, **tolerance)


def test_material_and_model_factors():
    drained = safety_factors("iii", 1.2, 1.05)
    assert drained.required_factor == approx(1.134)
    printed = [1.2, 1.15, 1.35, 1.15, 1.1, 1.1, 1.2, 1.15, 1.15]
    assert list(drained.material_factors.values()) == printed
    for method, factor in (
        ("bishop", 1.12),
        ("uplift-van", 1.07),
        ("spencer", 1.07),
        ("fem", 1.07),
    ):
        undrained = safety_factors("V", 1, undrained=True, method=method)
        assert undrained.required_factor == factor
        assert list(undrained.material_factors.values()) == [1.12, 1.1, 1.1]


def test_the_tables_of_annex_2():
    """The cells that differ are those on the verification page."""
    differing = Counter()
    for dike, drops in PRINTED.items():
        for drop, rows in drops.items():
            for chance, cells in rows.items():
                for ipo_class, cell in zip(NORMS, cells, strict=True):
                    ours = schematisation_factor(ipo_class, [(-drop, chance)], dike)
                    assert ours.printed_factor == approx(1 + cell / 100)
                    if abs(ours.computed_factor - ours.printed_factor) > 0.011:
                        differing[dike, drop, chance] += 1
    assert differing == {
        ("boezem", 0.2, 0.1): 1,
        ("boezem", 0.2, 0.03): 1,
        ("boezem", 0.1, 0.5): 5,
        ("other", 0.1, 0.5): 5,
    }


def test_scenarios_add_up_and_have_limits():
    halves = schematisation_factor("III", [(-0.3, 0.05), (-0.3, 0.05)])
    assert (halves.computed_factor, halves.printed_factor, halves.warnings) == (1.19, 1.19, ())
    assert schematisation_factor("III", [(0, 0.2)]).computed_factor == 1
    for scenario, named in (((-0.5, 0.01), "-0.4 to 0"), ((-0.2, 0.4), "0 to 0.3")):
        beyond = schematisation_factor("III", [scenario])
        assert beyond.printed_factor is None
        assert named in beyond.warnings[0]


@pytest.mark.parametrize(
    ("height", "stem", "plate", "force", "lever", "weight"),
    [
        (5, 0.3, 3, 1.3, 3, 1),
        (10, 0.6, 4, 4.0, 7, 5),
        (15, 0.8, 5, 7.2, 10, 10),
        (20, 1.0, 5, 12.8, 13, 20),
    ],
)
def test_the_table_of_tree_loads(height, stem, plate, force, lever, weight):
    load = tree_load(height)
    assert (load.stem_diameter_m, load.root_plate_m, load.warnings) == (stem, plate, ())
    assert load.wind_force_kn_m == approx(force, abs=0.05, rel=0.011)
    assert load.lever_m == approx(lever, abs=0.5)
    assert load.weight_kn_m == approx(weight, abs=0.3, rel=0.05)


def test_the_worked_example_of_a_tree():
    load = tree_load(10)
    assert load.wind_pressure_kn_m2 == approx(0.42, abs=0.005)
    assert (load.lever_m, round(load.weight_kn_m, 1)) == (6.5, 4.7)
    assert tree_load(10, wind_m_s=28, drag=0.3).wind_pressure_kn_m2 == approx(0.37, abs=0.005)
    assert "0 to 20 m" in tree_load(25).warnings[0]


def test_the_two_layer_wind():
    same = design_wind(20, [0.1, 0.01], [0.01, 0.1], 0.03)
    assert same.station_roughness_m == approx(0.032, abs=5e-4)
    assert same.station_meso_wind_m_s / 20 == approx(1.31, abs=0.005)
    assert same.wind_m_s == approx(20)
    # 26.169 x 5^0.07 x ln 120 / ln 600 x ln 50 / ln 300
    assert design_wind(20, 0.1, 0.5, 0.2).wind_m_s == approx(15.03, abs=0.01)


SLIDE = {
    "crest_width": 4.5,
    "height": 2,
    "primary": 1,
    "soil": "clay",
    "undrained_strength": 7.1,
    "overtopping": 0.05,
    "uplift": False,
    "hazardous_objects": False,
}


@pytest.mark.parametrize(
    ("change", "left", "verdict"),
    [
        ({}, 1.5, "sufficient"),
        ({"primary": 1.01}, 1.49, "insufficient"),
        ({"primary": 1.2, "margin": 0.4}, 1.3, "sufficient"),
        ({"primary": 1.21, "margin": 0.4}, 1.29, "insufficient"),
        ({"primary": 1.5, "margin": 10}, 1.0, "sufficient"),
        ({"primary": 1.51, "margin": 10}, 0.99, "insufficient"),
        ({"undrained_strength": 7}, 0, "insufficient"),
        ({"soil": "other", "spare_height": 1}, 3.5, "sufficient"),
        ({"soil": "peat", "drop_factor": 0.4}, 0.3, "insufficient"),
        ({"soil": "sand", "friction_angle": 30, "spare_height": 0.5}, 1.5, "sufficient"),
        ({"soil": "sand", "friction_angle": 22, "spare_height": 0.5}, 0, "insufficient"),
        ({"soil": "loose-sand", "friction_angle": 30, "spare_height": 0.8}, 2.1, "sufficient"),
        ({"primary": -1, "entry_depth": 0.5}, 3, "sufficient"),
        ({"observed_drops": [0.2, 0.25, 0.3]}, 1.8256, "sufficient"),  # t = 2.920
        ({"observed_drops": [0.1, 0.9], "crest_width": 6.5}, 1.5, "sufficient"),  # all of it sinks
        ({"soil": "sand", "friction_angle": 22.1, "spare_height": 0.5}, 1.5, "sufficient"),
        ({"primary": 0}, 2.5, "sufficient"),
        ({"primary": 0.5, "drop_factor": 1, "crest_width": 6}, 1.5, "sufficient"),
        ({"primary": -3, "soil": "other", "entry_depth": 0.5}, 0, "insufficient"),
        ({"undrained_strength": None, "height": 0.2}, 0, "insufficient"),
        ({"overtopping": 0.099}, 1.5, "sufficient"),
        ({"uplift": None}, 1.5, "assess_further"),
        ({"overtopping": 0.1}, 1.5, "assess_further"),
        ({"hazardous_objects": True}, 1.5, "assess_further"),
        ({"side": "outward"}, 1.5, "assess_further"),
        ({"side": "outward", "erosion": 0, "uplift": True}, 1.5, "sufficient"),
        ({"side": "outward", "erosion": 0.5}, 1, "insufficient"),
    ],
)
def test_residual_width(change, left, verdict):
    result = residual_width(**SLIDE | change)
    assert (result.residual_width_m, result.verdict) == (approx(left, abs=1e-3), verdict)


@pytest.mark.parametrize(
    ("arguments", "judgement"),
    [
        (("piping", True, "lower"), "insufficient"),
        (("piping", False, "design", True), "good"),
        (("piping", False, "design", True, None, True), "no_judgement"),
        (("piping", True, "design", True, None, True), "insufficient"),
        (("piping", False, "design"), "no_judgement"),
        (("piping", False, "near", True), "sufficient"),
        (("piping", False, "lower", True), "no_judgement"),
        (("inner-stability", False, "near", True), "no_judgement"),
        (("inner-stability", False, "near", True, False), "sufficient"),
        (("structure-shallow", False, "near", True), "sufficient"),
        (("structure-piles", False, "design", True), "no_judgement"),
        (("structure-strength", False, "design", True), "sufficient"),
        (("structure-piping-other", False, "near", True), "no_judgement"),
    ],
)
def test_observations(arguments, judgement):
    assert judge_observations(*arguments).judgement == judgement


def test_which_tracks_a_load_near_the_design_load_approves():
    def approved(traffic):
        judged = {t: judge_observations(t, False, "near", True, traffic).judgement for t in TRACKS}
        return {track for track, judgement in judged.items() if judgement == "sufficient"}

    always = {"overtopping", "piping", "micro-stability", "revetment", "objects"}
    always |= {"structure-shallow", "structure-piping-boezem"}
    slides = {"inner-stability", "uplift", "drought", "outer-stability", "retaining-wall"}
    assert (approved(True), approved(False)) == (always, always | slides)


@pytest.mark.parametrize(
    "impossible",
    [
        lambda: waves(float("nan"), 2, 2, 10),
        lambda: tree_load(-1),
        lambda: safety_factors("VI"),
        lambda: safety_factors("I", 0.9),
        lambda: schematisation_factor("I", [(0.1, 0.1)]),
        lambda: schematisation_factor("I", [(-0.1, 0.6), (-0.2, 0.6)]),
        lambda: design_wind(20, 0.1, 0.1, 10),
        lambda: residual_width(**SLIDE | {"primary": -0.5}),
        lambda: residual_width(**SLIDE | {"primary": -1, "entry_depth": 2}),
        lambda: residual_width(**SLIDE | {"overtopping": -1}),
        lambda: residual_width(**SLIDE | {"friction_angle": 90}),
        lambda: residual_width(**SLIDE | {"observed_drops": [0.3]}),
        lambda: residual_width(**SLIDE | {"observed_drops": [0.3, 1.1]}),
    ],
)
def test_impossible_input_is_refused(impossible):
    with pytest.raises(AssessmentError):
        impossible()
