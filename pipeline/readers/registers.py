"""The national registers BAG and BGT, which come with their history: keep what stands today."""

from dataclasses import replace

import pandas as pd

from pipeline.readers.dates import end_of_today, read_dates
from pipeline.readers.loaded import Loaded
from pipeline.readers.register_columns import (
    BAG_ID,
    BAG_STATUSES,
    BGT_ID,
    Register,
    bag_statuses,
    recognise,
    words,
)
from pipeline.readers.values import bare_name, texts, try_numbers
from pipeline.support.issues import Issues
from pipeline.support.messages import reading as say


def keep_standing(files: list[Loaded], kind: str, issues: Issues) -> None:
    """Filter those of the files that are a register. A newer file overrules an older one."""
    found = [(file, known) for file in files if (known := recognise(file.rows, kind))]
    if not found:
        return
    parts = [_versions(file, register, kind, issues) for file, register in found]
    versions = pd.concat(parts, keys=range(len(parts)), names=["file", "row"]).reset_index()
    versions["ended"] |= _ended_elsewhere(versions)
    versions["ended"] |= _superseded(versions[~versions["ended"]]).reindex(
        versions.index, fill_value=False
    )
    current = versions[~versions["ended"]]
    contested = current["id"].isin(current.loc[current["absent"].notna(), "id"].dropna())
    versions["contested"] = contested & current["absent"].isna()

    for number, (file, register) in enumerate(found):
        own = versions[versions["file"] == number].set_index("row")
        why = own["absent"].mask(own["ended"], f"earlier versions ({register.name})")
        if register.id:  # downloads that overlap repeat an object
            rows = file.rows[why.isna()]
            twins = pd.DataFrame({"id": rows[register.id], "shape": rows["geometry"].to_wkb()})
            why[twins.index[twins.duplicated(keep="last") & twins["id"].notna()]] = "repeats"
        file.notes += [f"left out: {n:,} {what}" for what, n in why.value_counts().items()]
        file.rows, file.register = file.rows[why.isna().to_numpy()], register
        file.not_standing = int(why.notna().sum())
        file.official_ids = own["id"].dropna()
        if started := own.loc[why.isna(), "started"].sum():
            issues.add("info", say.UNDER_CONSTRUCTION(source=file.source, count=started))
        if count := own["contested"].eq(True).sum():
            issues.add("warning", say.VERSIONS_UNDATED(source=file.source, count=count))


def _versions(file: Loaded, register: Register, kind: str, issues: Issues) -> pd.DataFrame:
    """Per row: its official `id`, whether this version has `ended`, and why it is `absent`."""
    rows = file.rows
    versions = pd.DataFrame({"id": _official_ids(file, register, issues)}, rows.index)
    versions["ended"] = _past(file, register.version_ends, issues)
    if register.registration_ends:  # which is also set for a version that is valid until next year
        undated = rows.index
        for name in register.version_ends:
            undated = undated[~read_dates(rows.loc[undated, name])["stated"].to_numpy()]
        rest = replace(file, rows=rows.loc[undated])
        versions.loc[undated, "ended"] = _past(rest, register.registration_ends, issues)
    for name in register.inactive:
        versions["ended"] |= words(rows[name]).isin(["j", "ja", "true", "t", "1", "waar"])
    versions["coming"] = False
    for name in register.starts:
        versions["coming"] |= read_dates(rows[name])["earliest"] > end_of_today()

    absent = pd.Series(None, rows.index, dtype=object)
    versions["started"] = False
    if register.name == "BGT":
        for name in register.plant_type if kind == "tree" else []:
            absent[words(rows[name]) == "haag"] = "hedges"
        for status in (words(rows[name]) for name in register.status):
            absent[status == "plan"] = "planned objects"
            absent[status == "historie"] = "objects that are gone"
        absent[_past(file, register.object_ends, issues)] = "objects that are gone"
    elif register.status:
        status = _statuses(file, register.status[0], issues)
        meaning = status.map(BAG_STATUSES)
        absent = status.map("with status '{}'".format).where(meaning == "absent").astype(object)
        versions["started"] = meaning == "started"
    _report_lacking(file, register, versions["id"], issues)
    return versions.assign(absent=absent).join(_order(rows, register))


def _official_ids(file: Loaded, register: Register, issues: Issues) -> pd.Series:
    """Null for an id of another form, which may be shared by different objects."""
    if register.id is None:
        return pd.Series(None, file.rows.index, dtype="string")
    ids = texts(file.rows[register.id]).astype("string")
    if register.name == "BGT":
        ids = ids.str.replace(r"^NL\.IMGeo[.:]", "", regex=True)
        return ids.where(ids.str.fullmatch(BGT_ID, na=False))
    ids = ids.str.removeprefix("NL.IMBAG.Pand.")
    ids = ids.mask(ids.str.fullmatch("[0-9]{13,15}", na=False), ids.str.zfill(16))
    file.rows = file.rows.assign(**{register.id: texts(ids)})
    # A spreadsheet keeps 15 digits of a number, or fewer: then neighbours share an id.
    long = ids[ids.str.fullmatch("[1-9][0-9]{15}", na=False)]
    cut = long.str.endswith("0").all() and long.duplicated().any()
    if cut or ids.str.fullmatch(r"[0-9][.,][0-9]+[eE]\+?1[0-9]", na=False).any():
        issues.add("warning", say.IDS_ROUNDED(source=file.source, column=register.id))
        return ids.mask(ids.notna())
    return ids.where(ids.str.fullmatch(BAG_ID, na=False))


def _past(file: Loaded, columns: list[str], issues: Issues) -> pd.Series:
    """The rows in which any of these columns has a date up to today."""
    today, past = end_of_today(), pd.Series(False, file.rows.index)
    unread = {}
    for name in columns:
        dates = read_dates(file.rows[name])
        past |= dates["latest"] <= today
        unread[name] = dates["stated"] & ~(dates["earliest"] > today)
    for name, cells in unread.items():
        if len(doubtful := file.rows.loc[cells & ~past, name]):
            message = say.DATES_UNREAD(
                source=file.source, column=name, count=len(doubtful), value=doubtful.iloc[0]
            )
            issues.add("warning", message)
    return past


def _statuses(file: Loaded, column: str, issues: Issues) -> pd.Series:
    cells = texts(file.rows[column])
    status = bag_statuses(cells)
    status = status.fillna(bag_statuses(cells.map(file.codes.get(column, {}))))
    if len(unknown := cells[status.isna()].dropna()):
        message = say.STATUS_UNKNOWN(
            source=file.source, column=column, count=len(unknown), value=unknown.iloc[0]
        )
        issues.add("warning", message)
    return status


def _report_lacking(file: Loaded, register: Register, ids: pd.Series, issues: Issues) -> None:
    """Say what cannot be left out, for want of a column."""
    source, name = file.source, register.name
    if file.rows.empty:
        return
    if name == "3DBAG" and not register.status:
        issues.add("info", say.SNAPSHOT(source=source))
    elif not register.status:
        issues.add("warning", say.NO_STATUS(source=source, register=name))
    # GML has no column for what no object states.
    if name == "BGT" and not (register.version_ends or register.object_ends or file.is_gml):
        repeated = ids.dropna().duplicated().any()
        issues.add("warning" if repeated else "info", say.NO_END_DATES(source=source))


def _order(rows: pd.DataFrame, register: Register) -> pd.DataFrame:
    """The `earliest` and `latest` place of each version in time, and what that is `measured_by`."""
    for name in register.order:
        if bare_name(name).startswith("voorkomeni"):
            number = try_numbers(rows[name])[0]
            order = pd.DataFrame({"earliest": number, "latest": number, "measured_by": "number"})
        else:
            order = read_dates(rows[name]).drop(columns="stated")
            order["measured_by"] = "validity" if "begin" in name.lower() else "registration"
        if order["earliest"].notna().any():
            return order
    return pd.DataFrame(
        {"earliest": float("nan"), "latest": float("nan"), "measured_by": ""}, rows.index
    )


def _ended_elsewhere(versions: pd.DataFrame) -> pd.Series:
    """Current in an old download, while a later one has that very version as ended."""
    same = ["id", "measured_by", "earliest"]
    in_file = versions.groupby([*same, "file"])["ended"].transform("all").eq(True)
    return in_file.groupby([versions[name] for name in same]).transform("any").eq(True)


def _superseded(versions: pd.DataFrame) -> pd.Series:
    """Of an object's versions that have not ended, all but the newest that is valid today."""
    valid = versions[~versions["coming"]]
    newest = valid.groupby(["id", "measured_by"])["earliest"].transform("max")
    older = (valid["latest"] < newest).reindex(versions.index, fill_value=False)
    return older | versions["coming"] & versions["id"].isin(valid["id"].dropna())
