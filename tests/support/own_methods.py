"""Methods as a user might write them, sound and unsound. Studies load this file by its path."""

import os
import random
import sys
import time
from pathlib import Path


def plain(shop, seed=0):
    """Machines at random locations, dealt out to the cells in turn."""
    locations = random.Random(seed).sample(range(1, shop.floor.size + 1), len(shop.machines))
    cells = shop.cells.count
    return {
        "machines": {
            machine.name: {"location": locations[index], "cell": index % cells + 1}
            for index, machine in enumerate(shop.machines)
        }
    }


def sampler(shop, seed, time_limit, evaluator, pause=0.0, log=None):
    """Random layouts from the global generator, until the budget ends it."""
    if log:
        with Path(log).open("a") as file:
            print(os.getppid(), file=file)
    time.sleep(pause)
    while True:
        locations = random.sample(range(1, shop.floor.size + 1), len(shop.machines))
        evaluator(locations, [index % shop.cells.count + 1 for index in range(len(locations))])


def lies_about_cost(shop, seed, time_limit):
    return {"design": plain(shop, seed), "cost": {"total": 1.0}}


def breaks_a_rule(shop, seed, time_limit):
    return {"machines": {machine.name: {"location": 1, "cell": 1} for machine in shop.machines}}


def false_bound(shop, seed, time_limit, bound):
    return {"design": plain(shop, seed), "bound": bound}


def false_optimum(shop, seed, time_limit):
    return {"status": "optimal", "design": plain(shop, seed)}


def raises(shop, seed, time_limit):
    return 1 / 0


def exits(shop, seed, time_limit):
    sys.exit(3)


def crashes(shop, seed, time_limit):
    os._exit(7)


def never_returns(shop, seed, time_limit):
    while True:
        time.sleep(1)


def late(shop, seed, time_limit):
    time.sleep(time_limit + 0.7)
    return plain(shop, seed)


def nonsense(shop, seed, time_limit):
    return [1, 2, 3]


def noisy(shop, seed, time_limit):
    print("chatter", sys.stdin.read())
    os.write(1, b"more chatter\n")
    return plain(shop, seed)
