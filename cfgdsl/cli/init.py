import os
import shlex
from pathlib import Path

import click

from cfgdsl.cli import options
from cfgdsl.errors import InputError, Location, suggest
from cfgdsl.files import make_folder, write_atomically
from cfgdsl.roster.load import files_read

_EVERYTHING = "examples"


@click.command("init")
@click.argument("starter")
@click.argument("folder", metavar="DIR", type=options.PATH)
def command(starter: str, folder: Path) -> None:
    """Write a working model, with its tables and grammars, into DIR.

    STARTER is store, ward or another of the shipped examples. `examples` writes all of them, and
    all the shipped grammars. No file is ever replaced.
    """
    shipped = _shipped()
    models = {path.stem: path for path in sorted((shipped / "examples").glob("*.roster"))}
    if starter == _EVERYTHING:
        files, model = _everything(shipped), Path("examples", "store.roster")
    elif starter in models:
        files, model = _side_by_side(models[starter]), Path(models[starter].name)
    else:
        names = [*models, _EVERYTHING]
        remedy = suggest(starter, names, f"Choose from {', '.join(names)}.")
        raise InputError(f"there is no starter '{starter}'", remedy=remedy)

    for name in files:
        if os.path.lexists(folder / name):
            location = Location(str(folder / name))
            raise InputError("this file already exists", location, "Choose another folder.")
    for name, content in files.items():
        make_folder((folder / name).parent)
        write_atomically(folder / name, content)
        click.echo(f"wrote {folder / name}")
    click.echo(f"Next: cfgdsl solve {shlex.quote((folder / model).as_posix())}")


def _shipped() -> Path:
    """examples/ and grammars/ are inside an installed package, and beside a checked-out one."""
    package = Path(__file__).resolve().parent.parent
    return package / "shipped" if (package / "shipped").is_dir() else package.parent


def _everything(shipped: Path) -> dict[Path, bytes]:
    paths = [path for name in ("examples", "grammars") for path in (shipped / name).rglob("*")]
    return {
        path.relative_to(shipped): path.read_bytes()
        for path in sorted(paths)
        if path.is_file() and path.suffix != ".pyc"
    }


def _side_by_side(model: Path) -> dict[Path, bytes]:
    """A model and the files that it reads, moved into one folder."""
    files, text = {}, model.read_bytes()
    for path in files_read(model):
        files[Path(path.name)] = path.read_bytes()
        reference = Path(os.path.relpath(path, model.parent)).as_posix()
        text = text.replace(f'"{reference}"'.encode(), f'"{path.name}"'.encode())
    return {Path(model.name): text, **files}
