"""The site's sidebar, from the README's table of pages. A page that the table lacks fails the build."""

import re
import shutil

from sphinx.application import Sphinx


def _add_sidebar(app: Sphinx, name: str, source: list[str]) -> None:
    if name != app.config.root_doc:
        return
    for caption, links in re.findall(r"^\| (.+?) \| (\[.*) \|$", source[0].partition("\n## Manual")[2], re.M):
        pages = "\n".join(re.findall(r"\]\((.+?)\.md\)", links))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def _add_front_page(app: Sphinx, failure: Exception | None) -> None:
    if failure is None:
        shutil.copyfile(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def setup(app: Sphinx) -> None:
    app.connect("source-read", _add_sidebar)
    app.connect("build-finished", _add_front_page)
