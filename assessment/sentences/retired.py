"""Sentences that the code no longer writes, but that results of format 1 hold.

Before you remove or reword a sentence, move it here unchanged, so that those results keep their
Dutch. The same goes for a reason of the built-in catalogue.
"""

from assessment.sentences import Sentence

NEEDS_PDAL = Sentence(
    "E57, PLY and EPT need PDAL (conda install -c conda-forge python-pdal libpdal-e57). Or "
    'convert it first: pdal translate "{name}" "{stem}.laz"',
    "E57, PLY en EPT vereisen PDAL (`conda install -c conda-forge python-pdal libpdal-e57`). Of "
    'zet het eerst om: `pdal translate "{name}" "{stem}.laz"`',
)
PDAL_LACKS_DRIVER = Sentence(
    "this PDAL lacks {driver}. For E57: conda install -c conda-forge libpdal-e57",
    "deze PDAL mist {driver}. Voor E57: `conda install -c conda-forge libpdal-e57`",
)
FAILS_ON_ASSUMPTION = Sentence(
    "It does not pass with {assumed:text}. Give the real value.",
    "Het voldoet niet met {assumed}. Geef de werkelijke waarde op.",
)
ASSUMED_CELLAR = Sentence(
    "a cellar of {depth:g} m, since its depth is unknown",
    "een kelder van {depth} m, omdat de diepte onbekend is",
)
ASSUMED_HEIGHT = Sentence(
    "a height of {height:g} m, since its own is unknown",
    "een hoogte van {height} m, omdat de eigen hoogte onbekend is",
)
NOT_ON_REGIONAL = Sentence(
    "`calculations` decide no object on a regional dike.",
    "Aangeleverde berekeningen beslissen op een regionale kering over geen enkel object.",
)
MODEL_DIFFERS = Sentence(
    "The model of {mechanism} section '{section}' differs much from the measured profile, in "
    "height or in the width of its slope, within chainage {start:.0f} to {end:.0f} m. It decides "
    "no object there. Check its crest and toes.",
    "Het model van {mechanism}-vak '{section}' wijkt tussen metrering {start} en {end} m in hoogte "
    "of taludbreedte sterk af van het gemeten profiel. Het beslist daar over geen enkel object. "
    "Controleer kruin en tenen.",
)
MODEL_OF_OTHER_SHAPE = Sentence(
    "The model of {mechanism} section '{section}' differs much from the measured profile, in "
    "height or in the width of its slope, within chainage {start:.0f} to {end:.0f} m. Objects "
    "there are placed both from its crest and from its toe. Check those in the layer `models`.",
    "Het model van {mechanism}-vak '{section}' wijkt tussen metrering {start} en {end} m in hoogte "
    "of taludbreedte sterk af van het gemeten profiel. Objecten zijn daar zowel vanaf de kruin als "
    "vanaf de teen geplaatst. Controleer die in de tabel Stabiliteitsmodellen.",
)
ESTIMATE_BELIED = Sentence(
    "It passes {mechanism} by the catalogue's estimate, but would not by the two-dimensional "
    "calculation. See the layer `calculated`, and review that estimate.",
    "Voldoet voor {mechanism} volgens de schatting in de catalogus, maar niet volgens de "
    "tweedimensionale berekening. Zie het objectblad, en beoordeel die schatting opnieuw.",
)

# Reasons of entries that the catalogue no longer has.
VERY_DEEP_SLIDE = Sentence(
    "Only a very deep and wide slide reaches a pit here.",
    "Alleen een zeer diepe en brede afschuiving bereikt hier een kuil.",
)
EXIT_BEFORE_TOE = Sentence(
    "A pit low on the slope can open an exit point before the toe.",
    "Een kuil laag op het talud kan vóór de teen een uittredepunt openen.",
)
PILES_ON_CREST = Sentence(
    "Piles carry the weight, but water enters along the walls or through the hole.",
    "Palen dragen het gewicht, maar water dringt binnen langs de muren of door het gat.",
)
PILES_ON_OUTER_SLOPE = Sentence(
    "Piles carry the weight, but the cut in the slope and the hole take away support.",
    "Palen dragen het gewicht, maar de insnijding in het talud en het gat nemen steun weg.",
)
CELLAR_NEAR_TOE = Sentence(
    "A cellar near the toe takes weight from the passive zone and promotes uplift.",
    "Een kelder bij de teen haalt gewicht uit de passieve zone en bevordert opbarsten.",
)
CELLAR_IN_FORELAND = Sentence(
    "A cellar can cut through the cover and bring the entry point closer.",
    "Een kelder kan de deklaag doorsnijden en het intredepunt dichterbij brengen.",
)
