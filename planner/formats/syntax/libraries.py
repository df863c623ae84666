"""The edge between Crosscut and the libraries that open binary files for it."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from planner.formats.errors import InputError
from planner.formats.report import refusal


@contextmanager
def refused_as(file: str, cause: str) -> Iterator[None]:
    """Turn whatever a library raises on a damaged file, which can be anything, into a refusal."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:
        raise refusal(file, cause) from error
