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
    'Geef deze invoer decimal = "," of decimal = "." in het projectbestand.',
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
    "return_period; maak een cel in Excel op als tekst voordat u 1/3000 typt.",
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
    "Laag {layer}: uw kolom '{name}' is geschreven als '{written}'.",
)
EMPTY_CELL = Name("an empty cell", "een lege cel")
TAKEN_FOR = Sentence(
    "'{column}' is taken for `{role}`",
    "'{column}' is gebruikt voor `{role}`",
)
COLUMNS_GUESSED = Sentence(
    "{source:name}: {guesses:list}. Map them in `columns` if that is wrong.",
    "{source}: {guesses}. Wijs ze toe in `columns` als dat niet klopt.",
)
