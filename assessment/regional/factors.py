"""Norms and partial safety factors by IPO class (annexes 1 and 10)."""

from dataclasses import dataclass

from scipy.special import ndtri

from assessment.checks import choice, outside, positive
from assessment.errors import AssessmentError

NORMS = {"I": 1 / 10, "II": 1 / 30, "III": 1 / 100, "IV": 1 / 300, "V": 1 / 1000}
DAMAGE_FACTORS = {"I": 0.80, "II": 0.85, "III": 0.90, "IV": 0.95, "V": 1.00}
DEFAULT_SCHEMATISATION = 1.3  # annex 2: the least without a study of scenarios
BREACH_SHARE = 0.2  # of the norm
STBI_SHARE = 0.8  # of the probability of a breach
OTHER_SHARE = 0.1  # for overtopping, and again for the other mechanisms together

_SLIDE_LEADS_TO_BREACH = 0.2
DRAINED_MODEL_FACTOR = 1.0  # the annexes give none
UNDRAINED_MODEL_FACTORS = {"bishop": 1.12, "uplift-van": 1.07, "spencer": 1.07, "fem": 1.07}
_UNDRAINED_MATERIAL_FACTORS = {"friction_angle": 1.12, "su_ratio": 1.1, "pop": 1.1}
_DRAINED_MATERIAL_FACTORS = {
    "clay_cohesion": 1.20,
    "clay_tan_phi": 1.15,
    "peat_cohesion": 1.35,
    "peat_tan_phi": 1.15,
    "clay_low_variation_cohesion": 1.10,
    "clay_low_variation_tan_phi": 1.10,
    "peat_low_variation_cohesion": 1.20,
    "peat_low_variation_tan_phi": 1.15,
    "sand_tan_phi": 1.15,
}


@dataclass(frozen=True)
class SafetyFactors:
    ipo_class: str
    norm: float
    p_breach: float
    beta_breach: float
    p_breach_stbi: float
    beta_breach_stbi: float
    p_slide: float  # allowed if one slide in five leads to a breach; the annex advises against it
    beta_slide: float
    damage_factor: float
    model_factor: float
    schematisation_factor: float
    required_factor: float
    material_factors: dict[str, float]
    warnings: tuple[str, ...]


def default_model_factor(undrained: bool, method: str) -> float:
    """Those of annex 10 are for undrained strengths only."""
    return UNDRAINED_MODEL_FACTORS[method] if undrained else DRAINED_MODEL_FACTOR


def safety_factors(
    ipo_class: str,
    schematisation_factor: float = DEFAULT_SCHEMATISATION,
    model_factor: float | None = None,
    undrained: bool = False,
    method: str = "bishop",
) -> SafetyFactors:
    """The factor that a slope must reach with design strengths: damage x model x schematisation.

    Equation 4.1 of annex 1 of Leidraad toetsen op veiligheid regionale waterkeringen, with the
    model and material factors of annex 10 if `undrained`. Probabilities are per year.
    """
    ipo_class = choice("The IPO class", ipo_class, NORMS)
    method = choice("The method", method, UNDRAINED_MODEL_FACTORS)
    if positive("The schematisation factor", schematisation_factor) < 1:
        raise AssessmentError(
            f"The schematisation factor is {schematisation_factor:g}; give 1 or more."
        )
    warnings = outside("Schematisation factor", schematisation_factor, 1, 1.3)
    if undrained:
        warnings.append("The undrained factors are provisional, and meant for exploration.")
    if model_factor is None:
        model_factor = default_model_factor(undrained, method)
        if not undrained:
            warnings.append("The annexes give no drained model factor; 1.0 is assumed.")
    positive("The model factor", model_factor)
    breach = BREACH_SHARE * NORMS[ipo_class]
    stbi = STBI_SHARE * breach
    slide = stbi / _SLIDE_LEADS_TO_BREACH
    return SafetyFactors(
        ipo_class=ipo_class,
        norm=NORMS[ipo_class],
        p_breach=breach,
        beta_breach=float(-ndtri(breach)),
        p_breach_stbi=stbi,
        beta_breach_stbi=float(-ndtri(stbi)),
        p_slide=slide,
        beta_slide=float(-ndtri(slide)),
        damage_factor=DAMAGE_FACTORS[ipo_class],
        model_factor=model_factor,
        schematisation_factor=schematisation_factor,
        required_factor=DAMAGE_FACTORS[ipo_class] * model_factor * schematisation_factor,
        material_factors=dict(
            _UNDRAINED_MATERIAL_FACTORS if undrained else _DRAINED_MATERIAL_FACTORS
        ),
        warnings=tuple(warnings),
    )
