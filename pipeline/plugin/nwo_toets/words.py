"""The plugin's words, in English and Dutch."""

from qgis.core import QgsApplication, QgsSettings


def _language() -> str:
    """That of QGIS's own menus, which `locale` misses if QGIS was started with --lang."""
    locale = QgsApplication.locale()
    if not QgsSettings().value("locale/overrideFlag", False, type=bool):
        locale = QgsApplication.instance().translation() or locale
    return "nl" if locale.lower().startswith("nl") else "en"


def say(key: str, **values: object) -> str:
    english, dutch = WORDS[key]
    return (dutch if _language() == "nl" else english).format(**values)


def step_name(step: str) -> str:
    """A newer `nwo` may have steps that are not known here."""
    return _DUTCH_STEPS.get(step, step) if _language() == "nl" else step


_DUTCH_STEPS = {
    "Reading": "Invoer lezen",
    "Reading clouds": "Puntenwolken lezen",
    "Surveying tiles": "Objecten zoeken in de puntenwolken",
    "Locating and measuring the objects": "Objecten plaatsen en meten",
    "Assessing": "Toetsen",
    "Calculating stability models": "Stabiliteitsmodellen doorrekenen",
    "Weighing measures and estimates": "Maatregelen en schattingen wegen",
    "Drawing the layers": "Lagen tekenen",
    "Writing": "Resultaten schrijven",
}

WORDS = {
    # The algorithms, numbered since the toolbox sorts them by name.
    "init": ("1. Draft a project", "1. Project opstellen"),
    "init_help": (
        "Writes a project file, which says what is to be assessed. It takes the files in the "
        "<b>folder</b>, or only the <b>open layers</b> that you pick.\n"
        "A layer is known by its name, also that in the legend: <i>reference line, trees, "
        "buildings, outer toe, inner crest, sections STBI</i> and so on, or the Dutch words.\n"
        "Give both <b>norms</b> and what <b>high water</b> comes from, or for a regional dike its "
        "<b>IPO class</b>.\n"
        "The <b>result columns</b> hold each section's probability, β or category, per "
        "cross-section and per year. Put commas between their names, or leave this empty to see "
        "in the log which columns fit.\n"
        "Nothing is overwritten: a second draft is nwo-2.toml.",
        "Schrijft een projectbestand, waarin staat wat er getoetst wordt. Het gebruikt de "
        "bestanden in de <b>map</b>, of alleen de <b>open lagen</b> die u kiest.\n"
        "Een laag wordt herkend aan haar naam, ook die in de legenda: <i>referentielijn, bomen, "
        "panden, buitenteen, binnenkruin, vakken STBI</i> enzovoort.\n"
        "Geef beide <b>normen</b> en waar het <b>hoogwater</b> door komt, of van een regionale "
        "kering de <b>IPO-klasse</b>.\n"
        "In de <b>resultaatkolommen</b> staat de faalkans, β of categorie van elk vak, per "
        "doorsnede en per jaar. Zet komma's tussen de namen, of laat dit leeg om in het log te "
        "zien welke kolommen passen.\n"
        "Er wordt niets overschreven: een tweede project heet nwo-2.toml.",
    ),
    "check": ("2. Check the input", "2. Invoer controleren"),
    "check_help": (
        "Reads all input of a project without assessing it. The log shows what was read and left "
        "out, and each problem with its remedy.",
        "Leest alle invoer van een project, zonder te toetsen. Het log toont, in het Engels, wat "
        "er is gelezen en weggelaten, en elk probleem met zijn oplossing.",
    ),
    "run": ("3. Run the assessment", "3. Toets uitvoeren"),
    "run_help": (
        "Assesses all trees and buildings, writes the report and the workbook, and puts the "
        "results on the map. A click on an object then opens its sheet.\n"
        "A first run with stability models can take minutes. A next one in the same folder uses "
        "what was calculated, also after a cancel.\n"
        "The results go to the folder 'results' beside the project file, and replace what is "
        "there. To compare two runs, give one another folder.",
        "Toetst alle bomen en gebouwen, schrijft het rapport en de werkmap, en zet de resultaten "
        "op de kaart. Een klik op een object opent daarna zijn objectblad.\n"
        "Een eerste toets met stabiliteitsmodellen kan minuten duren. Een volgende in dezelfde map "
        "gebruikt wat al berekend is, ook na annuleren.\n"
        "De resultaten komen in de map 'results' naast het projectbestand, en vervangen wat daar "
        "staat. Kies een andere map om twee toetsen te kunnen vergelijken.",
    ),
    "compare": ("4. Compare two results", "4. Twee resultaten vergelijken"),
    "compare_help": (
        "Shows which objects are new, removed, grown or moved, and whose verdict has changed. "
        "Choose the nwo.gpkg of each run.",
        "Toont welke objecten nieuw, verwijderd, gegroeid of verplaatst zijn, en van welke het "
        "oordeel is veranderd. Kies van elke toets het bestand nwo.gpkg.",
    ),
    # Parameters and outputs
    "folder": ("Folder of the project", "Map van het project"),
    "layers": (
        "Use only these open layers",
        "Alleen deze open lagen gebruiken",
    ),
    "traject": ("Traject, such as 38-1", "Traject, zoals 38-1"),
    "signal_norm": ("Signal norm, such as 1/30000", "Signaleringswaarde, zoals 1/30000"),
    "lower_limit": ("Lower limit, such as 1/10000", "Ondergrens, zoals 1/10000"),
    "result_columns": (
        "Result columns of the sections",
        "Resultaatkolommen van de vakken",
    ),
    "ipo_class": ("IPO class, of a regional dike", "IPO-klasse, van een regionale kering"),
    "no_ipo_class": ("None: it is a primary dike", "Geen: het is een primaire kering"),
    "water_side": (
        "Water side, seen along the reference line",
        "Waterzijde, in de richting van de referentielijn",
    ),
    "no_water_side": ("As the crest and toe lines show", "Volgt uit de kruin- en teenlijnen"),
    "left": ("Left", "Links"),
    "right": ("Right", "Rechts"),
    "load_event": ("High water comes from", "Hoogwater komt door"),
    "no_load_event": ("(choose)", "(kies)"),
    "choose_load_event": (
        "Choose what high water comes from: a storm surge or the river. That decides how likely a "
        "tree is to fall during it, and so changes verdicts. A regional dike needs its IPO class "
        "instead.",
        "Kies waar het hoogwater door komt: stormvloed of rivierafvoer. Dat bepaalt de kans dat "
        "een boom tijdens het hoogwater valt, en dus de oordelen. Geef van een regionale kering in "
        "plaats daarvan de IPO-klasse.",
    ),
    "storm_surge": ("A storm surge", "Stormvloed"),
    "river": ("The river", "Rivierafvoer"),
    "language": ("Language of the report", "Taal van het rapport"),
    "nl": ("Dutch", "Nederlands"),
    "en": ("English", "Engels"),
    "project": ("Project file", "Projectbestand"),
    "fresh": ("Calculate everything anew", "Alles opnieuw berekenen"),
    "load": ("Put the results on the map", "Resultaten op de kaart zetten"),
    "results_folder": (
        "Another folder than 'results'",
        "Andere map dan 'results'",
    ),
    "result": ("Result", "Resultaat"),
    "report": ("Report", "Rapport"),
    "old": ("Earlier result (nwo.gpkg)", "Eerder resultaat (nwo.gpkg)"),
    "new": ("Later result (nwo.gpkg)", "Later resultaat (nwo.gpkg)"),
    "changes_folder": ("Folder for the changes", "Map voor de wijzigingen"),
    "changes": ("Changes", "Wijzigingen"),
    "section_changes": ("Changed sections", "Gewijzigde vakken"),
    # The log
    "count": ("{step}: {done} of {total}", "{step}: {done} van {total}"),
    "time_left": ("{count}, about {time} left", "{count}, nog ongeveer {time}"),
    "cancelled": (
        "Cancelled. Earlier results are kept.",
        "Geannuleerd. Eerdere resultaten blijven bewaard.",
    ),
    "ended": (
        "nwo ended with status {status}. If no cause is given above, memory may have run out.",
        "nwo is gestopt met status {status}. Staat hierboven geen oorzaak, dan was misschien het "
        "geheugen vol.",
    ),
    "checked": (
        "The input can be used. Go on with '3. Run the assessment'.",
        "De invoer is bruikbaar. Ga verder met '3. Toets uitvoeren'.",
    ),
    "drafted": (
        "The project file is {path}. Go on with '2. Check the input'.",
        "Het projectbestand is {path}. Ga verder met '2. Invoer controleren'.",
    ),
    "still_open": (
        "The points marked TODO above are still open. If they are about the norms, the water side "
        "or a result column, fill those in and draft again. The check tells whether a run needs "
        "the others, which you settle in the project file with Notepad.",
        "De punten met TODO hierboven staan nog open. Gaan ze over de normen, de waterzijde of een "
        "resultaatkolom, vul die dan in en stel het project opnieuw op. De controle laat zien of "
        "de toets de andere nodig heeft; die past u met Kladblok aan in het projectbestand.",
    ),
    "no_folder": (
        "There is no folder {path}. Choose one that exists.",
        "De map {path} bestaat niet. Kies een bestaande map.",
    ),
    "no_layers": (
        "None of the chosen layers can be used.",
        "Geen van de gekozen lagen is bruikbaar.",
    ),
    "unreadable": (
        "'{name}' is left out: QGIS cannot read it. Repair its data source.",
        "'{name}' is weggelaten: QGIS kan de laag niet lezen. Herstel de gegevensbron.",
    ),
    "from_a_service": (
        "'{name}' is left out: it comes from a web service. Export the part along the dike to a "
        "file, and choose that.",
        "'{name}' is weggelaten: de laag komt van een webservice. Exporteer het deel langs de dijk "
        "naar een bestand, en kies dat.",
    ),
    "no_terrain": (
        "'{name}' is left out: it is no vector layer, nor terrain in a GeoTIFF, VRT or ASC file.",
        "'{name}' is weggelaten: het is geen vectorlaag, en geen terrein in een GeoTIFF-, VRT- of "
        "ASC-bestand.",
    ),
    "copied": (
        "'{name}' is copied to {path} as it is now. After a change to the layer, draft again.",
        "'{name}' is gekopieerd naar {path}. Stel het project opnieuw op als de laag verandert.",
    ),
    "cannot_copy": (
        "'{name}' cannot be copied to the project's folder: {reason}",
        "'{name}' kan niet naar de map van het project worden gekopieerd: {reason}",
    ),
    "renamed": (
        "The map has let go of the earlier result, so {spare} is now {own}.",
        "De kaart heeft het eerdere resultaat losgelaten, dus {spare} heet nu {own}.",
    ),
    "still_in_use": (
        "{own} is still in use, and holds the earlier result. The new one is {spare}.",
        "{own} is nog in gebruik, en bevat het eerdere resultaat. Het nieuwe is {spare}.",
    ),
    "cannot_load": (
        "The results are written, but {path} cannot be put on the map: {reason}",
        "De resultaten zijn geschreven, maar {path} kan niet op de kaart worden gezet: {reason}",
    ),
    # The map
    "run_group": ("Assessment ({folder})", "Toets ({folder})"),
    "changes_group": ("Changes ({folder})", "Wijzigingen ({folder})"),
    "joined": ("Joined tables", "Gekoppelde tabellen"),
    "shown": (
        "With the tree button on, click an object for its sheet.",
        "Klik met de boomknop op een object voor zijn blad.",
    ),
    "compared": ("The changes are on the map.", "De wijzigingen staan op de kaart."),
    "open_report": ("Open the report", "Rapport openen"),
    "sheet_tool": ("Open an object's sheet with a click", "Objectblad openen met een klik"),
    "writing_sheet": ("Writing the sheet", "Objectblad schrijven"),
    "no_object": (
        "There is no assessed tree or building here. Zoom in if need be.",
        "Hier staat geen getoetste boom en geen getoetst gebouw. Zoom zo nodig in.",
    ),
    # The program
    "program": ("Location of the program nwo", "Locatie van het programma nwo"),
    "found": ("The plugin uses\n{path}", "De plugin gebruikt\n{path}"),
    "not_found": (
        "The program nwo, which does the calculations, was not found.\n\n"
        "To install it, first install {python}. Then open a command prompt in the folder of "
        "nwo-toets, and type these lines one by one:\n\n{commands}\n\n"
        "Then point at {program} in that folder, or at the {name} that you already have.",
        "Het programma nwo, dat het rekenwerk doet, is niet gevonden.\n\n"
        "Installeer eerst {python}. Open dan een opdrachtprompt in de map van nwo-toets, en typ "
        "deze regels één voor één:\n\n{commands}\n\n"
        "Wijs daarna {program} in die map aan, of de {name} die u al hebt.",
    ),
    "install_manager": (
        "the Python install manager, from the Microsoft Store or python.org",
        "de Python install manager, uit de Microsoft Store of van python.org",
    ),
    "own_python": ("Python 3.11 to 3.14", "Python 3.11 tot en met 3.14"),
    "where_to_point": (
        "You do so under Plugins > nwo-toets > Location of the program nwo.",
        "Dat kan onder Plug-ins > nwo-toets > Locatie van het programma nwo.",
    ),
    "not_the_program": (
        "{path} is not the program. Choose the file {name}.",
        "{path} is niet het programma. Kies het bestand {name}.",
    ),
    "cannot_start": (
        "{path} cannot be started ({reason}). Install it again, or choose another under Plugins > "
        "nwo-toets.",
        "{path} kan niet worden gestart ({reason}). Installeer het opnieuw, of kies een ander "
        "onder Plug-ins > nwo-toets.",
    ),
    "choose": ("Point at {name}…", "{name} aanwijzen…"),
    "close": ("Close", "Sluiten"),
}
