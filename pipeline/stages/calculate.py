"""Our own calculations in a run: what the sections offer for them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from assessment.categories import probability_range
from assessment.effects import effects_table
from assessment.effects.overtopping import Overtopping
from assessment.effects.piping import SCENARIO, PipingSettings, listed_scenarios, piping_effects
from assessment.effects.stability import StabilitySettings, stability_effects
from assessment.reliability import beta_from_probability
from assessment.stability.requests import Exact
from pipeline.inputs.project import Project, Settings
from pipeline.stages.answers import Store
from pipeline.stages.dikes import assessed_mechanisms
from pipeline.stages.models import Models, check_models, read_models
from pipeline.stages.overtopping import overtopping_of, sections_with_grass
from pipeline.stages.sections import Sections
from pipeline.stages.shapes import SectionShape
from pipeline.support.issues import Issues
from pipeline.support.messages import assessing as say


@dataclass(frozen=True)
class Geotechnics:
    """A calculator, in the sense of assessment.effects."""

    models: Models | None
    piping: pd.DataFrame  # a row per subsoil scenario, of the sections with complete data
    overtopping: Overtopping
    unused: list[int]  # the sections that name a model which cannot be used
    settings: Settings
    names: pd.DataFrame  # the `traject` and `section_id` of every section

    @property
    def sections(self) -> list[int]:
        modelled = self.models.scenarios if self.models else ()
        return [*modelled, *self.piping["section"].unique(), *self.overtopping.sections]

    def __call__(
        self,
        cases: pd.DataFrame,
        neighbours: pd.DataFrame,
        exact: Exact = False,
        margins: bool = True,
    ) -> pd.DataFrame:
        stated = self.settings
        seepage = PipingSettings(stated.deepest_cellar_m, stated.piping_reach_m)
        parts = piping_effects(cases, self.piping, seepage) + self.overtopping.effects(cases)
        if self.models:
            sliding = StabilitySettings(
                stated.building_load_kpa,
                stated.deepest_cellar_m,
                stated.slide_width_m,
                self.models.store.thorough,
            )
            scenarios, ask = self.models.scenarios, self.models.store.ask
            parts += stability_effects(cases, neighbours, scenarios, ask, sliding, exact, margins)
        return effects_table(parts)


def start_geotechnics(
    project: Project, sections: Sections, store: Store, issues: Issues, widely: bool = True
) -> Callable[[Mapping[int, SectionShape]], Geotechnics]:
    """Set the workers to the models. Returns a function that waits for them, and places them."""
    assessed = assessed_mechanisms(project)[["traject", "mechanism"]]
    table = sections.table.reset_index(names="row").merge(assessed).set_index("row")
    table = _with_references(table, sections.bounds)
    offers = table.reindex(columns=["models", "names_model"])
    rows = read_models(table[offers["models"].notna()], store, widely)

    def wait(shapes: Mapping[int, SectionShape]) -> Geotechnics:
        models = check_models(rows, store, issues, shapes) if rows else None
        named = table.index[offers["names_model"].eq(True)]
        unused = named.difference(list(models.scenarios) if models else []).tolist()
        piping, overtopping = (
            _piping_scenarios(table),
            overtopping_of(project, table, sections.bounds),
        )
        names = table[["traject", "section_id"]]
        geotechnics = Geotechnics(models, piping, overtopping, unused, project.settings, names)
        with_data = dict.fromkeys([*geotechnics.sections, *sections_with_grass(table).index])
        _report_no_result(table.loc[list(with_data)], issues)
        return geotechnics

    return wait


def for_copies(
    project: Project, geotechnics: Geotechnics, copies: pd.DataFrame, bounds: np.ndarray
) -> Geotechnics:
    """The calculator of sections that are changed copies of their `origin`, with its models."""
    table, models = _with_references(copies, bounds), geotechnics.models
    if models:
        origins = table.loc[table["origin"].isin(models.scenarios), "origin"].to_dict()
        models = replace(models, scenarios={n: models.scenarios[o] for n, o in origins.items()})
    piping, overtopping = _piping_scenarios(table), overtopping_of(project, table, bounds)
    return replace(geotechnics, models=models, piping=piping, overtopping=overtopping)


def _with_references(sections: pd.DataFrame, bounds: np.ndarray) -> pd.DataFrame:
    """With `beta_ref`, the lowest β that the result of each allows."""
    own = bounds[sections.index]
    _, highest = probability_range(sections["p_ref"], sections["category_ref"], own)
    regional = sections["lower_limit"].isna()
    beta = np.where(regional, np.nan, beta_from_probability(highest))
    return sections.assign(regional=regional, beta_ref=beta)


def _piping_scenarios(sections: pd.DataFrame) -> pd.DataFrame:
    """A section's own row is its one scenario, unless it lists `piping_scenarios`."""
    stated = sections.reindex(columns=[*SCENARIO, "piping", "piping_scenarios"])
    stated = stated[stated["piping"].eq(True)]
    several = listed_scenarios(stated)
    # What no scenario states may stand with the section's place, in another table.
    lacking = several.isna().groupby(level=0).transform("all")
    several = several.mask(lacking, stated.loc[several.index, SCENARIO].to_numpy(float))
    single = stated.loc[stated["piping_scenarios"].isna(), SCENARIO]
    of_section = sections.reindex(columns=["lower_limit", "beta_ref", "path_toe"])
    return pd.concat([single, several]).join(of_section).astype(float).reset_index(names="section")


def _report_no_result(calculable: pd.DataFrame, issues: Issues) -> None:
    is_primary = calculable["lower_limit"].notna()
    for row in calculable.index[is_primary & calculable["beta_ref"].isna()]:
        mechanism, section = calculable.at[row, "mechanism"], calculable.at[row, "section_id"]
        issues.add("warning", say.NO_PROBABILITY_TO_SHIFT(mechanism=mechanism, section=section))
