"""The book's Sphinx extension, loaded by ``_config.yml``."""

from typing import Any

from sphinx.application import Sphinx

from tools.sphinx_ext import downloads, execution, figures, offline, publishing


def setup(app: Sphinx) -> dict[str, Any]:
    for part in (execution, figures, offline, downloads, publishing):
        part.setup(app)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
