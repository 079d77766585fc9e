"""Digests of source code, so that neither stored results nor compiled code outlive an edit."""

import hashlib
import re
from functools import cache
from pathlib import Path

_SOURCE_ROOT = Path(__file__).resolve().parent.parent
# The package imports itself by absolute names only, so a pattern finds them far faster than a parser.
_IMPORT = re.compile(
    r"^[ \t]*(?:import (vortexpin[\w.]*)|from (vortexpin[\w.]*) import (\([^)]*\)|.*))", re.MULTILINE
)


def source_digest(*modules: str) -> str:
    """A digest of the named modules (`vortexpin.x.y`) and of all the package's modules that they import."""
    pending = list(modules)
    for module in modules:
        if _source(module) is None:
            raise ModuleNotFoundError(f"no source file for the module {module}")
    sources: dict[str, str] = {}
    while pending:
        module = pending.pop()
        if module not in sources and (source := _source(module)) is not None:
            sources[module] = source
            pending += _imports(source)
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]


@cache
def _source(module: str) -> str | None:
    """A module's text. Packages have none: their `__init__` holds no science, and the version changes."""
    path = _SOURCE_ROOT.joinpath(*module.split(".")).with_suffix(".py")
    return path.read_text(encoding="utf-8") if path.is_file() else None


@cache
def _imports(source: str) -> tuple[str, ...]:
    found = []
    for whole, parent, names in _IMPORT.findall(source):
        found += [whole or parent, *(f"{parent}.{name}" for name in re.findall(r"\w+", names))]
    return tuple(found)
