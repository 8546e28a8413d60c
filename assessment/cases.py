"""The table of cases, which every step of the assessment takes and adds to.

A case is one object in one zone, section and mechanism. A building over two zones is two cases,
and an object without geometry is a case of unknown zone, so that nothing can vanish. An unknown
value is NaN or null. Offsets are distances from the reference line, positive landward.
"""

from typing import Literal, NamedTuple

Stage = Literal["locate", "measure", "couple", "simple", "detailed", "regional"]


class Column(NamedTuple):
    name: str
    type: type
    unit: str
    meaning: str


# By the stage that adds them.
COLUMNS: dict[Stage, tuple[Column, ...]] = {
    "locate": (
        Column("object", int, "", "the object's row in the table of all objects"),
        Column("traject", str, "", "the id of the dike"),
        Column("zone", str, "", "one of terms.ZONES, `outside` or `unknown`"),
        Column("chainage_m", float, "m", "of the object's point nearest to the reference line"),
        Column("from_m", float, "m", "the chainage at which the object starts"),
        Column("to_m", float, "m", "the chainage at which it ends"),
        Column("offset_m", float, "m", "of its point nearest to the reference line"),
        Column("offset_from", float, "m", "of its point furthest to the water"),
        Column("offset_to", float, "m", "of its point furthest inland"),
        Column("toe_distance_m", float, "m", "to the nearest toe; 0 on the dike"),
        Column("outer_toe", float, "m", "the offset of that line, at the object"),
        Column("outer_crest", float, "m", "likewise"),
        Column("inner_crest", float, "m", "likewise"),
        Column("berm_start", float, "m", "likewise, if there is a berm"),
        Column("inner_toe", float, "m", "likewise"),
    ),
    "measure": (
        Column("object_type", str, "", "`tree` or `building`"),
        Column("object_id", str, "", "its id in the register"),
        Column("removed", bool, "", "taken as removed, in a trial"),
        Column("height_m", float, "m", "of the object"),
        Column("crown_diameter_m", float, "m", "of a tree"),
        Column("solitary", bool, "", "no other tree stands within the solitary distance"),
        Column("footprint_m2", float, "m²", "of a building"),
        Column("foundation", str, "", "`piles` or `shallow`"),
        Column("cellar_depth_m", float, "m", "0 for a building that is known to have none"),
        Column("ground_level_m", float, "m NAP", "at the object"),
        Column("crest_level_m", float, "m NAP", "the highest level of the crest"),
        Column("outer_crest_level_m", float, "m NAP", "the level of the outer crest line"),
        Column("inner_slope", float, "1:n", "the mean from the crest to the berm or toe"),
        Column("outer_slope", float, "1:n", "the mean from the crest to the outer toe"),
        Column("retaining_height_m", float, "m", "of the crest above the inner toe"),
        Column("steepest_inner_slope", float, "1:n", "its steepest stretch; on regional dikes"),
        Column("steepest_outer_slope", float, "1:n", "likewise"),
        Column("ditch_level_m", float, "m NAP", "the lowest ground behind the crest; likewise"),
    ),
    "couple": (
        Column("mechanism", str, "", "one of terms.ALL_MECHANISMS"),
        Column("section", int, "", "the row in the table of sections; -1 where there is none"),
        Column("section_id", str, "", "the section's own id"),
        Column("p_ref", float, "1/year", "the section's failure probability without objects"),
        Column("category_ref", str, "", "its category without objects; VIIv if it has no result"),
        Column("traits", str, "", "what else to cluster by: `cluster_by`, or a height class"),
        Column("load_event", str, "", "of the traject: `storm_surge` or `river`"),
        Column("ipo_class", str, "", "of a regional dike; null on a primary one"),
        Column("slope_width_m", float, "m", "from crest line to toe, on the side that slides"),
        Column("in_reach", bool, "", "near enough to matter for the mechanism, and not removed"),
    ),
    "simple": (
        Column("entry", int, "", "its place in the catalogue's entries; -1 for none"),
        Column("event_tree", str, "", "the id of that entry"),
        Column("basis", str, "", "of that entry: `published`, `default` or `user`"),
        Column("r_simple", float, "-", "the influence factor of that entry"),
        Column("risk_class", str, "", "I to V, of r_simple"),
        Column("verdict_simple", str, "", "by table 2-4, or by the simple rules of annex 6"),
        Column("verdict", str, "", "one of terms.VERDICTS; a later stage may replace it"),
        Column("reason", str, "", "the sentence that says why; likewise"),
    ),
    "detailed": (
        Column("cluster_id", str, "", "of a case that the simple assessment leaves open"),
        Column("detailed_method", str, "", "what decided: `calculated`, `supplied`, `qualitative`"),
        Column("r_low", float, "-", "the mild bound of a calculated or supplied r"),
        Column("r_high", float, "-", "the cautious bound"),
        Column("r_detailed", float, "-", "r_high, where the bounds decide"),
        Column("r", float, "-", "the most that the object may do: r_high, or else r_simple"),
        Column(
            "r_mild", float, "-", "the least: r_low, or an estimate that is not ours, or else 1"
        ),
        Column("passes_by", str, "", "the ground on which it is sufficient"),
        Column("waits_for", str, "", "what would decide an open case, comma-separated"),
        Column("outcome", int, "", "the distribution behind r, in `outcomes`; -1 for none"),
        Column("p_with", float, "1/year", "r × p_ref, at most 1"),
        Column("category_with", str, "", "of p_with"),
    ),
    "regional": (
        Column("judgement_ref", str, "", "of the section without objects"),
        Column("model_factor", float, "-", "that the section's block states"),
    ),
}


def names(*stages: Stage) -> list[str]:
    """The columns that these stages add."""
    return [column.name for stage in stages for column in COLUMNS[stage]]
