"""Messages on files, their columns, cells and coordinates."""

from assessment.sentences import Name, Sentence

NO_ROWS = Sentence(
    "{source:name}: has no rows.",
    "{source}: heeft geen rijen.",
)
UNDER_CONSTRUCTION = Sentence(
    "{source:name}: {count:d} buildings with status 'Bouw gestart' are assessed.",
    "{source}: {count} gebouwen met de status 'Bouw gestart' zijn beoordeeld.",
)
CRS_ASSUMED = Sentence(
    "{source:name}: has no usable coordinate system; {crs} fits and is assumed.",
    "{source}: heeft geen bruikbaar coördinatenstelsel; {crs} past en is aangenomen.",
)
ROUNDED_RD = Sentence(
    "{source:name}: its rounded coordinate system is read as RD New.",
    "{source}: het afgeronde coördinatenstelsel is gelezen als RD New.",
)
NOTHING_NEAR = Sentence(
    "{source:name}: nothing lies near the dike. Is its CRS right?",
    "{source}: niets ligt bij de dijk. Klopt het coördinatenstelsel?",
)
MISPLACED = Sentence(
    "{source:name}: {count:,} rows (first: row {row:number}) have a coordinate that is 0, "
    "swapped or a thousand times too small. They get no position.",
    "{source}: {count} rijen (de eerste: rij {row}) hebben een coördinaat die 0, verwisseld of "
    "duizend keer te klein is. Ze krijgen geen ligging.",
)
TWO_READINGS = Sentence(
    "can be read in two ways",
    "kan op twee manieren worden gelezen",
)
STATE_DECIMAL = Sentence(
    'Give this input decimal = "," or decimal = "." in the project file.',
    'Geef deze invoer `decimal = ","` of `decimal = "."` in het projectbestand.',
)
NO_NUMBER = Sentence("is not a number", "is geen getal")
CORRECT_OR_EMPTY = Sentence(
    "Correct it or leave it empty.",
    "Verbeter de cel of laat die leeg.",
)
NO_PROBABILITY = Sentence("is not a probability", "is geen kans")
FORMS_OF_PROBABILITY = Sentence(
    "Write a number from 0 to 1, or a form such as 1/3000. A column of denominators has the "
    "role return_period; in Excel, format a cell as text before typing 1/3000.",
    "Schrijf een getal van 0 tot 1, of een vorm als 1/3000. Een kolom met noemers heeft de rol "
    "`return_period`; maak een cel in Excel op als tekst voordat u 1/3000 typt.",
)
BAD_CELL = Sentence(
    "{place:name}: '{value}' {fault:text}. {remedy:text}",
    "{place}: '{value}' {fault}. {remedy}",
)
LIKEWISE = Sentence(
    "{fault:text} (likewise row {rows})",
    "{fault} (evenzo rij {rows})",
)
COLUMN_RENAMED = Sentence(
    "Layer {layer}: your column '{name}' is written as '{written}'.",
    "Laag `{layer}` van het resultaat: uw kolom '{name}' is geschreven als '{written}'.",
)
EMPTY_CELL = Name("an empty cell", "een lege cel")
TAKEN_FOR = Sentence(
    "'{column}' is taken for `{role}`",
    "kolom '{column}' is gelezen als `{role}`",
)
COLUMNS_GUESSED = Sentence(
    "{source:name}: {guesses:list}. Map them in `columns` if that is wrong.",
    "{source}: {guesses}. Wijs ze toe in `columns` als dat niet klopt.",
)
BINARY_COLUMN = Sentence(
    "{source:name}: the column '{column}' holds binary data, such as photos, and is left out.",
    "{source}: de kolom '{column}' bevat binaire gegevens, zoals foto's, en is weggelaten.",
)
ZERO_IS_EMPTY = Sentence(
    "{place:name}: 0 is taken for an empty cell, which some programs write that way. If it is a "
    "result, give a number just above 0.",
    "{place}: 0 is opgevat als een lege cel, die sommige programma's zo schrijven. Is het een "
    "resultaat, geef dan een getal net boven 0.",
)
ZERO_MAY_BE_EMPTY = Sentence(
    "{place:name}: 0 counts as a real value, but a shapefile also has it for an empty cell. If it "
    "means unknown, give the layer as a GeoPackage.",
    "{place}: 0 telt als een echte waarde, maar staat in een shapefile ook voor een lege cel. "
    "Betekent het onbekend, geef de laag dan als GeoPackage.",
)

FEATURES_MISSING = Sentence(
    "it holds {count:,} of {total:,} features, so {missing:,} are missing",
    "die bevat {count} van de {total} objecten, dus er ontbreken er {missing}",
)
PAGES_MISSING = Sentence(
    "it says that there are more features than it holds",
    "die meldt dat er meer objecten zijn dan erin staan",
)
INCOMPLETE_ACCEPTED = Sentence(
    "{source:name}: an incomplete download is accepted: {lack:text}. What it lacks is not "
    "assessed.",
    "{source}: een onvolledige download is aanvaard: {lack}. Wat ontbreekt, is niet beoordeeld.",
)

NO_STATUS = Sentence(
    "{source:name}: seems to come from the {register}, but cannot be filtered without its status "
    "column. Planned and removed objects are assessed too.",
    "{source}: lijkt uit de {register} te komen, maar is zonder statuskolom niet te filteren. Ook "
    "geplande en verdwenen objecten zijn beoordeeld.",
)
NO_END_DATES = Sentence(
    "{source:name}: seems to come from the BGT, but cannot be filtered by date without "
    "`eindRegistratie`. Any removed objects in it are assessed too.",
    "{source}: lijkt uit de BGT te komen, maar is zonder `eindRegistratie` niet op datum te "
    "filteren. Eventuele verdwenen objecten zijn ook beoordeeld.",
)
SNAPSHOT = Sentence(
    "{source:name}: this layer of the 3DBAG has no status, so its buildings are taken to stand.",
    "{source}: deze laag van de 3DBAG heeft geen status, dus de gebouwen gelden als bestaand.",
)
DATES_UNREAD = Sentence(
    "{source:name}: {count:,} row(s) cannot be filtered, since '{column}' holds no clear date, "
    "such as '{value}'. They are assessed. Write dates as 2019-09-15.",
    "{source}: {count} rij(en) zijn niet te filteren, omdat '{column}' geen duidelijke datum "
    "bevat, zoals '{value}'. Ze zijn beoordeeld. Schrijf datums als 2019-09-15.",
)
STATUS_UNKNOWN = Sentence(
    "{source:name}: {count:,} row(s) cannot be filtered, since '{column}' holds no status of the "
    "BAG, such as '{value}'. They are assessed.",
    "{source}: {count} rij(en) zijn niet te filteren, omdat '{column}' geen status van de BAG "
    "bevat, zoals '{value}'. Ze zijn beoordeeld.",
)
VERSIONS_UNDATED = Sentence(
    "{source:name}: {count:,} object(s) stand in one version and not in another, and cannot be "
    "filtered, since no date tells which is the last. They are assessed.",
    "{source}: {count} object(en) bestaan in de ene versie wel en in de andere niet, en zijn niet "
    "te filteren, omdat geen datum zegt welke de laatste is. Ze zijn beoordeeld.",
)
IDS_ROUNDED = Sentence(
    "{source:name}: the BAG ids in '{column}' have lost digits, as in a spreadsheet, so versions "
    "of one building cannot be matched. Export that column as text.",
    "{source}: de BAG-id's in '{column}' missen cijfers, zoals in een spreadsheet, dus versies van "
    "één gebouw zijn niet te koppelen. Exporteer die kolom als tekst.",
)
