"""How `make docs` builds the README, these pages and the API reference into a site."""

from pygments.lexers.special import TextLexer

import cellwright

project, release = "Cellwright", cellwright.__version__
root_doc, include_patterns = "README", ["README.md", "docs/*.md", "docs/*.rst", "docs/notebooks/*.ipynb"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_show_copyright = False
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
# The notebooks are stored without output and run for each build, so their output cannot go stale.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600  # seconds for a cell, which may have to compile
nb_output_stderr = "remove"  # such as the notice about compiling
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True


def add_navigation(app, name, source):
    if name == root_doc:
        source[0] += "\n```{toctree}\n:hidden:\n:glob:\n\ndocs/*\ndocs/notebooks/*\n```\n"


def setup(app):
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_navigation)
