"""Stability and piping in a run, on the straight dike of the worked example."""

import json
import zipfile
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm
from shapely import Point, box

from assessment.stability import answering
from pipeline import check_project, run_project
from pipeline.example.dike import Shape
from pipeline.example.models import write_model
from tests.pipeline.side_by_side import Case, by_case, write_cases
from tests.pipeline.steps import up_to_verdicts
from tests.pipeline.worked_example import pit

pytestmark = pytest.mark.usefixtures("fixed_catalogue")

# As wide as the worked example's dike, whose inner crest line is at 4 and toe at 20: x = y - 1.
SHAPE = Shape(6.0, 1.8, 0.8, 4.7, 3.0, 13 / 4.2, 16 / 5.2, 1.6, 16, 30, 0)
P_REF = 2e-6  # category IVv, which ends at 3.33e-5; only risk classes I and II pass there
PIT_CHANCE = (0.05 + 0.95 * 0.5) * 0.99  # of a tree in a group, in wet ground
GOVERNING = 'calculate = "governing_object"'


def with_model(trees, model="clay.stix", result=P_REF, **columns):
    return Case(trees, result, {"model": model} | columns)


def project(folder, cases, mechanism="STBI", settings=""):
    """Each tree gets a neighbour, since a solitary one would pass the simple assessment.

    Slides are plane, so that both bounds agree with `nwo stability`.
    """
    paired = {
        name: replace(case, trees=case.trees | neighbours(case.trees))
        for name, case in cases.items()
    }
    path = write_cases(folder, paired, mechanism, f"[settings]\nslide_width_m = 0\n{settings}\n")
    for subsoil in ("clay", "peat"):
        write_model(folder / f"{subsoil}.stix", SHAPE, False, subsoil)
    return path


def neighbours(trees):
    return {f"~{name}": (x + 5, y, height) for name, (x, y, height) in trees.items()}


def run(path, cases):
    """Per case its results by object, without the neighbours, and all its layers."""
    found = by_case(run_project(path, outputs=()).layers, cases)
    return {name: (by_object(layers), layers) for name, layers in found.items()}


def by_object(layers):
    return layers["results"].set_index("object_id").filter(regex="^[^~]", axis=0)


def messages(layers):
    return " ".join(layers["issues"]["message"])


def shifted(change, p=P_REF):
    return norm.cdf(norm.ppf(p) - change / (0.15 * 1.06))


def write_edited(path, change):
    with zipfile.ZipFile(path.with_name("clay.stix")) as archive:
        documents = {name: json.loads(archive.read(name)) for name in archive.namelist()}
    change(documents)
    with zipfile.ZipFile(path, "w") as archive:
        for name, document in documents.items():
            archive.writestr(name, json.dumps(document))


def mirror(part):
    """Turn the documents of a model round, so that the land lies to the left."""
    for inner in part.values() if isinstance(part, dict) else part:
        if isinstance(inner, dict | list):
            mirror(inner)
    if "X" in part:
        part["X"] *= -1
    elif "Points" in part:
        part["Points"].reverse()
    elif "TopLeft" in part:
        part["TopLeft"]["X"] -= part["Width"]
    elif "XLeftZoneA" in part:
        part["XLeftZoneA"] = -part["XLeftZoneA"] - part["WidthZoneA"]


AT_TOE = {"a": (100, 22, 15)}
ACROSS = replace(
    with_model({"crest": (30, 2.4, 20), "slope": (60, 16.4, 15), "toe": (90, 22.4, 15)}),
    buildings={"house": box(150, 24.3, 160, 32.3)},
)
SLIDING = {
    "two trees": with_model({"toe": (50, 22.4, 15), "further": (150, 26.5, 15)}),
    "clay": with_model(AT_TOE),
    "peat": with_model(AT_TOE, "peat.stix"),
    "both": with_model(AT_TOE, "clay.stix; peat", model_probability="80%; 0,2"),
    "stronger": with_model({"a": (100, 26.5, 15)}, result=P_REF / 2),
    "other shape": with_model(AT_TOE, model_inner_toe=30),
    "plain": ACROSS,
    "mirrored": replace(ACROSS, columns={"model": "mirrored.stix"}),
    "water side": with_model({"a": (100, -8, 15)}, result=3e-5),
    "supplied": replace(with_model({"a": (100, 16, 15)}), calculations=[pit("{}", 2 * P_REF)]),
    "houses": replace(
        with_model({}, result=1e-7),
        buildings={"at the toe": box(50, 21, 60, 29), "further": box(150, 34.5, 160, 42)},
    ),
    "zones": with_model({f"{y}": (4 * y, y, 20) for y in (22.5, 24.5, 44)}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("sliding")


@pytest.fixture(scope="module")
def sliding(folder, fixed_catalogue):
    path = project(folder, SLIDING)
    write_edited(folder / "mirrored.stix", mirror)
    return run(path, SLIDING)


def test_each_object_gets_its_own_r_from_the_shift_in_beta(nwo, sliding, folder):
    results, layers = sliding["two trees"]
    assert set(results["detailed_method"]) == {"calculated"}
    assert results.loc["toe", "verdict"] == "insufficient"
    assert results.loc["toe", "r_detailed"] > results.loc["further", "r_detailed"] > 1
    assert layers["worklist"].empty

    own = layers["calculated"].set_index("object_id").loc["toe"]
    assert own["model_x"] == pytest.approx(21.4, abs=0.11)
    standing, with_pit = shifted(
        own[["factor_standing", "factor_failed"]].to_numpy(float) - own["factor_without"]
    )
    p_with = (1 - PIT_CHANCE) * standing + PIT_CHANCE * with_pit
    assert results.loc["toe", "p_with"] == pytest.approx(p_with, rel=0.005)
    alone = json.loads(nwo("stability", folder / "clay.stix", "--pit", 21.4, "--json").out)
    assert own["factor_failed"] == pytest.approx(
        alone["calculations"][0]["factor_of_safety"], abs=0.02
    )
    marks = layers["models"].filter(regex="model_(outer|inner)").iloc[0]
    assert marks.to_numpy() == pytest.approx([-16, -3, 3, 19], abs=0.15)


def test_scenarios_combine_by_their_probabilities(sliding):
    found = {
        name: sliding[name][1]["calculated"][["factor_without", "factor_failed"]].to_numpy()[0]
        for name in ("clay", "peat")
    }
    r = sliding["both"][1]["calculated"]["r_failed"][0]
    p = {name: norm.cdf(-(factors / 1.06 - 0.41) / 0.15) for name, factors in found.items()}
    without, with_pit = norm.ppf(0.8 * p["clay"] + 0.2 * p["peat"])
    assert r == pytest.approx(norm.cdf(norm.ppf(P_REF) + with_pit - without) / P_REF, rel=0.01)


def store(factor):
    def change(documents):
        documents["scenarios/scenario.json"]["Calculations"][0]["ResultId"] = "r"
        documents["results/upliftvanparticleswarm/a.json"] = {"Id": "r", "FactorOfSafety": factor}

    return change


def add_nails(documents):
    documents["scenarios/scenario.json"]["Stages"][0]["ReinforcementsId"] = "n"
    documents["reinforcements/reinforcements.json"] = {"Id": "n", "Nails": [{}]}


EDITS = {"stored.stix": store(2.0), "nails.stix": add_nails, "empty.stix": dict.clear}
# What the message must say, and the columns of the section.
DOUBTS = {
    "misses the stored 2.000 by more than 5%": {"model": "stored.stix"},
    "Nails": {"model": "nails.stix"},
    "holds no calculation": {"model": "empty.stix"},
    "names no file": {"model": "absent.stix"},
    "adding up to 1": {"model": "clay.stix; peat.stix", "model_probability": 0.7},
    "Did you mean 'High water'": {"model_calculation": "Hoog water"},
    "does not seem to go inward": {"model_inner_crest": 3, "model_inner_toe": -16},
    "do not lie at its slide": {"model_inner_crest": 60, "model_inner_toe": 76},
}


@pytest.fixture(scope="module")
def doubted(tmp_path_factory, fixed_catalogue):
    cases = {why: with_model({"a": (100, 26.5, 15)}, **own) for why, own in DOUBTS.items()}
    path = project(tmp_path_factory.mktemp("doubted"), cases)
    for name, change in EDITS.items():
        write_edited(path.with_name(name), change)
    return run(path, cases)


@pytest.mark.parametrize(("section", "why"), list(enumerate(DOUBTS, 1)))
def test_a_doubtful_model_decides_nothing_and_says_why(doubted, section, why):
    results, layers = doubted[why]
    assert results.loc["a", "verdict"] == "assess_further"
    (message,) = (text for text in layers["issues"]["message"] if why in text)
    assert f"section '{section}'" in message or f"row {section}" in message
    assert len(layers["worklist"])


def test_a_model_of_another_shape_places_a_tree_from_its_crest_and_from_its_toe(sliding):
    results, layers = sliding["other shape"]
    assert results.loc["a", ["verdict", "waits_for"]].tolist() == ["assess_further", "model"]
    assert messages(layers).count("differs much from the measured profile") == 1
    both = "16.0 m from crest line to toe, and clay.stix has a height of 5.2 m and 27.0 m from"
    assert both in messages(layers)


def test_a_profile_of_another_height_is_told_and_hung_on_the_model(tmp_path):
    path = project(tmp_path, {"bare": with_model({})})
    rows = ["from,to,type,offset,level", "0,400,BUK,-2,9", "0,400,BIK,4,9", "0,400,BIT,20,1"]
    (tmp_path / "profiles.csv").write_text("\n".join(rows), "utf-8")
    text = path.read_text("utf-8").replace("[inputs]", '[inputs]\nprofiles = "profiles.csv"')
    path.write_text(text, "utf-8")
    layers = run_project(path, outputs=()).layers
    assert "The dike has a height of 8.0 m and 16.0 m from crest line" in messages(layers)
    drawn = np.array(json.loads(layers["models"]["fit"][0])["ground"])
    assert drawn == pytest.approx(np.array([[-3, 6], [3, 6], [19, -2]]), abs=0.1)


def test_an_inward_model_is_refused_for_the_outer_slope(tmp_path):
    found = check_project(project(tmp_path, {"in": with_model({"a": (100, -17, 15)})}, "STBU"))
    assert any("does not seem to go outward" in row.message for row in found.issues.rows)


def test_an_outward_model_calculates_a_pit_at_the_outer_toe(nwo, tmp_path):
    cases = {"out": with_model({"a": (100, -16.5, 15)}, "out.stix")}
    path = project(tmp_path, cases, "STBU")
    write_model(tmp_path / "out.stix", SHAPE, False, "clay", inward=False)
    own = run(path, cases)["out"][1]["calculated"].set_index("object_id").loc["a"]
    assert own["model_x"] == pytest.approx(-17.5, abs=0.11)
    assert own["exit_x"] < own["entry_x"]
    assert own["factor_failed"] < own["factor_without"] - 0.03
    alone = json.loads(nwo("stability", tmp_path / "out.stix", "--pit", -17.5, "--json").out)
    exact = alone["calculations"][0]["factor_of_safety"]
    assert [own["factor_failed"], own["factor_mild"]] == pytest.approx([exact] * 2, abs=0.02)


def test_a_mirrored_model_gives_the_same_factors(sliding):
    plain, turned = (sliding[name][1]["calculated"] for name in ("plain", "mirrored"))
    assert turned["model_x"].to_numpy() == pytest.approx(-plain["model_x"], abs=0.15)
    for name in ("factor_standing", "factor_failed"):
        assert turned[name].to_numpy() == pytest.approx(plain[name], abs=0.01)
    assert turned["verdict"].tolist() == plain["verdict"].tolist()


def test_a_pit_on_the_water_side_stays_open(sliding):
    results, _ = sliding["water side"]
    assert set(results["verdict"]) == {"assess_further"}
    assert set(results["waits_for"]) == {"review"}
    assert "lets outer water into the dike" in results.loc["a", "reason"]


def test_supplied_results_win(sliding):
    results, _ = sliding["supplied"]
    assert set(results["detailed_method"]) == {"supplied"}
    assert set(results["verdict"]) == {"sufficient"}


def test_the_route_of_the_method_gives_a_cluster_the_r_of_its_governing_object(sliding, tmp_path):
    cases = {name: SLIDING[name] for name in ("clay", "stronger")}
    each = pd.concat([sliding[name][0] for name in cases])
    path = project(tmp_path, cases, settings=GOVERNING)
    path.write_text(path.read_text("utf-8").replace("cluster_by", "#"), "utf-8")
    one = pd.concat([results for results, _ in run(path, cases).values()])
    assert one["r_high"].nunique() == 1
    assert one["r_low"].to_numpy() == pytest.approx(each["r_low"].to_numpy(), rel=0.2)
    # The same pit gives a higher r in the section with the lower probability.
    assert one["r_high"].iloc[0] > each["r_high"].max()


def test_an_unknown_cellar_can_pass_a_building_but_not_fail_it(sliding):
    results, layers = sliding["houses"]
    assert results.loc["at the toe", "verdict"] == "assess_further"
    assert "cellar_depth" in results.loc["at the toe", "waits_for"]
    own = layers["calculated"].set_index("object_id")
    assert own.loc["at the toe", "factor_failed"] < own.loc["further", "factor_failed"]


def test_influence_zones_agree_with_real_trees(sliding):
    trees, (results, layers) = SLIDING["zones"].trees, sliding["zones"]
    zones = layers["influence_zones"]
    permits = {
        name: zones[zones.contains(Point(1e5 + x, 4e5 + y))]["permit"].item()
        for name, (x, y, _) in trees.items()
    }
    assert results["verdict"].tolist() == ["insufficient", "insufficient", "sufficient"]
    assert list(permits.values()) == ["no_tree", "no_tree", "tree_20m"]
    lines = layers["influence_lines"].query("height_m == 20").set_index("offset_m")["r"]
    assert lines[22] > lines[28] > lines[44] == 1


def test_a_rerun_calculates_only_models_that_changed(tmp_path, monkeypatch):
    path = project(tmp_path, {"a": with_model(AT_TOE)})
    first = run_project(path, outputs=["gpkg"]).layers["results"]
    asked, answer = [], answering.answer
    monkeypatch.setattr(
        answering, "answer", lambda *given: asked.extend(given[3]) or answer(*given)
    )
    again = run_project(project(tmp_path, {"a": with_model(AT_TOE, result=1e-6)}), outputs=["gpkg"])
    assert all(request.exact for request in asked)  # of a tree that is now near its limit
    assert again.layers["results"]["r_detailed"][0] > first["r_detailed"][0]
    write_model(tmp_path / "clay.stix", SHAPE, False, "peat")
    up_to_verdicts(path)
    assert not all(request.exact for request in asked)


PIPING = {
    "water_level": 4.0,
    "polder_level": 0.0,
    "cover_thickness": 1.0,
    "cover_weight": 16.0,
    "aquifer_thickness": 20.0,
    "d70": 2.08e-4,
    "permeability": 1e-4,
    "entry_point": -60.0,
    "exit_point": 40.0,
    "exit_level": 0.0,
    "response_factor": 1.0,
    "foreland_cover": 0.5,
}


def sellmeijer_beta(length, cover):
    """By hand, apart from a constant."""
    ratio = 20 / length
    resistance = length ** (2 / 3) * ratio ** (0.28 / (ratio**2.8 - 1) + 0.04)
    return np.log(resistance / (4 - 0.3 * cover)) / 0.37


def with_piping(trees, result=1e-5, **columns):
    return Case(trees, result, PIPING | columns)


FAULTS = {"d70": 208, "permeability": 9, "cover_weight": None, "water_level": -1}
FAR_OUT = with_piping({"a": (150, -70, 15)})
SEEPING = {
    **{role: with_piping({"a": (50, -70, 15)}, **{role: bad}) for role, bad in FAULTS.items()},
    "pits": with_piping({"exit": (50, 27, 15), "entry": (100, -32, 15), "beyond": (150, -70, 15)}),
    "ours": FAR_OUT,
    "worst": with_piping({"a": (150, 23, 15)}, 0.01),
}


@pytest.fixture(scope="module")
def seeping(tmp_path_factory, fixed_catalogue):
    return run(project(tmp_path_factory.mktemp("seeping"), SEEPING, "STPH"), SEEPING)


def test_a_pit_is_a_nearer_exit_or_entry_point(seeping):
    results, layers = seeping["pits"]
    assert set(results["detailed_method"]) == {"calculated"}
    r = layers["calculated"].set_index("object_id")["r_failed"]
    for name, length, cover in (("exit", 85, 0), ("entry", 70, 1), ("beyond", 100, 1)):
        shift = sellmeijer_beta(length, cover) - sellmeijer_beta(100, 1)
        assert r[name] == pytest.approx(norm.cdf(norm.ppf(1e-5) - shift) / 1e-5, rel=1e-3)
    assert results["verdict"].to_dict() == {
        "exit": "insufficient",
        "entry": "insufficient",
        "beyond": "sufficient",
    }


@pytest.mark.parametrize(("row", "role"), list(enumerate(FAULTS, 1)))
def test_faulty_piping_data_are_named_and_decide_nothing(seeping, row, role):
    results, layers = seeping[role]
    assert results.loc["a", "verdict"] == "assess_further"
    assert f"column '{role}', row {row}" in messages(layers)


def test_the_residual_width_follows_from_the_norm_circle(nwo, tmp_path):
    write_model(path := tmp_path / "a.stix", SHAPE, False, "clay")
    given = ["--model", path, "--soil", "clay", "--undrained-strength", 30, "--json"]
    critical, norm_circle = (
        json.loads(nwo("regional", "residual-width", *given, *more).out)
        for more in ([], ["--required-factor", 1.35])
    )
    assert critical["drop_m"] == pytest.approx(5.2 / 2, abs=0.03)
    assert 0 <= critical["primary_m"] < norm_circle["primary_m"] - 1
    assert "factor of 1.3" in norm_circle["warnings"][-1]


def test_influence_zones_permit_no_tree_where_a_supplied_result_overrules_ours(seeping, tmp_path):
    def outcome(results, layers):
        zones = layers["influence_zones"]
        here = zones[zones.contains(Point(1e5 + 150, 4e5 - 70))]
        return results.loc["a", "verdict"], here["permit"].item()

    assert outcome(*seeping["ours"]) == ("sufficient", "tree_20m")
    # In a run of its own, since such a result counts for the zones of every section.
    row = pit(1, 0.01).replace("STBI", "STPH").replace("inner_slope_lower", "foreland")
    cases = {"theirs": replace(FAR_OUT, calculations=[row])}
    theirs = run(project(tmp_path, cases, "STPH"), cases)["theirs"]
    assert outcome(*theirs) == ("insufficient", "unknown")


@pytest.fixture(scope="module")
def cellars(tmp_path_factory, fixed_catalogue):
    """On the route of the method. Only the deep cellar cuts through a cover of 3 m."""
    pair = {"near": box(50, 40, 60, 48), "deep": box(150, 41, 160, 49)}
    thick = replace(with_piping({}, cover_thickness=3.0), buildings=pair)
    alone = replace(with_piping({}), buildings={"a": box(50, 24, 60, 32)})
    cases = {"unknown": alone, "shallow": thick, "deep": thick}
    path = project(tmp_path_factory.mktemp("cellars"), cases, "STPH", GOVERNING)
    buildings = gpd.read_file(path.with_name("case.gpkg"), layer="buildings")
    buildings["cellar_depth"] = [np.nan, 0.5, 0.5, 0.5, 4.0]
    buildings.to_file(path.with_name("case.gpkg"), layer="buildings")
    return run(path, cases)


def test_an_unknown_cellar_fails_no_building_on_the_route_of_the_method(cellars):
    results, layers = cellars["unknown"]
    assert results.loc["a", "verdict"] == "assess_further"
    assert "cellar_depth" in results.loc["a", "waits_for"]
    assert list(layers["measures"]["action"]) == ["examine"]


def test_a_deep_cellar_inherits_no_pass_from_the_governing_building(cellars):
    shallow, deep = (cellars[name][0].loc["deep"] for name in ("shallow", "deep"))
    assert deep["r_high"] > shallow["r_high"]


def test_an_override_lapses_when_the_calculated_r_changes(nwo, tmp_path):
    tree = {"a": (150, 23, 15)}
    cases = dict.fromkeys(("same", "thinner"), with_piping(tree))
    result = run_project(project(tmp_path, cases, "STPH"), outputs=["gpkg"]).files[0]
    given = ["--verdict", "sufficient", "--reason", "Filter", "--table", tmp_path / "own.csv"]
    for name in cases:
        assert nwo("override", result, f"a/{name}", *given).status == 0

    cases["thinner"] = with_piping(tree, cover_thickness=PIPING["cover_thickness"] - 0.2)
    path = project(tmp_path, cases, "STPH")
    text = path.read_text("utf-8").replace("[inputs]", '[inputs]\noverrides = "own.csv"')
    path.write_text(text, "utf-8")
    same, thinner = (
        (results.loc["a", "verdict"], layers["overrides"]["status"].item())
        for results, layers in run(path, cases).values()
    )
    assert same[1] == "active"
    assert thinner == (same[0], "lapsed")


def test_the_worst_category_permits_no_tree_that_weakens_it(seeping):
    results, layers = seeping["worst"]
    zones = layers["influence_zones"]
    assert results.loc["a", ["category_ref", "verdict"]].tolist() == ["VIv", "sufficient"]
    assert zones.loc[zones.contains(Point(1e5 + 150, 4e5 + 23)), "permit"].item() == "unknown"
