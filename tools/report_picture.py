"""Remake docs/report.png, the top of the report of examples/synthetic.csv."""

import io
import tempfile
from pathlib import Path

from PIL import Image

import gazecore as gz
from gazecore._report import report_html

from .browser import chromium, settle, visit
from .report_inputs import analysed

ROOT = Path(__file__).resolve().parent.parent
SCREEN = gz.Screen(px=(1920, 1080), cm=(53, 30), distance_cm=65)


def main() -> None:
    found = gz.detect(gz.read(ROOT / "examples" / "synthetic.csv", screen=SCREEN))
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        page = Path(folder, "report.html")
        page.write_bytes(report_html(*analysed(found, "synthetic.csv")))
        visit(browser, page, 1200, 1300)
        for button in ("next",) * 6 + ("out",) * 4:
            browser.find_element("id", button).click()
        browser.find_element("tag name", "h1").click()  # takes the pointer off the buttons
        settle(browser)
        last = browser.find_element("id", "scanpath").rect
        picture = Image.open(io.BytesIO(browser.get_screenshot_as_png())).convert("RGB")
    top = picture.crop((0, 0, picture.width, round(last["y"] + last["height"]) + 11))
    top.save(ROOT / "docs" / "report.png", optimize=True)


if __name__ == "__main__":
    main()
