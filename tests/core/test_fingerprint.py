"""An edit to code changes the digest of all that imports it, and an edit to prose changes none."""

import ast
import shutil

import pytest

from vortexpin.core import fingerprint

USER = "vortexpin.pinscapes.user"
HELPER = '"""A helper."""\n\n\ndef twice(x):\n    """Doubles."""\n    return 2 * x  # exactly\n'


@pytest.fixture
def digest_of(tmp_path, monkeypatch):
    """The digest of a module, in a copy of the package to which these files are written."""
    package = tmp_path / "vortexpin"
    shutil.copytree(fingerprint.SOURCE_ROOT / "vortexpin", package, ignore=lambda *_: ["__pycache__"])
    with (package / "__init__.pyi").open("a") as stub:
        stub.write("from .pinscapes.helper import twice as twice\n")
    monkeypatch.setattr(fingerprint, "SOURCE_ROOT", tmp_path)

    def forget():
        for function in vars(fingerprint).values():
            getattr(function, "cache_clear", lambda: None)()

    def digest(module=USER, **files):
        for name, text in files.items():
            (package / "pinscapes" / f"{name}.py").write_text(text)
        forget()
        return fingerprint.source_digest(module)

    yield digest
    forget()


@pytest.mark.parametrize(
    "user",
    [
        "from vortexpin.pinscapes.helper import twice",
        "from vortexpin.pinscapes.helper import *",
        "from vortexpin.pinscapes import (\n    box,  # (a comment)\n    helper as h,\n)",
        "from vortexpin.pinscapes import box, \\\n    helper",
        "import os, vortexpin.pinscapes.helper",
        "import vortexpin.pinscapes.helper as h",
        "x = 1; from vortexpin.pinscapes import helper",
        "from vortexpin import twice",
        "from vortexpin import *",
        "from vortexpin import pinscapes\ny = pinscapes.helper.twice(1)",
        "import vortexpin as vp\ny = vp.twice(1).real",
        "import vortexpin\ny = vortexpin.pinscapes.helper.twice(1)",
        "import vortexpin.core.errors\ny = vortexpin.twice(1)",
        "import vortexpin as vp\ny = getattr(vp, 'twice')(1)",
        "from . import helper",
        "from .helper import twice",
        "from ..pinscapes.helper import twice",
        "from .. import twice",
        "def f():\n    if True: from . import helper",
        "import importlib\nh = importlib.import_module('vortexpin.pinscapes.helper')",
        "from pkgutil import resolve_name\nf = resolve_name('vortexpin.pinscapes.helper:twice')",
    ],
)
@pytest.mark.slow
def test_every_form_of_import_is_followed(digest_of, user):
    before = digest_of(user=user, helper=HELPER)
    assert digest_of(helper=HELPER.replace("2 * x", "3 * x")) != before


def test_imports_are_followed_through_a_package_and_an_old_path(digest_of):
    before = digest_of(
        user="from vortexpin.pinscapes import twice", __init__="from .helper import twice", helper=""
    )
    assert digest_of(helper=HELPER) != before
    digest_of(user="from vortexpin.tables import read_table")
    assert "vortexpin.core.tables" in fingerprint.imported_modules(USER)


@pytest.mark.parametrize(
    "user",
    [
        "import vortexpin\nversion = vortexpin.__version__",
        "import vortexpin as vp\nerror = vp.InputError",
        "# from . import helper\ntext = '''\nimport vortexpin.pinscapes.helper\n'''",
        "from typing import TYPE_CHECKING\nif TYPE_CHECKING:\n    from . import helper",
    ],
)
def test_what_is_not_imported_does_not_count(digest_of, user):
    assert digest_of(user=user, helper=HELPER) == digest_of(helper="")


@pytest.mark.parametrize(
    "code",
    ["x = 1.0", "x = True", "x = '1'", "x = 1, ", "x = -1", "y = 1", "x = None", "if x: x = 1", "x = ''"],
)
def test_the_least_change_of_code_counts(digest_of, code):
    assert digest_of(user="x = 1") != digest_of(user=code)


def test_an_errors_wording_does_not_count_but_its_condition_and_its_kind_do(digest_of):
    code = "if x > 1:\n    raise ValueError('Too large.')"
    assert digest_of(user=code) == digest_of(user=code.replace("'Too large.'", "f'{x} is above 1.'"))
    others = (code.replace(*change) for change in (("> 1", "> 2"), ("ValueError", "KeyError")))
    assert digest_of(user=code) not in [digest_of(user=other) for other in others]


def test_an_indentation_that_changes_the_meaning_counts(digest_of):
    assert digest_of(user="if a:\n    b()\nc()") != digest_of(user="if a:\n    b()\n    c()")


@pytest.mark.slow
def test_comments_docstrings_and_layout_do_not_count_anywhere(digest_of):
    before = digest_of("vortexpin.api")
    for path in (fingerprint.SOURCE_ROOT / "vortexpin").rglob("*.py"):
        tree = ast.parse(path.read_bytes())
        for node in ast.walk(tree):
            if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef):
                node.body[: ast.get_docstring(node) is not None] = [ast.Expr(ast.Constant("Reworded."))]
        path.write_bytes(f"# A remark.\r\n{ast.unparse(tree)}\r\n".encode())
    assert digest_of("vortexpin.api") == before
