"""Checks of keywords that a function passes on, so that none is dropped in silence."""

import warnings
from collections.abc import Collection, Iterable
from difflib import get_close_matches

from vortexpin.core.errors import InputError


def refuse_unknown(given: Iterable[str], known: Collection[str], kind: str = "keyword") -> None:
    for name in given:
        if name not in known:
            nearest = get_close_matches(str(name), known, 1)
            remedy = f"Did you mean {nearest[0]}?" if nearest else f"Choose among {', '.join(known)}."
            raise InputError(f"There is no {kind} {name!r}. {remedy}")


def warn_unused(names: Iterable[str], circumstance: str) -> None:
    """For valid keywords that do not apply. It is no error, since one loop may pass them to several laws."""
    for name in names:
        warnings.warn(f"{name} has no effect {circumstance}. Leave it out.", UserWarning, stacklevel=3)
