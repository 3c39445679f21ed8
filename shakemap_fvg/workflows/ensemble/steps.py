"""The steps of `ensemble`."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from pathlib import Path

from shakemap_fvg.base.errors import writing_to
from shakemap_fvg.base.locks import locked
from shakemap_fvg.base.notes import Note
from shakemap_fvg.base.progress import Progress
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.workflows.ensemble.plan import Runner, plan_ensemble
from shakemap_fvg.workflows.ensemble.worst_case import on_one_grid, worst_case
from shakemap_fvg.workflows.run.result import RunResult


def run_ensembles(
    scenarios: Sequence[Scenario],
    folders: Sequence[Path],
    members: int,
    runner: Runner,
    *,
    restart: bool,
    progress_of: Callable[[str], AbstractContextManager[Progress]],
    on_resume: Callable[[int, int], None],
    notes: Sequence[Note] = (),
) -> Iterator[RunResult]:
    """Each scenario's ensemble and then, for several, their worst case.

    The checkpoints lie beside the `folders`, and go only once the last result has been taken.
    """
    is_several = len(scenarios) > 1
    plans = [
        plan_ensemble(scenario, members, Path(f"{folder.resolve()}.checkpoint"))
        for scenario, folder in zip(
            on_one_grid(scenarios) if is_several else scenarios, folders, strict=True
        )
    ]
    with ExitStack() as locks:
        for plan in plans:
            with writing_to(plan.checkpoint.folder):
                plan.checkpoint.folder.mkdir(parents=True, exist_ok=True)
                locks.enter_context(locked(plan.checkpoint.folder, wait_s=0))
                plan.checkpoint.open(plan.inputs(), restart=restart)

        results = []
        for plan in plans:
            with progress_of(plan.scenario.name) as progress, writing_to(plan.checkpoint.folder):
                result = plan.run(runner, progress, on_resume)
            results.append(replace(result, notes=(*notes, *result.notes)))
            yield results[-1]
        if is_several:
            yield worst_case(results)
        for plan in plans:
            plan.checkpoint.remove()
