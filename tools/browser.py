"""Headless Chromium, for the report's tests, its benchmark and its picture."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from selenium.webdriver.chrome.options import Options
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.chrome.webdriver import WebDriver
from selenium.webdriver.support.wait import WebDriverWait

MISSING = "needs chromium and chromedriver on the PATH"
_FLAGS = (
    *("--headless=new", "--hide-scrollbars", "--disable-gpu", "--disable-dev-shm-usage"),
    "--no-sandbox",  # which containers cannot give; only our own pages are opened
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    *("--no-first-run", "--host-resolver-rules=MAP * ~NOTFOUND"),
)


def installed() -> bool:
    return bool(shutil.which("chromium") and shutil.which("chromedriver"))


@contextmanager
def chromium() -> Iterator[WebDriver]:
    if not installed():  # Selenium would download one
        raise SystemExit(MISSING)
    options = Options()
    options.binary_location = str(shutil.which("chromium"))
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    for flag in _FLAGS:
        options.add_argument(flag)
    with WebDriver(options, Service(shutil.which("chromedriver"))) as browser:
        yield browser


def visit(browser: WebDriver, page: Path, width: int = 1280, height: int = 900) -> None:
    """Open a page, and wait until it is drawn."""
    metrics = {"width": width, "height": height, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", metrics)
    browser.get(page.resolve().as_uri())
    WebDriverWait(browser, 20, 0.01).until(lambda _: browser.execute_script("return !self.unready"))


def settle(browser: WebDriver) -> None:
    """Wait for the frame that shows what was last done."""
    browser.execute_async_script("requestAnimationFrame(() => setTimeout(arguments[0]))")
