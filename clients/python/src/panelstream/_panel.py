"""Models that follow rows in memory."""

import itertools
import weakref

from ._engine import Option, abandoned, call
from ._frames import Frame, as_pandas
from ._result import Result, parse

_numbers = itertools.count()


class Panel:
    """Rows that are known by their unit and time. Changes may come in any order."""

    def __init__(self, unit: str, time: str | None = None) -> None:
        self._name = str(next(_numbers))
        call("open", [self._name, unit] + ([] if time is None else [time]))
        weakref.finalize(self, abandoned.append, self._name)

    def add_model(self, name: str, formula: str, **options: Option) -> None:
        """Adds a model, or replaces the one of that name. It covers the rows so far too."""
        call("add_model", [self._name, name, formula], options)

    def remove_model(self, name: str) -> None:
        call("remove_model", [self._name, name])

    def upsert(self, rows: Frame) -> None:
        """Adds rows, each in place of any with its unit and time."""
        call("upsert", [self._name], frames={"rows": as_pandas(rows)})

    def delete(self, rows: Frame) -> None:
        """Deletes the rows with these units and times, or without a time the whole units."""
        call("delete", [self._name], frames={"rows": as_pandas(rows)})

    def estimate(self, name: str) -> Result:
        """Returns what a fresh fit would. Its status is ``waiting`` while the rows allow none."""
        return Result(*parse(call("estimate", [self._name, name])))

    def close(self) -> None:
        call("close", [self._name])

    def __enter__(self) -> "Panel":
        return self

    def __exit__(self, *failure: object) -> None:
        self.close()
