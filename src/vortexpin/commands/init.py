"""`vortexpin init`: a campaign's folder."""

import argparse
import shlex
from pathlib import Path

from vortexpin.campaign.loading import DEFAULT_CONFIG
from vortexpin.core.errors import InputError
from vortexpin.core.files import atomic_path, check_writable
from vortexpin.core.workflow_files import CONFIGS, WORKFLOW, includes_our_workflow


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder, which is made if it is missing")
    parser.add_argument("--quick", action="store_true", help="the small config, not the published study")


def run(arguments: argparse.Namespace) -> None:
    folder = arguments.folder
    config, source = folder / DEFAULT_CONFIG, CONFIGS / ("quick.yaml" if arguments.quick else "config.yaml")
    if config.exists() and config.read_bytes() != source.read_bytes():
        raise InputError(
            f"{config} exists already, and is left as it is. Move it away, or choose another folder."
        )
    copies = {
        config.parent / path.relative_to(CONFIGS): path
        for path in sorted(CONFIGS.rglob("*"))
        if path.is_file()
    }
    copies |= {folder / path.relative_to(WORKFLOW): path for path in WORKFLOW.glob("profiles/*/config.yaml")}
    copies |= {folder / "Snakefile": WORKFLOW / "starter.smk", config: source}
    missing = {target: original for target, original in copies.items() if not target.exists()}
    for target in missing:  # all first, so that a refusal leaves no half a folder
        check_writable(target)
    for target, original in missing.items():
        with atomic_path(target) as partial:
            partial.write_bytes(original.read_bytes())  # not a copy, which would keep a read-only mode
    if not includes_our_workflow(folder / "Snakefile"):
        print(f"{folder / 'Snakefile'} is another workflow's, so `vortexpin run` will not use it.")
    print(
        f"Wrote {config}. Next:\n  cd {shlex.quote(str(folder))}\n  vortexpin plan\n  vortexpin run --cores 2"
    )
