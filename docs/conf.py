"""Sphinx builds the site from the README, these pages and the notebooks: ./run docs"""

from typing import Any

from docutils import nodes
from latex2mathml.converter import convert

project = html_title = "relax"
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "notebooks/*.ipynb"]

html_theme = "furo"
html_show_copyright = html_copy_source = html_show_search_summary = smartquotes = False
html_math_renderer = "mathml"
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
myst_update_mathjax = False
# The tests run the notebooks.
nb_execution_mode = "off"

default_role = "literal"
autodoc_member_order = "bysource"
autodoc_typehints = "none"
napoleon_use_ivar = True

#: The sidebar. It is added here, so that the README stays plain Markdown.
_SECTIONS = {
    "Start": ["notebooks/0_tutorial", "docs/python", "docs/command-line"],
    "Input": ["docs/input", "docs/tables"],
    "Research": [
        "docs/searching",
        "docs/studies",
        "docs/weakness",
        "docs/literature",
        "docs/atlas",
        "docs/models",
        "notebooks/[1-9]*",
    ],
    "How it works": [
        "docs/scales",
        "docs/methods",
        "docs/fitting",
        "docs/packers",
        "docs/guillotine",
        "docs/certificates",
    ],
    "Look up": ["docs/reference", "docs/benchmarks", "docs/architecture", "docs/extending"],
}


def _add_sidebar(_: Any, page: str, source: list[str]) -> None:
    for caption, pages in _SECTIONS.items() if page == root_doc else ():
        source[0] += "\n".join(["\n```{toctree}", ":hidden:", ":glob:", f":caption: {caption}", *pages, "```\n"])


def _write_formula(writer: Any, node: nodes.Element) -> None:
    """Browsers set MathML by themselves, so the site needs no network."""
    writer.body.append(convert(node.astext(), display="block" if isinstance(node, nodes.math_block) else "inline"))
    raise nodes.SkipNode


def _add_index(app: Any, error: Exception | None) -> None:
    if error is None:
        (app.outdir / "index.html").write_bytes((app.outdir / f"{root_doc}.html").read_bytes())


def setup(app: Any) -> None:
    app.add_html_math_renderer("mathml", (_write_formula, None), (_write_formula, None))
    app.connect("source-read", _add_sidebar)
    app.connect("build-finished", _add_index)
