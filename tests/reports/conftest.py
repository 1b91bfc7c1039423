import pytest

from needs import need_module, need_program


@pytest.fixture(scope="module")
def browser():
    need_module("playwright")
    from playwright.sync_api import sync_playwright

    program = need_program("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=["--disable-background-networking"])


@pytest.fixture
def open_page(browser):
    """Open a report, which must cause no error, dialog or request while a test uses it."""
    page, events = browser.new_page(), []

    def open_page(file):
        own = (file.as_uri(), "data:")
        for event in ("console", "pageerror", "dialog"):
            page.on(event, lambda happened: events.append(happened))
        page.on("request", lambda request: request.url.startswith(own) or events.append(request))
        page.goto(file.as_uri())
        return page

    yield open_page
    page.close()
    assert events == []
