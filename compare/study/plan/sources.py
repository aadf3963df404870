"""Gathering a study's settings from its study file, if it has one, and from what the caller gives beside it."""

from __future__ import annotations

import os
import tomllib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ....files.options import ReadOptions
from ....instances.errors import InputError
from ....instances.records import Record
from ....instances.text import listed, option, suggestion
from .published import TABLE_SUFFIXES
from .settings import Settings, ShopEntry, is_user_method

BUNDLED = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}
MOST_BYTES = 5_000_000


def gather_settings(shops: Any, options: Mapping[str, Any]) -> Settings:
    """The settings for these shops, or for this study file. Each option that is not None wins over the file."""
    is_one = isinstance(shops, Record | str | os.PathLike | Mapping) or not hasattr(shops, "__iter__")
    sources = [shops] if is_one else list(shops)
    given = {name: value for name, value in options.items() if value is not None}
    files = [path for path in map(_study_file, sources) if path is not None]
    if not files:
        return Settings.from_dict(given | {"shops": sources})
    if len(sources) > 1:
        raise InputError("a study file names its own shops, so give it alone", str(files[0]))
    return _updated(_read(files[0]), Settings.from_dict(given | {"shops": [files[0]]}))


def with_given(settings: Settings, values: Mapping[str, Any], key: str) -> Settings:
    """The settings with published values, each for the shop with that name, file or file name.

    "" is the only shop, or for a table of values every shop.
    """
    entries = list(settings.shops)
    for wanted, value in values.items():
        matches = [index for index, entry in enumerate(entries) if str(wanted) in entry.aliases()]
        if wanted == "" and (len(entries) == 1 or str(value).lower().endswith(TABLE_SUFFIXES)):
            matches = list(range(len(entries)))
        elif len(matches) != 1:
            known = [alias for entry in entries for alias in entry.aliases()[:1]]
            cause = f"'{wanted}' names {'several' if matches else 'none'} of the shops{suggestion(str(wanted), known)}"
            cause = cause if wanted else f"say which shop {value} is for, as SHOP={value}"
            raise InputError(f"{option(key)}: {cause}; the shops are {listed(known)}")
        for index in matches:
            entries[index] = ShopEntry.from_dict(dict(entries[index]) | {key: value})
    return _with(settings, shops=tuple(entries))


def _study_file(source: Any) -> Path | None:
    if not isinstance(source, str | os.PathLike):
        return None
    if Path(source).suffix.lower() == ".toml":
        return Path(source)
    return None if os.path.isfile(source) else BUNDLED.get(os.fspath(source))


def _read(path: Path) -> Settings:
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES + 1)
        if len(content) > MOST_BYTES:
            raise InputError(f"is larger than the {MOST_BYTES:,} bytes that a study file may have", str(path))
        data = tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror or error}", str(path)) from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError, RecursionError) as error:
        raise InputError(f"is not TOML in UTF-8: {error}", str(path)) from None
    return _anchored(Settings.from_dict({"name": path.stem} | data, str(path)), path.parent)


def _anchored(settings: Settings, folder: Path) -> Settings:
    """The files that a study file names lie beside it, wherever it is run from."""

    def read_anchored(read: ReadOptions | None) -> ReadOptions | None:
        if read is None:
            return None
        tables = {"demand": read.demand, "machines": read.machines}
        return _with(read, **{key: str(folder / str(path)) for key, path in tables.items() if path})

    def shop_anchored(entry: ShopEntry) -> ShopEntry:
        paths = {key: getattr(entry, key) for key in ("shop", "given", "given_optimum")}
        # A name with no suffix is a bundled example.
        files = {key: path for key, path in paths.items() if isinstance(path, str) and Path(path).suffix}
        return _with(entry, **{key: str(folder / path) for key, path in files.items()}, read=read_anchored(entry.read))

    methods = settings.methods and tuple(
        _with(entry, method=str(folder / entry.method), name=entry.name or entry.method)
        if is_user_method(entry.method)
        else entry
        for entry in settings.methods
    )
    shops = tuple(map(shop_anchored, settings.shops))
    return _with(settings, shops=shops, methods=methods, read=read_anchored(settings.read))


def _updated(filed: Settings, given: Settings) -> Settings:
    changes = {name: getattr(given, name) for name in given.model_fields_set - {"shops"}}
    changes["overrides"] = filed.overrides.updated(given.overrides)
    shops = [_with(entry, overrides=entry.overrides.updated(given.overrides)) for entry in filed.shops]
    methods: Sequence[Any] = filed.methods or ()
    if given.methods is not None:
        # A method that the file has too keeps what the file says of it.
        known = {entry.name or entry.method: entry for entry in methods}
        methods = [known.get(entry.name, entry) for entry in given.methods]
        kept = {word for entry in methods for word in (entry.name, entry.method) if isinstance(word, str)}
        shops = [_with(each, parameters={k: v for k, v in each.parameters.items() if k in kept}) for each in shops]
    if changes.keys() & {"time_limit", "evaluations"}:
        # A budget that is given beside the file is the budget of every run.
        changes |= {"time_limit": given.time_limit, "evaluations": given.evaluations}
        shops = [_with(entry, time_limit=None, evaluations=None) for entry in shops]
        methods = [_with(entry, time_limit=None, evaluations=None) for entry in methods]
    swept = [name for name in given.overrides.to_dict() if not isinstance(filed.sweep.get(name), Mapping)]
    changes.setdefault("sweep", {name: values for name, values in filed.sweep.items() if name not in swept})
    return _with(filed, **changes | {"shops": tuple(shops), "methods": tuple(methods) or None})


def _with(record: Any, **changes: Any) -> Any:
    return record.model_copy(update=changes)
