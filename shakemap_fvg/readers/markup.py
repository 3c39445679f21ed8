"""XML and JSON, within limits. No entity is expanded and nothing is fetched."""

import io
import json
import re
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse

from shakemap_fvg.base.errors import InputError
from shakemap_fvg.readers.numbers import parse_number
from shakemap_fvg.readers.text import decode, read_bytes, read_text

MAX_MARKUP_MB = 100
MAX_NESTING = 100
MAX_ELEMENTS = 3_000_000
_DECLARATION = re.compile(r"\A(\s*)<\?xml[^>]*\?>")


def read_xml(path: Path, data: bytes | None = None) -> Element:
    """The root, with namespaces taken off all tags."""
    data = read_bytes(path, MAX_MARKUP_MB) if data is None else data
    declared = re.search(rb"""encoding=["']((?!utf|us-ascii)[\w-]+)["']""", data[:100].lower())
    text = decode(data, path, declared[1].decode() if declared else None)
    depth, root = 0, Element("")
    try:
        events = iterparse(io.StringIO(_DECLARATION.sub(r"\1", text)), ("start", "end"))
        for count, (event, element) in enumerate(events):
            depth += 1 if event == "start" else -1
            if depth > MAX_NESTING or count > 2 * MAX_ELEMENTS:
                limits = f"{MAX_NESTING} levels of nesting or {MAX_ELEMENTS:,} elements"
                raise InputError(f"it is past the limit of {limits}. Check the file.", path)
            if event == "end":
                element.tag, root = element.tag.rpartition("}")[2], element
    except DefusedXmlException:
        problem = "it declares XML entities, which are not expanded. Write their text in place."
        raise InputError(problem, path) from None
    except ParseError as error:
        problem = f"this is not valid XML ({str(error).partition(':')[0]}). Mend or fetch it again."
        raise InputError(problem, path, f"line {error.position[0]}") from None
    return root


def read_json(path: Path) -> Any:
    text = read_text(path, MAX_MARKUP_MB)
    if text.count("[") + text.count("{") > MAX_ELEMENTS:
        problem = f"it is past the limit of {MAX_ELEMENTS:,} lists and objects. Check the file."
        raise InputError(problem, path)
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        problem = f"this is not valid JSON ({error.msg}). Mend or fetch it again."
        raise InputError(problem, path, f"line {error.lineno}") from None
    except (RecursionError, ValueError):
        raise InputError("its nesting or numbers are past any limit. Check it.", path) from None


def member(value: Any, *keys: str) -> Any:
    """A value deep in JSON, or None wherever the path breaks off."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def members(value: Any, *keys: str) -> list[Any]:
    found = member(value, *keys)
    return found if isinstance(found, list) else []


def number(value: object, field: str, meaning: str = "a number") -> float:
    """An attribute, text or JSON value that must be a number."""
    try:
        return parse_number(str(value).strip())
    except ValueError:
        fault = "it is missing" if value is None else f"'{value!s:.40}' is not a number"
        raise InputError(f"{fault}. Give {meaning}.", place=field) from None
