import os

import pytest
from playwright.sync_api import Error, sync_playwright

from tests.browser.driver import Tab, launch, serving


@pytest.fixture(scope="session")
def browser():
    with sync_playwright() as playwright:
        try:
            chromium = launch(playwright)
        except Error as error:
            stop = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
            stop(f"BROWSER TESTS NOT RUN: Chromium does not start. {error.message.splitlines()[0]}")
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def address():
    with serving() as (url, _):
        yield url


@pytest.fixture
def new_tab(browser, address):
    """Opens tabs that share nothing, and checks that none logged an error or left this machine."""
    tabs = []

    def opened(at=address, **size):
        tabs.append(Tab(browser, at, **size))
        return tabs[-1]

    yield opened
    for tab in tabs:
        tab.context.close()
        assert tab.errors == []
        assert [url for url in tab.requests if not url.startswith((tab.address, "data:", "blob:"))] == []


@pytest.fixture
def tab(new_tab):
    return new_tab()
