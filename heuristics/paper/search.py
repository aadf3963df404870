"""One run of a paper's method: its budget and best design, and the GA and the tabu search as steps."""

from __future__ import annotations

import math
import threading
from typing import Self

import numpy as np

from ...instances.completion import complete
from ...instances.design import Design
from ...instances.limits import require_within
from ...instances.shop import Shop
from ...runtime.arrays import Ints, ShopArrays, layout_of, to_arrays
from ...runtime.run import Outcome, Run
from ..evaluation import new_workspace
from ..rng import new_stream
from ..routing import total_trips
from .chromosome import BEST_AT, BUDGET, USED, Genome, evaluate, locations_of, random_genes
from .generation import Breeding, Crossover, Population, breed
from .iteration import ITERATIONS, NEVER_ENTERED, SINCE_BEST, Memory, iterate
from .parameters import MOST_DEFAULT_NEIGHBOURS, GeneticParameters, TabuParameters

UNLIMITED = 2**62  # stands for no limit on a count
MOST_GENES = 50_000_000  # in a population
OPTIONS_PER_CHUNK = 200_000  # about how many one call of the tabu kernel looks at, before Python reports progress


class Search:
    """A context manager. When the time is up its timer ends the budget, which stops a kernel however long its chunk."""

    def __init__(
        self, shop: Shop, run: Run, penalty: float | None, asked_budget: int | None, default_budget: int
    ) -> None:
        """`asked_budget` comes from the method's parameters. `default_budget` serves if nothing else sets an end."""
        self.shop = shop
        self.run = run
        self.rng = np.random.default_rng(run.seed)
        budgets = [each for each in (asked_budget, run.evaluations) if each is not None]
        has_an_end = budgets or run.time_limit
        budget = min([UNLIMITED, *budgets]) if has_an_end else default_budget
        self.genome = _genome(to_arrays(shop), penalty, run.seed, budget)
        seconds = min(run.remaining(), threading.TIMEOUT_MAX)
        self._timer = threading.Timer(seconds, self.genome.evaluations.put, (BUDGET, 0))

    def __enter__(self) -> Self:
        self._timer.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._timer.cancel()

    def is_over(self) -> bool:
        """Report any new best, and say whether the run must end."""
        best = float(self.genome.best_cost[0])
        self.run.report(best, evaluations=int(self.genome.evaluations[BEST_AT]))
        return self.genome.evaluations[USED] >= self.genome.evaluations[BUDGET] or self.run.should_stop(best)

    def first_genes(self) -> Ints:
        """Return the chromosome of the start if there is one, and otherwise a random one."""
        return random_genes(self.genome, self.rng) if self.run.start is None else self.encode(self.run.start)

    def encode(self, design: Design) -> Ints:
        """Write a design as a chromosome. In T2 the empty locations follow the machines', in rising order."""
        t1 = []
        for part in self.shop.parts:
            routing = design.parts[part.name]
            plan = [each.name for each in part.plans].index(routing.plan)
            t1.append(plan * self.shop.cells.count + routing.family - 1)
        location_of, cell_of = layout_of(self.shop, design)
        taken = np.searchsorted(self.genome.locations, location_of[self.genome.movable])
        empty = np.setdiff1d(np.arange(len(self.genome.locations)), taken)
        return np.concatenate([t1, taken, empty, cell_of])

    def outcome(self) -> Outcome:
        """Write down the best feasible chromosome as a design, if there has been one."""
        genome = self.genome
        used = int(genome.evaluations[USED])
        if not math.isfinite(genome.best_cost[0]):
            return Outcome("unknown", evaluations=used)
        choices = [divmod(gene, self.shop.cells.count) for gene in genome.best[: genome.t2].tolist()]
        design = complete(self.shop, locations_of(genome, genome.best), genome.best[genome.t3 :], choices)
        return Outcome("feasible", design, float(genome.best_cost[0]), evaluations=used)


class Evolution:
    """The GA's population. Making it evaluates the first generation."""

    def __init__(self, search: Search, parameters: GeneticParameters) -> None:
        self.genome = genome = search.genome
        size = parameters.population
        length = len(genome.allele_count)
        require_within(size * length, MOST_GENES, "genes in the population")
        self.population = Population(np.zeros((size, length), np.int64), np.full(size, np.inf))
        self.spare = Population(np.zeros((size, length), np.int64), np.full(size, np.inf))
        self.settings = Breeding(
            crossover=float(parameters.crossover),
            mutation=float(parameters.mutation),
            two_points=parameters.cut_points == 2,
            permutation_crossover=Crossover[parameters.permutation_crossover.upper()].value,
            roulette=parameters.selection == "roulette",
            f_max=float(parameters.f_max or 0),
            elitism=parameters.elitism,
            wheel=np.zeros(size),
            position_of=np.zeros(len(genome.locations), np.int64),
        )
        for member, genes in enumerate(self.population.genes):
            genes[:] = search.first_genes() if member == 0 else random_genes(genome, search.rng)
            self.population.cost[member] = evaluate(genome, genes)
            if search.is_over():
                break

    def next_generation(self) -> None:
        """Breed into the spare population, and let the two change roles."""
        breed(self.genome, self.settings, self.population, self.spare)
        self.population, self.spare = self.spare, self.population

    @property
    def best_member(self) -> int:
        return int(self.population.cost.argmin())


def miniature_run() -> tuple[Shop, Run]:
    """Return what a method solves to load its kernels. It calls the same ones on every shop."""
    from ...instances.generator import generate

    return generate("T5"), Run(evaluations=1000, threads=1)


def neighbour_count(shop: Shop, parameters: TabuParameters) -> int:
    """Return how many neighbours an iteration draws: by default the chromosome's length, p + 2m, as in the paper."""
    return parameters.neighbours or min(len(shop.parts) + 2 * len(shop.machines), MOST_DEFAULT_NEIGHBOURS)


def tabu_search(search: Search, parameters: TabuParameters, genes: Ints, cost: float) -> tuple[Ints, float]:
    """Search from this chromosome, and return the best one met with its cost and penalty."""
    genome = search.genome
    memory = Memory(
        neighbours=neighbour_count(search.shop, parameters),
        tabu_size=parameters.tabu_size,
        diversification=parameters.diversification,
        patience=parameters.patience or UNLIMITED,
        free_genes=np.flatnonzero(genome.allele_count[: genome.t2] > 1).copy(),
        current=genes.copy(),
        current_cost=np.array([cost]),
        trial=genes.copy(),
        chosen=genes.copy(),
        best=genes.copy(),
        best_costs=np.full(parameters.aspiration, cost),
        entered=np.full((len(genes), genome.allele_count.max()), NEVER_ENTERED),
        counts=np.zeros(3, np.int64),
        route_end=np.zeros(genome.t2, np.int64),
        route_previous=np.zeros_like(genome.space.router.previous),
    )
    iterations = parameters.iterations or UNLIMITED
    chunk = max(1, OPTIONS_PER_CHUNK // (memory.neighbours * len(memory.route_previous)))
    while not search.is_over():
        iterations_left = iterations - int(memory.counts[ITERATIONS])
        if iterations_left <= 0 or memory.counts[SINCE_BEST] >= memory.patience:
            break
        iterate(genome, memory, min(chunk, iterations_left))
    return memory.best, float(memory.best_costs[0])


def _genome(shop: ShopArrays, penalty: float | None, seed: int, budget: int) -> Genome:
    """Lay out the three strings for this shop, with no evaluation used and no best chromosome yet."""
    movable = np.flatnonzero(shop.allowed.sum(axis=1) > 1).copy()
    locations = np.flatnonzero(shop.allowed[movable].any(axis=0)).copy()
    t1_alleles = np.diff(shop.first_plan) * shop.cell_count
    t2_alleles = np.full(len(locations), len(locations))
    t3_alleles = np.full(len(shop.install_cost), shop.cell_count)
    allele_count = np.concatenate([t1_alleles, t2_alleles, t3_alleles])
    return Genome(
        space=new_workspace(shop),
        cell_count=shop.cell_count,
        t2=len(t1_alleles),
        t3=len(t1_alleles) + len(t2_alleles),
        allele_count=allele_count,
        movable=movable,
        locations=locations,
        penalty=float(penalty or _default_penalty(shop)),
        stream=new_stream(seed),
        best=np.zeros_like(allele_count),
        best_cost=np.full(1, np.inf),
        evaluations=np.array([0, budget, 0]),
    )


def _default_penalty(shop: ShopArrays) -> float:
    """Estimate what one violation could save: most of an average machine's moves, and some of its installation."""
    transport = shop.intercell_weight * shop.transport_cost.mean() * total_trips(shop) / len(shop.install_cost)
    return float(0.8 * transport + 0.4 * np.ptp(shop.install_cost, axis=1).mean()) or 1.0
