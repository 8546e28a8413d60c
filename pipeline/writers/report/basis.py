"""What a report is based on, in words: who made it, the assumptions, and the inputs."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date

import pandas as pd

from assessment.assembly.traject import whole_length
from pipeline.support.words import words
from pipeline.writers.report.answer import one_in
from pipeline.writers.report.wording import UNKNOWN, Wording, ids_in


@dataclass(frozen=True)
class Input:
    what: str
    files: str
    changed: str
    remarks: list[str]
    fingerprint: str


def title_block(info: pd.Series, say: Wording) -> dict[str, str]:
    """The keys of [report] that are given. Without a date, it has that of today."""
    given = _with_prefix(info, "report:")
    today = say("title.day_of_run", day=say.day(date.today().isoformat()))
    return given | {"date": say.day(given["date"]) if "date" in given else today}


def assumptions(
    layers: dict[str, pd.DataFrame], info: pd.Series, say: Wording
) -> dict[str, list[str]]:
    """The sentences under each heading. They name only what applies to this project."""
    settings = json.loads(info["settings"])
    trajects = layers["trajects"]
    is_regional = trajects["ipo_class"].notna()
    kinds = {"primary": not is_regional.all(), "regional": is_regional.any()}
    said = {
        "method": [say(f"assumed.{kind}") for kind, is_there in kinds.items() if is_there]
        + [say("assumed.unofficial")],
        "norms": [
            _norms(traject, layers["sections"], info, say)
            for traject in trajects.to_dict("records")
        ],
        "reach": [say("assumed.reach", crs=info["crs"], **settings)],
        "bounds": [say("assumed.bounds", **settings)],
    }
    if ids := ids_in(info, "load_event_assumed"):
        said["norms"].append(say("assumed.load_event", ids=say.listed(ids)))
    if "found_lines" in layers:
        said["reach"].append(say("assumed.found_lines"))
    if "calculated" in layers:
        said["calculations"] = list(_calculations(settings, "models" in layers, info, say))
    if kinds["primary"]:
        said["catalogue"] = list(_catalogue(layers, settings, say))
        said["assembly"] = list(_assembly(settings["assembly"], say))
    return said


def _norms(traject: dict, sections: pd.DataFrame, info: pd.Series, say: Wording) -> str:
    blanks = {"traject": traject["traject"], "length": say.length(whole_length(traject))}
    if pd.notna(traject["ipo_class"]):
        return say("assumed.ipo_class", ipo_class=traject["ipo_class"], **blanks)
    norms = say(
        "assumed.norms",
        signal=one_in(traject["signal_norm"], say.language, digits=6),
        limit=one_in(traject["lower_limit"], say.language, digits=6),
        **blanks,
    )
    if traject["traject"] not in ids_in(info, "load_event_assumed"):
        norms += " " + say(
            "assumed.load", load=words(say.language)["values"][traject["load_event"]]
        )
    own = sections.loc[sections["traject"] == traject["traject"], ["mechanism", "omega", "N"]]
    shares = [
        f"{mechanism} ω\xa0=\xa0{say.factor(omega)}, N\xa0=\xa0{say.factor(n)}"
        for mechanism, omega, n in own.dropna().drop_duplicates().to_numpy()
    ]
    return f"{norms} {say('assumed.shares', shares='; '.join(shares))}" if shares else norms


def _calculations(settings: dict, has_models: bool, info: pd.Series, say: Wording) -> Iterator[str]:
    yield say(f"assumed.{settings['calculate']}")
    yield say("assumed.shift")
    if has_models:
        yield say("assumed.building_load", **settings)
        yield say("assumed.slide" if settings["slide_width_m"] else "assumed.plane", **settings)
    if own := json.loads(info.get("critical_discharges", "{}")):
        parts = [
            say(f"discharges.{name}", value=say.factor(given["mean"]))
            + (say("discharges.deviation", **given) if given["deviation"] else "")
            for name, given in own.items()
        ]
        yield say("assumed.discharges", parts=say.listed(parts))


def _catalogue(layers: dict[str, pd.DataFrame], settings: dict, say: Wording) -> Iterator[str]:
    yield say("assumed.catalogue")
    catalogue = layers["catalogue"]
    in_use = catalogue.loc[catalogue["id"].isin(layers["results"]["event_tree"].unique()), "basis"]
    if parts := [say(f"entries.{basis}", n=n) for basis, n in in_use.value_counts().items()]:
        yield say("assumed.entries", parts=say.listed(parts))
    if inspection := settings["inspection"]:
        yield say("assumed.inspection", **inspection)


def _assembly(settings: dict, say: Wording) -> Iterator[str]:
    yield say("assumed.assembly")
    yield say(f"assumed.length_effect_{settings['length_effect']}")
    if settings["cap"]:
        yield say("assumed.cap", **settings)


def inputs(run_info: pd.DataFrame, say: Wording) -> list[Input]:
    """Blocks of sections that read the same files share a row."""
    info, changed = run_info.set_index("key")["value"], run_info.attrs.get("changed", {})
    alike: dict[tuple[str, ...], list[str]] = {}
    for name, described in _with_prefix(info, "input:").items():
        fingerprint = info.get(f"fingerprint:{name}", "")
        alike.setdefault((name.split()[0], described, fingerprint), []).append(name)
    return [_input(names, info, changed.get(names[0], []), say) for names in alike.values()]


def _input(names: list[str], info: pd.Series, days: list[str], say: Wording) -> Input:
    """`names` are one role, such as "trees"; or one for each mechanism, as "sections STBI"."""
    role, codes = names[0].split()[0], [name.split()[-1] for name in names]
    described = json.loads(info[f"input:{names[0]}"])
    files = say.listed(described["names"])
    if described["files"] > len(described["names"]):
        files = say("small.files", n=described["files"], names=files)
    return Input(
        what=say(f"inputs.{role}", mechanisms=", ".join(codes)),
        files=files,
        changed=" – ".join(say.day(day) for day in dict.fromkeys(days)) or UNKNOWN,
        remarks=[say(f"left_out.{why}", n=n) for why, n in described["left_out"].items()],
        fingerprint=info.get(f"fingerprint:{names[0]}", ""),
    )


def record(info: pd.Series, say: Wording) -> dict[str, str]:
    """The versions and settings of the run, by their labels. What is not set is left out."""
    settings = json.loads(info["settings"])
    settings |= settings.pop("assembly") | (settings.pop("inspection") or {})
    own_catalogue = info["catalogue"].partition(", with ")[2]
    values = {
        **info[["program_version", "format_version", "crs"]],
        **{key: info[key].replace(",", ", ") for key in ("mechanisms", "mechanisms_not_assessed")},
        "taken_as_removed": ", ".join(ids_in(info, "taken_as_removed")),
        "catalogue": say("chosen.own" if own_catalogue else "chosen.built_in", name=own_catalogue),
        **{key: _setting(value, say) for key, value in settings.items() if value is not None},
    }
    return {say(f"record.{key}"): value for key, value in values.items() if value}


def _setting(value: str | bool | float, say: Wording) -> str:
    if isinstance(value, str | bool):
        return say(f"chosen.{str(value).lower()}")
    return say.number(value, ",.6g")


def _with_prefix(info: pd.Series, prefix: str) -> dict[str, str]:
    return {key.removeprefix(prefix): info[key] for key in info.index if key.startswith(prefix)}
