import json
import re

import pytest
from playwright.sync_api import expect

from tests.dashboard.gestures import click_point, upload
from tests.installation import Installation
from tests.networks import mapped, plant_only, square

ACTIONS = re.compile("Accept|Reopen|Add|Remove|Save|Yes")


@pytest.fixture(scope="module")
def demo(browser, tmp_path_factory):
    """An empty installation in place of the sample, with an admin."""
    with Installation(tmp_path_factory.mktemp("empty")) as installation:
        (admin,) = installation.json("user", "add", "root", "--role", "admin")
        yield installation, admin | installation.serve("serve")[1]


def type_into(page, row, column, text):
    page.locator(f'#records [row-id="={row}"] [col-id="{column}"]').click()
    page.locator("#records .ag-cell-inline-editing input").fill(text)
    page.keyboard.press("Enter")


def press(page, name):
    page.get_by_role("button", name=name).click()


def stored(page, network):
    upload(page, "net.json", json.dumps(network))
    press(page, "Confirm the import")
    page.get_by_role("link", name="Open the network").click()


def test_from_an_empty_database_through_edits_and_a_plan_to_the_archive(sign_in):
    page = sign_in()
    expect(page.get_by_text("No topology yet")).to_be_visible()
    upload(page, "net.json", json.dumps(plant_only(square(), without=["BC"])))
    expect(page.locator(".legendtext", has_text="Loose end")).to_be_visible()
    press(page, "Confirm the import")
    page.get_by_role("link", name="Open the network").click()
    expect(page.get_by_text("The worst, AB, cuts off 1 site.")).to_be_visible()

    type_into(page, "AB", "km", "far")
    expect(page.get_by_text("Fibers, AB. Km: A valid number is required.")).to_be_visible()
    type_into(page, "AB", "km", "90")
    press(page, "Add a row")
    for column, text in {"id": "BC", "a": "B", "b": "C"}.items():
        page.locator(f'#records [row-index="0"]:not([row-id^="="]) [col-id="{column}"]').click()
        page.locator("#records .ag-cell-inline-editing input").fill(text)
        page.keyboard.press("Enter")
    expect(page.get_by_text("Added fiber BC.")).to_be_visible()
    for site in "ABC":
        click_point(page, "plant", f"toggle site {site}")
        expect(page.locator(".mantine-Pill-label", has_text=site).last).to_have_text(site)
    page.get_by_label("Name of the topology").fill("core")
    press(page, "Add the topology")
    expect(page.get_by_text("Topology core: 3 links, 3 routers.")).to_be_visible()
    page.reload()
    press(page, "Save as one revision")
    expect(page.get_by_text("Revision 2, by root.")).to_be_visible()

    page.get_by_role("link", name="core", exact=True).click()
    page.get_by_role("link", name="Optimize").click()
    press(page, "Start")
    page.get_by_role("link", name="Compare and adopt").click()
    press(page, "Adopt…")
    press(page, "Yes, adopt it")
    page.locator("main").get_by_role("link", name="Network", exact=True).click()

    for fiber in ("AB", "BC"):
        click_point(page, "plant", f"toggle fiber {fiber}")
        expect(page.locator(".mantine-Pill-label", has_text=fiber)).to_be_visible()
    page.get_by_label("Name of the group").fill("duct")
    press(page, "Add the risk group")
    expect(page.get_by_text("MCLC 2 → 1")).to_be_visible()
    press(page, "Save as one revision")
    expect(page.get_by_text("Revision 3, by root.")).to_be_visible()

    page.get_by_role("tab", name="Revisions").click()
    page.get_by_role("row", name="The plant, revision 2").get_by_role("link", name="Revert…").click()
    expect(page.get_by_text("only by dropping risk groups, such as duct")).to_be_visible()
    press(page, "Yes, revert")
    expect(page.get_by_text("0 risk groups. Revision 4, by root.")).to_be_visible()

    page.get_by_role("link", name="Archive…").click()
    press(page, "Yes, archive")
    page.get_by_role("link", name="Delete…").click()
    press(page, "Yes, delete")
    expect(page.get_by_role("heading", name="Networks")).to_be_visible()
    expect(page.get_by_role("link", name="net", exact=True)).to_have_count(0)


def test_somebody_elses_change_is_a_conflict_and_no_edit_is_lost(sign_in, demo):
    page = sign_in()
    stored(page, square(name="shared"))
    page.locator('#records [row-id="=AC"]').get_by_role("checkbox").check()
    press(page, "Remove the ticked rows")
    expect(page.get_by_text("Removed fiber AC.")).to_be_visible()
    demo[0].json("rename", "shared", "--fiber", "CD", "south")
    press(page, "Save as one revision")
    expect(page.get_by_text("Renamed fiber CD to south.")).to_be_visible()
    press(page, "Keep my edits, on what is there now")
    press(page, "Save as one revision")
    expect(page.get_by_text("4 fibers (400 km) and 0 risk groups. Revision 3")).to_be_visible()
    expect(page.locator('#records [row-id="=south"]')).to_be_visible()


def test_a_trench_is_decided_on_the_map_and_a_viewer_only_looks(sign_in, demo):
    page = sign_in()
    stored(page, mapped(name="drawn"))
    page.get_by_role("link", name="Look at them").click()
    expect(page.get_by_text("MCLC 2 as declared; 1 if north")).to_be_visible()
    click_point(page, "plant", "set trench")
    press(page, "Accept as a risk group")
    expect(page.get_by_text("1 risk group. Revision 2")).to_be_visible()
    press(page, "Dismiss")
    expect(page.get_by_text("It is dismissed.")).to_be_visible()

    address = page.url
    press(page, "Sign out root")
    page = sign_in(demo[0].json("user", "add", "guest")[0], address + "&do=archive")
    page.set_viewport_size({"width": 390, "height": 800})
    page.locator('#records [row-id="=north"] [col-id="id"]').click()
    expect(page.locator("main button:not([role=tab]):visible").filter(has_text=ACTIONS)).to_have_count(0)
    expect(page.locator("#records input:visible")).to_have_count(0)
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
