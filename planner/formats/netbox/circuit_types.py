"""Decides which types of circuit are fibers. A wavelength that is taken for one would be a path that is not there."""

import re
from collections.abc import Collection

from planner.formats.context import Context
from planner.formats.identifiers import folded
from planner.formats.report import listed, quoted

_FIBER = re.compile(r".*darkfib(er|re).*|(own|owned|optical)?fib(er|re)s?(span|pair|route|cable)?s?")


def fiber_types(everywhere: Collection[str], in_use: Collection[str], context: Context) -> set[str]:
    """Return the types to take. `in_use` has those of the circuits that nothing else leaves out."""
    report, named = context.report, context.options.netbox.circuit_types
    known = {folded(name) for name in everywhere}
    for name in named:
        if folded(name) not in known:
            advice = f"The types are {listed(sorted(filter(None, everywhere)), 30)}."
            advice = advice if any(everywhere) else 'Export the circuits with the column "Type".'
            report.problem(f"--circuit-type {name}", f"no circuit has this type. {advice}")
    if named:
        return {name for name in everywhere if folded(name) in map(folded, named)}
    if context.where("Type") is not None or not in_use:
        return set(everywhere)
    asked_for = set(map(folded, context.options.status))
    if plain := {name for name in everywhere if _FIBER.fullmatch(folded(name))}:
        return plain | {name for name in in_use if folded(name) in asked_for}
    if len(in_use) > 1:
        types = listed(sorted(in_use), 30)
        report.problem(
            "", f"the circuits have the types {types}. Name those that are fibers with --circuit-type."
        )
    elif only := min(in_use):
        report.assume(f"The circuits of the type {quoted(only)} are fibers.")
    else:
        report.assume("The circuits, whose type is not stated, are fibers.")
    return set(everywhere)
