import pytest

from dashboard import session
from dashboard.figures.plant_map import PlantMap
from dashboard.navigation import View
from dashboard.pages import topology as topology_page
from solver import capacity
from solver.engine import OutOfTimeError
from tests.networks import operated, store, topology


@pytest.mark.parametrize("in_time", [True, False])
def test_the_traffic_tab_draws_each_link_once_from_one_simulation(command, monkeypatch, in_time):
    store(operated())
    command.json("import_demands", "--gravity", 120, "net/core")
    links = command.json("traffic", "net")["links"]
    command.json("evaluate", "net")
    simulate, draw, simulations, drawn = capacity.traffic, PlantMap.links, [], []

    def simulated(*arguments):
        simulations.append(arguments)
        if not in_time:
            raise OutOfTimeError("It takes too long.")
        return simulate(*arguments)

    def noted(canvas, name, ids, *style):
        drawn.extend(ids := list(ids))
        draw(canvas, name, ids, *style)

    monkeypatch.setattr(capacity, "traffic", simulated)
    monkeypatch.setattr(PlantMap, "links", noted)
    monkeypatch.setattr(session, "can_plan", lambda: False)
    topology_page.page(View("", "?tab=traffic"), topology().pk)

    assert (sorted(drawn), len(simulations)) == (sorted(links), 1)
