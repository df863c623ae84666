import json
import re

from playwright.sync_api import expect

from tests.dashboard.gestures import click_point, point_at, upload
from tests.networks import slow, square, twins

NASTY = "<img src=x onerror=alert(1)><b>B</b>"


def test_from_upload_through_optimize_compare_and_adopt_to_history(sign_in):
    page = sign_in()
    upload(page, "bad.csv", "From,To,km\nA,B,-4\n")
    expect(page.get_by_text("bad.csv, row 2")).to_be_visible()
    upload(page, "net.json", json.dumps(square()).replace('"B"', json.dumps(NASTY)))
    expect(page.get_by_text("Would store net, revision 1")).to_be_visible()
    page.get_by_role("button", name="Confirm the import").click()
    page.get_by_role("link", name="Open core").click()
    expect(page.get_by_text("A single cut can split it")).to_be_visible()
    expect(page.get_by_text("not measured")).to_have_count(0)
    point_at(page, "map", "fail AB")
    expect(page.locator(".hovertext")).to_contain_text(f"A – {NASTY}")

    page.get_by_role("link", name="Optimize").click()
    page.get_by_label("Rounds", exact=True).fill("3")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text('"rounds" is for identity')).to_be_visible()
    page.get_by_label("Rounds", exact=True).fill("")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text("(MCLC 2, the best possible). In service today: 1.")).to_be_visible()

    page.get_by_role("link", name="Compare and adopt").click()
    expect(page.get_by_text("1 lightpath to move")).to_be_visible()
    with page.expect_download() as download:
        page.get_by_role("link", name="Work order (csv)").click()
    assert "AC, BC" in download.value.path().read_text()
    expect(page.get_by_text("not measured")).to_have_count(0)
    page.get_by_role("button", name="Adopt…").click()
    page.get_by_role("button", name="Yes, adopt it").click()
    expect(page.get_by_text("Proved the best.")).to_be_visible()

    page.locator("main").get_by_role("link", name="History").click()
    expect(page.locator(".legendtext", has_text="Adoption")).to_be_visible()
    click_point(page, "mclc", "?at=")
    expect(page.get_by_text("on the plant as it was at")).to_be_visible()
    expect(page.locator("main img")).to_have_count(0)


def test_a_what_if_is_in_the_address_and_survives_reload_and_back(sign_in):
    page = sign_in()
    expect(page.locator(".ag-row[row-index='0']")).to_contain_text("Worse")
    page.get_by_role("link", name="west", exact=True).click()
    expect(page.locator(".legendtext", has_text="Weakest cut")).to_be_visible()
    click_point(page, "map", "fail REN-BRE")
    expect(page.get_by_text("The network is split")).to_be_visible()
    expect(page).to_have_url(re.compile(r"\?fail=REN-BRE$"))

    page.reload()
    expect(page.get_by_text("Lost: 2 links, 200 Gb/s")).to_be_visible()
    page.go_back()
    expect(page.get_by_text("The network is split")).to_be_hidden()
    expect(page.locator(".mantine-Pill-label")).to_have_count(0)
    page.go_back()
    expect(page.get_by_role("heading", name="Overview")).to_be_visible()


def test_advice_a_pair_and_settings_are_asked_for_on_the_page(sign_in, demo):
    page = sign_in(path="/topologies/3?tab=advice")
    page.get_by_role("button", name="Find out").click()
    expect(page.locator(".legendtext", has_text="Suggested fiber")).to_be_visible()
    expect(page.locator("#panel")).to_contain_text("NIC-BAS")

    page.goto("/topologies/3?tab=pair&pair=Lyon&pair=Nice")
    page.get_by_role("button", name="Measure this pair").click()
    expect(page.get_by_text("Paths that share no risk (max flow)")).to_be_visible()

    page.get_by_role("link", name="Nightly settings").click()
    page.get_by_label("Target MCLC").fill("2")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("The next night uses these settings")).to_be_visible()
    page.reload()
    expect(page.get_by_label("Target MCLC")).to_have_value("2")

    demo[0].sql("UPDATE solver_nightlysettings SET max_changes = 7 WHERE topology_id = 3")
    page.get_by_label("Target MCLC").fill("3")
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Somebody else has changed")).to_be_visible()
    assert demo[0].sql(
        "SELECT target_mclc, max_changes FROM solver_nightlysettings WHERE topology_id = 3"
    ) == [(3, 7)]


def test_a_run_shows_progress_and_is_canceled(sign_in, demo):
    demo[0].load(slow())
    ((number,),) = demo[0].sql("SELECT id FROM planner_topology WHERE name = 't0'")
    page = sign_in(path=f"/runs?topology={number}")
    page.get_by_label("Time limit").fill("600")
    page.get_by_role("button", name="Start").click()
    expect(page.get_by_text(re.compile(r"MCLC \d of at most"))).to_be_visible()
    page.get_by_role("button", name="Cancel the run").click()
    expect(page.get_by_text("This is the best that it had found")).to_be_visible()


def test_a_viewer_on_a_phone_is_offered_no_action(sign_in, demo):
    page = sign_in(demo[0].json("user", "add", "guest")[0])
    page.set_viewport_size({"width": 390, "height": 800})
    review = page.get_by_role("link", name="Review").first
    assert review.bounding_box()["x"] + review.bounding_box()["width"] < 390
    actions = re.compile("Import|Optimize|Adopt|Start|Save|Find out|nightly job now")
    for path in (
        "/",
        "/topologies/2?tab=advice",
        "/topologies/2/nightly",
        "/compare",
        "/history",
        "/runs?topology=1",
    ):
        page.goto(path)
        expect(page.locator("h1")).to_be_visible()
        expect(page.locator("a, button").filter(has_text=actions)).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= 390, path
    page.goto("/topologies/999")
    expect(page.get_by_text("There is no topology 999.")).to_be_visible()
    page.get_by_role("button", name="Sign out guest").click()
    expect(page.get_by_role("button", name="Sign in")).to_be_visible()


def test_controls_follow_the_address_and_typing_is_not_undone(sign_in):
    page = sign_in(path="/history?topology=1")
    page.get_by_label("From").press_sequentially("01012999", delay=40)
    expect(page.get_by_text("No history here")).to_be_visible()
    expect(page).to_have_url(re.compile(r"topology=1&since=2999-01-01$"))
    page.go_back()
    expect(page.get_by_label("From")).to_have_value("")
    expect(page.locator(".legendtext", has_text="In service")).to_be_visible()


def test_a_plan_is_picked_on_the_chart_of_a_trade_off(sign_in, demo):
    network = twins("three", channels=(None,) * 3)
    links = network["topologies"][0]["links"]
    network["topologies"][0]["links"] = [
        *links,
        links[0] | {"id": "L3"},
        {"id": "L4", "a": "A", "b": "B", "leased": True},
    ]
    demo[0].load(network | {"name": "curve"})
    ((number,),) = demo[0].sql("SELECT id FROM planner_topology WHERE name = 'three'")
    page = sign_in(path=f"/compare?topology={number}")
    expect(page.get_by_text("The leased link L4 shares no trench")).to_be_visible()
    page.get_by_role("button", name="Work it out").click()

    expect(page.get_by_text("2 moves reach MCLC 4: proved the fewest.")).to_be_visible()
    expect(page.get_by_text("2 moves: no 3 cuts split it;")).to_be_visible()
    ((first,),) = demo[0].sql(
        f"SELECT min(id) FROM planner_routing WHERE topology_id = {number} AND algorithm = 'tradeoff'"
    )
    click_point(page, "curve", f"b={first}")
    expect(page.get_by_text("1 move: no 2 cuts split it;").first).to_be_visible()
    expect(page.get_by_text("A → B (by F2)")).to_be_visible()


def test_the_traffic_tab_ranks_links_and_a_click_fails_the_worst_cut(sign_in):
    page = sign_in(path="/topologies/1?tab=traffic")
    expect(page.get_by_text("RSVP-TE and segment-routing policies are not modeled")).to_be_visible()
    page.locator("#panel .ag-row a").first.click()
    expect(page).to_have_url(re.compile("fail="))
    expect(page.locator("#outcome")).to_contain_text("%")
