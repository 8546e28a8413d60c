"""The reasons of the scheme for regional dikes."""

from assessment.sentences import Sentence

SAFE_DIMENSIONS = Sentence(
    "safe dimensions, with the pit 2 m or more behind the outer crest line",
    "veilige afmetingen, met de kuil minstens 2 m achter de buitenkruinlijn",
)
MERGED = Sentence(
    "the dike merges with high ground",
    "de kade is verheeld",
)
LOW_DIKE = Sentence(
    "retaining height of 0.5 m or less",
    "kerende hoogte van hoogstens 0,5 m",
)
FLAT_SLOPE = Sentence("slope flatter than 1:8", "talud flauwer dan 1:8")
OFF_PROFILE = Sentence(
    "the pit lies outside the assessment profile",
    "de kuil ligt buiten het beoordelingsprofiel",
)
LOW_TREE = Sentence("the tree is lower than 5 m", "de boom is lager dan 5 m")
NO_INFLOW = Sentence(
    "dry foreland, over 4 m from the waterline, no significant waves",
    "droog voorland, meer dan 4 m van de waterlijn, geen significante golven",
)
HEAVY_CLAY = Sentence(
    "1 m or more of clay over 12 kN/m3 below the pit",
    "minstens 1 m klei van meer dan 12 kN/m³ onder de kuil",
)
LONG_PATH = Sentence(
    "seepage path over 18 times the head, with the pit",
    "kwelweg met kuil langer dan 18 keer het verval",
)
NO_SHORT_CIRCUIT = Sentence(
    "no risk of a hydraulic short circuit",
    "geen risico op hydraulische kortsluiting",
)
NO_EROSION = Sentence("erosion is not relevant", "erosie speelt geen rol")
DEEP_AQUIFER = Sentence(
    "aquifer over 0.5 m below polder level",
    "watervoerende laag meer dan 0,5 m onder polderpeil",
)
OFF_CALM_WATER = Sentence(
    "over 4 m from the waterline, no significant waves",
    "meer dan 4 m van de waterlijn, geen significante golven",
)
NO_UPLIFT_WITH_SHORT_CIRCUIT = Sentence(
    "uplift safety over 1.2 with a short circuit",
    "opbarstveiligheid boven 1,2 bij kortsluiting",
)
NO_UPLIFT_WITH_PIT = Sentence(
    "uplift safety over 1.2 with the pit",
    "opbarstveiligheid boven 1,2 met de kuil",
)
TIGHT_CORE = Sentence(
    "clay core without sand layers",
    "kleikern zonder zandlagen",
)
CLAY_CORE = Sentence("clay core", "kleikern")
DRY_AND_STABLE = Sentence(
    "dry foreland, over 4 m from the waterline, stable residual profile",
    "droog voorland, meer dan 4 m van de waterlijn, stabiel restprofiel",
)
WIDE_ABOVE_WATER = Sentence(
    "over 8 m wide above the water, no significant waves, no sandy core",
    "meer dan 8 m breed boven water, geen significante golven, geen zandige kern",
)
LITTLE_OVERTOPPING = Sentence(
    "overtopping below 0.1 l/m/s, 4 m or more from the outer crest line",
    "overslag onder 0,1 l/m/s, minstens 4 m van de buitenkruinlijn",
)
FAR_FROM_OUTER_TOE = Sentence(
    "over 7 m from the outer toe",
    "meer dan 7 m van de buitenteen",
)
WIDE_FORELAND = Sentence(
    "dry foreland over 10 m wide",
    "droog voorland van meer dan 10 m breed",
)
CLAY_BELOW_PIT = Sentence(
    "1 m or more of clay below the pit",
    "minstens 1 m klei onder de kuil",
)
FORELAND_PLAYS_NO_PART = Sentence(
    "over 2 m from the outer toe, on a foreland that plays no part in erosion",
    "meer dan 2 m van de buitenteen, op een voorland dat bij erosie geen rol speelt",
)
OFF_INNER_CREST = Sentence(
    "4 m or more from the inner crest line, no significant waves, stable residual profile",
    "minstens 4 m van de binnenkruinlijn, geen significante golven, stabiel restprofiel",
)
OFF_OUTER_CREST = Sentence(
    "4 m or more from the outer crest line, stable residual profile",
    "minstens 4 m van de buitenkruinlijn, stabiel restprofiel",
)
SPARE_HEIGHT = Sentence(
    "crest over 1 m above the required level",
    "kruin meer dan 1 m boven de vereiste hoogte",
)
FAR_FROM_SLOPE = Sentence(
    "over 7 m from the foot of the inner slope",
    "meer dan 7 m van de voet van het binnentalud",
)
FAR_FROM_INNER_TOE = Sentence(
    "over 7 m from the inner toe",
    "meer dan 7 m van de binnenteen",
)
CHECK_PIT_AS_EXIT = Sentence(
    "check piping with the pit as exit point",
    "toets piping met de kuil als uittredepunt",
)
CHECK_PIT_AS_ENTRY = Sentence(
    "check piping with the pit as entry point",
    "toets piping met de kuil als intredepunt",
)
CHECK_MICRO_STABILITY = Sentence(
    "check micro-stability with a pit of 4 x 1 m",
    "toets de microstabiliteit met een kuil van 4 x 1 m",
)
CALCULATE_STANDING_AND_PIT = Sentence(
    "calculate stability with the weight of the tree and the wind on it, and low on the slope "
    "with a pit",
    "bereken de stabiliteit met het gewicht van de boom en de wind erop, en laag op het talud "
    "met een kuil",
)
CALCULATE_STANDING = Sentence(
    "calculate stability with the weight of the tree and the wind on it",
    "bereken de stabiliteit met het gewicht van de boom en de wind erop",
)
CALCULATE_PIT = Sentence(
    "calculate stability with a pit of 4 x 1 m",
    "bereken de stabiliteit met een kuil van 4 x 1 m",
)
CALCULATE_WETTER = Sentence(
    "calculate with a raised phreatic line",
    "reken met een verhoogde freatische lijn",
)
ASSESS_WAVES = Sentence(
    "assess the residual strength under waves",
    "beoordeel de reststerkte bij golven",
)
ASSESS_OVERTOPPING = Sentence(
    "assess the residual strength under overtopping",
    "beoordeel de reststerkte bij overslag",
)
ASSESS_RUN_UP = Sentence(
    "assess the residual strength under run-up and overtopping",
    "beoordeel de reststerkte bij golfoploop en overslag",
)
ASSESS_FORELAND = Sentence(
    "assess the erosion of the foreland",
    "beoordeel de erosie van het voorland",
)
FAILS_WITHOUT = Sentence(
    "Without the object the factor is {without:.2f}, below the required {required:.2f}, so the "
    "calculation does not bear out the section's result.",
    "Zonder het object is de factor {without}, lager dan de vereiste {required}; de berekening "
    "bevestigt het resultaat van het vak dus niet.",
)
FACTOR_SUFFICES = Sentence(
    "With the object, standing or fallen, the factor is {factor:.2f}; {required:.2f} is required.",
    "Met het object, staand of gevallen, is de factor {factor}; vereist is {required}.",
)
FACTOR_DROPS = Sentence(
    "With the object, standing or fallen, the factor drops to {factor:.2f}; {required:.2f} is "
    "required.",
    "Met het object, staand of gevallen, daalt de factor tot {factor}; vereist is {required}.",
)
MILD_FACTOR_DROPS = Sentence(
    "Even at the mild bound the factor with the object drops to {factor:.2f}; {required:.2f} is "
    "required.",
    "Zelfs bij de milde grens daalt de factor met het object tot {factor}; vereist is {required}.",
)
BETWEEN_FACTORS = Sentence(
    "It passes at the mild bound, with a factor of {mild:.3f} against {least:.3f}, but not at the "
    "cautious one, with {cautious:.3f} against {required:.3f}.",
    "Het voldoet bij de milde grens, met een factor van {mild} tegen {least}, maar niet bij de "
    "voorzichtige, met {cautious} tegen {required}.",
)
MODEL_FAR_WEAKER = Sentence(
    "Without the object the model gives a factor of {own:.2f}, far below the stated {stated:.2f}. "
    "A change in that factor decides nothing.",
    "Zonder het object geeft het model een factor van {own}, ver onder de opgegeven {stated}. Een "
    "verandering van die factor beslist niets.",
)
ROOTS_MAY_REACH_SAND = Sentence(
    "But no rule keeps its roots out of the aquifer, and the worse of pit and roots decides.",
    "Maar geen regel houdt de wortels uit de watervoerende laag, en de slechtste van kuil en "
    "wortels beslist.",
)
MAY_BE_SPARED = Sentence(
    "But that is not shown to apply here: annex 6 passes a low tree, a pit away from the water, "
    "and piping without a hydraulic short circuit.",
    "Maar dat dit hier geldt is niet aangetoond: bijlage 6 keurt een lage boom goed, een kuil ver "
    "van het water, en piping zonder hydraulische kortsluiting.",
)
RULE_NOT_BORNE_OUT = Sentence(
    "A simple rule would pass it, but the calculation does not bear that out.",
    "Een eenvoudige regel zou het goedkeuren, maar de berekening bevestigt dat niet.",
)
CLEAR_OF_DIKE = Sentence(
    "A building that stands clear of the dike does not affect this mechanism.",
    "Een gebouw dat vrij van de kade staat, heeft geen invloed op dit mechanisme.",
)
BARE_FACTOR_BETWEEN = Sentence(
    "the dike's own factor for piping meets what is required only at the mild bound; give the "
    "section a judgement or a required factor",
    "de eigen factor van de kade voor piping haalt de eis alleen bij de milde grens; geef het vak "
    "een oordeel of een vereiste factor",
)
ZONE_UNKNOWN = Sentence("The zone is unknown.", "De zone is onbekend.")
STEP = Sentence(
    "Step {step}: {findings:clauses}.",
    "Stap {step}: {findings}.",
)
MISSING_FACTS = Sentence(
    "Missing facts: {facts:roles}.",
    "Ontbrekende gegevens: {facts}.",
)
BARE_DIKE_FAILS = Sentence(
    "the dike fails without its trees and buildings",
    "de kade voldoet ook zonder bomen en gebouwen niet",
)
NO_BARE_RESULT = Sentence(
    "no usable result for the dike without trees; give the section a judgement",
    "geen bruikbaar resultaat voor de kade zonder bomen; geef het vak een oordeel",
)
NO_RULES_FOR_BUILDINGS = Sentence(
    "The regional scheme has no rules for buildings.",
    "Het regionale schema heeft geen regels voor gebouwen.",
)
NO_RULES_FOR_MECHANISM = Sentence(
    "The regional scheme has no rules for this mechanism.",
    "Het regionale schema heeft geen regels voor dit mechanisme.",
)
NO_EFFECT = Sentence(
    "a tree in this zone does not affect this mechanism",
    "een boom in deze zone heeft geen invloed op dit mechanisme",
)
NO_RULE_MET = Sentence(
    "no simple rule is met",
    "aan geen eenvoudige regel is voldaan",
)
NO_SIMPLE_RULE = Sentence("there is no simple rule", "er is geen eenvoudige regel")

# Facts from our own calculators.
OWN_WAVE_HEIGHT = Sentence(
    "Annex 5 gives waves of {value:.2f} m.", "Bijlage 5 geeft golven van {value} m."
)
OWN_CREST_LEVEL = Sentence(
    "By annex 5, 0.1 l/m/s overtops a crest at {value:.2f} m NAP.",
    "Volgens bijlage 5 slaat 0,1 l/m/s over een kruin op {value} m NAP.",
)
OWN_RESIDUAL_WIDTH = Sentence(
    "By annexes 3 and 4, {value:.2f} m of crest remains beside the pit.",
    "Volgens bijlagen 3 en 4 blijft naast de kuil {value} m kruin over.",
)

# Supplied results.
SUPPLIED_PASSES = Sentence(
    "By the supplied results, the dike meets its requirement with the object.",
    "Volgens de aangeleverde resultaten voldoet de kade met het object aan de eis.",
)
SUPPLIED_FAILS = Sentence(
    "By a supplied result, the dike does not meet its requirement with the object.",
    "Volgens een aangeleverd resultaat voldoet de kade met het object niet aan de eis.",
)
SUPPLIED_BETWEEN = Sentence(
    "The supplied factor meets what is required only at the mild bound. Add a judgement, or give "
    "the section a required factor.",
    "De aangeleverde factor haalt de eis alleen bij de milde grens. Voeg een oordeel toe, of geef "
    "het vak een vereiste factor.",
)
SUPPLIED_FOR_OTHER = Sentence(
    "That was worked out for object '{id}', which stands for this one.",
    "Dat is uitgewerkt voor object '{id}', dat voor dit object staat.",
)
NO_OPEN_OBJECT = Sentence(
    "the simple rules leave no such object open in this section and zone, or the section does not "
    "pass without it",
    "de eenvoudige regels laten in dit vak en deze zone niet zo'n object open, of het vak voldoet "
    "zonder het object niet",
)
NO_REQUIRED_FACTOR = Sentence(
    "the annexes require no factor for this mechanism, so give a judgement, or give the section a "
    "`required_factor`",
    "de bijlagen eisen voor dit mechanisme geen factor; geef dus een oordeel, of geef het vak een "
    "`required_factor`",
)
