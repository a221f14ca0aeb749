"""Powers, logarithms and trigonometry against the C library's, in double precision."""

import math

import numba
import numpy as np
import pytest

from pedrun_kernels.compiler.jit import ENTRY_OPTIONS
from pedrun_kernels.models import laws
from pedrun_kernels.state import Person
from support.kernel_simd import on_simd

RANDOM = np.random.default_rng(5)
COUNT = 20_000


def padded(special, values):
    return np.concatenate([special, values[len(special) :]]).astype(np.float32)


ANGLE = padded([0, math.pi, -math.pi / 2], RANDOM.uniform(-1000, 1000, COUNT))
SIZE = padded([1, 2, 0.5], 10 ** RANDOM.uniform(-30, 30, COUNT))
UNIT = padded([-1, 1, 0], RANDOM.uniform(-1, 1, COUNT))
X = padded([0, 0, 1, -1, -2, -2, 0], RANDOM.normal(0, 3, COUNT))
Y = padded([0, 1, 0, 0, 3, 2, -1], RANDOM.normal(0, 1, COUNT))


def functions(columns, number):
    angle, size, unit, x, y = columns[:5]
    return (
        laws.sin(angle), laws.cos(angle), laws.tan(unit), laws.log(size), laws.log(x),
        laws.asin(unit), laws.acos(unit), laws.atan(x), laws.atan2(y, x), laws.tanh(x),
        laws.sign(x), laws.power(x, y), laws.power(abs(x), number), (x > y) * x + (x == 0.0),
        laws.where(x != y, 1.0, 0.0), x**2, x**-3, abs(x) ** number, number**y, x**y,
    )  # fmt: skip


@pytest.fixture(scope="module")
def compiled():
    return on_simd(functions, ANGLE, SIZE, UNIT, X, Y, results=20, extra=1.5)


def test_each_function_is_right_to_single_precision(compiled):
    angle, size, unit, x, y = (column.astype(float) for column in (ANGLE, SIZE, UNIT, X, Y))
    with np.errstate(all="ignore"):
        right = [
            np.sin(angle), np.cos(angle), np.tan(unit), np.log(size), np.log(x),
            np.arcsin(unit), np.arccos(unit), np.arctan(x), np.arctan2(y, x), np.tanh(x),
            np.sign(x), x**y, abs(x) ** 1.5, (x > y) * x + (x == 0),
            1.0 * (x != y), x**2, x**-3, abs(x) ** 1.5, 1.5**y, x**y,
        ]  # fmt: skip
    for k, (found, expected) in enumerate(zip(compiled, right, strict=True)):
        is_power = k in (11, 12, 17, 18, 19)  # the error of y log x is multiplied by its size
        limits = {"rtol": 3e-6} if is_power else {"rtol": 3e-7, "atol": 3e-7}
        np.testing.assert_allclose(found, expected, **limits, err_msg=str(k))


def test_the_machine_code_gives_the_bits_of_plain_numpy(compiled):
    with np.errstate(all="ignore"):
        plain = functions((ANGLE, SIZE, UNIT, X, Y), 1.5)
    for k in range(15):  # NumPy has its own `**`
        np.testing.assert_array_equal(compiled[k], plain[k], err_msg=str(k))


def on_numbers(x, y):
    return (
        laws.exp(x), laws.log(y), laws.atan2(x, y), laws.sqrt(y), laws.maximum(x, y),
        laws.minimum(x, 0), laws.clip(y, 0.0, 1.0), laws.where(x > y, x, 2.0),
    )  # fmt: skip


def test_single_numbers_are_taken_too():
    found = numba.njit(**ENTRY_OPTIONS)(on_numbers)(-0.3, 1.7)
    assert found == on_numbers(-0.3, 1.7)
    right = (math.exp(-0.3), math.log(1.7), math.atan2(-0.3, 1.7), 1.7**0.5, 1.7, -0.3, 1, 2)
    assert found == pytest.approx(right, rel=3e-7)


def test_personal_draws_have_their_distributions():
    stats = pytest.importorskip("scipy.stats")

    @numba.njit(**ENTRY_OPTIONS)
    def draw(people, out):
        for n, me in enumerate(people):
            out[n, 0], out[n, 1] = laws.random_uniform(me, 0), laws.random_uniform(me, 1)
            out[n, 2], out[n, 3] = laws.random_normal(me, 0), laws.random_normal(me, 1)

    people, out = Person.zeros(5000), np.empty((5000, 4))
    people["seed"] = np.random.default_rng(1).bit_generator.random_raw(5000)
    draw(people, out)
    for column, name in zip(out.T, ["uniform", "uniform", "norm", "norm"], strict=True):
        assert stats.kstest(column, name).pvalue > 0.001
    assert abs(np.corrcoef(out.T) - np.eye(4)).max() < 4 / math.sqrt(5000)
