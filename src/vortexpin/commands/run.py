"""`vortexpin run`: Snakemake, on the folder's Snakefile if that includes ours, and otherwise on ours."""

import argparse
import os
import sys
from pathlib import Path

from vortexpin.campaign.cluster import supply_which
from vortexpin.core.workflow_files import SNAKEFILE, includes_our_workflow


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "flags",
        nargs="*",
        metavar="FLAG",
        help="Snakemake's targets and flags, such as: paper, --cores 2, --dry-run, --configfile FILE, "
        "--profile profiles/slurm, --unlock",
    )


def run(arguments: argparse.Namespace) -> None:
    _move_caches_from_a_read_only_home()
    supply_which()
    snakefile = "Snakefile" if includes_our_workflow(Path("Snakefile")) else str(SNAKEFILE)
    # Snakemake takes this process's place, so signals and the exit status are its own.
    os.execv(sys.executable, [sys.executable, "-m", "snakemake", "--snakefile", snakefile, *arguments.flags])


def _move_caches_from_a_read_only_home() -> None:
    """Snakemake cannot start without a cache folder. numba and matplotlib then find this one too."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")).absolute()
    if not os.access(next(folder for folder in (cache, *cache.parents) if os.path.exists(folder)), os.W_OK):
        os.environ["XDG_CACHE_HOME"] = os.path.abspath(".snakemake/cache")
        os.environ.setdefault("MPLCONFIGDIR", os.path.abspath(".snakemake/cache/matplotlib"))
