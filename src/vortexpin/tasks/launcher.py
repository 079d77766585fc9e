"""A process that loads the libraries once, and forks for each short job of a campaign on this machine.

Loading them takes longer than most jobs do. The package's own science is loaded by each job, after its check
that the code is as planned. A job that cannot reach the launcher runs by itself.
"""

import atexit
import fcntl
import gc
import io
import json
import os
import secrets
import select
import signal
import socket
import subprocess
import sys
import traceback
import warnings
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from vortexpin.tasks.handing_over import ACCEPTED, address_of, is_own_user
from vortexpin.tasks.running import limit_threads, run_ticket

_LIBRARIES = (
    *(
        "numpy.random",
        "numpy.polynomial",
        "pandas",
        "pyarrow.parquet",
        "pyarrow.pandas_compat",
        "pydantic.fields",
    ),
    *("scipy.ndimage", "scipy.optimize", "scipy.interpolate", "scipy.integrate"),
)


def start() -> str:
    """Its name, or "" where forking is not safe. It ends with this process, however that ends."""
    if sys.platform != "linux":
        return ""
    name = secrets.token_hex(8)
    try:
        with socket.socket(socket.AF_UNIX) as listener:
            listener.bind(address_of(name))
            listener.listen(socket.SOMAXCONN)
            command = [sys.executable, "-P", "-m", __name__, str(listener.fileno())]
            process = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
    except OSError:
        return ""
    atexit.register(process.communicate)
    return name


def _serve(listener: socket.socket) -> None:
    interrupt = signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the jobs
    _load_libraries()
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as connection:
            if is_own_user(connection) and _fork() == 0:
                listener.close()
                signal.signal(signal.SIGINT, interrupt)
                _run_job(connection)
        _reap(os.WNOHANG)
    listener.close()
    _reap(0)


def _load_libraries() -> None:
    limit_threads("1")
    gc.disable()
    for name in _LIBRARIES:
        with suppress(Exception):  # a job that needs it will say what is wrong
            import_module(name)
    with suppress(Exception):
        _use_once()
    gc.freeze()


def _use_once() -> None:
    """numba and matplotlib set much up at their first use."""
    import_module("numba").njit(lambda: 0)()
    figure = import_module("matplotlib.figure").Figure(figsize=(0.1, 0.1))
    figure.text(0, 0, r"$\sqrt{q}$", fontsize=1)  # which no job will find in a cache, with our open fonts
    with import_module("matplotlib").rc_context({"pdf.fonttype": 42}):
        for kind in ("png", "pdf"):
            figure.savefig(io.BytesIO(), format=kind)


def _fork() -> int:
    with warnings.catch_warnings(action="ignore"):  # of pyarrow's idle thread, which is made for this
        return os.fork()


def _run_job(connection: socket.socket) -> NoReturn:
    status = 1
    try:
        for stream, given in enumerate(socket.recv_fds(connection, 1, 2)[1], 1):
            os.dup2(given, stream)
        order = json.loads(connection.makefile("rb").readline())
        os.chdir(order["folder"])
        os.environ.update(order["environment"])
        # From here on, the other end's closing sends SIGIO, which ends the process even in compiled code.
        fcntl.fcntl(connection, fcntl.F_SETOWN, os.getpid())
        fcntl.fcntl(connection, fcntl.F_SETFL, os.O_ASYNC)
        connection.sendall(ACCEPTED)
        if message := run_ticket(order["ticket"], "1"):
            print(message, file=sys.stderr)
        status = int(bool(message))
    except BaseException:
        traceback.print_exc()
    finally:
        with suppress(OSError):
            sys.stdout.flush()
            sys.stderr.flush()
        with suppress(OSError):
            connection.sendall(bytes([status]))
        os._exit(status)


def _reap(flags: int) -> None:
    with suppress(ChildProcessError):
        while os.waitpid(-1, flags)[0]:
            pass


if __name__ == "__main__":
    _serve(socket.socket(fileno=int(sys.argv[1])))
    os._exit(0)  # unloading the libraries takes as long as a job
