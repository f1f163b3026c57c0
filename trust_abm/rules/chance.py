"""Random draws that depend on what they are for, and not on when they are made.

Each is a hash (SplitMix64) of the seed, the round, a purpose and an index. So an agent gets
the same draws whether the compiled loop or its own Python method asks for them.
"""

import numpy as np

from trust_abm.support.compiled import rule

TIE, EXPLORE, PRIORITY, PRIORITY_TIE, NOISE_LEADING, NOISE_FOLLOWING = range(6)

_STEP = np.uint64(0x9E3779B97F4A7C15)


@rule
def _mix(state: int, counter: int) -> int:
    z = np.uint64(state) + np.uint64(counter) * _STEP
    z = (z ^ (z >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    z = (z ^ (z >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return np.int64(z ^ (z >> np.uint64(31)))  # type: ignore[return-value]


@rule
def stream(seed: int, round_: int, purpose: int) -> int:
    """The key to one round's draws for one purpose."""
    return _mix(_mix(seed, round_), purpose)


@rule
def uniform(key: int, index: int) -> float:
    """A stream's draw number `index`, strictly between 0 and 1."""
    return ((_mix(key, index) & (2**52 - 1)) + 0.5) * 2.0**-52
