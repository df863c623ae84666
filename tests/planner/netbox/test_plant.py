"""What NetBox holds becomes the same plant, whether it comes from the API or from exports."""

from functools import partial

import pytest

from planner import succession
from planner.formats import InputError
from planner.formats.netbox import replies
from planner.revisions import plant_digest
from tests.planner.formats.support import assumed, groups, read_links, routes, site_ids, source, spans, warned
from tests.planner.netbox.inventory import (
    CAGE,
    CLOUD,
    Circuit,
    exports,
    from_api,
    from_files,
    lists,
    plant,
    ring,
)

FIRST_TWO = {"C1", "C2"}
NO_END_TAGS = {"columns": {"termination_tags": "ignore"}}


@pytest.fixture(params=[from_api, partial(from_api, old=True), from_files], ids=["api", "old api", "files"])
def read(request):
    return request.param


def refused(read, *arguments, **options):
    with pytest.raises(InputError) as raised:
        read(*arguments, **options)
    return str(raised.value)


def cids(network):
    return sorted(fiber.id for fiber in network.fibers)


def test_circuits_are_fibers_between_sites(read):
    network = read([*ring()[:2], Circuit("C3", CAGE, "Reno", distance=(520000, "m"))])

    assert spans(network) == {
        "C1": ("Reno", "Elko", 465.5),
        "C2": ("Elko", "Ely", 201.168),
        "C3": ("Ely", "Reno", 520),
    }
    assert (network.sites[0].id, network.sites[0].lat, network.sites[0].lon) == ("Reno", 39.53, -119.81)
    assert network.assumptions == ()


@pytest.mark.parametrize(
    "options",
    [{}, {"risk_fields": ["bore_ref"], "risk_tags": ["srlg"], "risk_circuit_groups": ["B*"], **NO_END_TAGS}],
)
def test_every_way_in_and_any_order_give_one_digest(options):
    circuits = [
        *ring(
            tags=("srlg:7", "gold"), groups=("Bridge", "Pair"), fields={"bore_ref": ["N", "S2"], "note": "x"}
        ),
        Circuit("C1", CAGE, "Elko", provider="Sage, Inc.", a_fields={"bore_ref": "S2", "duct_in": "east"}),
        Circuit("C5", CLOUD, "Elko"),
        Circuit("C6", "Reno", "Ely", status="Planned"),
    ]
    ways = from_api, partial(from_api, old=True), from_files
    networks = [read(order, **options) for read in ways for order in (circuits, circuits[::-1])]

    assert len(set(map(plant_digest, networks))) == 1


def test_a_second_provider_with_the_same_cid_takes_no_lightpath(read):
    before, after = read(ring()), read([Circuit("C1", "Ely", "Elko", provider="Sage, Inc."), *ring()])

    assert succession.between(before, after).fibers == {"C1": ("C1 (Basin)",)}
    assert routes(read_links(before, "Link,From,To,Route\nL,Reno,Elko,C1 (Basin)\n")) == {"L": ("C1",)}
    assert routes(read_links(after, 'Link,From,To,Route\nL,Reno,Ely,"C1 (Basin); C1 (Sage, Inc.)"\n')) == {
        "L": ("C1 (Basin)", "C1 (Sage, Inc.)")
    }
    assert '"C1"' in refused(read_links, after, "Link,From,To,Route\nL,Reno,Elko,C1\n")


def test_what_is_no_working_fiber_is_left_out_and_named(read):
    others = [
        Circuit("P", "Reno", "Ely", status="Provisioning"),
        Circuit("N", "Reno", CLOUD),
        Circuit("W", "Reno", "Ely", type="Wavelength"),
        Circuit("M", "Reno", None),
        Circuit("S", "Ely", CAGE),
    ]
    network = read(ring() + others)

    assert cids(network) == ["C1", "C2", "C3"]
    assert warned(network, '"P"', '--status "Provisioning"')
    assert warned(network, '"N"', '"Nimbus"', "provider's network")
    assert warned(network, '"W"', '"Wavelength"', "--circuit-type")
    assert warned(network, '"M"', "missing end")
    assert warned(network, '"S"', "self-loop")


@pytest.mark.parametrize("read", [from_api, from_files])
def test_a_region_is_no_site_though_one_has_its_name(read):
    network = read([*ring(), Circuit("R", "Reno", ("dcim.region", "Elko", ""))])

    assert cids(network) == ["C1", "C2", "C3"]
    assert warned(network, '"R"', "a region")


def test_the_types_that_are_fibers(read):
    circuits = [*ring(type="Transit span")[:2], Circuit("W", "Reno", "Ely", type="Wave")]
    unclear = [*ring(type="Span")[:2], circuits[2]]

    assert cids(read(circuits, circuit_types=["transit-span"])) == ["C1", "C2"]
    assert cids(read(unclear, where=["Type=Span"])) == ["C1", "C2"]
    assert '"Span", "Wave"' in refused(read, unclear)
    assert "--circuit-type Spam: no circuit has" in refused(read, unclear, circuit_types=["Span", "Spam"])
    assert assumed(read(unclear[:2]), '"Span" are fibers')


def test_the_options_of_every_import_apply(read):
    circuits = [
        *ring(status="Planned", tags=("west",), fields={"lambda_slots": 40}),
        Circuit("X", "Reno", "Elko"),
    ]
    network = read(circuits, status=["planned"], where=["Tags=west"], columns={"lambda_slots": "channels"})

    assert {fiber.id: fiber.channels for fiber in network.fibers} == dict.fromkeys(FIRST_TWO, 40)
    assert assumed(network, '"Planned" are in service')
    assert site_ids(read(ring(), where=["Name=Reno", "Name=Elko"])) == ["Reno", "Elko"]
    assert "--unit" in refused(read, ring(), unit="ft")
    assert "--unit m" in refused(read, ring(), unit="m")
    assert "--column" in refused(read, ring(), columns={"Tenant": "a"})


def test_ids_can_be_taken_from_other_columns():
    network = from_files(ring(), columns={"Circuit ID": "id", "ID": "ignore"})
    numbered = from_api(ring(), columns={"Slug": "id"})

    assert list(spans(network)) == ["C1", "C2", "C3"]
    assert spans(numbered)["C1"][:2] == ("reno", "elko")


def test_a_custom_field_does_not_displace_what_netbox_says(read):
    network = read(ring(fields={"source": "Ely", "fiber_id": "9", "length": 3, "name": "x"}))

    assert spans(network)["C1"] == ("Reno", "Elko", 465.5)
    assert spans(read(ring(distance=None, fields={"length_km": 470})))["C1"][2] == 470


@pytest.mark.parametrize(
    ("marks", "options", "expected"),
    [
        ({"fields": {"path": "I-80; Pass"}}, {"risk_fields": ["path"]}, ["I-80", "Pass"]),
        ({"fields": {"path": ["I-80", "Pass"]}}, {"risk_fields": ["Path"]}, ["I-80", "Pass"]),
        ({"fields": {"on_dam": True}}, {"risk_fields": ["on_dam"]}, ["on_dam"]),
        ({"a_fields": {"entry": "north"}}, {"risk_fields": ["entry"]}, ["north"]),
        ({"fields": {"srlg": 17}}, {}, ["17"]),
        ({"tags": ("SRLG:pass", "gold")}, {"risk_tags": ["srlg:"], **NO_END_TAGS}, ["SRLG:pass"]),
        ({"groups": ("Dam [1]", "Pair")}, {"risk_circuit_groups": ["dam [1]"]}, ["Dam [1]"]),
        ({"groups": ("Dam", "Pair")}, {"risk_circuit_groups": ["*"]}, ["Dam", "Pair"]),
    ],
)
def test_risk_groups(read, marks, options, expected):
    network = read(ring(**marks), **options)

    assert groups(network) == dict.fromkeys(expected, FIRST_TWO)
    assert network.assumptions == ()


@pytest.mark.parametrize("names", [(0, 1), (1, 1), ("N", "Y"), ("NA", "NO")])
@pytest.mark.parametrize(("holder", "field"), [("fields", "bore"), ("a_fields", "bore"), ("fields", "srlg")])
def test_digits_and_letters_name_groups_and_are_no_answers(read, names, holder, field):
    first, second = (ring(**{holder: {field: name}}) for name in names)
    found = groups(read([first[0], *second[1:]], risk_fields=[field] * (field == "bore")))

    assert found == {str(name): {f"C{n}" for n in (1, 2) if names[n - 1] == name} for name in names}


def test_exports_say_that_they_hide_the_risks_of_terminations():
    circuits = ring(tags=("srlg:7",), fields={"bore": "B"})
    files, view = exports(circuits), exports(circuits, without={"Site"})
    tagged = plant(files.values(), risk_tags=["srlg"])

    assert assumed(tagged, "tags of circuit terminations")
    assert warned(tagged, "--netbox", "termination_tags=ignore")
    assert not assumed(from_api(circuits, risk_tags=["srlg"]), "terminations")
    for short in view.values(), [files["sites"], files["circuits"]]:
        assert assumed(plant(short, risk_fields=["bore"]), "custom fields of circuit terminations")


@pytest.mark.parametrize("path", [replies.SITES, replies.LOCATIONS])
def test_the_risk_field_of_a_place_is_an_assumption(path):
    found = lists([*ring(fields={"zone": "dam"}), Circuit("C4", CAGE, "Elko")])
    found[path][0]["custom_fields"] = {"zone": "flood"}

    assert assumed(
        plant([replies.gathered(found.__getitem__)], risk_fields=["zone"]), '"zone"', "no shared risk"
    )


def test_a_plain_netbox_gives_no_warning():
    assert from_api([*ring()[:2], Circuit("C3", "Ely", "Reno", distance=(520, "km"))]).warnings == ()


def test_choices_and_objects_in_a_custom_field_go_by_what_the_exports_show():
    values = [{"value": "d1", "label": "Duct one"}, {"id": 4, "display": "Dam"}]

    assert groups(from_api(ring(fields={"x": values}), risk_fields=["x"])).keys() == {"d1", "Dam"}
    assert "nested JSON" in refused(from_api, ring(fields={"x": {"a": 1}}), risk_fields=["x"])


@pytest.mark.parametrize("option", ["risk_fields", "risk_tags", "risk_circuit_groups", "circuit_types"])
def test_a_source_that_does_not_exist_is_refused(read, option):
    circuits = ring(tags=("gold",), groups=("Pair",), fields={"note": "x"})

    assert " duct: " in refused(read, circuits, **{option: ["duct"]})
    assert "empty" in refused(read, circuits, **{option: [" "]})
    assert "no file is NetBox's" in refused(plant, [source("From,To\nA,B\n")], **{option: ["duct"]})


@pytest.mark.parametrize(
    ("marks", "header", "subject"),
    [
        ({"tags": ("gold",)}, "Tags", "tags"),
        ({"groups": ("Pair",)}, "Assignments", "circuit groups"),
        ({"fields": {"path_ref": "west"}}, "path_ref", '"path_ref"'),
        ({"a_fields": {"entry": "north"}}, "termination_entry", '"termination_entry"'),
    ],
)
def test_what_may_hold_risks_is_an_assumption_until_that_is_settled(read, marks, header, subject):
    assert assumed(read(ring(**marks)), subject, "no shared risk")
    assert read(ring(**marks), columns={header: "ignore"}).assumptions == ()
    assert read(ring(status="Planned", **marks)).assumptions == ()


def test_beside_a_named_source_only_what_looks_like_a_risk_is_in_doubt(read):
    network = read(ring(tags=("bridge 9",), groups=("Pair",), fields={"x": "D"}), risk_fields=["x"])

    assert network.assumptions == ("The unread tags in NetBox name no shared risk.",)


def test_a_location_needs_its_site():
    circuits = [*ring(), Circuit("C4", CAGE, "Elko")]
    full, view = exports(circuits), exports(circuits, without={"Site"})
    locations = "Name,Site,Status,Facility,Racks\nCage 4,Ely,Active,,0\n"

    for files in view.values(), [full["circuits"], full["sites"]]:
        message = refused(plant, files)
        assert 'circuits.csv, row 5: side A, "Cage 4"' in message
        assert "circuit terminations" in message
        assert plant_digest(plant([*files, source(locations, "x.csv")])) == plant_digest(from_api(circuits))
        assert '"Ely", "Reno"' in refused(
            plant, [*files, source(locations + "Cage 4,Reno,Active,,0\n", "x.csv")]
        )


def test_exports_name_what_they_lack():
    files = exports(ring(), without={"Distance", "Latitude", "Longitude", "Tags", "Status"})
    network, alone = plant(files.values()), plant([exports(ring())["circuits"]])

    assert warned(network, "circuits.csv", '"Status", "Distance", "Tags"', "All Data")
    assert warned(network, "sites.csv", '"Latitude"')
    assert assumed(network, "status is not stated")
    assert 'no column "Tags"' in refused(plant, files.values(), risk_tags=["srlg"])
    assert warned(plant([files["sites"], files["circuits"]]), "terminations is missing")
    assert warned(alone, "export of sites is missing")
    assert assumed(alone, "none is a location")
    assert "export of circuits" in refused(plant, [files["sites"], files["terminations"]])


def test_sites_without_their_names_are_refused():
    files = exports(ring(), without={"Name"})
    files["sites"] = source(files["sites"].data, "netbox_sites.csv")

    assert 'lacks "Name"' in refused(plant, files.values())


def test_a_priority_is_no_part_of_a_groups_name_however_it_is_spaced():
    files = exports(ring(groups=("Dam",)))
    files["circuits"] = source(files["circuits"].data.decode().replace(" (Primary)", "\xa0(PRIMARY)", 1))

    assert groups(plant(files.values(), risk_circuit_groups=["*"])) == {"Dam": FIRST_TWO}


def test_exports_of_different_days_are_refused():
    files = exports(ring()) | {"terminations": exports([Circuit("C1", "Reno", "Ely")])["terminations"]}

    assert 'differs from "Ely" in terminations.csv, row 3' in refused(plant, files.values())


def test_other_tables_can_stand_beside_the_exports():
    ducts = source("Risk group,Fibers\npass,C1; C2\n", "ducts.csv")
    links = source("Link,From,To,Route\nL,Reno,Ely,C1; C2\n", "core.csv")
    network = plant([*exports(ring()).values(), ducts, links])

    assert groups(network) == {"pass": FIRST_TWO}
    assert routes(network) == {"L": ("C1", "C2")}


def test_circuits_beside_a_plant_or_on_one_are_still_links():
    fibers, circuits = (
        source("From,To\nReno,Elko\nElko,Ely\n"),
        exports(ring(), without={"Distance"})["circuits"],
    )

    assert list(routes(plant([fibers, circuits]))) == ["C1", "C2", "C3"]
    assert list(routes(read_links(plant([fibers]), circuits))) == ["C1", "C2", "C3"]


@pytest.mark.parametrize(
    ("path", "damage", "said"),
    [
        (replies.SITES, list.pop, '"Ely", is not among the sites'),
        (replies.LOCATIONS, list.pop, "a location that is not listed"),
        (replies.TERMINATIONS, list.pop, "not in the list of terminations"),
        (
            replies.TERMINATIONS,
            lambda found: found[0].update(termination={"id": 9, "name": "Ely"}),
            "changed",
        ),
        (replies.CIRCUITS, lambda found: found[1].pop("status"), 'circuit 2 (C2): it has no "status"'),
        (replies.CIRCUITS, lambda found: found[1].update(distance="far"), "circuit 2 (C2)"),
        (replies.CIRCUITS, lambda found: found[1].update(termination_a=[]), "circuit 2 (C2)"),
    ],
)
def test_lists_that_do_not_fit_together_are_refused(path, damage, said):
    found = lists([*ring(), Circuit("C4", CAGE, "Elko")])
    damage(found[path])

    assert said in refused(lambda: plant([replies.gathered(found.__getitem__)]))
