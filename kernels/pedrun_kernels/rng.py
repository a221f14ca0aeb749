"""Random numbers as a function of seed and step, so that order and threads cannot matter."""

import numpy as np

from pedrun_kernels.compiler.jit import inline


@inline
def random_bits(seed: np.uint64, counter: int) -> np.uint64:
    """Output number `counter` of SplitMix64 (Steele, Lea and Flood 2014)."""
    z = seed + np.uint64(counter + 1) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


@inline
def unit_noise(seed: np.uint64, counter: int) -> float:
    """Mean 0 and variance 1: a sum of four uniforms. Added up over steps, it is Brownian."""
    z = random_bits(seed, counter)
    low = np.uint64(0x0000FFFF0000FFFF)
    halves = (z & low) + ((z >> np.uint64(16)) & low)
    total = float(np.int64((halves + (halves >> np.uint64(32))) & np.uint64(0xFFFFFFFF)))
    return (total - 2.0 * 65535.0) * (1.7320508075688772 / 65536.0)
