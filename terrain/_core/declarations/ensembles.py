"""One draw for each of many seeds."""

import re
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from terrain._core.errors import InputError
from terrain._core.memory import require_memory
from terrain._core.progress import Task

MOST_SEEDS = 10**7
_LAST_SEED = 2**63 - 1


def seeds_in(value: Any) -> Sequence[int] | None:
    """The seeds of a range, a list or "START:STOP"; None for anything else, such as one seed."""
    if isinstance(value, str) and (ends := re.fullmatch(r"\s*(\d{1,20}) *: *(\d{1,20})\s*", value)):
        value = range(int(ends[1]), int(ends[2]))
    elif isinstance(value, np.ndarray) and value.ndim:
        value = value.tolist()
    if not isinstance(value, range | list | tuple):
        return None
    if not value or value[MOST_SEEDS:]:
        raise InputError(f"seed: an ensemble needs from 1 to {MOST_SEEDS:,} seeds, not {value!r:.60}")
    for seed in (value[0], value[-1]) if isinstance(value, range) else value:
        if isinstance(seed, bool) or not isinstance(seed, int | np.integer) or not 0 <= seed <= _LAST_SEED:
            raise InputError(f"seed: each must be a whole number from 0 to 2^63 - 1, not {seed!r:.60}")
    return value if isinstance(value, range) else [int(seed) for seed in value]


def stacked(draw: Callable[[int], np.ndarray], seeds: Sequence[int]) -> np.ndarray:
    first = draw(seeds[0])
    require_memory(float(first.nbytes) * len(seeds), f"an ensemble of {len(seeds)}", "use fewer seeds at a time")
    draws = np.empty((len(seeds), *first.shape), first.dtype)
    with Task("Drawing the ensemble", len(seeds)) as task:
        for index, seed in enumerate(seeds):
            draws[index] = draw(seed) if index else first
            task.advance()
    return draws
