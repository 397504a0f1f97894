"""Counter-based random numbers: each depends on its coordinates alone, not on earlier draws."""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Floats, Integers

Keys = NDArray[np.uint64]

TRUNCATION = 3.0
"""Normal draws stay within this many standard deviations, so every walker is a valid one."""

GAIT_STREAM, PLACE_STREAM, FIRST_PROPERTY_STREAM = range(3)


def _mix(key: Keys, counter: Integers | int) -> Keys:
    """SplitMix64 (Steele, Lea and Flood 2014): output number `counter` of the sequence `key`."""
    z = key + (np.atleast_1d(counter) + 1).astype(np.uint64) * np.uint64(0x9E3779B97F4A7C15)
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return z ^ (z >> np.uint64(31))


def walker_keys(seed: int, index: Integers, generation: Integers | int) -> Keys:
    """The identity of each walker. `generation` counts those who held the place before."""
    return _mix(_mix(_mix(np.zeros(1, np.uint64), seed), index), generation)


def uniform(keys: Keys, stream: int, attempt: int = 0) -> Floats:
    """Uniform in [0, 1)."""
    return (_mix(_mix(keys, stream), attempt) >> np.uint64(11)) * 2.0**-53


def normal(keys: Keys, stream: int) -> Floats:
    """Standard normal within the truncation, by Marsaglia's polar method."""
    values, pending, attempt = np.zeros(keys.size), np.arange(keys.size), 0
    while pending.size:
        u = 2 * uniform(keys[pending], stream, attempt) - 1
        v = 2 * uniform(keys[pending], stream, attempt + 1) - 1
        s = u * u + v * v
        with np.errstate(all="ignore"):
            values[pending] = u * np.sqrt(-2 * np.log(s) / s)
        pending = pending[~((s < 1) & (np.abs(values[pending]) <= TRUNCATION))]
        attempt += 2
    return values
