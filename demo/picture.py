"""Take the tutorial's map from the demo's report. It needs Chromium and the extra `test`.

Run it with: python -m o2pdb.demo.picture demo-project/report.html docs/report.png
"""

import argparse
import io
import shutil
from pathlib import Path

from PIL import Image

_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]


def main() -> None:
    from playwright.sync_api import sync_playwright

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("report", type=Path)
    parser.add_argument("out", type=Path)
    options = parser.parse_args()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=_QUIET)
        page = browser.new_page(viewport={"width": 1168, "height": 800})
        page.goto(options.report.absolute().as_uri())
        shot = page.locator("figure.wide img").first.screenshot()
    Image.open(io.BytesIO(shot)).convert("RGB").save(options.out, optimize=True)


if __name__ == "__main__":
    main()
