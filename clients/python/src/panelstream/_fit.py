"""Fits a model once."""

import os
import tempfile
from pathlib import Path
from typing import Any

import pandas as pd

from ._engine import DataError, Option, call
from ._frames import Frame, as_pandas
from ._result import Result, parse

_DATA = "the data"
_NEW_ROWS = "the new rows"
_FEW_CELLS = 20_000


class Fit(Result):
    """An estimate that keeps its data. Predictions and effects fit it again."""

    def __init__(
        self, formula: str, data: "Frame | str | os.PathLike[str]", options: dict[str, Option]
    ) -> None:
        self._options = options
        self._frames: dict[str, pd.DataFrame] = {}
        if isinstance(data, str | os.PathLike):
            self._arguments = [os.path.abspath(data), formula]
        else:
            self._arguments = [_DATA, formula]
            frame = as_pandas(data)
            if frame.size > _FEW_CELLS:
                frame = frame[call("columns", [*self._arguments, *frame.columns], options)]
            self._frames[_DATA] = frame
        super().__init__(*parse(call("fit", self._arguments, options, self._frames)))

    def predict(self, new_rows: "Frame | None" = None) -> pd.DataFrame:
        """Returns the unit, time and fitted value of each row that was used, or of new rows."""
        if new_rows is None:
            return self._written("predict", {}, {})
        return self._written("predict", {"new_rows": _NEW_ROWS}, {_NEW_ROWS: as_pandas(new_rows)})

    def unit_effects(self) -> pd.DataFrame:
        return self._written("save_effects", {}, {})

    def _written(self, flag: str, more: dict[str, Option], frames: dict[str, pd.DataFrame]) -> pd.DataFrame:
        with tempfile.TemporaryDirectory() as folder:
            file = Path(folder, "rows.csv")
            options = {**self._options, **more, flag: file}
            again = Result(*parse(call("fit", self._arguments, options, self._frames | frames, warn=False)))
            if (
                (again.params - self.params).abs() > 1e-6 * self.params.abs()
            ).any() or again.nobs != self.nobs:
                raise DataError("the data has changed since the fit; fit it again")
            source = self._frames.get(_DATA, pd.DataFrame())
            keys = [name for name in pd.read_csv(file, nrows=0) if name in source and name in self._keys()]
            dates = [name for name in keys if source[name].dtype.kind == "M"]
            texts: dict[Any, Any] = {name: str for name in keys if source[name].dtype.kind == "O"}
            return pd.read_csv(file, dtype=texts, parse_dates=dates, keep_default_na=False, na_values=[""])

    def _keys(self) -> list[str]:
        return [*str(self._options["unit"]).split(","), str(self._options["time"])]


def fit(
    formula: str,
    data: "Frame | str | os.PathLike[str]",
    *,
    unit: str,
    time: str | None = None,
    **options: Option,
) -> Fit:
    """Estimates a model on a frame, an Arrow table, or a file or folder.

    >>> fit("inv ~ value + capital", frame, unit="firm", time="year", method="re", test=["hausman"])
    """
    return Fit(formula, data, {"unit": unit, "time": time, **options})
