"""Each chapter as downloaded from the site, alone in a folder, in JupyterLab."""

import pytest

from tests.browser.conftest import EXPLORER_PAGES
from tools.explorer_times import run_in_lab, slider_times


@pytest.mark.parametrize("name", EXPLORER_PAGES)
def test_a_slider_redraws_each_explorer(browser, site, path, name):
    with run_in_lab(browser, site / "_sources" / f"{name}.ipynb") as page:
        assert page.locator(".myst .katex-display").count()
        assert not page.locator("a[title='Link to this Equation']:visible").count()
        for explorer in page.locator(".explorer").all():
            assert next(slider_times(explorer), None), explorer.get_attribute("class")
