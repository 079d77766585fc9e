"""The manual's Markdown pages, and the code in them."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt

ROOT = Path(__file__).resolve().parent.parent
PATTERNS = ("README.md", "config/README.md", "docs/*.md", "docs/tutorials/*.md")
PAGES = [path.relative_to(ROOT).as_posix() for pattern in PATTERNS for path in sorted(ROOT.glob(pattern))]
IMAGES = ROOT / "docs/images"


@dataclass(frozen=True)
class Block:
    """A block of code. `language` is empty if the page names none, and `line` is that of its fence."""

    page: str
    line: int
    language: str
    code: str


def text_of(page: str) -> str:
    return (ROOT / page).read_text(encoding="utf-8")


def blocks_of(page: str) -> list[Block]:
    tokens = MarkdownIt().parse(text_of(page))
    return [
        Block(page, token.map[0] + 1, token.info.strip(), token.content)
        for token in tokens
        if token.type in ("fence", "code_block") and token.map
    ]


def run_python(block: Block, names: dict[str, Any]) -> None:
    """Run it in the current folder, as a cell of a notebook. A traceback shows the page's own lines."""
    from matplotlib import pyplot

    from vortexpin import ValidityWarning

    pyplot.switch_backend("agg")
    with warnings.catch_warnings(action="ignore", category=ValidityWarning):
        exec(compile("\n" * block.line + block.code, ROOT / block.page, "exec"), names)
    pyplot.close("all")
