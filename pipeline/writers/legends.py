"""The colour and the words, in Dutch and English, of each value on the map."""

from typing import NamedTuple


class Key(NamedTuple):
    colour: str
    nl: str
    en: str


# Hues that stay apart for colour-blind readers: warm is open or bad, blue has passed.
VERDICTS = {
    "insufficient": Key("#a50f15", "onvoldoende", "insufficient"),
    "assess_further": Key("#f0a202", "verder beoordelen", "assess further"),
    "no_reference": Key("#fff08c", "geen vakresultaat", "no reference"),
    "sufficient": Key("#0072b2", "voldoende", "sufficient"),
    "not_applicable": Key("#bdbdbd", "niet van toepassing", "not applicable"),
}
# Where verdicts overlap on a map, the worst is on top, and an unknown one above all.
ON_TOP = {verdict: level for level, verdict in enumerate([*reversed(VERDICTS), ""], 1)}
ZONES = {
    "foreland": Key("#dcebf3", "voorland", "foreland"),
    "outer_slope": Key("#a9cdb8", "buitentalud", "outer slope"),
    "crest": Key("#a89f91", "kruin", "crest"),
    "inner_slope_upper": Key("#9fc17f", "binnentalud, boven", "inner slope, upper"),
    "inner_slope_lower": Key("#bdd69f", "binnentalud, onder", "inner slope, lower"),
    "inner_berm": Key("#dde4ae", "binnenberm", "inner berm"),
    "hinterland": Key("#f3f1df", "achterland", "hinterland"),
}
CATEGORIES = {
    "Iv": Key("#08519c", "Iv: ruim binnen de signaleringswaarde", "Iv: well within signal norm"),
    "IIv": Key("#3182bd", "IIv: binnen de signaleringswaarde", "IIv: within the signal norm"),
    "IIIv": Key("#9ecae1", "IIIv: binnen de ondergrens", "IIIv: within the lower limit"),
    "IVv": Key("#fee391", "IVv: mogelijk binnen de ondergrens", "IVv: may meet the lower limit"),
    "Vv": Key("#ec7014", "Vv: voorbij de ondergrens", "Vv: past the lower limit"),
    "VIv": Key("#8c2d04", "VIv: ruim voorbij de ondergrens", "VIv: far past the lower limit"),
}
CHANGES = {
    "new": Key("#009e73", "nieuw", "new"),
    "removed": Key("#252525", "verwijderd", "removed"),
    "grown": Key("#56b4e9", "gegroeid", "grown"),
    "moved": Key("#cc79a7", "verplaatst", "moved"),
    "verdict": Key("#d55e00", "ander oordeel", "other verdict"),
}
ACTIONS = {
    "prune": Key("#009e73", "snoeien", "prune"),
    "remove": Key("#000000", "verwijderen", "remove"),
    "examine": Key("#7b3294", "nader onderzoeken", "examine"),
}
PLAN_STEPS = {
    "keep": Key("#0072b2", "laten staan", "keep"),
    "inspect": Key("#b5dcf2", "vaker inspecteren", "inspect more often"),
    "monitor": Key("#cc79a7", "eerst monitoren", "monitor first"),
    "prune": ACTIONS["prune"],
    "remove": ACTIONS["remove"],
    "reinforce": Key("#d55e00", "versterken", "reinforce"),
    "unknown": Key("#d9d9d9", "onbekend", "unknown"),
}
OUTGROWING = Key("#e6c800", "boom met een grens aan zijn hoogte", "tree with a limit to its height")
REMAINING = Key("#a50f15", "onvoldoende object dat blijft", "failing object that stays")
PROSPECTS = {
    "passes": Key("#009e73", "kan op zich goedkeuren", "can pass objects by itself"),
    "narrows": Key("#cc79a7", "keurt op zich niets goed", "passes nothing by itself"),
}
PERMITS = {
    "tree_20m": Key("#b5dcf2", "boom tot 20 m kan", "a tree up to 20 m may stand"),
    "tree_10m": Key("#4a90c4", "boom tot 10 m kan", "a tree up to 10 m may stand"),
    "unknown": Key("#f7d080", "eerst verder beoordelen", "assess further first"),
    "no_tree": Key("#c9605e", "geen boom van 10 m", "no tree of 10 m"),
}
UNKNOWN = Key("#ffffff", "onbekend", "unknown")
UNKNOWN_GREY = UNKNOWN._replace(colour="#d9d9d9")
UNKNOWN_ZONE = Key("#e9d5ee", "zone onbekend", "zone unknown")  # grey is the crest's
SECTION_NAME = "#5b3a8c"
PROFILE = Key("#636363", "dwarsprofiel", "profile")
REFERENCE_LINE = Key("#252525", "referentielijn", "reference line")
FOUND_LINE = Key("#d55e00", "lijn uit het hoogtemodel", "line found in the terrain")
NOT_COVERED = {"nl": "zonder {}", "en": "not covering {}"}
