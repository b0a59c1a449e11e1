"""Vector instructions against NumPy's own arithmetic."""

import numpy as np
import pytest

from terrain._core.kernels.jit import kernel
from terrain._core.kernels.simd import as_double, bits, greater, lesser, square_root, where
from terrain._core.kernels.simd_memory import SQUARE, gather_fours, load_some, store, transpose


def test_lanes_round_as_arrays_do():
    @kernel
    def mixed(a, b, out):
        one, other = load_some(a, 0, 16), load_some(b, 0, 16)
        single, double = one * 0.1 - other, as_double(one) / other
        store(out, 0, where(one < other, single, square_root(greater(lesser(double, 2), 0))))
        return bits(one > other)

    (a, b), out = np.random.default_rng(0).normal(size=(2, 16)).astype(np.float32), np.empty(16)
    mask = mixed(a, b, out)
    assert np.array_equal(out, np.where(a < b, a * 0.1 - b, np.sqrt(np.clip(a.astype(float) / b, 0, 2))))
    assert [bool(mask >> lane & 1) for lane in range(16)] == list(a > b)


@pytest.mark.parametrize("count", [1, 8, 32])
def test_runs_of_four_are_gathered_by_their_place_in_the_run(count):
    @kernel
    def gathered(values, steps, out):
        columns = gather_fours(values, 5, load_some(steps, 0, count), 3)
        for k in range(4):
            store(out, k * count, columns[k])

    random = np.random.default_rng(count)
    values, steps = random.random(400, np.float32), random.integers(-1, 100, count, np.int32)
    out = np.empty((4, count), np.float32)
    gathered(values, steps, out)
    assert np.array_equal(out, values[5 + 3 * steps + np.arange(4)[:, None]])


def test_a_square_is_transposed_into_a_wider_array():
    @kernel
    def turned(square, out):
        transpose(square, 0, out, 3, out.shape[1])

    square, out = np.random.default_rng(0).random((SQUARE, SQUARE), np.float32), np.zeros((SQUARE, 21), np.float32)
    turned(square, out)
    assert np.array_equal(out, np.pad(square.T, ((0, 0), (3, 2))))
