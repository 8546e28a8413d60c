"""What a calculation of stability leaves in doubt."""

from assessment.sentences import Sentence

WATER_ENTERS = Sentence(
    "The hole lets outer water into the dike; the phreatic line was not raised for it.",
    "Het gat laat buitenwater in de dijk; de freatische lijn is daarvoor niet verhoogd.",
)
