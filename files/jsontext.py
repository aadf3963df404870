"""JSON text: read strictly, written for people to read."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..instances.errors import InputError

# The longest line that is written, unless a value is never broken.
_WIDTH = 116
_one_line = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
# An object with one of these keys is an operation, a routing, a cost or a machine, and is never broken.
_KEYS_OF_ONE_LINE = {"options", "route", "total", "install_cost"}
# An object with one of these keys is a part or a plan, and is broken only inside that list.
_KEYS_OF_A_LIST = {"plans", "operations"}


class _WithRepeats(dict[str, Any]):
    """A JSON object in which the keys `repeated` were given more than once."""

    repeated: list[str]


def parse_json(text: str, label: str) -> dict[str, Any]:
    """Return the object in `text`. NaN and Infinity pass, so that the records can refuse them by their place."""
    try:
        data, repeats = _load(text)
    except json.JSONDecodeError as error:
        cause = error.msg.removesuffix(" at").removesuffix(" starting")
        place = f"line {error.lineno}, column {error.colno}"
        raise InputError(f"{place}: broken JSON: {cause[0].lower()}{cause[1:]}; correct it there", label) from None
    except RecursionError:
        raise InputError(
            "broken JSON: it is nested far deeper than any shop or design; check its brackets", label
        ) from None
    except ValueError:
        raise InputError("broken JSON: a number has thousands of digits; shorten it", label) from None
    if repeats:
        raise InputError([f"{place}: duplicate key, given more than once; keep one" for place in repeats], label)
    if not isinstance(data, dict):
        raise InputError("must hold one JSON object, in braces", label)
    return data


def format_json(data: Any) -> str:
    """Write JSON in which whatever fits takes one line, and so does every matrix row and every operation."""
    return _laid_out(_plain(data), "") + "\n"


def _load(text: str) -> tuple[Any, list[str]]:
    """Parse the text, and list the places of repeated keys, of which `json` would keep the last in silence."""
    has_repeats = False

    def as_object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        nonlocal has_repeats
        found = dict(pairs)
        if len(found) == len(pairs):
            return found
        has_repeats = True
        marked = _WithRepeats(found)
        marked.repeated = [key for key, times in Counter(key for key, _ in pairs).items() if times > 1]
        return marked

    data = json.loads(text, object_pairs_hook=as_object)
    return data, list(_places_of_repeats(data, "")) if has_repeats else []


def _places_of_repeats(value: Any, place: str) -> Iterator[str]:
    """Yield the path of each repeated key in the value, which stands at `place`."""
    prefix = f"{place}." if place else ""
    if isinstance(value, _WithRepeats):
        yield from (prefix + key for key in value.repeated)
    if isinstance(value, dict):
        for key, entry in value.items():
            yield from _places_of_repeats(entry, prefix + key)
    elif isinstance(value, list):
        for index, entry in enumerate(value):
            yield from _places_of_repeats(entry, f"{place}[{index}]")


def _plain(value: Any) -> Any:
    """Return the value with each whole number in it as an integer, so that it is written without `.0`."""
    if isinstance(value, dict):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    is_whole = isinstance(value, float) and value.is_integer() and abs(value) <= 2**53
    return int(value) if is_whole else value


def _laid_out(value: Any, indent: str) -> str:
    """Write the value on one line if it fits, and on several otherwise. The outermost object is always broken."""
    line = _one_line(value)
    is_nested = bool(indent)
    if not isinstance(value, dict | list) or (is_nested and len(indent) + len(line) <= _WIDTH):
        return line
    if isinstance(value, list):
        has_structure = any(isinstance(entry, dict | list) for entry in value)
        return _broken_list(value, indent) if has_structure else line
    if is_nested and value.keys() & _KEYS_OF_ONE_LINE:
        return line
    return _broken_object(value, indent)


def _broken_list(entries: list[Any], indent: str) -> str:
    """Write each entry on a line of its own."""
    inner = indent + "  "
    return "[\n" + ",\n".join(inner + _laid_out(entry, inner) for entry in entries) + f"\n{indent}]"


def _broken_object(entries: dict[str, Any], indent: str) -> str:
    """Write each key on a line of its own. The keys of a part or a plan stay on one line, and only its list breaks."""
    if indent and entries.keys() & _KEYS_OF_A_LIST:
        return "{" + ", ".join(f"{_one_line(key)}: {_laid_out(entry, indent)}" for key, entry in entries.items()) + "}"
    inner = indent + "  "
    lines = (f"{inner}{_one_line(key)}: {_laid_out(entry, inner)}" for key, entry in entries.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
