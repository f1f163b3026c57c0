"""The experiment files that ship with the package."""

from pathlib import Path

from trust_abm.errors import InputError, unknown

_PACKAGE = Path(__file__).parents[2]
_SUFFIXES = (".toml", ".csv")


def shipped_folder() -> Path:
    """`runs/`, which is inside an installed package and beside that of a checkout."""
    for folder in (_PACKAGE / "runs", _PACKAGE.parent / "runs"):
        if any(folder.glob("paper_*.toml")):
            return folder
    raise InputError("The shipped experiment files are missing. Install trust_abm again.")


def shipped_files() -> dict[str, Path]:
    """The shipped experiments, by name."""
    return {path.stem: path for path in sorted(shipped_folder().glob("*.toml"))}


def locate(path: Path) -> Path:
    """The file, or if there is none the shipped one: `example` or `runs/example.toml`."""
    if path.is_file() or path.parent not in (Path(), Path("runs")):
        return path
    # A bare `example.toml` is more likely the user's own, in another folder.
    bare = path.parent == Path() and not path.suffix
    if bare or (path.parent.name and path.suffix in ("", ".toml")):
        if path.stem in shipped_files():
            own = path.with_suffix(".toml")  # a copy, which the user may have edited
            return own if own.is_file() else shipped_files()[path.stem]
        if bare and not path.exists():
            known = [*sorted(map(str, Path().glob("*.toml"))), *shipped_files()]
            raise unknown("file or shipped experiment", path.name, known)
    return path


def copy_runs(folder: Path) -> list[Path]:
    """Copy the files into the folder. If that would overwrite a changed one, copy none."""
    files = sorted(path for path in shipped_folder().iterdir() if path.suffix in _SUFFIXES)
    copies = {folder / path.name: path.read_bytes() for path in files}
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder for the copies.")
    for path, data in copies.items():
        if path.exists() and not (path.is_file() and path.read_bytes() == data):
            raise InputError(f"{path} is there already, and differs. Name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for path, data in copies.items():
        if not path.exists():
            path.write_bytes(data)
    return list(copies)
