"""The errors that vortexpin raises on purpose. Each message names a cause and a remedy."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager


class VortexpinError(Exception):
    """The base class of vortexpin's errors, which the command line shows without a traceback."""


class InputError(VortexpinError, ValueError):
    """An argument, a config or a file is not acceptable. The message says how to correct it."""


class NumericalError(VortexpinError, ArithmeticError):
    """A computation cannot give a reliable result, for example because its time step is too long."""


class ValidityWarning(UserWarning):
    """A result was computed outside the range in which the model's assumptions hold."""


def quoted(cell: str, length: int = 40) -> str:
    """A user's text, as a message shows it."""
    return repr(cell if len(cell) <= length else cell[:length] + "...") if cell else "an empty cell"


@contextmanager
def naming_damage(label: object, kind: str) -> Iterator[None]:
    """Around a library's reading of a user's file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception as error:  # each library has its own errors, and a damaged size even gives MemoryError
        reason = str(error).partition("\n")[0][:200]
        raise InputError(f"{label} is a damaged {kind} ({reason}). Write it again.") from None


@contextmanager
def about(place: object) -> Iterator[None]:
    """Put the file or the config's key that is at fault before any error's message."""
    try:
        yield
    except VortexpinError as error:
        raise InputError(f"{place}: {error}") from None
