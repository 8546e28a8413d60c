"""What a run reports about its own calculations."""

from assessment.sentences import Sentence

NO_PROBABILITY_TO_SHIFT = Sentence(
    "{mechanism} section '{section}' is not calculated, since it has no probability to shift. "
    "Give it one, or a safety factor.",
    "{mechanism}-vak '{section}' is niet berekend, want het heeft geen kans om te verschuiven. "
    "Geef het een kans of een veiligheidsfactor.",
)
MODEL_DIFFERS = Sentence(
    "The model of {mechanism} section '{section}' differs much from the measured profile, in "
    "height or in the width of its slope, within chainage {start:.0f} to {end:.0f} m. It decides "
    "no object there. Check its crest and toes.",
    "Het model van {mechanism}-vak '{section}' wijkt tussen metrering {start} en {end} m in hoogte "
    "of taludbreedte sterk af van het gemeten profiel. Het beslist daar over geen enkel object. "
    "Controleer kruin en tenen.",
)
ESTIMATE_BELIED = Sentence(
    "It passes {mechanism} by the catalogue's estimate, but would not by the two-dimensional "
    "calculation. See the layer `calculated`, and review that estimate.",
    "Voldoet voor {mechanism} volgens de schatting in de catalogus, maar niet volgens de "
    "tweedimensionale berekening. Zie de laag `calculated`, en beoordeel die schatting opnieuw.",
)
