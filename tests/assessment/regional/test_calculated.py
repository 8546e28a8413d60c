"""The two bounds on a regional dike. A slide needs 0.9 x 1.0 x 1.3 = 1.17 here."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from assessment.effects import Gap
from assessment.effects.piping import SCENARIO
from assessment.terms import PASSED
from tests.assessment.regional.kade import Seepage, assess, at, factors
from tests.assessment.tables import Stated

NAN = np.nan
HOUSE = {"object_type": "building", "height_m": NAN, "cellar_depth_m": 2.0}
EXIT = {"short_circuit_risk": True, "polder_level": -2.0, "aquifer_top": -6.0}
SHORT = {"water_level": 0, "entry_point": -4, "exit_point": 9}
LONG = {"water_level": -1, "entry_point": -4, "exit_point": 40}
SHALLOW = EXIT | SHORT | {"aquifer_top": -2.5}
CLAY = {"clay_cover": 2, "clay_unit_weight": 14}
WET = {"water_level": -0.5}
PATHS = tuple(
    tuple((LONG | {"exit_point": x}).get(name, NAN) for name in SCENARIO) for x in (40, 1)
)
CELLAR = int(Gap.CELLAR_DEPTH)


def seep(failed, without=2.0, **more):
    """The stated effect on piping, of an object that does harm."""
    harmed = failed[1] if isinstance(failed, tuple) else failed
    known = {"factor_without_highest": without, "factor_if_harmed": harmed}
    return factors(failed, without=without, **known | more)


def piping(offset, **more):
    return at(offset, mechanism="STPH", **more)


def outcome(case):
    """The verdict, or for short what it passes by or waits for."""
    assert isinstance(case.passes_by, str) == (case.verdict == "sufficient")
    assert isinstance(case.waits_for, str) == (case.verdict == "assess_further")
    return next(word for word in (case.passes_by, case.waits_for, case.verdict) if pd.notna(word))


# name: the case, what its section states, its effect, and the outcome
TABLE = {
    "just enough": (at(10), {}, factors(1.17), "requirement"),
    "just short": (at(10), {}, factors(1.169), "insufficient"),
    "short while standing": (at(1), {}, factors(1.5, standing=1.169), "insufficient"),
    "between": (at(10), {}, factors((1.17, 1.169)), "review"),
    "between while standing": (at(1), {}, factors(1.5, (1.17, 1.169)), "review"),
    "unknown cellar": (at(10, **HOUSE), {}, factors((1.3, 1.0), gaps=CELLAR), "cellar_depth"),
    "any cellar fails": (at(10, **HOUSE), {}, factors((1.1, 1.0), gaps=CELLAR), "insufficient"),
    "no cautious bound": (at(10), {}, factors((1.5, NAN), gaps=int(Gap.MODEL)), "model"),
    "may be low": (at(1, height_m=NAN), {}, factors(1.5, 1.1), "height"),
    "passes however tall": (at(1, height_m=NAN), {}, factors(1.5, 1.2), "requirement"),
    "outward": (at(-2, mechanism="STBU"), {}, factors(1.169), "insufficient"),
    "own requirement": (at(10), {"required_factor": 1.1}, factors(1.1), "requirement"),
    "own schematisation": (at(10), {"schematisation_factor": 1.1}, factors(0.99), "requirement"),
    "undrained model": (at(10), {}, factors(1.31, model_factor=1.12), "insufficient"),
    "own model factor": (at(10), {"model_factor": 1}, factors(1.2, model_factor=2), "requirement"),
    "unlike models": (at(10), {}, factors(1.2, model_factor=NAN), "review"),
    "stated factor helps": (at(10), {"safety_factor": 1.6}, factors(1.07), "requirement"),
    "stated factor harms": (at(10), {"safety_factor": 1.4}, factors(1.269), "insufficient"),
    "model fails alone": (at(10), {}, factors(1.1, without=1.169), "reference"),
    "model just passes alone": (at(10), {}, factors(1.1, without=1.17), "insufficient"),
    "model weaker": (at(10), {"safety_factor": 1.66}, factors(1.1), "requirement"),
    "model far weaker": (at(10), {"safety_factor": 1.661}, factors(1.1), "reference"),
    "far weaker, fails": (at(10), {"safety_factor": 1.7}, factors(0.5), "reference"),
    "far weaker, enough": (at(10), {"safety_factor": 2}, factors(1.17), "requirement"),
    "far weaker, no harm": (at(10), {"safety_factor": 2}, factors(1, without=1), "requirement"),
    "dike fails": (at(10), {"judgement": "insufficient"}, factors(1.5), "insufficient"),
    "dike not judged": (at(10), {"judgement": None}, factors(1.5), "no_reference"),
    "unlocated": (at(10, zone="unknown"), {}, factors(1.5), "zone"),
    "out of reach": (at(10, in_reach=False), {}, factors(1.0), "not_applicable"),
    "no model": (at(10), {}, None, "calculations"),
    "model not used": (at(10), {"model_unused": True}, None, "model"),
    "stated uplift, unknown sand": (
        piping(11),
        SHORT | {"short_circuit_risk": True, "polder_level": -2.0, "uplift_safety_pit": 1.5},
        seep(0.9),
        "aquifer_top",
    ),
    # Over 7 m behind the toe, a rule passes a tree.
    "rule borne out": (at(17), {}, factors(1.17), "rule"),
    "rule in doubt": (at(17), {}, factors((1.3, 1.169)), "review"),
    "rule refuted": (at(17), {}, factors(1.169), "insufficient"),
    "rule, not placed": (at(17), {}, factors((1.5, NAN)), "review"),
    "rule, no harm": (at(17), {}, factors(0.9999, without=1.0), "rule"),
    "rule, little harm": (at(17), {}, factors(0.999899, without=1.0), "reference"),
    "rule, undrained": (at(17), {}, factors(1.3, model_factor=1.12), "insufficient"),
    "zone borne out": (at(5, mechanism="STBU"), {}, factors(1.5, 1.2), "not_applicable"),
    "zone refuted": (at(5, mechanism="STBU"), {}, factors(1.5, 1.1), "insufficient"),
    "low tree": (at(10, height_m=4), {}, factors((1.5, 1.0)), "rule"),
    "safe dimensions": (at(10), {"safe_dimensions": True}, factors(1.0), "rule"),
    "merged": (at(10), {"merged_with_ground": True}, factors(1.0), "rule"),
    "merged, a house": (at(10, **HOUSE), {"merged_with_ground": True}, factors(1.2), "requirement"),
    "piping facts": (at(17), {"short_circuit_risk": False}, factors(1.0), "insufficient"),
    "uplift and a slide": (at(17), {"uplift_safety": 2}, factors(1.0), "insufficient"),
    # Piping needs 1.2 at the mild bound, and 1.2 x 1.3 at the cautious one.
    "piping enough": (piping(12), EXIT, seep(1.56), "requirement"),
    "piping just short": (piping(12), EXIT, seep(1.559), "review"),
    "piping just open": (piping(12), EXIT, seep(1.2), "review"),
    "piping fails": (piping(12), EXIT, seep(1.199), "insufficient"),
    "piping is absolute": (piping(12), EXIT | {"safety_factor": 9}, seep(1.1), "insufficient"),
    "piping fails alone": (piping(12), EXIT, seep(1.0, 1.199), "reference"),
    "piping may pass alone": (
        piping(12), EXIT, seep(1.0, 1.1, factor_without_highest=1.2), "insufficient",
    ),
    "short circuit unknown": (
        piping(12), EXIT | {"short_circuit_risk": None}, seep(1.0), "short_circuit_risk",
    ),
    "no short circuit": (piping(12), EXIT | {"short_circuit_risk": False}, seep(1.0), "rule"),
    "none, a house": (piping(12, **HOUSE), {"short_circuit_risk": False}, seep(1.0), "review"),
    "typed uplift": (piping(12), EXIT | {"uplift_safety_pit": 1.3}, seep(1.0), "rule"),
    "roots in the sand": (piping(12), SHALLOW, seep(1.9), "review"),
    "roots on the slope": (piping(8), SHALLOW, seep(1.9), "review"),
    "roots on a berm": (piping(12, zone="inner_berm"), SHALLOW, seep(1.9), "review"),
    "roots and pit": (piping(12), SHALLOW, seep(1.0), "insufficient"),
    "no roots": (piping(12, **HOUSE), SHALLOW, seep(1.9), "requirement"),
    "long path, borne out": (piping(30), EXIT | LONG, seep(1.2), "rule"),
    "long path, in doubt": (piping(30), EXIT | LONG, seep((1.5, 1.199)), "review"),
    "piping, no harm": (piping(1), EXIT, seep(1.0, 1.0, factor_if_harmed=NAN), "not_applicable"),
    "piping, no result": (piping(1), EXIT, seep((2, NAN)), "review"),
    "one without result": (piping(1), EXIT, seep((2, NAN), factor_if_harmed=1.9), "review"),
    "piping, mild harm": (piping(1), EXIT, seep((2, 0.9), factor_if_harmed=1.2), "not_applicable"),
    "crest has no roots rule": (piping(1), EXIT | {"aquifer_top": -2}, seep(1.3), "not_applicable"),
    "entry under water": (piping(-8), WET, seep(1.0), "insufficient"),
    "entry enough": (piping(-8), WET, seep(1.56), "requirement"),
    "entry may be dry": (piping(-8), {"water_level": -1}, seep(1.0), "waterline,wave_height"),
    "entry near the water": (piping(-8), {"waterline": -9}, seep(1.0), "insufficient"),
    "clay refuted": (piping(-8), WET | CLAY, seep(1.0), "insufficient"),
    "entry is dry": (piping(-8), {"waterline": -20, "wave_height": 0}, seep(1.0), "rule"),
    "entry, typed uplift": (piping(-8), WET | {"uplift_safety": 1.3}, seep(1.0), "rule"),
}  # fmt: skip
# The sand lies below the cover, which starts at the toe or the exit level: -2 m, as the polder.
_NO_TOP = SHALLOW | {"aquifer_top": NAN}
TABLE |= {
    name: (piping(12), _NO_TOP | stated, seep(1.9), expected)
    for name, stated, expected in [
        ("thick cover", {"cover_thickness": 0.51}, "requirement"),
        ("thin cover", {"cover_thickness": 0.5}, "review"),
        ("high exit", {"cover_thickness": 1.5, "exit_level": -1}, "review"),
        ("low exit", {"cover_thickness": 0.5, "exit_level": -3}, "review"),
        ("stated top", {"cover_thickness": 9, "aquifer_top": -2}, "review"),
        (
            "one short path of two",
            LONG | {"cover_thickness": 0.5, "piping_scenarios": PATHS},
            "review",
        ),
    ]
}


def assess_table(**more):
    objects = {name: row[0] | {"section": n} for n, (name, row) in enumerate(TABLE.items())}
    effects = {name: effect for name, (_, _, effect, _) in TABLE.items() if effect}
    calculate = Stated(sections=range(len(TABLE)), **effects)
    return assess(objects, [stated for _, stated, _, _ in TABLE.values()], calculate, **more)


@pytest.fixture(scope="module")
def table():
    return assess_table()


def test_the_outcomes(table):
    found = {name: outcome(case) for name, case in table[0].iterrows()}
    assert found == {name: row[-1] for name, row in TABLE.items()}


def test_screening_gives_the_same_verdicts(table):
    assert assess_table(screening=True)[0]["verdict"].equals(table[0]["verdict"])


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("just enough", "the factor is 1.17; 1.17 is required."),
        ("piping facts", "the factor drops to 1.00; 1.17"),
        ("any cellar fails", "Even at the mild bound the factor with the object drops to 1.10"),
        ("unknown cellar", "1.300 against 1.170, but not at the cautious one, with 1.000"),
        ("unknown cellar", "Not known: the depth of its cellar."),
        ("piping just open", "the factor that piping requires"),
        ("no cautious bound", "gives no cautious bound"),
        ("model fails alone", "does not bear out the section's result"),
        ("far weaker, fails", "a factor of 1.50, far below the stated 1.70"),
        ("rule refuted", "A simple rule would pass it"),
        ("rule borne out", "Step 4.7: over 7 m from the inner toe."),
        ("roots in the sand", "the worse of pit and roots"),
        ("short circuit unknown", "Missing facts: short_circuit_risk."),
    ],
)
def test_the_reason(table, name, words):
    assert words in table[0].loc[name, "reason"]


def test_only_what_the_calculation_decides_is_called_calculated(table):
    method = table[0]["detailed_method"]
    assert set(method[["just enough", "just short", "rule refuted"]]) == {"calculated"}
    assert method[["between", "rule borne out", "dike fails"]].isna().all()


def test_a_pass_that_a_plane_slide_would_not_give_is_marked():
    stated = Stated(narrow=factors(1.3, plane=1.169), wide=factors(1.3, plane=1.17))
    _, effects = assess({"narrow": at(10), "wide": at(10)}, [{}], stated)
    assert list(effects["plane_passes"]) == [False, True]


def test_only_a_verdict_that_rounding_could_change_is_searched_exactly():
    rough = {"near": (1.19, 1.16), "clear": (1.33, 1.3), "by rule": (1.19, 1.16)}
    rough = {name: factors(pair, factor_slack_failed=0.03) for name, pair in rough.items()}
    stated = Stated({"near": factors(1.165), "by rule": factors(1.18)}, **rough)
    cases, _ = assess({"near": at(10), "clear": at(10), "by rule": at(17)}, [{}], stated)
    assert stated.asked_briefly == ["near", "by rule"]
    assert stated.asked_exactly == ["by rule"]  # the other already fails by a brief search
    assert list(cases["verdict"]) == ["insufficient", "sufficient", "sufficient"]


SUBSOIL = {"aquifer_thickness": 20.0, "d70": 1.8e-4, "permeability": 5e-4, "cover_weight": 18.0}


def test_the_factor_of_piping_is_that_of_uplift_under_the_pit():
    stated = SUBSOIL | EXIT | {"water_level": -0.4, "entry_point": -4.0, "exit_point": 9.0}
    stated |= {"exit_level": -2.0, "response_factor": 1.0}
    sections = [stated | {"cover_thickness": cover} for cover in (4.0, 3.5, 3.0)]
    trees = {name: piping(12, section=number) for number, name in enumerate("abc")}
    cases, effects = assess(trees, sections, Seepage(sections))
    # What is left of the cover weighs (18 - 9.81) / 9.81 of as much water, against 1.6 m of head.
    assert list(effects["factor_with_cautious"]) == approx([1.565, 1.304, 1.044], abs=1e-3)
    assert [outcome(case) for _, case in cases.iterrows()] == [
        "requirement",
        "review",
        "insufficient",
    ]


def random_cases(rng, count):
    """An object in a section of its own, with every fact known."""
    for _ in range(count):
        polder, cover = rng.uniform(-2.6, -2.0), rng.uniform(1.2, 5)
        section = SUBSOIL | {
            "water_level": rng.uniform(-0.9, 0.6),
            "polder_level": polder,
            "cover_thickness": cover,
            "aquifer_top": -2 - cover,
            "permeability": 10 ** rng.uniform(-5, -3.3),
            "entry_point": rng.uniform(-30, -4),
            "exit_point": rng.uniform(9, 40),
            "exit_level": rng.uniform(polder, -2),
            "response_factor": rng.uniform(0.3, 1),
            "foreland_cover": rng.uniform(0, 2),
            "short_circuit_risk": rng.random() < 0.85,
            "waterline": -3.0,
            "wave_height": rng.uniform(0, 0.2),
        }
        case = piping(rng.uniform(-14, 25), height_m=rng.uniform(3, 25))
        if rng.random() < 0.3:
            case |= HOUSE | {"cellar_depth_m": rng.uniform(0, 4)}
        yield case, section


BLANKED = [
    *("exit_point", "exit_level", "response_factor", "foreland_cover", "aquifer_top"),
    *("short_circuit_risk", "waterline", "wave_height"),
    *("height_m", "cellar_depth_m", "ground_level_m"),
]


def assess_each(pairs):
    objects = {str(n): case | {"section": n} for n, (case, _) in enumerate(pairs)}
    sections = [section for _, section in pairs]
    return assess(objects, sections, Seepage(sections))


def test_blanking_facts_only_keeps_or_opens_a_verdict(seed=1):
    rng = np.random.default_rng(seed)
    pairs = list(random_cases(rng, 400))

    def blanked(facts):
        return facts | {name: NAN for name in BLANKED if name in facts and rng.random() < 0.2}

    known, known_effects = assess_each(pairs)
    unknown, effects = assess_each([tuple(map(blanked, pair)) for pair in pairs])
    assert min(known["verdict"].value_counts()[["sufficient", "insufficient"]]) >= 15
    # A blank is tried only at values that agree with the section's result.
    fits = known["waits_for"] != "reference"
    before, after = (
        cases.loc[fits, "verdict"].replace(dict.fromkeys(PASSED, "passed"))
        for cases in (known, unknown)
    )
    assert list(after.index[(after != before) & (after != "assess_further")]) == []
    assert (after != before).sum() >= 15
    for table in (known_effects, effects):
        assert not (table["factor_failed_cautious"] > table["factor_failed_mild"] + 1e-9).any()
