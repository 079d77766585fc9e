"""`vortexpin run`: Snakemake, on the workflow that comes with the package."""

import argparse
import os
import sys

from vortexpin.shipped import SNAKEFILE


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "flags",
        nargs="*",
        metavar="FLAG",
        help="Snakemake's targets and flags, such as: paper, --cores 2, --dry-run, --configfile FILE, "
        "--profile profiles/slurm, --unlock",
    )


def run(arguments: argparse.Namespace) -> None:
    # Snakemake takes this process's place, so signals and the exit status are its own.
    os.execv(
        sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", str(SNAKEFILE), *arguments.flags]
    )
