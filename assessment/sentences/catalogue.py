"""What a built-in entry was held against. One of these ends its reason."""

from assessment.sentences import Sentence

MODELS = Sentence(
    "Held against calculations in the stability models of traject 38-1.",
    "Getoetst aan berekeningen in de stabiliteitsmodellen van traject 38-1.",
)
MIRRORED = Sentence(
    "Not checked itself: it mirrors the calculations for STBI on traject 38-1.",
    "Zelf niet getoetst: gespiegeld van de berekeningen voor STBI op traject 38-1.",
)
PIPING = Sentence(
    "Held against calculations with the piping data of traject 38-1.",
    "Getoetst aan berekeningen met de pipinggegevens van traject 38-1.",
)
OVERTOPPING = Sentence(
    "Held against overtopping calculations for Borssele and a made-up river.",
    "Getoetst aan overslagberekeningen voor Borssele en een fictieve rivier.",
)
NOTHING = Sentence(
    "A model estimate that no calculation has checked.",
    "Een schatting van een taalmodel, die aan geen enkele berekening is getoetst.",
)
