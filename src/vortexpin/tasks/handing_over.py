"""A job's side of the launcher. Every job starts here, so it imports next to nothing."""

import json
import os
import socket
import struct

ACCEPTED = b"+"
_CREDENTIALS = struct.Struct("3i")


def address_of(launcher: str) -> str:
    """In Linux's abstract namespace, which leaves no file behind and cannot be reached from a network."""
    return f"\0vortexpin-{launcher}"


def is_own_user(connection: socket.socket) -> bool:
    peer = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _CREDENTIALS.size)
    return _CREDENTIALS.unpack(peer)[1] == os.geteuid()


def handed_over(launcher: str, ticket: str) -> int | str | None:
    """The job's exit status, or None if the launcher did not take it. The job ends if this process does."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address_of(launcher))
            if not is_own_user(connection):
                return None
            socket.send_fds(connection, [b"."], [1, 2])
            order = {"ticket": ticket, "folder": os.getcwd(), "environment": dict(os.environ)}
            connection.sendall(json.dumps(order).encode() + b"\n")
            if connection.recv(1) != ACCEPTED:
                return None
        except OSError:
            return None
        status = connection.recv(1)
    return status[0] if status else "The job was killed. If memory ran out, run it again on fewer cores."
