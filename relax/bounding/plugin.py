"""A user's Python file with a model, functions or scales, to be compared with the built-in ones."""

import os
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

from relax.errors import InputError
from relax.text import printable


@dataclass(frozen=True)
class Plugin:
    """It carries its source, so that workers on other machines need no copy of the file."""

    name: str
    source: str

    @classmethod
    def load(cls, path: str | os.PathLike[str], problem: str) -> "Plugin":
        try:
            plugin = cls(Path(path).stem, Path(path).read_text(encoding="utf-8-sig"))
            _run(plugin)
        except Exception as error:
            raise InputError(f"{printable(path)}: cannot be loaded ({describe(error)})") from None
        if not (plugin.get("model") or plugin.adds_scales):
            raise InputError(f"{printable(path)}: defines none of model(instance), FUNCTIONS and scales(instance)")
        if plugin.get("PROBLEM") not in (None, problem) or (plugin.get("model") and problem not in ("okp", "obpp")):
            raise InputError(f"{printable(path)}: is not for {problem}")
        return plugin

    def get(self, name: str) -> Any:
        return getattr(_run(self), name, None)

    @property
    def adds_scales(self) -> bool:
        return bool(self.get("FUNCTIONS") or self.get("scales"))


def describe(error: BaseException) -> str:
    return printable(error if isinstance(error, InputError) else f"{type(error).__name__}: {error}")


@cache
def _run(plugin: Plugin) -> ModuleType:
    module = ModuleType(f"relax_plugin_{len(sys.modules)}")
    sys.modules[module.__name__] = module  # dataclasses look their module up
    exec(compile(plugin.source, f"{plugin.name}.py", "exec"), vars(module))
    return module
