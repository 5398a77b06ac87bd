"""Adds to the Markdown what only Sphinx needs: the navigation, captions, and the pages beside docs/."""

import re
from pathlib import Path

from sphinx.application import Sphinx

GENERATED = "generated"
_BESIDE = ("CHANGELOG.md", "CONTRIBUTING.md")
_PAGE_LINK = re.compile(r"\]\(([\w/.-]+)\.md\)")
_TITLED_BLOCK = re.compile(r'^```(\w+) title="(.+?)"$', re.MULTILINE)


def toctree(pages: list[str], caption: str = "") -> str:
    options = ":hidden:\n" + (f":caption: {caption}\n" if caption else "")
    return "\n```{toctree}\n" + options + "\n" + "\n".join(pages) + "\n```\n"


def _navigation(index: str) -> str:
    """The index's own headings and links. A page that it leaves out fails the build."""
    sections = (section.partition("\n") for section in index.split("\n## ")[1:])
    return "".join(toctree(_PAGE_LINK.findall(text), title) for title, _, text in sections)


def _copy_pages_beside(app: Sphinx) -> None:
    folder = Path(app.srcdir, GENERATED)
    folder.mkdir(exist_ok=True)
    for page in (Path(app.srcdir).parent / name for name in _BESIDE):
        if page.exists():
            text = re.sub(r"\]\((?!https?:|#)", "](../../", page.read_text(encoding="utf-8"))
            (folder / page.name).write_text(text.replace("](../../docs/", "](../"), encoding="utf-8")


def _adapt(app: Sphinx, name: str, source: list[str]) -> None:
    text = _TITLED_BLOCK.sub(r'{caption="\2"}\n```\1', source[0]).replace("```csv", "```text")
    for page in _BESIDE:
        text = re.sub(rf"\]\((\.\./)+{page}", f"]({'../' * name.count('/')}{GENERATED}/{page}", text)
    if name == app.config.root_doc:  # before the first heading, or the pages would count as parts of the last
        title, _, rest = text.partition("\n")
        text = f"{title}\n{_navigation(text)}{rest}"
    source[0] = text


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", _copy_pages_beside)
    app.connect("source-read", _adapt)
