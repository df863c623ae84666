"""Times dashboard pages in Chromium: python -m benchmarks.pages URL USER PATH...

The password is read from standard input. A page is open once its last chart or table is drawn.
"""

import argparse
import shutil
import sys
import time
from statistics import median

from playwright.sync_api import Browser, Page, sync_playwright

_REPEATS = 3
_READING_MILLISECONDS = 4000
_DRAWN = """() => document.querySelector('main h1')
    && [...document.querySelectorAll('main .dash-graph')].every((g) => g.querySelector('.point'))
    && (!location.pathname.match(/(topologies|networks).\\d+$|history|compare/) || document.querySelector('.point'))
    && (!location.pathname.match(/^.(runs)?$/) || document.querySelector('.ag-row, main h2'))"""


def _seconds(page: Page, path: str) -> float:
    started = time.perf_counter()
    page.goto(path, wait_until="commit")
    page.wait_for_function(_DRAWN, polling=20)
    return time.perf_counter() - started


def _seconds_by_link(page: Page, path: str) -> float:
    """From the overview, once there has been time to read it."""
    _seconds(page, "/")
    page.wait_for_timeout(_READING_MILLISECONDS)
    started = time.perf_counter()
    page.evaluate("(href) => window.dash_clientside.set_props('url', {href})", path)
    page.wait_for_function(f"() => !document.title.startsWith('Overview') && ({_DRAWN})()", polling=20)
    return time.perf_counter() - started


def _sign_in(browser: Browser, url: str, user: str, password: str) -> Page:
    """A page with an empty cache."""
    page = browser.new_page(base_url=url)
    page.goto("/login/?next=/healthz")
    page.get_by_label("Username").fill(user)
    page.get_by_label("Password").fill(password)
    page.get_by_role("button").click()
    page.wait_for_url("**/healthz")
    return page


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("url", "user"):
        parser.add_argument(name)
    parser.add_argument("paths", nargs="+", metavar="path")
    options, password = parser.parse_args(), sys.stdin.readline().strip()
    print(
        "| Page | First visit, by a link | By its address | By its address, empty cache |\n"
        + "|---" * 4
        + "|"
    )
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        for path in options.paths:
            with _sign_in(browser, options.url, options.user, password) as page:
                linked = "–" if path == "/" else f"{_seconds_by_link(page, path):.1f} s"
            with _sign_in(browser, options.url, options.user, password) as page:
                first, *later = (_seconds(page, path) for _ in range(1 + _REPEATS))
            print(f"| `{path}` | {linked} | {median(later):.1f} s | {first:.1f} s |")


if __name__ == "__main__":
    main()
