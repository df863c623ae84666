"""Turns annotated functions into cached machine code, each when it is first needed."""

import hashlib
import logging
import os
import threading
from collections.abc import Callable
from functools import cache, update_wrapper
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias, TypeVar, cast, get_type_hints

import numpy as np

Ints: TypeAlias = np.ndarray[tuple[int], np.dtype[np.int64]]
IntTable: TypeAlias = np.ndarray[tuple[int, int], np.dtype[np.int64]]
Floats: TypeAlias = np.ndarray[tuple[int], np.dtype[np.float64]]
FloatTable: TypeAlias = np.ndarray[tuple[int, int], np.dtype[np.float64]]
Bools: TypeAlias = np.ndarray[tuple[int], np.dtype[np.bool_]]
BoolTable: TypeAlias = np.ndarray[tuple[int, int], np.dtype[np.bool_]]
Flag: TypeAlias = np.ndarray[tuple[int], np.dtype[np.int32]]

F = TypeVar("F", bound=Callable[..., Any])

logger = logging.getLogger(__name__)

_lock = threading.RLock()


@cache
def _cache_folder() -> str:
    # numba notices a change only in a kernel's own file, and would keep stale copies of the
    # kernels that it calls. So the folder is named for all of them.
    here = Path(__file__).parent
    sources = b"".join(path.read_bytes() for path in sorted(here.glob("*.py")))
    base = os.environ.get("NUMBA_CACHE_DIR") or here / "__pycache__"
    return str(Path(base) / f"crosscut-{hashlib.sha256(sources).hexdigest()[:16]}")


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Notice(event.Listener):
        def on_start(self, _: Any) -> None:
            _say_so()

        def on_end(self, _: Any) -> None:
            pass

    event.register("numba:compile", Notice())  # type: ignore[no-untyped-call]
    return numba


@cache
def _say_so() -> None:
    logger.warning(
        "Compiling the part of the solver that this needs. That is done once, and can take a minute."
    )


class _Compiled:
    """Stands for a function until it is needed. A cached kernel holds those that it calls, which then never are."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        update_wrapper(self, function)
        self._function, self._options = function, options
        self.called_from_python = "nogil" in options
        self._dispatcher: Any = None
        self._ready: Any = None

    def __call__(self, *arguments: Any) -> Any:
        return (self._ready or self.prepare())(*arguments)

    @property
    def _numba_type_(self) -> Any:
        """numba asks for this when it compiles a caller."""
        return self.prepare()._numba_type_

    def prepare(self) -> Any:
        if self._ready:
            return self._ready
        with _lock:
            if self._dispatcher is None:
                self._dispatcher = self._new_dispatcher()  # a function that calls itself finds it here
                try:
                    hints = get_type_hints(self._function)
                    self._dispatcher.compile(
                        tuple(_numba_type(hints[name]) for name in hints if name != "return")
                    )
                except BaseException:
                    self._dispatcher = None
                    raise
                self._dispatcher.disable_compile()
                self._ready = self._dispatcher
            return self._dispatcher

    def _new_dispatcher(self) -> Any:
        numba = _numba()
        shared, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder()
        # Kernels allocate nothing, so they can do without reference counting, which is slow. numba insists on it
        # only where a function returns a slice. An option that is not given would be taken over from the caller.
        options = {
            "_nrt": self._function.__annotations__["return"] is Ints,
            "forceinline": False,
        } | self._options
        try:
            dispatcher = numba.njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)(
                self._function
            )
        finally:
            numba.config.CACHE_DIR = shared
        _load_lightly(dispatcher._cache)
        return dispatcher


def _load_lightly(kept: Any) -> None:
    """Before it reads its cache, numba imports all that it can compile, which takes longer than a what-if."""
    from numba.core.runtime.nrt import rtsys

    def load(signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        return kept._load_overload(signature, context)

    if hasattr(kept, "_load_overload"):
        kept.load_overload = load


def kernel(function: F) -> F:
    """Compile a function that Python calls. It releases the GIL."""
    return cast(F, _Compiled(function, nogil=True))


def inner(function: F) -> F:
    """Compile a function that only other compiled functions call."""
    return cast(F, _Compiled(function, no_cpython_wrapper=True))


def hot(function: F) -> F:
    """Like `inner`, for a function that is called so often that passing its arrays would show."""
    return cast(F, _Compiled(function, no_cpython_wrapper=True, forceinline=True))


def prepare(*wanted: ModuleType | Callable[..., Any]) -> None:
    """Compile these kernels and those of these modules, or load them from the cache."""
    for each in wanted:
        for found in vars(each).values() if isinstance(each, ModuleType) else [each]:
            if isinstance(found, _Compiled) and found.called_from_python:
                found.prepare()


def _numba_type(hint: Any) -> Any:
    numba = _numba()
    plain: dict[object, Any] = {
        int: numba.int64,
        float: numba.float64,
        bool: numba.boolean,
        Ints: numba.int64[::1],
        IntTable: numba.int64[:, ::1],
        Floats: numba.float64[::1],
        FloatTable: numba.float64[:, ::1],
        Bools: numba.boolean[::1],
        BoolTable: numba.boolean[:, ::1],
        Flag: numba.int32[::1],
    }
    if hint in plain:
        return plain[hint]
    return numba.types.BaseTuple.from_types(
        [_numba_type(field) for field in get_type_hints(hint).values()], hint
    )


def ints(size: int, fill: int = 0) -> Ints:
    return np.full(size, fill, dtype=np.int64)


def int_table(rows: int, columns: int, fill: int = 0) -> IntTable:
    return np.full((rows, columns), fill, dtype=np.int64)
