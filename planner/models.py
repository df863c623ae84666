"""The inventory. `Network` and `Topology` point at what is current, and the last two models are about trenches.

The database refuses to update or delete a row of any other table, so that history stays true.
"""

from django.db import models
from django.db.models import F, Q

from planner import timeline

NAME_LENGTH = 200


def _probability_check(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(name=name, condition=Q(failure_probability__range=(0, 1)))


class Network(models.Model):
    name = models.CharField(max_length=NAME_LENGTH, unique=True)
    #: Null only inside the transaction that creates the network.
    revision = models.OneToOneField("NetworkRevision", models.PROTECT, null=True, related_name="+")
    is_sample = models.BooleanField(default=False)
    #: The topologies that were archived with it have the same time.
    archived_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name"]
        permissions = [("plan", "Can import, run and adopt")]

    def __str__(self) -> str:
        return self.name

    @property
    def current(self) -> "NetworkRevision":
        assert self.revision is not None
        return self.revision


class Revision(models.Model):
    number = models.PositiveIntegerField()
    #: Of the content, whatever its order.
    digest = models.CharField(max_length=64)
    #: What differs from the revision before, as sentences.
    changes = models.JSONField(default=list)
    #: What its reader had to take for granted, as sentences. They are shown with every verdict on it.
    assumptions = models.JSONField(default=list)
    created_at = models.DateTimeField(default=timeline.now)
    created_by = models.CharField(max_length=NAME_LENGTH)

    class Meta:
        abstract = True


class NetworkRevision(Revision):
    network = models.ForeignKey(Network, models.PROTECT, related_name="revisions")
    site_count = models.PositiveIntegerField()
    fiber_count = models.PositiveIntegerField()
    risk_group_count = models.PositiveIntegerField()
    total_km = models.FloatField(null=True)
    #: The fibers of its files that are not in service, each [key, a, b, name, aliases]. A later route may name one.
    left_out = models.JSONField(default=list)
    #: The sites and fibers of the revision before that go on under other ids: see `planner.succession`.
    succession = models.JSONField(default=dict)

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint("network", "number", name="network_revision_number")]

    def __str__(self) -> str:
        return f"{self.network}, revision {self.number}"


class Site(models.Model):
    revision = models.ForeignKey(NetworkRevision, models.PROTECT, related_name="sites", db_index=False)
    #: The operator's id, which stays the same from one revision to the next.
    key = models.CharField(max_length=NAME_LENGTH)
    name = models.CharField(max_length=NAME_LENGTH, blank=True)
    lat = models.FloatField(null=True)
    lon = models.FloatField(null=True)
    #: GNPy's uids.
    roadm = models.TextField(blank=True, default="")
    transceiver = models.TextField(blank=True, default="")

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint("revision", "key", name="site_key"),
            models.CheckConstraint(
                name="site_in_degrees", condition=Q(lat__range=(-90, 90), lon__range=(-180, 180))
            ),
        ]

    def __str__(self) -> str:
        return self.key


class Fiber(models.Model):
    revision = models.ForeignKey(NetworkRevision, models.PROTECT, related_name="fibers", db_index=False)
    key = models.CharField(max_length=NAME_LENGTH)
    a = models.ForeignKey(Site, models.PROTECT, related_name="+")
    b = models.ForeignKey(Site, models.PROTECT, related_name="+")
    km = models.FloatField(null=True)
    km_estimated = models.BooleanField(default=False)
    channels = models.PositiveIntegerField(null=True)
    failure_probability = models.FloatField(null=True)
    #: [longitude, latitude] points.
    geometry = models.JSONField(default=list)
    name = models.CharField(max_length=NAME_LENGTH, blank=True, default="")
    aliases = models.JSONField(default=list)
    #: GNPy's uids.
    uids = models.JSONField(default=list)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint("revision", "key", name="fiber_key"),
            models.CheckConstraint(name="fiber_has_two_ends", condition=~Q(a=F("b"))),
            models.CheckConstraint(name="fiber_km_not_negative", condition=Q(km__gte=0)),
            _probability_check("fiber_probability"),
        ]

    def __str__(self) -> str:
        return self.key


class RiskGroup(models.Model):
    revision = models.ForeignKey(NetworkRevision, models.PROTECT, related_name="risk_groups", db_index=False)
    key = models.CharField(max_length=NAME_LENGTH)
    failure_probability = models.FloatField(null=True)
    #: The keys of the groups that it holds. Their fibers are among its members.
    groups = models.JSONField(default=list)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint("revision", "key", name="risk_group_key"),
            _probability_check("risk_group_probability"),
        ]

    def __str__(self) -> str:
        return self.key


class Member(models.Model):
    group = models.ForeignKey(RiskGroup, models.PROTECT, related_name="members", db_index=False)
    fiber = models.ForeignKey(Fiber, models.PROTECT, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint("group", "fiber", name="member_once")]

    def __str__(self) -> str:
        return f"{self.fiber} in {self.group}"


class Topology(models.Model):
    network = models.ForeignKey(Network, models.PROTECT, related_name="topologies")
    name = models.CharField(max_length=NAME_LENGTH)
    #: Null only inside the transaction that creates the topology.
    revision = models.OneToOneField("TopologyRevision", models.PROTECT, null=True, related_name="+")
    #: The routing of the latest adoption.
    in_service = models.OneToOneField("Routing", models.PROTECT, null=True, related_name="+")
    #: From then on it is hidden, has no nights and holds no channels.
    archived_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        verbose_name_plural = "topologies"
        constraints = [models.UniqueConstraint("network", "name", name="topology_name")]

    def __str__(self) -> str:
        return f"{self.network}/{self.name}"

    @property
    def current(self) -> "TopologyRevision":
        assert self.revision is not None
        return self.revision


class Matrix(models.Model):
    """A topology's demands. Its revisions share one for as long as that stays the same."""

    #: Each [from, to, Gb/s].
    demands = models.JSONField()
    estimated = models.BooleanField()
    assumptions = models.JSONField(default=list)
    digest = models.CharField(max_length=64)

    class Meta:
        verbose_name_plural = "matrices"

    def __str__(self) -> str:
        return f"matrix {self.pk}"


class TopologyRevision(Revision):
    topology = models.ForeignKey(Topology, models.PROTECT, related_name="revisions")
    link_count = models.PositiveIntegerField()
    matrix = models.ForeignKey(Matrix, models.PROTECT, null=True, related_name="+")
    demand_count = models.PositiveIntegerField(default=0)
    #: The earlier revision that has the same links, where only the demands have changed since.
    same_links = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["-number"]
        constraints = [models.UniqueConstraint("topology", "number", name="topology_revision_number")]

    def __str__(self) -> str:
        return f"{self.topology}, revision {self.number}"

    @property
    def basis(self) -> "TopologyRevision":
        """The revision that routings and evaluations refer to, so that new demands do not outdate them."""
        return self.same_links or self


class Link(models.Model):
    revision = models.ForeignKey(TopologyRevision, models.PROTECT, related_name="links", db_index=False)
    key = models.CharField(max_length=NAME_LENGTH)
    #: Site keys, because a topology's revision outlives the plant's.
    a = models.CharField(max_length=NAME_LENGTH)
    b = models.CharField(max_length=NAME_LENGTH)
    pinned = models.BooleanField(default=False)
    max_km = models.FloatField(null=True)
    gbps = models.FloatField(null=True)
    #: Blank for the router that has the site's key.
    a_router = models.CharField(max_length=NAME_LENGTH, blank=True, default="")
    b_router = models.CharField(max_length=NAME_LENGTH, blank=True, default="")
    leased = models.BooleanField(default=False)
    #: The keys of the plant's groups that take a leased link down.
    risk_groups = models.JSONField(default=list)
    metric = models.FloatField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint("revision", "key", name="link_key"),
            models.CheckConstraint(name="link_has_two_ends", condition=~Q(a=F("b"), a_router=F("b_router"))),
            models.CheckConstraint(name="link_figures_in_range", condition=Q(max_km__gt=0, gbps__gte=0)),
        ]

    def __str__(self) -> str:
        return self.key


class Routing(models.Model):
    IMPORTED = "imported"

    topology = models.ForeignKey(Topology, models.PROTECT, related_name="routings")
    network_revision = models.ForeignKey(NetworkRevision, models.PROTECT, related_name="+")
    topology_revision = models.ForeignKey(TopologyRevision, models.PROTECT, related_name="+")
    #: The algorithm that made it, or "imported".
    algorithm = models.CharField(max_length=20)
    #: What it was ranked by after MCLC, and so what it is judged by: cuts, downtime or traffic.
    objective = models.CharField(max_length=10, default="cuts")
    digest = models.CharField(max_length=64)
    created_at = models.DateTimeField(default=timeline.now)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"routing {self.pk}"


class Lightpath(models.Model):
    routing = models.ForeignKey(Routing, models.PROTECT, related_name="lightpaths", db_index=False)
    link = models.ForeignKey(Link, models.PROTECT, related_name="+")
    wavelength = models.PositiveIntegerField(null=True)

    class Meta:
        constraints = [models.UniqueConstraint("routing", "link", name="one_lightpath_a_link")]

    def __str__(self) -> str:
        return f"{self.link} in {self.routing}"


class Hop(models.Model):
    lightpath = models.ForeignKey(Lightpath, models.PROTECT, related_name="hops", db_index=False)
    #: Counted from the link's `a` end.
    position = models.PositiveIntegerField()
    fiber = models.ForeignKey(Fiber, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint("lightpath", "position", name="hop_position")]

    def __str__(self) -> str:
        return f"{self.lightpath}, hop {self.position}"


class Adoption(models.Model):
    routing = models.ForeignKey(Routing, models.PROTECT, related_name="adoptions")
    created_at = models.DateTimeField(default=timeline.now)
    created_by = models.CharField(max_length=NAME_LENGTH)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"adoption of {self.routing}"


class Survey(models.Model):
    """The stretches that a revision's fibers share. It is only a cache: finding them can take many seconds."""

    revision = models.OneToOneField(NetworkRevision, models.CASCADE, primary_key=True, related_name="+")
    #: Of what they were found from. Another revision with the same one has the same stretches.
    courses_digest = models.CharField(max_length=64, db_index=True)
    #: Null if the search was given up.
    trenches = models.JSONField(null=True)
    #: How many fibers have a course that is more than a straight line.
    drawn = models.PositiveIntegerField()

    def __str__(self) -> str:
        return f"survey of {self.revision}"


class TrenchDecision(models.Model):
    """What a planner said of a shared stretch. It outlives the plant's revisions."""

    network = models.ForeignKey(Network, models.CASCADE, related_name="trench_decisions")
    #: The stretch as it was found then. Its fibers' ids follow the plant's.
    trench = models.JSONField()
    #: accepted, dismissed, or undecided again.
    status = models.CharField(max_length=10)
    #: The id of the risk group that it became, if it was accepted.
    group = models.CharField(max_length=NAME_LENGTH, blank=True)
    #: What that group was given, for the length that the stretch had then.
    failure_probability = models.FloatField(null=True)
    created_at = models.DateTimeField(default=timeline.now)
    created_by = models.CharField(max_length=NAME_LENGTH)

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return f"decision {self.pk}"
