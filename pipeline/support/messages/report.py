"""The report's summary of reasons that differ in their details only."""

from assessment.sentences import Sentence

NO_SECTION = Sentence(
    "No section with a result lies here.",
    "Hier ligt geen vak met een resultaat.",
)
