"""nwo regional: the calculators of the guideline for regional dikes."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

app = typer.Typer(
    help="Calculators for regional dikes (STOWA).", no_args_is_help=True, rich_markup_mode=None
)

Json = Annotated[bool, Option("--json", help="Print only JSON.")]
Cases = Annotated[
    Path | None,
    Option(help="A table with a row per case and columns named like the options, which fill gaps."),
]
IpoClass = Annotated[str | None, Option(help="I to V.")]
Number = float | None
Numbers = list[float] | None


def _report(calculator: Callable[..., Any], options: dict[str, Any]) -> None:
    """Call `calculator` with those of a command's `options` that it takes."""
    from inspect import signature

    from pipeline.cli.regional_output import report

    values = {name: options.get(name) for name in signature(calculator).parameters}
    report(calculator, values, options.get("cases"), options["as_json"])


@app.command()
def factors(
    ipo_class: IpoClass = None,
    schematisation_factor: Annotated[Number, Option(help="Default: 1.3.")] = None,
    model_factor: Annotated[Number, Option(help="Default: 1.0, or by method if undrained.")] = None,
    undrained: Annotated[bool, Option("--undrained", help="With the CSSM model.")] = False,
    method: Annotated[str, Option(help="bishop, uplift-van, spencer or fem.")] = "bishop",
    cases: Cases = None,
    as_json: Json = False,
) -> None:
    """The required safety factor by IPO class."""
    from assessment.regional.factors import safety_factors

    _report(safety_factors, locals())


@app.command()
def schematisation(
    ipo_class: Annotated[str, Option(help="I to V.")],
    scenario: Annotated[
        list[str] | None,
        Option(help="Change of the safety factor and probability, as -0.15:0.1. Repeat it."),
    ] = None,
    table: Annotated[
        Path | None, Option("--scenarios", help="A table with `change` and `probability`.")
    ] = None,
    dike: Annotated[str, Option(help="boezem or other.")] = "boezem",
    as_json: Json = False,
) -> None:
    """The schematisation factor from scenarios."""
    from assessment.regional.schematisation import schematisation_factor
    from pipeline.calculators.regional import parse_scenario, read_scenarios

    scenarios = [*map(parse_scenario, scenario or ()), *(read_scenarios(table) if table else ())]
    _report(schematisation_factor, locals())


@app.command("residual-width")
def residual_width(
    crest_width: Annotated[Number, Option(help="m.")] = None,
    height: Annotated[Number, Option(help="Of the crest above the hinterland or bed, m.")] = None,
    primary: Annotated[Number, Option(help="Width of crest that the norm circle takes, m.")] = None,
    soil: Annotated[str | None, Option(help="clay, peat, sand, loose-sand or other.")] = None,
    side: Annotated[str, Option(help="inward or outward.")] = "inward",
    undrained_strength: Annotated[Number, Option(help="Of clay or peat, kPa.")] = None,
    friction_angle: Annotated[Number, Option(help="Of sand, degrees.")] = None,
    spare_height: Annotated[Number, Option(help="Crest above its required level, m.")] = None,
    entry_depth: Annotated[
        Number, Option(help="Of an entry on the slope, below the crest.")
    ] = None,
    erosion: Annotated[Number, Option(help="Outward: allowance for erosion, m.")] = None,
    overtopping: Annotated[Number, Option(help="Inward: l/m/s.")] = None,
    uplift: Annotated[bool | None, Option(help="Inward: whether the cover lifts.")] = None,
    hazardous_objects: Annotated[bool | None, Option(help="Such as pipelines.")] = None,
    drop_factor: Annotated[Number, Option(help="Default 0.5; advanced: 0.4.")] = None,
    observed_drops: Annotated[
        Numbers, Option("--observed-drop", help="Advanced: of a real slide. Repeat it.")
    ] = None,
    margin: Annotated[Number, Option(help="Advanced: from critical to norm circle, m.")] = None,
    model: Annotated[Path | None, Option(help="A .stix file, for the sizes not given.")] = None,
    calculation: Annotated[str | None, Option(help="Its label, if the model has several.")] = None,
    required_factor: Annotated[Number, Option(help="Finds the model's norm circle.")] = None,
    cases: Cases = None,
    as_json: Json = False,
) -> None:
    """The crest that is left after an inward or outward slide."""
    from assessment.regional.residual_width import residual_width

    if model is None:
        return _report(residual_width, locals())
    from functools import wraps

    from pipeline.calculators.residual_width import residual_width_of

    options = locals()

    @wraps(residual_width)
    def from_model(**given: Any) -> Any:
        return residual_width_of(model, calculation, required_factor, given)

    from_model.supplies = ("crest_width", "height", "primary")  # type: ignore[attr-defined]
    _report(from_model, options)


@app.command()
def waves(
    wind: Annotated[Number, Option(help="Wind speed, m/s.")] = None,
    slope: Annotated[Number, Option(help="The n of an outer slope of 1:n.")] = None,
    depth: Annotated[Number, Option(help="Water depth, m.")] = None,
    width: Annotated[Number, Option(help="Water width, m.")] = None,
    cases: Cases = None,
    as_json: Json = False,
) -> None:
    """Wave height, run-up and required freeboard on a grass slope."""
    from assessment.regional.waves import wave_case

    _report(wave_case, locals())


@app.command()
def wind(
    potential_wind: Annotated[Number, Option(help="At the KNMI station, m/s.")] = None,
    station_roughness: Annotated[Numbers, Option(help="5 x 5 km, m. Repeat to average.")] = None,
    site_roughness: Annotated[Numbers, Option(help="5 x 5 km, m. Repeat to average.")] = None,
    local_roughness: Annotated[Number, Option(help="1 x 1 km, m.")] = None,
    cases: Cases = None,
    as_json: Json = False,
) -> None:
    """The design wind above the water, by the two-layer model."""
    from assessment.regional.wind import design_wind

    _report(design_wind, locals())


@app.command("tree-load")
def tree_load(
    height_m: Annotated[Number, Option("--height", help="m.")] = None,
    stem_diameter_m: Annotated[Number, Option("--stem-diameter", help="m.")] = None,
    crown_diameter_m: Annotated[Number, Option("--crown-diameter", help="m.")] = None,
    root_plate_m: Annotated[Number, Option("--root-plate", help="Diameter, m.")] = None,
    wind_m_s: Annotated[Number, Option("--wind", help="Default: 21 m/s.")] = None,
    drag: Annotated[Number, Option(help="Default: 0.6, in full leaf.")] = None,
    cases: Cases = None,
    as_json: Json = False,
) -> None:
    """The weight of a tree and the wind on it, per metre of dike."""
    from assessment.tree_load import tree_load

    _report(tree_load, locals())


@app.command()
def observations(
    track: Annotated[
        str | None, Option(help="Such as piping or structure-shallow; a wrong one lists them all.")
    ] = None,
    signs: Annotated[
        bool | None, Option(help="Whether signs of failure were seen. For piping: sand boils only.")
    ] = None,
    symptoms: Annotated[
        bool, Option("--symptoms", help="Something less was seen, such as wet spots.")
    ] = False,
    load: Annotated[str | None, Option(help="The highest seen: design, near or lower.")] = None,
    unchanged: Annotated[
        bool | None, Option("--unchanged/--weakened", help="The strength since that load.")
    ] = None,
    traffic: Annotated[bool | None, Option(help="Whether the dike carries traffic.")] = None,
    cases: Cases = None,
    as_json: Json = False,
) -> None:
    """The manager's judgement from field observations."""
    from assessment.regional.observations import judge_observations

    _report(judge_observations, locals())
