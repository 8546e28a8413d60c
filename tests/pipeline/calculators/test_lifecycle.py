import json
import shutil
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pytest

CASES = Path(__file__).parents[3] / "data_samples" / "lifecycle"
# Tables 4.3 to 4.5 of the report, M€: (strategy, part) -> 5, 50 and 95%.
PRINTED = [
    ("1a", 200, {(0, "cost"): [11.8] * 3, (0, "risk"): [0.1] * 3, (1, "cost"): [8.4, 10.5, 11.4]}),
    ("1a", 25, {(0, "cost"): [10.7] * 3}),
    (
        "1b",
        200,
        {(0, "cost"): [10.4] * 3, (0, "risk"): [0.1, 7.0, 23.6]}
        | {(1, "cost"): [10.1, 12.2, 12.7], (1, "risk"): [0.1, 8.4, 28.0]},
    ),
    ("1c", 200, {(0, "cost"): [3.0] * 3, (1, "cost"): [1.9, 4.5, 5.0]}),
]


def run(nwo, case, *options):
    return json.loads(nwo("lifecycle", CASES / f"case-{case}.toml", "--json", *options).out)


@pytest.mark.parametrize(("case", "horizon", "printed"), PRINTED)
def test_the_printed_tables(nwo, case, horizon, printed):
    strategies = run(nwo, case, "--horizon", horizon)["strategies"]
    for (strategy, part), expected in printed.items():
        ours = [x / 1e6 for x in strategies[strategy][part].values()]
        assert ours == pytest.approx(expected, rel=0.06, abs=0.15)


def test_the_first_berm_the_scenarios_and_the_safety_factor(nwo, tmp_path):
    reinforce, _ = run(nwo, "1b", "--horizon", 25, "--plot", tmp_path / "a.svg")["strategies"]
    # Over 25 years there is one berm, in year 6.
    assert reinforce["first_berm_cost"]["p50"] == pytest.approx(reinforce["cost"]["p50"] * 1.025**6)
    # Table 4.4 has 0.1, 7.0 and 23.6 M€ of risk, which are its three scenarios.
    scenarios = [reinforce["scenarios"][n] for n in ("favourable", "expected", "unfavourable")]
    risks = [scenario["mean"]["risk"] / 1e6 for scenario in scenarios]
    assert risks == pytest.approx([0.1, 6.9, 23.4], abs=0.1)
    assert reinforce["mean"]["risk"] / 1e6 == pytest.approx(0.6 * 6.9 + 0.2 * 23.5, rel=0.03)
    # −0.246 ln(4.5) + 1.26 in the expected scenario, less 0.003 a year.
    assert reinforce["safety_factor"]["true"]["p50"][:2] == pytest.approx([0.89, 0.887], abs=1e-4)


def test_at_ten_times_the_damage_monitoring_cannot_win_in_the_expected_scenario(nwo):
    (swept,) = run(nwo, "1c", "--sweep", "damage=12500e6")["sweep"]
    plain, monitored = (each["scenarios"] for each in swept["strategies"])
    assert monitored["favourable"]["mean"]["total"] < plain["favourable"]["mean"]["total"]
    # Table 4.5: monitoring costs 4.5 − 3.0 M€ more, and all the risk there is to save is 10 × 0.1.
    assert monitored["expected"]["mean"]["cost"] > plain["expected"]["mean"]["total"]


def test_a_drain_is_cheaper_at_first_and_wins_if_reliable(nwo, tmp_path):
    drain, berm = run(nwo, "2", "--horizon", 5)["strategies"]
    assert drain["total"]["p50"] < berm["total"]["p50"]
    sweep = ("--sweep", "drain.failure_probability=1e-4")
    result = run(nwo, "2", "--break-even", *sweep, "--plot", tmp_path / "a.png")
    drain, berm = result["strategies"]
    assert drain["total"]["p50"] > berm["total"]["p50"]
    assert 5 < drain["first_berm"]["p50"] < 15
    assert 1e-4 < result["break_even"] < 1 / 250
    assert result["sweep"][0]["strategies"][0]["total"]["p50"] < berm["total"]["p50"]
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("probability = 0.6", "probability = 0.7", "sum to 1.1"),
        ("50e3", "-50e3", "reinforcement.cost_per_km_per_m"),
        ("realisations", "realizations", "unknown key"),
    ],
)
def test_bad_input_is_named(nwo, tmp_path, old, new, message):
    text = (CASES / "case-1b.toml").read_text(encoding="utf-8")
    (tmp_path / "case.toml").write_text(text.replace(old, new), encoding="utf-8")
    status, _, err = nwo("lifecycle", tmp_path / "case.toml")
    assert status == 2
    assert message in err


def test_from_the_demo_to_its_plan_and_the_best_strategy_per_section(nwo, demo_run, tmp_path):
    shutil.copy(demo_run.files[0], tmp_path)
    done = nwo("lifecycle", tmp_path / "nwo.gpkg", "--costs", CASES / "unit-costs.toml", "--json")
    rows = [row for row in json.loads(done.out)["sections"] if row["mechanism"] == "STBI"]
    assert len(rows) == 3
    for row in rows:
        totals = [value for name, value in row.items() if name.startswith("total_")]
        assert row[f"total_{row['best']}"] == pytest.approx(min(totals))

    plan, result = json.loads(done.out), tmp_path / "nwo.gpkg"
    trees = gpd.read_file(result, layer="trees").set_index("object_id")
    actions = pd.DataFrame(plan["actions"]).dropna(subset="object_id")
    assert set(actions["object_type"]) == {"tree"}
    at_once = actions.loc[
        (actions["reason"] == "insufficient") & (actions["year"] == 0), "object_id"
    ]
    assert set(at_once) == set(trees.index[trees["verdict"] == "insufficient"])
    growing = actions.loc[actions["reason"] == "grows", "object_id"]
    assert len(growing) and trees.loc[growing, "failing_height_m"].notna().all()
    assembled, today = gpd.read_file(result, layer="assembly").iloc[-1], plan["probabilities"][0]
    assert today["p_no_plan_low"] == pytest.approx(assembled["p_with_low"])
    assert today["p_no_plan_high"] == pytest.approx(assembled["p_with"])
