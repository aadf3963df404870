"""Reading a study file's TOML, within limits that keep any file from exhausting memory or the stack."""

from __future__ import annotations

import re
import tomllib
from pathlib import Path
from typing import Any

from ....instances.errors import InputError

MOST_BYTES = 5_000_000
# The levels of tables and lists inside each other.
MOST_NESTING = 50
# The digits of a whole number. Any such number still fits a float.
MOST_DIGITS = 300

# TOML's parser takes memory in the square of the length of a dotted key, so a long one is looked for beforehand.
_KEY = r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+'"""  # bare, in double quotes, or in single quotes
_LONG_DOTTED_KEY = re.compile(rf"(?:\.[ \t]*(?:{_KEY})[ \t]*){{{MOST_NESTING}}}")
_TOO_DEEP = f"has tables or lists nested more than {MOST_NESTING} deep, which is the limit"
_TOO_LONG = f"has a number of more than {MOST_DIGITS} digits, which is the limit"


def read_study_file(path: Path) -> dict[str, Any]:
    """Parse the file, and refuse one that is not TOML or is past a limit."""
    text = _read_text(path)
    if _LONG_DOTTED_KEY.search(text):
        raise InputError(_TOO_DEEP, str(path))
    try:
        document = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"is not TOML in UTF-8: {error}", str(path)) from None
    except RecursionError:
        raise InputError(_TOO_DEEP, str(path)) from None
    except ValueError:
        # Python refuses to convert a number of thousands of digits.
        raise InputError(_TOO_LONG, str(path)) from None
    for key, value in document.items():
        if complaint := _excess(value, depth=1):
            raise InputError(f"{key:.60}: {complaint}", str(path))
    return document


def _read_text(path: Path) -> str:
    """Read the file as UTF-8, without reading past the limit on its size."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", str(path)) from None
    if len(content) > MOST_BYTES:
        raise InputError(f"is larger than the {MOST_BYTES:,} bytes that a study file may have", str(path))
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InputError(f"is not TOML in UTF-8: {error}", str(path)) from None


def _excess(value: Any, depth: int) -> str | None:
    """Return the complaint about the first thing in this value that is too deep or too long, if there is one."""
    if depth > MOST_NESTING:
        return _TOO_DEEP
    if isinstance(value, int) and abs(value) >= 10**MOST_DIGITS:
        return _TOO_LONG
    if isinstance(value, dict):
        value = list(value.values())
    if isinstance(value, list):
        for entry in value:
            if complaint := _excess(entry, depth + 1):
                return complaint
    return None
