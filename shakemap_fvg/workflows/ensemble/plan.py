"""Cuts an ensemble into tasks, runs those that are not done, and sums them up."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np

from shakemap_fvg.base.arrays import Floats, blocks
from shakemap_fvg.base.checksums import describe_file
from shakemap_fvg.base.errors import located
from shakemap_fvg.base.layer_store import LayerStore
from shakemap_fvg.base.notes import warning
from shakemap_fvg.base.progress import Progress
from shakemap_fvg.base.version import __version__
from shakemap_fvg.readers.ground.vs30_stack import Ground
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.scenario.scenario import with_keys
from shakemap_fvg.shaking.observed import conditioned
from shakemap_fvg.shaking.study import Study, prepare
from shakemap_fvg.shaking.towns import town_sites
from shakemap_fvg.site.equivalent_linear import TRUSTED_STRAIN
from shakemap_fvg.workflows.ensemble import statistics
from shakemap_fvg.workflows.ensemble.assemble import assemble
from shakemap_fvg.workflows.ensemble.checkpoint import Checkpoint
from shakemap_fvg.workflows.ensemble.members import HYPOCENTRE_KEYS, Population
from shakemap_fvg.workflows.ensemble.notes import describe_members
from shakemap_fvg.workflows.ensemble.tasks import STEP, Outcome, Places, Task, layer_names
from shakemap_fvg.workflows.run.result import RunResult
from shakemap_fvg.workflows.run.steps import run_prepared

MEMBERS_PER_TASK = 10
TILE_CELLS = 140_000

# Notes on the central run that do not hold for the members.
_CENTRAL_ONLY = (
    "mixture", "magnitude_converted", "magnitude_outside", "stochastic_averaged",
    "percentile_misfit", "column_high_strain", "column_not_converged", "column_input_misfit",
)  # fmt: skip

Runner = Callable[[Iterable[Task]], Iterator[Outcome]]


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Its inputs are read and checked; `run` does the work."""

    scenario: Scenario
    study: Study
    count: int
    checkpoint: Checkpoint

    @property
    def population(self) -> Population:
        return Population(self.study.forecast, self.scenario.ensemble)

    def inputs(self) -> dict[str, Any]:
        """All that decides the numbers. The wording of the products does not."""
        sections = self.scenario.model_dump(mode="json")
        files = (path for path in self.study.input_files if path.suffix != ".toml")
        return {
            "program version": __version__,
            "members": self.count,
            **{key: value for key, value in sections.items() if isinstance(value, dict)},
            **{path.name + f" ({n})": describe_file(path) for n, path in enumerate(files, 1)},
        }

    def _keys(self, where: str) -> dict[str, range]:
        starts = range(0, self.count, MEMBERS_PER_TASK)
        return {f"{where}-{s}": range(s, min(s + MEMBERS_PER_TASK, self.count)) for s in starts}

    @cached_property
    def _towns(self) -> Places:
        """The municipalities' centres, and after them the user's own places."""
        study = self.study
        groups = list(dict.fromkeys((study.centres, study.towns)))
        sites = [town_sites(study.forecast, towns, study.ground)[0] for towns in groups]
        offsets = (0, len(study.centres.names))
        return Places(
            np.concatenate([towns.lon for towns in groups]),
            np.concatenate([towns.lat for towns in groups]),
            Ground(*(np.concatenate([getattr(s, name) for s in sites]) for name in Ground._fields)),
            kappa0_s=np.concatenate(
                [np.full(t.lon.size, np.nan) if t.kappa0_s is None else t.kappa0_s for t in groups]
            ),
            profiles={
                at + row: p
                for t, at in zip(groups, offsets, strict=False)
                for row, p in t.profiles.items()
            },
        )

    def _land(self, central: RunResult, tile: slice) -> Places:
        cells = np.flatnonzero(~np.isnan(central.layers.cells("vs30", tile)))
        lon, lat = (values[cells] for values in central.grid.centres_lonlat(tile))
        return Places(lon, lat, self.study.ground.sample(lon, lat)[0], cells + tile.start)

    def _tasks(self, central: RunResult, tiles: list[slice], missing: set[str]) -> Iterator[Task]:
        for where, tile in (("towns", None), *((f"tile{n}", tile) for n, tile in enumerate(tiles))):
            if keys := {key: span for key, span in self._keys(where).items() if key in missing}:
                places = self._land(central, tile) if tile else self._towns
                yield from (
                    Task(k, self.population, s, central.grid, places) for k, s in keys.items()
                )

    def run(
        self, runner: Runner, progress: Progress, on_resume: Callable[[int, int], None]
    ) -> RunResult:
        central = run_prepared(self.scenario, self.study, *conditioned(self.scenario, self.study))
        tiles = list(blocks(central.grid.cell_count, TILE_CELLS))
        land = [int(np.isfinite(central.layers.cells("vs30", tile)).sum()) for tile in tiles]
        sizes = {"towns": self._towns.lon.size, **{f"tile{n}": size for n, size in enumerate(land)}}
        names = layer_names(self.study.forecast)
        self.checkpoint.check_room(2 * len(names) * sum(sizes.values()) * self.count)
        members, notes = describe_members(self.population, self.count)

        keys = [key for where, size in sizes.items() if size for key in self._keys(where)]
        missing = {key for key in keys if not self.checkpoint.has(key)}
        if already := len(keys) - len(missing):
            on_resume(already, len(keys))
        for done, outcome in enumerate(runner(self._tasks(central, tiles, missing)), already + 1):
            self.checkpoint.save(outcome)
            progress("Members", done, len(keys))

        def summary_of(where: str, size: int) -> dict[str, Floats]:
            return statistics.summarise(
                self.checkpoint, list(self._keys(where)), names, size, self.count
            )

        layers, has_spread = LayerStore(central.grid.shape), False
        for number, tile in enumerate(tiles):
            vs30 = central.layers.cells("vs30", tile)
            summary = summary_of(f"tile{number}", land[number])
            has_spread |= bool(np.any(summary["mcs_p84"] - summary["mcs_p16"] > 2 * STEP))
            for name, values in summary.items():
                spread = np.full(vs30.shape, np.nan)
                spread[~np.isnan(vs30)] = values
                layers.put(name, tile, spread)
            layers.put("vs30", tile, vs30)
            progress("Percentiles", number + 1, len(tiles))

        town_keys = list(self._keys("towns")) if sizes["towns"] else []
        strain, converged = self.checkpoint.column_state(town_keys)
        notes += [warning("ensemble_high_strain", percent=100 * strain)] * (strain > TRUSTED_STRAIN)
        notes += [warning("ensemble_all_alike")] * (not has_spread and self.count > 1)
        notes += [warning("ensemble_not_converged")] * (not converged)
        central = replace(
            central,
            notes=tuple(
                dict.fromkeys((*(n for n in central.notes if n.code not in _CENTRAL_ONLY), *notes))
            ),
        )
        centres = self.study.centres.extras
        population = np.array(centres["population"]) * (np.array(centres["istat_code"]) != "")
        by_member = statistics.residents_by_member(self.checkpoint, town_keys, population)
        at_towns = summary_of("towns", sizes["towns"])
        intensities_at = partial(statistics.intensities, self.checkpoint, town_keys)
        return assemble(self.study, central, layers, at_towns, members, by_member, intensities_at)


def plan_ensemble(scenario: Scenario, count: int, checkpoint: Path) -> Ensemble:
    """The ensemble's models take the place of the scenario's, and no observations are used."""
    section = scenario.ensemble
    scenario = scenario.model_copy(update={"hypothetical": True})
    scenario = with_keys(scenario, "observations", condition=False)
    if section.models:
        weights = {
            name: weight / sum(section.models.values()) for name, weight in section.models.items()
        }
        scenario = with_keys(scenario, "model", name=None, weights=weights)
    study = prepare(scenario)
    is_bare = not (section.ranges or section.slip or section.models)
    is_anywhere = (is_bare and count > 1) or scenario.stochastic.hypocentre == "random"
    if is_anywhere and study.forecast.rupture.planes:
        anywhere = {key: section.ranges.get(key, [0.0, 1.0]) for key in HYPOCENTRE_KEYS}
        scenario = with_keys(scenario, "ensemble", **anywhere)
    ensemble = Ensemble(scenario, study, count, Checkpoint(checkpoint))
    with located(scenario.source_file):
        ensemble.population.check()
    return ensemble
