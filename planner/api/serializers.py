"""The inventory as JSON. Sites, fibers, risk groups and links look as they do in the network file."""

from typing import Any

from rest_framework import serializers

from planner import editing, formats, models
from planner.api.conventions import LARGEST_INTEGER, Input, Real


def _name(**options: Any) -> serializers.CharField:
    return serializers.CharField(max_length=models.NAME_LENGTH, **options)


def _ids(about: str) -> serializers.ListField:
    return serializers.ListField(child=_name(), required=False, help_text=about)


def _optional_real(low: float, high: float | None = None) -> Real:
    return Real(min_value=low, max_value=high, required=False, allow_null=True)


def _optional_count(low: int) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=low, max_value=LARGEST_INTEGER, required=False, allow_null=True)


class SiteSerializer(Input):
    id = _name()
    name = _name(required=False, allow_blank=True)
    lat = _optional_real(-90, 90)
    lon = _optional_real(-180, 180)
    roadm = _name(required=False, allow_blank=True, help_text="Its uid in GNPy.")
    transceiver = _name(required=False, allow_blank=True, help_text="Its uid in GNPy.")


class FiberSerializer(Input):
    id = _name()
    a = _name()
    b = _name()
    km = _optional_real(0)
    km_estimated = serializers.BooleanField(read_only=True)
    channels = _optional_count(0)
    failure_probability = _optional_real(0, 1)
    geometry = serializers.ListField(
        child=serializers.ListField(child=Real(), min_length=2, max_length=2),
        required=False,
        help_text="[longitude, latitude] points.",
    )
    name = _name(required=False, allow_blank=True)
    aliases = _ids("Other ids that routes may use for it.")
    uids = _ids("Of its first span from each end, in GNPy.")


class RiskGroupSerializer(Input):
    id = _name()
    fibers = _ids("Those of the groups that it holds are added.")
    groups = _ids("The groups that it holds.")
    failure_probability = _optional_real(0, 1)


class LinkSerializer(Input):
    id = _name()
    a = _name()
    b = _name()
    a_router = _name(required=False, allow_blank=True, help_text="Blank for the router with the site's id.")
    b_router = _name(required=False, allow_blank=True)
    leased = serializers.BooleanField(required=False, help_text="It works, on a path that is not known.")
    risk_groups = _ids("The groups that take a leased link down too.")
    route = _ids("The lightpath in service, from a to b.")
    wavelength = _optional_count(1)
    pinned = serializers.BooleanField(required=False)
    max_km = _optional_real(0)
    gbps = _optional_real(0)
    metric = _optional_real(0)


class RevisionQuery(serializers.Serializer[Any]):
    revision = serializers.IntegerField(
        min_value=1,
        max_value=LARGEST_INTEGER,
        required=False,
        help_text="The revision to read. For an edit, the one that you saw: if it is no longer current, 409.",
    )


class PartQuery(RevisionQuery):
    site = _name(required=False, help_text="Only what is at this site.")


class NetworkSerializer(serializers.ModelSerializer[models.Network]):
    revision = serializers.IntegerField(source="revision.number")
    sites = serializers.IntegerField(source="revision.site_count")
    fibers = serializers.IntegerField(source="revision.fiber_count")
    risk_groups = serializers.IntegerField(source="revision.risk_group_count")
    total_km = serializers.FloatField(source="revision.total_km", allow_null=True)

    class Meta:
        model = models.Network
        fields = [
            "name",
            "revision",
            "sites",
            "fibers",
            "risk_groups",
            "total_km",
            "is_sample",
            "archived_at",
        ]


class RevisionSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    changes = serializers.ListField(child=serializers.CharField())
    assumptions = serializers.ListField(child=serializers.CharField())
    created_at = serializers.DateTimeField()
    created_by = serializers.CharField()


class TopologySerializer(serializers.ModelSerializer[models.Topology]):
    network = serializers.CharField(source="network.name")
    revision = serializers.IntegerField(source="revision.number")
    links = serializers.IntegerField(source="revision.link_count")
    demands = serializers.IntegerField(source="revision.demand_count")

    class Meta:
        model = models.Topology
        fields = ["id", "network", "name", "revision", "links", "demands", "in_service", "archived_at"]


class ExportQuery(Input):
    format = serializers.ChoiceField(formats.EXPORT_FORMATS, default="json")
    transceiver = _name(required=False, help_text="For gnpy: the type of transceiver to ask for.")


class ReadingSerializer(Input):
    dry_run = serializers.BooleanField(default=False)
    columns = serializers.ListField(child=serializers.CharField(), required=False, help_text="HEADER=FIELD")
    encoding = serializers.CharField(required=False)
    decimal = serializers.ChoiceField([".", ","], required=False)
    unit = serializers.ChoiceField(["km", "mi", "m"], required=False)
    status = _ids("Also take rows of these statuses as in service.")
    where = serializers.ListField(child=serializers.CharField(), required=False, help_text="HEADER=VALUE")
    mirrored = serializers.ChoiceField(["merge", "keep"], required=False)
    snap = Real(min_value=0, required=False, help_text="Meters within which the ends of a map's lines meet.")


class ImportSerializer(ReadingSerializer):
    files = serializers.ListField(child=serializers.FileField(allow_empty_file=True), min_length=1)
    name = _name(required=False, help_text="The name to store it under.")
    circuit_types = _ids("For NetBox's exports: the circuits of these types are fibers.")
    risk_fields = _ids("Likewise: these custom fields hold risk groups.")
    risk_tags = _ids("Likewise: each tag that begins so is a risk group.")
    risk_circuit_groups = _ids("Likewise: these circuit groups are risk groups.")
    network = _name(required=False, help_text="If given, the files hold a topology for this stored network.")


class ImportedTopologySerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    links = serializers.IntegerField()
    routers = serializers.IntegerField()
    demands = serializers.IntegerField()
    revision = serializers.IntegerField()
    changes = serializers.ListField(child=serializers.CharField())


class TouchedLightpathSerializer(serializers.Serializer[Any]):
    topology = serializers.CharField()
    link = serializers.CharField()
    effect = serializers.CharField()


class ImportReportSerializer(serializers.Serializer[Any]):
    network = serializers.CharField()
    revision = serializers.IntegerField()
    sites = serializers.IntegerField()
    fibers = serializers.IntegerField()
    risk_groups = serializers.IntegerField()
    total_km = serializers.FloatField(allow_null=True)
    dry_run = serializers.BooleanField()
    changed = serializers.BooleanField()
    changes = serializers.ListField(child=serializers.CharField())
    topologies = ImportedTopologySerializer(many=True)
    lightpaths_touched = TouchedLightpathSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())
    cautions = serializers.ListField(child=serializers.CharField())
    assumptions = serializers.ListField(child=serializers.CharField())


class DoneSerializer(serializers.Serializer[Any]):
    network = serializers.CharField()
    topology = serializers.CharField(allow_null=True)
    changed = serializers.BooleanField()
    summary = serializers.CharField()
    warnings = serializers.ListField(child=serializers.CharField())


class ArchiveSerializer(Input):
    undo = serializers.BooleanField(default=False)


class RenameSerializer(Input):
    name = _name()


class RevertSerializer(Input):
    revision = serializers.IntegerField(
        min_value=1, max_value=LARGEST_INTEGER, help_text="The one to go back to."
    )
    dry_run = serializers.BooleanField(default=False)


class DemandSerializer(Input):
    def get_fields(self) -> dict[str, Any]:
        return {"from": _name(source="source"), "to": _name(source="target"), "gbps": Real(min_value=0)}


RECORDS: dict[str, type[Input]] = {
    "sites": SiteSerializer,
    "fibers": FiberSerializer,
    "risk_groups": RiskGroupSerializer,
    "links": LinkSerializer,
    "demands": DemandSerializer,
}


def frozen(values: dict[str, Any]) -> dict[str, Any]:
    """With tuples for lists, as documents have them."""

    def freeze(value: Any) -> Any:
        return tuple(map(freeze, value)) if isinstance(value, list) else value

    return {name: freeze(value) for name, value in values.items()}


class EditSerializer(Input):
    part = serializers.ChoiceField(editing.PARTS)
    topology = _name(required=False, help_text="Its name, for links and demands.")
    id = _name(required=False, help_text="Without it, the record is added. A demand has none.")
    values = serializers.DictField(
        required=False, help_text="Without them, the record is removed. A demand is removed by a gbps of 0."
    )

    def validate(self, attrs: dict[str, Any]) -> editing.Edit:
        part, key, values = attrs["part"], attrs.get("id"), attrs.get("values")
        if ("topology" in attrs) != (part in editing.OF_TOPOLOGIES):
            raise serializers.ValidationError(
                {"topology": ["Give it for links and demands, and only for them."]}
            )
        if part == "demands" and key is not None:
            raise serializers.ValidationError(
                {"id": ["A demand has none. Give its from, to and gbps as values."]}
            )
        if key is None or values is not None:
            values = frozen(RECORDS[part].read(values or {}, partial=key is not None))
        return editing.Edit(part, key, values, attrs.get("topology", ""))


class BatchSerializer(Input):
    revision = serializers.IntegerField(
        min_value=1,
        max_value=LARGEST_INTEGER,
        required=False,
        help_text="Of the plant, as you saw it. 409 if it is old.",
    )
    topologies = serializers.DictField(
        child=serializers.IntegerField(min_value=0, max_value=LARGEST_INTEGER),
        default=dict,
        help_text="Likewise, by a topology's name. 0 starts a new one.",
    )
    dry_run = serializers.BooleanField(default=False)
    edits = EditSerializer(many=True, allow_empty=False)

    def validate_topologies(self, seen: dict[str, int]) -> dict[str, int]:
        for name in seen:
            formats.check_name(name)
        return seen
