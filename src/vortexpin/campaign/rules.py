"""What the Snakemake rules take from a planned campaign."""

import json
import math
import os
import re
import shlex
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake.io import local
from snakemake.logging import logger

import vortexpin
from vortexpin.campaign import snakemake_internals as internals
from vortexpin.campaign.cluster import hide_spaces_in_python
from vortexpin.campaign.freshness import (
    RUN_AGAIN,
    STATE,
    Stamp,
    altered_outputs,
    move_leftovers_aside,
    planned_code,
)
from vortexpin.campaign.plan import plan_campaign
from vortexpin.core.errors import VortexpinError
from vortexpin.core.files import check_writable, digest, write_text
from vortexpin.studies.study_type import Plan
from vortexpin.studies.tasks import STAGES, Stage, Task, code_digest, paths_in

FIRST = 10**6  # the priority of short jobs that long ones wait for
_SHORT_SECONDS = 20


class Campaign:
    """The config, checked and planned. A mistake in it ends Snakemake with a message and no traceback."""

    def __init__(self, workflow: Any, config: Mapping[str, Any]) -> None:
        hide_spaces_in_python()
        internals.list_only_changed_params()
        try:
            checked = internals.config_of(workflow, config)
            self.plan = plan_campaign(checked, internals.with_prefix(workflow, checked.results))
        except VortexpinError as error:
            sys.exit(str(error))
        self.results, self._workflow = checked.results, workflow
        self.python = _python(internals.uses_conda(workflow))
        module = internals.module_name(workflow)
        self._stamps = [Stamp(task, module) for task in self.plan.all_tasks() if task.stage.has_fixed_paths]
        for stamp in self._stamps:
            if stamp.is_last_planned() or not internals.is_a_clusters_job(workflow):
                stamp.renew()
        # Our logger plugin suggests one of these files for a mistyped target.
        files = [path for stamp in self._stamps for path in paths_in(stamp.task.outputs)]
        logger.info(f"The results go to {self.results}.", extra={"result_files": files})

    def stage(self, function: str) -> "RuleDirectives":
        """The directives of the rule that calls this function of the package, given as `module:name`."""
        stamps = {stamp.task.key: stamp for stamp in self._stamps if stamp.task.stage.function == function}
        return RuleDirectives(self.plan, STAGES[function], stamps, self.python)

    def start(self) -> None:
        """Check the outputs, move stale results aside and log the jobs. Snakemake's `onstart` calls this."""
        internals.explain_failed_groups(self._workflow)
        internals.stop_idle_polling(self._workflow)
        due = internals.outputs_of_due_jobs(self._workflow)
        _check_outputs([Path(path) for paths in due.values() for path in paths])
        altered = [path for stamp in self._stamps for path in altered_outputs(stamp.receipt)]
        for message in move_leftovers_aside(self.plan, altered):
            logger.warning(message)
        costs = {path: task.seconds for task in self.plan.all_tasks() for path in paths_in(task.outputs)}
        seconds = {job: max((costs.get(path, 1.0) for path in due[job]), default=0.0) for job in due}
        # Our logger plugin weighs each job by its cost in the line of progress.
        logger.info(f"Jobs to run: {len(due)}.", extra={"seconds_by_job": seconds})


def _check_outputs(outputs: list[Path]) -> None:
    """Check at the start that the outputs can be written, so that a late job does not fail on that."""
    one_in_each_folder = {path.parent: path for path in outputs}.values()
    try:
        for path in [*one_in_each_folder, *filter(os.path.isdir, outputs)]:
            check_writable(path)
    except VortexpinError as error:
        sys.exit(f"results: {error}")


def _python(uses_conda: bool) -> str:
    """The command that starts a job's Python. Under conda, it still imports this copy of the package."""
    if not uses_conda:
        return f"{shlex.quote(sys.executable)} -P"
    package = Path(vortexpin.__file__).resolve().parent
    link = STATE / "packages" / digest(str(package)) / package.name
    if not link.is_symlink():
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(package)
    return f"PYTHONPATH={link.parent} python -P"


class RuleDirectives:
    """The values and functions that one stage's rule needs. They find a job's task by its wildcards."""

    def __init__(self, plan: Plan, stage: Stage, stamps: Mapping[str, Stamp], python: str) -> None:
        self._plan, self._stage, self._stamps, self._python = plan, stage, stamps, python
        self._tasks = plan.tasks[stage]
        unfilled = {name: f"{{{name}}}" for name in stage.wildcards}
        # The only task of a stage without wildcards knows which files the config asks for.
        self.outputs = self._tasks[""].outputs if "" in self._tasks else plan.output_paths(stage, unfilled)
        self._stem = os.path.splitext(stage.first_output.removeprefix("work/"))[0]
        self.log = plan.path(f"logs/{self._stem}.log")
        self.benchmark = plan.path(f"benchmarks/{self._stem}.tsv")
        self.names = "|".join(map(re.escape, stamps)) or "(?!)"  # the files that this rule may be asked for
        self.params = {"job": self._job, "digest": lambda wildcards: self._task(wildcards).identity}
        self.resources = {"mem_mb": self._memory, "runtime": self._minutes}

    # Never `ancient`: Snakemake then skips all that lies downstream of a job that it has to repeat.
    def inputs(self, wildcards: Any) -> dict[str, Any]:
        task = self._task(wildcards)
        if (stamp := self._stamps.get(task.key)) is None:
            return dict(task.inputs)
        if not stamp.is_last_planned():
            sys.exit(f"{task.label}: its config, code or file {RUN_AGAIN}")
        return {**task.inputs, "stamp": local(str(stamp.path))}

    def threads(self, wildcards: Any, attempt: int) -> int:
        task = self._task(wildcards)
        return min(task.max_threads, task.threads * attempt)

    def priority(self, wildcards: Any) -> int:
        """Give the longest jobs the highest priority, so that no core idles at the end."""
        return round(self._task(wildcards).seconds)

    def group(self, wildcards: Any) -> str | None:
        """On a cluster, short jobs share a submission."""
        return "short" if self._task(wildcards).seconds < _SHORT_SECONDS else None

    def _memory(self, wildcards: Any, attempt: int) -> int:
        # The first job on a node also compiles the kernel.
        return math.ceil(1.25 * self._task(wildcards).memory_mb * attempt)

    def _minutes(self, wildcards: Any, attempt: int) -> int:
        """A generous time limit: estimates and nodes each vary twofold, and threads may not be granted."""
        return math.ceil(5 + 4 * self._task(wildcards).seconds / 60) * 2 ** (attempt - 1)

    def _task(self, wildcards: Any) -> Task:
        key = self._stage.key(dict(wildcards.items()))
        if key not in self._tasks:
            sys.exit(
                f"The config asks for no such job of {self._stage.function}. If the config, a file that it "
                "names or the code was edited while the campaign ran, run the campaign again."
            )
        return self._tasks[key]

    def _job(self, wildcards: Any, output: Any) -> "JobCommand":
        """Snakemake does not track a param that takes `output`, so a new label or Python redoes nothing."""
        task, named = self._task(wildcards), dict(wildcards.items())
        # A cluster's job plans anew, when a file that lent this task its names may be gone.
        outputs = self._plan.output_paths(task.stage, named)
        planned = paths_in(outputs)[0]
        # In a module, every path may have a prefix.
        prefix = next(str(path)[: -len(planned)] for path in output if str(path).endswith(planned))

        def placed(files: Mapping[str, Any]) -> dict[str, list[str]]:
            return {name: [prefix + path for path in paths_in({name: files[name]})] for name in files}

        description = {
            "function": task.stage.function,
            "label": task.label,
            "inputs": placed(task.inputs),
            "outputs": placed(outputs),
            "settings": task.settings,
            "files": task.files,
            "code": planned_code(task.code, code_digest(*task.code)),
            "receipt": str(self._stamps[task.key].receipt) if self._stamps else None,
        }
        return JobCommand(
            task.label, self._python, self._stem.removesuffix(".{digest}").format_map(named), description
        )


@dataclass(frozen=True, repr=False)
class JobCommand:
    """A job's settings travel in a file, so that no value from a config reaches the shell."""

    label: str
    python: str
    name: str
    description: dict[str, Any]

    def __repr__(self) -> str:
        return self.label

    @property
    def command(self) -> str:
        # With a digest of its own, a dry run of another config cannot replace a running campaign's file.
        file = STATE / "jobs" / f"{self.name}.{digest(self.description)[:8]}.json"
        text = json.dumps(self.description, indent=1)
        if not file.is_file() or file.read_text(encoding="utf-8") != text:
            write_text(file, text)
        return f"{self.python} -m vortexpin stage {self.description['function']} {shlex.quote(str(file))}"
