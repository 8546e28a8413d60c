"""Messages on point clouds, and on what a scan shows."""

from assessment.sentences import Name, Sentence

UNREADABLE = Sentence(
    "cannot be read ({cause:cause}).",
    "kan niet worden gelezen ({cause}).",
)
SENSELESS_HEADER = Name("its header makes no sense", "de kop van het bestand klopt niet")
NO_CLOUD = Sentence(
    "truncated, damaged or not a LAS or LAZ file ({cause:cause}). Fetch it again.",
    "afgebroken, beschadigd of geen LAS- of LAZ-bestand ({cause}). Haal het opnieuw op.",
)
STRAY_POINTS = Sentence(
    "damaged, with points far outside the bounds in its header. Fetch it again.",
    "beschadigd, met punten ver buiten de grenzen in de kop. Haal het opnieuw op.",
)
TRUNCATED = Sentence(
    "truncated, with {count:d} of its {total:d} points. Fetch it again.",
    "afgebroken, met {count} van de {total} punten. Haal het opnieuw op.",
)
NO_POINTS = Sentence("holds no points.", "bevat geen punten.")
COORDINATES_DO_NOT_FIT = Sentence(
    "its coordinates do not fit its coordinate system.",
    "de coördinaten passen niet bij het coördinatenstelsel.",
)
NO_E57 = Sentence(
    "truncated, damaged or not an E57 file ({cause:cause}). Fetch it again.",
    "afgebroken, beschadigd of geen E57-bestand ({cause}). Haal het opnieuw op.",
)
E57_NEEDS_PYE57 = Sentence(
    "E57 needs the package pye57, which is not installed. Install it, or save the cloud as LAZ.",
    "E57 vereist het pakket pye57, dat ontbreekt. Installeer het, of sla de wolk op als LAZ.",
)
NO_PLY = Sentence(
    "damaged, or not a PLY file with x, y and z ({cause:cause}). Fetch it again.",
    "beschadigd, of geen PLY-bestand met x, y en z ({cause}). Haal het opnieuw op.",
)
PLY_WITH_LISTS = Sentence(
    "has lists in or before its vertices, which are not read. Save only its points, as PLY or LAZ.",
    "heeft lijsten in of voor de hoekpunten, en die worden niet gelezen. Sla alleen de punten op, "
    "als PLY of LAZ.",
)
TOO_COARSE = Sentence(
    "stores its coordinates in single precision, which here means steps of {step:.2f} m. Export it "
    "again with double precision, or as LAZ.",
    "bewaart de coördinaten in enkele precisie, wat hier stappen van {step} m geeft. Exporteer het "
    "opnieuw met dubbele precisie, of als LAZ.",
)
EPT_NEEDS_PDAL = Sentence(
    "EPT needs PDAL (conda install -c conda-forge python-pdal). Or convert it first: pdal "
    'translate "{name}" cloud.laz',
    "EPT vereist PDAL (`conda install -c conda-forge python-pdal`). Of zet het eerst om: `pdal "
    'translate "{name}" cloud.laz`',
)
UNKNOWN_CLASSES = Sentence(
    "{count:d} file(s), such as {example}, have points in classes that LAS does not define "
    "({classes}). They count as unclassified, and so may be taken for trees. If that is wrong, "
    "give them a standard class.",
    "{count} bestand(en), zoals {example}, hebben punten in klassen die LAS niet vastlegt "
    "({classes}). Die tellen als ongeclassificeerd, en kunnen dus voor bomen worden aangezien. "
    "Geef ze een standaardklasse als dat niet klopt.",
)
PDAL_CANNOT_READ = Sentence(
    "PDAL cannot read it ({cause:cause}).",
    "PDAL kan het niet lezen ({cause}).",
)
SPARSE = Sentence(
    "{count:d} tile(s) have under {density:number} points per m2: trees and buildings will be "
    "missed there.",
    "{count} tegel(s) hebben minder dan {density} punten per m²: daar worden bomen en gebouwen "
    "gemist.",
)
LOCAL_SYSTEM = Name("local, in metres", "lokaal, in meters")
CRS_ASSUMED = Sentence(
    "{count:d} file(s), such as {example}, state no coordinate system: taken as {crs:name}. Use "
    "--crs if that is wrong.",
    "{count} bestand(en), zoals {example}, noemen geen coördinatenstelsel: aangenomen is {crs}. "
    "Gebruik --crs als dat niet klopt.",
)
NO_GROUND = Sentence(
    "A tile has no ground points to measure from.",
    "Een tegel heeft geen maaiveldpunten om vanaf te meten.",
)
UNCOVERED = Sentence(
    "{reason:text} Left uncovered: x {west:.0f} to {east:.0f}, y {south:.0f} to {north:.0f}.",
    "{reason} Niet gedekt: x {west} tot {east}, y {south} tot {north}.",
)
UNCOVERED_SOMEWHERE = Sentence(
    "{reason:text} Left uncovered: an unknown area.",
    "{reason} Niet gedekt: een onbekend gebied.",
)
NOT_SHOWN = Sentence(
    "The scan covers its place, but does not show it. It is still assessed.",
    "De scan dekt deze plek, maar toont het object niet. Het is toch beoordeeld.",
)
MUCH_LOWER = Sentence(
    "The scan shows it at under half its registered height. The registered sizes are kept.",
    "De scan toont minder dan de helft van de geregistreerde hoogte. De geregistreerde maten "
    "zijn aangehouden.",
)
SUMMARY = Sentence("Scan: {counts:list}.", "Scan: {counts}.")
SEEN = Sentence("{count:d} seen", "{count} gezien")
NOT_SEEN = Sentence("{count:d} not_seen", "{count} niet gezien")
NOT_COVERED = Sentence("{count:d} not_covered", "{count} niet gedekt")
UNREGISTERED = Sentence("{count:d} unregistered", "{count} niet geregistreerd")
