"""Messages on point clouds, and on what a scan shows."""

from assessment.sentences import Name, Sentence

UNREADABLE = Sentence(
    "cannot be read ({cause}).",
    "kan niet worden gelezen ({cause}).",
)
SENSELESS_HEADER = Name("its header makes no sense", "de header is onzinnig")
NO_CLOUD = Sentence(
    "truncated, damaged or not a LAS or LAZ file ({cause:name}). Fetch it again.",
    "afgebroken, beschadigd of geen LAS- of LAZ-bestand ({cause}). Haal het opnieuw op.",
)
STRAY_POINTS = Sentence(
    "damaged, with points far outside the bounds in its header. Fetch it again.",
    "beschadigd, met punten ver buiten de grenzen in de header. Haal het opnieuw op.",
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
NEEDS_PDAL = Sentence(
    "E57, PLY and EPT need PDAL (conda install -c conda-forge python-pdal libpdal-e57). Or "
    'convert it first: pdal translate "{name}" "{stem}.laz"',
    "E57, PLY en EPT vereisen PDAL (conda install -c conda-forge python-pdal libpdal-e57). Of "
    'zet het eerst om: pdal translate "{name}" "{stem}.laz"',
)
PDAL_LACKS_DRIVER = Sentence(
    "this PDAL lacks {driver}. For E57: conda install -c conda-forge libpdal-e57",
    "deze PDAL mist {driver}. Voor E57: conda install -c conda-forge libpdal-e57",
)
PDAL_CANNOT_READ = Sentence(
    "PDAL cannot read it ({cause}).",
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
