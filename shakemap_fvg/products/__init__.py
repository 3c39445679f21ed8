"""A Result in, files out."""

from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from shakemap_fvg.errors import InputError, suggest
from shakemap_fvg.language import Language
from shakemap_fvg.products.folder import replacing
from shakemap_fvg.products.manifest import describe_run
from shakemap_fvg.progress import Progress

if TYPE_CHECKING:
    from shakemap_fvg.result import Result

# Each product's modules have a `write(result, folder, language)`, and are imported on use.
PRODUCTS = {"data": ("rasters", "vectors")}
DEFAULT_PRODUCTS = ("data",)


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
    modules = [module for name in parse_products(products) for module in PRODUCTS[name]]
    with replacing(folder, describe_run(result, language), result.input_files) as draft:
        for done, module in enumerate(modules):
            progress("Writing", done, len(modules))
            import_module(f"{__name__}.{module}").write(result, draft.path, language)
        progress("Writing", len(modules), len(modules))
    return draft.delivered
