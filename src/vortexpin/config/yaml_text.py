"""YAML, read strictly. Scalars stay text, since the models know their types better than YAML can guess."""

import re
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from vortexpin.core.errors import InputError
from vortexpin.core.user_files.text import decoded

MAX_VALUES = 1_000_000  # aliases can make a small file expand without bound


def read_yaml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"The config {path} cannot be read: {error.strerror}.") from None
    # Spaces as word processors and web pages give them, and tabs that indent nothing.
    text = re.sub(
        r"(?<=\S)[ \t]+(?=\S)|[ \t]+(?=\r?$)", _untab, decoded(raw).replace("\xa0", " "), flags=re.MULTILINE
    )
    content = _parse(text, str(path))
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold keys with values, such as `seed: 1`.")
    return content


def parse_overrides(entries: Iterable[str]) -> dict[str, Any]:
    """The `KEY=VALUE` words of `--config`, whose values are YAML."""
    pairs = [entry.partition("=") for entry in entries]
    for key, equals, _ in pairs:
        if not equals:
            raise InputError(f"--config takes KEY=VALUE, such as seed=1, not {key}.")
    return {key: _parse(value, f"--config {key}") for key, _, value in pairs}


def _parse(text: str, source: str) -> Any:
    try:
        return _Walk(source).value(yaml.compose(text, yaml.SafeLoader), ())
    except yaml.MarkedYAMLError as error:
        marks = [mark.line + 1 for mark in (error.context_mark, error.problem_mark) if mark]
        lines = " to ".join(map(str, dict.fromkeys(marks)))
        raise InputError(
            f"{source}, line {lines}: this is not YAML ({error.problem}). "
            "Indent with spaces, put a space after each colon, and close every bracket."
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{source} is not a YAML config. Save it as plain text.") from None


def _untab(match: re.Match[str]) -> str:
    return match[0].replace("\t", " ")


class _Walk:
    def __init__(self, source: str) -> None:
        self.source, self.count = source, 0

    def refuse(self, node: yaml.Node, keys: tuple[str, ...], problem: str) -> InputError:
        return InputError(f"{self.source}, line {node.start_mark.line + 1}: {'.'.join(keys)}: {problem}")

    def value(self, node: yaml.Node | None, keys: tuple[str, ...]) -> Any:
        self.count += 1
        if node is None or node.tag.endswith(":null"):
            return None
        if self.count > MAX_VALUES:
            raise self.refuse(
                node, keys, f"the config expands to over {MAX_VALUES} values. Use fewer aliases."
            )
        if isinstance(node, yaml.SequenceNode):
            self.check_commas(node, keys)
            return [self.value(item, keys) for item in node.value]
        if isinstance(node, yaml.MappingNode):
            return self.mapping(node, keys)
        return node.value

    def mapping(self, node: yaml.MappingNode, keys: tuple[str, ...]) -> dict[str, Any]:
        inherited: dict[str, Any] = {}
        own: dict[str, Any] = {}
        for key, item in node.value:
            name = str(key.value)
            if key.tag.endswith(":merge"):
                sources = item.value if isinstance(item, yaml.SequenceNode) else [item]
                for source in sources:
                    if not isinstance(source, yaml.MappingNode):
                        raise self.refuse(key, keys, "`<<` must be followed by an alias of a mapping.")
                    inherited = self.value(source, keys) | inherited
            elif name in own:
                raise self.refuse(key, (*keys, name), "this key is given twice. Keep one.")
            elif node.flow_style and item.value == "":
                raise self.refuse(
                    key,
                    keys,
                    f"{name} has no value. Write `key: value` with a space, decimals with a point (0.5), "
                    "and a list in brackets.",
                )
            else:
                own[name] = self.value(item, (*keys, name))
        return inherited | own

    def check_commas(self, node: yaml.SequenceNode, keys: tuple[str, ...]) -> None:
        """YAML reads [0,5] as two numbers. [1,2] is left alone, unless other commas have their space."""
        pairs = list(pairwise(item for item in node.value if isinstance(item, yaml.ScalarNode)))
        tight = [(a.value, b.value) for a, b in pairs if b.start_mark.index == a.end_mark.index + 1]
        for whole, rest in tight:
            numeric = re.fullmatch(r"-?\d+", whole) and re.fullmatch(r"\d+([eE][-+]?\d+)?", rest)
            if numeric and (int(whole) == 0 or re.match(r"0\d", rest) or len(tight) < len(pairs)):
                raise self.refuse(
                    node,
                    keys,
                    f"{whole},{rest} looks like one number with a decimal comma. Write {whole}.{rest}, or "
                    "put a space after the comma if there are two.",
                )
