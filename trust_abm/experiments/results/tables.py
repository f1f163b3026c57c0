"""Columns of any values as Arrow tables."""

import json
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa

SHARE = "share_of_"  # a behaviour has such a column only once it has lived


def column(values: Sequence[Any] | np.ndarray) -> pa.Array:
    """Numbers, flags and text stay what they are. Anything else, or a mixture, becomes text."""
    with suppress(pa.ArrowException, OverflowError, TypeError):
        array = pa.array(values)
        if not (pa.types.is_nested(array.type) or pa.types.is_binary(array.type)):
            return array
    return pa.array([None if value is None else _text(value) for value in values], pa.string())


def _text(value: Any) -> str:
    plain = _plain(value)
    return plain if isinstance(plain, str) else json.dumps(plain, ensure_ascii=False)


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {_text(key): _plain(item) for key, item in value.items()}
    if isinstance(value, set | frozenset):
        return sorted(map(_plain, value), key=repr)
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return value if isinstance(value, str | int | float | None) else str(value)


def is_numeric(kind: pa.DataType) -> bool:
    """Whether a column of this type has a mean."""
    return pa.types.is_integer(kind) or pa.types.is_floating(kind) or pa.types.is_boolean(kind)


def common_schema(schemas: Iterable[pa.Schema]) -> pa.Schema:
    """Every column, in a type that holds all its values: text, if no other does."""
    kinds: dict[str, set[pa.DataType]] = {}
    for field in chain.from_iterable(schemas):
        kinds.setdefault(field.name, set()).add(field.type)
    return pa.schema({name: _common_type(types) for name, types in kinds.items()})


def _common_type(types: set[pa.DataType]) -> pa.DataType:
    try:
        schemas = [pa.schema({"x": kind}) for kind in types]
        return pa.unify_schemas(schemas, promote_options="permissive").field(0).type
    except pa.ArrowException:
        return pa.string()


def conform(table: pa.Table, schema: pa.Schema) -> pa.Table:
    """The table with these columns and types."""
    if table.schema == schema:
        return table
    present = set(table.column_names)
    if present.issuperset(schema.names) and (chosen := table.select(schema.names)).schema == schema:
        return chosen
    columns = [table[name] if name in present else pa.nulls(len(table)) for name in schema.names]
    table = pa.table(columns, schema.names).cast(schema, safe=False)
    shares = [f.name for f in schema if f.name.startswith(SHARE) and pa.types.is_floating(f.type)]
    if not present.issuperset(shares):
        filled = with_zeros(np.transpose([table[name].to_numpy() for name in shares]))
        for name, values in zip(shares, filled.T, strict=True):
            array = pa.array(values, schema.field(name).type, from_pandas=True)
            table = table.set_column(schema.get_field_index(name), name, array)
    return table


def with_zeros(shares: np.ndarray) -> np.ndarray:
    """Along axis 1: where the known shares make up everyone, those that are missing are 0."""
    whole = np.isclose(np.nansum(shares, axis=1, keepdims=True), 1)
    return np.where(whole & np.isnan(shares), 0, shares)
