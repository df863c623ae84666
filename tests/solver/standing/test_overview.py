from datetime import timedelta

from planner import timeline
from tests.networks import square, standing, store


def test_the_overview_claims_no_more_than_was_proved_under_todays_settings(night, command, work):
    store(square())
    command.json("configure", "net", "--max-changes", 0)
    night()
    assert (standing().achievable, standing().proof) == ((1, 1), "proved the best within the limits")
    command.json("configure", "net", "--max-changes", "none", "--target-mclc", 3)
    assert standing().achievable is None

    command.json("adopt", night()["core"]["routing"])
    assert standing().alerts == ["MCLC in service is 2, below the target of 3."]
    command.json("configure", "net", "--site-failures")
    assert (standing().best, standing().in_service) == (None, None)
    with timeline.starting_at(timeline.now() + timedelta(days=2)):
        assert "has not run since" in standing().alerts[-1]
