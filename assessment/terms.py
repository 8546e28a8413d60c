"""The names that the assessment stores. docs/terms.md gives their Dutch twins."""

MECHANISMS = ("STBI", "STBU", "STPH", "STMI", "GEKB", "GEBU")
REGIONAL_MECHANISMS = ("HT", "STBI", "STBU", "STPH", "STMI", "STBK")
ALL_MECHANISMS = tuple(dict.fromkeys(MECHANISMS + REGIONAL_MECHANISMS))

# From water to land. An object may also be `outside` or `unknown`.
ZONES = (
    "foreland",
    "outer_slope",
    "crest",
    "inner_slope_upper",
    "inner_slope_lower",
    "inner_berm",
    "hinterland",
)

SITUATIONS = {"tree": ("standing", "broken", "pit"), "building": ("standing", "collapsed")}
LOAD_EVENTS = ("storm_surge", "river")
RISK_CLASSES = ("I", "II", "III", "IV", "V")
CATEGORIES = ("Iv", "IIv", "IIIv", "IVv", "Vv", "VIv")
MEETING_REQUIREMENT = CATEGORIES[:3]
NO_CATEGORY = "VIIv"

# Worst first.
VERDICTS = ("insufficient", "assess_further", "no_reference", "sufficient", "not_applicable")
OPEN, PASSED = VERDICTS[:2], VERDICTS[3:]
