"""What the commands share: their flags, and messages that are worded for the shell."""

import argparse
import ast
import re
import shlex
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from vortexpin.core.errors import InputError


def new_action(actions: Any, name: str, summary: str, example: str) -> argparse.ArgumentParser:
    return actions.add_parser(name, help=summary, description=summary, epilog=example, allow_abbrev=False)


def add_word(add: Callable[..., Any], flag: str, words: Iterable[str], meaning: str, **more: Any) -> None:
    """A flag that takes one of a few words, in any case."""
    add(flag, type=str.lower, choices=list(words), help=meaning, **more)


def given(arguments: argparse.Namespace, *names: str) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in names if getattr(arguments, name) is not None}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


@contextmanager
def for_the_shell(reworded: Callable[[str], str] = str) -> Iterator[None]:
    """Print each warning once and without its place in the source. Reword warnings and errors."""
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        try:
            yield
        except InputError as error:
            raise InputError(reworded(str(error))) from None
    for message in dict.fromkeys(str(each.message) for each in caught or ()):
        say(f"warning: {reworded(message)}")


def columns_of(words: list[str] | None) -> dict[str, str | None] | list[str] | None:
    """NAME= with no heading leaves a column out."""
    if words is None or not any("=" in word for word in words):
        return words
    if lone := [word for word in words if "=" not in word]:
        raise InputError(f"--columns has {lone[0]!r} among NAME=HEADING pairs. Put quotes around each pair.")
    return {name.strip(): heading or None for name, _, heading in (word.partition("=") for word in words)}


def in_flags(message: str) -> str:
    """Remedies are worded for Python. This spells them for the shell."""

    def flag(found: re.Match[str]) -> str:
        columns = ast.literal_eval(found[1])
        if isinstance(columns, dict):
            columns = [f"{name}={heading or ''}" for name, heading in columns.items()]
        return f"--columns {shlex.join(columns)}"

    return re.sub(r"columns=(\{'[^']*': (?:'[^']*'|None)\}|\['\w+'(?:, '\w+')*\])", flag, message)
