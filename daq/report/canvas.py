"""Matplotlib set up for us: one look whatever the user's settings, users' text as typed, and safe from any thread."""

import io
import re
import textwrap
import threading
import warnings
from collections.abc import Callable
from functools import cache
from pathlib import Path

from matplotlib import font_manager, ft2font, style
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text

# Okabe and Ito's colours, which stay apart for colour-blind readers. Marks differ in shape too, for grey printers.
BLUE, SKY, GREEN, ORANGE, RED, PURPLE = "#0072b2", "#a9d3ee", "#007a58", "#e69f00", "#c43d00", "#b0508a"
INK, GREY = "#1c2430", "#6a7380"

_FONT = "DejaVu Sans"  # comes with Matplotlib
_NOT_IN_XML = re.compile(r"[\x00-\x09\x0b-\x1f\ufffe\uffff]")
_STYLE: dict[str, object] = {
    "font.size": 8.5,
    "text.parse_math": False,
    **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK),
    **dict.fromkeys(("axes.edgecolor", "xtick.color", "ytick.color"), GREY),
    **dict.fromkeys(("axes.spines.top", "axes.spines.right", "legend.frameon"), False),
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 9.5,
    "axes.titleweight": "bold",
    "grid.color": "#e6e9ed",
    "legend.fontsize": 8,
    "legend.columnspacing": 1.2,
    "legend.handletextpad": 0.5,
    "legend.handlelength": 1.6,
    "lines.linewidth": 1.1,
    "savefig.dpi": 180,
    "svg.fonttype": "none",
    "svg.hashsalt": "benchdaq",
    "pdf.fonttype": 42,
}
# Without a date, the same data give the same file.
_METADATA: dict[str, dict[str, str | None]] = {
    "png": {},
    "svg": dict.fromkeys(("Creator", "Date", "Format", "Type")),
    "pdf": {"CreationDate": None},
}
FORMATS = tuple(_METADATA)

_turn = threading.Lock()  # Matplotlib's settings and fonts are shared by all threads


def render(draw: Callable[[Figure], object], inches: tuple[float, float], format: str) -> bytes:
    """The file's content for what `draw` puts on a figure of this size."""
    with _turn, style.context(["default", _STYLE]), warnings.catch_warnings():
        figure = Figure(inches, layout="constrained")
        draw(figure)
        for text in figure.findobj(Text):
            _make_drawable(text, format)
        if format == "svg":
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        content = io.BytesIO()
        figure.savefig(content, format=format, metadata=_METADATA[format])
    return content.getvalue()


def folded(text: str, width: int, most_lines: int = 3) -> str:
    """A long name on several lines. Past those, the middle goes: names mostly differ at their ends."""
    lines = textwrap.wrap(text, width)
    if len(lines) > most_lines:
        lines[most_lines - 1 :] = ["…" + text[1 - width :]]
    return "\n".join(lines)


def nothing_to_draw(axes: Axes, reason: str) -> None:
    """An empty frame that says why."""
    axes.set(xticks=[], yticks=[], facecolor="#f4f6f8")
    axes.spines[:].set_visible(False)
    axes.text(0.5, 0.5, textwrap.fill(reason, 40), ha="center", va="center", color=GREY, transform=axes.transAxes)


def _make_drawable(text: Text, format: str) -> None:
    """Find fonts for the text. A character that none has is written as its code, since all boxes look alike."""
    typed = text.get_text()
    undrawable = set(_NOT_IN_XML.findall(typed))
    if format != "svg":  # whose text stays text, for the viewer's fonts to draw
        families = {character: _family_with(character) for character in typed if not character.isascii()}
        text.set_fontfamily([_FONT, *sorted(set(filter(None, families.values())) - {_FONT})])
        undrawable |= {character for character, family in families.items() if family is None}
    if undrawable:
        text.set_text(typed.translate({ord(character): ascii(character)[1:-1] for character in undrawable}))


@cache
def _family_with(character: str) -> str | None:
    """The first installed font that has the character."""
    upright = (
        font for font in font_manager.fontManager.ttflist if font.style == "normal" and Path(font.fname).is_file()
    )
    for font in sorted(upright, key=lambda font: (font.name != _FONT, font.name)):
        if not font.name.startswith("Last Resort") and ft2font.FT2Font(font.fname).get_char_index(ord(character)):
            return font.name
    return None
