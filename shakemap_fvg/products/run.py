"""The folder of `run`, and of each ensemble."""

from collections.abc import Collection, Iterable, Sequence
from importlib import import_module
from pathlib import Path

from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.base.language import Language
from shakemap_fvg.base.parallel import core_count, in_threads
from shakemap_fvg.base.progress import Progress
from shakemap_fvg.products.folder import replacing
from shakemap_fvg.products.manifest import describe_run
from shakemap_fvg.workflows.run.geographic import GeographicGrid
from shakemap_fvg.workflows.run.result import RunResult

# Each product's modules have a `write(result, folder, language)`, and are imported on use.
PRODUCTS = {
    "data": ("data.rasters", "data.vectors"),
    "web": ("web.page",),
    "report": ("printed.sheet", "printed.report", "data.workbook"),
    "shakemap": ("data.shakemap_grid",),
    "kmz": ("data.kmz",),
}
DEFAULT_PRODUCTS = ("data", "web", "report")


def parse_products(
    products: str | Iterable[str] | None, known: Collection[str] = PRODUCTS
) -> list[str]:
    if products is None:
        return list(DEFAULT_PRODUCTS)
    names = products.split(",") if isinstance(products, str) else products
    wanted = [name.strip().lower() for name in names if name.strip()]
    for name in wanted or [""]:
        if name not in known:
            raise InputError(f"unknown product '{name}'. {suggest(name, known)}", "options")
    return [name for name in known if name in wanted]


def write_run(
    result: RunResult,
    folder: Path,
    products: Sequence[str],
    language: Language,
    progress: Progress,
    on_degrees: GeographicGrid | None = None,  # needed by the product shakemap
) -> list[Path]:
    writers = {
        name: [import_module(f"{__package__}.{module}").write for module in PRODUCTS[name]]
        for name in reversed(products)  # the slowest first
    }
    with replacing(folder, describe_run(result, language), result.input_files) as draft:

        def write_product(name: str) -> None:
            for write in writers[name]:
                write(result, draft.path, language, *([on_degrees] if name == "shakemap" else []))

        # Most of the time goes to compression and warping, which run outside Python's lock.
        written = in_threads(write_product, writers, min(len(writers), core_count()))
        for done, _ in enumerate(written, start=1):
            progress("Writing", done, len(writers))
    return draft.delivered
