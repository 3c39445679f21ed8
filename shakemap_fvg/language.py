"""The wording of the products, from data/translations."""

import tomllib
from dataclasses import dataclass
from functools import cache
from string import Formatter
from typing import Any

from shakemap_fvg.errors import InputError, suggest
from shakemap_fvg.resources import DATA

LANGUAGES = ("en", "it")
ROMAN = dict(
    enumerate(["I", "II", "III", "IV", "V", "VI", "VII", "VIII", "IX", "X", "XI", "XII"], start=1)
)


@cache
def catalogue(code: str) -> dict[str, str]:
    """Every string of a language, by 'section.key'."""
    sections = tomllib.loads((DATA / "translations" / f"{code}.toml").read_text("utf-8"))
    return {
        f"{section}.{key}": text
        for section, texts in sections.items()
        for key, text in texts.items()
    }


@dataclass(frozen=True)
class Language(Formatter):
    """Looks a string up and fills it in, with the language's own separators in numbers."""

    code: str = "en"

    def __post_init__(self) -> None:
        if self.code not in LANGUAGES:
            raise InputError(f"unknown language '{self.code}'. {suggest(self.code, LANGUAGES)}")

    def __call__(self, key: str, /, **values: Any) -> str:
        return self.format(catalogue(self.code)[key], **values)

    def number(self, value: float, spec: str = "g") -> str:
        """
        >>> Language("it").number(12345.67, ",.1f")
        '12.345,7'
        """
        text = format(value, spec)
        return text.translate(str.maketrans(".,", ",.")) if self.code == "it" else text

    def format_field(self, value: Any, format_spec: str) -> str:
        return value if isinstance(value, str) else self.number(value, format_spec or "g")
