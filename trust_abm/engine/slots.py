"""The arrays by slot that a run changes, for all that builds, rewires, resets or saves them."""

from collections.abc import Mapping
from math import inf
from typing import Any

import numpy as np
from numpy import ndarray

from trust_abm.rules.prior import mean_within
from trust_abm.rules.state import TRUTHFUL, Beliefs, Settings, State

_OF_ROUNDS = ("invited", "refused", "played")


def by_slot(state: State) -> dict[str, ndarray]:
    """The arrays, by the names that saved models know them by."""
    return state.beliefs._asdict() | {name: getattr(state, name) for name in _OF_ROUNDS}


def between_strangers(
    prior: ndarray, settings: Settings, shown: ndarray, truth: ndarray
) -> dict[str, ndarray]:
    """What they hold for ties with these δ, whose two ends have yet to meet."""
    count, guess = len(shown), mean_within(prior, settings.delta_max, 0.0, inf)
    return {
        "shown": shown,
        "truth": truth,
        "estimate": np.full(count, guess) if settings.learned else truth,
        "bounds": np.tile([0.0, inf], (count, 1)),
        "changed": np.zeros(count, np.int64),
        "gossip": np.full(count, TRUTHFUL),
        "invited": np.zeros(count, bool),
        "refused": np.zeros(count, bool),
        "played": np.zeros(count, np.uint32),
    }


def as_fields(arrays: Mapping[str, ndarray], settings: Settings) -> dict[str, Any]:
    """The fields of a `State` that holds these arrays."""
    beliefs = Beliefs(*(arrays[name] for name in Beliefs._fields))
    if not settings.learned:
        beliefs = beliefs._replace(estimate=beliefs.truth)
    return {"beliefs": beliefs} | {name: arrays[name] for name in _OF_ROUNDS}
