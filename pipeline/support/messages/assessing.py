"""What a run reports about its own calculations."""

from assessment.sentences import Sentence

NO_PROBABILITY_TO_SHIFT = Sentence(
    "{mechanism} section '{section}' is not calculated, since it has no probability to shift. "
    "Give it one, or a safety factor.",
    "{mechanism}-vak '{section}' is niet berekend, want het heeft geen kans om te verschuiven. "
    "Geef het een kans of een veiligheidsfactor.",
)
RESULT_CONTRADICTS_DATA = Sentence(
    "The result of {mechanism} section '{section}' contradicts its own data: those give "
    "β = {own:.2f} without objects, against the stated {stated:.2f}. Objects that affect it wait "
    "for `reference`. Check the result and the data.",
    "Het resultaat van {mechanism}-vak '{section}' past niet bij de gegevens van dat vak: die "
    "geven zonder objecten β = {own}, tegen de opgegeven {stated}. Objecten die er invloed op "
    "hebben, blijven daarom open. Controleer het resultaat en de gegevens.",
)
FACTOR_CONTRADICTS_RESULT = Sentence(
    "{mechanism} section '{section}' passes, but its own data give a factor of {own:.2f} without "
    "objects, against {needed:.2f} as required or stated. Calculated objects wait for `reference`. "
    "Check the data, and `required_factor`.",
    "{mechanism}-vak '{section}' voldoet, maar zijn eigen gegevens geven zonder objecten een "
    "factor van {own}, tegen {needed} zoals vereist of opgegeven. Berekende objecten blijven "
    "daarom open. Controleer de gegevens, en de vereiste factor (`required_factor`).",
)
ESTIMATE_BELIED = Sentence(
    "It passes {mechanism} by the catalogue's estimate, but would not by our calculation. See the "
    "layer `calculated`, and review that estimate.",
    "Voldoet voor {mechanism} volgens de schatting in de catalogus, maar niet volgens de "
    "berekening. Zie het objectblad, en beoordeel die schatting opnieuw.",
)
