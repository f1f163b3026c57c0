"""One experiment and its folder: the runs that are left, and what becomes of their outcomes."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from datetime import datetime

from trust_abm.errors import InputError, warn
from trust_abm.experiments.design.experiment import Experiment
from trust_abm.experiments.design.plan import Setting, make_plan
from trust_abm.experiments.design.rest import read_stop
from trust_abm.experiments.design.restating import restate
from trust_abm.experiments.design.values import show
from trust_abm.experiments.results import checkpoints, format_1
from trust_abm.experiments.results.continuing import continued, lengthened
from trust_abm.experiments.results.export import drop_summary, write_summary
from trust_abm.experiments.results.manifest import (
    Manifest,
    NoManifest,
    manifest_of,
    run_name,
    stamp,
)
from trust_abm.experiments.results.rebuilding import find_manifest
from trust_abm.experiments.results.store import Store
from trust_abm.experiments.results.survey import Survey, names_in
from trust_abm.experiments.running.job import Job, folder_of
from trust_abm.experiments.running.options import Options
from trust_abm.experiments.running.orphans import adopt
from trust_abm.workers.task import Outcome, Task


class Backlog:
    """Making one plans the experiment, and checks that the folder is its own.

    Nothing is written until `begin`. Only then are the files' checksums known, so more runs may
    be `waiting` after it than before.
    """

    def __init__(self, experiment: Experiment, store: Store, options: Options) -> None:
        self.store, self._options, self._rest = store, options, read_stop(experiment.stop)
        self.failures: list[str] = []
        self.traceback = ""  # of the first failure
        self._old: Manifest | None = None
        with suppress(NoManifest):
            self._old = find_manifest(store.folder)
        stored = [entry["parameters"] for entry in self._old["settings"]] if self._old else []
        self.plan = make_plan(experiment, store.scratch, stored)
        self.manifest = manifest_of(self.plan, options.shard)
        which, count = options.shard or (1, 1)
        runs = [(p, n) for p, s in enumerate(self.plan.settings) for n in range(len(s.seeds))]
        self._runs = runs[which - 1 :: count]
        self.total = len(self._runs)
        self._longer: dict[str, str] = {}
        try:
            self._leave_out(self._admit())
        except InputError as error:
            raise InputError(
                f"{store.folder} holds another experiment: {error}. It was left as it is. Give "
                "another folder, or delete this one to start again."
            ) from None

    def _admit(self) -> set[str]:
        """Carry on from the folder's manifest, and return the runs that seem to be done."""
        if self._old is None and names_in(self.store.folder):
            self._old = adopt(self.store.folder, self.manifest, self.task)
        if self._old is None:
            return set()
        old, options = self._old, self._options
        done = list(Survey(self.store.folder, old).runs(verify=False))
        begun = {old["settings"][run.setting]["id"] for run in done}
        if done and options.shard and old.get("shard", [*options.shard]) != [*options.shard]:
            raise InputError("it is shard {}/{}".format(*old["shard"]))
        self._longer = lengthened(old, self.plan)
        self.manifest = continued(old, self.manifest, begun, self._longer, options.accept_edits)
        return {run.name for run in done}

    def _leave_out(self, done: set[str]) -> None:
        settings = self.plan.settings
        self._left = [(p, n) for p, n in self._runs if run_name(settings[p].key, n) not in done]
        self.waiting = len(self._left)

    def asked(self) -> Manifest:
        """The manifest, less the replicates that only an earlier sweep asked for."""
        pairs = zip(self.manifest["settings"], self.plan.settings, strict=True)
        return {**self.manifest, "settings": [e | {"seeds": s.seeds} for e, s in pairs]}

    def trials(self) -> Iterator[Task]:
        """Enough settings to show each value on each network and under each δmax."""
        seen: set[tuple] = set()
        for position, _ in self._left:
            setting = self.plan.settings[position]
            context = setting.facts.get("network"), setting.facts.get("delta_max")
            facts = {(context, fact) for fact in [None, *setting.facts.items()]}
            if not facts <= seen:
                seen |= facts
                task = self.task(position, 0)
                yield replace(task, about=_about(setting), call=task.call.try_out, folder=None)

    def begin(self, *, record: bool = True) -> None:
        """Bring the folder up to date with the plan."""
        store, old = self.store, self._old
        if old and old.get("rebuilt"):
            warn(f"The manifest of {store.folder} was lost, and is rebuilt.")
        if old and old["format"] == 1:
            format_1.upgrade(store.folder, old)
        if old:
            store.shelve(old, self._longer)
        self._leave_out(store.take_stock(self.manifest))
        if self.waiting:
            self.manifest["dates"].append(datetime.now().astimezone().isoformat(timespec="seconds"))
            drop_summary(store.folder)
        store.begin(self.manifest)
        if record:
            store.record(restate(self.plan.experiment, store.folder))

    def tasks(self) -> Iterator[Task]:
        """Each run that is left."""
        return (self.ready(self.task(position, n)) for position, n in self._left)

    def ready(self, task: Task) -> Task:
        """The task, with nothing in its folder that it cannot go on from."""
        checkpoints.clear_unless_sound(folder_of(task), task.call.identity)
        return task

    def finish(self, task: Task, outcome: Outcome) -> None:
        """Keep a run's files, or the reason for its failure."""
        job, failure = task.call, outcome.failure
        if failure is None:
            if outcome.value is not None:
                job.finish(folder_of(task), outcome.value)
            self.store.commit(job.run, folder_of(task))
            return
        self.failures.append(f"{task.about}: {failure.message}")
        self.traceback = self.traceback or failure.details
        self.store.fail(job.run, f"{self.failures[-1]}\n\n{failure.details}")

    def end(self) -> None:
        """Write the summary of all that the folder now holds."""
        write_summary(self.store.folder, self.manifest)

    def task(self, position: int, replicate: int) -> Task:
        """A run, whether or not it is done."""
        setting, options = self.plan.settings[position], self._options
        about = stamp(self.manifest, position, replicate)
        job = Job(
            self.plan.experiment.model, setting.parameters, about, self._rest, options.checkpoint
        )
        return Task(
            f"{_about(setting)}; replicate {replicate}, seed {about['seed']}",
            job,
            self.plan.code,
            setting.network.file if setting.network else None,
            self.store.workplace(job.run),
            (checkpoints.NAME,),
            options.time_limit,
        )


def _about(setting: Setting) -> str:
    case = f"case {setting.case!r}, " if setting.case else ""
    return case + show(setting.labels)
