"""What finding out a fact would bring."""

from assessment.sentences import Name, Sentence

PASSES_WITH = Sentence("It passes with {what:text}.", "Het voldoet met {what}.")
SOME_PASS_WITH = Sentence(
    "Of the objects that wait for it, {passes:d} of {objects:d} pass with {what:text}.",
    "Van de objecten die erop wachten, voldoen er {passes} van de {objects} met {what}.",
)
PASSES_TOGETHER = Sentence(
    "This fact alone passes nothing. The building passes if it has no cellar and its foundation "
    "is '{foundation:name}'.",
    "Dit gegeven alleen is niet genoeg. Het gebouw voldoet als het geen kelder heeft en de "
    "fundering '{foundation}' is.",
)
SETTLES = Sentence(
    "This fact alone passes nothing. With {what:text} it passes where it waits for this, but more "
    "is open.",
    "Dit gegeven alleen is niet genoeg. Met {what} voldoet het op de mechanismen die hierop "
    "wachten, maar er staat meer open.",
)
SETTLES_SOME = Sentence(
    "This fact alone passes nothing. With {what:text}, {settles:d} of {objects:d} objects pass "
    "this mechanism, but more is open.",
    "Dit gegeven alleen is niet genoeg. Met {what} voldoen {settles} van de {objects} objecten "
    "op dit mechanisme, maar er staat meer open.",
)
NOT_ALONE = Sentence(
    "This fact alone passes nothing, since more is open.",
    "Dit gegeven alleen is niet genoeg, want er staat meer open.",
)
NO_VALUE = Sentence(
    "No value was found that passes. Knowing it only narrows the bounds.",
    "Er is geen waarde gevonden die voldoet. Het gegeven maakt alleen de grenzen nauwer.",
)
FAILS_ANYWAY = Sentence(
    "This fact passes nothing: what waits for it is insufficient on another ground.",
    "Dit gegeven helpt niet: wat erop wacht, is op een andere grond onvoldoende.",
)
BY_CLUSTER = Sentence(
    "What passes depends on its cluster. Fill it in, and run again.",
    "Wat voldoet, hangt af van het cluster. Vul het in, en reken opnieuw.",
)
ELSEWHERE = Sentence(
    "Give this with the other inputs of the project. The survey workbook cannot hold it.",
    "Geef dit bij de andere invoer van het project. Het past niet in het opnameformulier.",
)

NO_CELLAR = Sentence("no cellar", "een kelderdiepte van 0 m (geen kelder)")
CELLAR_AT_MOST = Sentence(
    "a cellar of at most {value:.1f} m", "een kelder van hoogstens {value} m diep"
)
HEIGHT_AT_MOST = Sentence("a height of at most {value:.1f} m", "een hoogte van hoogstens {value} m")
AT_MOST = Sentence(
    "a value of at most {value:g} ({unit:name})", "een waarde van hoogstens {value} ({unit})"
)
AT_LEAST = Sentence(
    "a value of at least {value:g} ({unit:name})", "een waarde van minstens {value} ({unit})"
)
FROM_TO = Sentence(
    "a value from {low:g} to {high:g} ({unit:name})", "een waarde van {low} tot {high} ({unit})"
)
AROUND = Sentence("a value of just {value:g} ({unit:name})", "een waarde van net {value} ({unit})")
ANSWER = Sentence("the answer '{choice:name}'", "het antwoord '{choice}'")

OFFSET = Name("m landward of the reference line", "m landwaarts van de referentielijn")
PER_YEAR = Name("per year", "per jaar")
FACTOR = Name("a factor", "een factor")

# The English forms are the stored values.
YES = Name("yes", "ja")
NO = Name("no", "nee")
PILES = Name("piles", "op palen")
SHALLOW = Name("shallow", "op staal")
CLOSED = Name("closed", "gesloten")
OPEN = Name("open", "open")
SOD = Name("sod", "zode")
BUILDING = Name("building", "bebouwing")
SLOPE_TRANSITION = Name("slope_transition", "taludovergang")
CREST_TRANSITION = Name("crest_transition", "kruinovergang")
CLAY = Name("clay", "klei")
PEAT = Name("peat", "veen")
SAND = Name("sand", "zand")
SUFFICIENT = Name("sufficient", "voldoende")
INSUFFICIENT = Name("insufficient", "onvoldoende")
