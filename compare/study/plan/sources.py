"""Gathering a study's settings from its study file, if it has one, and from what the caller gives beside it.

*Overrides* are changes to a shop, such as its number of cells, and a *sweep* tries several values of some of them. A
run's *budget* is its time limit and its number of evaluations.
"""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ....files.options import ReadOptions
from ....instances.errors import InputError
from ....instances.hall_choice import is_drawing
from ....instances.overrides import Overrides
from ....instances.records import Record
from ....instances.text import listed, option, suggestion
from .published import TABLE_SUFFIXES
from .settings import MethodEntry, Settings, ShopEntry, is_user_method
from .study_file import read_study_file

BUNDLED = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


def gather_settings(shops: Any, options: Mapping[str, Any]) -> Settings:
    """Build the settings for these shops, or for this study file. Each option that is not None wins over the file."""
    is_one = isinstance(shops, Record | str | os.PathLike | Mapping) or not hasattr(shops, "__iter__")
    sources = [shops] if is_one else list(shops)
    given = {name: value for name, value in options.items() if value is not None}
    files = [path for path in map(_study_file, sources) if path is not None]
    if not files:
        return Settings.from_dict(given | {"shops": sources})
    if len(sources) > 1:
        raise InputError("a study file names its own shops, so give it without any other shop or file", str(files[0]))
    # Settings need a shop to be valid, so the file's path stands in for one. It is not used.
    return _updated(_read(files[0]), Settings.from_dict(given | {"shops": [files[0]]}))


def with_given(settings: Settings, values: Mapping[str, Any], key: str) -> Settings:
    """Add published values to the settings, each for the shop with that name, file or file name.

    `values` maps such a name to its value. The empty name stands for the only shop or, if the value is the path of a
    table, for every shop. `key` is the field to set, "given" or "given_optimum".
    """
    entries = list(settings.shops)
    for name, value in values.items():
        for index in _shops_meant(entries, str(name), value, key):
            entries[index] = ShopEntry.from_dict(dict(entries[index]) | {key: value})
    return _with(settings, shops=tuple(entries))


def _shops_meant(entries: Sequence[ShopEntry], name: str, value: Any, key: str) -> Sequence[int]:
    """Find the positions of the shops that a published value is for, and refuse a name that fits none or several."""
    if not name and (len(entries) == 1 or str(value).lower().endswith(TABLE_SUFFIXES)):
        return range(len(entries))
    matches = [index for index, entry in enumerate(entries) if name in entry.aliases()]
    if len(matches) == 1:
        return matches
    known = [entry.aliases()[0] for entry in entries if entry.aliases()]
    if name:
        cause = f"'{name}' names {'several' if matches else 'none'} of the shops{suggestion(name, known)}"
    else:
        cause = f"say which shop {value} is for, as SHOP={value}"
    raise InputError(f"{option(key)}: {cause}; the shops are {listed(known)}")


def _study_file(source: Any) -> Path | None:
    """Return the study file that this source names, or None if it names a shop."""
    if not isinstance(source, str | os.PathLike):
        return None
    if Path(source).suffix.lower() == ".toml":
        return Path(source)
    return None if os.path.isfile(source) else BUNDLED.get(os.fspath(source))


def _read(path: Path) -> Settings:
    """Read a study file's settings. The files that it names lie beside it, wherever it is run from."""
    settings = Settings.from_dict({"name": path.stem} | read_study_file(path), str(path))
    folder = path.parent
    shops = tuple(_shop_in(folder, entry) for entry in settings.shops)
    methods = None if settings.methods is None else tuple(_method_in(folder, entry) for entry in settings.methods)
    sweep = dict(settings.sweep)
    if isinstance(sweep.get("hall"), list | tuple):
        sweep["hall"] = [_drawing_in(folder, hall) for hall in sweep["hall"]]
    files = {"read": _read_options_in(folder, settings.read), "overrides": _overrides_in(folder, settings.overrides)}
    return _with(settings, shops=shops, methods=methods, sweep=sweep, **files)


def _overrides_in(folder: Path, overrides: Overrides) -> Overrides:
    """Make any drawing that the overrides name relative to this folder."""
    return _with(overrides, hall=_drawing_in(folder, overrides.hall))


def _drawing_in(folder: Path, hall: Any) -> Any:
    """Make a choice of hall relative to this folder if it is a drawing, and return any other as it is."""
    return str(folder / hall) if is_drawing(hall) else hall


def _shop_in(folder: Path, entry: ShopEntry) -> ShopEntry:
    """Make the files that a shop's entry names relative to this folder."""
    files = {}
    for key in ("shop", "given", "given_optimum"):
        value = getattr(entry, key)
        # A name with no suffix is a bundled example.
        if isinstance(value, str) and Path(value).suffix:
            files[key] = str(folder / value)
    return _with(
        entry, **files, read=_read_options_in(folder, entry.read), overrides=_overrides_in(folder, entry.overrides)
    )


def _method_in(folder: Path, entry: MethodEntry) -> MethodEntry:
    """Make the file of a user's method relative to this folder. The method keeps the name that it was written with."""
    if not is_user_method(entry.method):
        return entry
    return _with(entry, method=str(folder / entry.method), name=entry.name or entry.method)


def _read_options_in(folder: Path, options: ReadOptions | None) -> ReadOptions | None:
    """Make the tables of demands and of machines that the options name relative to this folder."""
    if options is None:
        return None
    tables = {"demand": options.demand, "machines": options.machines}
    return _with(options, **{key: str(folder / path) for key, path in tables.items() if path})


def _updated(filed: Settings, given: Settings) -> Settings:
    """Lay the settings that were given beside a study file over the file's own."""
    changes = {name: getattr(given, name) for name in given.model_fields_set - {"shops", "methods", "overrides"}}
    settings = _with(_with_overrides(filed, given), **changes)
    if given.methods is not None:
        settings = _with_methods(settings, given.methods)
    if changes.keys() & {"time_limit", "evaluations"}:
        settings = _with_one_budget(settings, given)
    return settings


def _with_overrides(filed: Settings, given: Settings) -> Settings:
    """Apply the overrides that were given beside a study file to the study and to each of its shops.

    The file's sweep of such an override is dropped, since its value is fixed. A sweep by machine or pool is kept, since
    it may name other machines.
    """
    shops = tuple(_with(entry, overrides=entry.overrides.updated(given.overrides)) for entry in filed.shops)
    fixed = given.overrides.to_dict()
    sweep = {name: values for name, values in filed.sweep.items() if name not in fixed or isinstance(values, Mapping)}
    return _with(filed, overrides=filed.overrides.updated(given.overrides), shops=shops, sweep=sweep)


def _with_methods(filed: Settings, chosen: Sequence[MethodEntry]) -> Settings:
    """Put the chosen methods in place of the file's. One that the file has too keeps what the file says of it.

    The shops' parameters for methods that were not chosen are dropped.
    """
    in_file = {entry.name or entry.method: entry for entry in filed.methods or ()}
    methods = tuple(in_file.get(entry.name, entry) for entry in chosen)
    names = {name for entry in methods for name in (entry.name, entry.method) if isinstance(name, str)}
    shops = []
    for entry in filed.shops:
        parameters = {method: values for method, values in entry.parameters.items() if method in names}
        shops.append(_with(entry, parameters=parameters))
    return _with(filed, methods=methods, shops=tuple(shops))


def _with_one_budget(settings: Settings, given: Settings) -> Settings:
    """Make the given budget that of every run, by removing those of the shops and the methods."""
    no_budget = {"time_limit": None, "evaluations": None}
    shops = tuple(_with(entry, **no_budget) for entry in settings.shops)
    methods = None if settings.methods is None else tuple(_with(entry, **no_budget) for entry in settings.methods)
    return _with(settings, time_limit=given.time_limit, evaluations=given.evaluations, shops=shops, methods=methods)


def _with(record: Any, **changes: Any) -> Any:
    """Copy a record with some fields changed, without validating it again."""
    return record.model_copy(update=changes)
