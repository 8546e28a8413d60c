"""What follows a name that is not known."""

from assessment.sentences import Sentence

DID_YOU_MEAN = Sentence("Did you mean '{name}'?", "Bedoelde u '{name}'?")
CHOOSE_FROM = Sentence("Choose from: {names}.", "Kies uit: {names}.")
