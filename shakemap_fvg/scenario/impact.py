"""The section [impact]. docs/impact.md explains every key."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, ValidationInfo, field_validator

from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.impact.vulnerability import DEFAULT_VULNERABILITY, VULNERABILITIES
from shakemap_fvg.scenario.fields import File, Section, between, existing_file


class ImpactSection(Section):
    buildings: File | None = None
    vulnerability: str | Path = DEFAULT_VULNERABILITY
    consequences: File | None = None
    occupancy: Annotated[float, between(0, 1, "the share of people who are indoors")] = 1.0
    seed: Annotated[int, Field(ge=0)] = 1

    @field_validator("vulnerability", mode="before")
    @classmethod
    def _name_or_file(cls, given: object, info: ValidationInfo) -> object:
        if isinstance(given, str) and given.lower() in VULNERABILITIES:
            return given.lower()
        if isinstance(given, str) and "." not in given:
            hint = suggest(given, VULNERABILITIES)
            raise InputError(f"unknown curves '{given}'. {hint} Or name a table.")
        return existing_file(given, info)
