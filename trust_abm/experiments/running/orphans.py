"""Runs of format 1 that have lost their manifest.

Their names tell their settings, but nothing tells their seeds. So the first rounds of one are
played again, to see whether they are this experiment's.
"""

from collections.abc import Callable
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from trust_abm.errors import InputError
from trust_abm.experiments.results import format_1, seals
from trust_abm.experiments.results.manifest import Manifest, run_names
from trust_abm.experiments.results.survey import Survey, names_in, run_file
from trust_abm.workers.task import Pool, Task

_ROUNDS = 20


def adopt(folder: Path, manifest: Manifest, task_of: Callable[[int, int], Task]) -> Manifest | None:
    """The manifest that these runs would have had, if any of them is whole."""
    versions = [manifest["versions"][0] | {"trust_abm": "1.0.0"}]  # no other wrote format 1
    old = {**manifest, "format": 1, "versions": versions, "rebuilt": True}
    runs = list(Survey(folder, old).runs())
    if strange := set(names_in(folder)).difference(run_names(manifest)):
        raise InputError(f"it has no manifest, and {min(strange)} is no run of this one")
    if not runs:
        return None
    path = run_file(folder, "model", runs[0].name)
    with format_1.reading(path):
        stored = next(seals.tables_in(path))["mean_utility"].to_numpy()[: _ROUNDS + 1]
    task = task_of(runs[0].setting, runs[0].replicate)

    def payoffs(_: Task) -> list[float]:
        from trust_abm.engine.collecting import take_rows

        model = task.call.build(task)
        model.run(len(stored) - 1)
        return take_rows(model).model["mean_utility"]

    with closing(Pool()) as pool:
        played = pool.submit(replace(task, call=payoffs)).result().value
    if np.shape(played) != stored.shape or not np.allclose(played, stored, rtol=1e-9):
        raise InputError("it has no manifest, and its runs have other seeds or other code")
    return old
