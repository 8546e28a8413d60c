"""Why an engineer's own verdict does not count."""

from assessment.sentences import Sentence

STATE_UNREADABLE = Sentence(
    "its state cannot be read", "de vastgelegde toestand (`state`) is onleesbaar"
)
MOVED = Sentence("the object has moved", "het object is verplaatst")
RESIZED = Sentence(
    "the object's size has changed",
    "de maat van het object is veranderd",
)
RESULT_CHANGED = Sentence(
    "its zone, section or computed result for {mechanisms} has changed",
    "de zone, het vak of het berekende resultaat voor {mechanisms} is veranderd",
)
TWO_OBJECTS = Sentence(
    "two objects have that id",
    "twee objecten hebben dat id",
)
NOT_THERE = Sentence(
    "the object or mechanism is not there",
    "het object of mechanisme is er niet",
)
NO_STATE = Sentence("it has no state", "de toestand van het object (`state`) is niet vastgelegd")
DOES_NOT_COUNT = Sentence(
    "{place:name}: the override of '{id}' does not count: {why:text}.",
    "{place}: het eigen oordeel over '{id}' telt niet: {why}.",
)
GIVE_STATE = Sentence(
    "If it still holds, give it the state: {state}",
    "Geldt het nog, vul dan bij `state` in: `{state}`",
)
