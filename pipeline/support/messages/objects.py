"""Messages on trees and buildings."""

from assessment.sentences import Sentence

ID_MADE = Sentence(
    "Its id is missing or repeated, so it has one made from its position.",
    "Het id ontbreekt of komt vaker voor; er is er een gemaakt uit de ligging.",
)
TREES_WITHOUT_IDS = Sentence(
    "The trees have no ids, so each has one made from its position.",
    "De bomen hebben geen id; voor elke boom is er een gemaakt uit de ligging.",
)
BUILDINGS_WITHOUT_IDS = Sentence(
    "The buildings have no ids, so each has one made from its position.",
    "De gebouwen hebben geen id; voor elk gebouw is er een gemaakt uit de ligging.",
)
IMPLAUSIBLE_SIZE = Sentence(
    "Its {role:roles} '{value}' is no plausible size in metres, and counts as unknown.",
    "De waarde '{value}' voor {role} is geen aannemelijke maat in meters, en telt als onbekend.",
)
OPEN_HEIGHT_CLASS = Sentence(
    "{source:name}: an open height class counts as {height:g} m.",
    "{source}: een open hoogteklasse telt als {height} m.",
)
NO_POINT = Sentence(
    "It has no usable geometry, so it cannot be assessed. Give it a point in {source:name}.",
    "Heeft geen bruikbare geometrie, en kan dus niet worden beoordeeld. Geef het een punt in "
    "{source}.",
)
NO_FOOTPRINT = Sentence(
    "It has no usable geometry, so it cannot be assessed. Give it a footprint in {source:name}.",
    "Heeft geen bruikbare geometrie, en kan dus niet worden beoordeeld. Geef het een omtrek in "
    "{source}.",
)
OUTLINE_REPAIRED = Sentence(
    "Its outline crosses itself, and is repaired.",
    "De omtrek kruist zichzelf, en is hersteld.",
)
NO_SUCH_OBJECT = Sentence(
    "`{key}` names '{id}', which is no object. {suggestion:text}",
    "`{key}` noemt '{id}', maar dat is geen object. {suggestion}",
)
TRIAL = Sentence(
    "This is a trial: {count:d} object(s) are taken as removed, so the results do not describe "
    "the dike as it is.",
    "Dit is een proef: {count} object(en) zijn als verwijderd beschouwd, dus de resultaten "
    "beschrijven niet de dijk zoals die is.",
)
ZONE_UNKNOWN = Sentence(
    "Its zone is unknown: it lies past the end of the reference line, or where the "
    "characteristic lines are missing or out of order.",
    "De zone is onbekend: het ligt voorbij het einde van de referentielijn, of waar de "
    "kenmerkende lijnen ontbreken of in de verkeerde volgorde liggen.",
)
NO_GROUND_LEVEL = Sentence(
    "The terrain has no level at it or round it.",
    "Het hoogtemodel heeft er geen hoogte, ook niet eromheen.",
)
IN_TERRAIN_HOLE = Sentence(
    "It stands in a hole of the terrain; its ground level is that of the ground round it.",
    "Staat in een gat van het hoogtemodel; het maaiveld is dat van de omgeving.",
)
NONE_IN_REACH = Sentence(
    "No object lies within reach of a dike. Check that the objects and the reference line are "
    "of the same area, and that their coordinate systems are right.",
    "Geen object ligt in de invloedszone van een dijk. Controleer of de objecten en de "
    "referentielijn van hetzelfde gebied zijn, en of hun coördinatenstelsels kloppen.",
)
ROWS_MERGED = Sentence(
    "{rows:,} rows are repeats or parts of {count:,} object(s), each of which is assessed once.",
    "{rows} rijen zijn herhalingen of delen van {count} object(en), die elk één keer zijn "
    "beoordeeld.",
)
ROWS_DIFFER = Sentence(
    "It is in several rows, which disagree. The largest sizes count, and a foundation that differs "
    "is unknown.",
    "Staat in meer rijen, die elkaar tegenspreken. De grootste maten tellen, en een fundering die "
    "verschilt is onbekend.",
)
OUTLINES_DIFFER = Sentence(
    "It has several outlines, and no date tells which is the last. Together they are its "
    "footprint.",
    "Heeft meer omtrekken, en geen datum zegt welke de laatste is. Samen zijn ze de omtrek.",
)
