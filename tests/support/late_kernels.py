"""Run as a program, this prints each kernel that a method loads or compiles after its warm-up."""

import cellwright
from cellwright.compare.solving.grouping.methods import GROUPING_METHODS
from cellwright.compare.solving.methods import METHODS
from cellwright.compare.study.grouping_problem import GroupingProblem
from cellwright.compare.study.shop_problem import ShopProblem
from cellwright.runtime.kernel_cache import KernelCache
from cellwright.runtime.run import Run

SHOPS = [
    cellwright.generate("T5"),
    cellwright.generate("T5", kind="flat", rule="machines"),
    cellwright.generate("T6", contiguous=True),
    cellwright.generate(machines=2, parts=1),
    cellwright.generate("S7", kind="capacity"),
    cellwright.generate("S7", kind="planted"),
]
RULES = [
    {},
    {"residual": True},
    {"min_size": 2, "min_parts": 2},
    {"objective": "exceptions", "cells": 2, "max_size": 4},
]


def report_late_kernels(problem, method):
    """Numba asks the cache for every kernel that it does not have in memory, before it compiles one."""
    problem.warm_up(method)
    load = KernelCache.load_overload

    def report_and_load(cache, *arguments):
        print(f"{method.name} needs {cache._py_func.__name__} for {problem.instance}")
        return load(cache, *arguments)

    KernelCache.load_overload = report_and_load
    problem.solve(method, Run(time_limit=0.1, evaluations=3000, threads=2), {})
    KernelCache.load_overload = load


def main():
    shops = [ShopProblem(shop) for shop in SHOPS]
    matrices = [GroupingProblem(cellwright.read_matrix(SHOPS[2], **rules)) for rules in RULES]
    for methods, problems in ((METHODS, shops), (GROUPING_METHODS, matrices)):
        # Those with the fewest kernels come first, so that another method's warm-up hides as little as it can.
        for method in sorted(methods.values(), key=lambda method: len(method.kernels)):
            for problem in problems:
                if problem.objection(method, named=True) is None:
                    report_late_kernels(problem, method)


if __name__ == "__main__":
    main()
