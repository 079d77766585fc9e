"""A campaign as plain data: tasks, each named by a digest of what determines its outputs."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from vortexpin.core.errors import InputError
from vortexpin.core.files import digest, file_digest
from vortexpin.core.fingerprint import source_digest

START_SECONDS = 0.3  # of a job that the launcher forks

code_digest = cache(source_digest)


@dataclass(frozen=True)
class Stage:
    """A function (`module:name`) that takes a `Job`, and its outputs' paths under the results folder.

    An output is a path, or a list of paths that the config decides. `{key}` tells the stage's tasks apart.
    """

    function: str
    outputs: Mapping[str, Any] = field(compare=False)

    @classmethod
    def of_tables(cls, function: str, *tables: str, folder: str = "work") -> "Stage":
        """One that makes FOLDER/TABLE/{key}.parquet for each table."""
        return cls(function, {name: f"{folder}/{name}/{{key}}.parquet" for name in tables})

    @property
    def module(self) -> str:
        return self.function.partition(":")[0]

    @property
    def has_key(self) -> bool:
        return "{key}" in str(self.outputs)


@dataclass(frozen=True)
class Task:
    """One job. `seconds` is core time, and a task with a fixed path is one whose key is not its identity."""

    stage: Stage
    key: str
    identity: str
    label: str
    settings: Mapping[str, Any]
    inputs: Mapping[str, Any]
    outputs: Mapping[str, Any]
    files: Mapping[str, str]  # what it reads from outside the results, with the digests that were planned
    code: tuple[str, ...]
    seconds: float
    memory_mb: float
    disk_mb: float
    threads: int
    max_threads: int

    @property
    def has_fixed_path(self) -> bool:
        return self.key != self.identity


def paths_in(files: Mapping[str, Any]) -> list[str]:
    """The paths of a task's inputs or outputs, in one list."""
    return [path for paths in files.values() for path in ([paths] if isinstance(paths, str) else paths)]


class TaskGraph:
    """Planners add tasks to it, and name the files that each of the workflow's targets asks for."""

    def __init__(self, config: Any) -> None:
        self.config = config
        self.tasks: dict[Stage, dict[str, Task]] = defaultdict(dict)
        self.targets: dict[str, list[str]] = defaultdict(list)
        self.file_digest = cache(file_digest)  # so that all of a plan sees one version of a file

    def path(self, relative: str) -> str:
        return f"{self.config.results}/{relative}"

    def output_paths(self, stage: Stage, key: str) -> dict[str, Any]:
        def placed(pattern: str) -> str:
            return self.path(pattern.replace("{key}", key))

        return {
            name: placed(paths) if isinstance(paths, str) else [placed(path) for path in paths]
            for name, paths in stage.outputs.items()
        }

    def add(
        self,
        stage: Stage,
        label: str,
        settings: Mapping[str, Any] | None = None,
        inputs: Mapping[str, Any] | None = None,
        *,
        key: str | None = None,
        files: Sequence[Path] = (),
        code: Sequence[str] = (),
        identity: str | None = None,
        seconds: float = 1.0,
        memory_mb: float = 500.0,
        disk_mb: float = 0.5,
        threads: int = 1,
        max_threads: int = 1,
    ) -> Task:
        """The task, or its equal if there is one already.

        Unless it is given, the identity covers the settings, the inputs' paths, the bytes of `files`, and the
        source of the stage and of the modules in `code`. The key is the identity, unless the output has a
        name of its own. The job refuses to run if its files or its code have changed since.
        """
        settings, inputs, code = settings or {}, inputs or {}, (stage.module, *code)
        read = {str(path): self.file_digest(path) for path in files}
        identity = identity or digest(stage.function, settings, inputs, [*read.values()], code_digest(*code))
        if key is None:
            key = identity if stage.has_key else ""
        self.check_memory(label, memory_mb)
        outputs = self.output_paths(stage, key)
        cost = seconds, memory_mb, disk_mb, threads, max(threads, max_threads)
        task = Task(stage, key, identity, label, settings, inputs, outputs, read, code, *cost)
        return self.tasks[stage].setdefault(key, task)

    def all_tasks(self) -> list[Task]:
        return [task for tasks in self.tasks.values() for task in tasks.values()]

    def needed_tasks(self, target: str = "all") -> list[Task]:
        """The tasks that a target depends on. Others run only if their file is asked for by name."""
        makers = {path: task for task in self.all_tasks() for path in paths_in(task.outputs)}
        pending, needed = list(self.targets[target]), {}
        while pending:
            if (task := makers.get(pending.pop())) and id(task) not in needed:
                needed[id(task)] = task
                pending += paths_in(task.inputs)
        return list(needed.values())

    def check_memory(self, subject: str, memory_mb: float) -> None:
        self.check_limit(subject, "memory_gb", memory_mb / 1000, "GB of memory in one job")

    def check_limit(self, subject: str, limit: str, estimate: float, unit: str) -> None:
        allowed = getattr(self.config.limits, limit)
        if not estimate <= allowed:
            raise InputError(
                f"{subject}: this needs about {estimate:.3g} {unit}, and the limit is {allowed:g}. "
                "Check the sizes for a slip, or raise the limit in the config, with "
                f"`limits: {{{limit}: {2 * estimate:.1g}}}`."
            )
