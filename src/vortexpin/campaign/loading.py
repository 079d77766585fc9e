"""Merges config files and overrides into one validated config, or reports a short list of mistakes."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from vortexpin.campaign.config import CampaignConfig
from vortexpin.config.base import OneOf, suggestion
from vortexpin.config.scans import with_scans_expanded
from vortexpin.config.yaml_text import read_yaml
from vortexpin.core.errors import InputError

DEFAULT_CONFIG = Path("config/config.yaml")
_MISTAKES_SHOWN = 8
_NULLS = (None, "null", "~", "None")  # `--config` passes nested values as text
_SIZES = ("vortices", "target_error")  # a later layer's takes the place of the other
_PROBLEMS = {
    "missing": "is missing. Add it.",
    "greater_than": "must be above {gt:g}, not {input}.",
    "greater_than_equal": "must be {ge:g} or more, not {input}.",
    "less_than": "must be below {lt:g}, not {input}.",
    "less_than_equal": "must be {le:g} or less, not {input}.",
    "bool_parsing": "must be true or false, not {input}.",
    "model_type": "must hold keys with values, not {input}. Check the indentation.",
    "dict_type": "must hold names with values, not {input}. Check the indentation.",
}


def config_files(given: Sequence[Path] = (), replace: bool = False) -> list[Path]:
    """The working folder's config, unless it is replaced, and then the files of `--configfile`."""
    if given and (replace or not DEFAULT_CONFIG.exists()):
        return list(given)
    if not DEFAULT_CONFIG.exists():
        raise InputError(
            f"There is no {DEFAULT_CONFIG} in {Path.cwd()}. Go to the campaign's folder, start one with "
            "`vortexpin init DIR`, or name a config with --configfile."
        )
    return [DEFAULT_CONFIG, *given]


def load_config(files: Sequence[Path], overrides: Mapping[str, Any] | None = None) -> CampaignConfig:
    """Later files change the keys that they name, and `overrides` (from `--config`) comes last."""
    layers = [overrides or {}]
    for file in reversed(files):
        layers.append(read_yaml(file))
        if stands_alone(layers[-1]):
            break
    merged: dict[str, Any] = {}
    for layer in reversed(layers):
        merged = _merge(merged, layer)
    merged = with_scans_expanded(merged)
    try:
        return CampaignConfig.model_validate(merged)
    except ValidationError as error:
        raise InputError(_explain(error, merged)) from None


def stands_alone(layer: Mapping[str, Any]) -> bool:
    return str(layer.get("inherit")).lower() in ("false", "no", "off", "0")


def _merge(base: Mapping[str, Any], layer: Mapping[str, Any]) -> dict[str, Any]:
    """Mappings merge, anything else replaces, and null removes."""
    same_kind = str(layer.get("kind", base.get("kind"))).lower() == str(base.get("kind")).lower()
    merged = dict(base) if same_kind or isinstance(layer.get("kind"), Mapping) else {}
    for given, replaced in (_SIZES, _SIZES[::-1]):
        if _is_value(layer.get(given)) and _is_value(merged.get(replaced)):
            merged.pop(replaced, None)
    for key, value in layer.items():
        name = str(key)
        if value in _NULLS:
            merged.pop(name, None)
        elif isinstance(value, Mapping):
            merged[name] = _merge(merged[name] if isinstance(merged.get(name), dict) else {}, value)
        else:
            merged[name] = value
    return merged


def _is_value(value: Any) -> bool:
    return value not in _NULLS and not isinstance(value, Mapping)


def _explain(error: ValidationError, config: Mapping[str, Any]) -> str:
    mistakes = error.errors(include_url=False)
    misspelt = {mistake["loc"][:-1] for mistake in mistakes if mistake["type"] == "extra_forbidden"}
    lines = []
    for mistake in mistakes:
        if mistake["type"] == "missing" and mistake["loc"][:-1] in misspelt:
            continue
        path = ".".join(part for part in mistake["loc"] if isinstance(part, str) and part != "[key]")
        lines.append(f"{path}{': ' if path else ''}{_problem(mistake, config)}")
    lines = list(dict.fromkeys(lines))
    if len(lines) > _MISTAKES_SHOWN:
        lines[_MISTAKES_SHOWN:] = [f"... and {len(lines) - _MISTAKES_SHOWN} more."]
    return "\n  ".join(["The config cannot be used (config/README.md lists every key):", *lines])


def _problem(mistake: Any, config: Mapping[str, Any]) -> str:
    kind, context, given = mistake["type"], mistake.get("ctx", {}), str(mistake["input"])[:60]
    if kind == "extra_forbidden":
        *parents, key = mistake["loc"]
        return f"there is no such key. {suggestion(key, _keys_under(parents, config))}"
    if kind == "literal_error":
        options = context["expected"].replace(" or ", ", ").replace("'", "").split(", ")
        return f"{given} is not allowed. {suggestion(given, options)}"
    if kind == "value_error":
        return str(context["error"])
    if kind in _PROBLEMS:
        comma = (
            " Write decimals with a point: 0.1, not 0,1."
            if kind == "greater_than" and given in ("0", "0.0")
            else ""
        )
        return _PROBLEMS[kind].format(**context, input=given) + comma
    return f"{mistake['msg'].removeprefix('Input ')}, not {given}."


def _keys_under(location: Sequence[str | int], config: Mapping[str, Any]) -> Iterable[str]:
    """The keys of the model at a place in the config."""
    annotation: Any = CampaignConfig
    value: Any = config
    for part in location:
        # A field of a model, or else a name in a mapping or a place in a list.
        is_field = _is_model(annotation)
        annotation = annotation.model_fields[part].annotation if is_field else get_args(annotation)[-1]
        if isinstance(part, str) or isinstance(value, list | tuple):  # one value needs no brackets
            value = value[part]
        choices = [mark for mark in getattr(annotation, "__metadata__", ()) if isinstance(mark, OneOf)]
        annotation = choices[0].model_for(value) if choices else _unwrapped(annotation)
    return annotation.model_fields


def _is_model(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, BaseModel)


def _unwrapped(annotation: Any) -> Any:
    """Without `Annotated[...]` and `| None`."""
    while hasattr(annotation, "__metadata__") or type(None) in get_args(annotation):
        annotation = get_args(annotation)[0]
    return annotation
