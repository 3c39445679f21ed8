"""What each damage grade does to a building and to those who live in it."""

from dataclasses import dataclass

import numpy as np

from shakemap_fvg.base.arrays import Floats
from shakemap_fvg.base.notes import Note, assumption
from shakemap_fvg.base.resources import coefficient_rows
from shakemap_fvg.impact.stock import Stock

OF_BUILDINGS = ("collapsed", "unusable")
QUANTITIES = (*OF_BUILDINGS, "homeless", "homeless_long_term", "injured", "deaths")


@dataclass(frozen=True, eq=False)
class Consequences:
    """Shares for D0 to D5: the first three of buildings, the others of the people inside."""

    unusable_short_term: Floats
    unusable_long_term: Floats
    collapsed: Floats
    deaths: Floats
    injured: Floats

    def rates(self, occupancy: float) -> dict[str, Floats]:
        """By quantity and grade. Those who were out lose their homes all the same."""
        dead, lost = occupancy * self.deaths, self.unusable_long_term + self.collapsed
        return {
            "collapsed": self.collapsed,
            "unusable": self.unusable_short_term + self.unusable_long_term,
            "homeless": np.fmax(self.unusable_short_term + lost - dead, 0),
            "homeless_long_term": np.fmax(lost - dead, 0),
            "injured": occupancy * self.injured,
            "deaths": dead,
        }


def dolce() -> Consequences:
    """After Dolce et al. (2021)."""
    rows = coefficient_rows("consequences")
    names = (name for name in rows[0] if name != "grade")
    return Consequences(**{name: np.array([float(row[name]) for row in rows]) for name in names})


def exposed_to(quantity: str, stock: Stock) -> Floats:
    return stock.buildings if quantity in OF_BUILDINGS else stock.occupants


def losses(stock: Stock, chances: Floats, rates: dict[str, Floats]) -> dict[str, Floats]:
    """Per place, from the chances shaped (place, class, grade)."""
    return {name: (exposed_to(name, stock) * (chances @ rates[name])).sum(1) for name in rates}


def occupancy_note(share: float) -> Note:
    return assumption("night") if share == 1 else assumption("occupancy", percent=100 * share)
