"""Parquet files that say what they are, and carry a checksum of every byte.

The seal is JSON in the file's key-value metadata, so any Parquet reader opens the file as usual.
"""

import json
import os
import zlib
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

import pyarrow as pa
import pyarrow.parquet as pq

from trust_abm.experiments.results.tables import conform
from trust_abm.support.writing import replacing

About = dict[str, Any]

ROWS_AT_ONCE = 100_000
_KEY, _END, _BLANK = "trust_abm", b"PAR1", b"00000000"
# The first sum is of the whole file, with zeros in its place; the second is of `about` alone.
_PARTS = b'{"file_crc32": "', b'", "about_crc32": "', b'", "about": '
_FIRST, _SECOND = len(_PARTS[0]), len(_PARTS[0] + _BLANK + _PARTS[1])
_ABOUT = _SECOND + len(_BLANK + _PARTS[2])
_TAIL, _CHUNK = 8192, 1 << 22
_FILES_AT_ONCE = 250
_FEW_ROWS = 100  # on which compression saves nothing, and doubles the time of reading
_PLAIN = {pa.int64(), pa.float64(), pa.bool_(), pa.string()}
_decode = json.JSONDecoder().raw_decode


class Damaged(Exception):
    """The file is not as it was written."""


class Unsealed(Damaged):
    """The file has no seal, as those of format 1 have not."""


def write(
    path: Path, tables: Iterable[pa.Table], schema: pa.Schema, about: About, rows: int
) -> None:
    """Write about this many rows, whole or not at all. `about` is read once they are written."""
    few = rows < _FEW_ROWS
    with replacing(path) as draft:
        with pq.ParquetWriter(
            draft,
            schema,
            compression="none" if few else "zstd",
            use_dictionary=not few,
            write_statistics=not few,
            store_schema=not _PLAIN.issuperset(schema.types),
        ) as writer:
            for table in tables:
                writer.write_table(conform(table, schema))
            text = json.dumps({**about, "types": types_of(schema)}).encode()
            seal = _PARTS[0], _BLANK, _PARTS[1], _hex(zlib.crc32(text)), _PARTS[2], text, b"}"
            writer.add_key_value_metadata({_KEY: b"".join(seal)})
        with draft.open("r+b") as file:
            at, written, total = _find(file, verify=True)
            file.seek(at + _FIRST)
            file.write(_checksum(written, total))
            file.flush()
            os.fsync(file.fileno())  # so that a power cut cannot leave it half there


def read(path: str | Path, *, verify: bool = True) -> About:
    """What the file says of itself. Without `verify`, its rows are not read or checked.

    Raises:
        Damaged: With the reason, as the end of a sentence.
        FileNotFoundError: There is no such file.
    """
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123 (a Path for each run is slow)
        _, seal, total = _find(file, verify)
    if verify and _checksum(seal, total) != seal[_FIRST : _FIRST + len(_BLANK)]:
        raise Damaged("does not match its checksum")
    with suppress(ValueError, RecursionError):
        about, end = _decode(seal.decode("latin-1"), _ABOUT)
        if seal.startswith(_hex(zlib.crc32(seal[_ABOUT:end])), _SECOND):
            return about
    raise Damaged("does not match its checksum")


def tables_in(path: str | Path, columns: list[str] | None = None) -> Iterator[pa.Table]:
    """The rows, in pieces of bounded size. Columns that the file lacks are left out."""
    with pq.ParquetFile(path) as file:
        if columns is not None:
            columns = [name for name in columns if name in file.schema_arrow.names]
        for group in range(file.num_row_groups):  # Arrow would read ahead through them all
            for batch in file.iter_batches(ROWS_AT_ONCE, [group], columns, use_threads=False):
                yield pa.Table.from_batches([batch])


def tables_in_each(paths: Sequence[str], columns: list[str] | None) -> Iterator[Iterable[pa.Table]]:
    """As `tables_in` for each file, but a small one comes quickly and with all its columns."""
    for first in range(0, len(paths), _FILES_AT_ONCE):
        some, whole = paths[first : first + _FILES_AT_ONCE], {}
        with suppress(OSError, pa.ArrowException, UnicodeError):  # `tables_in` will raise it again
            # Taking each step for all the files before the next keeps its code in the caches.
            small = {path: data for path in some if (data := _if_small(path))}
            readers = {path: pq.ParquetReader() for path in small}  # a ParquetFile is slow to open
            for path, reader in readers.items():
                reader.open(pa.BufferReader(small[path]))
            whole = {path: [reader.read_all(use_threads=False)] for path, reader in readers.items()}
        yield from (whole.get(path) or tables_in(path, columns) for path in some)


def types_of(schema: pa.Schema) -> str:
    """Equal for files with the same columns in the same types."""
    return _hex(zlib.crc32(repr((schema.names, list(map(str, schema.types)))).encode())).decode()


def _if_small(path: str) -> bytes | None:
    with open(path, "rb", buffering=0) as file:  # noqa: PTH123
        data = file.read(_TAIL)
        return data if len(data) < _TAIL else None


def _find(file: IO[bytes], verify: bool) -> tuple[int, bytes, int]:
    """Where the seal starts, the bytes from there on, and to `verify` the sum of those before."""
    size = file.seek(0, os.SEEK_END)
    start = file.seek(max(size - _TAIL, 0))
    tail = file.read(_TAIL)
    if not (tail.endswith(_END) and size > 3 * len(_END)):
        raise Damaged("is cut short")
    if (footer := int.from_bytes(tail[-8:-4], "little") + 8) > _TAIL and footer < size:
        start = file.seek(size - footer)
        tail = file.read(footer)
    if (at := tail.rfind(_PARTS[0])) < 0:
        raise Unsealed("does not say which run it is")
    total = 0
    for done in range(0, start * verify, _CHUNK):
        file.seek(done)
        total = zlib.crc32(file.read(min(start - done, _CHUNK)), total)
    return start + at, tail[at:], zlib.crc32(tail[:at], total)


def _checksum(seal: bytes, total: int) -> bytes:
    return _hex(zlib.crc32(_PARTS[0] + _BLANK + seal[_FIRST + len(_BLANK) :], total))


def _hex(number: int) -> bytes:
    return b"%08x" % number
