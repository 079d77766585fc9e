import re
import runpy
from pathlib import Path


def test_no_law_glitches_by_itself_and_only_the_linear_law_stores_nothing(tmp_path, capsys):
    runpy.run_path(Path(__file__).parents[2] / "examples" / "vela.py")["main"](tmp_path / "vela.png")
    found = re.findall(r"(\w+): (\d+) glitches by itself.*\n.*= (\S+)", capsys.readouterr().out)
    assert [law for law, count, _ in found if int(count)] == []
    assert [law for law, _, size in found if float(size) > 1e-7] == ["periodic", "attractive", "line"]
    assert (tmp_path / "vela.png").stat().st_size > 10_000
