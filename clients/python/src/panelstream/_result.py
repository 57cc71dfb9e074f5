"""Estimates, and the tables and plots that the engine makes of them."""

import html
import json
from collections.abc import Sequence
from typing import Any, Literal

import pandas as pd

from ._engine import call

_FIELDS = ["estimate", "std_error", "statistic", "p_value", "conf_low", "conf_high"]


class Text(str):
    """A text that shows as it is laid out."""

    def __repr__(self) -> str:
        return str(self)


class Svg(str):
    """A drawing, which a notebook shows. Write it to a file to keep it."""

    def _repr_svg_(self) -> str:
        return str(self)


class Result:
    """An estimate. ``raw`` is the whole of it, and ``groups`` those of ``by`` or ``rolling``."""

    def __init__(self, raw: dict[str, Any], *groups: dict[str, Any]) -> None:
        self.raw = raw
        self.groups = [Result(group) for group in groups]
        self.model: str = raw["model"]
        self.status: str = raw["status"]
        self.nobs: int = raw["observations"]
        self.warnings: list[str] = raw["warnings"]

    def tidy(self, part: Literal["coefficients", "ancillary", "effects"] = "coefficients") -> pd.DataFrame:
        """Returns a row for each term, with its test and its 95% interval."""
        return pd.DataFrame(self.raw[part], columns=["term", *_FIELDS]).set_index("term").astype(float)

    @property
    def params(self) -> "pd.Series[float]":
        return self.tidy()["estimate"]

    @property
    def std_errors(self) -> "pd.Series[float]":
        return self.tidy()["std_error"]

    @property
    def pvalues(self) -> "pd.Series[float]":
        return self.tidy()["p_value"]

    @property
    def vcov(self) -> pd.DataFrame:
        terms = self.tidy().index
        return pd.DataFrame(self.raw["covariance"], index=terms, columns=terms, dtype=float)

    @property
    def tests(self) -> pd.DataFrame:
        return pd.DataFrame(self.raw["tests"], columns=["name", "statistic", "df", "p_value"]).set_index(
            "name"
        )

    def confint(self) -> pd.DataFrame:
        return self.tidy()[["conf_low", "conf_high"]]

    def summary(self) -> Text:
        return Text(table([self]) + "".join(f"warning: {warning}\n" for warning in self.warnings))

    def plot(self) -> Svg:
        return plot([self])

    def __repr__(self) -> str:
        return self.summary()

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(self.summary())}</pre>"


def _lines(result: Result) -> str:
    return "\n".join(json.dumps(one.raw) for one in [result, *result.groups])


def parse(lines: str) -> list[dict[str, Any]]:
    """Returns the engine's estimate, and then each of its groups."""
    return [json.loads(line) for line in lines.strip().split("\n")]


def table(results: Sequence[Result], format: Literal["table", "markdown", "latex", "csv"] = "table") -> Text:
    """Returns one model's table, or several side by side."""
    return Text(call("render", [format, *map(_lines, results)]))


def plot(results: Sequence[Result]) -> Svg:
    """Draws the coefficients with their intervals, or an event study."""
    return Svg(call("render", ["svg", *map(_lines, results)]))
