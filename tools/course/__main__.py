"""Write the student pack to ``dist``, or build the site without solutions."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from tools import notebooks
from tools.build import BuildError, build
from tools.course.pack import PACK_NAME, is_solution
from tools.sphinx_ext.downloads import FOLDER


def build_student_site(source: Path = notebooks.ROOT) -> Path:
    """Build from a copy without solutions, so that no download or search index can hold one."""
    with tempfile.TemporaryDirectory() as scratch:
        copy = Path(scratch)
        shutil.copytree(source / "book", copy / "book")
        for name in ("_config.yml", "_toc.yml"):
            shutil.copy(source / name, copy)
        for path in notebooks.notebook_paths(copy):
            notebook = notebooks.read(path)
            notebook.cells = [cell for cell in notebook.cells if not is_solution(cell)]
            notebooks.write(notebook, path)
        return build(copy, output=source / "_build" / "students")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m tools.course", description=__doc__)
    parser.add_argument("--site", action="store_true", help="build the site without solutions")
    site_only = parser.parse_args().site
    try:
        # The pack's prose holds results of the run, so it is made while the site is built.
        site = build_student_site() if site_only else build()
    except BuildError as error:
        sys.exit(str(error))
    if site_only:
        print(f"Open {site / 'index.html'}")
    else:
        (notebooks.ROOT / "dist").mkdir(exist_ok=True)
        print("Wrote", shutil.copy(site / FOLDER / f"{PACK_NAME}.zip", notebooks.ROOT / "dist"))


if __name__ == "__main__":
    main()
