"""Kernels, which Numba compiles when they are first called, and keeps on disk.

Numba takes half a second to import, so that too waits for the first call.
"""

import atexit
import hashlib
import multiprocessing
import os
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache, update_wrapper
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any, TypeVar, cast

from relax.plumbing.caching import cached_property
from relax.plumbing.clock import STOPWATCH, in_background
from relax.plumbing.lazy import Library
from relax.plumbing.text import notify

Function = TypeVar("Function", bound=Callable[..., Any])

numba, _extending = Library("numba"), Library("numba.extending")

_PACKAGE = __name__.partition(".")[0]
_COMPILING = threading.Lock()


def _jit(function: Callable[..., Any], **options: bool) -> Any:
    """The packers' indices may not be negative. Other code keeps Python's rules, since bounds rest on it."""
    from relax.plumbing.indexing import Compiler

    pipeline = Compiler if function.__module__.startswith(f"{_PACKAGE}.packing.") else None
    return numba.njit(no_cfunc_wrapper=True, error_model="numpy", pipeline_class=pipeline, **options)(function)


def kernel(function: Function) -> Function:
    """A compiled function that Python calls. It runs without the GIL, and compiling it takes nothing from a time limit.

    Kernels do a bounded amount of work and return to Python, which is where time limits and Ctrl-C act.
    """
    return cast(Function, update_wrapper(_Kernel(function), function))


def helper(function: Function) -> Function:
    """A compiled function that only kernels call. It may not make arrays, and so need not count references to them."""
    return cast(Function, _Helper(function))


def maker(function: Function) -> Function:
    """A helper that may make arrays."""
    return cast(Function, _Helper(function, _nrt=True))


def inlined(function: Function) -> Function:
    """A helper for an innermost loop, where handing it records of arrays would cost more than its work."""
    return cast(Function, _Helper(function, forceinline=True))


def by_record(helpers: Mapping[type, Callable[..., Any]]) -> Callable[[Any], Callable[..., Any]]:
    """A function that gives the helper for a named tuple's class. Only the helper that is chosen gets compiled."""
    return cast(Callable[[Any], Callable[..., Any]], _Choice(helpers))


class _Helper:
    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        self.module, self._function, self._options = function.__module__, function, options

    @cached_property
    def dispatcher(self) -> Any:
        return _jit(self._function, no_cpython_wrapper=True, **{"_nrt": False, **self._options})

    @property
    def _numba_type_(self) -> Any:
        """How Numba asks what a global name stands for."""
        return numba.typeof(self.dispatcher)


class _Choice:
    def __init__(self, helpers: Mapping[type, Any]) -> None:
        self._helpers = helpers

    @cached_property
    def _numba_type_(self) -> Any:
        def choose(record: Any) -> None:
            """Only the compiled form below is ever called."""

        def compiled_choice(record):  # type: ignore[no-untyped-def]  # Numba wants the same signature as the lambda's
            chosen = self._helpers[record.instance_class].dispatcher
            return lambda record: chosen

        _extending.overload(choose, jit_options={"_nrt": False})(compiled_choice)
        context = numba.core.registry.cpu_target.typing_context
        context.refresh()
        return context.resolve_value_type(choose)


class _Kernel:
    """It is compiled once for each class of its first argument, and kept on disk under a name for each."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function
        self.variants: dict[type, Any] = {}

    def __call__(self, *arguments: Any) -> Any:
        if type(arguments[0]) not in self.variants:
            with STOPWATCH.paused():
                in_background(lambda: self._compile(arguments))
        return self.variants[type(arguments[0])](*arguments)

    def _compile(self, arguments: tuple[Any, ...]) -> None:
        with _COMPILING, numba.core.event.install_listener("numba:compile", _announcer()):
            if (kind := type(arguments[0])) not in self.variants:
                variant = _cached(self._function, kind.__name__)
                variant.compile(tuple(map(numba.typeof, arguments)))
                self.variants[kind] = variant


def _cached(function: Callable[..., Any], variant: str) -> Any:
    # Numba's cache watches only the kernel's own file. Its entries go by name, so the name says what else went in.
    twin = FunctionType(function.__code__, function.__globals__, function.__name__)
    twin.__qualname__ = f"{function.__name__}_{variant}_{_fingerprint(function.__module__)}"
    try:
        return _jit(twin, cache=True, nogil=True)
    except (RuntimeError, OSError):  # no folder is writable
        return _jit(twin, nogil=True)


@cache
def can_cache() -> bool:
    """Whether the install or the user's cache folder is writable."""
    try:
        numba.njit(cache=True)(can_cache.__wrapped__)
    except (RuntimeError, OSError):
        return False
    return True


def work_alone() -> None:
    """From now on, this process compiles without a word and without a helper."""
    _announcer().has_announced = True


def _start_helper() -> "subprocess.Popen[bytes] | None":
    """A process that compiles the other kernels into the cache, for as long as this one lives."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    if cores < 2 or not can_cache() or os.environ.get("RELAX_COMPILE_AHEAD") == "0" or multiprocessing.parent_process():
        return None
    home, quiet = Path(__file__).parents[2], subprocess.DEVNULL
    with suppress(OSError):
        return subprocess.Popen(
            [sys.executable, "-m", f"{_PACKAGE}.compiling"], cwd=home, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet
        )
    return None


@cache
def _fingerprint(module: str) -> str:
    """A hash of the module's source and constants, and of those of all modules whose helpers and records it can use."""
    digest, names = hashlib.sha256(), [module, __name__]
    for name in names:
        digest.update(Path(str(sys.modules[name].__file__)).read_bytes())
        for key, value in vars(sys.modules[name]).items():
            if isinstance(value, int | float):
                digest.update(f"{key}={value}".encode())
            names += [each for each in _homes(value) if each.startswith(_PACKAGE) and each not in names]
    return digest.hexdigest()[:12]


def _homes(value: object) -> list[str]:
    if isinstance(value, _Choice):
        return list(dict.fromkeys(each.module for each in value._helpers.values()))
    if isinstance(value, _Helper | ModuleType):
        return [value.module if isinstance(value, _Helper) else value.__name__]
    return [value.__module__] if isinstance(value, type) and issubclass(value, tuple) else []


@cache
def _announcer() -> Any:
    def announce(self: Any, _: object) -> None:
        if not hasattr(self, "has_announced"):
            self.has_announced = True
            notify("compiling a step for this machine; later runs skip this, and relax compile does all steps now")
            if helper := _start_helper():
                atexit.register(helper.communicate)
                atexit.register(helper.kill)  # which comes first

    return type("Announcer", (numba.core.event.Listener,), {"on_start": announce, "on_end": lambda *_: None})()
