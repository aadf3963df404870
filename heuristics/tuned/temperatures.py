"""The range of temperatures that suits a shop, from how often its runs still move uphill.

The *uphill rate* of a stage is the number of uphill moves that it accepts, for each machine, in one sweep.
"""

from __future__ import annotations

import math

import numpy as np

from ...instances.gaps import cheaper
from ...runtime.arrays import Floats, ShopArrays
from ..routing import new_router, total_trips
from .anneal import Schedule
from .annealer import positive_temperatures
from .problem import short_trip_cost

HOT_RATE = 2.0  # the uphill rate at which a run starts
AMPLE_RATE = 6  # where even a random walk's rate is below this, HOT_RATE is lowered in proportion
HOT_SHARE = 0.2  # of a random walk's rate is the least to start at, or a large shop's run would be a quench
HOT_SHARE_IN_HALL = 0.6  # There whole cells freeze in their places long before single machines do.
COLD_RATE = 0.08  # the uphill rate at which a run ends
COLD_SHARE = 0.002  # of its moves must still be uphill then, or a large shop's run would end long frozen
COLD_SHARE_IN_HALL = 0.01  # There near neighbours go on changing places long after all else has frozen.
LEAST_RANGE = 4.0  # the least ratio of hot to cold
PROBE_HOT = 3  # a probe's first temperature, in an average machine's controllable cost
PROBE_COLD = 3e-5  # its last, at most, as a share of the first
PROBE_COLD_TRIPS = 0.1  # and as a share of a light trip's cost
MISJUDGED_SCALE = 300  # a design whose controllable cost is so many times less than was assumed calls for a new probe


class Temperatures:
    """Until a probe has run, `hot` to `cold` spans all that could matter, down to a light trip's cost.

    The *controllable* cost of a design is what it costs beyond the cheapest installation and processing.
    """

    def __init__(self, shop: ShopArrays, sweep_steps: int, is_hall: bool = False) -> None:
        self._hot_share = HOT_SHARE_IN_HALL if is_hall else HOT_SHARE
        self._machines = len(shop.shared)
        self._sweep_steps = sweep_steps
        cold_share = COLD_SHARE_IN_HALL if is_hall else COLD_SHARE
        self._cold_rate = max(COLD_RATE, cold_share * sweep_steps / self._machines)
        least_installation = np.where(shop.allowed, shop.install_cost, np.inf).min(axis=1)
        least_processing = np.minimum.reduceat(new_router(shop).least_processing, shop.first_plan[:-1])
        self.unavoidable_cost = float(least_installation.sum() + least_processing.sum())
        weight = shop.intracell_weight or shop.intercell_weight
        self._light_trip_cost = float(short_trip_cost(shop) * np.median(shop.demand) * weight)
        # A random design has about this much controllable cost.
        transport = total_trips(shop) * shop.intercell_weight * shop.transport_cost.mean()
        installation = np.abs(shop.install_cost.T - least_installation).mean(axis=0).sum()
        self._prepare_probe(float(transport + installation) or 1.0)

    def _prepare_probe(self, controllable_cost: float) -> None:
        """Set the wide range over which a probe cools, for designs of about this controllable cost."""
        self._assumed_cost = controllable_cost
        self.is_calibrated = False
        hot = PROBE_HOT * controllable_cost / self._machines
        cold = min(PROBE_COLD * hot, PROBE_COLD_TRIPS * self._light_trip_cost or math.inf)
        self.hot, self.cold = positive_temperatures(hot, cold)

    def between(self, share: float) -> float:
        """Return the temperature that is this share of the way from cold to hot, on a logarithmic scale."""
        return self.cold * (self.hot / self.cold) ** share

    def note_cost(self, cost: float) -> None:
        """Ask for a new probe if a design is so cheap that prohibitive costs must have set the range."""
        controllable_cost = cost - self.unavoidable_cost
        if cheaper(self.unavoidable_cost, cost) and controllable_cost < self._assumed_cost / MISJUDGED_SCALE:
            self._prepare_probe(10 * controllable_cost)

    def calibrate(self, probe: Schedule) -> None:
        """Set hot and cold to the temperatures at which the probe had the uphill rates that a run should have."""
        # From cold to hot, and made to rise so that they can be interpolated.
        rates = np.maximum.accumulate(self._uphill_rates(probe)[::-1])
        log_temperatures = np.log(probe.temperature[::-1])
        random_walk_rate = rates[-1]
        hot_rate = max(HOT_RATE * min(1.0, random_walk_rate / AMPLE_RATE), self._hot_share * random_walk_rate)
        hot, cold = np.exp(np.interp([hot_rate, self._cold_rate], rates, log_temperatures))
        self.hot = float(hot)
        self.cold = float(min(cold, hot / LEAST_RANGE))
        self.is_calibrated = True

    def adjust_cold(self, schedule: Schedule) -> None:
        """Lower `cold` if a run still moved uphill too often in its last stages, and raise it if too seldom.

        A good design can have finer choices left than the probe's had, such as the order within its cells.
        """
        rate_before_quench = self._uphill_rates(schedule)[-5:-1].mean()
        damped_factor = np.clip(self._cold_rate / (rate_before_quench + 1e-9), 0.25, 1.5) ** 0.5
        self.cold = float(np.clip(self.cold * damped_factor, 1e-12 * self.hot, self.hot / LEAST_RANGE))

    def _uphill_rates(self, schedule: Schedule) -> Floats:
        """Return each stage's uphill moves for each machine in one sweep."""
        return schedule.uphill / np.maximum(schedule.drawn, 1) * self._sweep_steps / self._machines
