"""Sphinx's settings for the manual. "The manual" in developing.md says how it is put together."""

import sys
from pathlib import Path

from pygments.lexers.special import TextLexer
from sphinx.highlighting import lexers

import trust_abm

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project = "trust_abm"
release = trust_abm.__version__
extensions = ["myst_parser", "filling"]
source_suffix = {".md": "markdown", ".ipynb": "markdown"}
exclude_patterns = ["**/.ipynb_checkpoints"]

myst_heading_anchors = 3  # the anchors that a repository's own viewer gives
smartquotes = False  # it would turn a flag's two hyphens into a dash
lexers["csv"] = TextLexer()

add_module_names = False
maximum_signature_line_length = 80
python_use_unqualified_type_names = True

html_theme = "furo"  # it uses the reader's own fonts, and fetches nothing
html_title = f"trust_abm {release}"
html_theme_options = {"light_css_variables": {"sidebar-item-spacing-vertical": "0.25rem"}}
html_static_path = ["_static"]
html_css_files = ["manual.css"]
html_copy_source = False
html_show_copyright = False
