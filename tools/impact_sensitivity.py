"""How the losses move with each doubtful assumption. Run it with `make validation`."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from pages import markdown, update_page

from shakemap_fvg import load_scenario, run
from shakemap_fvg.base.language import Language
from shakemap_fvg.impact.stock import CLASSES
from shakemap_fvg.products.common.impact import HEADLINE, of_area, rough, span
from shakemap_fvg.region import geography
from shakemap_fvg.region.buildings import built_in_stock
from shakemap_fvg.scenario.scenario import with_keys

ENGLISH = Language()


def reclassed(path: Path, targets: str) -> Path:
    """The built-in stock, with classes A to E turned into these."""
    stock, codes = built_in_stock()[0], geography.municipalities().istat_code
    columns = {
        "istat_code": np.repeat(codes, len(CLASSES)),
        "vulnerability_class": list(targets) * len(codes),
        "buildings": stock.buildings.ravel(),
        "occupants": stock.occupants.ravel(),
    }
    pd.DataFrame(columns).to_csv(path, index=False)
    return path


def totals(name: str = "friuli-mw6.7", model: str | None = None, **impact) -> pd.DataFrame:
    scenario = load_scenario(name, model=model, spacing_km=5)
    return of_area(run(with_keys(scenario, "impact", **impact)))


def main() -> None:
    shipped = {name: totals(name) for name in ("friuli-mw6.7", "cansiglio-mw6.7", "friuli-1976")}
    with tempfile.TemporaryDirectory() as folder:
        changed = {
            "The curves `lg06`": totals(vulnerability="lg06"),
            "The model `asb14`": totals(model="asb14"),
            "No concrete follows a code (D is C)": totals(
                buildings=reclassed(Path(folder, "a.csv"), "ABCCE")
            ),
            "Weak masonry was strengthened (A, B are C)": totals(
                buildings=reclassed(Path(folder, "b.csv"), "CCCDE")
            ),
            "Every class is one better": totals(
                buildings=reclassed(Path(folder, "c.csv"), "BCDEE")
            ),
            "Half the people are indoors": totals(occupancy=0.5),
        }
    base, names = shipped["friuli-mw6.7"]["mean"], [ENGLISH(f"column.{q}") for q in HEADLINE]
    factors = [
        [k, *(f"{t['mean'][q] / base[q]:.2f}" for q in HEADLINE)] for k, t in changed.items()
    ]
    rows = [
        [
            f"`{name}`",
            *(f"{rough(t['mean'][q], ENGLISH)} ({span(t.loc[q], ENGLISH)})" for q in HEADLINE),
            rough(t["mean"]["deaths_pager"], ENGLISH),
        ]
        for name, t in shipped.items()
    ]
    tables = {
        "totals": markdown(["Scenario", *names, "By PAGER"], rows),
        "sensitivity": markdown(["If", *names], factors),
    }
    update_page("impact.md", tables)


if __name__ == "__main__":
    main()
