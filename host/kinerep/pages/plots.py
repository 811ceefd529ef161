"""Plots in the reports' style, drawn without pyplot's global state."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib
from matplotlib.figure import Figure

from kinerep.pages.page import Plot

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, PURPLE, SKY, GREY = PALETTE = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
    "#8a939b",
)

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": "#b8c0c7",
    "axes.grid": True,
    "axes.prop_cycle": matplotlib.rcsetup.cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "font.family": "sans-serif",
    "font.size": 9,
    "grid.color": "#e8ecef",
    "legend.frameon": False,
    "svg.fonttype": "none",  # The browser has fonts for scripts that matplotlib lacks.
    "svg.hashsalt": "kinerep",  # The same plot gives the same bytes.
    "text.parse_math": False,  # A label with dollar signs is not a formula.
    "text.usetex": False,
}


def draw(
    paint: Callable[[Figure], object], caption: str, size: tuple[float, float] = (8.0, 3.2)
) -> Plot:
    """Call ``paint`` on a new figure of ``size`` inches, and embed the result as SVG."""
    svg = io.StringIO()
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|constrained_layout not applied")
        figure = Figure(figsize=size, layout="constrained")
        paint(figure)
        figure.savefig(svg, format="svg", metadata={"Date": None, "Creator": None})
    # XML has no way to write most control characters, and a label may hold them.
    text = svg.getvalue().translate(dict.fromkeys(set(range(32)) - {9, 10, 13}, " "))
    encoded = base64.b64encode(text.encode(errors="replace")).decode()
    return Plot(f"data:image/svg+xml;base64,{encoded}", caption)


def shorten(label: str, width: int = 40) -> str:
    """``label`` on one line, cut to a length that leaves room for the plot."""
    line = " ".join(label.split())
    return line if len(line) <= width else line[: width - 1] + "…"
