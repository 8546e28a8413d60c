"""Messages on sections and their results."""

from assessment.sentences import Name, Sentence

SAME_ID = Sentence(
    "{count:d} {mechanism} sections have the id '{id}'. They are numbered in the order of their "
    "rows: '{id}~1' and on.",
    "{count} {mechanism}-vakken hebben het id '{id}'. Ze zijn genummerd in de volgorde van hun "
    "rijen: '{id}~1' en verder.",
)
WITHOUT_RESULT = Sentence(
    "{mechanism} sections without a result: {ids:name}.",
    "{mechanism}-vakken zonder resultaat: {ids}.",
)
RESULT_OF_VALUES = Sentence(
    "{mechanism} sections that take their result from `values`: {ids:name}.",
    "{mechanism}-vakken die hun resultaat uit `values` krijgen: {ids}.",
)
ZERO_PROBABILITY = Sentence(
    "{source:name}: a probability of 0 counts as category Iv, in row(s) {rows:name}. Leave it "
    "empty if it means no result.",
    "{source}: een kans van 0 telt als categorie Iv, in rij(en) {rows}. Laat de cel leeg als er "
    "geen resultaat is.",
)
LIKELY = Name(
    "{id} (likely {likely})",
    "{id} (waarschijnlijk {likely})",
)
RESULTS_WITHOUT_SECTION = Sentence(
    "{source:name}: no {mechanism} section has the id {ids:names}. Correct the ids, or state "
    "the rule with `id_prefix` and `ignore_leading_zeros`.",
    "{source}: geen {mechanism}-vak heeft het id {ids}. Verbeter de id's, of geef de regel op "
    "met `id_prefix` en `ignore_leading_zeros`.",
)
NOT_CALCULATED = Sentence(
    "{place:name}: {value:name} {why:text}. That section is not calculated.",
    "{place}: {value} {why}. Dat vak is niet berekend.",
)
OUT_OF_RANGE = Sentence(
    "is no number from {low:g} to {high:g} ({unit:name})",
    "is geen getal van {low} tot {high} ({unit})",
)
COUNTS_AS_BLANK = Sentence(
    "{place:name}: {value:name} {why:text}, and counts as an empty cell.",
    "{place}: {value} {why}, en telt als een lege cel.",
)
NONE_OF = Sentence("is none of {names}", "is niet een van de waarden `{names}`")
NO_PROBABILITY_ABOVE_0 = Sentence("is no probability above 0", "is geen kans boven 0")
LINES_WITHOUT_SECTION = Sentence(
    "{source:name}: load lines are given for {count:d} id(s) that no GEKB section has, such as "
    "'{id}'. {hint:text}",
    "{source}: er zijn belastinglijnen voor {count} id('s) die geen GEKB-vak heeft, zoals '{id}'. "
    "{hint}",
)
NO_SUCH_MODEL = Sentence(
    "names no file. Give a path from the project file",
    "noemt geen bestand. Geef een pad vanaf het projectbestand",
)
MODEL_PROBABILITIES = Sentence(
    'does not give each model a probability, adding up to 1. Write it as "0.7; 0.3"',
    'geeft niet elk model een kans, met som 1. Schrijf het als "0,7; 0,3"',
)
NEEDED_FOR_PIPING = Sentence(
    "is needed for piping. Fill it in",
    "is nodig voor piping. Vul de waarde in",
)
NO_HEAD = Sentence(
    "is not above the polder level. Correct it",
    "ligt niet boven het polderpeil. Verbeter de waarde",
)
ASTRAY = Sentence(
    "{mechanism} section '{section}' does not lie along a reference line, so no object gets its "
    "result. Check its geometry, chainage and traject.",
    "{mechanism}-vak '{section}' ligt niet langs een referentielijn, dus geen object krijgt "
    "zijn resultaat. Controleer geometrie, metrering en traject.",
)
N_ASSUMED = Sentence(
    "{mechanism} of traject {traject}: N = {n:g} is assumed, the safe end of the official 1 to "
    "3. Give the traject's own N in its [[sections]] block.",
    "{mechanism} van traject {traject}: N = {n} is aangenomen, de veilige kant van de officiële "
    "1 tot 3. Geef de N van het traject op in het blok `[[sections]]`.",
)
OTHER_CATEGORY = Sentence(
    "{mechanism} section '{section}' is given category {stated}, but its probability is in "
    "{computed}, which is used. Check the norms, ω and N.",
    "{mechanism}-vak '{section}' heeft categorie {stated} gekregen, maar de kans valt in "
    "{computed}, en die is gebruikt. Controleer de normen, ω en N.",
)
OVERLAP = Sentence(
    "sections overlap; the worse one counts there",
    "vakken overlappen; het slechtste telt daar",
)
GAP = Sentence(
    "a gap without a section; objects there have no reference",
    "hier ligt geen vak; objecten hebben er geen vakresultaat",
)
COVERAGE = Sentence(
    "{mechanism} of traject {traject}, chainage {start:.0f} to {end:.0f} m: {what:text}.",
    "{mechanism} van traject {traject}, metrering {start} tot {end} m: {what}.",
)

FORELAND_COVER_UNKNOWN = Sentence(
    "{place:name}: '{value}' is no thickness from 0 to 50 m, and counts as unknown.",
    "{place}: '{value}' is geen dikte van 0 tot 50 m, en telt als onbekend.",
)
NO_WEIGHT = Sentence(
    'is no probability. Write it as 0.7 or as "70%"',
    'is geen kans. Schrijf die als 0,7 of als "70%"',
)
SCENARIO_WEIGHTS = Sentence(
    "STPH section '{section}' is not calculated: its `scenario_probability` adds up to "
    "{total:.3g}. Give each of its rows one, so that they add up to 1.",
    "STPH-vak '{section}' is niet berekend: de kansen van de scenario's tellen op tot {total}. "
    "Geef elke rij van het vak een kans (`scenario_probability`), zodat die samen 1 zijn.",
)
SCENARIOS_DIFFER = Sentence(
    "The rows of STPH section '{section}' differ in {roles:roles}. Of a result the worst counts, "
    "and any other such fact counts as unknown. Give each of its rows the same.",
    "De rijen van STPH-vak '{section}' verschillen in {roles}. Van een resultaat telt het "
    "slechtste, en elk ander zo'n gegeven telt als onbekend. Geef elke rij van het vak hetzelfde.",
)
SCENARIO_RESULTS_WEIGHTED = Sentence(
    "The scenarios of STPH section '{section}' each state a probability. The section has their "
    "weighted sum.",
    "De scenario's van STPH-vak '{section}' noemen elk een eigen kans. Het vak krijgt hun gewogen "
    "som.",
)
SCENARIO_RESULTS_UNUSABLE = Sentence(
    "The scenarios of STPH section '{section}' state different probabilities, which cannot be "
    "weighed. Give each a probability and a weight, or all the section's own probability.",
    "De scenario's van STPH-vak '{section}' noemen verschillende kansen, die niet te wegen zijn. "
    "Geef elk een kans en een gewicht, of alle de kans van het vak zelf.",
)
