"""Lays a comparison out for a terminal of any width and for a notebook."""

import html

from daq.metrology.comparison.outcome import Homogeneity
from daq.text.comparison import wording
from daq.text.result.printout import PAGE, Page, mark, wrapped

_BULLETS = {"Warnings": "  ! "}


def as_text(comparison: Homogeneity, page: Page = PAGE) -> str:
    """The verdict in one line, then its grounds, the series and the warnings."""
    blocks = [
        wrapped([_headline(comparison)], "", page),
        wrapped(wording.comparison_lines(comparison), "", page),
    ]
    for title, lines in _sections(comparison).items():
        blocks.append([*wrapped([title], "", page), *wrapped(lines, _BULLETS.get(title, "  "), page)])
    return "\n\n".join("\n".join(block) for block in blocks)


def as_html(comparison: Homogeneity) -> str:
    """The same content as `as_text`."""
    lines = "<br>".join(map(html.escape, wording.comparison_lines(comparison)))
    parts = [f"<p><strong>{html.escape(_headline(comparison))}</strong><br>{lines}</p>"]
    for title, items in _sections(comparison).items():
        parts.append(f"<strong>{title}</strong><ul>{''.join(f'<li>{html.escape(item)}</li>' for item in items)}</ul>")
    return f"<div>{''.join(parts)}</div>"


def _headline(comparison: Homogeneity) -> str:
    return wording.headline(comparison) + mark([*comparison.series, comparison.whole])


def _sections(comparison: Homogeneity) -> dict[str, list[str]]:
    sections = {
        "Series": wording.series_lines(comparison),
        "Warnings": wording.warning_lines(comparison),
    }
    return {title: lines for title, lines in sections.items() if lines}
