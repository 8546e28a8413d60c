"""Messages on the input `profiles`."""

from assessment.sentences import Sentence

UNKNOWN_POINTS = Sentence(
    "{source:name}: the points {types:names} are not known and not used. Known are {known} and "
    "the names of VRTOOL and DAM.",
    "{source}: de punten {types} zijn onbekend en niet gebruikt. Bekend zijn `{known}` en de "
    "namen van VRTOOL en DAM.",
)
OUT_OF_ORDER = Sentence(
    "{source:name}: {count:d} profile(s) are not used, since their crests and toes are absent or "
    "out of order: {ids:names}. Correct their points.",
    "{source}: {count} profiel(en) zijn niet gebruikt, omdat kruinen en tenen ontbreken of in de "
    "verkeerde volgorde liggen: {ids}. Verbeter hun punten.",
)
NO_PLACE = Sentence(
    "{source:name}: the profiles {ids:names} have no chainage, and no section has their id. Give "
    "each a `chainage`, `from` and `to`, or `section`. {suggestion:text}",
    "{source}: de profielen {ids} hebben geen metrering, en geen vak heeft hun id. Geef elk een "
    "`chainage`, `from` en `to`, of `section`. {suggestion}",
)
NOT_AT_THEIR_SECTIONS = Sentence(
    "{source:name}: by their chainage, the profiles {ids:names} do not lie in the sections of "
    "those names. Check the direction of the reference line, and `chainage_start`.",
    "{source}: volgens hun metrering liggen de profielen {ids} niet in de vakken met die namen. "
    "Controleer de richting van de referentielijn, en `chainage_start`.",
)
ZERO_OF_TABLE = Sentence(
    "{source:name}: its distances are taken as offsets from the reference line, which puts the "
    "outer crest at {span:value} m. If it lies elsewhere, state `outer_crest`.",
    "{source}: de afstanden gelden vanaf de referentielijn, zodat de buitenkruin op {span} m "
    "ligt. Ligt die elders, geef dan `outer_crest` op.",
)
ZERO_OF_VRTOOL = Sentence(
    "{source:name}: VRTOOL does not store where its profiles lie across the dike. Their 0 is taken "
    "to lie on the reference line, which puts the outer crest at {span:value} m, unless "
    "a crest line is known. Check the layer `zones`, and state that offset as `outer_crest`: -3 "
    "for a line in the middle of a crest of 6 m.",
    "{source}: VRTOOL bewaart niet waar de profielen dwars op de dijk liggen. Hun 0 is op de "
    "referentielijn gelegd, zodat de buitenkruin op {span} m ligt, tenzij een kruinlijn "
    "bekend is. Controleer de laag Zones, en geef die afstand op als `outer_crest`: -3 voor een "
    "lijn midden op een kruin van 6 m.",
)
IN_USE = Sentence(
    "Traject {traject}: `profiles` give the zones and levels that no lines or terrain give. Such a "
    "level is no measurement at the object: it is shown, and helps to place a model, but a verdict "
    "that hangs on a level waits for `terrain`.",
    "Traject {traject}: de opgegeven profielen leveren de zones en hoogten waar lijnen of een "
    "hoogtemodel ontbreken. Zo'n hoogte is geen meting bij het object: ze wordt getoond en helpt "
    "een model te plaatsen, maar een oordeel dat van een hoogte afhangt wacht op een hoogtemodel.",
)
