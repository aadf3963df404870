"""A page in headless Chromium, with no network."""

import shutil
from contextlib import contextmanager, nullcontext

import pytest

QUIET = [
    *("--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"),
    *("--disable-gpu", "--no-first-run"),
]


@contextmanager
def chromium():
    names = ("chromium", "chromium-browser", "google-chrome", "chrome")
    executable = next(filter(None, map(shutil.which, names)), None)
    if executable is None:
        pytest.skip("Chromium is not installed")
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=executable, args=QUIET) as browser:
        yield browser


@contextmanager
def opened(path, browser=None, **options):
    """The page, which must ask for nothing but itself and raise no error. `options` are those of its context."""
    with nullcontext(browser) if browser else chromium() as running:
        with running.new_context(offline=True, **options) as context:
            page, asked, errors = context.new_page(), [], []
            page.on("request", lambda request: asked.append(request.url))
            page.on("pageerror", lambda error: errors.append(error))
            page.goto(path.as_uri())
            yield page
        assert [url for url in asked if not url.startswith(("data:", "blob:"))] == [path.as_uri()]
        assert errors == []


def press(page, machine, *keys):
    page.locator("#editor .machine").nth(machine).focus()
    for key in keys:
        page.keyboard.press(key)


def shown_costs(page):
    cards = "all => all.map(each => [each.dataset.component, each.querySelector('b').textContent])"
    return {key: float(text.replace(",", "")) for key, text in page.locator("[data-component]").evaluate_all(cards)}


def saved(page, folder):
    with page.expect_download() as download:
        page.get_by_role("button", name="Save design").click()
    download.value.save_as(folder / "edited.json")
    return folder / "edited.json"
