"""The two bounds of a calculated case, and what sets them apart."""

from assessment.sentences import Sentence

BY_RISK_CLASS = Sentence(
    "With the calculated r = {r:.4g} it is in risk class {risk}, which is sufficient in a section "
    "of category {category} (table 2-4).",
    "Met de berekende r = {r} valt het in risicoklasse {risk}, en die is voldoende in een vak van "
    "categorie {category} (tabel 2-4).",
)
WHOLE_CLASS_PASSES = Sentence(
    "It passes wherever in category {category} the section's probability lies, with r at most "
    "{r:.4g}.",
    "Het voldoet waar in categorie {category} de kans van het vak ook ligt, met r hoogstens {r}.",
)
MILD_BOUND_DROPS = Sentence(
    "Even at the mild bound, r = {r:.4g}, the section drops from category {before} to {after}.",
    "Zelfs bij de milde grens, r = {r}, zakt het vak van categorie {before} naar {after}.",
)
BETWEEN = Sentence(
    "It passes at the mild bound, r = {low:.4g}, but not at the cautious one, r = {high:.4g}.",
    "Het voldoet bij de milde grens, r = {low}, maar niet bij de voorzichtige, r = {high}.",
)
NO_CAUTIOUS_BOUND = Sentence(
    "The calculation gives no cautious bound, so it cannot pass the object.",
    "De berekening geeft geen voorzichtige grens, en kan het object dus niet goedkeuren.",
)
REFERENCE_CONTRADICTED = Sentence(
    "The section's result contradicts its own data: those give β = {own:.2f} without the object, "
    "against the stated {stated:.2f}. A shift of that result decides nothing.",
    "Het resultaat van het vak past niet bij de gegevens van dat vak: die geven zonder het object "
    "β = {own}, tegen de opgegeven {stated}. Daarom volgt uit de berekening geen oordeel.",
)
NOT_KNOWN = Sentence("Not known: {facts:clauses}.", "Niet bekend: {facts}.")
UNSETTLED = Sentence(
    "Taken between two bounds: {causes:clauses}.",
    "De grenzen verschillen door onzekerheid over: {causes}.",
)

CELLAR_DEPTH = Sentence("the depth of its cellar", "de diepte van de kelder")
FOUNDATION = Sentence("its foundation", "de fundering")
HEIGHT = Sentence("its height", "de hoogte van de boom")
FORELAND_COVER = Sentence(
    "the thickness of the foreland's cover", "de dikte van de deklaag in het voorland"
)
EXIT_POINT = Sentence("the section's exit point", "het uittredepunt van het vak")
EXIT_LEVEL = Sentence("the level at the exit point", "het peil bij het uittredepunt")
RESPONSE_FACTOR = Sentence("the aquifer's response factor", "de responsfactor van het zandpakket")
SCENARIO_PROBABILITY = Sentence(
    "the weights of the subsoil scenarios", "de kansen van de ondergrondscenario's"
)
TERRAIN = Sentence("the level of the ground at the object", "de maaiveldhoogte bij het object")
MODEL_PROBABILITY = Sentence(
    "the weights of the section's models", "de kansen van de modellen van het vak"
)
MODEL = Sentence(
    "where it stands in the section's model", "waar het in het model van het vak staat"
)
PROBABILITY = Sentence(
    "the section's probability within its category", "de kans van het vak binnen zijn categorie"
)
SOD = Sentence("whether the sod is closed or open", "of de zode gesloten of open is")
WAVE_HEIGHT = Sentence("the height of the waves", "de hoogte van de golven")
WAVE_PERIOD = Sentence("the period of the waves", "de periode van de golven")
WAVE_GROWTH = Sentence(
    "how much the waves grow in rarer floods", "hoeveel de golven groeien bij zeldzamer hoogwater"
)
OUTER_SLOPE = Sentence("the gradient of the outer slope", "de helling van het buitentalud")
DECIMATION_HEIGHT = Sentence(
    "the decimation height of the water level", "de decimeringshoogte van de waterstand"
)
LOAD_LINES = Sentence(
    "the loads beyond the levels and discharges of the section's lines",
    "de belastingen buiten de hoogten en debieten van de lijnen van het vak",
)
RESULT_INCLUDES = Sentence(
    "whether the section's result already counts a building or a transition",
    "of het resultaat van het vak al met bebouwing of een overgang rekent",
)
ROOTS = Sentence("what roots or piles do to seepage", "wat wortels of palen met kwel doen")
DIKE_BODY = Sentence(
    "whether the hole reaches through the dike's body",
    "of het gat door het dijklichaam heen reikt",
)
CRAWL_SPACE = Sentence("whether it has a crawl space", "of er een kruipruimte is")
SMALL_PIT = Sentence("whether so low a tree leaves a pit", "of zo'n lage boom een kuil nalaat")
PHREATIC_LINE = Sentence(
    "how far the phreatic line rises, as the hole lets outer water into the dike",
    "hoever de freatische lijn stijgt, doordat het gat buitenwater in de dijk laat",
)
SLIDE_WIDTH = Sentence("the width of the slide", "de breedte van de afschuiving")
NEIGHBOURS = Sentence(
    "which neighbours share its slide", "welke buren in dezelfde afschuiving staan"
)
PIPING_FACTOR = Sentence("the factor that piping requires", "de factor die piping vereist")
GOVERNING_OBJECT = Sentence(
    "how much milder it is than the object that governs its cluster",
    "hoeveel gunstiger het is dan het maatgevende object van zijn cluster",
)
OTHER_SECTION = Sentence(
    "whether the result that was supplied for another section holds in this one",
    "of het resultaat dat voor een ander vak is aangeleverd ook in dit vak geldt",
)
ROUNDING = Sentence("the rounding of its place and size", "de afronding van plaats en maat")
CRITICAL_DISCHARGE = Sentence(
    "the discharge from which grass erodes at a tree or a hole",
    "het debiet waarbij gras erodeert bij een boom of een gat",
)
WAVES_ALONE = Sentence(
    "how far water level and waves alone fall short of the section's load lines",
    "hoeveel waterstand en golven alleen achterblijven bij de belastinglijnen van het vak",
)
BESIDE_THE_FLOW = Sentence(
    "what an object before the crest or behind the toe does to erosion",
    "wat een object vóór de kruin of achter de teen met de erosie doet",
)
BARE_DIKE = Sentence(
    "how good the section is without the building or the transition that its result counts",
    "hoe goed het vak is zonder de bebouwing of de overgang waarmee zijn resultaat rekent",
)
BERM = Sentence(
    "how much the overtopping water slows down on the berm",
    "hoeveel het overslaande water op de berm vertraagt",
)
