"""A chosen study, and what fresh data sets say about it."""

import math
from dataclasses import dataclass

from .._common.warnings import RMSTWarning
from ._mechanism import Mechanism
from ._power import Goal, Power
from ._rates import rate_and_error
from ._simulation import PlannedTest, Simulation

#: The chosen size has a Monte Carlo error too. Together they explain a shortfall of this
#: many standard errors of the fresh power in fewer than 1 in 100 plans.
_SHORTFALL = 3


@dataclass(frozen=True)
class Plan:
    """The simulation at the chosen sizes, its goal, and the `target` for its power."""

    simulation: Simulation
    goal: Goal
    target: float
    fresh: Power

    @property
    def mechanism(self) -> Mechanism:
        """The cells, at their chosen sizes."""
        return self.simulation.mechanism

    @property
    def test(self) -> PlannedTest:
        """The planned analysis."""
        return self.simulation.tests[0]

    @property
    def runs(self) -> int:
        """The number of fresh data sets."""
        return len(self.fresh.met)

    @property
    def power(self) -> tuple[float, float]:
        """The power in the fresh data sets, and its standard error."""
        return rate_and_error(int(self.fresh.met.sum()), self.runs)

    def warnings(self) -> list[RMSTWarning]:
        """Warn if the fresh data sets contradict the search."""
        power, target = self.power[0], self.target
        if power >= target - _SHORTFALL * math.sqrt(target * (1 - target) / self.runs):
            return []
        return [
            RMSTWarning(
                f"Fresh data sets give a power of {power:.3f}, which is further below the "
                f"target of {target:g} than Monte Carlo error is likely to explain.",
                f"Plan again with more runs, such as runs={4 * self.runs}.",
            )
        ]
