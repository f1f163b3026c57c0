"""Takes a folder for one sweep's results."""

import errno
import os
import re
import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from trust_abm.errors import InputError, warn
from trust_abm.experiments.results import checkpoints
from trust_abm.experiments.results.manifest import NAME, NoManifest
from trust_abm.experiments.results.rebuilding import find_manifest
from trust_abm.experiments.results.store import CHECKPOINTS, EXPERIMENT, SCRATCH, Store, is_record
from trust_abm.experiments.results.survey import RUN_NAME, names_in

_LOCK = ".lock"
# What a system, a notebook or a queue leaves in any folder, and no sweep would write over.
_HARMLESS = re.compile(
    r"\..*|Thumbs\.db|desktop\.ini|lost\+found|.*\.(out|err|log|[oe]\d+(\.\d+)?)"
)
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, errno.EINVAL)


@contextmanager
def open_store(folder: str | os.PathLike[str]) -> Iterator[Store]:
    """Take the folder for this process alone. If nothing is begun, it is left as it was."""
    path = Path(folder).expanduser().absolute()
    missing = [place for place in (path, *path.parents) if not place.exists()]
    lock = FileLock(path / _LOCK)
    try:
        if not missing:
            _refuse_if_foreign(path, folder)
        path.mkdir(parents=True, exist_ok=True)
        if _has_locks(path):
            lock.acquire(timeout=0)
        shutil.rmtree(path / SCRATCH, ignore_errors=True)
        (path / SCRATCH).mkdir(exist_ok=True)
    except Timeout:
        raise InputError(
            f"Another sweep is writing to {folder}. Let it finish. Each shard of a sweep needs a "
            "folder of its own."
        ) from None
    except OSError as error:
        lock.release()
        raise InputError(
            f"Cannot write results to {folder}: {error.strerror}. Mend that, or use another."
        ) from None
    try:
        yield Store(path)
    finally:
        _tidy_up(path)
        lock.release()
        if not (path / NAME).exists():
            with suppress(OSError):
                (path / _LOCK).unlink(missing_ok=True)
                for place in missing:
                    place.rmdir()


def _refuse_if_foreign(path: Path, folder: object) -> None:
    others = sorted(name for name in os.listdir(path) if not _HARMLESS.fullmatch(name))  # noqa: PTH208
    if not others or names_in(path) or is_record(path / EXPERIMENT):
        return
    try:
        find_manifest(path)
    except NoManifest:
        if NAME in others:
            raise
        more = f" and {len(others) - 1:,} more" if others[1:] else ""
        raise InputError(
            f"{folder} holds other files: {others[0]}{more}. Give a new or empty folder."
        ) from None


def _has_locks(path: Path) -> bool:
    """The lock itself would take a disk that has none for one that is busy."""
    if sys.platform == "win32":
        return True
    import fcntl

    try:
        with (path / f"{_LOCK}-test").open("ab") as file:
            (path / f"{_LOCK}-test").unlink(missing_ok=True)
            fcntl.flock(file, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        warn(
            f"The disk of {path} has no locks, so nothing stops a second sweep from writing "
            "there. Start only one."
        )
        return False
    return True


def _tidy_up(path: Path) -> None:
    shutil.rmtree(path / SCRATCH, ignore_errors=True)
    for run in path.glob(f"{CHECKPOINTS}/*"):
        if RUN_NAME.fullmatch(run.name) and not (run / checkpoints.NAME).exists():
            shutil.rmtree(run, ignore_errors=True)
    with suppress(OSError):
        (path / CHECKPOINTS).rmdir()
