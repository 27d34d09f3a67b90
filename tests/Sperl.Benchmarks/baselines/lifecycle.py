"""The sample's Markov income model by the endogenous grid method, in NumPy. Prints the best of five times as one JSON line."""
import json
import time
from dataclasses import dataclass

import numpy as np
from scipy.stats import binom


def interpolate(x, knots, values):
    """Linear, also beyond the last knot."""
    return np.interp(x, knots, values) + np.maximum(x - knots[-1], 0) * (values[-1] - values[-2]) / (knots[-1] - knots[-2])


@dataclass
class MarkovIncome:
    """81 years, of which 45 are worked. Life starts in the middle income state without assets, and nothing is left at its end."""

    states: int = 21
    persistence: float = 0.9
    deviation: float = 0.03  # of the innovation to log income
    interest: float = 1.05
    delta: float = 0.96
    pension: float = 0.3

    def __post_init__(self):
        """Rouwenhorst's chain, scaled so that its long-run mean is 1."""
        n, stay = self.states, (1 + self.persistence) / 2
        self.chain = np.array([np.convolve(binom.pmf(range(i + 1), i, stay), binom.pmf(range(n - i), n - 1 - i, 1 - stay)) for i in range(n)])
        levels = np.exp(np.linspace(-1, 1, n) * self.deviation * np.sqrt((n - 1) / (1 - self.persistence**2)))
        wage = np.r_[np.linspace(0.5, 2, 31), np.linspace(2, 1, 14)]
        self.income = np.r_[np.outer(wage, levels / (levels @ binom.pmf(range(n), n - 1, 0.5))), np.full((36, n), self.pension)]
        self.survival = 1 - 0.0005 * np.exp(0.075 * np.arange(81))


def endogenous_grid(model, beta, points):
    """Carroll's (2006) method for a naive self with crra 2. Returns [time][state] -> the knots of cash and of consumption."""
    savings = 20 * np.linspace(0, 1, points) ** 2
    knots = lambda consumption: [(np.r_[0, savings + row], np.r_[0, row]) for row in consumption]
    believed = [(np.array([0, 1.0]),) * 2] * model.states
    plan = [believed]
    for year in reversed(range(80)):
        later = [interpolate(model.interest * savings + income, *rule) for income, rule in zip(model.income[year + 1], believed)]
        consumption = (model.delta * model.survival[year] * model.interest * model.chain @ np.array(later) ** -2) ** -0.5
        believed = knots(consumption)
        plan.append(believed if beta == 1 else knots(consumption / np.sqrt(beta)))
    return plan[::-1]


def baseline(model):
    """The best of five runs on 300 points, which are good to 0.02 %."""
    times = []
    for _ in range(5):
        start = time.perf_counter()
        endogenous_grid(model, 0.85, 300)
        times.append(time.perf_counter() - start)
    return min(times)


if __name__ == "__main__":
    print(json.dumps(dict(seconds=baseline(MarkovIncome()))))
