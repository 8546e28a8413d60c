import json

import pytest
from pytest import approx


@pytest.mark.parametrize(
    ("command", "key", "expected"),
    [
        ("waves --wind 32 --slope 2 --depth 2 --width 100", "freeboard_0.1_l_m_s", 0.88),
        ("factors --ipo-class III", "required_factor", 1.17),
        ("factors --ipo-class V --undrained", "model_factor", 1.12),
        ("schematisation --ipo-class III --scenario -0,3:10%", "computed_factor", 1.19),
        ("tree-load --height 10", "lever_m", 6.5),
        (
            "wind --potential-wind 25 --station-roughness 0.1 --site-roughness 0.1 "
            "--local-roughness 0.03",
            "wind_m_s",
            25,
        ),
        (
            "residual-width --crest-width 5 --height 2 --primary 1 --soil clay "
            "--undrained-strength 10 --overtopping 0 --no-uplift --no-hazardous-objects",
            "verdict",
            "sufficient",
        ),
        ("observations --track piping --no-signs --load design --unchanged", "judgement", "good"),
    ],
)
def test_each_calculator_prints_json_or_a_table(nwo, command, key, expected):
    result = json.loads(nwo("regional", *command.split(), "--json").out)
    assert result[key] == approx(expected, abs=0.009)
    assert key in nwo("regional", *command.split()).out


def test_a_warning_names_the_range(nwo):
    status, out, err = nwo(
        *["regional", "waves", "--wind=40", "--slope=2", "--depth=2", "--width=50"]
    )
    assert (status, "hs_m" in out, "16 to 32 m/s" in err) == (0, True, True)


@pytest.mark.parametrize(
    ("command", "named"),
    [
        ("waves --wind 20 --slope 2 --depth -1 --width 50", "water depth"),
        ("waves --wind 20", "--slope, --depth, --width"),
        ("tree-load", "--height,"),
        ("tree-load --cases absent.csv", "absent.csv"),
        ("schematisation --ipo-class I --scenario 0.1", "-0.15:0.1"),
        ("observations --track piping --load design", "--signs"),
    ],
)
def test_unusable_input(nwo, command, named):
    status, out, err = nwo("regional", *command.split())
    assert (status, out) == (2, "")
    assert named in err


def test_a_table_of_cases_lists_a_bad_row_and_does_the_rest(nwo, tmp_path):
    path = tmp_path / "cases.csv"
    path.write_text(
        "Naam;Wind;Depth (m);width\nÉén;32;2,0;100\nb;32;-2;100\n", encoding="utf-8-sig"
    )
    status, out, err = nwo("regional", "waves", "--cases", path, "--slope", 2, "--json")
    good, bad = json.loads(out)["cases"]
    assert (status, good["case"], good["hs_m"]) == (0, "Één", approx(0.44, abs=0.01))
    assert "depth" in bad["error"]
    assert "case b" in err
    assert "no column 'slope'" in nwo("regional", "waves", "--cases", path).err


def test_yes_and_no_in_a_table(nwo, tmp_path):
    path = tmp_path / "seen.csv"
    rows = "track,signs,load,unchanged\npiping,nee,near,ja\npiping,ja,near,\npiping,nee,near,\n"
    path.write_text(rows, encoding="utf-8")
    cases = json.loads(nwo("regional", "observations", "--cases", path, "--json").out)["cases"]
    assert [case["judgement"] for case in cases] == ["sufficient", "insufficient", "no_judgement"]


def test_a_table_of_scenarios(nwo, tmp_path):
    path = tmp_path / "scenarios.csv"
    path.write_text("change,probability\n-0.3,5%\n-0.3,1/20\n", encoding="utf-8")
    out = nwo("regional", "schematisation", "--ipo-class", "III", "--scenarios", path, "--json").out
    assert json.loads(out)["computed_factor"] == 1.19
