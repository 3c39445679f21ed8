"""Turns pydantic's findings into one message that names the key and the remedy."""

from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from shakemap_fvg.base.errors import InputError, suggest
from shakemap_fvg.scenario import Scenario
from shakemap_fvg.scenario.stochastic import AsperitySection

_REMEDIES = {
    "float_type": "Give a number with a decimal point and no quotes.",
    "finite_number": "Give a finite number.",
    "int_type": "Give a whole number with no quotes.",
    "bool_type": "Give true or false, with no quotes.",
    "string_type": "Give text in quotes.",
    "is_instance_of": "Give a path in quotes.",
    "list_type": "Give a list in square brackets.",
    "dict_type": "Give a table, as in { ita18 = 0.6, asb14 = 0.4 }.",
    "too_short": "Give at least one.",
    "model_type": "Make it a section of its own, with its name in square brackets.",
}
_OF_OTHER_COMMAND = {"rupture": "`run`", "sources": "`hazard`", "return_periods_years": "`hazard`"}


def explain(failure: ValidationError, root: type[BaseModel]) -> InputError:
    # A misspelt key also makes the right one missing; the misspelling is the news.
    error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    keys = [key for key in error["loc"] if isinstance(key, str) and "[" not in key]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        problem = cause.problem
        keys += [cause.place] if cause.place else []
    elif error["type"] == "extra_forbidden":
        problem = _unknown_key(keys, root)
    elif error["type"] == "missing":
        example = "`shakemap-fvg new NAME` writes" if root is Scenario else "docs/hazard.md has"
        problem = f"it is missing. Add it; {example} an example."
    else:
        remedy = _REMEDIES.get(error["type"], f"{error['msg']}.")
        problem = f"cannot use {error['input']!r:.80}. {remedy}"
    return InputError(problem, place=".".join(keys))


def _section_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_section_in, get_args(annotation))), None)


def _unknown_key(keys: list[str], root: type[BaseModel]) -> str:
    *parents, key = keys
    if not parents and key in _OF_OTHER_COMMAND:
        return f"unknown key here. A file that has it is for {_OF_OTHER_COMMAND[key]}."
    section = root
    for parent in parents:
        inner = _section_in(section.model_fields[parent].annotation)
        section = AsperitySection if parent == "slip" else inner or section
    for name, field in root.model_fields.items():
        home = _section_in(field.annotation)
        if home and key in home.model_fields:
            header = f"[[{name}]]" if get_origin(field.annotation) is list else f"[{name}]"
            return f"unknown key here. Move it under {header}."
    if key in root.model_fields:
        return "unknown key here. Move it to the top of the file, above the first section."
    known = [name for name, field in section.model_fields.items() if not field.exclude]
    return f"unknown key. {suggest(key, known)}"
