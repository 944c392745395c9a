"""Figures without automatic numbers, and explorers' frames as files that load on demand."""

import base64
import hashlib
import re
from pathlib import Path

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util.osutil import relative_uri

FRAME = re.compile(r"data:image/webp;base64,([A-Za-z0-9+/=]+)")


def drop_figure_numbers(app: Sphinx) -> None:
    """Captions start with the paper's own number. For LaTeX, the preamble does the same."""
    if app.builder.format == "html":
        app.config.numfig_format["figure"] = "%.0s"


def write_frames(app: Sphinx, doctree: nodes.document) -> None:
    def write(match: re.Match[str]) -> str:
        data = base64.b64decode(match[1])
        name = f"_frames/{hashlib.sha256(data).hexdigest()[:16]}.webp"
        path = Path(app.outdir, name)
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(data)
        return relative_uri(app.builder.get_target_uri(app.env.docname), name)

    for raw in list(doctree.findall(nodes.raw)):
        if raw.astext().startswith('<figure class="explorer"'):
            raw[:] = [nodes.Text(FRAME.sub(write, raw.astext()))]


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", drop_figure_numbers)
    app.connect("doctree-read", write_frames)
