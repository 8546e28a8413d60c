"""The summary in plain words. Nothing in it may suggest a pass where the result is open."""

from collections.abc import Iterator

from pipeline.support.words import words
from pipeline.writers.report.answer import Flooding
from pipeline.writers.report.data import page_words
from pipeline.writers.report.findings import UNDECIDED, Findings
from pipeline.writers.report.grounds import Passes
from pipeline.writers.report.omissions import Omissions
from pipeline.writers.report.wording import Wording

_TRAJECTS_IN_FULL, _FACTS_NAMED, _MOST_NAMES = 2, 3, 12
_OVERALL = {
    "fails": ("fails", "fails_anyway"),
    "open": ("undecided", "partial", "no_probability"),
    "meets": ("meets_limit", "meets_signal"),
}


def lead(found: Findings, say: Wording) -> str:
    total = found.counts["total"]
    if not total.sum():
        return say("summary.no_objects")
    counts = {
        "insufficient": total["insufficient"],
        "open": total[UNDECIDED].sum(),
        "sufficient": total["sufficient"],
    }
    if total["not_applicable"]:
        counts["not_applicable"] = total["not_applicable"]
    parts = ", ".join(say(f"lead.{name}", n=count) for name, count in counts.items())
    return say("lead.whole", n=total.sum(), parts=parts)


def stricter(found: Findings, say: Wording) -> str:
    """The warning beside counts and colours that are milder than the engineer's own verdict."""
    ids = found.own.stricter
    return say("summary.stricter", n=len(ids), ids=say.listed(ids, _MOST_NAMES))


def summary(found: Findings, say: Wording) -> dict[str, list[str]]:
    """The sentences under each heading. A heading with nothing to say is left out."""
    parts = {
        "scope": _scope(found, say),
        "insufficient": _insufficient(found, say),
        "flooding": _floodings(found, say),
        "passes": _passes(found, say),
        "omissions": _omissions(found, say),
        "next": _next_steps(found, say),
    }
    said = {name: list(sentences) for name, sentences in parts.items()}
    return {name: sentences for name, sentences in said.items() if sentences}


def _scope(found: Findings, say: Wording) -> Iterator[str]:
    trees, buildings, total = found.counts.sum()
    if total:
        yield say(
            "summary.scope",
            objects=say.objects(trees, buildings),
            length=say.length(found.trajects["length_m"].sum()),
            mechanisms=say.mechanisms(found.assessed),
        )
    if ids := found.load_assumed:
        yield say("summary.load_event", ids=say.listed(ids, _MOST_NAMES))
    if own := found.own.verdicts:
        names = page_words(say.language)["values"]
        parts = [f"{names[verdict]}: {say.number(n)}" for verdict, n in own.items()]
        yield say("summary.overruled", n=sum(own.values()), parts=", ".join(parts))
    if found.own.not_counting:
        yield say("summary.not_counting", n=found.own.not_counting)


def _insufficient(found: Findings, say: Wording) -> Iterator[str]:
    trees, buildings, total = found.counts.loc["insufficient"].to_numpy()
    if not total:
        return
    counts = found.by_mechanism.loc["insufficient"]
    yield say(
        "summary.insufficient",
        n=total,
        objects=say.objects(trees, buildings),
        mechanisms=", ".join(f"{code}: {say.number(n)}" for code, n in counts[counts > 0].items()),
    )
    if found.failing_on_estimate:
        yield say("summary.estimated_chances", n=found.failing_on_estimate)
    regional = found.trajects.dropna(subset="ipo_class")["traject"]
    if found.failing["traject"].isin(regional).any():
        yield say("summary.insufficient_regional")


def _floodings(found: Findings, say: Wording) -> Iterator[str]:
    if len(found.floodings) <= _TRAJECTS_IN_FULL:
        yield from (in_words(flooding, say) for flooding in found.floodings)
    else:
        for overall, standings in _OVERALL.items():
            if ids := [each.traject for each in found.floodings if each.standing in standings]:
                yield say(f"overall.{overall}", n=len(ids), ids=say.listed(ids, _MOST_NAMES))
    if found.trial and any(flooding.scale for flooding in found.floodings):
        yield say("overall.trial")
    if ids := list(found.trajects.dropna(subset="ipo_class")["traject"]):
        yield say("overall.regional", n=len(ids), ids=say.listed(ids, _MOST_NAMES))


def in_words(flooding: Flooding, say: Wording) -> str:
    """The conclusion for one traject, and the range that it follows from."""
    values = vars(flooding)
    conclusion = say(f"standing.{flooding.standing}", **values)
    if flooding.standing == "no_probability":
        return conclusion
    chance = say("small.one" if flooding.low == flooding.high else "small.range", **values)
    key = "summary.chance_partial" if flooding.partial else "summary.chance"
    remarks = [
        say(f"mechanisms_that.{name}", n=len(codes), codes=say.listed(codes))
        for name, codes in flooding.mechanisms_that.items()
    ]
    return " ".join([conclusion, say(key, chance=chance, **values), *remarks])


def _passes(found: Findings, say: Wording) -> Iterator[str]:
    passes, sufficient = found.passes, found.counts["total"]["sufficient"]
    if sufficient:
        for key, table in (("ground", passes.by_ground), ("source", passes.by_source)):
            counts = table["objects"].sort_values(ascending=False, kind="stable")
            parts = [say(f"by_{key}.{name}", n=n) for name, n in counts[counts > 0].items()]
            yield say(f"summary.by_{key}", n=sufficient, parts="; ".join(parts))
    if passes.on_estimated_chances:
        yield say("summary.estimated_chances", n=passes.on_estimated_chances)
    if len(passes.at_high_r):
        yield high_passes(passes, say)
    if passes.in_weak_section:
        yield say("summary.weak_section", n=passes.in_weak_section)
    if passes.fragile:
        yield say("summary.fragile", n=passes.fragile)


def high_passes(passes: Passes, say: Wording) -> str:
    factors = {"high_r": passes.at_high_r["high_r"], "high_r_same": passes.high_r_in_same_category}
    return " ".join(
        say(f"summary.{key}", n=len(r), r=say.factor(r.max()))
        for key, r in factors.items()
        if len(r)
    )


def _omissions(found: Findings, say: Wording) -> Iterator[str]:
    omitted, counts = found.omissions, found.counts.sum()
    if counts["total"]:
        yield from (say(f"summary.no_{kind}") for kind in ("tree", "building") if not counts[kind])
    if omitted.filtered_out:
        yield say("summary.filtered_out", n=omitted.filtered_out)
    if omitted.may_lack_objects:
        yield say("summary.may_lack_objects")
    lengths = {
        code: sum(gap.length_m for gap in omitted.gaps if gap.mechanism == code)
        for code in found.assessed
    }
    if parts := [f"{say.length(m)} ({code})" for code, m in lengths.items() if m]:
        yield say("summary.gaps", parts=say.listed(parts))
    if omitted.unknown_zone:
        yield say("summary.unknown_zone", n=omitted.unknown_zone)
    yield from model_use(omitted, say)
    if omitted.about_input:
        yield say("summary.input", n=sum(problem.count for problem in omitted.about_input))


def model_use(omitted: Omissions, say: Wording) -> Iterator[str]:
    use = omitted.models
    if use.models_unused:
        yield say("summary.models", n=use.models_unused, all=use.models)
    if omitted.models_unread:
        yield say("summary.some_models")
    if lacking := use.sections_unused + use.sections_without:
        yield say("summary.not_calculated", n=lacking, **vars(use))


def _next_steps(found: Findings, say: Wording) -> Iterator[str]:
    names, parts = words(say.language)["waits_for"], []
    for fact, row in found.facts[:_FACTS_NAMED].iterrows():
        gain = say("small.can_pass", n=row["passes"]) if row["passes"] else ""
        places = places_of(row["objects"], row["sections"], say)
        parts.append(f"{names.get(str(fact), fact)} ({places}{gain})")
    if parts:
        yield say("summary.find_out", parts=say.listed(parts))
    yield from (say(f"summary.{name}", n=n) for name, n in found.beyond_survey.items() if n)
    order = [action for action in ("remove", "prune", "examine") if action in found.actions]
    if parts := [say(f"actions.{action}", n=found.actions[action]) for action in order]:
        yield say("summary.measures", parts=say.listed(parts))
    others = found.omissions.other_problems
    counts = {s: sum(p.count for p in others if p.severity == s) for s in ("error", "warning")}
    if parts := [say(f"small.{severity}s", n=n) for severity, n in counts.items() if n]:
        yield say("summary.problems", parts=say.listed(parts))


def places_of(objects: int, sections: int, say: Wording) -> str:
    """As "3 objects and 1 section"."""
    counts = {"objects": objects, "sections": sections}
    return say.listed(say(f"small.{name}", n=n) for name, n in counts.items() if n)
