"""The simple rules of annex 6, as data. `tree_facts` works out the quantities that they test."""

from typing import NamedTuple

Condition = tuple[str, str, float]  # quantity, comparison, threshold; yes is 1 and no is 0


class Rule(NamedTuple):
    """Passes a tree if all its conditions hold."""

    text: str
    conditions: tuple[Condition, ...]


class Check(NamedTuple):
    """Passes a tree if, in each of its parts, one rule does."""

    parts: tuple[tuple[Rule, ...], ...]
    detailed: str  # what is left to do otherwise


def _rule(text: str, *conditions: Condition) -> Rule:
    return Rule(text, conditions)


_SAFE_DIMENSIONS = _rule(
    "safe dimensions, with the pit 2 m or more behind the outer crest line",
    ("safe_dimensions", "==", 1),
    ("behind_outer_crest", ">=", 4),
)
_MERGED = _rule("the dike merges with high ground", ("merged_with_ground", "==", 1))
_LOW = _rule("retaining height of 0.5 m or less", ("retaining_height_m", "<=", 0.5))
_FLAT = _rule("slope flatter than 1:8", ("sliding_slope", ">", 8))
_OFF_PROFILE = _rule("the pit lies outside the assessment profile", ("off_profile", ">", 0))
STEP_2 = (_SAFE_DIMENSIONS, _MERGED, _LOW, _FLAT, _OFF_PROFILE)
STEP_3 = _rule("the tree is lower than 5 m", ("height_m", "<", 5))

_CALM = ("wave_load", "<", 0.2)
_DRY_FORELAND = ("foreland_freeboard", ">", 0)
_OFF_WATER = ("behind_waterline", ">", 4)
_CLAY = ("clay_below_pit", ">=", 1)
_STABLE = ("residual_profile_stable", "==", 1)

_NO_INFLOW = _rule(
    "dry foreland, over 4 m from the waterline, no significant waves",
    *(_DRY_FORELAND, _OFF_WATER, _CALM),
)
_HEAVY_CLAY = _rule(
    "1 m or more of clay over 12 kN/m3 below the pit", _CLAY, ("clay_unit_weight", ">", 12)
)
_LONG_PATH = _rule("seepage path over 18 times the head, with the pit", ("creep_ratio", ">", 18))
_NO_SHORT_CIRCUIT = _rule("no risk of a hydraulic short circuit", ("short_circuit_risk", "==", 0))
_NO_EROSION = _rule("erosion is not relevant", ("erosion_relevant", "==", 0))

_ROOTS = (
    _NO_SHORT_CIRCUIT,
    _rule("aquifer over 0.5 m below polder level", ("aquifer_depth", ">", 0.5)),
    _LONG_PATH,
)
_PIT_AS_EXIT = "check piping with the pit as exit point"
_STANDING = "calculate stability with the weight of the tree and the wind on it"
_PIT = "calculate stability with a pit of 4 x 1 m"
_WETTER = "calculate with a raised phreatic line"
_WAVES = "assess the residual strength under waves"


def _any(detailed: str, *rules: Rule) -> Check:
    return Check((rules,), detailed)


_ENTRY = _any(
    "check piping with the pit as entry point",
    _rule("over 4 m from the waterline, no significant waves", _OFF_WATER, _CALM),
    _HEAVY_CLAY,
    _rule("uplift safety over 1.2 with a short circuit", ("uplift_safety", ">", 1.2)),
    _LONG_PATH,
)
_INFLOW = _any(_WETTER, _NO_INFLOW, _HEAVY_CLAY, _rule("clay core", ("clay_core", "==", 1)))
OUTER_EROSION = _any(
    _WAVES,
    _rule(
        "dry foreland, over 4 m from the waterline, stable residual profile",
        *(_DRY_FORELAND, _OFF_WATER, _STABLE),
    ),
    _rule(
        "over 8 m wide above the water, no significant waves, no sandy core",
        *(("width_above_water", ">", 8), _CALM, ("sandy_core", "==", 0)),
    ),
    _NO_EROSION,
)
_INNER_EROSION = _any(
    "assess the residual strength under overtopping",
    _rule(
        "overtopping below 0.1 l/m/s, 4 m or more from the outer crest line",
        *(("overtopping", "<", 0.1), ("behind_outer_crest", ">=", 4)),
    ),
)
_UPLIFT = _rule("uplift safety over 1.2 with the pit", ("uplift_safety_pit", ">", 1.2))
_EXIT = Check(((_NO_SHORT_CIRCUIT, _UPLIFT, _LONG_PATH), _ROOTS), _PIT_AS_EXIT)
_TIGHT_CORE = _rule(
    "clay core without sand layers", ("clay_core", "==", 1), ("sand_layers_in_core", "==", 0)
)

# Step 4, by zone and mechanism. From any other pair a tree cannot affect the mechanism.
STEP_4 = {
    ("foreland", "STBU"): _any(
        _PIT,
        _rule("over 7 m from the outer toe", ("before_outer_toe", ">", 7)),
        _rule("dry foreland over 10 m wide", ("foreland_width", ">", 10), _DRY_FORELAND),
    ),
    ("foreland", "STPH"): _ENTRY,
    ("foreland", "STBI"): _any(
        _WETTER, _NO_INFLOW, _rule("1 m or more of clay below the pit", _CLAY)
    ),
    ("foreland", "STBK"): _any(
        "assess the erosion of the foreland",
        _rule(
            "over 2 m from the outer toe, on a foreland that plays no part in erosion",
            *(("before_outer_toe", ">", 2), ("foreland_limits_erosion", "==", 0)),
        ),
        _NO_EROSION,
    ),
    ("outer_slope", "STBU"): _any(f"{_STANDING}, and low on the slope with a pit"),
    ("outer_slope", "STBI"): _INFLOW,
    ("outer_slope", "STMI"): _INFLOW,
    ("outer_slope", "STBK"): OUTER_EROSION,
    ("crest", "HT"): _any(
        "assess the residual strength under run-up and overtopping",
        _rule(
            "4 m or more from the inner crest line, no significant waves, stable residual profile",
            *(("before_inner_crest", ">=", 4), _CALM, _STABLE),
        ),
        _rule(
            "4 m or more from the outer crest line, stable residual profile",
            *(("behind_outer_crest", ">=", 4), _STABLE),
        ),
        _rule("crest over 1 m above the required level", ("spare_height", ">", 1)),
    ),
    ("crest", "STBI"): _any(_STANDING),
    ("crest", "STBU"): _any(_STANDING),
    ("inner_slope_upper", "STBI"): _any(_STANDING),
    ("inner_slope_upper", "STBK"): _INNER_EROSION,
    ("inner_slope_lower", "STBI"): _any(_PIT),
    ("inner_slope_lower", "STPH"): Check(
        ((_NO_SHORT_CIRCUIT, _TIGHT_CORE, _LONG_PATH), _ROOTS), _PIT_AS_EXIT
    ),
    ("inner_slope_lower", "STBK"): _INNER_EROSION,
    ("inner_slope_lower", "STMI"): _any("check micro-stability with a pit of 4 x 1 m"),
    ("inner_berm", "STBI"): _any(
        _PIT, _rule("over 7 m from the foot of the inner slope", ("behind_berm_start", ">", 7))
    ),
    ("inner_berm", "STPH"): _EXIT,
    ("hinterland", "STBI"): _any(
        _PIT, _rule("over 7 m from the inner toe", ("behind_inner_toe", ">", 7))
    ),
    ("hinterland", "STPH"): _EXIT,
}
