"""Rows of numbers as text, faster than Python formats them."""

import numpy as np

from terrain._core.errors import InputError
from terrain._core.kernels.jit import kernel


def spelled(keyword: bytes, values: np.ndarray, decimals: int, separator: bytes = b" ", copies: int = 1) -> memoryview:
    """One line for each row of `values`, after any `keyword`. Each value stands `copies` times, joined by slashes."""
    if decimals:
        values = np.rint(values * np.float64(10**decimals))
    if not (largest := np.abs(values).max()) < 2.0**63:
        raise InputError(f"a height of {largest / 10**decimals:.3g} m is too large for a text file")
    units = np.ascontiguousarray(values, np.int64)
    widest = max(len(str(int(largest))), decimals + 1) + len(" -.")
    text = np.empty(len(units) * (len(keyword) + 1) + units.size * copies * widest, np.uint8)
    return text[_spell(units, decimals, copies, separator[0], np.frombuffer(keyword, np.uint8), text) :].data


@kernel
def _spell(units: np.ndarray, decimals: int, copies: int, separator: int, keyword: np.ndarray, text: np.ndarray) -> int:
    """Fill `text` from its end, since digits come last first. Returns where the lines begin."""
    one, ten = np.uint64(1), np.uint64(10)
    at = np.uint64(len(text))
    for row in range(len(units) - 1, -1, -1):
        at -= one
        text[at] = 10  # newline
        for column in range(units.shape[1] - 1, -1, -1):
            end = at
            value = units[row, column]
            rest = np.uint64(-value if value < 0 else value)
            place = 0
            while rest or place <= decimals:
                higher = rest // ten
                at -= one
                text[at] = np.uint64(48) + rest - higher * ten
                rest = higher
                place += 1
                if place == decimals:
                    at -= one
                    text[at] = 46  # full stop
            if value < 0:
                at -= one
                text[at] = 45  # minus
            period = end - at + one
            for _ in range(copies - 1):
                at -= one
                text[at] = 47  # slash
                for _ in range(period - one):
                    at -= one
                    text[at] = text[at + period]
            if column or len(keyword):
                at -= one
                text[at] = separator
        for letter in range(len(keyword) - 1, -1, -1):
            at -= one
            text[at] = keyword[letter]
    return np.int64(at)  # type: ignore[return-value]
