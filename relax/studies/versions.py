"""The versions that a row is computed with."""

import platform
from functools import cache
from importlib.metadata import version

RELAX = "relax-workbench"
_PACKAGES = (RELAX, "pulp", "highspy", "numba", "numpy")


@cache
def versions() -> dict[str, str]:
    return {"python": platform.python_version(), **{package: version(package) for package in _PACKAGES}}
