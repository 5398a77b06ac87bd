"""Sphinx's settings for `make docs`. The pages are plain Markdown, so that they also read well on a git host."""

import sys
from importlib.metadata import version as version_of
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parent))

project = "benchdaq"
release = version_of(project)
extensions = ["myst_parser", "sphinx.ext.autodoc", "pages", "reference"]
exclude_patterns = ["sphinx"]

myst_enable_extensions = ["attrs_block"]
myst_heading_anchors = 4
smartquotes = False  # which would turn a flag's two hyphens into a dash
highlight_language = "text"

suppress_warnings = ["ref.python"]  # the built-in `range` is taken for our attributes of that name
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_use_type_comments = False
default_role = "literal"
maximum_signature_line_length = 90
python_use_unqualified_type_names = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = project
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
html_domain_indices = False
