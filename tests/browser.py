"""A real headless Chromium for tests of pages: `from browser import page  # noqa: F401`."""

import os
import shutil
from contextlib import contextmanager
from urllib.parse import urlsplit

import pytest

_QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


@contextmanager
def open_page():
    """A playwright page that reaches only files and 127.0.0.1.

    `page.refused` lists the other addresses that it asked for, and `page.errors` its uncaught exceptions.
    """
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if chromium is None:
        pytest.skip("there is no chromium on PATH")
    from playwright.sync_api import sync_playwright

    root = hasattr(os, "geteuid") and os.geteuid() == 0  # Chromium's sandbox refuses to run as root.
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=_QUIET, chromium_sandbox=not root)
        try:
            tab = browser.new_page(viewport={"width": 1280, "height": 1000})
            tab.set_default_timeout(120_000)
            tab.refused, tab.errors = [], []
            tab.on("pageerror", lambda error: tab.errors.append(str(error)))
            tab.route(_is_elsewhere, lambda route: (tab.refused.append(route.request.url), route.abort()))
            yield tab
        finally:
            browser.close()


def _is_elsewhere(address):
    parts = urlsplit(address)
    return parts.scheme not in ("file", "data", "blob") and parts.hostname != "127.0.0.1"


@pytest.fixture
def page():
    with open_page() as tab:
        yield tab
