"""Runs experiments: plan, try out, and then play whatever is not yet on disk."""

import os
import sys
import tempfile
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing, nullcontext, suppress
from itertools import repeat
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd
from tqdm import tqdm

from trust_abm.errors import InputError
from trust_abm.experiments.design.advice import advise
from trust_abm.experiments.design.experiment import Experiment, as_experiment, parts_of
from trust_abm.experiments.results.folder import open_store
from trust_abm.experiments.results.loading import Results
from trust_abm.experiments.results.recording import CannotWrite, resumable
from trust_abm.experiments.results.rows import chosen_kind
from trust_abm.experiments.results.store import FAILURES
from trust_abm.experiments.results.survey import some
from trust_abm.experiments.running.backlog import Backlog
from trust_abm.experiments.running.options import Options
from trust_abm.workers import dispatch
from trust_abm.workers.notices import once
from trust_abm.workers.task import Pool

Folder = str | os.PathLike[str]


class RunsFailed(RuntimeError):
    """Some runs failed. The others were finished.

    Attributes:
        failures: For each failed run, a line with its parameters, seed and error.
        results: From `sweep`, the rows of the runs that finished, or None if none did.
    """

    def __init__(self, message: str, failures: Iterable[str] = ()) -> None:
        super().__init__(message)
        self.failures = list(failures)
        self.results: pd.DataFrame | None = None


class Tally(NamedTuple):
    """How many runs were played just now, and how many were there already."""

    played: int
    kept: int


def sweep(
    experiment: Experiment | Mapping[str, Any] | Folder,
    *,
    rounds: int | None = None,
    replicates: int | None = None,
    seed: int | None = None,
    model: Any = None,
    out: Folder | None = None,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
    accept_edits: bool = False,
    agents: bool = False,
    paired: bool | None = None,
    sample: str | None = None,
    settings: Any = None,
    stop: str | None = None,
    summary: bool = False,
    table: str | None = None,
    time_limit: float | None = None,
    checkpoint: float | str | None = None,
    wait: float | None = None,
) -> pd.DataFrame:
    """Run every combination of parameters, and return a row for each run and round.

    Args:
        experiment: Parameters as `mesa.batch_run` takes them, an `Experiment`, its file, or
            the name of a shipped one.
        rounds, replicates, seed, model, paired, sample, settings, stop: These replace the
            experiment's own. `Experiment` says what each means.
        out: A folder in which to keep the results. The same call then resumes.
        workers: How many processes to use: by default one for each core. With 1, this one.
        scheduler: A Dask scheduler's address, or a `Client`, to run on instead.
        progress: Whether to show a bar. By default, on a terminal and in a notebook.
        accept_edits: Keep the finished runs in `out` although your code has been edited.
        agents: Return the agents' rows instead, which `collect_agents` must ask for.
        summary, table: Return a row for each run, or a table's rows, as `load_results` does.
        time_limit: The seconds after which a run is stopped, and counts as failed.
        checkpoint: The seconds between a run's checkpoints in `out`, or "never". By default, 60.
        wait: The seconds to wait while a cluster has no workers. By default, 600.

    Raises:
        InputError: Before any run, if a value is bad or `out` holds something else.
        RunsFailed: After all runs, if some failed.
    """
    kind = chosen_kind(agents, summary, table)
    every = "never" if out is None else checkpoint
    options = Options(workers, scheduler, progress, accept_edits, time_limit, every, wait)
    design = {"paired": paired, "sample": sample, "settings": settings, "stop": stop}
    with once(), nullcontext(out) if out is not None else tempfile.TemporaryDirectory() as folder:
        chosen = as_experiment(
            experiment, rounds=rounds, replicates=replicates, seed=seed, model=model, **design
        )
        given = {name for part in parts_of(chosen) for name in part}
        if agents and "collect_agents" not in given:
            raise InputError("agents=True needs collect_agents among the parameters. Add it.")
        if table == "games" and not (chosen.model or "collect_games" in given):
            raise InputError("table='games' needs collect_games among the parameters. Add it.")
        backlogs = _run_all({folder: chosen}, options, kept=out is not None)
        results = Results(folder, backlogs[0].asked(), verify=False)  # they were just checked
        if failed := _failed(backlogs, kept=out is not None):
            with suppress(InputError):
                failed.results = results.frame(kind)
            raise failed
        return results.frame(kind)


def sweep_many(
    experiments: Mapping[Any, Experiment | Mapping[str, Any] | Folder],
    *,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool | None = None,
    accept_edits: bool = False,
    time_limit: float | None = None,
    checkpoint: float | str | None = None,
    wait: float | None = None,
    shard: str | None = None,
) -> Tally:
    """Run experiments through one pool of workers, each into the folder that is its key.

    Nothing is loaded, so memory does not grow with the runs: `load_results` reads a folder.
    With `shard="2/8"` only the second of every eight runs is played, for `trust-abm merge`.
    The other arguments and the errors are those of `sweep`.

    Returns:
        A named tuple of how many runs were `played` just now, and how many were `kept`.
    """
    options = Options(
        workers, scheduler, progress, accept_edits, time_limit, checkpoint, wait, shard
    )
    with once():
        chosen = {folder: as_experiment(experiment) for folder, experiment in experiments.items()}
        backlogs = _run_all(chosen, options, kept=True)
    if failed := _failed(backlogs, kept=True):
        raise failed
    return Tally(sum(b.waiting for b in backlogs), sum(b.total - b.waiting for b in backlogs))


def _run_all(
    experiments: Mapping[Folder, Experiment], options: Options, *, kept: bool
) -> list[Backlog]:
    """Play what is missing from each folder. No run starts until all have been checked."""
    options = options.checked()
    with resumable(), dispatch.stopping_on_sigterm(), ExitStack() as stack:

        def start_pool() -> Pool | None:
            if not (waiting := sum(backlog.waiting for backlog in backlogs)):
                return None
            how = {"timed": options.time_limit is not None, "wait": options.wait}
            pool = dispatch.new_pool(options.workers, options.scheduler, waiting, **how)
            return stack.enter_context(closing(pool))

        stores = [stack.enter_context(open_store(folder)) for folder in experiments]
        backlogs = list(map(Backlog, experiments.values(), stores, repeat(options)))
        if pool := start_pool():
            _try_out(backlogs, pool)
        for backlog in backlogs:
            advise(backlog.plan)
        for backlog in backlogs:
            backlog.begin(record=kept)
        _play(backlogs, pool or start_pool() or Pool(), options.progress)
        for backlog in backlogs if kept else ():
            backlog.end()
        return backlogs


def _play(backlogs: list[Backlog], pool: Pool, progress: bool | None) -> None:
    total, waiting = sum(b.total for b in backlogs), sum(b.waiting for b in backlogs)
    tasks = (((backlog, task), task) for backlog in backlogs for task in backlog.tasks())
    with _bar(total, total - waiting, progress) as bar:
        for (backlog, task), outcome in dispatch.outcomes(tasks, pool):
            if outcome.failure and isinstance(outcome.failure.error, CannotWrite):
                raise outcome.failure.error
            backlog.finish(task, outcome)
            if outcome.failure:
                bar.set_postfix(failed=sum(len(b.failures) for b in backlogs), refresh=False)
            bar.update()


def _try_out(backlogs: list[Backlog], pool: Pool) -> None:
    """Build a model with each value."""
    dispatch.compile_first(pool)
    trials = ((task.about, task) for backlog in backlogs for task in backlog.trials())
    for about, (_, failure, *_) in dispatch.outcomes(trials, pool):
        # Any other failure is left for the runs to report.
        if failure and isinstance(failure.error, InputError):
            raise InputError(f"With {about}: {failure.message}")


def _bar(total: int, done: int, progress: bool | None) -> tqdm:
    if progress is None and "ipykernel" in sys.modules:
        progress = True
    hidden = None if progress is None else not progress
    return tqdm(total=total, initial=done, unit=" runs", disable=hidden, smoothing=0.05)


def _failed(backlogs: list[Backlog], *, kept: bool) -> RunsFailed | None:
    lines = [line for backlog in backlogs for line in backlog.failures]
    if not lines:
        return None
    failed = [backlog for backlog in backlogs if backlog.failures]
    places = ", ".join(str(Path(backlog.store.folder, FAILURES)) for backlog in failed)
    advice = f"Tracebacks are in {places}. The same command tries these runs again."
    head = f"{len(lines):,} of {sum(backlog.total for backlog in backlogs):,} runs failed:"
    return RunsFailed(
        "\n".join([head, some(lines), advice if kept else failed[0].traceback]), lines
    )
