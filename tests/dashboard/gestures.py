"""What a user does in the browser."""

from tests.installation import eventually


def point_at(page, graph, wanted):
    """Move the mouse to the first point of a graph whose customdata holds `wanted`."""
    find = """([name, wanted]) => {
        const graph = [...document.querySelectorAll('.dash-graph')].find((g) => g.id.includes(name));
        const points = [...(graph?.querySelectorAll('.point') ?? [])];
        const point = points.find((p) => p.__data__.data?.join(' ').includes(wanted));
        point?.scrollIntoView({block: 'center'});
        const box = point?.getBoundingClientRect();
        return box && [box.x + box.width / 2, box.y + box.height / 2];
    }"""

    def hovers():
        """A graph that is still being laid out moves from under the mouse, so it can take a few tries."""
        page.mouse.move(0, 0)
        page.mouse.move(*page.wait_for_function(find, arg=[graph, wanted]).json_value(), steps=2)
        page.wait_for_timeout(400)
        return page.locator(".hovertext").is_visible()

    eventually(hovers)


def click_point(page, graph, wanted):
    point_at(page, graph, wanted)
    page.mouse.down()
    page.mouse.up()


def upload(page, name, text):
    page.get_by_role("link", name="Import", exact=True).click()
    page.locator("input[type=file]").set_input_files(
        {"name": name, "mimeType": "text/plain", "buffer": text.encode()}
    )
