"""Files that the site offers from its ``downloads`` folder, and the role that links to them.

``{offered}`the wheel <ecolib-*.whl>``` links to the one file there that matches; with no title, the
link reads as the file's name. Put a file in the folder when Sphinx emits ``builder-inited``.
"""

import shutil
from pathlib import Path

from docutils import nodes
from hatchling.builders.wheel import WheelBuilder
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.util.docutils import ReferenceRole
from sphinx.util.osutil import relative_uri

from tools.notebooks import ROOT

FOLDER = "downloads"

logger = logging.getLogger(__name__)


def build_wheel(folder: Path) -> Path:
    """Build ecolib's wheel in ``folder`` and return its path."""
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    return Path(wheel)


def offer_wheel(app: Sphinx) -> None:
    if app.builder.format == "html":
        shutil.rmtree(Path(app.outdir, FOLDER), ignore_errors=True)
        build_wheel(Path(app.outdir, FOLDER))


class Offered(ReferenceRole):
    def run(self) -> tuple[list[nodes.Node], list[nodes.system_message]]:
        builder = self.env.app.builder
        if builder.format != "html":
            return [nodes.Text(self.title)], []
        matches = [path.name for path in Path(builder.outdir, FOLDER).glob(self.target)]
        if len(matches) != 1:
            message = f"{self.target} must match one file in {FOLDER}/, not {len(matches)}"
            logger.warning(message, location=self.get_location())
            return [nodes.Text(self.title)], []
        address = relative_uri(builder.get_target_uri(self.env.docname), f"{FOLDER}/{matches[0]}")
        title = self.title if self.has_explicit_title else matches[0]
        return [nodes.reference("", title, refuri=address, internal=True)], []


def setup(app: Sphinx) -> None:
    app.connect("builder-inited", offer_wheel, priority=400)
    app.add_role("offered", Offered())
