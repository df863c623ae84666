"""Turns what was seen along each fiber into groups that cover every dig and count each place once."""

from collections import defaultdict
from functools import cache
from itertools import combinations

import networkx as nx

from planner.geometry.survey import Bundle, Sighting, Survey


def group(survey: Survey, min_m: float) -> dict[Bundle, list[Sighting]]:
    """Return the bundles worth reporting, each with the stretches that count as its length.

    A bundle shorter than `min_m` is kept if no larger one holds all its fibers. Otherwise a dig there
    is already covered, and its length goes to the largest bundle within it, of which it is as true.
    """
    measured, hearsay = _by_bundle(survey)
    by_first: defaultdict[int, list[Bundle]] = defaultdict(list)
    order = sorted(measured, key=_largest_first)
    for bundle in order:
        by_first[min(bundle)].append(bundle)

    kept: dict[Bundle, list[Sighting]] = {}
    holding: defaultdict[int, list[Bundle]] = defaultdict(list)

    def covered(bundle: Bundle) -> bool:
        return any(bundle <= larger for larger in min((holding[line] for line in bundle), key=len))

    def keep(bundle: Bundle, stretches: list[Sighting]) -> None:
        kept[bundle] = stretches
        for line in bundle:
            holding[line].append(bundle)

    for bundle in order:
        stretches = measured[bundle]
        if sum(each.end - each.start for each in stretches) >= min_m or not covered(bundle):
            keep(bundle, stretches)
        elif heirs := [smaller for line in bundle for smaller in by_first[line] if smaller < bundle]:
            measured[min(heirs, key=_largest_first)] += stretches
    # At the very limit of reach or length, a fiber can see a bundle that its first fiber does not.
    for bundle in sorted(hearsay, key=_largest_first):
        if not covered(bundle):
            witness = hearsay[bundle][0].line
            keep(bundle, [each for each in hearsay[bundle] if each.line == witness])
    return kept


def _largest_first(bundle: Bundle) -> tuple[int, list[int]]:
    return -len(bundle), sorted(bundle)


def _by_bundle(survey: Survey) -> tuple[dict[Bundle, list[Sighting]], dict[Bundle, list[Sighting]]]:
    """Sort the sightings by bundle: those made from its first fiber, which measure it, and the others."""

    beside, partners = survey.beside, survey.partners

    def without_visitors(bundle: Bundle) -> Bundle:
        """Leave out the fibers that run with none of the others for the least length."""
        staying: set[int] = set()
        for line in bundle:
            if together := partners[line] & bundle:
                staying.update(together, [line])
        return frozenset(staying)

    @cache
    def parts(bundle: Bundle) -> list[Bundle]:
        """Part fibers that only touch, such as two that continue one another beside a third."""
        strangers = {
            (line, other)
            for line in bundle
            for other in bundle.difference(beside[line])
            if line < other and line not in beside[other]
        }
        if not strangers:
            return [without_visitors(bundle)]
        estranged = sorted({line for pair in strangers for line in pair})
        graph: nx.Graph[int] = nx.empty_graph(estranged)
        graph.add_edges_from(pair for pair in combinations(estranged, 2) if pair not in strangers)
        rest = bundle.difference(estranged)
        return list({without_visitors(rest.union(clique)) for clique in nx.find_cliques(graph)})

    measured: defaultdict[Bundle, list[Sighting]] = defaultdict(list)
    hearsay: defaultdict[Bundle, list[Sighting]] = defaultdict(list)
    for sighting in survey.sightings:
        for bundle in parts(sighting.bundle):
            if sighting.line in bundle:
                (measured if sighting.line == min(bundle) else hearsay)[bundle].append(sighting)
    return measured, hearsay
