"""A first project file for a folder. What decides a verdict is offered, never chosen."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath

import pandas as pd

from assessment.categories import BOI_CLASSES, LENGTH_EFFECT
from assessment.terms import CATEGORIES, MECHANISMS
from pipeline.errors import InputError
from pipeline.inputs import objects, sections
from pipeline.inputs.exports import Export
from pipeline.inputs.lines import TRAJECT_NAMES, line_type
from pipeline.inputs.listed import survey_listed
from pipeline.inputs.recognise import Layer, Survey, mechanism_of, survey, type_column
from pipeline.inputs.section_results import JUDGEMENTS
from pipeline.inputs.settle import MARK, Answers, settle
from pipeline.readers.classes import boi_classes
from pipeline.readers.values import find_usual, plain_name, texts, try_numbers, try_probabilities
from pipeline.support.files import write_fresh
from pipeline.support.strings import python_strings

_PROBABILITY_NAMES = (
    r"kans|prob|faal|fail|result|uitkomst|piping|overslag|stabilit|"
    rf"(?<![a-z])(p|pf|pof|{'|'.join(MECHANISMS).lower()})(?![a-z])"
)
_REPORT = """
# For a title block in the report, use the next line and any of those below it.
# [report]
# organisation = "Waterschap"
# reference = "Kenmerk"
# status = "concept"
# date = 2026-12-01  # default: the day of the run
# author = "Afdeling Waterkeringen"
# checked_by = "Naam"
# approved_by = "Naam\""""


@python_strings()
def write_draft(
    folder: Path,
    answers: Answers | None = None,
    listing: Path | None = None,
    file: str = "nwo.toml",
) -> Path:
    """Write a new `file` for the files in the folder, or the layers in `listing`. Returns it."""
    target = folder / file
    if not folder.is_dir():
        raise InputError(f"{folder}: there is no such folder. Name the folder with your files.")
    if target.exists():
        raise InputError(f"{target}: exists already, and is kept. Rename it to get a new draft.")
    try:
        found = survey_listed(folder, listing) if listing else survey(folder)
    except OSError as error:
        raise InputError(f"{error.filename}: cannot be opened ({error.strerror}).") from error
    text = settle("\n".join(_draft(found, folder.resolve().name)), answers or Answers())
    return write_fresh(target, lambda path: path.write_text(text, "utf-8", errors="replace"))


def _draft(found: Survey, name: str) -> Iterator[str]:
    blocks = found.layers.get("sections", [])
    lines = _lines(found)
    line_entries = [_entry(layer) for layer in lines] or _lines_of_riskeer(found.exports)
    held = {*map(mechanism_of, blocks), *(m for export in found.exports for m in export.mechanisms)}
    # Failing a line that is called so, any line may be it, but the user must say.
    maybe = [*found.layers.get("other lines", []), *(b for b in blocks if b.dimension == 1)]
    yield f"# Drafted by nwo init. Settle each {MARK}; remove a line's # to put it to use."
    yield f"name = {_quoted(name)}"
    yield 'language = "nl"  # of legends and report; or "en"'
    yield 'crs = "EPSG:28992"  # of the results'
    if codes := [code for code in MECHANISMS if code in held]:
        yield "# A mechanism without sections gives no verdict. To leave those out:"
        yield f"# mechanisms = {json.dumps(codes)}"
    yield _REPORT
    yield from _trajects(_traject_ids((lines or maybe)[:1], found.exports), found)

    yield "\n[inputs]"
    if line_entries:
        yield from _one_of("reference_line", line_entries)
    else:
        yield f"# {MARK}: name the reference line (leggerlijn)."
        for entry in [_entry(layer) for layer in maybe] or ['"..."']:
            yield f"# reference_line = {entry}"
    if parts := found.layers.get("characteristic_lines"):
        yield "characteristic_lines = ["
        for part in parts:
            column = type_column(part)
            mapped = {"type": column} if column and not line_type(part.name) else {}
            yield f"  {_entry(part, mapped)},"
        yield "]"
    yield from _one_of("profiles", _profiles(found))
    for kind, roles in objects.ROLES.items():
        candidates = found.layers.get(f"{kind}s", [])
        columns = [_usual_columns(layer, roles) for layer in candidates]
        yield from _one_of(f"{kind}s", list(map(_entry, candidates, columns)))
        if kind == "tree" and columns and "height" not in columns[0]:
            yield f"# {MARK}: if the trees have a height, map it: columns = {{ height = ... }}."
    if found.terrain:
        tiles = _patterns(found.terrain, found.surface + found.apart)
        yield f"terrain = {tiles}  # ground levels (DTM)"
    if found.surface:
        yield f"# {MARK}: use this surface model (DSM), if trees lack a height."
        yield f"# surface = {_patterns(found.surface, found.terrain + found.apart)}"
    if found.clouds:
        yield f"# {MARK}: use these scans, if they are to update the register."
        yield f"# point_clouds = {_patterns(found.clouds, [])}"
    for layer in found.layers.get("calculations", []):
        yield f"# {MARK}: use these results, if they are for this project."
        yield f"# calculations = {_entry(layer)}"

    load_lines = [_entry(layer) for layer in found.layers.get("load_lines", [])]
    yield from _export_blocks(found.exports, load_lines)
    for layer in blocks:
        covered = any(mechanism_of(layer) in export.mechanisms for export in found.exports)
        block = list(_block(layer, load_lines))
        yield from _instead(block) if covered else block
    if not blocks and not held:
        yield f"\n# {MARK}: add a [[sections]] block per mechanism; without, there is no verdict."
    spare = [f"{_entry(layer)}: not recognised" for layer in found.layers.get("other lines", [])]
    others = [f"{e.path}: its {', '.join(e.others)}" for e in found.exports if e.others]
    if "GEKB" not in held:
        others += [f"{entry}: name it as `load_lines` in a block for GEKB" for entry in load_lines]
    if unused := found.unused + others + (spare if line_entries else []):
        yield "\n# Not used:"
        yield from (f"#   {_printable(remark)}" for remark in unused)


def _lines_of_riskeer(exports: list[Export]) -> list[str]:
    """One entry, with a file for each traject."""
    paths = {name: e.path for e in exports[::-1] if e.program == "Riskeer" for name in e.trajects}
    return [_listed(list(paths.values())[::-1])] if paths else []


def _lines(found: Survey) -> list[Layer]:
    """VRTOOL's own line goes first, as it says which way the chainage runs. It has one traject."""
    own, others = (found.layers.get(kind, []) for kind in ("line of VRTOOL", "reference_line"))
    trajects = {name for e in found.exports if e.program == "VRTOOL" for name in e.trajects}
    return own + others if len(trajects) == 1 else others + own


def _profiles(found: Survey) -> list[str]:
    """The entries that fit. The databases of different trajects make one."""
    databases = [export for export in found.exports[::-1] if export.has_profiles]
    paths = {tuple(export.trajects): export.path for export in databases}
    tables = [_entry(layer) for layer in found.layers.get("profiles", [])]
    return [_listed(list(paths.values())[::-1]), *tables] if paths else tables


def _listed(paths: list[str]) -> str:
    return _quoted(paths[0]) if len(paths) == 1 else f"[{', '.join(map(_quoted, paths))}]"


def _traject_ids(lines: list[Layer], exports: list[Export]) -> list[str]:
    """Those on the line if it has several, and else those that the results name."""
    ids: list[str] = []
    for layer in lines:
        if column := find_usual(layer.rows.columns, ("traject", *TRAJECT_NAMES)):
            ids = list(texts(layer.rows[column]).dropna().unique())
    programs = ("VRTOOL", "Riskeer")
    named = ([name for e in exports if e.program == p for name in e.trajects] for p in programs)
    return ids if len(ids) > 1 else list(dict.fromkeys(next(filter(None, named), ids)))


def _trajects(ids: list[str], found: Survey) -> Iterator[str]:
    for id_ in ids or [""]:
        yield "\n[[trajects]]"
        yield f"id = {_quoted(id_)}" if id_ else f'id = "1"  # {MARK}: its name, such as "48-1"'
        yield f"# {MARK}: fill in both norms; a regional dike has an ipo_class instead."
        yield '# signal_norm = "1/..."'
        yield '# lower_limit = "1/..."'
        yield '# load_event = "river"  # the default is "storm_surge"'
        yield "# length_m = ...  # of the whole traject, if the reference line is only a part"
        if "characteristic_lines" in found.layers:
            continue
        if _profiles(found):
            yield f"# {MARK}: give the side of the water, seen along the reference line."
            yield '# water_side = "..."  # "left" or "right"'
        else:
            yield f"# {MARK}: no crest and toe lines were found. Give the side of the water, seen"
            yield "# along the line. They are then looked for in the terrain."
            yield '# water_side = "..."  # "left" or "right"'
            yield "# Or also give their offsets in metres, positive landward."
            for name in ("outer_toe", "outer_crest", "inner_crest", "inner_toe"):
                yield f"# profile.{name} = ..."


def _export_blocks(exports: list[Export], load_lines: list[str]) -> Iterator[str]:
    """Of several files with one mechanism of one traject, the first is used."""
    taken: set[tuple[str, str]] = set()
    for export in exports:
        for mechanism in export.mechanisms:
            # Riskeer calls traject 38-1 "Traject 38-1".
            names = [plain_name(name).removeprefix("traject ") for name in export.trajects or [""]]
            own = {(name, mechanism) for name in names}
            block = ["", "[[sections]]", f'mechanism = "{mechanism}"', *_keys(export, mechanism)]
            if mechanism == "GEKB":
                block += _one_of("load_lines", load_lines)
            if own & taken:
                yield from _instead(block)
            elif mechanism in export.without_requirement:
                yield f"\n# {MARK}: {mechanism} has no standard requirement. Give one to use this."
                yield from (f"# {line}" for line in (*block[1:], "omega = ...", "N = ..."))
            else:
                yield from block
            taken |= own


def _keys(export: Export, mechanism: str) -> Iterator[str]:
    yield f"path = {_quoted(export.path)}  # from {export.program}"
    if mechanism == "STBI" and export.models:
        yield f"models = {_quoted(export.models)}  # `nwo check` shows the files of each section"
    if export.program == "VRTOOL":
        yield "# year = 2050  # the default is the first year in the database"
    if export.program == "VRTOOL" and mechanism in LENGTH_EFFECT:
        yield '# level = "section"  # to assemble without the length effect within a section'
    if export.program == "VRTOOL" and mechanism == "STPH":
        yield "# values = { foreland_cover = ... }  # in m; the database has none"
    if export.program == "VRTOOL" and mechanism == "GEKB":
        yield '# values = { sod = "...", wave_height = ..., result_includes = "..." }'
    if mechanism in ("GEKB", "GEBU"):
        default = "that of the database" if export.program == "VRTOOL" else "3, the safe end"
        yield f"# N = ...  # 1 to 3, by traject; the default is {default}"


def _instead(block: list[str]) -> Iterator[str]:
    yield f"\n# {MARK}: these sections fit too. Take them instead of those above, or leave them."
    yield from (line if line.startswith("#") else f"# {line}" for line in block if line)


def _block(layer: Layer, load_lines: list[str]) -> Iterator[str]:
    mechanism = mechanism_of(layer)
    keys = _place(layer)
    roles = {role: sections.ROLES[role] for role in ("id", "from", "to")}
    columns = _usual_columns(layer, roles if layer.dimension is None else {"id": roles["id"]})
    keys += [f"columns.{role} = {_quoted(name)}" for role, name in columns.items()]
    yield ""
    if mechanism:
        yield from ("[[sections]]", f'mechanism = "{mechanism}"', *keys)
    else:
        yield f"# {MARK}: if these are toetsvakken, use this block once for each mechanism."
        yield from (f"# {line}" for line in ("[[sections]]", 'mechanism = "..."', *keys))
    if "id" not in columns:
        yield f'# columns.id = "..."  # {MARK}: the column with the name of the section'
    yield f"# {MARK}: choose the one column with the result, per cross-section and per year."
    offers = list(_result_columns(layer, list(columns.values())))
    yield from offers or ['# columns.probability = "..."']
    if any("columns.safety_factor" in offer for offer in offers):
        yield "# model_factor = ...  # for a safety factor: 1.06 for Uplift-Van, 1.11 for Bishop"
    yield '# level = "section"  # if the values already hold the length effect of their section'
    if mechanism in ("GEKB", "GEBU"):
        yield f"# N = ...  # {MARK}: 1 to 3, by traject; the default is 3, the safe end"
    if mechanism == "GEKB":
        yield from _one_of("load_lines", load_lines)


def _result_columns(layer: Layer, taken: list[str]) -> Iterator[str]:
    for name in layer.rows.columns:
        cells = layer.rows[name]
        text = texts(cells).dropna()
        if name in taken or text.empty:
            continue
        values, word = try_numbers(cells)[0].dropna(), name.lower()
        chances = try_probabilities(cells).dropna()
        # A 0 alone is no sign of BOI classes.
        if text.isin(CATEGORIES).any() or boi_classes(text).isin({*BOI_CLASSES} - {"0"}).any():
            role = "category"
        elif text.str.lower().isin(JUDGEMENTS).any():
            role = "judgement"
        elif len(values) and "beta" in word:
            role = "beta"
        elif len(values) and re.search("factor|(?<![a-z])(sf|fos)(?![a-z])", word):
            role = "safety_factor"
        elif (
            len(chances) > len(text) / 2
            and chances.between(0, 1, "neither").any()
            and _is_likely_probability(name, text)
        ):
            role = "probability"
        elif (
            len(values) and values.min() >= 1 and re.search("kans|terugkeer|herhaling|return", word)
        ):
            role = "return_period"
        else:
            continue
        yield f"# columns.{role} = {_quoted(name)}  # such as {_printable(text.iloc[0])[:30]}"


def _is_likely_probability(name: str, text: pd.Series) -> bool:
    """A grain size or a share lies between 0 and 1 too, so the name or the form must tell."""
    others = [role for role in sections.ROLES if role != "probability"]
    if find_usual([name], others):
        return False
    return bool(re.search(_PROBABILITY_NAMES, name.lower()) or text.str.match("1 ?[/:]").any())


def _usual_columns(layer: Layer, roles: Mapping[str, Sequence[str]]) -> dict[str, str]:
    found = {role: find_usual(layer.rows.columns, (role, *usual)) for role, usual in roles.items()}
    return {role: name for role, name in found.items() if name}


def _one_of(key: str, entries: list[str]) -> Iterator[str]:
    if entries:
        yield f"{key} = {entries[0]}"
    if entries[1:]:
        yield f"# {MARK}: these fit too. Take one instead, or list several between [ and ]."
        yield from (f"# {key} = {entry}" for entry in entries[1:])


def _place(layer: Layer) -> list[str]:
    keys = {"path": layer.path, "layer": layer.layer}
    if layer.dimension == 1 and not type_column(layer):
        keys["type"] = line_type(layer.title)
    return [f"{key} = {_quoted(value)}" for key, value in keys.items() if value]


def _entry(layer: Layer, columns: dict[str, str] | None = None) -> str:
    keys = _place(layer)
    if columns:
        pairs = ", ".join(f"{role} = {_quoted(name)}" for role, name in columns.items())
        keys.append(f"columns = {{ {pairs} }}")
    return f"{{ {', '.join(keys)} }}"


def _patterns(files: list[str], others: list[str]) -> str:
    """A list with a pattern per folder of tiles, unless it could also match one of the others."""
    mixed = {PurePosixPath(name).parent for name in others}
    tiles = map(PurePosixPath, files)
    names = (
        t if t.parent in mixed or t.suffix.lower() == ".zip" else t.with_name(f"*{t.suffix}")
        for t in tiles
    )
    return f"[{', '.join(map(_quoted, dict.fromkeys(map(str, names))))}]"


def _printable(text: str) -> str:
    return "".join(c if c.isprintable() else " " for c in text)


def _quoted(text: str) -> str:
    return json.dumps(_printable(text), ensure_ascii=False)
