"""Panel-data regressions that stay current while the data keeps arriving.

Options are the flags of ``panelstream fit``, as keywords with ``_`` for ``-``.
"""

from ._engine import DataError, PanelstreamError, PanelstreamWarning, UsageError
from ._fit import Fit, fit
from ._panel import Panel
from ._result import Result, Svg, plot, table
from ._service import Service, connect

__all__ = [
    "DataError",
    "Fit",
    "Panel",
    "PanelstreamError",
    "PanelstreamWarning",
    "Result",
    "Service",
    "Svg",
    "UsageError",
    "connect",
    "fit",
    "plot",
    "table",
]
