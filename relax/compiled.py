"""Compiling kernels with Numba, cached on disk. Importing this module imports Numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from relax.text import notify

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


class _Announcer(event.Listener):  # type: ignore[misc]
    announced = False

    def on_start(self, _: object) -> None:
        if not _Announcer.announced:
            _Announcer.announced = True
            notify("compiling the search for this machine; later runs skip this step")

    def on_end(self, _: object) -> None:
        pass


def kernel(signature: str) -> Callable[[Kernel], Kernel]:
    """Compile now, so that compiling never happens inside a time limit.

    Kernels work in bounded slices and return to Python, which is where time limits and Ctrl-C act.
    """

    def compile_now(function: Kernel) -> Kernel:
        with event.install_listener("numba:compile", _Announcer()):
            try:
                return cast(Kernel, numba.njit(signature, cache=True, nogil=True)(function))
            except (RuntimeError, OSError):  # neither the install nor the user's cache folder is writable
                return cast(Kernel, numba.njit(signature, nogil=True)(function))

    return compile_now
