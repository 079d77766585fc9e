"""Where the workflow and the configs are: inside the installed package, or beside it in a checkout."""

import re
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]
_ROOT = _PACKAGE / "campaign_files" if (_PACKAGE / "campaign_files").is_dir() else _PACKAGE.parent.parent

WORKFLOW = _ROOT / "workflow"
SNAKEFILE = WORKFLOW / "Snakefile"
CONFIGS = _ROOT / "config"


def includes_our_workflow(snakefile: Path) -> bool:
    """Whether it is like the one that `vortexpin init` writes, or the one at the top of a clone."""
    text = snakefile.read_bytes() if snakefile.is_file() else b""
    return b"vortexpin" in text and bool(
        re.search(rb"(?m)^include:\s*.*(SNAKEFILE|workflow/Snakefile)", text)
    )
