"""Sphinx's settings. Its source folder is the repository, so that one link serves there and on the site."""

from pygments.lexers.python import PythonLexer
from sphinx.application import Sphinx

import vortexpin
from manual.pages import PATTERNS

project, release = "vortexpin", vortexpin.__version__
extensions = [
    "myst_parser",
    "sphinx.ext.napoleon",
    "manual.api_reference",
    "manual.equations",
    "manual.navigation",
]

root_doc = "README"
include_patterns = list(PATTERNS)
exclude_patterns = [".*", "results", "site"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 4
smartquotes = False  # it would turn the two hyphens of a flag into a dash

html_theme = "furo"
html_title = project
html_css_files = ["manual.css"]
html_static_path = ["static"]
html_copy_source = html_show_copyright = html_show_sphinx = False
toc_object_entries_show_parents = "hide"
html_math_renderer = "mathml"

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # NumPy's aliases would each expand to three lines


def setup(app: Sphinx) -> None:
    app.add_lexer("snakemake", PythonLexer)
