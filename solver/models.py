"""Runs, what they found, and the history that they leave."""

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.db.models import Q

from planner import timeline
from planner.models import NAME_LENGTH, NetworkRevision, Routing, Topology, TopologyRevision
from solver import kinds


class Evaluation(models.Model):
    """A routing's metrics on one state of the inventory. The counts are null where they were too costly."""

    routing = models.ForeignKey(Routing, models.PROTECT, related_name="evaluations", db_index=False)
    network_revision = models.ForeignKey(NetworkRevision, models.PROTECT, related_name="+", db_index=False)
    topology_revision = models.ForeignKey(TopologyRevision, models.PROTECT, related_name="+", db_index=False)
    site_failures = models.BooleanField()
    created_at = models.DateTimeField(default=timeline.now)

    mclc = models.PositiveIntegerField()
    witness = ArrayField(models.TextField())
    min_cuts = models.PositiveBigIntegerField(null=True)
    min_cuts_at_least = models.PositiveBigIntegerField()
    unavoidable_cuts = models.PositiveBigIntegerField(null=True)
    next_cuts = models.PositiveBigIntegerField(null=True)
    #: Some minimum cuts, each {risks, isolated, unavoidable, stretches}.
    weakest = models.JSONField()
    #: Why each link that is down is down, by link id.
    down = models.JSONField()
    total_km = models.FloatField(null=True)
    unmeasured_fibers = models.PositiveIntegerField()
    #: What the plant and the topology allow, before any constraint or proof.
    upper_bound = models.PositiveIntegerField()

    # The rest takes seconds, so workers and the nightly job add it afterwards.
    wlf_low = models.FloatField(null=True)
    wlf_high = models.FloatField(null=True)
    downtime_minutes = models.FloatField(null=True)
    #: The standard error; 0 if the downtime is exact.
    downtime_error = models.FloatField(null=True)
    #: The failure rates that the downtime assumes, as a sentence.
    downtime_basis = models.TextField(blank=True)
    #: The risks that carry a lightpath, ranked.
    exposure = models.JSONField(null=True)
    #: What the latest `evaluate --all-metrics` found.
    all_metrics = models.JSONField(null=True)

    #: The fields that lists leave out.
    BULKY = ("weakest", "exposure", "all_metrics")

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                "routing", "network_revision", "topology_revision", "site_failures", name="evaluated_once"
            )
        ]

    def __str__(self) -> str:
        return f"{self.routing}: MCLC {self.mclc}"


class NightlySettings(models.Model):
    """How the nightly job treats one topology. A topology without a row gets these defaults."""

    topology = models.OneToOneField(Topology, models.PROTECT, primary_key=True, related_name="nightly")
    enabled = models.BooleanField(default=True)
    time_limit = models.FloatField(default=20)
    target_mclc = models.PositiveIntegerField(null=True, blank=True)
    site_failures = models.BooleanField(default=False)
    max_stretch = models.FloatField(null=True, blank=True)
    max_changes = models.PositiveIntegerField(null=True, blank=True)
    avoid = ArrayField(models.TextField(), default=list, blank=True)
    continuity = models.BooleanField(default=False)
    #: "recommended" for the plan that the trade-off recommends, or "safest" for what optimize finds.
    propose = models.CharField(max_length=12, default="recommended")
    objective = models.CharField(max_length=10, default="cuts")
    target_utilization = models.FloatField(null=True, blank=True)
    #: Other algorithms to run, for comparison only.
    compare = ArrayField(models.TextField(), default=list, blank=True)
    changed_at = models.DateTimeField(default=timeline.now)

    class Meta:
        verbose_name_plural = "nightly settings"
        constraints = [
            models.CheckConstraint(name="nightly_in_range", condition=Q(time_limit__gt=0, max_stretch__gte=1))
        ]

    def __str__(self) -> str:
        return f"nightly settings of {self.topology}"

    @classmethod
    def of(cls, topology: Topology) -> "NightlySettings":
        return cls.objects.filter(topology=topology).first() or cls(topology_id=topology.pk)


class Night(models.Model):
    """One pass of the nightly job."""

    scheduled = models.BooleanField(default=False)
    started_at = models.DateTimeField(default=timeline.now)
    finished_at = models.DateTimeField(null=True)
    #: Whether its mail has gone out, or it needed none.
    mailed = models.BooleanField(default=False)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"night {self.pk}"


class Run(models.Model):
    """A solve: what was asked, on which inventory, how far it is, and what came of it."""

    class Kind(models.TextChoices):
        """Names for the kinds that other code refers to. `kinds.KINDS` has them all."""

        OPTIMIZE = "optimize"
        EVALUATE = "evaluate"
        ADVISE = "advise"
        NIGHTLY = "nightly"
        TRADEOFF = "tradeoff"
        UPGRADE = "upgrade"

    class Status(models.TextChoices):
        QUEUED = "queued"
        RUNNING = "running"
        SUCCEEDED = "succeeded"
        FAILED = "failed"
        CANCELED = "canceled"

    UNFINISHED = (Status.QUEUED, Status.RUNNING)

    topology = models.ForeignKey(Topology, models.PROTECT, related_name="runs", db_index=False)
    kind = models.CharField(max_length=10, choices=kinds.choices)
    options = models.JSONField()
    night = models.ForeignKey(Night, models.PROTECT, null=True, related_name="runs")
    #: Whether somebody waits for it at a terminal. No worker then takes it up.
    attended = models.BooleanField(default=False)
    created_at = models.DateTimeField(default=timeline.now)
    created_by = models.CharField(max_length=NAME_LENGTH)

    status = models.CharField(max_length=10, choices=Status, default=Status.QUEUED)
    attempts = models.PositiveIntegerField(default=0)
    cancel_requested = models.BooleanField(default=False)
    progress = models.JSONField(default=dict)
    started_at = models.DateTimeField(null=True)
    #: By the database's clock, so that workers' clocks need not agree.
    heartbeat_at = models.DateTimeField(null=True)
    finished_at = models.DateTimeField(null=True)
    #: Host and process of the latest attempt.
    worker = models.CharField(max_length=NAME_LENGTH, blank=True)
    version = models.CharField(max_length=40, blank=True)

    network_revision = models.ForeignKey(
        NetworkRevision, models.PROTECT, null=True, related_name="+", db_index=False
    )
    topology_revision = models.ForeignKey(
        TopologyRevision, models.PROTECT, null=True, related_name="+", db_index=False
    )
    #: The routing that was in service.
    baseline = models.ForeignKey(Routing, models.PROTECT, null=True, related_name="+")
    #: The routing that it found or measured.
    routing = models.ForeignKey(Routing, models.PROTECT, null=True, related_name="runs")
    #: Whether that routing is safer than the baseline or repairs it, and so is worth adopting.
    improves = models.BooleanField(default=False)
    result = models.JSONField(null=True)
    error = models.TextField(blank=True)

    class Meta:
        ordering = ["-pk"]
        indexes = [
            models.Index(fields=["topology", "kind", "-id"], name="run_latest"),
            models.Index(fields=["topology", "-id"], condition=Q(improves=True), name="run_proposals"),
            models.Index(
                fields=["status"], condition=Q(status__in=["queued", "running"]), name="run_unfinished"
            ),
        ]
        constraints = [
            models.UniqueConstraint(
                "topology",
                condition=Q(kind="nightly", status__in=["queued", "running"]),
                name="one_nightly_run",
            )
        ]

    def __str__(self) -> str:
        return f"run {self.pk}"

    @property
    def finished(self) -> bool:
        return self.status not in self.UNFINISHED


class Point(models.Model):
    """A point of history: at this time, the routing in service or some algorithm's had these metrics."""

    IN_SERVICE = "in service"

    topology = models.ForeignKey(Topology, models.PROTECT, related_name="points", db_index=False)
    #: "in service", or an algorithm.
    series = models.CharField(max_length=20)
    at = models.DateTimeField(default=timeline.now, db_index=True)
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="+")
    #: The best that was proved possible under the topology's nightly constraints.
    upper_bound = models.PositiveIntegerField()
    #: Whether that bound may be owed to limits, so that it could be higher without them.
    limited = models.BooleanField(default=False)
    #: A fingerprint of those limits, and of the channels that were free: see `standing.terms`.
    terms = models.CharField(max_length=64, blank=True, default="")
    #: Over single failures, with the demands of that time; null without any.
    worst_utilization = models.FloatField(null=True)
    worst_lost_gbps = models.FloatField(null=True)
    estimated_demands = models.BooleanField(default=False)
    run = models.ForeignKey(Run, models.PROTECT, null=True, related_name="+", db_index=False)

    class Meta:
        ordering = ["at", "pk"]
        indexes = [models.Index(fields=["topology", "series", "at"], name="point_history")]
        constraints = [models.UniqueConstraint("run", "series", name="one_point_a_run")]

    def __str__(self) -> str:
        return f"{self.topology}, {self.series}, {self.at:%Y-%m-%d}"


class Review(models.Model):
    """What the judge last said of a topology's proposal and proof, so that lists need not ask it each time.

    It is only a cache: it holds for as long as `state` is the topology's, and is made again after that.
    """

    topology = models.OneToOneField(Topology, models.CASCADE, primary_key=True, related_name="+")
    state = models.CharField(max_length=64)
    #: Whether what the plant's other topologies have in service is part of that state.
    shares = models.BooleanField()
    #: The latest search, if its routing and its bound still hold.
    best = models.ForeignKey(Point, models.CASCADE, null=True, related_name="+", db_index=False)
    #: The routing that is on offer, how it compares with the one in service, and that in a line.
    proposal = models.ForeignKey(Evaluation, models.CASCADE, null=True, related_name="+", db_index=False)
    change = models.CharField(max_length=10, blank=True)
    effect = models.TextField(blank=True)
    #: The assumptions that undecided trenches add to the verdict on the routing in service.
    doubts = models.JSONField(default=list)

    def __str__(self) -> str:
        return f"review of {self.topology}"
