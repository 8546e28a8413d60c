"""The input `profiles`: characteristic points as offsets and levels, at a place along a dike."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
import shapely

from geo.dike import LINE_TYPES, WIDEST_M
from geo.profile_points import CRESTS_AND_TOES, POINTS, Outlines
from geo.reference_line import nearest_line, project, project_near
from geo.sections import section_spans
from pipeline.errors import InputError, suggest
from pipeline.inputs.chainage import along_lines
from pipeline.inputs.profile_tables import ROLES, Given, from_table, from_vrtool
from pipeline.inputs.project import ProfileFile
from pipeline.inputs.roles import Reading, find_files, tables
from pipeline.readers.vrtool import is_vrtool
from pipeline.support.messages import profiles as say
from pipeline.support.messages.places import some, span

_DISORDER_M = 0.1
_PAST_END_M = 25.0  # a located profile further past the end of a line is of another dike
_LEVELS_M = (-100.0, 1000.0)  # anything else stands for "no data"


@dataclass(frozen=True)
class PlacedProfiles:
    """The profiles of one file. The three tables have the same rows."""

    source: str
    # `traject`, `from_m` and `to_m`; and of a located profile its `side`: 1 if the land is to the
    # left of the reference line, else -1.
    places: pd.DataFrame
    outlines: Outlines


def read_profiles(reading: Reading, sections: pd.DataFrame) -> list[PlacedProfiles]:
    """`sections` are those of all blocks, to which a table may refer by id."""
    found = []
    for spec in reading.project.inputs.profiles:
        paths = find_files(reading, "profiles", spec)
        if of_vrtool := all(map(is_vrtool, paths)):
            files = map(partial(from_vrtool, reading), paths)
        else:
            files = map(partial(from_table, reading), tables(reading, "profiles", [spec], ROLES))
        found += [_placed(reading, given, spec, sections, of_vrtool) for given in files]
    return found


def _placed(
    reading: Reading, given: Given, spec: ProfileFile, sections: pd.DataFrame, of_vrtool: bool
) -> PlacedProfiles:
    source, points = given.source, given.points.drop_duplicates(["profile", "point"])
    if not points["point"].isin(CRESTS_AND_TOES).any():
        raise InputError(f"{source}: holds no profile with a crest or a toe. Leave it out.")
    ids = given.profiles["id"]
    if located := "geometry" in points:
        if spec.outer_crest is not None:
            raise InputError(f"{source}: its points lie on the map. Leave out `outer_crest`.")
        where, points = _on_the_map(reading, points.dropna(subset="geometry"))
    else:
        where = _by_table(reading, given, sections)
    if where.empty:
        raise InputError(
            f"{source}: none of its profiles lies along the reference line. Check its "
            f"{'coordinates' if located else 'trajects and chainage'}."
        )

    offsets, levels = (
        points.pivot(index="profile", columns="point", values=name).reindex(
            index=where.index.unique(), columns=POINTS
        )
        for name in ("offset", "level")
    )
    side, ordered = _direction(offsets, where["traject"].groupby(level=0).first())
    if len(lost := ids[ordered.index[~ordered]]):
        message = say.OUT_OF_ORDER(source=source, count=len(lost), ids=some(lost))
        if not ordered.any():
            raise InputError(message)
        reading.issues.add("warning", message)
    offsets = offsets[ordered].mul(side[ordered], axis=0)
    if not located:
        offsets = _from_the_line(reading, source, offsets, spec.outer_crest, of_vrtool)
    levels = levels.where((levels > _LEVELS_M[0]) & (levels < _LEVELS_M[1]))

    where = where[ordered[where.index].to_numpy()].assign(side=side if located else np.nan)
    note = f"{len(offsets):,} of {len(ids):,} profiles used"
    note += "" if levels.notna().any(axis=None) else ", without levels"
    reading.notes.setdefault("profiles", []).append(f"{source}: {note}" if of_vrtool else note)
    return PlacedProfiles(
        source, where, Outlines(offsets.loc[where.index], levels.loc[where.index])
    )


def _on_the_map(reading: Reading, points: pd.DataFrame) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The place of each profile that crosses a dike, and the points with an offset to the left."""
    xy = pd.DataFrame(shapely.get_coordinates(points["geometry"].to_numpy()), points["profile"])
    on_crest, on_dike = (
        xy[points["point"].isin(names).to_numpy()].groupby(level=0).mean()
        for names in (["outer_crest", "inner_crest"], CRESTS_AND_TOES)
    )
    middles = on_crest.combine_first(on_dike)
    owner = nearest_line(list(reading.lines.values()), middles.to_numpy())
    where, offset = [], np.full(len(points), np.nan)
    for number, (traject, line) in enumerate(reading.lines.items()):
        feet = project(line, middles[owner == number].to_numpy())
        crosses = (np.abs(feet.across) <= WIDEST_M / 2) & (feet.beyond <= _PAST_END_M)
        chainage = pd.Series(feet.chainage, middles.index[owner == number])[crosses]
        where.append(pd.DataFrame({"traject": traject, "from_m": chainage, "to_m": chainage}))
        if (own := xy.index.isin(chainage.index)).any():
            # In a bend, a toe may lie nearer to another part of the line.
            near = chainage[xy.index[own]].to_numpy()
            offset[own] = project_near(line, xy[own].to_numpy(), near, WIDEST_M / 2).across
    return pd.concat(where), points.assign(offset=offset)


def _by_table(reading: Reading, given: Given, sections: pd.DataFrame) -> pd.DataFrame:
    """The stretch of each profile: by its chainage, or else that of the section which it names."""
    rows = given.profiles[given.profiles.index.isin(given.points["profile"])]
    known = list(reading.lines)
    if len(known) == 1 and rows["traject"].nunique() <= 1:
        rows = rows.assign(traject=known[0])
    has_chainage = rows[["from_m", "to_m"]].notna().all(axis=1)
    if rows.loc[has_chainage, "traject"].isna().any():
        raise InputError(
            f"{given.source}: does not say of which traject each chainage is. Give it a column "
            "`traject`."
        )
    stated = along_lines(reading, rows[has_chainage & rows["traject"].isin(known)], given.source)
    limits = np.sort(stated[["from_m", "to_m"]].to_numpy(float), axis=1)
    stated = stated.assign(from_m=limits[:, 0], to_m=limits[:, 1])
    named = _of_sections(reading, rows["section"], sections)
    _check_names(reading, given.source, stated, named)

    named = named[~named.index.isin(rows.index[has_chainage])]
    if len(lost := rows[~has_chainage & ~rows.index.isin(named.index)]):
        names = lost["section"].fillna(lost["id"])
        ids = sections["section_id"].unique()
        hint = suggest(names.iloc[0], ids) if len(ids) else ""
        message = say.NO_PLACE(source=given.source, ids=some(names), suggestion=hint)
        if len(lost) == len(rows):
            raise InputError(message)
        reading.issues.add("warning", message)
    return pd.concat([stated[named.columns], named])


def _of_sections(reading: Reading, names: pd.Series, sections: pd.DataFrame) -> pd.DataFrame:
    """The stretches of the sections with these ids, under the index of `names`.

    Mechanisms may use one id for different places, so the one that has most of them counts.
    """
    own = sections[sections["section_id"].isin(names.dropna())]
    if own.empty:
        return pd.DataFrame(columns=["traject", "from_m", "to_m"])
    mechanism = own.groupby("mechanism", sort=False).size().idxmax()
    own = own[own["mechanism"] == mechanism]
    spans = section_spans(reading.lines, own)
    spans = spans.set_axis(own["section_id"].to_numpy()[spans.pop("section")])
    return names.to_frame().join(spans, on="section", how="inner")[spans.columns]


def _check_names(reading: Reading, source: str, stated: pd.DataFrame, named: pd.DataFrame) -> None:
    """A line that is drawn the other way would give each section the profile of another."""
    both = stated.join(named.add_suffix("_named"), how="inner")
    meets = (both["from_m"] <= both["to_m_named"]) & (both["from_m_named"] <= both["to_m"])
    meets = meets.groupby(level=0).any()
    if meets.mean() < 0.5:
        ids = some(stated.loc[meets.index[~meets], "id"])
        reading.issues.add("warning", say.NOT_AT_THEIR_SECTIONS(source=source, ids=ids))


def _direction(offsets: pd.DataFrame, traject: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Per profile: 1 if its offsets rise to the land, else -1; and whether it is in order."""
    lines = offsets[list(LINE_TYPES)]
    side = np.sign(lines.ffill(axis=1).iloc[:, -1] - lines.bfill(axis=1).iloc[:, 0])
    # A single line does not tell, and a profile against the others has its names mixed up.
    usual = (side.groupby(traject).transform("sum") >= 0) * 2 - 1
    lines = lines.mul(usual, axis=0)
    disorder = (lines.cummax(axis=1) - lines > _DISORDER_M).any(axis=1)
    return usual, ~disorder & side.notna()


def _from_the_line(
    reading: Reading, source: str, offsets: pd.DataFrame, outer_crest: float | None, of_vrtool: bool
) -> pd.DataFrame:
    """A table's distances as offsets from the reference line, and tell what was taken for that.

    VRTOOL takes its profiles across the traject's line, but then counts from the outer crest.
    """
    crest = offsets["outer_crest"]
    if outer_crest is not None:
        if crest.isna().all():
            raise InputError(f"{source}: has no outer crest to place. Leave out `outer_crest`.")
        return offsets.add(outer_crest - crest, axis=0)
    if offsets["outer_toe"].median() > 1 or offsets["inner_toe"].median() < -1:
        raise InputError(
            f"{source}: its 0 lies beside the dike, so its distances cannot be offsets from the "
            "reference line. Say at which offset the outer crest lies, such as outer_crest = 0."
        )
    if crest.notna().any():
        told = say.ZERO_OF_VRTOOL if of_vrtool else say.ZERO_OF_TABLE
        message = told(source=source, span=span(crest.min(), crest.max(), decimals=1))
        reading.issues.add("warning" if of_vrtool else "info", message)
    return offsets
