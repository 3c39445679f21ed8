"""What a folder of products is about: its name, its title and the mark that they all carry."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.base.notes import Note
from shakemap_fvg.scenario.fields import Section


class Subject(Section):
    format_version: Literal[1] = 1
    name: str
    title: str | None = None
    title_it: str | None = None
    remarks: str | None = None
    remarks_it: str | None = None
    source_file: Path | None = Field(default=None, exclude=True)

    @field_validator("name")
    @classmethod
    def _is_one_folder(cls, name: str) -> str:
        unsafe = any(character in "/\\:" or not character.isprintable() for character in name)
        if unsafe or not name.strip(". ") or len(name.encode()) > 120:
            raise InputError(
                f"{name!r} cannot name the output folder. Use a short name without / \\ or :, "
                "and put free text in title."
            )
        return name

    @property
    def status(self) -> str:
        """A key of the translations' section `status`."""
        raise NotImplementedError

    def own_remarks(self, language: str = "en") -> list[str]:
        remarks = (self.remarks_it if language == "it" else None) or self.remarks
        return [remarks] if remarks else []

    def worded(self, notes: Iterable[Note], kind: str, language: str = "en") -> list[str]:
        """The notes of one kind; its own remarks come first among the assumptions."""
        own = self.own_remarks(language) if kind == "assumption" else []
        return own + [note.text(language) for note in notes if note.kind == kind]

    def heading(self, language: str = "en") -> str:
        return (self.title_it if language == "it" else None) or self.title or self.name
