"""The built-in methods, and all that others need to know of each. A method is imported only when it is used."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any, NamedTuple

from ...instances.errors import InputError
from ...instances.text import listed, suggestion

if TYPE_CHECKING:
    from ...instances.records import Record
    from ...instances.shop import Shop

# What `Shop.features` can give, as a refusal words it.
FEATURES = {
    "contiguous": "contiguous cells",
    "copies": "copies",
    "pools": "pools",
    "capacity": "capacities",
    "shared": "shared machines",
    "trips": "pieces per trip",
    "hall": "halls",
}
# `auto` tries the branch and bound on no larger shop.
MOST_MACHINES_PROBED = 40
# The features that methods list. They are written out, so that a new one is refused until a method is given it.
IN_THE_PAPER = frozenset({"contiguous", "copies", "pools", "trips"})
WITH_CAPACITY_AND_SHARED = IN_THE_PAPER | {"capacity", "shared"}
WITH_HALLS = WITH_CAPACITY_AND_SHARED | {"hall"}


class Method(NamedTuple):
    """What is known of a method without importing it."""

    name: str
    module: str  # has `Parameters` and `solve`
    exact: bool  # whether it can prove an optimum
    summary: str = ""  # what follows its name in a sentence of the help
    quick_start: bool = False  # whether it is handed a heuristic's design before it begins
    kernels: tuple[str, ...] = ()  # the modules whose `warm_up(shop)` compiles what it runs
    small_shop_kernels: tuple[str, ...] = ()  # those that it runs only up to `MOST_MACHINES_PROBED` machines
    supports: frozenset[str] = frozenset()  # it refuses a shop with any other feature
    resumes: bool = False  # whether it takes a checkpoint and a cluster
    scope: str | None = None  # a light module whose `refusal(shop)` says what else it cannot take
    prefers_sweep: bool = False  # whether it runs the sweep on a shop that the sweep takes

    def refusal(self, shop: Shop) -> str | None:
        """Why the method cannot take this shop, and which can; or None if it can."""
        lacking = shop.features() - self.supports
        if not lacking:
            return self._out_of_scope(shop)
        words = [words for feature, words in FEATURES.items() if feature in lacking] + sorted(lacking - FEATURES.keys())
        refusal = f"{self.name} does not handle {listed(words)}"
        able = [each.name for each in METHODS.values() if each.exact == self.exact and each._takes(shop)]
        if not able:
            return refusal
        return f"{refusal}; {listed(able)} {'does' if len(able) == 1 else 'do'}"

    def _takes(self, shop: Shop) -> bool:
        """Say whether the method has every feature of the shop, and nothing else against it."""
        return shop.features() <= self.supports and self._out_of_scope(shop) is None

    def _out_of_scope(self, shop: Shop) -> str | None:
        """Ask the method's own module of conditions, if it has one, why it cannot take the shop."""
        return importlib.import_module(self.scope, __package__).refusal(shop) if self.scope else None

    def kernels_for(self, shop: Shop) -> tuple[str, ...]:
        """The modules whose kernels the method runs on this shop."""
        if self.prefers_sweep and suits_sweep(shop):
            return (_SWEEP,)
        if self.small_shop_kernels and suits_probe(shop):
            return self.kernels + self.small_shop_kernels
        return self.kernels

    def load(self) -> ModuleType:
        """Import the method's module."""
        return importlib.import_module(self.module, __package__)

    def parameters(self, given: Mapping[str, Any] | None = None) -> Record:
        """The method's parameters with `given` in place of the defaults. A misspelt name is refused."""
        record: type[Record] = self.load().Parameters
        known = list(record.model_fields)
        offer = f"it has {listed(known, 40)}" if known else "it has none"
        if unknown := [name for name in given or {} if name not in known]:
            raise InputError(
                [f"{self.name} has no parameter '{name}'{suggestion(name, known)}; {offer}" for name in unknown]
            )
        return record.from_dict(dict(given or {}), f"parameters of {self.name}")


_TUNED = "...heuristics.tuned.search"
_BNB = "...models.bnb.prover"
_SWEEP = "...models.sweep.prover"


def suits_probe(shop: Shop) -> bool:
    """Say whether `auto` tries the branch and bound on this shop."""
    return sum(each.count for each in shop.machines) <= MOST_MACHINES_PROBED and METHODS["bnb"]._takes(shop)


def suits_sweep(shop: Shop) -> bool:
    """Say whether the sweep takes this shop in the memory that it has by default."""
    if shop.floor.hall is None:
        return False
    from ...models.sweep import scope

    return scope.refusal(shop) is None and scope.why_too_large(shop, scope.default_gigabytes()) is None


def _papers_search(name: str, summary: str) -> Method:
    """Describe one of the paper's three searches, which differ only in their module."""
    module = f"...heuristics.paper.{name}"
    return Method(name, module, exact=False, summary=summary, kernels=(module,), supports=IN_THE_PAPER)


METHODS = {
    method.name: method
    for method in (
        Method(
            "auto",
            ".auto",
            exact=True,
            summary="proves the optimum if time allows, and otherwise gives a design and a lower bound on the cost",
            kernels=(_TUNED,),
            small_shop_kernels=(_BNB,),
            supports=WITH_HALLS,
            resumes=True,
            prefers_sweep=True,
        ),
        Method(
            "bnb",
            _BNB,
            exact=True,
            summary="is branch and bound, the fastest way to prove an optimum",
            quick_start=True,
            kernels=(_TUNED, _BNB),
            supports=WITH_HALLS,
            scope="...models.bnb.scope",
            resumes=True,
        ),
        Method(
            "sweep",
            _SWEEP,
            exact=True,
            summary="proves the optimum of a hall with one aisle and one route for each part",
            kernels=(_SWEEP,),
            supports=WITH_HALLS,
            scope="...models.sweep.scope",
        ),
        Method(
            "milp",
            "...models.milp.fast",
            exact=True,
            summary="solves a mixed-integer linear program that is built for speed",
            quick_start=True,
            kernels=(_TUNED,),
            supports=WITH_HALLS,
        ),
        Method(
            "milp-paper",
            "...models.milp.paper",
            exact=True,
            summary="solves the paper's 0-1 model",
            supports=IN_THE_PAPER,
        ),
        _papers_search("ga", "is the paper's genetic algorithm"),
        _papers_search("tabu", "is the paper's tabu search"),
        _papers_search("hybrid", "is the paper's hybrid of ga and tabu"),
        Method(
            "tuned",
            _TUNED,
            exact=False,
            summary="is simulated annealing, the best of these heuristics",
            kernels=(_TUNED,),
            supports=WITH_HALLS,
        ),
        Method(
            "sequential",
            ".sequential",
            exact=False,
            summary="chooses the cells first and their layout afterwards",
            kernels=(_TUNED,),
            small_shop_kernels=(_BNB,),
            supports=WITH_HALLS,
        ),
    )
}


def method_named(name: str) -> Method:
    """The built-in method of this name. Any other name is refused."""
    if name not in METHODS:
        raise InputError(f"unknown method '{name}'{suggestion(name, METHODS)}; the methods are {listed(METHODS)}")
    return METHODS[name]
