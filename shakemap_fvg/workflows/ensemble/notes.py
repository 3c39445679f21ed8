"""What the members were, as a table and in words."""

import pandas as pd

from shakemap_fvg.base.notes import Note, assumption, warning
from shakemap_fvg.workflows.ensemble.members import Population

FEWEST_USEFUL_MEMBERS = 30  # five of them lie beyond the 16th percentile


def describe_members(population: Population, count: int) -> tuple[pd.DataFrame, list[Note]]:
    section, rows, moved_down = population.section, [], 0
    outside: dict[str, int] = {}
    for member in map(population.member, range(count)):
        rows.append({"member": member.number + 1, **member.description})
        moved_down += member.was_moved_down
        if not (model := member.forecast.model.main).covers_magnitude(member.forecast.quake):
            outside[model.name] = outside.get(model.name, 0) + 1
    table = pd.DataFrame(rows)

    ranges = [f"{key} {low:g}…{high:g}" for key, (low, high) in section.ranges.items()]
    ranges += [f"slip {', '.join(section.slip)}"] if section.slip else []
    drawn = {"model": population.central.model.name, "ranges": "; ".join(ranges) or "–"}
    notes = [assumption("ensemble", count=count, seed=section.seed, **drawn)]
    if count == 1 and not (ranges or section.models or section.variability):
        notes.append(assumption("ensemble_as_given"))
    elif count < FEWEST_USEFUL_MEMBERS:
        notes.append(warning("ensemble_few", fewest=FEWEST_USEFUL_MEMBERS))
    notes.append(assumption("ensemble_scatter" if section.variability else "ensemble_medians"))
    if section.variability:
        is_fitted = population.central.scatter.correlation
        notes.append(assumption("correlation_fitted" if is_fitted else "correlation_published"))
    if not population.central.fault and (section.slip or section.stress_bar):
        notes.append(assumption("ensemble_stochastic_only"))
    if moved_down:
        notes.append(assumption("ensemble_moved_down", count=moved_down))
    if any(model.magnitude_type != "Mw" for model in population.central.model.models):
        notes.append(assumption("ensemble_magnitudes"))
    notes += [warning("ensemble_outside", model=name, count=n) for name, n in outside.items()]
    return table, notes
