"""Drawing plots as SVG and PDF, with the same bytes every time."""

import io
import math
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from regind.report.results import Panel, Plot, Series
from regind.support.text import printable

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#999999")
_MARKERS = "os^Dv<>p"
_MOST_MARKED_POINTS = 30
_LETTERS_ALONG_AXIS = 45
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.parse_math": False,  # PRP$ is a tag, not the start of a formula.
    "svg.fonttype": "none",
    "svg.hashsalt": "regind",
    "axes.titlesize": 10,
    "axes.spines.top": False,
}
_UNDATED: dict[str, dict[str, Any]] = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}

# In inches. Fixed margins cost a fraction of what matplotlib's own layout does.
_PANEL_WIDTH, _PANEL_HEIGHT, _LEGEND_ROW = 4.8, 3.3, 0.22
_MARGIN_LEFT, _MARGIN_RIGHT, _MARGIN_TOP, _MARGIN_BOTTOM = 0.8, 0.65, 0.35, 0.55
_SLANTED_NAMES = 0.7

# For a paper in two columns. ACL's are 7.7 cm wide, and most others a little wider.
_COLUMN_WIDTH, _COLUMN_PANEL_HEIGHT, _LETTERS_IN_COLUMN = 3.03, 2.0, 50
_COLUMN_STYLE: dict[Any, Any] = {"font.size": 8, "axes.titlesize": 8, "axes.labelpad": 2}
FILE_ENDINGS = (".svg", ".pdf", "-column.pdf")


def render_plot(plot: Plot) -> dict[str, bytes]:
    """The plot's files, by name."""
    with _styled(plot):
        figure = _figure(plot, min(2, len(plot.panels)), narrow=False)
        files = [_saved(figure, "svg"), _saved(figure, "pdf")]
        mpl.rcParams.update(_COLUMN_STYLE)
        files.append(_saved(_column_figure(plot), "pdf"))
    return {plot.name + end: content for end, content in zip(FILE_ENDINGS, files, strict=True)}


def render_narrow(plot: Plot) -> bytes:
    """An SVG for a phone, with the panels one above the other."""
    with _styled(plot):
        return _saved(_figure(plot, 1, narrow=True), "svg")


@contextmanager
def _styled(plot: Plot) -> Iterator[None]:
    with mpl.rc_context(), warnings.catch_warnings():
        mpl.rcdefaults()
        mpl.rcParams.update(_STYLE)
        # Publishers want TrueType fonts, but embedding those doubles the time for a plot.
        mpl.rcParams["pdf.fonttype"] = 42 if plot.headline else 3
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def _saved(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, metadata=_UNDATED[kind])
    return stream.getvalue()


def _has_long_names(panel: Panel, letters: int = _LETTERS_ALONG_AXIS) -> bool:
    return len(panel.x_names) * max(map(len, panel.x_names), default=0) > letters


def _figure(plot: Plot, columns: int, narrow: bool) -> Figure:
    scale = 1.4 if columns == 1 and not narrow else 1.0
    slant = _SLANTED_NAMES * any(map(_has_long_names, plot.panels))
    cell_width, cell_height = _PANEL_WIDTH * scale, _PANEL_HEIGHT * scale**0.5 + slant
    bottom = _MARGIN_BOTTOM + slant
    labels = {series.label for panel in plot.panels for series in panel.series}
    legend_columns = 5 if columns == 2 and max(map(len, labels)) < 22 else 2 if narrow else 3
    width = cell_width * columns
    height = cell_height * math.ceil(len(plot.panels) / columns)
    height += _LEGEND_ROW * math.ceil((len(labels) + 1) / legend_columns) + 0.1
    figure = Figure(figsize=(width, height))
    legend: dict[str, Any] = {}
    for number, panel in enumerate(plot.panels):
        row, column = divmod(number, columns)
        box = (
            (column * cell_width + _MARGIN_LEFT) / width,
            1 - ((row + 1) * cell_height - bottom) / height,
            (cell_width - _MARGIN_LEFT - _MARGIN_RIGHT) / width,
            (cell_height - _MARGIN_TOP - bottom) / height,
        )
        legend.update(_draw_panel(figure.add_axes(box), panel))
    names = list(map(printable, legend))
    figure.legend(legend.values(), names, loc="lower center", ncols=legend_columns, frameon=False)
    return figure


def _column_figure(plot: Plot) -> Figure:
    """The panels one above the other, at the size at which they will be printed."""
    longest = max(len(label) for label in _legend_labels(plot))
    legend_columns = 2 if longest < _LETTERS_IN_COLUMN // 2 - 6 else 1
    legend_height = 0.165 * math.ceil(len(_legend_labels(plot)) / legend_columns) + 0.1
    left, top = 0.56, 0.22
    has_right_axis = any(series.right_axis for panel in plot.panels for series in panel.series)
    right = 0.5 if has_right_axis else 0.14
    letters = _LETTERS_ALONG_AXIS * 2 // 3
    slants = [0.9 * _has_long_names(panel, letters) for panel in plot.panels]
    height = _COLUMN_PANEL_HEIGHT * len(plot.panels) + sum(slants) + legend_height
    figure, ceiling = Figure(figsize=(_COLUMN_WIDTH, height)), height
    legend: dict[str, Any] = {}
    for panel, slant in zip(plot.panels, slants, strict=True):
        inner = _COLUMN_PANEL_HEIGHT - top - 0.4
        width = 1 - (left + right) / _COLUMN_WIDTH
        box = left / _COLUMN_WIDTH, (ceiling - top - inner) / height, width, inner / height
        legend.update(_draw_panel(figure.add_axes(box), panel, letters, angle=60))
        ceiling -= _COLUMN_PANEL_HEIGHT + slant
    names = list(map(printable, legend))
    spacing: dict[str, Any] = {"columnspacing": 1, "handlelength": 1.5, "labelspacing": 0.3}
    figure.legend(
        legend.values(), names, loc="lower center", ncols=legend_columns, frameon=False, **spacing
    )
    return figure


def _legend_labels(plot: Plot) -> set[str]:
    bands = {panel.band_label for panel in plot.panels if panel.bands}
    return bands | {series.label for panel in plot.panels for series in panel.series}


def _draw_panel(
    axes: Axes, panel: Panel, letters: int = _LETTERS_ALONG_AXIS, angle: int = 35
) -> dict[str, Any]:
    """Names along x stand at this `angle` if they take more than so many `letters`."""
    right = axes.twinx() if any(series.right_axis for series in panel.series) else None
    axes.spines["right"].set_visible(False)
    axes.set_title(printable(panel.title), y=1.0)
    axes.set_xlabel(printable(panel.x_label))
    axes.set_ylabel(printable(panel.y_label))
    axes.set(xscale="log" if panel.log_x else "linear", yscale="log" if panel.log_y else "linear")
    handles = {}
    for number, series in enumerate(panel.series):
        target = right if right and series.right_axis else axes
        handles[series.label] = _draw_series(target, series, number)
    for low, high in panel.bands:
        handles[panel.band_label] = axes.axvspan(low, high, color="#e4efdf", zorder=0, linewidth=0)
    _set_ticks(axes.xaxis, panel.log_x)
    _set_ticks(axes.yaxis, panel.log_y)
    if panel.x_names:
        axes.set_xticks(range(1, len(panel.x_names) + 1), list(map(printable, panel.x_names)))
        axes.set_xlim(0.5, len(panel.x_names) + 0.5)
        if _has_long_names(panel, letters):
            for name in axes.get_xticklabels():
                name.set(rotation=angle, horizontalalignment="right", rotation_mode="anchor")
    if right:
        right.set_ylabel(printable(panel.right_label))
        low, high = right.get_ylim()
        if low >= 0 or high < 1:  # From zero up, so that a constant does not hide the left curve.
            right.set_ylim(-0.04 * max(high, 1), 1.04 * max(high, 1))
        _set_ticks(right.yaxis, logarithmic=False, whole=True)
    return handles


def _draw_series(axes: Axes, series: Series, number: int) -> Any:
    place = number if series.colour is None else series.colour
    lap, place = divmod(place, len(_PALETTE))  # A colour comes again with another marker.
    colour, marker = _PALETTE[place], _MARKERS[(place + 3 * lap) % len(_MARKERS)]
    y = [math.nan if value is None else value for value in series.y]
    if series.style == "level":
        return axes.axhline(y[0], color=colour, linestyle="--", linewidth=1)
    is_line = series.style == "line"
    (line,) = axes.plot(
        series.x,
        y,
        color=colour,
        linestyle="-" if is_line else "",
        linewidth=1.3,
        marker="" if is_line and len(y) > _MOST_MARKED_POINTS else marker,
        markersize=3 if is_line else 6,
    )
    if series.band:
        lows, highs = zip(*series.band, strict=True)
        axes.fill_between(series.x, lows, highs, color=colour, alpha=0.18, linewidth=0)
    if series.errors:
        axes.errorbar(series.x, y, series.errors, fmt="none", ecolor=colour, elinewidth=0.8)
    for note, *point in zip(series.notes, series.x, y, strict=False):
        offset: dict[str, Any] = {"xytext": (5, 4), "textcoords": "offset points"}
        axes.annotate(printable(note), (point[0], point[1]), color=colour, fontsize=8, **offset)
    return line


def _set_ticks(axis: Any, logarithmic: bool, whole: bool = False) -> None:
    low, high = axis.get_view_interval()
    if logarithmic and high > 4 * low:
        steps = (1.0,) if high > 300 * low else (1.0, 3.0) if high > 30 * low else (1.0, 2.0, 5.0)
        axis.set_major_locator(LogLocator(subs=steps, numticks=8))
    else:
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10], integer=whole, min_n_ticks=1 if whole else 2)
        axis.set_major_locator(ticks)
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda at, _: f"{at:,.0f}" if at >= 1000 else f"{at:g}"))
