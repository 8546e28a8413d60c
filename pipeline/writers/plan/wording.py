"""The words and numbers of a plan, in English or Dutch."""

from typing import Any

import pandas as pd

from pipeline.writers.report.answer import one_in
from pipeline.writers.report.wording import UNKNOWN, PageWording

NEAR_YEARS = 10  # what a plan opens with, and budgets year by year


class Wording(PageWording):
    package = __package__

    def euros(self, value: float) -> str:
        """To three digits, which is more than a plan knows."""
        return UNKNOWN if pd.isna(value) else f"€ {self.number(float(f'{value:.3g}'))}"

    def year(self, value: Any) -> str:
        return UNKNOWN if pd.isna(value) else str(int(value))

    def bounds(self, low: float, high: float, at_least: bool) -> str:
        mild, cautious = (one_in(p, self.language, digits=2) for p in (low, high))
        text = mild if mild == cautious else self.words["page"]["range"].format(mild, cautious)
        return "≥ " * bool(at_least and pd.notna(low)) + text

    def note(self, key: str, blanks: dict[str, Any]) -> str:
        shown = {name: self.number(x) if isinstance(x, int) else x for name, x in blanks.items()}
        return self.words["notes"][key].format(**shown)

    def lead(self, layers: dict[str, pd.DataFrame]) -> str:
        """The first years in one sentence."""
        actions, page = layers["actions"], self.words["page"]
        years = layers["budget"]["year"][:NEAR_YEARS]
        soon = actions[actions["year"].isin(years)]
        blanks = {"first": years.min(), "last": years.max()}
        if soon.empty:
            known = layers["stretches"]["total_p50"].notna().any()
            return page["lead_nothing" if known else "lead_unknown"].format(**blanks)

        def objects(action: str, kind: str) -> int:
            rows = soon[(soon["action"] == action) & (soon["object_type"] == kind)]
            return rows["object_id"].nunique()

        def metres(rows: pd.Series) -> float:
            stretches = soon[rows].drop_duplicates("stretch")
            return (stretches["to_m"] - stretches["from_m"]).sum()

        monitored = soon["reason"] == "monitor_first"
        amounts = {
            "remove_trees": objects("remove", "tree"),
            "remove_buildings": objects("remove", "building"),
            "prune": objects("prune", "tree"),
            "inspect": metres((soon["action"] == "inspect") & ~monitored),
            "monitor": metres(monitored),
            "reinforce": metres((soon["action"] == "reinforce") & (soon["reason"] != "if_needed")),
            "if_needed": metres(soon["reason"] == "if_needed"),
        }
        forms = self.words["lead"]
        parts = [
            forms.get(f"{key}_one" if n == 1 else key, forms[key]).format(self.number(n))
            for key, n in amounts.items()
            if n
        ]
        return page["lead"].format(
            **blanks, work=", ".join(parts), cost=self.euros(soon["cost"].sum())
        )
