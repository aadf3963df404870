"""What a study asks for. Flags, the study file and the Python call all come down to `Settings`."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, StrictBool, field_validator, model_validator

from ....files.options import ReadOptions
from ....instances.grouping.matrix import Matrix
from ....instances.overrides import Overrides
from ....instances.records import ByName, Finite, FrozenDict, Name, Positive, Record, Whole, require_format
from ....instances.shop import Shop
from ...solving.runner import MOST_THREADS
from .published import published_number

STUDY_FORMAT = 1
MOST_RUNS = 200_000
MOST_SECONDS = 1e8
DEFAULT_SEEDS = 5

Seconds = Annotated[Finite, Field(gt=0, le=MOST_SECONDS)]
Seed = Annotated[Whole, Field(ge=0, lt=2**63)]


class Limits(Record):
    """A run's budget. A method's replaces a shop's, which replaces the study's."""

    time_limit: Seconds | None = None
    evaluations: Annotated[Positive, Field(lt=2**62)] | None = None


class MethodEntry(Limits):
    """A built-in method's name, `FILE.py:FUNCTION` or a callable, with its parameters."""

    method: Any
    name: Name | None = None
    parameters: ByName[Any] = Field(default_factory=FrozenDict)

    @model_validator(mode="before")
    @classmethod
    def _accept_short_form(cls, data: Any) -> Any:
        """Take a bare name, a variant such as `ga:population=50`, or a function for a whole entry."""
        if isinstance(data, str):
            return _parse_variant(data.strip())
        return {"method": data} if callable(data) else data

    @field_validator("method")
    @classmethod
    def _check_method(cls, method: Any) -> Any:
        """Refuse a method that is neither text nor a function."""
        if not isinstance(method, str) and not callable(method):
            raise ValueError(f"must be a method's name, FILE.py:FUNCTION or a function, not {method!r:.60}")
        return method


class ShopEntry(Limits):
    """A shop, or the generator's arguments, with what holds for this shop alone."""

    shop: Any = None
    generate: ByName[Any] | None = None
    name: Name | None = None
    overrides: Overrides = Field(default_factory=Overrides)
    read: ReadOptions | None = None
    given: Finite | str | None = None
    given_optimum: Finite | str | None = None
    parameters: ByName[ByName[Any]] = Field(default_factory=FrozenDict)

    def aliases(self) -> list[str]:
        """List the names by which a published value may call this shop."""
        names = [self.name] if self.name else []
        if isinstance(self.shop, str):
            names += [Path(self.shop).stem, Path(self.shop).name, self.shop]
        elif self.shop is not None:
            names.append(self.shop.name)
        return names

    @model_validator(mode="before")
    @classmethod
    def _accept_short_form(cls, data: Any) -> Any:
        """Take a bare path, shop or matrix for a whole entry, and turn paths into text."""
        if isinstance(data, Mapping):
            return {key: os.fspath(value) if isinstance(value, os.PathLike) else value for key, value in data.items()}
        if isinstance(data, str | os.PathLike):
            return {"shop": os.fspath(data)}
        return {"shop": data} if isinstance(data, Shop | Matrix) else data

    @field_validator("given", "given_optimum", mode="before")
    @classmethod
    def _accept_printed_number(cls, given: Any) -> Any:
        """Read a value that is written as papers print it, such as `14/17` or `82.35%`."""
        number = published_number(str(given)) if isinstance(given, str | Fraction) else None
        return given if number is None else number

    @model_validator(mode="after")
    def _check_choices(self) -> Self:
        """Require exactly one source of the shop, and at most one published value."""
        if (self.shop is None) == (self.generate is None):
            raise ValueError("must have either the key shop or the key generate")
        if not isinstance(self.shop, Shop | Matrix | str | None):
            raise ValueError(f"shop: must be a file, an example's name, a Shop or a Matrix, not {self.shop!r:.60}")
        if self.given is not None and self.given_optimum is not None:
            raise ValueError("has both given and given_optimum; keep one")
        return self


class Settings(Limits):
    """A whole study. `methods` is None for the default ones."""

    format: int = STUDY_FORMAT
    name: Name | None = None
    shops: Annotated[tuple[ShopEntry, ...], Field(min_length=1)]
    methods: Annotated[tuple[MethodEntry, ...], Field(min_length=1)] | None = None
    seeds: Annotated[tuple[Seed, ...], Field(min_length=1)] = tuple(range(DEFAULT_SEEDS))
    threads: Annotated[Positive, Field(le=MOST_THREADS)] | None = None
    overrides: Overrides = Field(default_factory=Overrides)
    sweep: ByName[Any] = Field(default_factory=FrozenDict)
    read: ReadOptions | None = None
    reference: Name = "auto"
    reference_time_limit: Seconds | None = None
    target_gap: Annotated[Finite, Field(ge=0)] = 0.0
    # For matrices. Their other limits are overrides.
    objective: Literal["cost", "efficacy", "exceptions"] | None = None
    residual: StrictBool | None = None
    min_parts: Positive | None = None
    transpose: StrictBool | None = None

    @property
    def on_matrices(self) -> bool:
        """Whether the study groups machine-part matrices, which a matrix or any setting for one makes it do."""
        if self.objective not in (None, "cost") or any([self.residual, self.min_parts, self.transpose]):
            return True
        return any(isinstance(entry.shop, Matrix) for entry in self.shops)

    @model_validator(mode="before")
    @classmethod
    def _check_format(cls, data: Any) -> Any:
        """Refuse a study file of a later release."""
        return require_format(data, STUDY_FORMAT, "study")

    @field_validator("methods", mode="before")
    @classmethod
    def _accept_one_or_commas(cls, methods: Any) -> Any:
        """Take one method, or names with commas between them, for a list of methods."""
        if isinstance(methods, str):
            return [word for word in methods.split(",") if word.strip()]
        return [methods] if callable(methods) or isinstance(methods, Mapping) else methods

    @field_validator("sweep")
    @classmethod
    def _check_sweep(cls, sweep: Mapping[str, Any]) -> Mapping[str, Any]:
        """Require a list of values for each override, or one such list for each machine or pool that it names.

        The key `pool` is taken as another spelling of `pools`.
        """
        return {"pools" if name == "pool" else name: _swept(name, given) for name, given in sweep.items()}

    @field_validator("seeds", mode="before")
    @classmethod
    def _accept_count(cls, seeds: Any) -> Any:
        """Take a count of seeds for the seeds from 0 upwards."""
        if not isinstance(seeds, int) or isinstance(seeds, bool):
            return seeds
        if not 1 <= seeds <= MOST_RUNS:
            raise ValueError(f"must be from 1 to {MOST_RUNS:,}, not {seeds}")
        return range(seeds)

    @field_validator("seeds")
    @classmethod
    def _refuse_repeats(cls, seeds: tuple[int, ...]) -> tuple[int, ...]:
        """Refuse a seed that is named twice."""
        if len(set(seeds)) < len(seeds):
            raise ValueError("names a seed twice, and the same run would count as two")
        return seeds


def _swept(place: str, given: Any) -> Any:
    """Turn an override's values in a sweep into a tuple, or its values by machine or pool into a dict of tuples.

    `place` names the override in messages. An empty list is refused, and so is one with too many values.
    """
    if isinstance(given, Mapping) and given:
        return {key: _swept(f"{place}.{key}", each) for key, each in given.items()}
    if isinstance(given, Iterable) and not isinstance(given, str):
        values = tuple(islice(given, MOST_RUNS + 1))
        if len(values) > MOST_RUNS:
            raise ValueError(f"{place} has more values than the {MOST_RUNS:,} runs that a study may have")
        if values:
            return values
    raise ValueError(f"{place} must be a list of at least one value, not {given!r:.60}")


def is_user_method(method: Any) -> bool:
    """Say whether this is a user's method, not a built-in one."""
    return not isinstance(method, str) or ":" in method or method.endswith(".py")


def literal(text: str) -> Any:
    """Read a word from the command line as the number or truth value that it spells, or else as text."""
    try:
        return json.loads(text.lower() if text in ("True", "False") else text, parse_constant=str)
    except (ValueError, RecursionError):
        return text


def _parse_variant(text: str) -> dict[str, Any]:
    """Split `ga:population=50:mutation=0.1` or `mine.py:search:cooling=0.9` into a method and its parameters."""
    words = text.split(":")
    parameters = {}
    while len(words) > 1 and "=" in words[-1]:
        name, _, value = words.pop().partition("=")
        parameters[name] = value
    method = ":".join(words)
    # A built-in method's parameters have declared types, and are converted when they are validated.
    if is_user_method(method):
        parameters = {name: literal(value) for name, value in parameters.items()}
    return {"method": method, "name": text, "parameters": parameters}
