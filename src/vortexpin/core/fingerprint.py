"""Digests of source code, so that neither stored results nor compiled code outlive an edit.

A digest covers a module and all of the package that it imports, in any form. It is taken over syntax trees
without their docstrings and their errors' messages, so neither prose nor layout counts. The CUDA source
NAME.cu is part of the module NAME.py.
"""

import ast
import hashlib
import json
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import Any, NamedTuple

from vortexpin._moved import MOVED

PACKAGE = "vortexpin"
SOURCE_ROOT = Path(__file__).resolve().parents[2]
_OWN_SOURCE = Path(__file__).read_bytes()
_IMPORTERS = ("import_module", "resolve_name", "__import__")


class _Source(NamedTuple):
    digest: str
    uses: frozenset[str]  # dotted names, each of a module or of something within one


def source_digest(*modules: str, ignoring: tuple[str, ...] = ()) -> str:
    """A digest of the named modules (`vortexpin.x.y`) and of all the package's modules that they import."""
    digests = {module: _source(module).digest for module in imported_modules(*modules, ignoring=ignoring)}
    return hashlib.sha256(repr(sorted(digests.items())).encode()).hexdigest()[:16]


def imported_modules(*modules: str, ignoring: tuple[str, ...] = ()) -> set[str]:
    """The named modules, their packages, and all the package's modules that any of those import."""
    for module in modules:
        if _path(MOVED.get(module, module)) is None:
            raise ModuleNotFoundError(f"no source file for the module {module}")
    found: set[str] = set()
    pending = list(modules)
    while pending:
        for module in _modules_behind(pending.pop()) - found - set(ignoring):
            found.add(module)
            pending += _source(module).uses
    return found


def direct_imports(module: str) -> set[str]:
    return {used for name in _source(module).uses for used in _modules_behind(name)}


@cache
def _modules_behind(name: str) -> frozenset[str]:
    """The modules that run to reach a dotted name, but for the root: it has no science, and a version."""
    if name == PACKAGE:  # it is passed around as an object, so any of its names may be used
        return frozenset().union(*map(_modules_behind, _exports().values()))
    _, *parts = name.split(".")
    if parts[0] in _exports():
        return _modules_behind(_exports()[parts[0]])
    prefixes = (".".join([PACKAGE, *parts[:count]]) for count in range(1, len(parts) + 1))
    found: set[str] = set()
    for prefix in prefixes:
        if prefix in MOVED:
            found |= _modules_behind(MOVED[prefix])
        elif _path(prefix) and prefix != f"{PACKAGE}._moved":
            found.add(prefix)
    return frozenset(found)


@cache
def _exports() -> dict[str, str]:
    """The module of each of the package's own names."""
    stub = ast.parse((SOURCE_ROOT / PACKAGE / "__init__.pyi").read_bytes())
    imports = (node for node in stub.body if isinstance(node, ast.ImportFrom))
    return {alias.name: f"{PACKAGE}.{node.module}" for node in imports for alias in node.names}


@cache
def _path(module: str) -> Path | None:
    base = SOURCE_ROOT.joinpath(*module.split("."))
    return next((path for path in (base / "__init__.py", base.with_suffix(".py")) if path.is_file()), None)


@cache
def _source(module: str) -> _Source:
    """Parsing is slow for a short job, so its result is kept beside the bytecode, under the text's digest."""
    path = _path(module)
    assert path is not None
    text, kept = path.read_bytes(), path.parent / "__pycache__" / f"{path.stem}.digest.json"
    cuda = path.with_suffix(".cu").read_bytes() if path.with_suffix(".cu").is_file() else b""
    key = hashlib.sha256(module.encode() + _OWN_SOURCE + text + cuda).hexdigest()
    with suppress(OSError, ValueError, KeyError, TypeError):
        digest, uses = json.loads(kept.read_bytes())[key]
        return _Source(digest, frozenset(uses))
    source = _parsed(module, path, text, cuda)
    with suppress(OSError):  # one that is cut short is no JSON, and is made again
        kept.parent.mkdir(exist_ok=True)
        kept.write_text(json.dumps({key: [source.digest, sorted(source.uses)]}), encoding="ascii")
    return source


def _parsed(module: str, path: Path, text: bytes, cuda: bytes) -> _Source:
    words = re.sub("//.*", "", cuda.decode()).split()
    nodes: list[ast.AST] = []
    _flatten(ast.parse(text, str(path)), words, nodes)
    package = module if path.stem == "__init__" else module.rpartition(".")[0]
    uses = frozenset(name for name in _uses(nodes, package) if name.partition(".")[0] == PACKAGE)
    return _Source(hashlib.sha256("\0".join(words).encode()).hexdigest(), uses)


def _flatten(node: Any, words: list[str], nodes: list[ast.AST]) -> None:
    """Spell out what runs. Empty fields are left out, since each version of Python adds some."""
    if isinstance(node, list):
        for item in node:
            _flatten(item, words, nodes)
    elif not isinstance(node, ast.AST):
        words.append(ascii(node))
    elif isinstance(node, ast.If) and ast.unparse(node.test).endswith("TYPE_CHECKING"):
        _flatten(node.orelse, words, nodes)
    elif isinstance(node, ast.Raise) and (error := _error_call(node)):
        words.append(f"raise {ast.unparse(error.func)}")
        _flatten(error, [], nodes)  # what its message imports is still followed
    elif not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)):
        nodes.append(node)
        words.append(f"({type(node).__name__}")
        for field in node._fields:
            if (value := getattr(node, field, None)) is not None and value != []:
                words.append(field)
                _flatten(value, words, nodes)
        words.append(")")


def _error_call(node: ast.Raise) -> ast.Call | None:
    """Exceptions with other names, such as NoResult, have texts that end up in tables."""
    return (
        node.exc if isinstance(node.exc, ast.Call) and ast.unparse(node.exc.func).endswith("Error") else None
    )


def _uses(nodes: list[ast.AST], package: str) -> Iterator[str]:
    bound = {}  # the module's own names for what it imports
    for node in nodes:
        if isinstance(node, ast.Import):
            for alias in node.names:
                root = alias.name.partition(".")[0]
                bound[alias.asname or root] = alias.name if alias.asname else root
                if alias.name != PACKAGE:
                    yield alias.name
        elif isinstance(node, ast.ImportFrom):
            parent = resolve_name("." * node.level + (node.module or ""), package)
            for alias in node.names:
                bound[alias.asname or alias.name] = f"{parent}.{alias.name}"
                yield parent if alias.name == "*" else f"{parent}.{alias.name}"
        elif isinstance(node, ast.Call) and node.args and isinstance(node.args[0], ast.Constant):
            called = getattr(node.func, "id", getattr(node.func, "attr", ""))
            if called in _IMPORTERS:
                yield resolve_name(str(node.args[0].value).replace(":", "."), package)
    # What is reached through a package is what its attributes name: `vp.sweep`, `vortexpin.core.checks`.
    within = {id(node.value) for node in nodes if isinstance(node, ast.Attribute)}
    for node in nodes:
        if isinstance(node, ast.Name | ast.Attribute) and id(node) not in within:
            attributes: list[str] = []
            while isinstance(node, ast.Attribute):
                attributes.insert(0, node.attr)
                node = node.value
            if isinstance(node, ast.Name) and node.id in bound:
                yield ".".join([bound[node.id], *attributes])
