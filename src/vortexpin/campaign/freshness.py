"""Keeps stale or damaged results from passing for current ones.

A job must read the files and code that were planned. A result with a fixed path has a stamp among its inputs,
which changes with its task, and a receipt, which shows whether the file is still as it was written.
"""

import json
import os
import secrets
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from vortexpin.core.errors import InputError
from vortexpin.core.files import digest, file_digest, write_text
from vortexpin.core.fingerprint import source_digest
from vortexpin.studies.tasks import Task, TaskGraph, paths_in

STATE = Path(".snakemake/vortexpin")
RUN_AGAIN = "has changed since the campaign was planned. Run the campaign again: finished jobs are kept."


def planned_code(modules: Sequence[str], code_digest: str) -> dict[str, Any]:
    return {"modules": modules, "digest": code_digest, "python": sys.version_info.minor}


@contextmanager
def as_planned(files: Mapping[str, str], code: Mapping[str, Any], outputs: Sequence[Path]) -> Iterator[None]:
    """Refuse a job whose files or code changed since planning. Delete its outputs if a file then changes."""
    # Under conda a job may have another Python, which parses some strings into other trees.
    if code["python"] == sys.version_info.minor and source_digest(*code["modules"]) != code["digest"]:
        raise InputError(f"its code {RUN_AGAIN}")
    states = {path: _state(path) for path in files}
    for path, planned in files.items():
        if states[path] is None or file_digest(path) != planned:
            raise InputError(f"{path} {RUN_AGAIN}")
    try:
        yield
    finally:
        # By its dates, which also show an edit that has been undone.
        if changed := [path for path in files if _state(path) != states[path]]:
            for output in outputs:
                output.unlink(missing_ok=True)
            raise InputError(f"{changed[0]} {RUN_AGAIN}")


def write_receipt(receipt: Path, outputs: Sequence[Path]) -> None:
    written = {str(path): [_state(path), file_digest(path)] for path in outputs}
    write_text(receipt, json.dumps(written))


def altered_outputs(receipt: Path) -> list[str]:
    """The files that no longer hold what their job wrote: cut short, emptied or edited."""
    try:
        written = json.loads(receipt.read_text(encoding="utf-8"))
    except (OSError, ValueError):
        return []
    touched = (path for path, (state, _) in written.items() if _state(path) not in (None, state))
    return [path for path in touched if file_digest(path) != written[path][1]]


class Stamp:
    """An input file that makes Snakemake repeat a task that has changed.

    Its path holds the task's identity, which Snakemake's records track. If those records are lost, the
    file's date shows the change.
    """

    def __init__(self, task: Task, module: str | None) -> None:
        folder = STATE / "stamps" / f"{digest(module, task.outputs)}.d"
        self.task, self.path = task, folder / task.identity
        self.receipt, self._last_planned = folder / "receipt.json", folder / "last-planned"

    def is_last_planned(self) -> bool:
        return _text(self._last_planned) in (None, self.task.identity)

    def renew(self) -> None:
        """Rewrite the stamp if the outputs were altered, or if another task was last planned for them."""
        # Snakemake looks past the date of a small file whose content is the same.
        text = secrets.token_hex(8) if altered_outputs(self.receipt) else _text(self.path) or "planned"
        if text != _text(self.path) or _text(self._last_planned) != self.task.identity:
            write_text(self.path, text)
            write_text(self._last_planned, self.task.identity)


def move_leftovers_aside(plan: TaskGraph, altered: Sequence[str] = ()) -> list[str]:
    """Move altered results and those of an earlier config to superseded/, and say so.

    A file that no campaign has asked for is never touched.
    """
    folder = Path(plan.config.results)
    wanted = {
        str(Path(path).relative_to(folder))
        for task in plan.needed_tasks()
        if task.stage.has_fixed_paths
        for path in paths_in(task.outputs)
    }
    listing, messages = folder / "work" / "results.json", []
    try:
        earlier = set(json.loads(listing.read_text(encoding="utf-8")))
    except (FileNotFoundError, ValueError):
        earlier = set()
    reasons = dict.fromkeys(sorted(earlier - wanted), "The config no longer asks for {}, which")
    for path in map(Path, altered):
        reasons[str(path.relative_to(folder))] = (
            "{} is not as it was written, and will be regenerated. The old one"
        )
    for name, reason in reasons.items():
        if (folder / name).is_file():
            aside = folder / "superseded" / name
            aside.parent.mkdir(parents=True, exist_ok=True)
            (folder / name).replace(aside)
            messages.append(f"{reason.format(name)} is now in {folder / 'superseded'}.")
    if earlier != wanted:
        write_text(listing, json.dumps(sorted(wanted)))
    return messages


def _text(path: Path) -> str | None:
    return path.read_text(encoding="utf-8", errors="replace") if path.is_file() else None


def _state(path: str | Path) -> list[int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]
