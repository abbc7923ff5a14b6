"""What programs rely on in a release: its public names with their parameters, and its commands with their flags.

At a release, store what these pages name:
python tests/support/interface.py docs/{reference,input,command-line}.md > tests/stored/interface-VERSION.json
"""

import inspect
import json
import re
import sys
from contextlib import suppress
from importlib import import_module
from pathlib import Path

import click

import relax
from relax import cli

MODULES = ("functions", "paper", "plots", "modelling", "datasets", "literature")


def parameters(found):
    """Each as "name", with "=" after it if it has a default, and "*" before it if it must be named."""
    with suppress(TypeError, ValueError):
        return [
            "*" * (each.kind == each.KEYWORD_ONLY) + name + "=" * (each.default is not each.empty)
            if each.kind not in (each.VAR_KEYWORD, each.VAR_POSITIONAL)
            else "*...="
            for name, each in inspect.signature(found).parameters.items()
            if name != "self" and not name.startswith("_")
        ]
    return []


def names():
    modules = {"": relax}
    for name in MODULES:
        with suppress(ModuleNotFoundError):  # an early release
            modules[f"{name}."] = import_module(f"relax.{name}")
    found = {}
    for prefix, module in modules.items():
        for name in getattr(module, "__all__", None) or vars(module):
            each = getattr(module, name)
            if name.startswith("_") or not getattr(each, "__module__", "").startswith("relax"):
                continue
            found[prefix + name] = parameters(each)
            members = {*dir(each), *getattr(each, "__dataclass_fields__", ())} if inspect.isclass(each) else ()
            for member in sorted(
                member for member in members if not member.startswith("_") and not hasattr(tuple, member)
            ):
                found[f"{prefix}{name}.{member}"] = parameters(getattr(each, member, None))
    return found


def commands():
    group = next(each for each in vars(cli).values() if isinstance(each, click.Group))
    context = click.Context(group)
    return {
        name: sorted(
            flag
            for option in group.get_command(context, name).params
            for flag in (*option.opts, *option.secondary_opts)
            if flag.startswith("-")
        )
        for name in group.list_commands(context)
    }


def named_in(pages):
    """The words in the pages' code, and those that the public docstrings explain."""
    text = re.sub(r"```(console|sh|json).*?```", "", "".join(Path(page).read_text() for page in pages), flags=re.DOTALL)
    docstrings = "\n".join(getattr(relax, name).__doc__ or "" for name in relax.__all__)
    explained = re.findall(r"^ +\w+: |`\w+`", docstrings, re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(re.findall(r"```.*?```|`.*?`", text, re.DOTALL) + explained)))


if __name__ == "__main__":
    words = named_in(sys.argv[1:])
    public = {name: each for name, each in names().items() if words.issuperset(name.split("."))}
    sections = {"names": public, "commands": commands()}
    lines = {
        title: ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in section.items())
        for title, section in sections.items()
    }
    print("{" + ",\n".join(f'"{title}": {{\n{text}\n}}' for title, text in lines.items()) + "}")
