"""What the Snakemake rules take from a planned campaign."""

import json
import math
import os
import re
import shlex
import sys
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from snakemake.io import local

import vortexpin
from vortexpin.campaign import progress_line, snakemake_settings
from vortexpin.campaign.leftovers import move_leftovers_aside
from vortexpin.campaign.plan import plan_campaign
from vortexpin.campaign.stamps import STATE, Stamp, write_text
from vortexpin.core.errors import VortexpinError
from vortexpin.core.files import check_writable, digest
from vortexpin.studies.study_type import Plan
from vortexpin.tasks import launcher
from vortexpin.tasks.freshness import RUN_AGAIN, altered_outputs, planned_code
from vortexpin.tasks.plan import Stage, Task, code_digest, paths_in

FIRST = 10**6  # the priority of short jobs that long ones wait for
_SHORT_SECONDS = 20


def jobs_of(workflow: Any, config: Mapping[str, Any]) -> "Jobs":
    """Check the config and plan, or end Snakemake with a message and no traceback."""
    try:
        return Jobs(workflow, plan_campaign(snakemake_settings.config_of(workflow, config)))
    except VortexpinError as error:
        sys.exit(str(error))


class Jobs:
    """The directives that all rules share. They find a job's task by its stamp, or else by its key."""

    def __init__(self, workflow: Any, plan: Plan) -> None:
        self.plan, self._workflow, self.launcher = plan, workflow, ""
        self._progress = progress_line.take_console(workflow)
        self._by_key = {task.key: task for task in plan.all_tasks() if not task.has_fixed_path}
        module = snakemake_settings.module_name(workflow)
        stamps = [Stamp(task, module) for task in plan.all_tasks() if task.has_fixed_path]
        self._stamps = {str(stamp.path): stamp for stamp in stamps}
        for stamp in stamps:
            if stamp.is_last_planned() or not snakemake_settings.is_a_clusters_job(workflow):
                stamp.renew()

    def of(self, stage: Stage) -> "StageFiles":
        stamps = {stamp.task.key: stamp for stamp in self._stamps.values() if stamp.task.stage == stage}
        return StageFiles(self.plan, stage, stamps)

    def prepare(self) -> list[str]:
        """For `onstart`. Returns what the user should be told."""
        self._check_outputs()
        snakemake_settings.drop_default_rate_limit(self._workflow)
        altered = [path for stamp in self._stamps.values() for path in altered_outputs(stamp.receipt)]
        if not snakemake_settings.uses_conda(self._workflow):
            self.launcher = launcher.start()
        if self._progress:
            self._progress.start(self._seconds_by_job())
        return move_leftovers_aside(self.plan, altered)

    def _check_outputs(self) -> None:
        """Or a late job could fail for want of a place to write, after all the simulations."""
        due = snakemake_settings.outputs_of_due_jobs(self._workflow).values()
        outputs = [Path(path) for paths in due for path in paths]
        one_in_each_folder = {path.parent: path for path in outputs}.values()
        try:
            for path in [*one_in_each_folder, *filter(os.path.isdir, outputs)]:
                check_writable(path)
        except VortexpinError as error:
            sys.exit(f"results: {error}")

    def _seconds_by_job(self) -> dict[int, float]:
        seconds = {path: task.seconds for task in self.plan.all_tasks() for path in paths_in(task.outputs)}
        due = snakemake_settings.outputs_of_due_jobs(self._workflow)
        return {
            job: max((seconds.get(path, 1.0) for path in paths), default=0.0) for job, paths in due.items()
        }

    def _stamp(self, input: Any) -> Stamp | None:
        return self._stamps.get(str(getattr(input, "stamp", "")))

    def _task(self, wildcards: Any, input: Any = None) -> Task:
        stamp = self._stamp(input)
        return stamp.task if stamp else _task_among(self._by_key, wildcards)

    def launch(self, wildcards: Any, input: Any, output: Any) -> "_Launch":
        """Snakemake does not track a param that takes `input`, so a new label or Python redoes nothing."""
        task, stamp = self._task(wildcards, input), self._stamp(input)
        planned, receipt = paths_in(task.outputs)[0], stamp.receipt if stamp else None
        # In a module, every path may have a prefix.
        prefix = next(str(path)[: -len(planned)] for path in output if str(path).endswith(planned))
        if unlisted := {prefix + path for path in paths_in(task.inputs)} - set(map(str, input)):
            sys.exit(f"The rule of {task.stage.function} does not list its input {min(unlisted)}.")
        return _Launch(task, prefix, receipt, snakemake_settings.uses_conda(self._workflow), self)

    def threads(self, wildcards: Any, input: Any, attempt: int) -> int:
        task = self._task(wildcards, input)
        return min(task.max_threads, task.threads * attempt)

    def memory(self, wildcards: Any, input: Any, attempt: int) -> int:
        # The first job on a node also compiles the kernel.
        return math.ceil(1.25 * self._task(wildcards, input).memory_mb * attempt)

    def minutes(self, wildcards: Any, input: Any, attempt: int) -> int:
        """Estimates hold to a factor of two, a node may be twice as slow, and threads may not be granted."""
        return math.ceil(5 + 4 * self._task(wildcards, input).seconds / 60) * 2 ** (attempt - 1)

    def priority(self, wildcards: Any, input: Any) -> int:
        """The longest first, so that no core idles at the end."""
        return round(self._task(wildcards, input).seconds)

    def group(self, wildcards: Any) -> str | None:
        """On a cluster, short jobs share a submission."""
        return "short" if self._task(wildcards).seconds < _SHORT_SECONDS else None


class StageFiles:
    """The paths of one stage's rule. Patterns start from the results folder."""

    def __init__(self, plan: Plan, stage: Stage, stamps: Mapping[str, Stamp]) -> None:
        self._plan, self._stage, self._stamps, self._tasks = plan, stage, stamps, plan.tasks[stage]
        name = stage.function.removeprefix("vortexpin.").removeprefix("studies.").replace(":", "-")
        self.log = plan.path(f"logs/{name}{'/{key}' if stage.has_key else ''}.log")
        self.keys = "|".join(map(re.escape, stamps)) or "(?!)"

    def takes(self, pattern: str) -> Callable[[Any], list[str]]:
        """Those of a job's planned inputs that match."""
        start = len(self._plan.path(""))

        # Never `ancient`: Snakemake then skips all that lies downstream of a job that it has to repeat.
        def inputs(wildcards: Any) -> list[str]:
            paths = dict.fromkeys(paths_in(_task_among(self._tasks, wildcards).inputs))
            return [path for path in paths if fnmatchcase(path[start:], pattern)]

        return inputs

    def makes(self, pattern: str) -> str | list[str]:
        """One of the stage's outputs. With a `*`, those that the config decides."""
        if "*" in pattern:
            start = len(self._plan.path(""))
            paths = (path for task in self._tasks.values() for path in paths_in(task.outputs))
            return [path for path in paths if fnmatchcase(path[start:], pattern)]
        if pattern not in self._stage.outputs.values():
            sys.exit(f"{self._stage.function} does not make {pattern}.")
        return self._plan.path(pattern)

    def stamp(self, wildcards: Any) -> Any:
        """For a rule whose outputs have fixed names."""
        stamp = self._stamps[_task_among(self._tasks, wildcards).key]
        if not stamp.is_last_planned():
            sys.exit(f"{stamp.task.label}: its config, code or file {RUN_AGAIN}")
        return local(str(stamp.path))


def _task_among(tasks: Mapping[str, Task], wildcards: Any) -> Task:
    key = wildcards.get("key", "")
    if key not in tasks:
        sys.exit(
            f"The config asks for no such job ({key or 'with no key'}). If the config, a file that it names "
            "or the code was edited while the campaign ran, run the campaign again."
        )
    return tasks[key]


@dataclass(frozen=True)
class _Launch:
    task: Task
    prefix: str
    receipt: Path | None
    uses_conda: bool
    jobs: Jobs

    @property
    def launcher(self) -> str:
        """Asked for as the job starts. A cluster's job has planned anew, and so has none."""
        return self.jobs.launcher

    @property
    def label(self) -> str:
        return self.task.label

    @property
    def command(self) -> str:
        """The settings travel in a file, so that nothing from a config reaches the shell."""
        task = self.task
        order = {
            "function": task.stage.function,
            "label": task.label,
            "settings": task.settings,
            "inputs": self._placed(task.inputs),
            "outputs": self._placed(task.outputs),
            "files": task.files,
            "code": planned_code(task.code, code_digest(*task.code)),
            "receipt": self.receipt and str(self.receipt),
        }
        ticket, text = STATE / "tickets" / f"{digest(order)}.json", json.dumps(order)
        if not ticket.is_file() or ticket.read_text(encoding="utf-8") != text:
            write_text(ticket, text)
        python = f"PYTHONPATH={_package_link()} python" if self.uses_conda else shlex.quote(sys.executable)
        return f"{python} -P -m vortexpin.tasks {ticket}"

    def _placed(self, files: Mapping[str, Any]) -> dict[str, list[str]]:
        return {name: [self.prefix + path for path in paths_in({name: files[name]})] for name in files}


def _package_link() -> Path:
    """A folder with only this package in it. Conda gives a job its libraries, and this the planned code."""
    package = Path(vortexpin.__file__).resolve().parent
    link = STATE / "packages" / digest(str(package)) / package.name
    if not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(package)
    return link.parent
