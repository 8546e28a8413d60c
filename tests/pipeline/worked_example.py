"""Chapter 3 of the method as a project: a straight dike in traject 14-2, land to the north."""

import geopandas as gpd
from shapely import LineString, Point, affinity

LINES = {"buitenteen": -15, "buitenkruin": -2, "binnenkruin": 4, "binnenteen": 20}
HEADER = "mechanism,section_id,object_type,zone,situation,probability,safety_factor,judgement"
PROJECT = """
name = "Worked example"
mechanisms = {mechanisms}

[[trajects]]
id = "14-2"
signal_norm = "1/100000"
lower_limit = "1/30000"
length_m = 19750

[inputs]
reference_line = {{ path = "case.gpkg", layer = "line" }}
characteristic_lines = {{ path = "case.gpkg", layer = "lines" }}
{inputs}
"""
BLOCK = """
[[sections]]
mechanism = "{mechanism}"
path = "case.gpkg"
layer = "sections"
columns = {{ id = "vak", {role} = "uitkomst" }}
"""


def write_case(
    folder,
    trees=None,
    buildings=None,
    results=(8.9e-9, 2.77e-4),
    role="probability",
    mechanisms=("STBI",),
    calculations=None,
    header=HEADER,
    more="",
    angle=0,
    shift=(0, 0),
    reverse=False,
    seed=None,
    bend=lambda geometry: geometry,
):
    """Sections "1", "2", ... are 200 m each. `more` goes at the end of the last block."""
    folder.mkdir(exist_ok=True)
    (folder / "case.gpkg").unlink(missing_ok=True)
    length = 200 * len(results)

    def layer(name, geometries, **columns):
        placed = [
            affinity.translate(
                affinity.rotate(bend(g), angle, (0, 0)), 1e5 + shift[0], 4e5 + shift[1]
            )
            if g is not None
            else None
            for g in geometries
        ]
        frame = gpd.GeoDataFrame(columns, geometry=placed, crs=28992)
        frame = frame if seed is None else frame.sample(frac=1, random_state=seed)
        frame.to_file(folder / "case.gpkg", layer=name, index=False)

    layer("line", [LineString([(0, 0), (length, 0)][:: -1 if reverse else 1])])
    layer("lines", [LineString([(0, y), (length, y)]) for y in LINES.values()], type=list(LINES))
    ids = range(1, len(results) + 1)
    spans = [LineString([(200 * (n - 1), 0), (200 * n, 0)]) for n in ids]
    soil = ["klei" if n % 2 else "zand" for n in ids]
    layer("sections", spans, vak=list(map(str, ids)), uitkomst=list(results), grond=soil)

    trees = {"a": (100, 16, 15), "b": (300, 16, 15)} if trees is None else trees
    inputs = []
    if trees:
        points = [Point(t[:2]) if t else None for t in trees.values()]
        layer("trees", points, id=list(trees), height=[t[2] if t else 9 for t in trees.values()])
        inputs.append('trees = { path = "case.gpkg", layer = "trees" }')
    if buildings:
        layer("buildings", buildings.values(), id=list(buildings))
        inputs.append('buildings = { path = "case.gpkg", layer = "buildings" }')
    if calculations is not None:
        (folder / "sums.csv").write_text("\n".join([header, *calculations]), encoding="utf-8")
        inputs.append('calculations = "sums.csv"')
    text = PROJECT.format(mechanisms=list(mechanisms), inputs="\n".join(inputs))
    text += "".join(BLOCK.format(mechanism=name, role=role) for name in mechanisms) + more
    (folder / "nwo.toml").write_text(text, encoding="utf-8")
    return folder / "nwo.toml"


def pit(section, probability="", factor="", judgement="", rest=""):
    """A row of `calculations` for the pit of the worked example's tree."""
    return f"STBI,{section},tree,inner_slope_lower,pit,{probability},{factor},{judgement}{rest}"
