"""The report: one HTML file that needs nothing else."""

import platform
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from pkgutil import resolve_name

import pandas as pd
import yaml

import vortexpin
from vortexpin.core.files import write_text
from vortexpin.core.tables import read_table
from vortexpin.plotting.exhibits import Exhibit, Exhibits, filled
from vortexpin.studies.job import Job
from vortexpin.studies.study_type import Heading, template_of

_LIBRARIES = ("numpy", "numba", "scipy", "pandas", "pyarrow", "matplotlib")


def write(job: Job) -> None:
    figures = Exhibits(
        Exhibit(**exhibit, png=path.read_bytes())
        for exhibit, path in zip(job.settings["exhibits"], job.inputs("figures"), strict=True)
    )
    versions = {"vortexpin": vortexpin.__version__, "Python": platform.python_version()}
    versions |= {name: version(name) for name in _LIBRARIES}
    config = yaml.safe_dump(
        job.settings["config"], allow_unicode=True, sort_keys=False, default_flow_style=None
    )
    findings = [
        part | {"html": findings_html(part["values"], read_table(path), figures)}
        for part, path in zip(job.settings["findings"], job.inputs("findings"), strict=True)
    ]
    page = render(findings, figures, job.settings["studies"], config, versions)
    write_text(job.output("page"), page)


def findings_html(values: str, table: pd.DataFrame, figures: Exhibits) -> str:
    return filled(template_of(values), figures=figures, **resolve_name(values)(table))


def render(
    findings: Sequence[Mapping[str, str]],
    figures: Exhibits,
    studies: Sequence[Mapping[str, str]],
    config_text: str,
    versions: Mapping[str, str],
) -> str:
    left = [exhibit for name, exhibit in figures.by_name.items() if name not in figures.shown]
    sections = {
        heading.name.lower(): (heading.value, names)
        for heading in Heading
        if (names := [each.name for each in left if each.section == heading])
    }
    template, rest = Path(__file__).with_suffix(".html"), {"config_text": config_text, "versions": versions}
    return str(
        filled(template, findings=findings, sections=sections, figures=figures, studies=studies, **rest)
    )
