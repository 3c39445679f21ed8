"""A Result in, files out."""

from collections.abc import Callable, Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from shakemap_fvg.errors import InputError, suggest
from shakemap_fvg.language import Language
from shakemap_fvg.parallel import core_count, in_threads
from shakemap_fvg.products.folder import replacing
from shakemap_fvg.products.manifest import describe_run
from shakemap_fvg.progress import Progress

if TYPE_CHECKING:
    from shakemap_fvg.result import Result

# Each product's modules have a `write(result, folder, language)`, and are imported on use.
PRODUCTS = {
    "data": ("rasters", "vectors"),
    "web": ("web.page",),
    "report": ("printed.sheet", "printed.report"),
    "shakemap": ("shakemap_grid",),
    "kmz": ("kmz",),
}
DEFAULT_PRODUCTS = ("data", "web", "report")


def parse_products(products: str | Iterable[str] | None) -> list[str]:
    if products is None:
        return list(DEFAULT_PRODUCTS)
    names = products.split(",") if isinstance(products, str) else products
    wanted = [name.strip().lower() for name in names if name.strip()]
    for name in wanted or [""]:
        if name not in PRODUCTS:
            raise InputError(f"unknown product '{name}'. {suggest(name, PRODUCTS)}", "options")
    return [name for name in PRODUCTS if name in wanted]


def write_products(
    result: "Result",
    folder: Path,
    products: str | Iterable[str] | None,
    lang: str,
    progress: Progress,
) -> list[Path]:
    language = Language(lang)
    writers = [
        [import_module(f"{__name__}.{module}").write for module in PRODUCTS[name]]
        for name in reversed(parse_products(products))  # the slowest first
    ]
    with replacing(folder, describe_run(result, language), result.input_files) as draft:

        def write_in_turn(steps: list[Callable[..., None]]) -> None:
            for write in steps:
                write(result, draft.path, language)

        # Most of the time goes to compression and warping, which run outside Python's lock.
        for done, _ in enumerate(
            in_threads(write_in_turn, writers, min(len(writers), core_count())), start=1
        ):
            progress("Writing", done, len(writers))
    return draft.delivered
