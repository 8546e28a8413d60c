"""Why a stability model is not used, or needs a look."""

from assessment.sentences import Name, Sentence

NO_VALUE = Sentence(
    "{key} has no value. Fill it in in D-Stability.",
    "{key} heeft geen waarde. Vul die in D-Stability in.",
)
OUT_OF_RANGE = Sentence(
    "{key} is {value:g}. Make it from {low:g} to {high:g}.",
    "{key} is {value}. Kies een waarde van {low} tot {high}.",
)
NOT_SUPPORTED = Sentence(
    "Not supported: {features:names}.",
    "Niet ondersteund: {features}.",
)
PROBABILISTIC_SU_TABLE = Sentence(
    "Not supported: a probabilistic SuTable in a Design calculation.",
    "Niet ondersteund: een probabilistische SuTable in een Design-berekening.",
)
EMPTY_SU_TABLE = Sentence(
    "The SuTable of soil '{soil}' is empty. Fill it in.",
    "De SuTable van grondsoort '{soil}' is leeg. Vul die in.",
)
UNSUPPORTED_STRENGTH = Sentence(
    "Not supported: {kind}, in soil '{soil}'.",
    "Niet ondersteund: {kind}, in grondsoort '{soil}'.",
)
UNSUPPORTED_STATE = Sentence(
    "Not supported: {kind} on a state line.",
    "Niet ondersteund: {kind} op een grensspanningslijn.",
)
UNCONSOLIDATED = Name(
    "LayerLoads with a degree of consolidation below 100%",
    "LayerLoads met een consolidatiegraad onder 100%",
)
WITHOUT_LAYER = Name(
    "{name} without a layer of their own",
    "{name} zonder eigen laag",
)
SHARED_STATE_POINTS = Name(
    "StatePoints that share a layer or have none",
    "StatePoints die een laag delen of er geen hebben",
)
SU_TABLE_EXPONENT = Name(
    "a SuTable with a StrengthIncreaseExponent other than 1 (soil '{soil}')",
    "een SuTable met een andere StrengthIncreaseExponent dan 1 (grondsoort '{soil}')",
)
NO_LAYERS = Sentence(
    "The stage has no layers. Draw its geometry in D-Stability.",
    "De fase heeft geen lagen. Teken de geometrie in D-Stability.",
)
NO_PHREATIC_LINE = Sentence(
    "There are head lines but no phreatic line. Mark one as phreatic.",
    "Er zijn stijghoogtelijnen, maar geen freatische lijn. Merk er een aan als freatisch.",
)
NO_AREA = Sentence(
    "Its layers span no area, or over {width:d} m. Check their points.",
    "De lagen beslaan geen oppervlak, of meer dan {width} m. Controleer hun punten.",
)
PART_TOO_LARGE = Name("{part} is too large", "{part} is te groot")
MODEL_FACTOR_NOT_ONE = Name(
    "Design with a ModelFactor other than exactly 1",
    "Design met een andere ModelFactor dan precies 1",
)
NO_STAGE = Sentence(
    "The scenario has no stage. Add one in D-Stability.",
    "Het scenario heeft geen fase. Voeg er een toe in D-Stability.",
)
INCOMPLETE = Sentence(
    "The model is incomplete ({cause:cause}). Check it in D-Stability and save it again.",
    "Het model is onvolledig ({cause}). Controleer het in D-Stability en sla het opnieuw op.",
)
UNREADABLE = Sentence(
    "cannot be read ({cause:cause}). Check the path.",
    "kan niet worden gelezen ({cause}). Controleer het pad.",
)
DAMAGED = Sentence(
    "not a D-Stability file, or a damaged one ({cause:cause}). Save it again as .stix.",
    "geen D-Stability-bestand, of een beschadigd bestand ({cause}). Sla het opnieuw op als .stix.",
)
NO_CALCULATIONS = Sentence(
    "holds no calculation. Give a .stix file saved by D-Stability.",
    "bevat geen berekening. Geef een .stix-bestand dat door D-Stability is opgeslagen.",
)
NO_SUCH_CALCULATION = Sentence(
    "It has no calculation '{label}'. {suggestion:text}",
    "Het heeft geen berekening '{label}'. {suggestion}",
)
SAME_LABEL = Sentence(
    "Several of its calculations are called '{label}'. Rename one.",
    "Meerdere berekeningen heten '{label}'. Hernoem er een.",
)
IN_CALCULATION = Sentence(
    "Calculation '{label}': {problem:text}",
    "Berekening '{label}': {problem}",
)
NAME_ANOTHER = Sentence(
    "Name another calculation.",
    "Noem een andere berekening.",
)
NOT_USED = Sentence(
    "{path}: {problem:text} Nothing is decided from it in {mechanism} section '{section}'.",
    "{path}: {problem} Dit model is niet gebruikt voor {mechanism}-vak '{section}'.",
)
LOWER_BEYOND_AREA = Sentence(
    "{model}: a search beyond its own area finds a factor of {wide:.2f} without any object, "
    "against {factor:.2f}. Check the section's result.",
    "{model}: buiten het eigen zoekgebied is zonder enig object een factor van {wide} gevonden, "
    "tegen {factor} erbinnen. Controleer het resultaat van het vak.",
)
LOWER_IN_AREA = Sentence(
    "{model}: within its own search area we find a factor of {factor:.2f} without any object, "
    "against the stored {stored:.2f}. Check the section's result.",
    "{model}: binnen het eigen zoekgebied is zonder enig object een factor van {factor} gevonden, "
    "tegen de opgeslagen {stored}. Controleer het resultaat van het vak.",
)
NO_SLIDE = Sentence(
    "It has no search area or slip surface that gives a slide.",
    "Het heeft geen zoekgebied of glijvlak dat een afschuiving geeft.",
)
MISSES_STORED = Sentence(
    "We calculate a factor of {factor:.3f}, which misses the stored {stored:.3f} by more than "
    "{share:.0%}. Recalculate it in D-Stability.",
    "De herberekende factor, {factor}, wijkt meer dan {share} af van de opgeslagen "
    "{stored}. Bereken het opnieuw in D-Stability.",
)
NOT_INWARD = Sentence(
    "Its slide does not seem to go inward. Check the model and `model_calculation`, and give "
    "its crest and toes from water to land.",
    "De afschuiving lijkt niet binnenwaarts te gaan. Controleer het model en "
    "`model_calculation`, en geef kruin en tenen op van water naar land.",
)
NOT_OUTWARD = Sentence(
    "Its slide does not seem to go outward. Check the model and `model_calculation`, and give "
    "its crest and toes from water to land.",
    "De afschuiving lijkt niet buitenwaarts te gaan. Controleer het model en "
    "`model_calculation`, en geef kruin en tenen op van water naar land.",
)
LANDMARKS_IN_DOUBT = Sentence(
    "Its crest or toe is in doubt. Give their x in {roles}.",
    "De kruin of teen is onzeker. Geef hun x op in {roles}.",
)
OF_OTHER_SHAPE = Sentence(
    "The model of {mechanism} section '{section}' differs much from the measured profile, near "
    "chainage {span:value} m. The dike has {dike:text}, and {model} has {theirs:text}. "
    "Objects there are placed both from its crest and from its toe. Their sheets draw both shapes.",
    "Het model van {mechanism}-vak '{section}' wijkt rond metrering {span} m sterk af "
    "van het gemeten profiel. De dijk heeft {dike}, en {model} heeft {theirs}. Objecten zijn daar "
    "zowel vanaf de kruin als vanaf de teen geplaatst. Hun objectbladen tonen beide vormen.",
)
SIZES = Sentence(
    "a height of {height:.1f} m and {width:.1f} m from crest line to toe",
    "een hoogte van {height} m en {width} m van kruinlijn tot teen",
)
WIDTH = Sentence("{width:.1f} m from crest line to toe", "{width} m van kruinlijn tot teen")
LANDMARKS_OFF_SLIDE = Sentence(
    "Its crest and toe do not lie at its slide. Check their x.",
    "Kruin en teen liggen niet bij de afschuiving. Controleer hun x.",
)
