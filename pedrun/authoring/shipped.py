"""The scenario files that come with pedrun."""

from pathlib import Path

from pedrun.config.section import unknown
from pedrun.errors import InputError
from pedrun.io.atomic import write_unless_different


def shipped_files() -> dict[str, Path]:
    """By name, such as `bottleneck` or `papers/yu_fig5`."""
    package = Path(__file__).parents[1]
    root = package / "configs" if (package / "configs").is_dir() else package.parent / "configs"
    paths = sorted(root.rglob("*.yaml"), key=lambda path: (len(path.parts), path))
    return {path.relative_to(root).with_suffix("").as_posix(): path for path in paths}


def title_of(path: Path) -> str:
    """Its first line, which is a comment."""
    return path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# ")


def copy_shipped(name: str, folder: Path) -> Path:
    files = shipped_files()
    name = name.removesuffix(".yaml")
    if name not in files:
        raise InputError(unknown(name, files, "scenario"))
    return write_unless_different(
        folder / files[name].name, files[name].read_text(encoding="utf-8")
    )
