"""Assumptions and warnings: they travel with the numbers into the manifest and the report."""

from dataclasses import dataclass
from typing import Literal

from shakemap_fvg.base.language import Language


@dataclass(frozen=True)
class Note:
    kind: Literal["assumption", "warning"]
    code: str
    values: tuple[tuple[str, str | float], ...]
    source: str = ""  # the scenario that it is about, where a result has several

    def text(self, language: str = "en") -> str:
        text = Language(language)(f"note.{self.code}", **dict(self.values))
        return f"{self.source}: {text}" if self.source else text


def assumption(code: str, /, **values: str | float) -> Note:
    return Note("assumption", code, tuple(values.items()))


def warning(code: str, /, **values: str | float) -> Note:
    return Note("warning", code, tuple(values.items()))


def name_some(names: list[str], most: int = 5) -> str:
    """
    >>> name_some(["a", "b", "c"], most=2)
    'a, b, … (+1)'
    """
    rest = f", … (+{len(names) - most})" if len(names) > most else ""
    return ", ".join(names[:most]) + rest
