"""Tidy tables as files: CSV that a spreadsheet opens safely, and the summary."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from io import StringIO
from pathlib import Path
from typing import IO, Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from trust_abm.errors import warn
from trust_abm.experiments.results.loading import Results
from trust_abm.experiments.results.manifest import Manifest
from trust_abm.experiments.results.rows import TABLES, table_name
from trust_abm.support.writing import replacing, write_whole

SUMMARIES = "summary.csv", "summary.parquet"
_OUR_NAMES = ("model", "agents", "summary")  # which a subclass's table may have too
_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")

File = str | os.PathLike[str] | IO[str]


def write_csv(frame: pd.DataFrame, file: File) -> None:
    """Write the table to a path or an open text file.

    Text that a spreadsheet would take for a formula gets a leading apostrophe. A named
    index is written as columns. A path gets UTF-8 with the mark that Excel looks for.
    """
    write_pieces([frame], file)


def write_pieces(frames: Iterable[pd.DataFrame], file: File) -> None:
    """As `write_csv`, for a table that comes in pieces."""
    with _opened(file) as stream:
        for number, frame in enumerate(frames):
            if any(name is not None for name in frame.index.names):
                frame = frame.reset_index(allow_duplicates=True)
            safe = pd.DataFrame({n: _column(c) for n, (_, c) in enumerate(frame.items())})
            header = number == 0 and [str(_cell(name)) for name in frame.columns]
            safe.to_csv(stream, header=header, index=False, lineterminator="\r\n")


def export_folder(folder: Path) -> Iterator[Path]:
    """Write a CSV file in a folder of results for each kind of row that it has."""
    results = Results(folder)
    for kind in results.kinds():
        taken = kind.startswith(TABLES) and table_name(kind).lower() in _OUR_NAMES
        path = folder / f"{'table_' * taken}{kind.removeprefix(TABLES)}.csv"
        write_pieces(map(pa.Table.to_pandas, results.tables(kind)), path)
        yield path


def write_summary(folder: Path, manifest: Manifest | None = None) -> None:
    """Write the row of each finished run. A file of that name which is no summary stays."""
    results = Results(folder, manifest, verify=False)
    if not results.runs:
        return
    table, (text, parquet) = results.summary(), (folder / name for name in SUMMARIES)
    for path in (path for path in (text, parquet) if not _is_ours(path)):
        warn(f"{path} is a file of yours, so the summary is not there.")
    if _is_ours(parquet):
        stream = pa.BufferOutputStream()
        pq.write_table(table, stream, compression="zstd")
        _write_if_new(parquet, stream.getvalue().to_pybytes())
    if _is_ours(text):
        # R and Stata take 0 and 1 for numbers, and some of their releases trip over Excel's mark.
        frame, lines = table.to_pandas(), StringIO()
        write_csv(frame.astype(dict.fromkeys(frame.select_dtypes(bool), int)), lines)
        data = lines.getvalue()
        _write_if_new(text, data.encode("ascii" if data.isascii() else "utf-8-sig"))


def _is_ours(path: Path) -> bool:
    if not path.exists():
        return True
    if path.suffix == ".csv":
        with path.open("rb") as file:
            return b",stopped,late_rounds," in file.readline(1 << 20)
    with suppress(OSError, pa.ArrowException):
        return "late_rounds" in pq.read_schema(path).names
    return True  # and damaged


def _write_if_new(path: Path, data: bytes) -> None:
    if not (path.exists() and path.read_bytes() == data):
        write_whole(path, data)


def drop_summary(folder: Path) -> None:
    """Remove the summary, which is about to be out of date."""
    for path in filter(_is_ours, (folder / name for name in SUMMARIES)):
        path.unlink(missing_ok=True)


def _column(values: pd.Series) -> pd.Series:
    values = values.reset_index(drop=True)
    if values.dtype.kind in "biufcmM":
        return values
    if pd.api.types.is_string_dtype(values):  # labels, which repeat from row to row
        return values.map({text: _cell(text) for text in values.dropna().unique()})
    return values.astype(object).map(_cell, na_action="ignore")


def _cell(value: Any) -> Any:
    if pd.api.types.is_number(value):
        return str(value)
    text = str(value)
    risky = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r", "\n"))
    return "'" + text if risky else text


@contextmanager
def _opened(file: File) -> Iterator[IO[str]]:
    if not isinstance(file, str | os.PathLike):
        yield file
        return
    path = Path(file).expanduser()
    device = path.exists() and not path.is_file()  # such as /dev/stdout
    with (
        nullcontext(path) if device else replacing(path.resolve()) as draft,
        draft.open("w", encoding="utf-8" if device else "utf-8-sig", newline="") as stream,
    ):
        yield stream
