"""Gets ready what a question needs, before its clock starts: compiled kernels, and for a search OR-Tools too."""

from solver.engine import libraries
from solver.engine.kernels import anneal, board, cuts, ecmp, graphs, odds, priced, repair
from solver.engine.kernels.compiler import prepare


def to_measure() -> None:
    prepare(graphs, cuts)


def to_weigh() -> None:
    """To estimate downtimes quickly as well."""
    to_measure()
    prepare(odds.weigh)


def to_simulate() -> None:
    prepare(ecmp)


def to_solve() -> None:
    """For linear and integer programs."""
    to_measure()
    libraries.load()


def to_search(max_changes: int | None = None) -> None:
    """Under a limit on changes, a search starts from the quick moves of the trade-off."""
    to_solve()
    prepare(board, repair, anneal)
    if max_changes:
        prepare(odds)


def to_trace() -> None:
    """For the trade-off."""
    to_search()
    prepare(odds)


def to_relieve(max_changes: int | None = None) -> None:
    """For a search for traffic."""
    to_search(max_changes)
    prepare(ecmp, priced)


def everything() -> None:
    to_trace()
    to_relieve()
