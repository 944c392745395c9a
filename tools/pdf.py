"""Build the whole book as ``dist/noise-in-ecology.pdf``, with explorers as still pictures."""

import shutil
import subprocess
import sys
from pathlib import Path

from tools.build import BuildError, build
from tools.notebooks import ROOT

NAME = "noise-in-ecology"
INSTALL = """\
On Debian or Ubuntu: sudo apt-get install latexmk texlive-xetex texlive-latex-extra \
texlive-fonts-recommended fonts-freefont-otf fonts-dejavu
Elsewhere, install TeX Live, MacTeX or MiKTeX."""


def typeset(folder: Path) -> Path:
    """Run LaTeX on Sphinx's output, and return the PDF."""
    command = ["latexmk", "-pdf", "-interaction=nonstopmode", "-halt-on-error", f"{NAME}.tex"]
    result = subprocess.run(command, cwd=folder, capture_output=True)
    log = folder / f"{NAME}.log"
    lines = log.read_text(encoding="utf-8", errors="replace").splitlines() if log.exists() else []
    # LaTeX leaves out a character that its font lacks, and only mentions it in the log.
    problems = sorted({line for line in lines if line.startswith(("!", "Missing character"))})
    if result.returncode or problems:
        advice = f"LaTeX failed; see {log}. If a package or font is missing:\n{INSTALL}"
        raise BuildError("\n".join([*problems, advice]))
    return folder / f"{NAME}.pdf"


def main() -> None:
    if missing := [tool for tool in ("latexmk", "xelatex") if not shutil.which(tool)]:
        sys.exit(f"The PDF needs LaTeX, but {' and '.join(missing)} could not be found.\n{INSTALL}")
    try:
        pdf = typeset(build(builder="latex"))
    except BuildError as error:
        sys.exit(str(error))
    (ROOT / "dist").mkdir(exist_ok=True)
    print("Wrote", shutil.copy(pdf, ROOT / "dist"))


if __name__ == "__main__":
    main()
