"""The ground that shops, designs and results stand on: immutable records, their fields and their error messages."""

from __future__ import annotations

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, NoReturn, Self, TypeVar

import pydantic
from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from . import limits
from .errors import InputError

_Key = TypeVar("_Key")
_Value = TypeVar("_Value")


def _clean_name(value: Any) -> Any:
    """Normalise a name, so that stray spaces, Unicode spellings and 7.0 beside 7 do not make a new one."""
    if isinstance(value, str):
        return value.strip() if value.isascii() else unicodedata.normalize("NFC", value).strip()
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return str(value) if isinstance(value, int | float) and not isinstance(value, bool) else value


def _refuse_truth(value: Any) -> Any:
    """Refuse true and false, which Python would take for 1 and 0."""
    if isinstance(value, bool):
        raise ValueError("must be a number, not true or false")
    return value


# For a field with a few fixed words, in which case and stray spaces mean nothing.
ANY_CASE = BeforeValidator(lambda value: value.strip().lower() if isinstance(value, str) else value)

Name = Annotated[str, Field(min_length=1, max_length=limits.NAME_LENGTH), BeforeValidator(_clean_name)]
Amount = Annotated[float, Field(ge=0, le=limits.NUMBER, allow_inf_nan=False, strict=True)]
Finite = Annotated[float, Field(allow_inf_nan=False, strict=True)]
Whole = Annotated[int, BeforeValidator(_refuse_truth)]
Positive = Annotated[int, Field(ge=1), BeforeValidator(_refuse_truth)]


class FrozenDict(dict[_Key, _Value]):
    """A dict that cannot be changed, yet pickles and serialises like any other."""

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("this mapping cannot be changed; copy it with dict() first")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return FrozenDict, (dict(self),)

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


ByName = Annotated[Mapping[Name, _Value], AfterValidator(FrozenDict)]


class Record(BaseModel):
    """Validated when made, immutable afterwards, and strict about unknown keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    def from_dict(cls, data: Any, source: str | None = None) -> Self:
        """Build one from its JSON form.

        Args:
            data: The JSON form, as dicts and lists.
            source: What to call it in a message.

        Returns:
            The validated object.

        Raises:
            InputError: With the place and cause of every problem.
        """
        try:
            return cls.model_validate(data)
        except pydantic.ValidationError as error:
            problems = (line for found in error.errors() for line in _describe(found, data))
            raise InputError(list(dict.fromkeys(problems)), source) from None

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        return self.model_dump(mode="json")


def is_none(value: Any) -> bool:
    """Say whether an optional field is unset, and so is left out of the JSON form."""
    return value is None


def duplicates(names: Iterable[str], what: str) -> list[str]:
    """Return a complaint about each name that is given more than once."""
    return [f"duplicate {what} '{name}', given {times} times" for name, times in Counter(names).items() if times > 1]


def require_format(data: Any, newest: int, what: str) -> Any:
    """Refuse a document from a later release before its unknown keys can confuse the message."""
    version = data.get("format", newest) if isinstance(data, Mapping) else newest
    if isinstance(version, bool) or not isinstance(version, int | float) or version < 1 or version % 1:
        raise ValueError(f"format: must be a version number such as {newest}, not {version!r}")
    if version > newest:
        raise ValueError(
            f"format: this {what} has format {version}, newer than format {newest} that this Cellwright reads; "
            "upgrade Cellwright"
        )
    return data


# Pydantic adds these to a path, to say which form of a value it tried. They are no keys of the file.
_HIDDEN_STEPS = ("<number>", "<list>", "<object>", "<text>", "[key]")
_CAUSES = {
    "extra_forbidden": "unknown key",
    "missing": "is missing",
    "model_type": "must be an object",
    "dict_type": "must be an object",
    "tuple_type": "must be a list",
    "float_type": "must be a number",
    "string_too_short": "must not be empty",
}


def _describe(error: Mapping[str, Any], data: Any) -> list[str]:
    """Word one of Pydantic's validation errors as lines of `place: cause`."""
    place = _place(error["loc"], data)
    return [f"{place}: {cause}" if place else cause for cause in _causes(error)]


def _causes(error: Mapping[str, Any]) -> list[str]:
    """Say what is wrong with a value, in our own words where Pydantic's would puzzle a user."""
    kind = error["type"]
    value = error["input"]
    context = error.get("ctx", {})
    if kind == "value_error":
        return list(context["error"].args)
    if kind == "too_short":
        # A list that was long enough is only short of the entries that have errors of their own.
        return [] if len(value) >= context["min_length"] else ["must not be empty"]
    # Only NaN differs from itself.
    if kind == "less_than_equal" and value != value:
        return ["must be a finite number, not nan"]
    if kind == "less_than_equal" and context["le"] == limits.NUMBER:
        return [f"must be finite and at most {limits.NUMBER:g}, not {value}"]
    if kind == "greater_than_equal" and context["ge"] == 0:
        return [f"must not be negative, but is {value}"]
    return [_general_cause(kind, error["msg"], value)]


def _general_cause(kind: str, message: str, value: Any) -> str:
    """Reword Pydantic's message as what the value must be, and show the value if that helps."""
    cause = _CAUSES.get(kind) or re.sub(r"^\w+ should", "must", message)
    if kind in ("extra_forbidden", "missing", "string_too_short") or isinstance(value, dict | list):
        return cause
    return f"{cause}, not {value!r:.60}"


def _place(path: tuple[int | str, ...], data: Any) -> str:
    """Write a path in the JSON form with the name of each named entry on the way, as in `parts[3] (Shaft).demand`."""
    place = ""
    for step in path:
        if isinstance(step, int):
            data = data[step] if isinstance(data, list | tuple) and step < len(data) else None
            place += f"[{step}]{_name_in_brackets(data)}"
        elif step not in _HIDDEN_STEPS:
            data = data.get(step) if isinstance(data, Mapping) else None
            place += f".{step}" if place else step
    return place


def _name_in_brackets(entry: Any) -> str:
    """Return ` (Shaft)` for an entry that has a name, and otherwise nothing."""
    if isinstance(entry, Mapping) and isinstance(entry.get("name"), str):
        return f" ({entry['name']:.40})"
    return ""
