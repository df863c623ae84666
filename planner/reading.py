"""Reads the files of an import, in the way that a command, the API or the page says."""

from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from planner import formats, lookup, revisions
from planner.models import Network

_OF_NETBOX = tuple(field.name for field in fields(formats.NetBoxOptions))
OPTIONS = (*(field.name for field in fields(formats.ReadOptions) if field.name != "netbox"), *_OF_NETBOX)


def read_options(given: Mapping[str, Any]) -> formats.ReadOptions:
    """Take `OPTIONS` from among other values. A blank one is not given, and columns are HEADER=FIELD texts."""
    values = {name: given[name] for name in OPTIONS if given.get(name) not in (None, "", [], ())}
    netbox = formats.NetBoxOptions(**{name: tuple(values.pop(name, ())) for name in _OF_NETBOX})
    columns = formats.parse_columns(values.get("columns", ()))
    return formats.ReadOptions(**values | {"columns": columns, "netbox": netbox})


def document(
    sources: Sequence[formats.Source], options: formats.ReadOptions, onto: Network | None, name: str | None
) -> formats.Network:
    """A plant and its topologies, or a topology `onto` a stored plant. `name` is that of the one or the other."""
    if name is not None:
        formats.check_name(name)
    if onto is None:
        network = formats.read_network(sources, options)
        return replace(network, name=name or network.name)
    known = tuple(
        formats.Topology(topology.name, revisions.links_of(topology.current))
        for topology in lookup.topologies().filter(network=onto)
    )
    plant = replace(revisions.plant_of(onto.current), name=onto.name, topologies=known)
    return formats.read_topologies(sources, plant, options, name)
