"""Where in the input a problem is."""

from assessment.sentences import Name, Sentence

IN_LAYER = Name("{path}, layer '{layer}'", "{path}, laag '{layer}'")
IN_COLUMN = Name(
    "{place:name}, column '{column}'",
    "{place}, kolom '{column}'",
)
IN_ROW = Name("{place:name}, row {row:number}", "{place}, rij {row}")
FIRST_OF_ROWS = Name(
    "{place:name} ({count:d} rows)",
    "{place} ({count} rijen)",
)
AND_MORE = Name(
    "{names:names} and {count:d} more",
    "{names} en nog {count}",
)
ABOUT_FILE = Sentence("{path}: {problem:text}", "{path}: {problem}")
