"""The manager's judgement from what was seen in the field (annexes 7 and 8)."""

from dataclasses import dataclass
from typing import NamedTuple

from assessment.checks import choice


class Track(NamedTuple):
    load: str  # what must have occurred
    signs: str  # of failure
    survived: str  # the judgement after the design load without signs
    gradual: bool = True  # so that a load just below the design load tells something too
    traffic: bool = False
    symptoms: str = ""  # that are no failure yet


_HEAD = "water level and head"
_WAVES = "water level and wave height"
_SLIDE = "water level, head, phreatic line and traffic"
_DRAWDOWN = "water level, drawdown and traffic"
_MOVED = "deformed sheet piles, settlement, cracks, a bulging floor, slides in the adjoining soil"
_BOILS = "boils, loose or burst soil behind the structure, sand carried along"

TRACKS = {
    "overtopping": Track(
        f"{_WAVES}, with actual overtopping",
        "eroded crest or inner slope, damaged grass, cracks, slides or deformation when saturated",
        "good",
    ),
    "piping": Track(
        f"{_HEAD}, with the same seepage path",
        "boils that carry sand, or the mounds of sand that they leave",
        "good",
        symptoms="a burst cover, wet spots, outflow, quicksand, changed vegetation",
    ),
    "inner-stability": Track(
        _SLIDE,
        "cracks, a sunken crest, a bulging toe, a squeezed ditch, broken pipes, leaning objects",
        "good",
        traffic=True,
    ),
    "uplift": Track(_SLIDE, "a bulging toe or hinterland", "good", traffic=True),
    "drought": Track(_SLIDE, "cracks, a sunken crest", "good", traffic=True),
    "outer-stability": Track(
        _DRAWDOWN, "cracks along the crest, a tilted crest", "good", traffic=True
    ),
    "retaining-wall": Track(
        _DRAWDOWN, "a deformed or cracked wall, cracks in the soil behind it", "good", traffic=True
    ),
    "micro-stability": Track(
        "water level, head and phreatic line",
        "seepage from the inner slope, discoloured ditch water, changed vegetation, slides",
        "good",
    ),
    "revetment": Track(_WAVES, "cracks, damage, erosion of the slope or from below it", "good"),
    "objects": Track(
        f"{_HEAD}, and waves",
        "fallen trees, softened or deformed soil, cracks, gaps beside an object, movement",
        "good",
    ),
    "structure-shallow": Track(_HEAD, _MOVED, "sufficient"),
    "structure-piles": Track(_HEAD, _MOVED, "no_judgement", gradual=False),
    "structure-strength": Track("head", "damaged parts", "sufficient", gradual=False),
    "structure-piping-boezem": Track("head", _BOILS, "sufficient"),
    "structure-piping-other": Track("head", _BOILS, "sufficient", gradual=False),
    "structure-closure": Track("none counts", "a failed closure", "no_judgement", gradual=False),
}


@dataclass(frozen=True)
class Judgement:
    track: str
    judgement: str  # good, sufficient, insufficient or no_judgement
    reason: str
    relevant_load: str
    signs_of_failure: str
    other_symptoms: str = ""


def judge_observations(
    track: str,
    signs: bool,
    load: str,
    unchanged: bool | None = None,
    traffic: bool | None = None,
    symptoms: bool = False,
) -> Judgement:
    """Annexes 7 and 8 of Leidraad toetsen op veiligheid regionale waterkeringen.

    `signs`: whether signs of failure were seen. `load`: the highest one observed: `design`,
    `near` (within the manager's margin) or `lower`. `unchanged`: whether the strength has not
    fallen since. `traffic`: whether the dike must carry traffic. `symptoms`: whether anything
    short of a sign of failure was seen, such as a wet spot without a sand boil.
    """
    track = choice("The track", track, TRACKS)
    load = choice("The load", load, ("design", "near", "lower"))
    known = TRACKS[track]
    judgement = "no_judgement"
    if signs:
        judgement, reason = "insufficient", f"Signs of failure were seen: {known.signs}."
        if known.symptoms:
            reason += " Anything less is a symptom, which fails no dike."
    elif symptoms:
        reason = "Symptoms were seen. They do not fail the dike, but neither can it be approved."
    elif known.survived == "no_judgement":
        reason = "Observations cannot approve this track."
    elif load == "lower":
        reason = "The observed load was too far below the design load."
    elif not unchanged:
        reason = "It is not stated that the strength is unchanged since the observed load."
    elif load == "design":
        judgement, reason = known.survived, "No signs of failure under the design load."
    elif not known.gradual:
        reason = "This failure is sudden, so only the design load itself counts."
    elif known.traffic and traffic is not False:
        reason = "A load near the design load counts only for a dike that carries no traffic."
    else:
        judgement, reason = "sufficient", "No signs of failure near the design load."
    return Judgement(track, judgement, reason, known.load, known.signs, known.symptoms)
