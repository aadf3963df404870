"""How `make docs` builds the README, these pages and the API reference into a site."""

import posixpath
import re

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer
from sphinx.application import Sphinx
from sphinx.writers.html5 import HTML5Translator

import cellwright

# The site's navigation, in the order in which a reader needs the pages. A page that is missing here fails the build.
NAVIGATION = {
    "Start here": ["introduction", "engineer", "researcher", "teacher"],
    "Your shop": [
        *("tables", "job-histories", "machine-table", "workbook", "data-frames"),
        *("halls", "what-if", "report", "drawings"),
    ],
    "Research": ["studies", "own-method", "planted", "grouping", "paper-experiment", "benchmarks"],
    "Teaching": ["model", "teaching", "notebooks/formulation", "notebooks/hybrid", "notebooks/own-heuristic"],
    "How the methods work": [
        *("auto", "milp", "branch-and-bound", "bound", "bnb-in-halls"),
        *("sweep", "sweep-proof", "heuristics", "tuned", "grouping-proof"),
    ],
    "Look-up": ["reference", "api", "formats", "workbook-format", "glossary"],
    "The code": ["../CONTRIBUTING", "architecture", "vector-kernels", "report-code"],
}

project = "Cellwright"
release = cellwright.__version__
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/*.rst", "docs/notebooks/*.ipynb"]
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"Cellwright {release}"
html_show_copyright = False
html_static_path = ["static"]
html_css_files = ["site.css"]
# Formulas become MathML when the site is built, so that it can be read without a network.
html_math_renderer = "mathml"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
# The notebooks are stored without output and run for each build, so their output cannot go stale.
nb_execution_mode = "force"
nb_execution_in_temp = True
nb_execution_raise_on_error = True
nb_execution_timeout = 600  # seconds for a cell, which may have to compile
nb_merge_streams = True
nb_render_markdown_format = "myst"  # a study shows itself as a Markdown table
nb_output_stderr = "remove"  # such as the notice about compiling
default_role = "code"  # what backticks mean in a docstring
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True


def add_navigation(app: Sphinx, name: str, source: list[str]) -> None:
    """Append the navigation to the README, which is also read by itself and so cannot hold it."""
    if name != root_doc:
        return
    for caption, pages in NAVIGATION.items():
        entries = "\n".join(posixpath.normpath(f"docs/{page}") for page in pages)
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{entries}\n```\n"


def name_files(app: Sphinx, name: str, source: list[str]) -> None:
    """Show the name of each example file above its text. The page itself has the name only in a comment."""
    source[0] = re.sub(r"(?m)^<!-- file: (\S+) -->$", r'<p class="file-name">\1</p>\n', source[0])


def write_formula(writer: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    """Write a formula as MathML, in its line or on a line of its own."""
    if isinstance(node, nodes.math_block):
        writer.body.append(f'<div class="math">{convert(node.astext(), display="block")}</div>')
    else:
        writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (write_formula, None), (write_formula, None))
    app.add_lexer("csv", TextLexer)
    app.connect("source-read", add_navigation)
    app.connect("source-read", name_files)
