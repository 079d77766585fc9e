"""The readers in C and Fortran, compiled as a user would, against the Python."""

import math
import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

import vortexpin as vp
from vortexpin.friction.kinds.files import copy_readers

pytestmark = pytest.mark.filterwarnings("ignore::vortexpin.ValidityWarning")

# A host reads a file's name and a count of steps, and then the steps, until its input ends. A step is a
# lag, a new lag, a duration, a fraction to unpin first, and a first entry for the state unless that is 0.
# Numbers pass as their bits, which neither a locale nor a trap can touch.
C = r"""
#define _GNU_SOURCE
#include <fenv.h>
#include <locale.h>
#include <stdio.h>
#include <string.h>
#include "vortexpin_friction.h"
typedef union { double number; long long bits; } both;
int main(void) {
    vp_friction law;
    double state[VP_STATE];
    char path[99];
    int steps;
#ifdef STRICT
    if (!setlocale(LC_ALL, "") || *localeconv()->decimal_point != ',') return 3;
#ifdef __GLIBC__
    feenableexcept(FE_ALL_EXCEPT & ~FE_INEXACT);
#endif
    fesetround(FE_UPWARD);
#endif
    while (scanf("%98s %d", path, &steps) == 2) {
        printf("%d", vp_read(path, &law));
        memcpy(state, law.first_state, sizeof state);
        while (steps--) {
            both in[5], b, b_prime;
            for (int n = 0; n < 5; n++) if (scanf("%lld", &in[n].bits) != 1) return 4;
            if (in[4].bits) memcpy(state, in + 4, sizeof *state);
            printf(" %d", vp_unpin(&law, state, in[3].number));
            printf(" %d", vp_advance(&law, state, in[0].number, in[1].number, in[2].number));
            printf(" %d", vp_hvbk(&law, state, in[1].number, &b.number, &b_prime.number));
            printf(" %lld %lld", b.bits, b_prime.bits);
        }
        puts("");
        vp_free(&law);
    }
#ifdef STRICT
    if (fegetround() != FE_UPWARD || *localeconv()->decimal_point != ',') return 5;
#endif
    return 0;
}
"""
FORTRAN = """
program main
  use iso_fortran_env, only: int64, real64
  use vortexpin_friction
  implicit none
  interface
    subroutine setlocale(category, name) bind(c)
      use iso_c_binding
      integer(c_int), value :: category
      character(kind=c_char) :: name(*)
    end subroutine
  end interface
  type(vp_friction) :: law
  real(real64) :: state(vp_state), in(5), b, b_prime
  integer(int64) :: bits(5)
  integer :: status, statuses(3), steps, step
  character(99) :: path
  call setlocale(int(1, selected_int_kind(9)), achar(0))  ! glibc's LC_NUMERIC, from the environment
  do
    read (*, *, iostat=status) path, steps
    if (status /= 0) exit
    call vp_read(path, law, status)
    write (*, "(i0)", advance="no") status
    state = law%first_state
    do step = 1, steps
      read (*, *) bits
      in = transfer(bits, in)
      if (bits(5) /= 0) state(1) = in(5)
      call vp_unpin(law, state, in(4), statuses(1))
      call vp_advance(law, state, in(1), in(2), in(3), statuses(2))
      call vp_hvbk(law, state, in(2), b, b_prime, statuses(3))
      write (*, "(5(1x, i0))", advance="no") statuses, transfer([b, b_prime], bits)
    end do
    print *
  end do
end program
"""
BUILDS = {
    "c": "gcc -std=c99 -pedantic -Wall -Wextra -Werror -O1",
    "c-unusual-host": "gcc -O2 -ffast-math -DSTRICT",
    "f90": "gfortran -std=f2008 -Wall -Werror -fcheck=bounds",
    "f90-unusual-host": "gfortran -O2 -ffast-math -ffpe-trap=invalid,zero,overflow,underflow "
    "-fdefault-integer-8 -fdefault-real-8 -finit-real=snan",
}
COMMA_LOCALE = "de_DE.ISO-8859-1"


@pytest.fixture(scope="module", params=BUILDS)
def host(request, shared_project):
    """Runs a compiled reader on a history for each law's file. The unusual hosts have a decimal comma."""
    command, suffix = BUILDS[request.param].split(), request.param.split("-")[0]
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not installed, so its reader of a friction law is not tried")
    env = os.environ | {"LC_ALL": "C"}
    if "unusual" in request.param:
        if not (shutil.which("localedef") and os.path.exists("/usr/share/i18n/locales/de_DE")):
            pytest.skip("the package locales is not installed, so no host with a decimal comma is tried")
        define = ("localedef", "-i", "de_DE", "-f", "ISO-8859-1", f"./{COMMA_LOCALE}")
        locale = shared_project("locale", lambda project: project.run(*define))
        env |= {"LOCPATH": str(locale.folder), "LC_ALL": COMMA_LOCALE}

    def build(project):
        copy_readers(project.folder)
        project.configure({"c": C, "f90": FORTRAN}[suffix], f"main.{suffix}")
        project.configure("#include <stdio.h>\nint main(void) { return 0; }", "empty.c")
        if suffix == "c" and project.run("gcc", "empty.c", check=False).returncode:
            pytest.skip("gcc is installed without the C library's headers, so the C reader is not tried")
        project.run(*command, f"vortexpin_friction.{suffix}", f"main.{suffix}", "-lm")

    program = shared_project(f"reader-{request.param}", build).folder / "a.out"

    def run(folder, histories):
        """For each law, the status of its reading, three statuses per step, and B and B′ per step."""
        lines = []
        for name, steps in histories.items():
            lines.append(f"{name} {len(steps)}")
            lines += [" ".join(map(str, step)) for step in np.array(steps, dtype=float).view(np.int64)]
        text = "\n".join(lines) + "\n"
        done = subprocess.run(
            [program], cwd=folder, env=env, input=text, capture_output=True, text=True, timeout=120
        )
        assert done.returncode == 0, done.stderr
        found = {}
        for name, line in zip(histories, done.stdout.splitlines(), strict=True):
            status, *numbers = map(int, line.split())
            steps = np.array(numbers, dtype=np.int64).reshape(-1, 5)
            found[name] = status, steps[:, :3], steps[:, 3:].copy().view(float)
        return found

    return run


def crust_friction(law):
    if law == "loop":
        return vp.load_friction(Path(__file__).parents[1] / "released/memory_and_fits_1/frictions/line.txt")
    if law == "creep":
        return vp.crust_friction("line", zone=2, temperature="1e8 K")
    return vp.crust_friction(
        law, zone=3, drag=2e-3, **{} if law in ("line", "linear") else {"estimate": "force"}
    )


def in_python(friction, steps):
    """Which of each step's three calls are refused, and its B and B′."""
    state, refused, coefficients = friction.first_state(), [], []

    def attempt(function, fallback, *numbers):
        try:
            result = function(state, *map(float, numbers))
        except vp.InputError:
            result = None
        refused.append(result is None)
        return fallback if result is None else result

    for lag, new_lag, duration, fraction, entry in steps:
        if entry != 0:
            state[:1] = entry
        state = attempt(friction.unpin, state, fraction)
        state = attempt(friction.advance, state, lag, new_lag, duration)
        coefficients.append(attempt(friction.hvbk, (math.nan, math.nan), new_lag))
    return np.reshape(refused, (-1, 3)), coefficients


def assert_as_in_python(found, friction, steps):
    refused, coefficients = in_python(friction, steps)
    assert found[0] == 0 and ((found[1] == -1) == refused).all()
    np.testing.assert_allclose(found[2], coefficients, rtol=1e-9, atol=1e-14)
    return refused


@pytest.mark.parametrize("law", ["linear", "periodic", "attractive", "repulsive", "line", "loop", "creep"])
def test_a_reader_follows_the_python_and_refuses_the_same_arguments(host, tmp_path, law):
    friction = crust_friction(law)
    friction.save(tmp_path / "law.txt")
    random, size = np.random.default_rng(0), friction.v0 * (6 if "ive" in law else 1.5)
    size = friction.reach if law == "creep" else size
    lags = (
        size
        * np.r_[np.linspace(0.1, 1, 10), random.normal(1, 0.1, 60).repeat(2), random.normal(0, 1, 60), 50, 1]
    )
    fractions = random.random(len(lags)) * (random.random(len(lags)) < 0.1)
    durations = 10 ** random.uniform(-9, 3, len(lags))
    steps = np.column_stack([np.r_[0, lags[:-1]], lags, durations, fractions, 0 * durations]).tolist()
    usual = [size, size, 1, 0, 0]
    endless = [math.nan, -math.nan, math.inf, -math.inf]
    far = [*endless, 2e70 * friction.v0, -1.7e308]
    bad = [far, far, [*endless, -1, -5e-324], [*endless, -0.1, 1.1]]
    wrong = [[*usual[:place], each, *usual[place + 1 :]] for place in range(4) for each in bad[place]]
    huge = 1e69 * friction.v0
    extreme = [
        [size, size, 1.7e308, -0.0, 0],
        [size, huge, 1, 1, 0],
        [huge, -huge, 0, 0, 0],
        [-huge, 0, -0.0, 0, 0],
    ]
    states = [[*usual[:4], entry] for entry in (*endless, -1e-9)]
    history = [*steps, *wrong, *extreme, *states]

    found = host(tmp_path, {"law.txt": history})["law.txt"]
    refused = assert_as_in_python(found, friction, history).any(axis=1).tolist()
    has_state = len(friction.first_state()) > 0
    assert refused == [False] * len(steps) + [True] * len(wrong) + [False] * 4 + [has_state] * len(states)


def test_a_reader_reports_limits(host, tmp_path):
    friction = vp.crust_friction("attractive", zone=3, estimate="force")
    friction.save(tmp_path / "law.txt")
    local, independent = friction.v0 * np.array(friction.limits[:2])
    lags = [0, 0.99 * local, 1.01 * local, 1.01 * independent, 0]
    steps = [[*lags[n : n + 2], time, 0, 0] for n, time in enumerate([1e12, 1e12, 1e12, 1e-15])]
    assert host(tmp_path, {"law.txt": steps})["law.txt"][1][:, 1].tolist() == [0, 1, 3, 4]


def files_from(text):
    """Files that every reader must accept, and files that every reader must refuse, from a law's own."""
    comments = [line for line in text.splitlines() if line.startswith("#")]
    rows = text.splitlines()[len(comments) :]  # the shape, the scales, the first state, and the table
    head, table = rows[:3], rows[3:]

    def of(*lines):
        return "\n".join([*comments, *lines]) + "\n"

    def cell(row, column, word):
        changed = [line.split() for line in rows]
        changed[row][column] = word
        return of(*map(" ".join, changed))

    def counted(*lines):
        version, _, *rest = head[0].split()
        return of(" ".join([version, str(len(lines)), *rest]), *head[1:], *lines)

    accented = "# étude, 1 2 3 \U0001f300\n" + text
    good = {
        "as written": text,
        "no comments": "\n".join(rows),
        "BOM and CRLF": "\ufeff" + text.replace("\n", "\r\n"),
        "BOM before a number": "\ufeff" + "\n".join(rows),
        "CR": text.replace("\n", "\r"),
        "CR CR LF": text.replace("\n", "\r\r\n"),
        "Ctrl-Z": text + "\x1a",
        "tabs": text.replace(" ", "\t"),
        "padding": text.replace("\n", " \t\n\f  "),
        "empty rows": text.replace("\n", '\n\n,,;|""\n'),
        "comments between rows": text.replace("\n", "\n  # 1 2 3\n"),
        "a long comment": "#" + " 1" * 5000 + "\n" + text,
        "a comment from a curve": "# vortexpin_law_format: 1\n" + text,
        "typography": text.replace("-", "\u2212")
        .replace(" ", "\u00a0")
        .replace("1", "１")
        .replace(".", "．"),
        "Windows-1252": ("# é\n" + "\n".join(rows))
        .replace("-", "\u2013")
        .replace(" ", "\u00a0")
        .encode("cp1252"),
        **{name: accented.encode(name) for name in ("utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
        **{f"{name} with BOM": ("\ufeff" + accented).encode(name) for name in ("utf-16-be", "utf-32-be")},
        "all as floats": of(*(" ".join(f"{float(word):+.17E}" for word in row.split()) for row in rows)),
        "two rows": counted(*table[:2]),
        "a first lag of -0": cell(3, 0, "-0.0"),
        **{
            f"number {word:.9}": cell(3, 2, word)
            for word in (".5", "1.", "+1.e-1", "007e-001", "1e-320", "1e-999", "0e999", "0." + "3" * 398)
        },
    }
    not_numbers = [
        "nan",
        "NaN",
        "inf",
        "-Infinity",
        "1e999",
        "0,5",
        "1d0",
        "1+2",
        "2*1",
        "0x1p0",
        "1_0",
        "٣",
        "/",
    ]
    not_numbers += [
        ".",
        "-",
        "e1",
        "1e",
        "1e+",
        "1.2.3",
        "1e1.0",
        "--1",
        "1f",
        "1e0001",
        "0." + "3" * 399,
        '"1"',
    ]
    bad = {
        "empty": "",
        "only comments": of(),
        "a title": "My law\n" + text,
        "a footer": text + "end\n",
        "a comment after numbers": of(*rows[:-1], rows[-1] + " # last"),
        "commas": of(*(row.replace(" ", ",") for row in rows)),
        "decimal commas": text.replace(".", ","),
        "one line": of(" ".join(rows)),
        "twice": text + text,
        "a row doubled": of(*head, table[0], *table),
        "the last row doubled": of(*rows, table[-1]),
        "a row doubled and counted": counted(*table[:2], *table[1:]),
        "unsorted": of(*head, *table[:-2], table[-1], table[-2]),
        "descending": of(*head, *table[::-1]),
        "a row lost": of(*rows[:-1]),
        "one row": counted(table[0]),
        "no state": of(*head[:2], *table),
        "a row folded": of(*rows[:-1], rows[-1].replace(" ", "\n", 1)),
        "cut in a row": text[: text.rindex(" ")],
        "cut in half": text[: len(text) // 2],
        "cut in UTF-16": text.encode("utf-16")[:-1],
        "zeros after a crash": text + "\0" * 8,
        "a zero in a comment": "# \0\n" + text,
        "half a surrogate": ("# \ud83c\n" + text).encode("utf-16", "surrogatepass"),
        "two encodings": b"\xef\xbb\xbf# \xe9\n" + text.encode(),
        "a first lag above 0": cell(3, 0, "1e-320"),
        "a negative state": cell(2, 0, "-1e-320"),
        **{f"row {row} longer": cell(row, -1, rows[row].split()[-1] + " 1") for row in (0, 1, 2, 3, -1)},
        **{f"row {row} shorter": cell(row, -1, "") for row in (0, 1, 2, 3, -1)},
        **{f"NaN in row {row}": cell(row, -1, "nan") for row in (0, 1, 2, 3)},
        **{f"format {word}": cell(0, 0, word) for word in ("0", "2", "1.5", "-1")},
        **{f"{word} rows": cell(0, 1, word) for word in ("0", "-2", f"{len(table)}.5", "1e8", "1e300")},
        **{f"state of {word}": cell(0, 3, word) for word in ("2", "-1", "0.5", "1e-320", "1e8")},
        "6 columns": cell(0, 2, "6"),
        **{f"scale {n} is {word}": cell(1, n, word) for n in range(3) for word in ("0", "-1", "1e300")},
        **{f"word {word:.9}": cell(-1, -1, word) for word in not_numbers},
    }
    return good, bad


@pytest.mark.parametrize("law", ["linear", "line", "attractive"])
def test_all_readers_accept_and_refuse_the_same_files(host, tmp_path, law):
    friction = crust_friction(law)
    # A few rows show every fault, and keep the test cheap.
    type(friction)(friction.table[:6], friction.at_rest, friction.drag, friction.v0).save(
        tmp_path / "law.txt"
    )
    good, bad = files_from((tmp_path / "law.txt").read_text("utf-8"))
    vp.FrictionLaw.periodic(0.1).save(tmp_path / "curve.txt")
    bad["a curve"] = (tmp_path / "curve.txt").read_bytes()
    files = {case: tmp_path / f"law{n}.txt" for n, case in enumerate(good | bad)}
    for case, content in (good | bad).items():
        files[case].write_bytes(content if isinstance(content, bytes) else content.encode())
    files |= {"missing": tmp_path / "missing", "a folder": tmp_path / "folder"}
    files["a folder"].mkdir()
    lag = friction.v0 * friction.table[1, 0] / 2
    steps = [[0, lag, 1e-3, 0.5, 0]]

    found = host(tmp_path, {path.name: steps for path in files.values()})
    expected = dict.fromkeys(good, 0) | dict.fromkeys(bad, 2) | {"missing": 1, "a folder": 1}
    assert {case: found[path.name][0] for case, path in files.items()} == expected
    for case, path in files.items():
        if case in good:
            assert_as_in_python(found[path.name], vp.load_friction(path), steps)
        else:
            assert (found[path.name][1] == -1).all(), case
            with pytest.raises(vp.InputError):
                vp.load_friction(path)
