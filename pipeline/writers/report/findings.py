"""All that the report says of a result, counted once."""

from dataclasses import dataclass

import pandas as pd

from assessment.terms import VERDICTS
from pipeline.readers.result import stored_mechanisms
from pipeline.support.dutch import in_dutch
from pipeline.support.messages import report as say
from pipeline.support.words import words
from pipeline.writers.report.answer import Flooding, floodings
from pipeline.writers.report.grounds import KEY, Passes, on_estimated_chances, passes
from pipeline.writers.report.omissions import Omissions, omissions
from pipeline.writers.report.own_verdicts import OwnVerdicts, own_verdicts
from pipeline.writers.report.problems import problems
from pipeline.writers.report.wording import ids_in

UNDECIDED = ["assess_further", "no_reference"]
_OF_OBJECT = ["object_id", "verdict", "governing_mechanism", "traject", "chainage_m", "fragile"]


@dataclass(frozen=True)
class Findings:
    assessed: list[str]  # mechanisms
    left_out: list[str]
    trial: list[str]  # the ids that are taken as removed
    load_assumed: list[str]  # the trajects that state no load event
    trajects: pd.DataFrame
    counts: pd.DataFrame  # per verdict: `tree`, `building` and `total`
    by_mechanism: pd.DataFrame  # per verdict, a column per mechanism
    own: OwnVerdicts
    failing: pd.DataFrame  # the results that are insufficient, along the dike
    failing_on_estimate: int  # objects of which each of those has a model-estimated chance
    undecided: pd.DataFrame  # the objects that are open, along the dike
    waiting: list[dict]  # per `verdict` and `reason`: the number of results by `mechanisms`
    beyond_survey: dict[str, int]  # open objects that wait for `review`, and for `calculations`
    facts: pd.DataFrame  # per fact to find out: of how many `objects` and `sections`; `passes`
    actions: dict[str, int]  # objects, by the action that `measures` has for them
    floodings: list[Flooding]
    passes: Passes
    omissions: Omissions


def findings(layers: dict[str, pd.DataFrame], info: pd.Series) -> Findings:
    language, results, objects = info["language"], layers["results"], _objects(layers)
    assessed, left_out = stored_mechanisms(info)
    counts = _per_verdict(objects, "object_type", ["tree", "building"])
    failing = results[results["verdict"] == "insufficient"]
    is_estimated = on_estimated_chances(failing)
    undecided = objects[objects["verdict"].isin(UNDECIDED)]
    waits = undecided[KEY].merge(results[[*KEY, "waits_for"]].dropna())
    measures = layers.get("measures", pd.DataFrame(columns=[*KEY, "action"]))
    return Findings(
        assessed=assessed,
        left_out=left_out,
        trial=ids_in(info, "taken_as_removed"),
        load_assumed=ids_in(info, "load_event_assumed"),
        trajects=layers["trajects"],
        counts=counts.assign(total=counts.sum(axis=1)),
        by_mechanism=_per_verdict(results, "mechanism", assessed),
        own=own_verdicts(layers),
        failing=objects[[*KEY, "chainage_m"]].merge(failing),
        failing_on_estimate=int(is_estimated.groupby([failing[c] for c in KEY]).all().sum()),
        undecided=undecided,
        waiting=_waiting(results, language),
        beyond_survey={
            name: len(waits[waits["waits_for"].str.contains(name)].drop_duplicates(KEY))
            for name in ("review", "calculations")
        },
        facts=_facts(layers["survey"]) if "survey" in layers else pd.DataFrame(),
        actions=measures.drop_duplicates([*KEY, "action"])["action"].value_counts().to_dict(),
        floodings=floodings(layers, assessed, language),
        passes=passes(layers, objects),
        omissions=omissions(layers, objects, problems(layers["issues"], language), assessed),
    )


def _objects(layers: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Trees and buildings together, along the dike."""
    parts = [
        pd.DataFrame(layers[f"{kind}s"][[*_OF_OBJECT, zone]])
        .rename(columns={zone: "zone"})
        .assign(object_type=kind)
        for kind, zone in (("tree", "zone"), ("building", "zones"))
    ]
    objects = pd.concat(parts, ignore_index=True).astype(dict.fromkeys(KEY, "str"))
    return objects.sort_values(["traject", "chainage_m"], kind="stable")


def _per_verdict(rows: pd.DataFrame, column: str, values: list[str]) -> pd.DataFrame:
    counts = rows.groupby(["verdict", column]).size().unstack(fill_value=0)
    return counts.reindex(index=VERDICTS, columns=values, fill_value=0).astype(int)


def _waiting(results: pd.DataFrame, language: str) -> list[dict]:
    rows = results.loc[results["verdict"].isin(UNDECIDED), ["verdict", "mechanism", "waits_for"]]
    known = words(language)
    summaries = {
        waits: known["page"]["waits"].format(
            ", ".join(known["waits_for"].get(name, name) for name in waits.split(","))
        )
        for waits in rows["waits_for"].dropna().unique()
    }
    no_section = in_dutch([say.NO_SECTION()])[0] if language == "nl" else say.NO_SECTION()
    reason = rows["waits_for"].map(summaries).astype(object).fillna(no_section)
    found = rows.assign(reason=reason).groupby(["verdict", "reason", "mechanism"]).size()
    table = found.groupby(["verdict", "reason"]).sum().rename("count").reset_index()
    table["mechanisms"] = [
        found[verdict, text].to_dict() for verdict, text in table[["verdict", "reason"]].to_numpy()
    ]
    return table.sort_values("count", ascending=False, kind="stable").to_dict("records")


def _facts(survey: pd.DataFrame) -> pd.DataFrame:
    """First those that can pass the most objects; among equals, in the order of the survey."""
    facts = survey.groupby("fact", sort=False).agg(
        objects=("object_id", "count"), sections=("section_id", "count"), passes=("passes", "sum")
    )
    return facts.sort_values("passes", ascending=False, kind="stable")
