"""Turns what was seen along each fiber into groups that cover every dig and count each place once."""

from collections import defaultdict
from functools import cache
from itertools import combinations, islice

import networkx as nx

from planner.geometry.survey import Bundle, Sighting, Survey

#: The ways to part a bundle can be exponentially many. Past these it stays whole, which hides no risk.
_MAX_PARTS = 16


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
        survey.check()
        stretches = measured[bundle]
        if sum(each.end - each.start for each in stretches) >= min_m or not covered(bundle):
            keep(bundle, stretches)
        elif heirs := [smaller for line in bundle for smaller in by_first[line] if smaller < bundle]:
            measured[min(heirs, key=_largest_first)] += stretches
    # At the very limit of reach or length, a fiber can see a bundle that its first fiber does not.
    for bundle in sorted(hearsay, key=_largest_first):
        survey.check()
        if not covered(bundle):
            witness = hearsay[bundle][0].line
            keep(bundle, [each for each in hearsay[bundle] if each.line == witness])
    return kept


def _largest_first(bundle: Bundle) -> tuple[int, list[int]]:
    return -len(bundle), sorted(bundle)


def _by_bundle(survey: Survey) -> tuple[dict[Bundle, list[Sighting]], dict[Bundle, list[Sighting]]]:
    """Sort the sightings by bundle: those made from its first fiber, which measure it, and the others."""

    beside, partners = survey.beside, survey.partners

    for line, others in list(partners.items()):
        for other in others:
            partners[other].add(line)

    def linked(line: int, bundle: Bundle) -> Bundle:
        """Leave out brief visitors and crossing bundles: what no chain of partners ties to the line."""
        reached, apart = [line], set(bundle - {line})
        for member in reached:
            found = apart & partners[member]
            reached += found
            apart -= found
        return frozenset(reached)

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
            return [bundle]
        estranged = sorted({line for pair in strangers for line in pair})
        graph: nx.Graph[int] = nx.empty_graph(estranged)
        graph.add_edges_from(pair for pair in combinations(estranged, 2) if pair not in strangers)
        cliques = list(islice(nx.find_cliques(graph), _MAX_PARTS + 1))
        if len(cliques) > _MAX_PARTS:
            return [bundle]
        return [bundle.difference(estranged).union(clique) for clique in cliques]

    measured: defaultdict[Bundle, list[Sighting]] = defaultdict(list)
    hearsay: defaultdict[Bundle, list[Sighting]] = defaultdict(list)
    for sighting in survey.sightings:
        survey.check()
        line = sighting.line
        for bundle in {linked(line, part) for part in parts(linked(line, sighting.bundle))}:
            if len(bundle) > 1:
                (measured if line == min(bundle) else hearsay)[bundle].append(sighting)
    return measured, hearsay
