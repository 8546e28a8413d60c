"""Messages on the lines and the terrain of a dike."""

from assessment.sentences import Name, Sentence

PIECES_JOINED = Sentence(
    "Traject {traject}: {count:d} pieces are joined into one line, which starts at {x:.0f}, "
    "{y:.0f}. Chainage and water_side follow that direction.",
    "Traject {traject}: {count} stukken zijn samengevoegd tot één lijn, die begint op {x}, {y}. "
    "Metrering en waterzijde volgen die richting.",
)
NO_LINE_TYPE = Name("(empty)", "(leeg)")
UNKNOWN_LINE_TYPES = Sentence(
    "{source:name}: the line types {types:names} are not known and not used. Known are {known} "
    "and their Dutch names.",
    "{source}: de lijntypen {types} zijn onbekend en niet gebruikt. Bekend zijn `{known}` en "
    "hun Nederlandse namen, zoals buitenteen.",
)
ROWS_WITHOUT_LINE = Sentence(
    "{source:name}: {count:d} row(s) hold no line: {rows}.",
    "{source}: {count} rij(en) bevatten geen lijn: {rows}.",
)
TERRAIN_CRS_ASSUMED = Sentence(
    "{count:d} terrain tile(s), such as {example}, state no coordinate system; {crs} is assumed.",
    "{count} hoogtetegel(s), zoals {example}, noemen geen coördinatenstelsel; {crs} is aangenomen.",
)
NO_WATER_SIDE = Sentence(
    "Traject {traject} has no water_side, so offsets are positive to the left, and no lines are "
    "found in the terrain.",
    "Traject {traject} heeft geen waterzijde (`water_side`), dus afstanden zijn positief naar "
    "links, en er zijn geen lijnen in het hoogtemodel gezocht.",
)
LINES_FOUND = Sentence(
    "Traject {traject}: where no characteristic line is drawn, its zones rest on lines found in "
    "the terrain. Check them in the layer `found_lines`.",
    "Traject {traject}: waar geen kenmerkende lijn is getekend, berusten de zones op lijnen uit "
    "het hoogtemodel. Controleer die in de laag 'Lijnen uit het hoogtemodel'.",
)
LINES_OUT_OF_ORDER = Sentence(
    "the characteristic lines are out of order. Correct their place or type",
    "de kenmerkende lijnen liggen in de verkeerde volgorde. Verbeter hun ligging of type",
)
LINE_MISSING = Sentence(
    "a crest or toe line is missing. Draw it, or give the traject a `profile`",
    "een kruin- of teenlijn ontbreekt. Teken die, of geef het traject een vast profiel (`profile`)",
)
UNKNOWN_ZONES = Sentence(
    "Traject {traject}, chainage {span:value} m has unknown zones: {why:text}.",
    "Traject {traject}, metrering {span} m heeft onbekende zones: {why}.",
)
BY_M_VALUES = Sentence(
    "{source:name}: its chainage is read by the M values of traject {traject}, {first:g} to "
    "{last:g}. If it is the distance along the line, as in the results, state `chainage_start`.",
    "{source}: de metrering is gelezen volgens de M-waarden van traject {traject}, {first} tot "
    "{last}. Is het de afstand langs de lijn, zoals in de resultaten, geef dan "
    "`chainage_start` op.",
)
NOT_BY_M_VALUES = Sentence(
    "{source:name}: the M values of traject {traject}, {first:g} to {last:g}, are out of order or "
    "do not fit its chainage. That is taken as the distance along the line; confirm it with "
    "`chainage_start`.",
    "{source}: de M-waarden van traject {traject}, {first} tot {last}, lopen niet op of passen "
    "niet bij de metrering. Die geldt als afstand langs de lijn; bevestig dat met "
    "`chainage_start`.",
)
PAST_THE_LINE = Sentence(
    "{source:name}: its chainage runs from {low:.0f} to {high:.0f} m, and the line of traject "
    "{traject} from {start:.0f} to {end:.0f} m. If the line starts elsewhere, state "
    "`chainage_start`.",
    "{source}: de metrering loopt van {low} tot {high} m, en de lijn van traject {traject} van "
    "{start} tot {end} m. Begint de lijn elders, geef dan `chainage_start` op.",
)
SURFACE_AS_TERRAIN = Sentence(
    "{count:d} terrain tile(s), such as {example}, are named as a surface model (DSM), which has "
    "roofs and crowns for ground. Use the terrain model (DTM).",
    "{count} hoogtetegel(s), zoals {example}, heten als een oppervlaktemodel (DSM), dat daken en "
    "kronen als maaiveld heeft. Gebruik het maaiveldmodel (DTM).",
)
UNTAGGED_HOLES = Sentence(
    "{count:d} terrain tile(s), such as {example}, have patches of exactly {value:g} that are no "
    "ground. They count as holes. Set that as their nodata value.",
    "{count} hoogtetegel(s), zoals {example}, hebben vlakken van precies {value} die geen maaiveld "
    "zijn. Ze tellen als gaten. Stel dat in als hun nodata-waarde.",
)
TILES_DISAGREE = Sentence(
    "The terrain tiles {first} and {second} overlap and differ, by {metres:.2f} m at {x:.0f}, "
    "{y:.0f}. The first counts, as the finer one or the first listed. Keep only the right edition.",
    "De hoogtetegels {first} en {second} overlappen en verschillen, met {metres} m op {x}, {y}. De "
    "eerste telt, als de fijnste of de eerst genoemde. Houd alleen de juiste uitgave.",
)
