"""The report's summaries of reasons that differ in their details only."""

from assessment.sentences import Sentence

AWAITING = Sentence(
    "The simple assessment does not pass it; it awaits the results in the worklist.",
    "De eenvoudige toets keurt het niet goed; het wacht op de resultaten uit de werklijst.",
)
NO_SECTION = Sentence(
    "No section with a result lies here.",
    "Hier ligt geen vak met een resultaat.",
)
