"""Our own calculations in a run: what the sections offer for them, and what comes of them."""

from collections.abc import Callable
from dataclasses import dataclass

import pandas as pd

from assessment.advice.robustness import belied
from assessment.effects import OTHER_PROFILE, SLIP_SURFACE, effects_table
from assessment.effects.piping import NEEDED, OPTIONAL, piping_effects
from assessment.effects.stability import stability_effects
from assessment.primary.detailed import Detailed
from pipeline.inputs.project import Project
from pipeline.stages.answers import Store
from pipeline.stages.dikes import mechanism_table
from pipeline.stages.models import Models, check_models, model_layer, read_models
from pipeline.stages.sections import Sections
from pipeline.support.issues import Issues
from pipeline.support.messages import assessing as say

_PIPING = [*NEEDED, *OPTIONAL, "entry_point", "exit_point", "lower_limit"]
_KEYS = ["object_type", "object_id", "mechanism", "section_id"]
_SHOWN = [
    *("factor_without", "factor_standing", "factor_failed", "required_factor"),
    *("r_standing", "r_failed", "r", "verdict", "doubt", "assumed"),
    *("model", "model_x", *SLIP_SURFACE),
]


@dataclass(frozen=True)
class Geotechnics:
    """A calculator, in the sense of assessment.effects."""

    models: Models | None
    piping: pd.DataFrame  # the sections with complete data
    building_load_kpa: float

    @property
    def sections(self) -> list[int]:
        return [*(self.models.scenarios if self.models else ()), *self.piping.index]

    def __call__(self, cases: pd.DataFrame) -> pd.DataFrame:
        parts = piping_effects(cases, self.piping)
        if self.models:
            scenarios, ask = self.models.scenarios, self.models.store.ask
            parts += stability_effects(cases, scenarios, ask, self.building_load_kpa)
        return effects_table(parts)


def start_geotechnics(
    project: Project, sections: Sections, store: Store, issues: Issues, widely: bool = True
) -> Callable[[], Geotechnics]:
    """Set the workers to the models. Returns a function that waits for them."""
    assessed = mechanism_table(project).query("assessed")[["traject", "mechanism"]]
    table = sections.table.reset_index(names="row").merge(assessed).set_index("row")
    modelled = table.reindex(columns=["models"])["models"].notna()
    rows = read_models(table[modelled], store, widely)
    return lambda: _geotechnics(
        project, table, check_models(rows, store, issues) if rows else None, issues
    )


def _geotechnics(
    project: Project, table: pd.DataFrame, models: Models | None, issues: Issues
) -> Geotechnics:
    complete = table.reindex(columns=["piping"])["piping"].eq(True)
    piping = table[complete].reindex(columns=_PIPING).astype(float)
    found = Geotechnics(models, piping, project.settings.building_load_kpa)

    offered = table.loc[found.sections]
    for row in offered[offered["p_ref"].isna() & offered["lower_limit"].notna()].itertuples():
        issues.add(
            "warning", say.NO_PROBABILITY_TO_SHIFT(mechanism=row.mechanism, section=row.section_id)
        )
    return found


def calculation_layers(
    geotechnics: Geotechnics, assessed: Detailed, results: pd.DataFrame, issues: Issues
) -> dict[str, pd.DataFrame]:
    """`calculated` and `models`, if the project has anything to calculate."""
    if not geotechnics.models and geotechnics.piping.empty:
        return {}
    effects = assessed.effects.reindex(columns=_SHOWN)
    cases = assessed.cases.loc[effects.index, [*_KEYS, "chainage_m", "verdict"]]
    other = cases[effects["doubt"] == OTHER_PROFILE].groupby(["mechanism", "section_id"])
    for (mechanism, id_), chainage in other["chainage_m"]:
        issues.add(
            "warning",
            say.MODEL_DIFFERS(
                mechanism=mechanism, section=id_, start=chainage.min(), end=chainage.max()
            ),
        )
    doubtful = cases.index.isin(belied(assessed))
    for mechanism, ids in cases[doubtful].groupby("mechanism")["object_id"]:
        issues.add_objects(
            "warning", "tree", ids.unique(), say.ESTIMATE_BELIED(mechanism=mechanism)
        )

    relevant = cases.index.isin(results.index) & ((cases["verdict"] != "not_applicable") | doubtful)
    shown = cases[_KEYS].join(effects.round(4))[relevant]
    layers = {"calculated": shown.sort_index().reset_index(drop=True)}
    if geotechnics.models:
        layers["models"] = model_layer(geotechnics.models, issues)
    return layers
