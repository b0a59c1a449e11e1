"""What the viewer says to the user."""

import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from terrain._core.errors import InputError

_NOTICE_SECONDS = 5


class StatusMessages:
    """The latest message, for a few seconds. Any thread may set it."""

    def __init__(self) -> None:
        self._latest = "", False, 0.0

    def show(self, words: str, alarming: bool = False) -> None:
        self._latest = words, alarming, time.monotonic() + _NOTICE_SECONDS * (1 + alarming)

    def report(self, words: str) -> None:
        """On the terminal too, where the names of files can be copied."""
        self.show(words)
        print(words, flush=True)

    def clear(self) -> None:
        self._latest = "", False, 0.0

    def current(self) -> tuple[str, bool] | None:
        words, alarming, until = self._latest
        return (words, alarming) if time.monotonic() < until else None

    @contextmanager
    def catching(self) -> Iterator[None]:
        """A refusal inside the block is shown, and goes no further."""
        try:
            yield
        except (InputError, OSError) as error:
            self.show(explained(error), alarming=True)


def explained(error: BaseException) -> str:
    return str(error) or type(error).__name__


def figure(value: float) -> str:
    """Three digits or more, and never an exponent."""
    if abs(value) >= 99.95:
        return f"{value:,.0f}" if abs(value) >= 1e5 else f"{value:.0f}"
    return np.format_float_positional(round(value, 6) + 0.0, 3, fractional=False, trim="-")


def round_ticks(low: float, high: float, most: int) -> list[float]:
    """Round values to label an axis with."""
    from matplotlib.ticker import MaxNLocator

    ticks = MaxNLocator(most, steps=[1, 2, 5, 10]).tick_values(low, high)
    return [float(tick) + 0.0 for tick in ticks if low <= tick <= high]
