"""fBm as a sum of correlated random walks (Enriquez, 2004).

Each walk draws a persistence p. For H >= 1/2 it steps by ±1 and turns with chance 1 - p. For H < 1/2 it hops
between two levels 1/sqrt(p) apart with chance p. Either way its memory decays by a factor e^-u a step, where
that chance is (1 - e^-u) / 2, and each family of laws is tabulated in u.
"""

import math

import numpy as np
from scipy import special

from terrain._core.errors import InputError
from terrain._core.grid import Doubles
from terrain._core.kernels.jit import kernel
from terrain._core.parallel import in_order
from terrain._core.progress import Task
from terrain._core.randomness import generator

_BERRY_ESSEEN = 0.65
"""The constant of that inequality, which bounds how far a sum of walks is from normal."""
_ATOMS = 1024
_FASTEST_DECAY = 30.0
"""The laws are tabulated at that many values of u, up to this one, at which a walk has no memory."""
_BATCH = 1024
_MOST_EVENTS = 4e9


class Walks:
    """The law of one walk of `steps` steps. Without `k`, the family's member that best fits fBm's covariance."""

    def __init__(self, hurst: float, steps: int, family: str, k: float | None) -> None:
        self._hurst, self._steps = hurst, steps
        self._hops = hurst < 0.5
        self._simple = hurst == 0.5 and k is None
        # Slower walks all look alike over this many steps. Lumping them bounds the hops, whose third moment
        # would otherwise be infinite from H = 1/4 on.
        edges = np.geomspace((0.02 if self._hops else 1e-4) / steps, _FASTEST_DECAY, _ATOMS)
        self._decays = np.r_[edges[0], np.sqrt(edges[:-1] * edges[1:]), _FASTEST_DECAY]
        self._chances = -np.expm1(-self._decays) / 2
        power = (1 if self._hops else 2) - 2 * hurst
        below = 0 * edges if self._simple else _distribution(family, edges, power, k or _best_k(family, hurst), hurst)
        self._cumulative = np.maximum.accumulate(np.r_[np.clip(below, 0, 1), 1])
        self._shares = np.diff(self._cumulative, prepend=0)
        # The paper's constants are this deviation's limit, which is reached slowly near H = 1/2.
        self._deviation = math.sqrt(self._shares @ self._variances(steps))

    def variogram(self, lag: int) -> float:
        """E[(B(t + lag / steps) - B(t))²] of the sum, whatever the number of walks."""
        return float(self._shares @ self._variances(lag)) / self._deviation**2

    def needed(self, error: float) -> int:
        """How many walks keep the distribution function of B(1) within `error` of the normal one."""
        return math.ceil((_BERRY_ESSEEN * self._third_moment() / error) ** 2)

    def path(self, count: int, seed: int) -> Doubles:
        if count * (4 + self._steps * (self._shares @ self._chances + 1 / _BATCH)) > _MOST_EVENTS:
            raise InputError(
                f'{count} walks of {self._steps} steps would take minutes; use method "circulant", '
                "or a smaller size, fewer walks or a larger error"
            )

        def batch(start: int) -> Doubles:
            random = generator(seed, "walks", start)
            chances = self._chances[np.searchsorted(self._cumulative, random.random(min(_BATCH, count - start)))]
            signs = random.choice([-1.0, 1.0], len(chances))
            events = np.zeros(self._steps)
            _add_events(random, chances, signs / np.sqrt(chances) if self._hops else -2 * signs, events)
            return events if self._hops else signs.sum() + np.cumsum(events)

        total = np.zeros(self._steps + 1)
        with Task("Walking", count) as task:
            for moves in in_order(batch, range(0, count, _BATCH)):
                total[1:] += moves
                task.advance(_BATCH)
        return np.cumsum(total) / (self._deviation * math.sqrt(count))

    def _variances(self, lag: int) -> Doubles:
        forgotten, rate = -np.expm1(-lag * self._decays), 2 * self._chances
        return forgotten / rate if self._hops else (lag * (2 - rate) - 2 * (1 - rate) * forgotten / rate) / rate

    def _third_moment(self) -> float:
        """The bounds of the paper's Propositions 5 to 7 on E|X|³, for one walk scaled to variance 1."""
        hurst, steps = self._hurst, self._steps
        if self._simple:
            return math.sqrt(3)
        if hurst == 0.5:
            return math.sqrt(2 / max(math.log(steps), 1)) * steps / self._deviation
        if not self._hops:
            bound = math.sqrt(6 * (2 * hurst - 1) / ((hurst + 1) * (2 * hurst + 1))) * steps / self._deviation
            # The bound is asymptotic, and falls below the simple walk's as H nears 1/2.
            return max(bound, math.sqrt(3))
        # Proposition 7 leaves out the rare long hops, so the exact moment can exceed it.
        exact = float(self._shares @ (self._variances(steps) / np.sqrt(self._chances))) / self._deviation**3
        return max(math.sqrt(2 * hurst / (2 * hurst + 1) * steps) / self._deviation, exact)


def _best_k(family: str, hurst: float) -> float:
    """The k whose normalising constant c is nearest to 1: then one step has fBm's variance, as all of them do."""
    power, scale = (1 - 2 * hurst, 2 * hurst) if hurst < 0.5 else (2 - 2 * hurst, hurst * (2 * hurst - 1))
    if family == "power":
        return scale / math.gamma(power + 1)
    if family == "matched":
        # Below 1/2, the limit at k = 0 has exactly fBm's covariance.
        return 1e-40
    candidates = np.geomspace(1e-6, 10, 8192)
    return float(np.interp(scale, special.poch(candidates, power), candidates))


def _distribution(family: str, decays: Doubles, power: float, k: float, hurst: float) -> Doubles:
    """The chance that u is below each of `decays`, under the paper's μ (beta), μ′ (power) or ν (matched)."""
    if family == "beta":
        return special.betaincc(k, power, np.exp(-decays))
    if family == "power":
        return -np.expm1(k * np.log(-np.expm1(power * np.log1p(-np.exp(-decays)))))
    logs = np.linspace(math.log(1e-6 * decays[0] / max(k, 1)), math.log(50 / k), 16 * _ATOMS)
    u = np.exp(logs)
    density = np.exp(-k * u) * (-np.expm1(-u) / u) ** (1 if hurst < 0.5 else 2) * u**power
    mass = np.cumsum(np.r_[u[0] ** power / power, (density[1:] + density[:-1]) / 2 * np.diff(logs)])
    return np.interp(np.log(decays), logs, mass / mass[-1])


@kernel
def _add_events(random: np.random.Generator, chances: np.ndarray, sizes: np.ndarray, out: np.ndarray) -> None:
    """Add each walk's events, of alternating sign. Skipping from one to the next makes a slow walk cheap."""
    for walk in range(len(chances)):
        spacing, size = -1 / math.log1p(-chances[walk]), sizes[walk]
        step = int(random.standard_exponential() * spacing)
        while step < len(out):
            out[step] += size
            size = -size
            step += 1 + int(random.standard_exponential() * spacing)
