"""What the workflow costs before any vortex moves."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import yaml

SNAKEMAKE = [
    sys.executable,
    "-m",
    "snakemake",
    "-c1",
    "-s",
    Path(__file__).resolve().parents[1] / "Snakefile",
]


def measure(rounds):
    """Rows of (what, result)."""
    with tempfile.TemporaryDirectory() as folder:

        def configure(drags, periods):
            study = {"pinscapes": "wells", "drags": drags, "periods": periods, "vortices": 1}
            config = {"pinscapes": {"wells": {"kind": "gaussian"}}, "sweeps": {"study": study}}
            Path(folder, "config").mkdir(exist_ok=True)
            Path(folder, "config/config.yaml").write_text(yaml.safe_dump(config))

        def seconds(*command):
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            return time.perf_counter() - start

        configure(1, 10)
        seconds(*SNAKEMAKE, "--until", "simulate_sweep")
        description = next(Path(folder, ".snakemake/vortexpin/jobs").rglob("sweep*.json"))
        stage = ("stage", "vortexpin.studies.runs.simulating:from_pinned", description)
        job = statistics.median(seconds(sys.executable, "-m", "vortexpin", *stage) for _ in range(rounds))
        configure([k / 40 for k in range(1, 41)], list(range(1000, 1025)))
        planning = seconds(*SNAKEMAKE, "--dry-run")
    return [
        ("a job of one vortex on 4e4 pins", f"{job:.2f} s"),
        ("a dry run of 1,000 runs", f"{planning:.1f} s"),
    ]
