"""Builds the manual as a site, and fails on a broken link, anchor or image."""

import argparse
import sys
import tempfile
from pathlib import Path

from sphinx.cmd.build import build_main

from manual.pages import ROOT


def build(output: Path, source: Path = ROOT) -> int:
    """Sphinx's exit status. It reads every page afresh, since an edit can break another page's link."""
    with tempfile.TemporaryDirectory() as cache:
        folders = ["--conf-dir", str(Path(__file__).parent), "--doctree-dir", cache, str(source), str(output)]
        return build_main(["--quiet", "--fail-on-warning", *folders])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="python -m manual.site", description=__doc__)
    parser.add_argument("output", nargs="?", type=Path, default=ROOT / "site", help="default: site/")
    folder = parser.parse_args().output
    if status := build(folder):
        sys.exit(status)
    print(f"Open {folder / 'index.html'}")
