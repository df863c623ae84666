from datetime import datetime

from planner import timeline
from solver.models import Night
from solver.workers import schedule
from tests.networks import square, store


def test_the_schedule_starts_one_night_a_day_at_local_time(work, settings):
    store(square())
    settings.NIGHTLY_AT, settings.TIME_ZONE = "02:30", "Asia/Tokyo"
    counts = []
    for utc in ("01T17:29", "01T17:30", "01T17:45", "02T02:30", "02T19:00"):
        with timeline.starting_at(datetime.fromisoformat(f"2031-05-{utc}Z")):
            schedule.start_if_due()
            work()
        counts.append(Night.objects.count())
    assert counts == [0, 1, 1, 1, 2]
