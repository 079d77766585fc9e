"""Files that appear whole or not at all, and digests that name things by their content."""

import glob
import hashlib
import json
import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vortexpin.core.errors import InputError


@contextmanager
def atomic_path(path: str | os.PathLike[str]) -> Iterator[Path]:
    """A hidden path to write to, which takes the place of `path` if the block succeeds."""
    target = Path(path)
    target.parent.mkdir(parents=True, exist_ok=True)
    prefix = f".{target.name}.partial-"
    partial = target.with_name(f"{prefix}{secrets.token_hex(4)}{target.suffix}")
    try:
        yield partial
        # Without this, a full disk or a power cut could leave a short file under the final name.
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with atomic_path(path) as partial:
        partial.write_text(text, encoding="utf-8")


def check_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a file that `atomic_path` could not write, before any work is spent on it. Nothing is made."""
    target = Path(path)
    if os.path.isdir(target):
        raise InputError(f"{target} is a folder, where a file is to be written. Choose another name.")
    folder = next(parent for parent in target.absolute().parents if os.path.lexists(parent))
    try:
        # Only a real attempt finds a full disk, or a folder in which even root may not write.
        with tempfile.NamedTemporaryFile(dir=folder, prefix=f".{target.name}.partial-", buffering=0) as trial:
            trial.write(b"0")
    except OSError as error:
        raise InputError(f"Cannot write in {folder}: {error.strerror}. Choose another place.") from None


def existing_file(path: str | os.PathLike[str]) -> Path:
    """The path of a file that can be read, or an error that says where it was sought."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Give the path of a file, not a {type(path).__name__}.")
    try:
        found = Path(path).expanduser()
        found.open("rb").close()
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", error)
        raise InputError(f"Cannot read {Path(path).absolute()}: {reason}. Check the path.") from None
    return found


def starts_with(path: Path, *signatures: bytes) -> bool:
    """Tell a file's format by its first bytes, since suffixes are often wrong."""
    with path.open("rb") as file:
        return file.read(16).startswith(signatures)


def remove_partial_files(path: Path) -> None:
    """Delete what killed writers of `path` have left."""
    for partial in path.parent.glob(f".{glob.escape(path.name)}.partial-*"):
        partial.unlink(missing_ok=True)


def file_digest(path: str | os.PathLike[str]) -> str:
    with open(path, "rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()[:16]


def digest(*values: Any) -> str:
    """A name for JSON values that does not depend on the order of their keys."""
    return hashlib.sha256(json.dumps(values, sort_keys=True).encode()).hexdigest()[:16]
