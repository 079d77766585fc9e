"""Runs one job: `python -m vortexpin.tasks TICKET THREADS [LAUNCHER]`. A rule writes the ticket, as JSON."""

import sys

from vortexpin.tasks.handing_over import handed_over


def main(ticket: str, threads: str, launcher: str = "") -> int | str | None:
    # The launcher's libraries were loaded for one thread.
    if launcher and threads == "1" and (status := handed_over(launcher, ticket)) is not None:
        return status

    from vortexpin.tasks.running import run_ticket

    return run_ticket(ticket, threads)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
