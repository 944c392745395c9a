r"""Let an equation carry its paper's own number, as ``\tag{1}``."""

from docutils import nodes
from sphinx.application import Sphinx


def unwrap_tagged_equations(app: Sphinx, doctree: nodes.document) -> None:
    """Sphinx would wrap them in ``split``, where neither MathJax nor LaTeX allows a tag."""
    for equation in doctree.findall(nodes.math_block):
        if r"\tag" in equation.astext() and not equation["nowrap"]:
            lines = filter(str.strip, equation.astext().splitlines())
            equation[:] = [nodes.Text("\n".join([r"\begin{align*}", *lines, r"\end{align*}"]))]
            equation["nowrap"] = True


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", unwrap_tagged_equations)
