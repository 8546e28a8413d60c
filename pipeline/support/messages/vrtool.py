"""Messages on a VRTOOL database as the source of sections."""

from assessment.sentences import Sentence

RESULTS = Sentence(
    "{source:name}: {mechanism} in {year}: {stored:d} sections have their stored result, and "
    "{own:d} one that is worked out from their scenarios.",
    "{source}: {mechanism} in {year}: {stored} vakken hebben hun opgeslagen resultaat, en {own} "
    "een resultaat dat uit hun scenario's is afgeleid.",
)
LENGTH_EFFECT = Sentence(
    "{source:name}: {mechanism} sections have a sensitive fraction, so the assembly adds their "
    'length effect; with length_effect = "fraction", as VRTOOL does. At its default fraction of 1 '
    'that is mostly far too cautious. With level = "section" in the block it adds none. No '
    "category or verdict depends on it.",
    "{source}: {mechanism}-vakken hebben een gevoelige fractie, dus de assemblage telt hun "
    'lengte-effect mee; met `length_effect = "fraction"` zoals VRTOOL dat doet. Bij diens '
    'standaardfractie van 1 is dat meestal veel te conservatief. Met `level = "section"` in het '
    "blok gebeurt het niet. Geen categorie of oordeel hangt ervan af.",
)
DIRECTION_ASSUMED = Sentence(
    "{source:name}: its chainage is taken to start at the first point of the line of traject "
    "'{traject}'. Check that in the layer `sections` and confirm it with chainage_start = 0, or "
    "take VRTOOL's own file of sections as the reference line.",
    "{source}: aangenomen is dat de metrering begint bij het eerste punt van de lijn van traject "
    "'{traject}'. Controleer dat in de laag Toetsvakken en bevestig het met `chainage_start = 0`, "
    "of neem het vakkenbestand van VRTOOL als referentielijn.",
)
NOT_IN_ANALYSIS = Sentence(
    "{source:name}: these sections are left out of the analysis, and have no result: {ids:name}.",
    "{source}: deze vakken vallen buiten de analyse, en hebben geen resultaat: {ids}.",
)
OTHER_TRAJECTS = Sentence(
    "{source:name}: these trajects are not in the project, and are left out: {names:name}.",
    "{source}: deze trajecten staan niet in het project, en zijn weggelaten: {names}.",
)
WEIGHTS = Sentence(
    "{source:name}: the probabilities of the {mechanism} scenarios do not add up to 1 in section "
    "{ids:name}. Objects are calculated there as if no weights were known. Check the result too.",
    "{source}: de kansen van de {mechanism}-scenario's tellen niet op tot 1 in vak {ids}. Objecten "
    "zijn daar berekend alsof de gewichten onbekend zijn. Controleer ook het resultaat.",
)
SEEPAGE_SCREEN = Sentence(
    "{source:name}: the STPH result of section {ids:name} counts on a seepage screen "
    "(`kwelscherm`). We cannot calculate objects with one, so they keep their estimate.",
    "{source}: het STPH-resultaat van vak {ids} rekent op een kwelscherm. Daarmee zijn "
    "objecten niet te berekenen, dus die houden hun schatting.",
)
NO_HEAD = Sentence(
    "{source:name}: in STPH section {ids:name} the exit point (`h_exit`) lies above the water "
    "level. That says nothing of lower ground, so objects there keep their estimate.",
    "{source}: in STPH-vak {ids} ligt het uittredepunt (`h_exit`) boven de waterstand. Dat zegt "
    "niets over lager terrein, dus objecten houden daar hun schatting.",
)
REVETMENT = Sentence(
    "{source:name}: GEBU takes the result for Revetment, which also covers any stone revetment.",
    "{source}: GEBU krijgt het resultaat voor `Revetment`, dat ook een steenbekleding omvat.",
)
DEFAULT_N = Sentence(
    "{source:name}: {mechanism} takes N = 1 from the database. That is also VRTOOL's default, and "
    "the mildest of the official 1 to 3. Confirm or correct it with `N` in the [[sections]] block.",
    "{source}: {mechanism} krijgt N = 1 uit de database. Dat is ook de standaard van VRTOOL, en de "
    "mildste van de officiële 1 tot 3. Bevestig of verbeter dit met `N` in `[[sections]]`.",
)
NOT_USED = Sentence(
    "{source:name}: these mechanisms and tables are not used: {names:name}.",
    "{source}: deze mechanismen en tabellen zijn niet gebruikt: `{names}`.",
)
PARAMETERS_NOT_USED = Sentence(
    "{source:name}: these parameters of {mechanism} are not used: {names:name}.",
    "{source}: deze parameters van {mechanism} zijn niet gebruikt: {names}.",
)
MODELS_TAKEN = Sentence(
    "STBI section '{section}' takes these models: {files}.",
    "STBI-vak '{section}' krijgt deze modellen: {files}.",
)
MODELS_WITHOUT_WEIGHTS = Sentence(
    "STBI section '{section}' takes these models, whose weights are not known: {files}. Move any "
    "that is a trial out of the folder.",
    "STBI-vak '{section}' krijgt deze modellen, waarvan de kansen onbekend zijn: {files}. Haal een "
    "proefberekening uit de map.",
)
TRIALS_LEFT_OUT = Sentence(
    "STBI section '{section}' leaves these models out, as their names mark them as trials: "
    "{files}. Rename one that should count.",
    "STBI-vak '{section}' laat deze modellen weg, omdat hun naam op een proefberekening wijst: "
    "{files}. Hernoem een model dat moet meetellen.",
)
MODELS_LACKING = Sentence(
    "STBI section '{section}' needs the model of each scenario, but {folder} lacks {files:name}.",
    "STBI-vak '{section}' heeft het model van elk scenario nodig, maar in {folder} ontbreekt "
    "{files}.",
)
WITHOUT_MODELS = Sentence(
    "{folder}: has no model of STBI section {ids:name}.",
    "{folder}: bevat geen model van STBI-vak {ids}.",
)
SPARE_MODELS = Sentence(
    "{folder}: these models belong to no section: {files:name}.",
    "{folder}: deze modellen horen bij geen enkel vak: {files}.",
)
