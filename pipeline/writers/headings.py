"""What the workbook and the QGIS project call our layers and columns."""

# Stored name: English, Dutch.
_WORDS = {
    "trees": ("Trees", "Bomen"),
    "buildings": ("Buildings", "Gebouwen"),
    "sections": ("Sections", "Toetsvakken"),
    "reference_lines": ("Reference line", "Referentielijn"),
    "profiles": ("Profiles", "Profielen"),
    "zones": ("Zones", "Zones"),
    "results": ("Results", "Resultaten"),
    "clusters": ("Clusters", "Clusters"),
    "worklist": ("Worklist", "Werklijst"),
    "catalogue": ("Catalogue", "Catalogus"),
    "assembly": ("Assembly", "Assemblage"),
    "issues": ("Problems", "Meldingen"),
    "run_info": ("Run", "Herkomst"),
    "all_mechanisms": ("All assessed mechanisms", "Alle beoordeelde mechanismen"),
    "dike": ("Dike", "Dijk"),
    "tables": ("Tables", "Tabellen"),
}
COLUMNS = {
    "object_id": ("Object", "Object"),
    "object_type": ("Type of object", "Soort object"),
    "chainage_m": ("Chainage (m)", "Metrering (m)"),
    "offset_m": ("Offset, landward (m)", "Afstand tot referentielijn, landwaarts (m)"),
    "ground_level_m": ("Ground level (m NAP)", "Maaiveld (m NAP)"),
    "crest_width_m": ("Crest width (m)", "Kruinbreedte (m)"),
    "inner_slope": ("Inner slope (1:n)", "Binnentalud (1:n)"),
    "outer_slope": ("Outer slope (1:n)", "Buitentalud (1:n)"),
    "retaining_height_m": ("Retaining height (m)", "Kerende hoogte (m)"),
    "height_m": ("Height (m)", "Hoogte (m)"),
    "stem_diameter_m": ("Stem diameter (m)", "Stamdiameter (m)"),
    "nearest_tree_m": ("Nearest tree (m)", "Dichtstbijzijnde boom (m)"),
    "solitary": ("Solitary", "Solitair"),
    "risk_class": ("Risk class", "Risicoklasse"),
    "verdict": ("Verdict", "Oordeel"),
    "verdict_simple": ("Verdict, simple assessment", "Oordeel eenvoudige toets"),
    "governing_mechanism": ("Governing mechanism", "Maatgevend mechanisme"),
    "mechanisms_not_assessed": ("Mechanisms not assessed", "Niet beoordeelde mechanismen"),
    "mechanism": ("Mechanism", "Mechanisme"),
    "section_id": ("Section", "Toetsvak"),
    "p_ref": ("Probability without objects (1/year)", "Faalkans zonder objecten (1/jaar)"),
    "p_with": ("Probability with objects (1/year)", "Faalkans met objecten (1/jaar)"),
    "category_ref": ("Category without objects", "Categorie zonder objecten"),
    "category_with": ("Category with objects", "Categorie met objecten"),
    "r_simple": ("Influence factor, simple", "Invloedsfactor, eenvoudig"),
    "r_detailed": ("Influence factor, detailed", "Invloedsfactor, gedetailleerd"),
    "basis": ("Basis of the estimates", "Herkomst van de schattingen"),
    "reason": ("Reason", "Reden"),
}


def word(name: str, language: str) -> str:
    """The label of a stored name; the name itself if it has none."""
    return (_WORDS.get(name) or COLUMNS.get(name) or (name, name))[language == "nl"]
