"""What became of the answers in a survey workbook."""

from assessment.sentences import Sentence

NOT_USED = Sentence(
    "{place:name}: the answer '{value}' is not used: {why:text}.",
    "{place}: het antwoord '{value}' is niet gebruikt: {why}.",
)
NO_SUCH_FACT = Sentence(
    "'{fact}' is no fact that a survey can give. Copy the name from a new survey workbook",
    "'{fact}' is geen gegeven van een opname. Neem de naam over uit een nieuw opnameformulier",
)
NO_NUMBER = Sentence(
    "give one number from {low:g} to {high:g} ({unit:name})",
    "geef één getal van {low} tot {high} ({unit})",
)
NO_CHOICE = Sentence("give one of {choices:names}", "geef een van {choices}")
OTHER_ANSWER = Sentence(
    "another row gives another answer to the same question. Keep one",
    "een andere rij geeft een ander antwoord op dezelfde vraag. Houd er één over",
)
NO_SUCH_TREE = Sentence("there is no tree '{id}'", "er is geen boom '{id}'")
NO_SUCH_BUILDING = Sentence("there is no building '{id}'", "er is geen gebouw '{id}'")
NO_SUCH_SECTION = Sentence(
    "the mechanism '{mechanism}' has no section '{id}'",
    "het mechanisme '{mechanism}' heeft geen vak '{id}'",
)
NO_HEAD = Sentence(
    "the water level would not be above the polder level",
    "het waterpeil zou niet boven het polderpeil liggen",
)
MEASURED_TALLER = Sentence(
    "the tree '{id}' is taller in the scan or the surface raster",
    "de boom '{id}' is hoger in de scan of het oppervlaktemodel",
)
OF_OBJECT = Sentence(
    "Its `{fact:roles}` is from the survey in {source:name}.",
    "Overgenomen uit de opname in {source}: {fact}.",
)
REPLACES = Sentence(
    "Its `{fact:roles}` is from the survey in {source:name}, in place of the {old:value} that "
    "was known.",
    "Overgenomen uit de opname in {source}: {fact}. Eerder bekend: {old}.",
)
OF_SECTION = Sentence(
    "The `{fact:roles}` of {mechanism} section {section} is {value:value}, from the survey in "
    "{source:name}.",
    "Overgenomen uit de opname in {source}, voor {mechanism}-vak {section}: {fact} ({value}).",
)
NO_ANSWERS = Sentence(
    "{source:name}: nothing is filled in under '{column}'. Save the workbook after filling it in.",
    "{source}: onder '{column}' is niets ingevuld. Sla het formulier op na het invullen.",
)
