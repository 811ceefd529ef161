import pytest
from playwright.sync_api import expect

from bench.studio.browser import chromium
from support.phone import Phone, hosting
from support.tools import need


@pytest.fixture(scope="module")
def browser():
    need("chromium")
    expect.set_options(timeout=60_000)
    with chromium() as launched:
        yield launched


@pytest.fixture
def phone(browser, tmp_path):
    """Opens exports. A script error, or a request for anything but their files, fails the test."""
    with hosting(tmp_path) as address:
        opened = Phone(browser, tmp_path, address)
        yield opened
        opened.close()
    assert opened.faults == []
    assert all(
        request.method == "GET" and request.url.startswith((address, "blob:"))
        for request in opened.requests
    )
