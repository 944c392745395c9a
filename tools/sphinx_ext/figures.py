"""Figures: no automatic numbers, alt text required, and loaded only when the reader nears them."""

from html import escape
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.images import get_image_size
from sphinx.writers.html5 import HTML5Translator

logger = logging.getLogger(__name__)


def drop_figure_numbers(app: Sphinx) -> None:
    """Captions start with the paper's own number. For LaTeX, the preamble does the same."""
    if app.builder.format == "html":
        app.config.numfig_format["figure"] = "%.0s"


def require_alt_text(app: Sphinx, doctree: nodes.document) -> None:
    for image in doctree.findall(nodes.image):
        if not image.get("alt", "").strip():
            message = "an image needs alt text: in a notebook, set the cell's mystnb.image.alt"
            logger.warning(message, location=image)


def visit_image(self: HTML5Translator, node: nodes.image) -> None:
    """Write a lazy image whose space is reserved, so that the page never jumps as it loads."""
    name = self.builder.images.get(node["uri"])
    size = name and get_image_size(str(Path(self.builder.srcdir, node["uri"])))
    if not size or not node.get("width", "0").isdigit():
        self.visit_image(node)
        self.depart_image(node)
        raise nodes.SkipNode
    width = int(node.get("width", size[0]))
    address = f"{self.builder.imgpath}/{name}"
    image = (
        f'<img src="{address}" alt="{escape(node.get("alt", ""))}" loading="lazy" '
        f'width="{width}" height="{round(width * size[1] / size[0])}">'
    )
    # On a phone, a tap on a figure opens it at full size.
    in_figure = isinstance(node.parent, nodes.figure)
    self.body.append(f'<a href="{address}">{image}</a>' if in_figure else image)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", drop_figure_numbers)
    app.connect("doctree-read", require_alt_text, priority=600)
    app.add_node(nodes.image, override=True, html=(visit_image, None))
