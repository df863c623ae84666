"""The risk groups of circuits, from where the user says they are, and the doubt about every other place."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

from planner.formats.context import Context
from planner.formats.identifiers import loose
from planner.formats.netbox import columns
from planner.formats.netbox.exports import Export, Exports
from planner.formats.records import lists, unread, words
from planner.formats.records.raw import shown
from planner.formats.records.row import Row
from planner.formats.records.vocabulary import header_key
from planner.formats.report import listed, quoted

#: A circuit, and the export that it stands in.
Circuit = tuple[Export, Row]


@dataclass(frozen=True, slots=True)
class _Labels:
    """One of the two ways in which NetBox marks a set of circuits."""

    noun: str
    option: str
    header: str
    keys: tuple[str, ...]
    wanted: Sequence[str]
    fits: Callable[[str, str], bool]

    def on(self, circuit: Circuit) -> list[str]:
        export, row = circuit
        return [name for key in self.keys for name in lists.json_list(export.text(row.cells, key)) or ()]

    def is_risk(self, name: str) -> bool:
        return any(self.fits(loose(name), loose(wanted)) for wanted in self.wanted)


class Risks:
    def __init__(
        self, circuits: Sequence[Circuit], exports: Sequence[Export], context: Context, *, live: bool
    ) -> None:
        """Refuse each source that is named and that these circuits do not have."""
        self.context, self.live = context, live
        self.options = options = context.options.netbox
        self.labels = (
            _Labels("tag", "--risk-tag", "Tags", columns.TAGS, options.risk_tags, str.startswith),
            _Labels(
                "circuit group",
                "--risk-circuit-group",
                "Assignments",
                columns.GROUPS,
                options.risk_circuit_groups,
                lambda name, pattern: fnmatchcase(name, pattern.replace("[", "[[]")),
            ),
        )
        for name in options.risk_fields:
            self._check_field(name, exports)
        for labels in self.labels:
            self._check_labels(labels, circuits, exports)

    def marked(self, circuit: Circuit) -> tuple[str, ...]:
        """Return the groups that tags and circuit groups give. Those of custom fields are the row's own."""
        return tuple(name for labels in self.labels for name in labels.on(circuit) if labels.is_risk(name))

    def doubt(self, circuits: Sequence[Circuit]) -> None:
        """Assume that what was not read of these circuits holds no risks.

        Once the user has said where risks are, that is needed only for what looks like one.
        """
        report, options = self.context.report, self.options
        told = bool(options.risk_fields or options.risk_tags or options.risk_circuit_groups)
        for labels in self.labels:
            if self.context.headers.ignored_by_request(labels.header):
                continue
            names = {
                name
                for circuit in circuits
                for name in labels.on(circuit)
                if not labels.is_risk(name) and name not in circuit[1].groups()
            }
            doubtful = {name for name in names if not told or unread.speaks_of_risk(name)}
            if names:
                advice = f"If some are risks, give {labels.option}."
                if doubtful:
                    advice += f' If none is, give --column "{labels.header}=ignore".'
                    report.assume(f"The unread {labels.noun}s in NetBox name no shared risk.")
                report.warn("", f"these {labels.noun}s were not read: {listed(sorted(names))}. {advice}")
        for header in () if told else self._unread_fields(circuits):
            report.assume(f"The unread column {quoted(header)} names no shared risk.")
        for name in options.risk_fields:
            if not any(
                columns.is_field(column.header, name)
                for _, row in circuits
                for column in row.filled("risk_groups")
            ):
                report.warn(f"--risk-field {name}", "no fiber in service has a value in this field.")

    def _unread_fields(self, circuits: Iterable[Circuit]) -> set[str]:
        context, found = self.context, set()
        left: dict[int, list[int]] = {}
        for export, row in circuits:
            if id(export) not in left:
                read = {column.index for group in row.values.columns.values() for column in group}
                left[id(export)] = [
                    index
                    for index in export.custom(columns.OF_CIRCUITS)
                    if index not in read
                    and not context.headers.ignored_by_request(export.header[index])
                    and context.where(export.header[index]) is None
                ]
            for index in left[id(export)]:
                text = shown(row.cells.get(index, ""))
                if text and not words.is_nothing(text) and text.casefold() != "false":
                    found.add(export.header[index])
        return found

    def _check_field(self, name: str, exports: Sequence[Export]) -> None:
        report, place = self.context.report, f"--risk-field {name}"
        for export in exports:
            fields = [export.header[index] for index in export.custom(columns.OF_CIRCUITS)]
            if not any(columns.is_field(header, name) for header in fields):
                known = f"The custom fields are {listed(fields, 30)}." if fields else "There is none."
                report.problem(place, f"this is no custom field in {export.sheet.place}. {known}")
        if any(header_key(header) == header_key(name) for header in self.context.options.columns):
            report.problem(place, "--column names this field too. Give only one of the two.")

    def _check_labels(self, labels: _Labels, circuits: Sequence[Circuit], exports: Sequence[Export]) -> None:
        names = sorted({name for circuit in circuits for name in labels.on(circuit)})
        lacking = [export.sheet.place for export in exports if labels.keys[0] not in export.indexes]
        for wanted in labels.wanted:
            if lacking:
                cause = f'{lacking[0]} has no column {quoted(labels.header)}. Export it with "All Data".'
            elif not any(labels.fits(loose(name), loose(wanted)) for name in names):
                known = f"The {labels.noun}s are {listed(names, 30)}." if names else "They have none."
                known += " An export lacks those of terminations." * (
                    "terminationtags" in labels.keys and not self.live
                )
                cause = f"no circuit has such a {labels.noun}. {known}"
            else:
                continue
            self.context.report.problem(f"{labels.option} {wanted}", cause)


def doubt_ends(exports: Exports, context: Context) -> None:
    """Risks may be marked where a circuit ends: on a termination that exports do not show, a location or a site."""
    report, options = context.report, context.options.netbox

    def exported(key: str) -> bool:
        ends = exports.terminations
        return exports.live or (bool(ends) and all(key in export.indexes for export in ends))

    if options.risk_tags and not exported("tags"):
        header = f"{columns.OF_ENDS}tags"
        if requested := context.headers.ignored_by_request(header):
            context.mapped_headers.add(requested)
        else:
            report.warn(
                "--risk-tag",
                "NetBox does not export the tags of circuit terminations. To read them, use --netbox. "
                f'If none is a risk, give --column "{header}=ignore".',
            )
            report.assume(
                "The tags of circuit terminations, which NetBox does not export, name no shared risk."
            )
    # Only "All Data" is sure to have the custom fields, and only it has this column.
    if options.risk_fields and not exported("site"):
        advice = 'To read it there too, add the export of circuit terminations with "All Data".'
        report.warn("--risk-field", f"circuit terminations may have such a field as well. {advice}")
        report.assume("The custom fields of circuit terminations that were not exported name no shared risk.")
    for export in (*exports.locations, *exports.sites):
        for index, header in enumerate(export.header):
            asked = any(columns.is_field(header, name) for name in options.risk_fields)
            if (
                (asked or unread.speaks_of_risk(header))
                and not context.headers.ignored_by_request(header)
                and any(shown(cells.get(index, "")) for _, cells in export.body())
            ):
                report.warn(
                    export.sheet.place, f"{quoted(header)} was not read: only circuits are in risk groups."
                )
                report.assume(f"The unread column {quoted(header)} names no shared risk.")
            elif requested := context.headers.ignored_by_request(header):
                context.mapped_headers.add(requested)
