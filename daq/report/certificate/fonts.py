"""Fonts that have a text's characters: Matplotlib's DejaVu Sans, and for other scripts those of this computer."""

import unicodedata
from importlib.util import find_spec
from pathlib import Path

from fontTools.ttLib import TTFont

from daq.common.errors import InputError

_OUTLINES = ("glyf", "CFF ")  # a font of bitmaps cannot go into a PDF


def own_font(bold: bool) -> Path:
    """Found without importing Matplotlib, which takes longer than a short certificate does."""
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    return Path(spec.origin).parent / "mpl-data" / "fonts" / "ttf" / f"DejaVuSans{'-Bold' * bold}.ttf"


def further_fonts(text: str) -> list[Path]:
    """Refuses a character that no font has: a name printed as boxes would be a wrong certificate."""
    lacking = {ord(c) for c in set(text) if unicodedata.category(c) not in ("Cc", "Cf")} - _characters(own_font(False))
    if not lacking:
        return []
    from matplotlib.font_manager import findSystemFonts

    found = []
    for path in sorted(map(Path, findSystemFonts()), key=_plainest_first):
        if covered := lacking & _characters(path):
            found.append(path)
            if not (lacking := lacking - covered):
                return found
    listed = " ".join(f"{chr(code)} (U+{code:04X})" for code in sorted(lacking)[:5])
    raise InputError(f"No font on this computer has {listed}. Install one, such as Noto Sans, or write an .html file.")


def _plainest_first(path: Path) -> tuple[bool, bool, str]:
    name = path.stem.lower()
    return (
        any(word in name for word in ("bold", "italic", "oblique", "light", "thin", "black")),
        "sans" not in name,
        name,
    )


def _characters(path: Path) -> set[int]:
    try:
        with TTFont(path, fontNumber=0, lazy=True) as font:
            is_usable = any(table in font for table in _OUTLINES) and "lastresort" not in path.stem.lower()
            return set(font.getBestCmap() or ()) if is_usable else set()
    except Exception:  # a damaged font of the system's is no reason to fail
        return set()
