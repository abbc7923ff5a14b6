"""relax examples."""

from pathlib import Path

import click

from relax.cli.options import FILE
from relax.plumbing.errors import InputError
from relax.plumbing.text import counted, printable

_FOLDERS = ("data", "models", "notebooks")


@click.command()
@click.argument("folder", type=FILE)
def examples(folder: Path) -> None:
    """Write the example data, models and notebooks to FOLDER."""
    package = Path(__file__).parent.parent
    # A wheel has them inside the package, and a checkout beside it.
    home = package / "_examples" if (package / "_examples").is_dir() else package.parent
    sources = [path for name in _FOLDERS for path in sorted((home / name).glob("[!._]*")) if path.is_file()]
    if not sources:
        raise InputError("this installation has no examples")
    contents = {folder / path.relative_to(home): path.read_bytes() for path in sources}
    for target, content in contents.items():
        if target.exists() and (target.is_dir() or target.read_bytes() != content):
            raise InputError(f"{printable(target)}: exists and differs, so nothing was written; choose another folder")
    for target, content in contents.items():
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)
    click.echo(f"Wrote {counted(len(contents), 'file')} to {printable(folder)}. The manual's commands run from there.")
