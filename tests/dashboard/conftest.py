import os
import shutil

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.installation import Installation, need

expect.set_options(timeout=30_000)


@pytest.fixture(scope="module")
def browser():
    names = (os.environ.get("CHROMIUM", "chromium"), "chromium-browser", "google-chrome")
    path = need(
        next(filter(None, map(shutil.which, names)), None), "Chromium, which the browser tests drive,"
    )
    with sync_playwright() as playwright:
        quiet = [
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-quic",
        ]
        yield playwright.chromium.launch(executable_path=path, args=quiet)


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    """The real `demo` command, on a shorter history: its installation, and how it says to sign in."""
    with Installation(tmp_path_factory.mktemp("demo")) as installation:
        installation.run("shell", "-c", "from solver import sample; sample.load(print, quiet_nights=False)")
        yield installation, installation.serve("demo")[1]


@pytest.fixture
def sign_in(browser, demo):
    """Opens a page as some user. An error in its console, or a request to another host, fails the test."""
    url, trouble = demo[1]["url"], []
    context = browser.new_context(base_url=url, viewport={"width": 1280, "height": 900})

    def open_page(user=demo[1], path="/"):
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
        page.on("pageerror", lambda error: trouble.append(str(error)))
        page.on(
            "request", lambda sent: sent.url.startswith((url, "data:", "blob:")) or trouble.append(sent.url)
        )
        page.goto(path)
        page.get_by_label("Username").fill(user["username"])
        page.get_by_label("Password").fill(user["password"])
        page.keyboard.press("Enter")
        return page

    yield open_page
    context.close()
    assert trouble == []
