"""A run's checkpoint: a saved model, with a note of how far the run has come."""

import json
import shutil
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from trust_abm.errors import InputError, warn
from trust_abm.experiments.results import pieces, seals
from trust_abm.support.writing import replacing

if TYPE_CHECKING:
    from trust_abm.model import TrustModel

NAME = "model.trust"
SECONDS = 60  # between two checkpoints
WORTH_KEEPING = 1  # the seconds that a run must have taken for its end to be saved
FINISHED = "finished"  # marks the end of a run, which is of use only to a longer one
_NOTE = "progress.json"


@dataclass
class Progress:
    """What a run needs besides its model. The rows not yet `stored` are in the model."""

    identity: str  # of its seed, its code and the release
    start: dict[str, Any]  # the conditions before the first round
    played: int = 0
    stored: dict[str, int] = field(default_factory=dict)
    still: tuple[int, float, float] | None = None  # since when δ has kept within these bounds


def save(folder: Path, model: "TrustModel", progress: Progress) -> None:
    """Replace the checkpoint, whole or not at all."""
    with replacing(folder / NAME) as draft:
        model.save(draft)
        with zipfile.ZipFile(draft, "a") as archive:
            archive.writestr(_NOTE, json.dumps(vars(progress)))


def clear_unless_sound(folder: Path, identity: str) -> None:
    """Leave in the run's folder a checkpoint that it can go on from, or nothing."""
    try:
        if (folder / NAME).exists() and not (folder / FINISHED).exists():
            if (progress := _progress(folder)).identity == identity:
                for kind, stored in progress.stored.items():
                    pieces.chain_of(folder, kind, stored)
                return
            warn("A run starts again, as its checkpoint is of another seed, code or release.")
    except (seals.Damaged, InputError, FileNotFoundError):
        warn(f"The checkpoint in {folder} is damaged. Its run starts again.")
    shutil.rmtree(folder, ignore_errors=True)


def load(folder: Path) -> "tuple[TrustModel, Progress] | None":
    """The checkpoint, if there is one."""
    from trust_abm.model import TrustModel

    if not (folder / NAME).exists():
        return None
    try:
        return TrustModel.load(folder / NAME), _progress(folder)
    except InputError as error:
        warn(f"A run starts again, as its checkpoint is of no use: {error}")
        return None


def _progress(folder: Path) -> Progress:
    try:
        with zipfile.ZipFile(folder / NAME) as archive:
            return Progress(**json.loads(archive.read(_NOTE)))
    except Exception as error:  # a damaged archive can fail in any way
        raise InputError(f"{folder / NAME} is damaged.") from error
