from typing import Any

from django.core.management.base import CommandParser

from crosscut.database import location
from planner import lookup
from planner.phrases import named
from solver.management import base
from solver.nightly import report
from solver.workers import schedule

FAILED, NEEDS_ATTENTION = 1, 3


class Command(base.Command):
    help = (
        "The nightly job: measure each routing in service on today's inventory, and propose a safer one if there "
        f"is any. Exits with {FAILED} if a topology failed."
    )

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "target", nargs="?", metavar="TARGET", help="default: every topology that is enabled"
        )
        parser.add_argument("--time-limit", type=float, metavar="S", help="instead of each topology's own")
        parser.add_argument("--seed", type=int, metavar="N")
        parser.add_argument(
            "--fail-on-alert",
            action="store_true",
            help=f"exit with {NEEDS_ATTENTION} for a drop in MCLC, a new single point of failure, "
            "a missed target, a link down or a database without any topology",
        )

    def handle(self, *args: Any, **options: Any) -> None:
        topologies, target = schedule.enabled_topologies(), options["target"]
        if target is not None:
            chosen = lookup.target(target)
            topologies = chosen if target.partition("/")[2] else [t for t in chosen if t in topologies]
        overrides = {name: options[name] for name in ("time_limit", "seed") if options[name] is not None}
        opening = schedule.open_night(topologies, self.user, drive=True, **overrides)
        if opening.busy:
            self.warn(
                f"a nightly job under way has {named([str(topology) for topology in opening.busy])}.",
                "Skipped",
            )
        if not lookup.topologies().exists():
            self.warn(f"there is no topology in {location.described()}. {location.ADVICE}", "Alert")
            if options["fail_on_alert"]:
                raise SystemExit(NEEDS_ATTENTION)
        elif not topologies:
            self.say(f"There is no topology to plan in {location.described()}.")
        if opening.night is None:
            return

        outcomes = []
        for run in schedule.work_through(opening.night):
            outcomes.append(outcome := report.outcome_of(run))
            self.emit(outcome, *report.summary_lines(outcome))
            if self.json and outcome["outcome"] == "failed":
                self.warn(f"{run.topology}: {outcome['error']}", "Error")
        tally = {
            name: sum(o["outcome"] == name for o in outcomes) for name in ("proposed", "unchanged", "failed")
        }
        alerts = sum(bool(outcome["alerts"]) for outcome in outcomes)
        self.say(f"Planned in {location.described()}.")
        self.say(", ".join(f"{count} {name}" for name, count in tally.items()) + f"; {alerts} with alerts.")
        report.send_mails()
        if tally["failed"] or (alerts and options["fail_on_alert"]):
            raise SystemExit(FAILED if tally["failed"] else NEEDS_ATTENTION)
