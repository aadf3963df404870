"""JSON text: read strictly, written for people to read."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..instances.errors import InputError

_WIDTH = 116
_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def parse_json(text: str, label: str) -> dict[str, Any]:
    """The object in `text`. NaN and Infinity pass, so that the records can refuse them by their place."""
    repeated: dict[int, list[str]] = {}
    kept = []  # Keeps each id in `repeated` taken.

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found = dict(pairs)
        if len(found) < len(pairs):
            repeated[id(found)] = [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]
            kept.append(found)
        return found

    try:
        data = json.loads(text, object_pairs_hook=as_object)
        if repeated:
            raise InputError(list(_repeats(data, "", repeated)), label)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: broken JSON: {cause[0].lower()}{cause[1:]}", label) from None
    except RecursionError:
        raise InputError("broken JSON: it is nested far deeper than any shop or design", label) from None
    except InputError:
        raise
    except ValueError:
        raise InputError("broken JSON: a number has thousands of digits", label) from None
    if not isinstance(data, dict):
        raise InputError("must hold one JSON object, in braces", label)
    return data


def format_json(data: Any) -> str:
    """Whatever fits takes one line, and so does every matrix row and every operation."""
    return _laid_out(_plain(data), "") + "\n"


def _repeats(value: Any, place: str, repeated: dict[int, list[str]]) -> Iterator[str]:
    if isinstance(value, dict):
        prefix = f"{place}." if place else ""
        yield from (f"{prefix}{key}: duplicate key, given more than once" for key in repeated.get(id(value), ()))
        for key, entry in value.items():
            yield from _repeats(entry, prefix + key, repeated)
    elif isinstance(value, list):
        for index, entry in enumerate(value):
            yield from _repeats(entry, f"{place}[{index}]", repeated)


def _plain(value: Any) -> Any:
    """Whole numbers lose their `.0`."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    return int(value) if isinstance(value, float) and value.is_integer() and abs(value) <= 2**53 else value


def _laid_out(value: Any, indent: str) -> str:
    line = _one_line(value)
    if not isinstance(value, dict | list) or (indent and len(indent) + len(line) <= _WIDTH):
        return line
    inner = indent + "  "
    if isinstance(value, list):
        if not any(isinstance(entry, dict | list) for entry in value):
            return line
        return "[\n" + ",\n".join(inner + _laid_out(entry, inner) for entry in value) + f"\n{indent}]"
    if value.keys() & {"options", "route", "total", "install_cost"} and indent:
        return line
    if value.keys() & {"plans", "operations"} and indent:
        return "{" + ", ".join(f"{_one_line(key)}: {_laid_out(entry, indent)}" for key, entry in value.items()) + "}"
    entries = (f"{inner}{_one_line(key)}: {_laid_out(entry, inner)}" for key, entry in value.items())
    return "{\n" + ",\n".join(entries) + f"\n{indent}}}"
