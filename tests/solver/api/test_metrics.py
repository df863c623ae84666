from datetime import timedelta

import pytest
from django.utils import timezone

from solver.models import Run
from tests.networks import square, store


@pytest.fixture
def scrape(command, client):
    command.json("user", "add", "prometheus")
    token = command.json("token", "create", "prometheus")["token"]

    def samples():
        response = client.get(
            "/metrics", headers={"Authorization": f"Bearer {token}", "Accept": "text/plain"}
        )
        assert response["Content-Type"].startswith("text/plain; version=0.0.4")
        lines = [line.rpartition(" ") for line in response.text.splitlines() if not line.startswith("#")]
        return {name.removeprefix("crosscut_"): float(value) for name, _, value in lines}

    return samples


def test_metrics_follow_the_standing_and_leave_out_what_is_not_known(scrape, command, work, night):
    network = square(name='a "b" \\ ø')
    network["topologies"][0]["links"][1]["route"] = ["AC", "BC"]
    network["topologies"][0]["demands"] = [{"from": "A", "to": "B", "gbps": 50}]
    store(network)
    labels = r'{network="a \"b\" \\ ø",topology="core"}'
    before = scrape()
    assert (before['runs{status="queued"}'], before["workers"], before["queue_age_seconds"] > 0) == (
        1,
        0,
        True,
    )
    assert not {f"mclc{labels}", f"last_night_age_seconds{labels}"} & before.keys()

    work()
    command.json("configure", network["name"], "--target-mclc", 3)
    night()
    Run.objects.update(finished_at=timezone.now() - timedelta(hours=5))
    after = {name.removesuffix(labels): value for name, value in scrape().items()}
    expected = {"mclc": 2, "target_mclc": 3, "alerts": 1, "links_down": 0, "last_night_failed": 0}
    assert (expected | {'runs{status="queued"}': 0, "worst_utilization_ratio": 0.5}).items() <= after.items()
    assert after["last_night_age_seconds"] // 3600 == 5


def test_metrics_need_a_token(viewer):
    assert viewer.get("/metrics").status_code == 401
