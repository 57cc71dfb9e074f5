"""Data frames, as the columns that the engine reads."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pandas as pd

if TYPE_CHECKING:
    import polars
    import pyarrow

Frame: TypeAlias = (
    "pd.DataFrame | polars.DataFrame | pyarrow.Table | Mapping[str, Any] | Sequence[Mapping[str, Any]]"
)


def as_pandas(data: Any) -> pd.DataFrame:
    """Returns a frame that shares the data's numbers where it can. A named index becomes columns."""
    if isinstance(data, pd.DataFrame):
        named = [name for name in data.index.names if name is not None and name not in data.columns]
        frame: pd.DataFrame = data.reset_index(level=named) if named else data
    elif hasattr(data, "column_names"):
        frame = data.to_pandas(split_blocks=True, date_as_object=False)
    elif hasattr(data, "get_columns"):
        frame = pd.DataFrame({column.name: _from_polars(column) for column in data.get_columns()}, copy=False)
    elif isinstance(data, Mapping | list | tuple):
        is_row = isinstance(data, Mapping) and not any(
            pd.api.types.is_list_like(one) for one in data.values()
        )
        frame = pd.DataFrame([data] if is_row else data)
    else:
        raise TypeError(f"data must be a pandas or polars frame or an Arrow table, not {type(data).__name__}")
    return frame.set_axis([str(name) for name in frame.columns], axis=1)


def _from_polars(column: polars.Series) -> Any:
    if hasattr(column.dtype, "categories") and str(column.dtype).startswith("Enum"):
        return pd.Categorical(column.to_list(), categories=column.dtype.categories.to_list())
    return column.to_numpy() if column.dtype.is_numeric() else pd.Series(column.to_list())


def _encode(column: pd.Series[Any]) -> tuple[str, npt.NDArray[Any], list[str]]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return "factor", column.cat.codes.to_numpy("<i4"), [str(label) for label in column.cat.categories]
    kind = pd.api.types.infer_dtype(column, skipna=True)
    if kind == "integer" and not column.hasnans:
        if column.dtype.kind == "i" or column.abs().max() < 2**63:
            return "int64", column.to_numpy("<i8"), []
    elif column.dtype == np.float64:
        return "number", column.to_numpy("<f8"), []
    elif kind in ("integer", "floating", "mixed-integer-float", "boolean", "decimal", "empty"):
        return "number", column.to_numpy("<f8", na_value=np.nan), []
    elif kind in ("date", "datetime", "datetime64"):
        moments = pd.DatetimeIndex(column).tz_localize(None)
        if moments.equals(moments.normalize()):
            return "date", (moments - pd.Timestamp(0)).days.to_numpy("<f8"), []
    codes, labels = pd.factorize(column.map(str, na_action="ignore") if kind == "mixed" else column)
    return "text", codes.astype("<i4"), [str(label) for label in labels]


def write(frame: pd.DataFrame, file: Path) -> dict[str, Any]:
    """Writes the columns and returns their description. The file's pages are reused, which is quicker."""
    columns = []
    with open(os.open(file, os.O_WRONLY | os.O_CREAT | getattr(os, "O_BINARY", 0), 0o600), "wb") as out:
        for name, column in frame.items():
            storage, values, labels = _encode(column)
            out.write(np.ascontiguousarray(values).data)
            columns.append({"name": name, "storage": storage, "labels": labels})
        out.truncate()
    return {"file": str(file), "rows": len(frame), "columns": columns}
