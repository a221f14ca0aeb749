"""The machine code of each lanes primitive against its NumPy body."""

import numba
import numpy as np
import pytest

from pedrun_kernels.compiler.jit import ENTRY_OPTIONS
from pedrun_kernels.simd import vectors
from pedrun_kernels.simd.vectors import GRID, ROW, WIDTH
from support.kernel_simd import on_simd


def elementwise(columns, number):
    a, b, whole = columns[:3]
    running = a + 0.0
    running += b
    running *= b
    running -= a
    running /= b
    # Numba takes at most 30 items in one tuple, and no unpacking.
    return (  # noqa: RUF005
        a + b, a - b, a * b, a / b, number + a, number - a, a * number, number / b, -a, abs(a),
    ) + (
        running, vectors.full(number), vectors.sqrt(abs(a)), vectors.power_of_two(whole),
        vectors.exp(a),
        vectors.maximum(a, b), vectors.minimum(a, b), vectors.maximum(number, a),
        vectors.minimum(a, number), vectors.clip(a, -1.0, number),
        vectors.maximum((a - a) / (a - a), b), vectors.minimum((a - a) / (a - a), b),
        vectors.where(a < b, 1.0, 0.0), vectors.where(a <= b, 1.0, a), vectors.where(a > b, a, 1.0),
        vectors.where(a >= b, whole, b), vectors.where((a < number) & (number < b), a, b),
        vectors.where((a < 0.0) | ~(b < 0.0), a, b), vectors.where(vectors.mask_of(0x1D35), a, b),
        vectors.full(vectors.total(a)), vectors.full(vectors.least(a)),
        vectors.full(1.0 if vectors.some(a > 18.0) else 0.0),
    )  # fmt: skip


def test_arithmetic_gives_the_same_bits():
    random = np.random.default_rng(0)
    a, b = random.normal(0, 10, (2, 50 * WIDTH))
    b[::7] = a[::7]
    columns = np.array([a, b, random.integers(-100, 100, len(a))], np.float32)
    with np.errstate(invalid="ignore"):
        wanted = np.hstack([elementwise(block, 0.3) for block in np.split(columns, 50, axis=1)])
    found = on_simd(elementwise, *columns, results=len(wanted), extra=0.3)
    np.testing.assert_array_equal(found, wanted)


def exponential(columns, _):
    return (vectors.exp(columns[0]),)


def test_exp_is_as_accurate_as_it_says():
    x = np.linspace(-45, 45, 200_001).astype(np.float32)
    (found,) = on_simd(exponential, x)
    np.testing.assert_allclose(found, np.exp(x.astype(float).clip(-40, 40)), rtol=3e-7)


def shuffle(table, sources, targets):
    a, b, c, d = vectors.gather(table, 3, sources)
    vectors.scatter_add(table, 12, targets, a, b)
    vectors.scatter_add(table, 0, targets, d, c)
    vectors.scatter_min(table, 15, targets, c)


def test_gather_and_scatter_with_repeated_rows():
    random, machine = np.random.default_rng(0), numba.njit(**ENTRY_OPTIONS)(shuffle)
    wanted = random.normal(size=9 * ROW).astype(np.float32)
    found = wanted.copy()
    for rows in ROW * random.integers(9, size=(20, 2, WIDTH), dtype=np.int32):
        shuffle(wanted, *rows)
        machine(found, *rows)
        np.testing.assert_array_equal(found, wanted)


def differences(ends, table, starts):
    a, b = vectors.pack(vectors.load(ends[0], 0)), vectors.pack(vectors.load(ends[1], 0))
    vectors.scatter(table, 0, starts, a, b, vectors.full(0.0), vectors.full(0.0))
    first, second, _, _ = vectors.gather(table, 0, starts)
    vectors.scatter_add(
        table, 2, starts, vectors.offset(second, first), vectors.offset(first, second)
    )


@pytest.fixture(scope="module")
def compiled_differences():
    return numba.njit(**ENTRY_OPTIONS)(differences)


@pytest.mark.parametrize("origin", [0, 2048, -2048, 5_600_000])
def test_packed_coordinates_keep_micrometres(origin, compiled_differences):
    ends = origin + np.random.default_rng(0).uniform(-4, 4, (WIDTH, 2)).T.copy()
    wanted, found = np.zeros((2, WIDTH * ROW), np.float32)
    starts = ROW * np.arange(WIDTH, dtype=np.int32)
    differences(ends, wanted, starts)
    compiled_differences(ends, found, starts)
    np.testing.assert_array_equal(found.view(np.int32), wanted.view(np.int32))
    np.testing.assert_allclose(found[2::ROW], ends[1] - ends[0], rtol=0, atol=GRID)


def nearer(xs, start, limit):
    x = vectors.load(xs, start)
    bits = vectors.bits_of(vectors.maximum(abs(x - 1.0), 0.0) * 2.0 < limit) & vectors.first_bits(
        13
    )
    return bits & ~vectors.bit_at(start - 3), vectors.lowest(bits | 1 << WIDTH)


def test_doubles_keep_their_precision_and_give_bits():
    xs = 1.0 + 1e-12 * np.random.default_rng(0).normal(size=3 * WIDTH)
    machine = numba.njit(**ENTRY_OPTIONS)(nearer)
    for start in range(2 * WIDTH):
        near = [lane for lane in range(13) if abs(xs[start + lane] - 1.0) < 1e-12]
        wanted = sum(1 << lane for lane in near if lane != start - 3), near[0]
        assert machine(xs, start, 2e-12) == wanted


def rows_moved(table, sources, targets):
    a, b, c, d, e, f, g, h = vectors.gather_eight(table, 5, sources)
    vectors.scatter(table, 1, targets, h, a, f, c)
    vectors.scatter(table, 12, targets, b, g, d, e)


def test_eight_columns_are_gathered_and_four_are_scattered():
    random, machine = np.random.default_rng(0), numba.njit(**ENTRY_OPTIONS)(rows_moved)
    wanted = random.normal(size=40 * ROW).astype(np.float32)
    found = wanted.copy()
    for _ in range(5):
        rows = ROW * np.array([random.integers(40, size=WIDTH), random.permutation(40)[:WIDTH]])
        rows_moved(wanted, *rows)
        machine(found, *rows.astype(np.int32))
        np.testing.assert_array_equal(found, wanted)


def stored(start, doubles, singles, positions, table):
    values = vectors.load(doubles, start)
    vectors.store(doubles, start + 1, values * 3.0)
    vectors.store(singles, start, vectors.single(values) + vectors.load(singles, start + 2))
    vectors.store_positions(positions, start, table, 8 * start, 1000 * start)
    return vectors.least(values), vectors.total(values)


def test_stores_change_their_own_entries_only():
    random, machine = np.random.default_rng(0), numba.njit(**ENTRY_OPTIONS)(stored)
    table = random.integers(256, size=8 * WIDTH, dtype=np.uint8)
    wanted = [random.normal(0, 99, 3 * WIDTH).astype(k) for k in (float, np.float32, np.int32)]
    found = [array.copy() for array in wanted]
    for start in random.permutation(WIDTH).tolist():
        assert machine(start, *found, table) == stored(start, *wanted, table)
        for one, other in zip(found, wanted, strict=True):
            np.testing.assert_array_equal(one, other)
