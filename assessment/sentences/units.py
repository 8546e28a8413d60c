"""Units that are put in words."""

from assessment.sentences import Name

X_IN_MODEL = Name("an x in the model", "een x in het model")
PER_DAY = Name("m/day", "m/dag")
SATURATED_WEIGHT = Name("kN/m³, saturated", "kN/m³, verzadigd")
SHARE = Name("a share", "een fractie")
PER_SECOND = Name(
    "m/s; for m/day, use the role permeability_m_day",
    "m/s; gebruik voor m/dag de rol `permeability_m_day`",
)
